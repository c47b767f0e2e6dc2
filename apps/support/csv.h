/* The project's own CSV files (RFC 4180, with a header). */
#ifndef CSV_H
#define CSV_H

#include "apps/support/program.h"

typedef struct {
  int columns, rows; /* rows: without the header */
  char **cells;
} csv;

/* False if there is no header, or a row has the wrong number of cells. */
bool csv_parse(pool *memory, const char *text, csv *self);

/* False too if the file cannot be read. */
bool csv_read(pool *memory, const char *path, csv *self);

/* "" and NaN for a column that is missing; NaN for what is not wholly a number. */
const char *csv_text(const csv *self, int row, const char *column);
double csv_number(const csv *self, int row, const char *column);

/* Quoted if it must be. */
void csv_print(FILE *file, const char *text);

#endif
