/* The rows of numbers in a table, on their way to being points. */
#ifndef CLI_TABLE_BODY_H
#define CLI_TABLE_BODY_H

#include "apps/cli/outlines/table_row.h"

/* Without names: an index, x, y and z. */
enum { MOST_UNNAMED = 4 };
enum { LEAST_POINTS = 3 };

typedef struct {
  int line;    /* 0 if no row names x and y */
  int columns; /* how many it names */
  int x, y;
  int z;            /* the third coordinate, or -1 */
  bool in_space;    /* its names are ParaView's, which do not ask for a projection */
  const char *twin; /* a second name that fits x or y as well as the first, or NULL */
  bool loose;       /* it could be a title that mentions x and y */
  bool doubtful;    /* it is more likely a title, unless it fits the rows */
  bool has_parts;   /* the first column is named as one that tells outlines apart */
  bool row_names;   /* the rows start with an index that it leaves out, as R's do */
} table_header;

/* Under a header, the values are those of the first column, x, y and z. */
typedef struct {
  int line;
  int width;   /* the values that may be coordinates */
  int numbers; /* in the whole row */
  double value[MOST_UNNAMED];
  int fractions; /* values written with a decimal mark or an exponent */
  bool is_fraction[MOST_UNNAMED];
  unsigned notation; /* of them all */
  char separator;
  bool bare_commas;
} record;

/* A row that names neither x nor y, but tells against taking them in that order. */
typedef struct {
  int line;    /* 0 if there is none */
  int columns; /* it is a title if the rows have fewer */
  const char *cause;
} table_ambiguity;

/* A row that could name the columns, though not as x and y. */
typedef struct {
  int line; /* 0 if there is none */
  bool comment;
  const char *name[MOST_UNNAMED];
} table_names;

typedef struct {
  const char *path;
  pal_error *error;
  table_header header;
  table_ambiguity ambiguity;
  table_names names[MOST_UNNAMED + 1]; /* by how many they are */
  int count;
  record *rows;
  bool indexed; /* pandas' header says that the first column is an index */
  int x;        /* the place of x among a record's values; y follows */
} table_body;

/* Refuses, with the path and the line before the message. */
pal_status refuse_row(const table_body *self, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline cx record_point(const table_body *self, int row) {
  return CMPLX(self->rows[row].value[self->x], self->rows[row].value[self->x + 1]);
}

/* table_names.c. Whether the text has one of the words, in any case. The list ends with NULL. */
bool has_word(const char *text, const char *const *words);
/* A row that is not ambiguous leaves it as it is. */
void ambiguity_read(const table_row *row, table_ambiguity *ambiguity);
/* Keeps a row above the points, if it could name the columns. */
void body_read_names(table_body *self, const table_row *row);
/* The names over the columns that were taken as x and y, unless they are known to mean that.
 * Returns their line, or 0. */
int body_unknown_names(const table_body *self, const char *pair[2]);

/* table_columns.c. A row that does not name x and y leaves the header as it is. */
void header_read(const table_row *row, table_header *header);
/* Given a row that may be the first of numbers, the header as it applies to that. */
table_header header_fitted(table_header header, const table_row *row);
/* Sets self->x, from the rows from `first` on. */
pal_status body_choose_columns(table_body *self, int first);
/* Whether a column named z varies, from row `first` on. */
bool body_is_tilted(const table_body *self, int first);
/* Whether the two columns are an index and, by the row above them, just one of x and y. */
bool body_lacks_axis(const table_body *self, const table_row *above);

/* table_counts.c. Takes away a first row that counts or labels the others, chooses the columns, and
 * puts the rows in their order round the outline. */
pal_status body_arrange(table_body *self);
/* Whether the point lies well outside the box that holds the rows from `first` on. */
bool body_is_far(const table_body *self, int first, cx point);

/* Likewise, but in both x and y. */
bool body_is_remote(const table_body *self, cx point);

/* table_notes.c. Whether a row next to the points could be one of them, damaged or labelled. */
bool could_be_point(const table_body *self, const table_row *row);

/* table_pairs.c. Whether two numbers stand side by side among a row's words or brackets; and
 * whether such a pair could be the outline's first or last point. */
bool holds_pair(const table_row *row);
bool pair_continues_outline(const table_body *self, const table_row *row);

#endif
