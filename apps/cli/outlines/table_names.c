/* Names of columns that contradict reading them as x and then y. */
#include "apps/cli/outlines/table_body.h"

#include <ctype.h>
#include <strings.h>

static const char *const ANGLES[] = {"theta",   "th",  "phi", "angle",   "ang",
                                     "azimuth", "deg", "rad", "degrees", "radians",
                                     "θ",       "φ",   NULL};
static const char *const RADII[] = {"r", "rho", "radius", "radii", "range", "distance", "ρ", NULL};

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
