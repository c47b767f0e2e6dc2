/* Which columns of a table are x and y. */
#include "apps/cli/outlines/table_body.h"

#include <ctype.h>
#include <strings.h>

/* A row of more words than these, between blanks, is a sentence unless the rows are as wide. */
enum { MOST_WORDS = 4 };

/* A z that varies by this part of the outline's size, as single precision makes it, is constant:
 * such a tilt would change lengths by under 1e-12. */
static const double FLAT = 1e-6;

/* How surely a name means an axis: "pos_x"; ParaView's "Points:0"; "x_top"; "x", "X (m)", "x_mm" or
 * "x/c". */
typedef enum { UNRELATED, MENTIONS, PARAVIEW, STARTS, EXACT } likeness;

static const char *const UNCERTAINTIES[] = {"err",         "error", "std",       "stdev",
                                            "stddev",      "sd",    "sigma",     "unc",
                                            "uncertainty", "tol",   "tolerance", NULL};

static const char *const PARTS[] = {"ring", "loop", "hole", "polygon", "contour", NULL};

/* As the "_mm" of "x_mm" is. */
static bool is_unit(const char *text) {
  static const char *const units[] = {"m", "cm", "mm", "um", "µm", "nm", "km", "in", "ft", "px"};
  for (int i = 0; i < COUNT(units); i++)
    if (!strcasecmp(text + strspn(text, " _."), units[i]))
      return true;
  return false;
}

static likeness compare_name(const char *name, int axis) {
  if (has_word(name, UNCERTAINTIES))
    return UNRELATED;
  const int letter = 'x' + axis;
  name += strspn(name, "# ");
  if (tolower((unsigned char)*name) == letter && !isalpha((unsigned char)name[1]))
    return strchr("([/", name[1 + strspn(name + 1, " ")]) || is_unit(name + 1) ? EXACT : STARTS;
  if (!strncasecmp(name, "Points", 6) && name[6] && strchr(":_", name[6]) && name[7] == '0' + axis)
    return PARAVIEW;
  for (const char *c = name; *c && c[1]; c++)
    if (strchr(" _.:", *c) && tolower((unsigned char)c[1]) == letter &&
        !isalnum((unsigned char)c[2]))
      return MENTIONS;
  return UNRELATED;
}

void header_read(const table_row *row, table_header *header) {
  likeness best[3] = {UNRELATED};
  const char *twin[3] = {NULL};
  int place[3] = {0}, columns = 0;
  const bool words = row->separator == ' ';
  for (int i = 0; i < row->count; i++) {
    const char *name = row->cell[i].text;
    if (words && strchr("([#", *name) && compare_name(name, 0) < STARTS)
      continue; /* a unit */
    for (int axis = 0; axis < 3; axis++) {
      const likeness found = compare_name(name, axis);
      if (found > best[axis])
        best[axis] = found, place[axis] = columns, twin[axis] = NULL;
      else if (found == best[axis])
        twin[axis] = name;
    }
    columns++;
  }
  const bool doubtful =
      best[0] == MENTIONS || best[1] == MENTIONS || (words && columns > MOST_WORDS);
  if (!best[0] || !best[1] || place[0] == place[1] ||
      (doubtful && header->line && !header->doubtful))
    return;
  *header = (table_header){.line = row->line,
                           .columns = columns,
                           .x = place[0],
                           .y = place[1],
                           .z = best[2] == best[0] ? place[2] : -1,
                           .in_space = best[0] == PARAVIEW,
                           .twin = twin[0] ? twin[0] : twin[1],
                           .loose = words || row->comment,
                           .doubtful = doubtful,
                           .has_parts = place[0] && place[1] && has_word(row->cell->text, PARTS)};
}

table_header header_fitted(table_header header, const table_row *row) {
  const bool is_pair = row->count == 2 && row->numbers == 2;
  if (header.doubtful ? row->count != header.columns
                      : header.loose && is_pair && header.columns > 2 && header.x < header.y)
    return (table_header){0};
  const double first = row_cell(row, 0)->value;
  if (header.line && row->numbers == header.columns + 1 && row->count == row->numbers &&
      !row->bare_commas && (first == 0 || first == 1)) {
    header.row_names = true;
    header.columns++, header.x++, header.y++;
    header.z += header.z >= 0;
  }
  return header;
}

static double spread(const table_body *self, int first, int column) {
  double low = INFINITY, high = -INFINITY;
  for (int i = first; i < self->count; i++) {
    low = fmin(low, self->rows[i].value[column]);
    high = fmax(high, self->rows[i].value[column]);
  }
  return high - low;
}

static bool is_flat(const table_body *self, int first, int z) {
  return spread(self, first, z) <=
         FLAT * fmax(spread(self, first, z - 2), spread(self, first, z - 1));
}

bool body_is_tilted(const table_body *self, int first) {
  return self->header.line && self->header.z >= 0 && !is_flat(self, first, 3);
}

/* Whether the first column counts the rows, from 0 or 1. */
static bool has_index(const table_body *self, int first) {
  const double start = self->rows[first].value[0];
  for (int i = first; i < self->count; i++)
    if (self->rows[i].value[0] != start + (i - first))
      return false;
  return start == 0 || start == 1;
}

/* Whether the rows could be numbers with decimal commas, as "1,5,0,5" could. */
static bool could_be_halves(const table_body *self, int first) {
  for (int i = first; i < self->count; i++)
    if (!self->rows[i].bare_commas || self->rows[i].fractions)
      return false;
  return self->rows[first].width == 4;
}

static pal_status check_named(const table_body *self, int first) {
  const table_header *header = &self->header;
  const record *last = self->rows + self->count - 1;
  if (header->twin)
    return refuse_row(self, header->line,
                      "'%.40s' is a second column for x or y: keep one of each, with the points "
                      "in their order round the outline",
                      header->twin);
  if (header->row_names && !has_index(self, first))
    return refuse_row(self, self->rows[first].line,
                      "the row has more columns than the header: name them all");
  if (header->columns > 2 && (spread(self, first, 1) == 0 || spread(self, first, 2) == 0))
    return refuse_row(self, header->line,
                      "%c is the same in every row: name x and y the two columns that vary",
                      spread(self, first, 1) == 0 ? 'x' : 'y');
  if (header->in_space && body_is_tilted(self, first))
    return refuse_row(self, header->line,
                      "the points are not in a plane of constant z: to project them, name two "
                      "columns x and y");
  for (int i = first + LEAST_POINTS; header->has_parts && i < self->count; i++)
    if (fabs(self->rows[i].value[0] - self->rows[first].value[0]) > 0 &&
        self->rows[i - 1].value[0] == self->rows[first].value[0])
      return refuse_row(self, self->rows[i].line,
                        "by its first column, the row starts another outline: give each a file "
                        "and an [obstacle] of its own, or rename the column if they are one");
  table_body others = *self;
  others.count--;
  if (isnan(last->value[0]) && has_index(&others, first))
    return refuse_row(self, last->line,
                      "the row is not numbered as the others are: number it if it is a point, or "
                      "put # before it");
  return PAL_OK;
}

/* Without names, or between blanks, a cell that is missing moves those after it. */
static pal_status check_widths(const table_body *self, int first) {
  for (const record *row = self->rows + first + 1; row < self->rows + self->count; row++)
    if (row->numbers != row[-1].numbers &&
        (!self->header.line || row->separator == ' ' || row[-1].separator == ' '))
      return refuse_row(self, row->line,
                        "the row has %d numbers, but row %d has %d: mend the one that is wrong, "
                        "or put # before it",
                        row->numbers, row[-1].line, row[-1].numbers);
  return PAL_OK;
}

pal_status body_choose_columns(table_body *self, int first) {
  self->x = self->header.line > 0;
  if (self->header.line && check_named(self, first))
    return PAL_BAD_INPUT;
  const pal_status status = check_widths(self, first);
  if (status || self->header.line)
    return status;
  const int width = self->rows[first].width;
  if (self->ambiguity.line && self->ambiguity.columns <= width)
    return refuse_row(self, self->ambiguity.line, "%s", self->ambiguity.cause);
  if (width == 2 && !self->indexed)
    return PAL_OK;
  if (width > 2 && width <= MOST_UNNAMED && !could_be_halves(self, first)) {
    const bool flat = is_flat(self, first, width - 1);
    if (width == 3 && flat && !self->indexed)
      return PAL_OK;
    self->x = 1;
    if ((self->indexed || has_index(self, first)) && (width == 3 || flat))
      return PAL_OK;
  }
  return refuse_row(self, self->rows[first].line,
                    "expected two columns, x and y, but found %d: name the columns in a header, "
                    "and separate numbers that have decimal commas by semicolons",
                    width);
}

bool body_lacks_axis(const table_body *self, const table_row *above) {
  const char *name = row_cell(above, 1)->text;
  return !self->header.line && above->count == 2 && self->rows->width == 2 && has_index(self, 0) &&
         (compare_name(name, 0) >= STARTS || compare_name(name, 1) >= STARTS);
}
