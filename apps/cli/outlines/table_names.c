/* Names of columns that are not just x and y: those that contradict reading them as x and then y,
 * those that confirm it, and the rest. */
#include "apps/cli/outlines/table_body.h"

#include <ctype.h>
#include <strings.h>

static const char *const ANGLES[] = {"theta",   "th",  "phi", "angle",   "ang",
                                     "azimuth", "deg", "rad", "degrees", "radians",
                                     "θ",       "φ",   NULL};
static const char *const RADII[] = {"r", "rho", "radius", "radii", "range", "distance", "ρ", NULL};

static const char *const LIKE_X[] = {"re", "real", "easting", NULL};
static const char *const LIKE_Y[] = {"im", "imag", "imaginary", "northing", NULL};
static const char *const OF_TITLES[] = {"airfoil", "aerofoil", NULL};

static bool is_letter(char c) {
  return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

bool has_word(const char *text, const char *const *words) {
  for (const char *c = text; *c; c++)
    for (int i = 0; words[i] && (c == text || !is_letter(c[-1])); i++)
      if (!strncasecmp(c, words[i], strlen(words[i])) && !is_letter(c[strlen(words[i])]))
        return true;
  return false;
}

static bool are_y_and_x(const char *first, const char *second) {
  return tolower((unsigned char)*first) == 'y' && tolower((unsigned char)*second) == 'x';
}

/* As "posY" and "posX" do. */
static bool differ_in_axis(const char *first, const char *second) {
  while (*first && *first == *second)
    first++, second++;
  return are_y_and_x(first, second) && !strcmp(first + 1, second + 1);
}

void ambiguity_read(const table_row *row, table_ambiguity *ambiguity) {
  static const char polar[] = "the columns seem to be an angle and a radius: convert them to x and "
                              "y, or name them x and y if they are that",
                    turned[] = "the header seems to put y before x: name the columns just y and x, "
                               "or x and y, in the order that they have";
  int columns = 0;
  for (int i = 0; i < row->count; i++)
    columns += !strchr("([", *row->cell[i].text); /* neither a unit nor empty */
  for (int i = 0; i < row->count; i++)
    for (int j = 0; j < row->count; j++) {
      const char *first = row->cell[i].text, *second = row->cell[j].text;
      if (i < j && differ_in_axis(first, second))
        *ambiguity = (table_ambiguity){row->line, 0, turned};
      else if (columns > MOST_UNNAMED)
        continue;
      else if (i < j && are_y_and_x(first, second))
        *ambiguity = (table_ambiguity){row->line, columns, turned};
      else if (i != j && has_word(first, ANGLES) && has_word(second, RADII))
        *ambiguity = (table_ambiguity){row->line, columns, polar};
    }
}

static bool is_name(const char *text) {
  const char *c = text;
  while (*c && !is_letter(*c))
    c++;
  return *c && !strchr("([", *text); /* neither a rule nor a unit */
}

static bool are_x_and_y(const char *first, const char *second) {
  return differ_in_axis(second, first) || (has_word(first, LIKE_X) && has_word(second, LIKE_Y));
}

void body_read_names(table_body *self, const table_row *row) {
  table_names found = {row->line, row->comment};
  int count = 0;
  for (int i = 0; i < row->count && count <= MOST_UNNAMED; i++) {
    const char *text = row->cell[i].text;
    if (!i && *text && text[strlen(text) - 1] == ':') /* as in "columns: a b" */
      continue;
    if (is_name(text) && count++ < MOST_UNNAMED)
      found.name[count - 1] = text;
  }
  if (row->numbers || count < 2 || count > MOST_UNNAMED || has_word(row->text, OF_TITLES))
    return;
  table_names *kept = self->names + count;
  const bool are_units = !strcmp(found.name[count - 2], found.name[count - 1]);
  if (!are_units && (!kept->line || kept->comment || !found.comment))
    *kept = found;
}

int body_unknown_names(const table_body *self, const char *pair[2]) {
  const int width = self->rows->width;
  for (int omitted = 0; omitted <= self->x && !self->header.line;
       omitted++) { /* the index's name */
    const table_names *names = self->names + (width - omitted);
    memcpy(pair, names->name + (self->x - omitted), 2 * sizeof *pair);
    if (names->line)
      return are_x_and_y(pair[0], pair[1]) ? 0 : names->line;
  }
  return 0;
}
