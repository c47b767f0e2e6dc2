#include "apps/cli/outlines/segment.h"

cx cis_degrees(double angle) {
  static const cx quarters[] = {1, I, -1, -I};
  int quarter = 0;
  const double rest = remquo(angle, 90, &quarter);
  return quarters[quarter & 3] * cis(rest * M_PI / 180);
}

segment segment_line(cx from, cx to) {
  return (segment){.degree = 1, .points = {from, to}};
}

/* From the start, in a form that keeps its digits on a flat arc. */
static cx arc_offset(const segment *self, double angle) {
  const double half = sin(angle / 2);
  return self->v * sin(angle) - 2 * half * half * self->u;
}

segment segment_arc(cx center, cx u, cx v, double sweep) {
  segment self = {.degree = 1, .points = {center + u}, .sweep = sweep, .u = u, .v = v};
  self.points[1] = self.points[0] + (sweep < TWO_PI ? arc_offset(&self, sweep) : 0);
  return self;
}

/* De Casteljau's steps, on the weighted points. */
static cx bezier_offset(const segment *self, double t, cx *tangent) {
  cx point[MAX_SEGMENT_DEGREE + 1] = {0};
  double weight[MAX_SEGMENT_DEGREE + 1] = {0};
  for (int i = 0; i <= self->degree; i++) {
    weight[i] = self->weights[0] > 0 ? self->weights[i] : 1;
    point[i] = weight[i] * (self->points[i] - self->points[0]);
  }
  for (int count = self->degree; count > 1; count--)
    for (int i = 0; i < count; i++) {
      point[i] += t * (point[i + 1] - point[i]);
      weight[i] += t * (weight[i + 1] - weight[i]);
    }
  const double total = weight[0] + t * (weight[1] - weight[0]);
  const cx offset = (point[0] + t * (point[1] - point[0])) / total;
  *tangent = self->degree * (point[1] - point[0] - offset * (weight[1] - weight[0])) / total;
  return offset;
}

cx segment_offset(const segment *self, double t, cx *tangent) {
  cx unused;
  tangent = tangent ? tangent : &unused;
  if (self->sweep == 0)
    return bezier_offset(self, t, tangent);
  const double angle = self->sweep * t;
  const cx shear = self->points[1] - self->points[0] - arc_offset(self, self->sweep);
  *tangent = self->sweep * (self->v * cos(angle) - self->u * sin(angle)) + shear;
  return arc_offset(self, angle) + t * shear;
}

cx segment_at(const segment *self, double t) {
  return self->points[0] + segment_offset(self, t, NULL);
}

static int steps_of(const segment *self) {
  return segment_is_line(self) ? 1 : SEGMENT_STEPS;
}

double segment_length(const segment *self) {
  double length = 0;
  cx last = 0;
  for (int i = 1, steps = steps_of(self); i <= steps; i++) {
    const cx next = segment_offset(self, (double)i / steps, NULL);
    length += cabs(next - last);
    last = next;
  }
  return length;
}

box segment_box(const segment *self) {
  box bounds = EMPTY_BOX;
  for (int i = 0, steps = steps_of(self); i <= steps; i++)
    bounds = box_union(bounds, box_about(segment_at(self, (double)i / steps), 0));
  return bounds;
}

segment segment_mapped(segment self, affine map) {
  for (int i = 0; i <= self.degree; i++)
    self.points[i] = affine_point(map, self.points[i]);
  self.u = affine_vector(map, self.u);
  self.v = affine_vector(map, self.v);
  return self;
}

segment segment_reversed(segment self) {
  segment back = self;
  for (int i = 0; i <= self.degree; i++) {
    back.points[i] = self.points[self.degree - i];
    back.weights[i] = self.weights[self.degree - i];
  }
  back.u = self.u * cos(self.sweep) + self.v * sin(self.sweep);
  back.v = self.u * sin(self.sweep) - self.v * cos(self.sweep);
  return back;
}

void segment_move_end(segment *self, int end, cx to) {
  cx *own = self->points + end * self->degree, *handle = end ? own - 1 : own + 1;
  if (self->degree > 2)
    *handle = to + (*handle - *own);
  *own = to;
}
