/* Path data (section 8.3). */
#include "apps/cli/outlines/svg.h"

#include <ctype.h>

typedef struct {
  svg_pen *pen;
  const char *text;
  char command;
  int last_degree; /* of the segment before, whose last handle S and T mirror */
  cx last_handle;
  int decimals, steps; /* the most in any number; and the relative steps in this subpath */
} path_reader;

static bool read_number(path_reader *self, double *value) {
  const char *start = self->text + strspn(self->text, SVG_BLANKS "+-");
  if (!svg_number(&self->text, value))
    return false;
  start += strspn(start, "0123456789");
  if (*start == '.')
    self->decimals = imax(self->decimals, (int)strspn(start + 1, "0123456789"));
  return true;
}

static bool read_point(path_reader *self, cx *point) {
  double x, y;
  if (!read_number(self, &x) || !read_number(self, &y))
    return false;
  *point = CMPLX(x, y) + (islower(self->command) ? self->pen->at : 0);
  return true;
}

/* It needs nothing after it: "011" is two flags and a number. */
static bool read_flag(path_reader *self, bool *flag) {
  if (*self->text != '0' && *self->text != '1')
    return false;
  *flag = *self->text++ == '1';
  self->text += strspn(self->text, SVG_BLANKS ",");
  return true;
}

static bool read_arc(path_reader *self) {
  double a, b, angle;
  bool large, positive;
  cx to;
  if (!read_number(self, &a) || !read_number(self, &b) || !read_number(self, &angle) ||
      !read_flag(self, &large) || !read_flag(self, &positive) || !read_point(self, &to))
    return false;
  pen_arc(self->pen, CMPLX(a, b), angle, large, positive, to);
  return true;
}

static bool read_straight(path_reader *self, bool vertical) {
  double value;
  if (!read_number(self, &value))
    return false;
  const cx at = self->pen->at, from = islower(self->command) ? at : 0;
  pen_draw(self->pen, segment_line(at, vertical ? CMPLX(creal(at), cimag(from) + value)
                                                : CMPLX(creal(from) + value, cimag(at))));
  return true;
}

static bool read_bezier(path_reader *self, int degree, bool mirrors, int degree_before) {
  const cx at = self->pen->at;
  segment next = {degree, {at, degree_before == degree ? at + (at - self->last_handle) : at}};
  for (int i = 1 + mirrors; i <= degree; i++)
    if (!read_point(self, next.points + i))
      return false;
  self->last_degree = degree;
  self->last_handle = next.points[degree - 1];
  pen_draw(self->pen, next);
  return true;
}

static bool read_step(path_reader *self) {
  const int kind = toupper(self->command), degree_before = self->last_degree;
  cx to;
  self->last_degree = 0;
  self->steps += islower(self->command) != 0;
  switch (kind) {
  case 'M':
    if (!read_point(self, &to))
      return false;
    pen_move(self->pen, to);
    self->command = self->command == 'M' ? 'L' : 'l';
    self->steps = 0;
    return true;
  case 'Z':
    self->pen->is_dot = !self->pen->is_down;
    pen_close(self->pen);
    self->command = 0;
    self->steps = 0;
    return true;
  case 'H':
  case 'V':
    return read_straight(self, kind == 'V');
  case 'L':
    return read_bezier(self, 1, false, 0);
  case 'Q':
  case 'T':
    return read_bezier(self, 2, kind == 'T', degree_before);
  case 'C':
  case 'S':
    return read_bezier(self, 3, kind == 'S', degree_before);
  case 'A':
    return read_arc(self);
  default:
    return false;
  }
}

static void note_rounding(const path_reader *self) {
  const svg_pen *pen = self->pen;
  strand *own = pen->is_down ? pen->strands.strands + pen->strands.count - 1 : NULL;
  if (own && own->count)
    own->rounding = !self->decimals ? 0
                                    : self->steps * pow(10, -self->decimals) / 2 *
                                          (cabs(pen->map.along_x) + cabs(pen->map.along_y));
}

void svg_draw_path(svg_pen *pen, const char *data) {
  path_reader self = {pen, data + strspn(data, SVG_BLANKS)};
  for (const char *first = self.text; *self.text && !pen->page->status;) {
    const char *start = self.text;
    if (isalpha((unsigned char)*start))
      self.command = *self.text++;
    if ((start == first && toupper(self.command) != 'M') || !read_step(&self))
      sheet_refuse(pen->page, pen->element->line, "the path cannot be read at '%.40s'", start);
    note_rounding(&self);
    self.text += strspn(self.text, SVG_BLANKS);
  }
}
