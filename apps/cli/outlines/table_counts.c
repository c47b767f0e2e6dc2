/* A first row of numbers that is no point: counts, pandas' column labels, or a solver's domain. */
#include "apps/cli/outlines/table_body.h"

/* A point is far from an outline at this many times the outline's size. Counts usually are, and
 * vertices seldom. */
static const double FAR = 2;

/* MSES and XFOIL put this, as x and y, between the parts of an airfoil. */
static const double PART_MARK = 999;

typedef struct {
  double left, right, bottom, top;
} bounds;

static bounds find_bounds(const table_body *self, int first) {
  bounds box = {INFINITY, -INFINITY, INFINITY, -INFINITY};
  for (int i = first; i < self->count; i++) {
    const double x = creal(record_point(self, i)), y = cimag(record_point(self, i));
    box = (bounds){fmin(box.left, x), fmax(box.right, x), fmin(box.bottom, y), fmax(box.top, y)};
  }
  return box;
}

bool body_is_far(const table_body *self, int first, cx point) {
  const bounds box = find_bounds(self, first);
  const cx nearest =
      CMPLX(clamp(creal(point), box.left, box.right), clamp(cimag(point), box.bottom, box.top));
  return cabs(point - nearest) > FAR * fmax(box.right - box.left, box.top - box.bottom);
}

bool body_is_remote(const table_body *self, cx point) {
  const cx known = record_point(self, 0);
  return body_is_far(self, 0, CMPLX(creal(point), cimag(known))) &&
         body_is_far(self, 0, CMPLX(creal(known), cimag(point)));
}

static pal_status drop_first(table_body *self) {
  self->rows++, self->count--;
  return PAL_OK;
}

/* The first row's own numbers. */
static const double *first_numbers(const table_body *self) {
  return self->rows->value + (self->header.line > 0);
}

static bool starts_with_whole_pair(const table_body *self) {
  const double a = first_numbers(self)[0], b = first_numbers(self)[1];
  const int columns = self->header.line ? self->header.columns : self->rows->width;
  return columns == 2 && a >= 0 && b >= 0 && a == floor(a) && b == floor(b);
}

/* pandas names columns 0, 1, 2. */
static bool is_labels(const table_body *self) {
  const record *row = self->rows;
  for (int i = 0; i < imin(row->width, MOST_UNNAMED); i++)
    if (row->value[i] != i)
      return false;
  return !row->fractions && !self->header.line;
}

/* MSES's row of the least and greatest x and y of its domain. */
static bool is_domain(const table_body *self) {
  const double *limit = self->rows->value;
  const bounds box = find_bounds(self, 1);
  return self->rows->width == 4 && self->rows[1].width == 2 && limit[0] < box.left &&
         limit[1] > box.right && limit[2] < box.bottom && limit[3] > box.top;
}

/* The part of the values after the first row that are written as fractions. */
static double non_integer_rate(const table_body *self) {
  double fractions = 0, values = 0;
  for (int i = 1; i < self->count; i++)
    fractions += self->rows[i].fractions, values += self->rows[i].width;
  return fractions / values;
}

static bool is_all_fractions(const table_body *self, int column) {
  for (int i = 1; i < self->count; i++)
    if (!self->rows[i].is_fraction[column])
      return false;
  return true;
}

static bool runs_rightwards(const table_body *self, int first, int end) {
  for (int i = first + 1; i < end; i++)
    if (creal(record_point(self, i)) < creal(record_point(self, i - 1)))
      return false;
  return true;
}

/* Lednicer's airfoils: the counts of two surfaces, and then each from the leading edge. */
static bool has_two_surfaces(const table_body *self, double upper, double lower, bool far) {
  if (upper < 2 || lower < 2 || upper + lower != self->count - 1)
    return false;
  const int second = 1 + (int)upper;
  const bool both_run = runs_rightwards(self, 1, second) &&
                        runs_rightwards(self, second, self->count) &&
                        !runs_rightwards(self, second - 1, second + 1);
  const bool share_start = record_point(self, 1) == record_point(self, second) &&
                           record_point(self, 1) != record_point(self, second - 1);
  return share_start || (both_run && far && non_integer_rate(self) > 0.5);
}

static void reverse(record *rows, int count) {
  for (int i = 0, j = count - 1; i < j; i++, j--) {
    const record kept = rows[i];
    rows[i] = rows[j], rows[j] = kept;
  }
}

/* Whether the second row comes again, but not to close the outline or to repeat itself. */
static bool starts_twice(const table_body *self) {
  for (int i = 3; i < self->count - 1; i++)
    if (record_point(self, i) == record_point(self, 1) &&
        record_point(self, i) != record_point(self, i - 1) &&
        record_point(self, i) != record_point(self, i + 1))
      return true;
  return false;
}

/* A first row of two whole numbers may be a point, or counts. */
static pal_status settle_pair(table_body *self) {
  const record *row = self->rows;
  const double a = first_numbers(self)[0], b = first_numbers(self)[1];
  const int others = self->count - 1, width = row[1].width;
  const bool could_be_a_point = row->width == width;
  if (could_be_a_point && CMPLX(a, b) == record_point(self, others))
    return PAL_OK;
  const bool far = !could_be_a_point || body_is_far(self, 1, CMPLX(a, b));
  if (has_two_surfaces(self, a, b, far)) {
    reverse(self->rows + 1, (int)a);
    return drop_first(self);
  }
  if (far && starts_twice(self))
    return refuse_row(self, row->line,
                      "the row gives %g and %g points for two surfaces, but those below it do not "
                      "have as many: mend the counts",
                      a, b);
  if (row->fractions)
    return PAL_OK;
  const double fractions = non_integer_rate(self);
  const bool is_size = (a == others && b == width) || (a == width && b == others);
  if (is_size && (!could_be_a_point || (far && fractions > 0.5)))
    return drop_first(self);
  if (could_be_a_point && (is_size || far + (a == others) + (fractions == 1) >= 2))
    return refuse_row(self, row->line,
                      "'%g %g' could be a point, or a count of the rows: write it with decimals, "
                      "as %.1f, if it is a point, or else put # before it",
                      a, b, a);
  return PAL_OK;
}

/* Labels over an index are one short of the rows. Others could be a point, but pandas would then
 * have written them as it wrote the rest of their columns. */
static pal_status settle_labels(table_body *self) {
  const record *row = self->rows, *last = row + self->count - 1;
  self->indexed = row[1].width == row->width + 1 && row[1].value[0] == floor(row[1].value[0]) &&
                  row[1].fractions < row[1].width && row[1].value[0] != row[2].value[0];
  if (self->indexed)
    return drop_first(self);
  const bool stands_out = row->width == 2 ? is_all_fractions(self, 0) || is_all_fractions(self, 1)
                                          : non_integer_rate(self) == 1;
  if (!stands_out || (last->value[0] == 0 && last->value[1] == 1))
    return PAL_OK;
  if (row->width == 3 && row[1].value[2] != 2)
    return drop_first(self);
  return refuse_row(self, row->line,
                    "'0,1' could be a point, or the header that pandas writes: write it with "
                    "decimals, as 0.0, if it is a point, or else put x,y in its place");
}

static pal_status refuse_parts(const table_body *self) {
  for (int i = 1; i < self->count - 1; i++) {
    table_body before = *self;
    before.count = i;
    if (record_point(self, i) == CMPLX(PART_MARK, PART_MARK))
      return i > 2 && body_is_far(&before, 0, record_point(self, i))
                 ? refuse_row(self, self->rows[i].line,
                              "'999 999' starts another part of an airfoil: give each part a file "
                              "and an [obstacle] of its own")
                 : PAL_OK;
  }
  return PAL_OK;
}

pal_status body_arrange(table_body *self) {

  pal_status status = PAL_OK;
  const record *first = self->rows;
  if (self->count > LEAST_POINTS && is_labels(self))
    TRY(settle_labels(self));
  else if (self->count > LEAST_POINTS && is_domain(self))
    TRY(drop_first(self));

  if (self->count > LEAST_POINTS && self->rows == first && starts_with_whole_pair(self)) {
    TRY(body_choose_columns(self, 1));
    TRY(settle_pair(self));
  }
  TRY(body_choose_columns(self, 0));
  TRY(refuse_parts(self));
done:
  return status;
}
