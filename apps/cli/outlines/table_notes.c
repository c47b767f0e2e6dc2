/* Telling a note from a damaged point, just above or below a table's points. */
#include "apps/cli/outlines/table_body.h"

#include <ctype.h>
#include <strings.h>

static const char DIGITS[] = "0123456789", OF_NUMBERS[] = "0123456789.+-eE";

static int count_letters(const char *text) {
  int letters = 0;
  for (; *text; text++)
    letters += isalpha((unsigned char)*text) || (unsigned char)*text >= 0xC0;
  return letters;
}

/* What programs write where they have no number. */
static bool is_missing(const char *text) {
  static const char *const words[] = {"nan", "inf", "infinity", "na", "n/a", "null", "none"};
  for (int i = 0; i < COUNT(words); i++)
    if (!strcasecmp(text + strspn(text, "+-"), words[i]))
      return true;
  return *text == '#' && text[1];
}

/* A number, or what is left of one: "0.5mm", "(0.5", "O.5" or "NaN". */
static bool is_like_number(const char *text) {
  const char *point = strchr(text, '.');
  return isdigit((unsigned char)text[strspn(text, "([{+-.")]) || is_missing(text) ||
         (point && isdigit((unsigned char)point[1]) && count_letters(text) <= 1);
}

/* Two numbers that ran together, as in "1.0-0.5", but not a date such as "03.04.2019". */
static bool is_run_together(const char *text) {
  const bool is_date = strlen(text) == strlen("dd.mm.yyyy") && text[2] == '.' && text[5] == '.' &&
                       strspn(text + 6, DIGITS) == 4;
  return strchr(text, '.') && !text[strspn(text, OF_NUMBERS)] && strpbrk(text, DIGITS) && !is_date;
}

/* Whether a row that was split at blanks has a number at either end if it is split as the points
 * are, as "about 1,0.5" has. */
static bool ends_in_number(const table_row *row, char separator) {
  const char *first = row_filled_cell(row, 0)->text;
  const char *last = strrchr(row_filled_cell(row, row->filled - 1)->text, separator);
  const size_t length = strspn(first, OF_NUMBERS);
  return (length && first[length] == separator) ||
         (last && last[1] && !last[1 + strspn(last + 1, OF_NUMBERS)] && !strchr(last + 2, '-'));
}

/* Whether the row has two numbers, of which one could be the x or y of a point near the others. */
static bool holds_near_point(const table_body *self, const table_row *row) {
  double value[2];
  int found = 0;
  for (int i = 0; i < row->count && found < 2; i++)
    if (is_number(row->cell + i))
      value[found++] = row->cell[i].value;
  return found == 2 && !body_is_remote(self, CMPLX(value[0], value[1]));
}

bool could_be_point(const table_body *self, const table_row *row) {
  const table_header *header = &self->header;
  const int width = header->line ? header->columns : self->rows->width;
  const table_cell *first = row_filled_cell(row, 0), *second = row_filled_cell(row, 1);
  int values = 0, words = 0;
  for (int i = 0; i < row->count; i++) {
    const bool is_value = is_like_number(row->cell[i].text);
    values += is_value;
    words += !is_value && count_letters(row->cell[i].text);
  }
  if (pair_continues_outline(self, row))
    return true;
  if (row->filled == 1)
    return row->numbers || is_run_together(first->text);
  if (!words && (values > 1 || is_like_number(first->text) || (values && row->filled <= width)))
    return true; /* 0.5 nan */
  if (row->separator == ' ' && ends_in_number(row, self->rows->separator))
    return true;
  if (is_number(first) && (first->notation || row->filled <= width || is_like_number(second->text)))
    return true;                                              /* 0.5 abc */
  if (is_number(first) && width > 2 && row->numbers >= width) /* 7 about 1 0.5 */
    return true;
  const bool in_columns = row->separator == self->rows->separator && row->filled <= width &&
                          (row->separator != ' ' || width > 2);
  if (in_columns && row->numbers && (row->separator != ' ' || row->numbers >= width - 1))
    return true; /* abc,0.5 */
  if (header->line && width > 2 && row->count == width &&
      is_like_number(row_cell(row, header->x)->text) &&
      is_like_number(row_cell(row, header->y)->text)) /* tail,nan,nan */
    return true;
  /* "1 mm 0 mm" and "tail 1 0", but not "20 nov 2005" and "Eppler 205 14.5". */
  return (is_number(first) || (row->numbers == width && row->filled == width + 1)) &&
         holds_near_point(self, row);
}
