/* A table is one block of rows or more, each under a header that names its columns. */
#include "cli/problem/material_table.h"

#include "cli/outlines/table_row.h"

#include <strings.h>

/* Of a wavelength that has been through k and a change of unit. */
static const double ROUND_OFF = 1e-13;
static const double MICROMETRE = 1e-6;
static const char *const PART_NAMES[] = {"n", "k"};

double length_unit(const char *name) {
  // clang-format off
  static const struct { const char *name; double metres; } units[] = {
      {"m", 1}, {"cm", 1e-2}, {"mm", 1e-3}, {"nm", 1e-9}, {"um", 1e-6}, {"\u00b5m", 1e-6},
      {"\u03bcm", 1e-6}, {"micron", 1e-6}, {"microns", 1e-6}};
  // clang-format on
  for (int i = 0; i < COUNT(units); i++)
    if (!strcasecmp(name, units[i].name))
      return units[i].metres;
  return 0;
}

/* Where a block's columns are, among the cells that are not empty. */
typedef struct {
  int count, wavelength, parts[2]; /* -1 for a part that it lacks */
  double unit;
} layout;

static const layout UNNAMED = {3, 0, {1, 2}, MICROMETRE};

static bool names_wavelength(const char *word) {
  static const char *const names[] = {"wl", "wavelength", "lambda", "\u03bb"};
  for (int i = 0; i < COUNT(names); i++)
    if (!strcasecmp(word, names[i]))
      return true;
  return false;
}

/* A header is read by its words, since a name may hold a separator, as "Wavelength, nm" does. False
 * unless each is a column or the wavelength's unit. */
static bool read_header(const table_row *row, layout *result) {
  static const char gaps[] = " \t,;|\"'()[]/_";
  char text[KEPT_TEXT], *rest;
  layout self = {0, -1, {-1, -1}, 0};
  COPY(text, row->text, KEPT_TEXT);
  for (char *word = strtok_r(text, gaps, &rest); word; word = strtok_r(NULL, gaps, &rest)) {
    int *place = names_wavelength(word)   ? &self.wavelength
                 : !strcasecmp(word, "n") ? self.parts
                 : !strcasecmp(word, "k") ? self.parts + 1
                                          : NULL;
    if (place && *place < 0)
      *place = self.count++;
    else if (self.wavelength >= 0 && self.unit == 0 && length_unit(word) > 0)
      self.unit = length_unit(word);
    else
      return false;
  }
  if (self.wavelength < 0 || self.count < 2)
    return false;
  self.unit = self.unit > 0 ? self.unit : MICROMETRE;
  *result = self;
  return true;
}

static pal_status add_sample(pool *memory, material_column *column, material_sample next,
                             pal_error *error) {
  const material_sample *all = column->samples;
  const int count = column->count;
  if (count > 1 && (next.wavelength - all[count - 1].wavelength) *
                           (all[count - 1].wavelength - all->wavelength) <
                       0)
    return REFUSE(error, "", "the wavelengths turn back: they must all rise, or all fall");
  column->samples = got(pool_grow(memory, column->samples, count, &column->capacity, sizeof next));
  column->samples[column->count++] = next;
  return PAL_OK;
}

static pal_status add_row(pool *memory, const table_row *row, const layout *columns,
                          material_table *self, pal_error *error) {
  pal_status status = PAL_OK;
  if (row->numbers != columns->count || row->filled != columns->count)
    return REFUSE(error, "", "'%.60s' is not a row of %d numbers%s", row->text, columns->count,
                  columns == &UNNAMED ? ": wl, n and k; other columns need a header, such as wl,n"
                                      : ", as its header has");
  const double wavelength = row_filled_cell(row, columns->wavelength)->value;
  if (!(wavelength > 0))
    return REFUSE(error, "", "the wavelength must be positive, not %g", wavelength);
  for (int i = 0; i < 2 && !status; i++)
    if (columns->parts[i] >= 0)
      status = add_sample(memory, self->parts + i,
                          (material_sample){columns->unit * wavelength,
                                            row_filled_cell(row, columns->parts[i])->value},
                          error);
  return status;
}

static bool starts_with_numbers(const table_row *row) {
  return row->numbers > 1 && is_number(row_filled_cell(row, 0));
}

/* Text before the rows is a title. But with no header it might name other columns or units, and so
 * might a comment. */
static pal_status read_rows(pool *memory, char *text, material_table *self, int *line,
                            pal_error *error) {
  pal_status status = PAL_OK;
  table_row *row = TAKE(memory, table_row, 1);
  layout named = {0};
  int title = 0;
  for (char *next; !status && (next = strsep(&text, "\n"));) {
    row_split(next, ++*line, row);
    if (!row->filled)
      continue;
    if (read_header(row, &named)) {
      for (int i = 0; i < 2; i++)
        if (named.parts[i] >= 0 && self->parts[i].count)
          return REFUSE(error, "", "this is a second table of %s", PART_NAMES[i]);
    } else if (row->comment || (!named.count && !self->parts->count && !starts_with_numbers(row))) {
      title = self->parts->count ? 0 : *line;
    } else if (title && !named.count) {
      *line = title;
      return REFUSE(error, "",
                    "the columns are not named wl, n and k, or there are others: put a header such "
                    "as wl,n,k or wl (nm),n above the rows");
    } else {
      status = add_row(memory, row, named.count ? &named : &UNNAMED, self, error);
    }
  }
  return status;
}

static void put_in_order(material_column *self) {
  material_sample *low = self->samples, *high = low + self->count - 1;
  for (const bool falls = low->wavelength > high->wavelength; falls && low < high; low++, high--) {
    const material_sample spare = *low;
    *low = *high;
    *high = spare;
  }
}

pal_status material_table_parse(pool *memory, const char *path, char *text, material_table *self,
                                pal_error *error) {
  int line = 0;
  *self = (material_table){.longest = INFINITY};
  const pal_status status = read_rows(memory, text, self, &line, error);
  if (status)
    return blame(status, format_text(memory, "%s:%d", path, line), error);
  for (material_column *part = self->parts; part < self->parts + 2 && part->count; part++) {
    put_in_order(part);
    self->shortest = fmax(self->shortest, part->samples->wavelength);
    self->longest = fmin(self->longest, part->samples[part->count - 1].wavelength);
  }
  if (!self->parts->count || self->shortest > self->longest)
    return blame(REFUSE(error, "",
                        self->parts->count ? "its n and its k have no wavelength in common"
                                           : "it has no rows of n, under a header such as wl,n"),
                 path, error);
  return PAL_OK;
}

static double interpolate(const material_column *self, double wavelength) {
  if (!self->count)
    return 0;
  const material_sample *low = self->samples, *high = low + self->count - 1;
  while (high - low > 1) {
    const material_sample *middle = low + (high - low) / 2;
    *(middle->wavelength <= wavelength ? &low : &high) = middle;
  }
  const double width = high->wavelength - low->wavelength,
               share = width > 0 ? (wavelength - low->wavelength) / width : 0;
  return (1 - share) * low->value + share * high->value;
}

cx material_table_index(const material_table *self, double wavelength) {
  const double within = clamp(wavelength, self->shortest, self->longest);
  if (!(fabs(within - wavelength) <= ROUND_OFF * wavelength))
    return NAN;
  return CMPLX(interpolate(self->parts, within), interpolate(self->parts + 1, within));
}
