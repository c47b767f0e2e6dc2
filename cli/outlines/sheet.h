/* What the readers of drawings share: strands of segments, and the sheet that collects their loops.
 */
#ifndef CLI_SHEET_H
#define CLI_SHEET_H

#include "cli/outlines/outline_file.h"
#include "cli/outlines/segment.h"

enum { MAX_SEGMENTS = 100000 };

/* Ends that are nearer than this share of their loop's size are one point. It covers coordinates
 * written with six digits, and is too little to see. */
static const double JOIN = 1e-5;

/* Segments in a row. */
typedef struct {
  int count, capacity;
  segment *segments;
  bool closed;     /* a straight edge closes any gap between its ends */
  double rounding; /* the gap that rounding its relative steps could have left */
  int line;        /* in the file */
} strand;

typedef struct {
  int count, capacity;
  strand *strands;
} strand_list;

/* The first refusal sticks, and later steps do nothing. */
typedef struct {
  pool *memory; /* of the result */
  pool scratch;
  outline_file *result;
  int capacity, segments, halves;
  double work;
  int omitted, first_omitted; /* notes and pictures that were left out, and the first one's line */
  pal_status status;
  pal_error *error;
} sheet;

/* Line 0 stands for the whole file. */
void sheet_refuse(sheet *self, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void sheet_warn(sheet *self, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void sheet_omit(sheet *self, int line);

/* Counts bytes of the file as they are read, or read again for a copy. False after any refusal. */
bool sheet_spend(sheet *self, double bytes, int line);

/* For a list in the sheet's scratch memory. */
#define APPEND(page, array, count, capacity, item)                                                 \
  ((array) = got(pool_grow(&(page)->scratch, array, count, &(capacity), sizeof *(array))),         \
   (array)[(count)++] = (item))

box_tree sheet_tree(sheet *self, int count, const box *boxes);

void strand_add(sheet *page, strand *self, segment next);
box strand_box(const strand *self);

/* Whether it is closed, or its ends are one point. */
bool strand_is_loop(const strand *self);

/* Appends loops that fill together. Those without an inside are dropped. Changes the strands. */
void sheet_fill(sheet *self, int count, strand *loops, fill_rule rule, bool erases);

/* False if it has no inside, or after a refusal (loop.c). */
bool loop_create(sheet *page, strand *from, drawn_loop *result);

/* Drops each strand from `first` on that repeats an earlier one, in either direction (chain.c). */
void strands_drop_repeats(sheet *page, strand_list *self, int first);

/* Joins the strands end to end into loops. `advice` is for a loose end. */
strand_list strands_chain(sheet *page, strand_list loose, const char *advice);

/* The readers. */
void svg_read(sheet *page, const char *bytes, size_t size);
void dxf_read(sheet *page, char *text);
bool is_dxf(const char *text);

#endif
