#include "apps/cli/polygon.h"

#include "apps/support/program.h"

void polygon_add(polygon *self, cx x) {
  self->points = got(pool_grow(self->memory, self->points, self->count, &self->capacity, sizeof x));
  self->points[self->count++] = x;
}

/* Sutherland and Hodgman's method, to a hair within the window. */
void polygon_clip(polygon *self, box window) {
  const double hair = 1e-5 * cabs(window.high - window.low);
  cx inward = 1;
  for (int side = 0; side < 4; side++, inward *= I) {
    const cx edge = (side < 2 ? window.low : window.high) + hair * inward;
    polygon kept = {self->memory};
    for (int i = 0; i < self->count; i++) {
      const cx from = self->points[i], to = self->points[(i + 1) % self->count];
      const double depths[] = {dot(from - edge, inward), dot(to - edge, inward)};
      if (depths[0] >= 0)
        polygon_add(&kept, from);
      if ((depths[0] >= 0) != (depths[1] >= 0))
        polygon_add(&kept, from + (to - from) * depths[0] / (depths[0] - depths[1]));
    }
    *self = kept;
  }
  polygon_add(self, self->count ? self->points[0] : window.low);
}
