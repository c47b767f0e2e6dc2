/* Curves seen from a point that sees all of them. */
#include "core/geometry/curve.h"

double curve_view(const curve *self, cx x) {
  double least = 1, turn = 0;
  for (const curve_sample *s = self->samples; s < self->samples + self->sample_count; s++) {
    double lengths = sqrt(norm2(s->point - x)) * sqrt(norm2(s->tangent));
    if (s->point == x)
      return -1;
    if (lengths > 0)
      least = fmin(least, cross(s->point - x, s->tangent) / lengths);
    if (s > self->samples)
      turn += carg((s->point - x) * conj(s[-1].point - x));
  }
  return fabs(turn - TWO_PI) < 1 ? least : -1;
}

/* The distance from x to the nearest tangent line; negative behind one. It is concave in x. */
static double clearance(const curve *self, cx x) {
  double least = INFINITY;
  for (const curve_sample *s = self->samples; s < self->samples + self->sample_count; s++)
    if (s->tangent != 0)
      least = fmin(least, cross(s->point - x, s->tangent) / sqrt(norm2(s->tangent)));
  return least;
}

/* Golden-section search for the greatest clearance within `reach` of *x, along `direction`; along 1
 * with a search along i at each step. */
static double best_clearance(const curve *self, cx *x, cx direction, double reach) {
  const double ratio = (sqrt(5) - 1) / 2;
  double low = -reach, high = reach, value[2] = {0, 0};
  cx start = *x, point[2] = {start, start};
  for (int step = 0, side = 0; step < 32; step++) {
    point[side] =
        start + direction * (side ? low + ratio * (high - low) : high - ratio * (high - low));
    value[side] = direction == 1 ? best_clearance(self, point + side, I, reach)
                                 : clearance(self, point[side]);
    if (step == 0) {
      side = 1;
      continue;
    }
    side = value[1] > value[0];
    if (side)
      low = high - ratio * (high - low);
    else
      high = low + ratio * (high - low);
    value[!side] = value[side];
    point[!side] = point[side];
  }
  *x = point[0];
  return value[0];
}

static bool crosses_itself(const curve *self) {
  const curve_sample *s = self->samples;
  int last = self->sample_count - 1;
  for (int i = 0; i < last; i++)
    for (int j = i + 2; j < last; j++) {
      if (s[i].t == s[i + 1].t || s[j].t == s[j + 1].t || s[j].t == s[i + 1].t ||
          (i == 0 && j == last - 1))
        continue;
      cx a = s[i + 1].point - s[i].point, b = s[j + 1].point - s[j].point;
      cx gap = s[j].point - s[i].point;
      double skew = cross(a, b);
      if (skew * skew > 1e-16 * norm2(a) * norm2(b) &&
          fabs(cross(gap, b) / skew - 0.5) < 0.500001 &&
          fabs(cross(gap, a) / skew - 0.5) < 0.500001)
        return true;
    }
  return false;
}

pal_status curve_find_star(const curve *self, cx wish, const char *subject, cx *star,
                           pal_error *error) {
  *star = wish;
  double view = curve_view(self, wish);
  if (view > 0.1)
    return PAL_OK;
  cx best = wish;
  best_clearance(self, &best, 1, curve_reach(self, wish));
  double best_view = curve_view(self, best);
  if (best_view > view)
    *star = best;
  if (fmax(view, best_view) > 1e-5)
    return PAL_OK;
  if (crosses_itself(self))
    return REFUSE(error, subject, "the outline crosses itself");
  return REFUSE(error, subject,
                "the outline is not star-shaped: no point inside it sees all of it, and only "
                "star-shaped outlines are supported");
}

void curve_set_star(curve *self, cx star) {
  self->star = star;
  self->near_radius = cabs(curve_nearest(self, star) - star);
  self->far_radius = curve_reach(self, star);
  curve_sample *s = self->samples;
  s[0].angle = carg(s[0].point - star);
  for (int i = 1; i < self->sample_count; i++)
    s[i].angle = s[i - 1].angle + carg((s[i].point - star) * conj(s[i - 1].point - star));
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
    double miss = cross(direction, curve_at_side(self, t, middle, &tangent) - self->star);
    *(miss < 0 ? &start : &end) = t;
    double next = t - miss / cross(direction, tangent);
    if (fabs(next - t) < 1e-13)
      return clamp(next, start, end) + periods;
    t = next > start && next < end ? next : (start + end) / 2;
  }
  return t + periods;
}

double curve_level(const curve *self, cx x) {
  cx ray = x - self->star;
  return cabs(ray) / cabs(curve_at(self, curve_ray(self, carg(ray)), NULL) - self->star);
}

bool curve_encloses(const curve *self, cx x, double level) {
  double distance = sqrt(norm2(x - self->star));
  if (distance < 0.98 * level * self->near_radius || distance > 1.02 * level * self->far_radius)
    return distance < level * self->near_radius;
  return curve_level(self, x) < level;
}
