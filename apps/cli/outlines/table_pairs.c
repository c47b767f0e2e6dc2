/* A point among words or brackets: "trailing edge 1 0", "P = [1 0", "P5: (0, 3)" or "x=0 y=3". */
#include "apps/cli/outlines/table_body.h"

#include <ctype.h>
#include <stdlib.h>

static const char DIGITS[] = "0123456789", SEPARATORS[] = " \t,;|\"";

/* A search through a row's text. */
typedef struct {
  char text[KEPT_TEXT];
  const char *end; /* of the last number */
  double last;     /* NaN before the first */
} pair_search;

static void search_start(const table_row *row, bool decimal_commas, pair_search *self) {
  COPY(self->text, row->text, KEPT_TEXT);
  for (char *c = self->text; decimal_commas && *c; c++)
    if (c[1] == ',' && isdigit((unsigned char)*c) && isdigit((unsigned char)c[2]))
      c[1] = '.';
  self->end = self->text;
  self->last = NAN;
}

/* Digits within a word, as in "P5" or "63-418", start none. */
static bool starts_number(const char *text, const char *c) {
  const char *digits = c + (*c == '+' || *c == '-');
  return isdigit((unsigned char)digits[*digits == '.']) &&
         (c == text || strchr(SEPARATORS, c[-1]) || strchr("([{<=:", c[-1]));
}

/* The x or y of a gap that ends as " y = " does, or 0. */
static int axis_label(const char *gap, const char *end) {
  bool assigns = false;
  for (; end > gap && strchr(" \t\"'=:", end[-1]); end--)
    assigns |= end[-1] == '=' || end[-1] == ':';
  const int letter = assigns && end - gap > 1 && !isalpha((unsigned char)end[-2])
                         ? tolower((unsigned char)end[-1])
                         : 0;
  return letter == 'x' || letter == 'y' ? letter : 0;
}

static bool next_pair(pair_search *self, cx *pair) {
  for (const char *c = self->end; *c; c++) {
    if (!starts_number(self->text, c))
      continue;
    char *end;
    const char *gap = self->end;
    const double before = self->last;
    self->last = strtod(c, &end);
    self->end = end;
    const int label = axis_label(gap, c);
    const bool runs_on = *end && strchr("-/:.%", *end) && (*end == '%' || strspn(end + 1, DIGITS));
    const bool is_thousands = *c == '0' && isdigit((unsigned char)c[1]); /* as in "40 000" */
    *pair = label == 'x' ? CMPLX(self->last, before) : CMPLX(before, self->last);
    if (is_finite(*pair) && !runs_on && !is_thousands &&
        (label || gap + strspn(gap, SEPARATORS) == c))
      return true;
    c = end - 1;
  }
  return false;
}

bool holds_pair(const table_row *row) {
  pair_search search;
  search_start(row, false, &search);
  return next_pair(&search, &(cx){0});
}

static bool edges_cross(cx a, cx b, cx c, cx d) {
  return cross(b - a, c - a) * cross(b - a, d - a) < 0 &&
         cross(d - c, a - c) * cross(d - c, b - c) < 0;
}

/* Whether the point, put between the last and the first, makes another simple outline. */
static bool could_close(const table_body *self, cx point) {
  const cx first = record_point(self, 0), last = record_point(self, self->count - 1);
  if (first == last || point == first || point == last)
    return false;
  for (int i = 1; i < self->count; i++) {
    const cx from = record_point(self, i - 1), to = record_point(self, i);
    if (edges_cross(last, point, from, to) || edges_cross(point, first, from, to))
      return false;
  }
  return true;
}

bool pair_continues_outline(const table_body *self, const table_row *row) {
  unsigned all = 0;
  for (int i = 0; i < self->count; i++)
    all |= self->rows[i].notation;
  pair_search search;
  search_start(row, all & DECIMAL_COMMA, &search);
  const bool y_first = self->header.y < self->header.x;
  for (cx pair; next_pair(&search, &pair);)
    for (int turn = 0; turn <= y_first; turn++, pair = I * conj(pair))
      if (!body_is_remote(self, pair) && could_close(self, pair))
        return true;
  return false;
}
