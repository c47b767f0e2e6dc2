#include "support/values.h"
#include "support/formula.h"

#include <ctype.h>
#include <stdlib.h>

static pal_status read_value(const char *text, bool may_be_complex, cx *value, pal_error *error) {
  char *end;
  formula expression = {0};
  pal_status status = PAL_OK;
  *value = strtod(text, &end);
  if (end == text || *end || strpbrk(text, "xX")) {
    status = formula_compile(text, NULL, may_be_complex, &expression, error);
    *value = status ? 0 : formula_value(&expression);
  }
  if (!status && !is_finite(*value))
    status = expression.misused_unit ? REFUSE(error, "", MISUSED_UNIT)
                                     : REFUSE(error, "", "'%.60s' is not finite", text);
  formula_free(&expression);
  return status;
}

pal_status read_complex(const char *text, cx *value, pal_error *error) {
  return read_value(text, true, value, error);
}

pal_status read_number(const char *text, double *value, pal_error *error) {
  cx number;
  pal_status status = read_value(text, false, &number, error);
  *value = creal(number);
  return status;
}

pal_status read_whole(const char *text, int least, int most, int *value, pal_error *error) {
  double number;
  if (read_number(text, &number, error))
    return PAL_BAD_INPUT;
  if (number < least || number > most || number != floor(number))
    return REFUSE(error, "", "expected a whole number from %d to %d, not %g", least, most, number);
  *value = (int)number;
  return PAL_OK;
}

/* Like strsep, but a separator inside brackets does not count. */
static char *next_item(char **rest, char separator) {
  char *item = *rest, *c = item;
  for (int depth = 0; *c && (*c != separator || depth); c++)
    depth += (*c == '(') - (*c == ')');
  *rest = *c ? c + 1 : NULL;
  *c = 0;
  return unquote(item);
}

/* A space separates two numbers unless an operator or a unit joins what is on its two sides. A sign
 * that clings to what follows, as in "1 -2", starts a number. */
static bool separates(char before, const char *after) {
  bool binary = strchr("*/^", *after) || (strchr("+-", *after) && isspace((unsigned char)after[1]));
  return !strchr("+-*/^", before) && !binary && strncmp(after, "deg", 3) != 0;
}

pal_status read_tuple(pool *memory, const char *text, int count, double *values, pal_error *error) {
  char *rest = trim(format_text(memory, "%s", text));
  for (char *c = rest, *after; *c; c = after) {
    after = c + strspn(c, " \t");
    if (after == c)
      after++;
    else if (separates(c[-1], after))
      *c = '\n';
  }
  int found = 0;
  while (rest && found < count) {
    char *item = next_item(&rest, '\n');
    for (char *c = item; (c = strchr(c, '\n'));)
      *c = ' ';
    if (read_number(item, values + found++, error))
      return PAL_BAD_INPUT;
  }
  return found == count && !rest ? PAL_OK
                                 : REFUSE(error, "", "expected %d number%s, not '%.60s'", count,
                                          count > 1 ? "s with a space between" : "", text);
}

/* "0,5" may be a half or a list; so may "0,5, 1,5". "0,1,2" and "0.5,1" can only be lists. */
static bool has_doubtful_comma(const char *text) {
  int tight = 0, loose = 0, depth = 0;
  for (const char *c = text; *c; c++) {
    depth += (*c == '(') - (*c == ')');
    if (*c == ',' && !depth)
      ++*(c > text && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]) ? &tight
                                                                                    : &loose);
  }
  return tight && !strchr(text, '.') && (tight == 1 || loose || strchr(text, ':'));
}

/* item = {first, step, last}; a single number is a range of one. */
static pal_status read_range(char *text, double item[3], double *count, pal_error *error) {
  int parts = 0;
  for (char *rest = text; rest; parts++)
    if (read_number(next_item(&rest, ':'), item + imin(parts, 2), error))
      return PAL_BAD_INPUT;
  *count = parts == 1 ? 1 : floor((item[2] - item[0]) / item[1] + 1e-9) + 1;
  if (parts != 1 && (parts != 3 || item[1] == 0 || !(*count >= 1)))
    return REFUSE(error, "",
                  "a range is first:step:last, with a step that leads from first to last");
  return PAL_OK;
}

pal_status read_numbers(pool *memory, const char *text, int most, double **values, int *count,
                        pal_error *error) {
  if (has_doubtful_comma(text))
    return REFUSE(error, "",
                  "'%.60s' is ambiguous: write decimals with a point, and put a space after the "
                  "commas of a list",
                  text);
  *values = TAKE(memory, double, most);
  *count = 0;
  for (char *rest = format_text(memory, "%s", text); rest;) {
    double range[3] = {0}, items;
    char *item = next_item(&rest, ',');
    if (!*item && !rest && *count)
      break;
    if (read_range(item, range, &items, error))
      return PAL_BAD_INPUT;
    if (*count + items > most)
      return REFUSE(error, "", "the list is longer than the limit of %d", most);
    for (int i = 0; i < (int)items; i++)
      (*values)[(*count)++] = range[0] + i * range[1];
  }
  return PAL_OK;
}

pal_status read_points(pool *memory, const char *text, int most, pal_point **points, int *count,
                       pal_error *error) {
  *points = TAKE(memory, pal_point, imin(most, (int)strlen(text) / 2 + 1));
  *count = 0;
  for (char *rest = format_text(memory, "%s", text); rest;) {
    double xy[2];
    char *item = next_item(&rest, ',');
    if (!*item && !rest && *count)
      break;
    if (*count == most)
      return REFUSE(error, "", "the list has more points than the limit of %d", most);
    if (read_tuple(memory, item, 2, xy, error))
      return blame(PAL_BAD_INPUT, "points are written 'x y, x y', with decimal points", error);
    (*points)[(*count)++] = (pal_point){xy[0], xy[1]};
  }
  return PAL_OK;
}
