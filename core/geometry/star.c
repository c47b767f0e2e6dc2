/* Curves that are star-shaped about the origin. */
#include "core/geometry/curve.h"

double curve_view(const curve *self) {
  double least = 1, turn = 0;
  for (const curve_sample *s = self->samples; s < self->samples + self->sample_count; s++) {
    if (s->point == 0)
      return -1;
    if (s->tangent != 0)
      least = fmin(least, cross(s->point, s->tangent) / (cabs(s->point) * cabs(s->tangent)));
    if (s > self->samples)
      turn += carg(s->point * conj(s[-1].point));
  }
  return fabs(turn - TWO_PI) < 1 ? least : -1;
}

void curve_set_star(curve *self) {
  curve_sample *s = self->samples;
  self->far_radius = curve_reach(self, 0);
  self->near_radius = cabs(s->point);
  s->angle = carg(s->point);
  for (s++; s < self->samples + self->sample_count; s++) {
    s->angle = s[-1].angle + carg(s->point * conj(s[-1].point));
    self->near_radius = fmin(self->near_radius, cabs(s->point));
  }
}

double curve_ray(const curve *self, double angle) {
  const curve_sample *s = self->samples;
  double periods = TWO_PI * floor((angle - s[0].angle) / TWO_PI);
  int low = 0, high = self->sample_count - 1;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    *(s[middle].angle <= angle - periods ? &low : &high) = middle;
  }
  double start = s[low].t, end = s[high].t, middle = (start + end) / 2, t = middle;
  cx direction = cis(angle);
  for (int step = 0; step < 60; step++) { /* Newton's method, kept in its bracket */
    cx tangent;
    double miss = cross(direction, curve_at_side(self, t, middle, &tangent));
    *(miss < 0 ? &start : &end) = t;
    double next = t - miss / cross(direction, tangent);
    if (fabs(next - t) < 1e-13)
      return clamp(next, start, end) + periods;
    t = next > start && next < end ? next : (start + end) / 2;
  }
  return t + periods;
}

double curve_gauge(const curve *self, cx x) {
  return cabs(x) / cabs(curve_at(self, curve_ray(self, carg(x)), NULL));
}

bool curve_encloses(const curve *self, cx x, double scale) {
  const double distance = sqrt(norm2(x)), margin = 1.02; /* the radii are those of samples */
  if (margin * distance < scale * self->near_radius || distance > margin * scale * self->far_radius)
    return distance < scale * self->near_radius;
  return curve_gauge(self, x) < scale;
}
