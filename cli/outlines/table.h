/* The x, y rows of a table. */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "support/text.h"

pal_status table_parse(pool *memory, const char *path, char *text, pal_point **points, int *count,
                       pal_error *error);

#endif
