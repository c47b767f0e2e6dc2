#include "tests/sweep/phrase.h"

const pal_quantity *kept(pool *memory, pal_quantity quantity) {
  pal_quantity *copy = TAKE(memory, pal_quantity, 1);
  *copy = quantity;
  copy->size = sizeof *copy;
  return copy;
}

writer draw_writer(uint64_t *state) {
  writer self = {.view = draw_pose(state)};
  if (draw_chance(state, 0.3))
    self.view.place = 0;
  self.state = (uint64_t)draw(state, 0, 0x1p53);
  return self;
}

const char *say_number(writer *self, cx value) {
  if (cimag(value) != 0)
    return SAY(self, "(%.17g%+.17gi)", creal(value), cimag(value));
  return SAY(self, creal(value) < 0 ? "(%.17g)" : "%.17g", creal(value));
}

const char *say_length(writer *self, double length) {
  return say_number(self, length * self->view.unit);
}

static const char *say_offset(writer *self, const char *variable, double from) {
  return from == 0 ? variable : SAY(self, "(%s%+.17g)", variable, -from);
}

const char *say_square(writer *self, cx center) {
  const pal_point at = posed(&self->view, center);
  return SAY(self, "(%s^2 + %s^2)", say_offset(self, "x", at.x), say_offset(self, "y", at.y));
}

const char *say_distance(writer *self, cx center) {
  const pal_point at = posed(&self->view, center);
  const char *x = say_offset(self, "x", at.x), *y = say_offset(self, "y", at.y);
  if (at.x == 0 && at.y == 0 && draw_chance(&self->state, 0.6))
    return "r";
  if (draw_chance(&self->state, 0.1))
    return SAY(self, "abs(%s + i*%s)", x, y);
  return draw_chance(&self->state, 0.5) ? SAY(self, "hypot(%s, %s)", x, y)
                                        : SAY(self, "sqrt%s", say_square(self, center));
}

const char *say_along(writer *self, cx origin, cx direction) {
  const pal_point at = posed(&self->view, origin);
  const char *x = say_offset(self, "x", at.x), *y = say_offset(self, "y", at.y);
  direction *= cis(self->view.turn);
  if (direction == 1 || direction == I)
    return direction == 1 ? x : y;
  return SAY(self, "(%.17g*%s%+.17g*%s)", creal(direction), x, cimag(direction), y);
}

const char *say_less(writer *self, const char *lesser, const char *greater) {
  if (draw_chance(&self->state, 0.1))
    return SAY(self, "((1 + sign(%s - %s))/2)", greater, lesser);
  const char *or_equal = draw_chance(&self->state, 0.3) ? "=" : "";
  return draw_chance(&self->state, 0.7) ? SAY(self, "(%s <%s %s)", lesser, or_equal, greater)
                                        : SAY(self, "(%s >%s %s)", greater, or_equal, lesser);
}

const char *say_between(writer *self, const char *low, const char *value, const char *high) {
  switch (draw_index(&self->state, 4)) {
  case 0:
    return SAY(self, "(%s < %s <= %s)", low, value, high);
  case 1:
    return SAY(self, "(%s > %s && %s < %s)", value, low, value, high);
  case 2:
    return SAY(self, "((%s < %s) - (%s < %s))", value, high, value, low);
  default:
    return SAY(self, "(abs(%s - (%s + %s)/2) < (%s - %s)/2)", value, low, high, high, low);
  }
}

const char *say_in_disc(writer *self, cx center, double radius) {
  const char *length = say_length(self, radius);
  if (draw_chance(&self->state, 0.4))
    return say_less(self, say_square(self, center), SAY(self, "%s^2", length));
  return say_less(self, say_distance(self, center), length);
}

const char *say_in_polygon(writer *self, const cx *corners, int count) {
  static const struct {
    const char *start, *each, *between, *end;
  } ways[] = {
      {"(", " < 0", " && ", ")"}, {"((", " < 0", ")*(", "))"}, {"(max(", "", ", ", ") < 0)"}};
  const int way = draw_index(&self->state, COUNT(ways));
  const char *text = ways[way].start;
  for (int i = 0; i < count; i++) {
    const cx edge = corners[(i + 1) % count] - corners[i];
    text = SAY(self, "%s%s%s%s", text, say_along(self, corners[i], -I * edge / cabs(edge)),
               ways[way].each, i + 1 < count ? ways[way].between : ways[way].end);
  }
  return text;
}

const char *say_where(writer *self, const char *condition, cx value) {
  const char *number = say_number(self, value);
  return draw_chance(&self->state, 0.5) ? SAY(self, "(%s ? %s : 0)", condition, number)
                                        : SAY(self, "%s*%s", number, condition);
}

const char *say_positive_part(writer *self, const char *value) {
  switch (draw_index(&self->state, 4)) {
  case 0:
    return SAY(self, "((%s + abs(%s))/2)", value, value);
  case 1:
    return SAY(self, "(%s > 0 ? %s : 0)", value, value);
  case 2:
    return SAY(self, "(-min(0, -(%s)))", value);
  default:
    return SAY(self, "max(0, %s)", value);
  }
}
