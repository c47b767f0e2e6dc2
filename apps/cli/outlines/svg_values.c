#include "apps/cli/outlines/svg.h"

#include <stdlib.h>
#include <strings.h>

#define DIGITS "0123456789"

static const char *past_blanks(const char *text) {
  return text + strspn(text, SVG_BLANKS);
}

static const char *past_sign(const char *text) {
  return text + (*text == '+' || *text == '-');
}

/* Section 8.3.9: a number ends where it can, so that "1.5.5-2" is three. NULL if there is none. */
static const char *scan_number(const char *text, double *value) {
  const char *start = past_blanks(text), *end = past_sign(start);
  size_t digits = strspn(end, DIGITS);
  end += digits;
  if (*end == '.') {
    digits += strspn(end + 1, DIGITS);
    end += 1 + strspn(end + 1, DIGITS);
  }
  if ((*end == 'e' || *end == 'E') && strspn(past_sign(end + 1), DIGITS))
    end = past_sign(end + 1) + strspn(past_sign(end + 1), DIGITS);
  char copy[400];
  if (!digits || end - start >= (long)sizeof copy)
    return NULL;
  memcpy(copy, start, (size_t)(end - start));
  copy[end - start] = 0;
  *value = strtod(copy, NULL);
  return isfinite(*value) ? end : NULL;
}

bool svg_number(const char **text, double *value) {
  const char *end = scan_number(*text, value);
  if (!end)
    return false;
  end = past_blanks(end);
  *text = past_blanks(end + (*end == ','));
  return true;
}

double svg_parse_length(const char *text, double whole) {
  const struct {
    const char *name;
    double size;
  } units[] = {{"", 1},    {"px", 1},         {"pt", 96 / 72.0}, {"pc", 16},
               {"in", 96}, {"cm", 96 / 2.54}, {"mm", 96 / 25.4}, {"%", whole / 100}};
  double value = 0;
  const char *unit = scan_number(text, &value);
  for (int i = 0; unit && i < COUNT(units); i++)
    if (!strncasecmp(unit, units[i].name, strlen(units[i].name)) &&
        !*past_blanks(unit + strlen(units[i].name)))
      return value * units[i].size;
  return NAN;
}

double svg_length(sheet *page, const xml_element *owner, const char *name, double whole,
                  double otherwise) {
  const char *text = xml_attribute(owner, name);
  if (!text || !strcmp(text, "auto"))
    return otherwise;
  const double length = svg_parse_length(text, whole);
  if (!isnan(length))
    return length;
  sheet_refuse(page, owner->line,
               "%s is '%.40s': give a number, alone or in px, pt, pc, in, cm or mm, or in %% of a "
               "page that has a size",
               name, text);
  return otherwise;
}

bool svg_view_box(sheet *page, const xml_element *owner, box *result) {
  const char *text = xml_attribute(owner, "viewBox"), *rest = text;
  double v[4];
  int count = 0;
  while (text && count < 4 && svg_number(&rest, v + count))
    count++;
  if (count == 4 && !*rest && v[2] > 0 && v[3] > 0) {
    *result = (box){CMPLX(v[0], v[1]), CMPLX(v[0] + v[2], v[1] + v[3])};
    return true;
  }
  if (text)
    sheet_refuse(page, owner->line, "viewBox is '%.60s', not x, y and a positive width and height",
                 text);
  return false;
}

/* Section 7.8. */
affine svg_fit(const xml_element *owner, box view, box port) {
  const char *rule = xml_attribute(owner, "preserveAspectRatio");
  rule = rule ? rule : "";
  const cx from = view.high - view.low, to = port.high - port.low;
  double x = creal(to) / creal(from), y = cimag(to) / cimag(from);
  if (!strstr(rule, "none"))
    x = y = strstr(rule, "slice") ? fmax(x, y) : fmin(x, y);
  const affine scaling = {x, I * y, 0};
  const affine aligning = {strstr(rule, "xMin")   ? 0
                           : strstr(rule, "xMax") ? 1
                                                  : 0.5,
                           I * (strstr(rule, "YMin")   ? 0
                                : strstr(rule, "YMax") ? 1
                                                       : 0.5),
                           port.low};
  return (affine){x, I * y,
                  affine_point(aligning, to - affine_vector(scaling, from)) -
                      affine_vector(scaling, view.low)};
}

static double tan_degrees(double angle) {
  return cimag(cis_degrees(angle)) / creal(cis_degrees(angle));
}

/* Section 7.6. Numbers that are left out are 0. */
static bool make_transform(const char *name, int count, const double *v, affine *result) {
  const cx turn = cis_degrees(v[0]), pivot = CMPLX(v[1], v[2]);
  if (!strcmp(name, "matrix") && count == 6)
    *result = (affine){CMPLX(v[0], v[1]), CMPLX(v[2], v[3]), CMPLX(v[4], v[5])};
  else if (!strcmp(name, "translate") && (count == 1 || count == 2))
    *result = (affine){1, I, CMPLX(v[0], v[1])};
  else if (!strcmp(name, "scale") && (count == 1 || count == 2))
    *result = (affine){v[0], I * v[count - 1], 0};
  else if (!strcmp(name, "rotate") && (count == 1 || count == 3))
    *result = (affine){turn, I * turn, pivot - turn * pivot};
  else if (!strcmp(name, "skewX") && count == 1)
    *result = (affine){1, CMPLX(tan_degrees(v[0]), 1), 0};
  else if (!strcmp(name, "skewY") && count == 1)
    *result = (affine){CMPLX(1, tan_degrees(v[0])), I, 0};
  else
    return false;
  return true;
}

affine svg_transform(sheet *page, const xml_element *owner) {
  const char *text = xml_attribute(owner, "transform");
  affine whole = UNMOVED, next;
  while (text && strcmp(text, "none") != 0 && *(text += strspn(text, SVG_BLANKS ","))) {
    char name[16];
    const size_t length = strcspn(text, SVG_BLANKS "(");
    snprintf(name, sizeof name, "%.*s", length < sizeof name ? (int)length : 0, text);
    const char *rest = past_blanks(text + length);
    const bool opens = *rest == '(';
    rest += opens;
    double numbers[6] = {0};
    int count = 0;
    while (count < COUNT(numbers) && svg_number(&rest, numbers + count))
      count++;
    if (!opens || *rest != ')' || !make_transform(name, count, numbers, &next)) {
      sheet_refuse(page, owner->line, "the transform cannot be read at '%.60s'", text);
      break;
    }
    whole = affine_after(whole, next);
    text = rest + 1;
  }
  return whole;
}
