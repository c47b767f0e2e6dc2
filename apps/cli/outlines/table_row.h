/* One row of a table: its cells, and what each holds. */
#ifndef CLI_TABLE_ROW_H
#define CLI_TABLE_ROW_H

#include "apps/support/text.h"

enum { MAX_COLUMNS = 256, KEPT_TEXT = 512 };

/* How numbers are written. Those of several numbers are joined by |. */
typedef enum {
  DECIMAL_POINT = 1,
  DECIMAL_COMMA = 2,
  NOT_THOUSANDS = 4, /* the comma cannot mark thousands */
  EXPONENT = 8
} notation;

typedef struct {
  const char *text;
  double value; /* NaN unless the text is a plain number */
  unsigned notation;
} table_cell;

typedef struct {
  int line;         /* from 1 */
  int count;        /* of cells */
  int filled;       /* those that are not empty */
  int numbers;      /* those that are plain numbers */
  char separator;   /* a space stands for any run of blanks */
  bool bare_commas; /* it was split at commas that could all be decimal marks */
  bool comment;
  char text[KEPT_TEXT]; /* its start, before it was split */
  table_cell cell[MAX_COLUMNS];
} table_row;

/* Changes the text, into which the cells point. Cells past MAX_COLUMNS stay in the last. */
void row_split(char *text, int line, table_row *self);

/* An empty cell if the row has no such column. */
const table_cell *row_cell(const table_row *self, int column);
/* Likewise, counting only the cells that are not empty. */
const table_cell *row_filled_cell(const table_row *self, int place);

static inline bool is_number(const table_cell *cell) {
  return !isnan(cell->value);
}

#endif
