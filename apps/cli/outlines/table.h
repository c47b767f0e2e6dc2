/* The x, y rows of a table. */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "apps/support/text.h"

typedef struct {
  int count; /* of rows that were taken as points */
  pal_point *points;
  const char *skipped; /* the rows that are neither points nor blank, as in "1, 63-65"; or "" */
  const char *warning; /* or "" */
} point_table;

/* Changes the text. Refusals name the path and the row. */
pal_status table_parse(pool *memory, const char *path, char *text, point_table *result,
                       pal_error *error);

#endif
