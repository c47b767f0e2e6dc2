/* Interfaces that run close alongside each other. Long, thin elements fit between them only if
 * their vertices face each other: two that nearly do would need a short segment each. */
#include "solver/meshing/triangulation.h"

/* An interface runs alongside a segment if it is nearer than this fraction of the segment's length,
 * and parallel to within this sine. */
static const double NEAR = 0.2, PARALLEL = 0.3;
/* A vertex faces a point if it is at most this many times the gap aside. */
static const double ASIDE = 0.5;

/* The nearest point, on one side of x, of an interface that runs alongside; with no span if none
 * does. */
static foot find_alongside(const triangulation *self, cx x, cx tangent, int side, double length) {
  const arrangement *map = self->request->map;
  const cx normal = (side ? -I : I) * tangent / length_of(tangent);
  foot best = {.distance = NEAR * length};
  box_search search = box_search_start(&map->spans.tree, box_about(x, 0));
  for (int i; (i = box_search_next(&search, best.distance)) >= 0;) {
    const foot at = span_foot(map->spans.spans + i, x);
    if (at.distance < best.distance && at.distance > ON_OUTLINE * map->tolerance &&
        dot(at.point - x, normal) > 0 &&
        fabs(cross(at.point - x, normal)) < PARALLEL * at.distance &&
        fabs(at.left) > (1 - 1e-6) * at.distance)
      best = at;
  }
  return best;
}

/* The segment that holds a point of an interface, and how far along it that is; or -1. */
static int segment_at(const triangulation *self, foot at, double *fraction) {
  const double t = at.span->arc.from + at.s * (at.span->arc.to - at.span->arc.from);
  for (int i = self->latest[at.span->owner] - 1; i >= 0; i = self->segments[i].earlier - 1) {
    const arc *own = &self->segments[i].arc;
    const double into = t - own->from - TWO_PI * floor((t - own->from) / TWO_PI);
    if ((*fraction = into / (own->to - own->from)) <= 1)
      return i;
  }
  return -1;
}

double facing_cut(const triangulation *self, const interface *b, double t, double most) {
  cx tangent, nearest = INFINITY;
  const cx x = curve_at(b->arc.curve, t, &tangent);
  double fraction, gap = INFINITY;
  for (int side = 0; side < 2; side++) {
    const foot at = b->meshed[side]
                        ? find_alongside(self, x, tangent, side, 2 * most * length_of(tangent))
                        : (foot){0};
    const int index = at.span && at.distance < gap ? segment_at(self, at, &fraction) : -1;
    if (index >= 0)
      gap = at.distance, nearest = arc_at(&self->segments[index].arc, fraction > 0.5, NULL);
  }
  double moved = t;
  for (int step = 0; step < 12 && is_finite(nearest); step++) {
    const cx point = curve_at(b->arc.curve, moved, &tangent);
    moved = clamp(moved + dot(nearest - point, tangent) / norm2(tangent), t - most, t + most);
  }
  return fabs(moved - t) < most ? moved : t;
}

/* Splits the segment that holds a point, unless one of its ends is within `snap_distance`. */
static void split_at(triangulation *self, foot at, double snap_distance) {
  double fraction;
  const int other = at.span ? segment_at(self, at, &fraction) : -1;
  if (other >= 0 && length_of(arc_at(&self->segments[other].arc, fraction > 0.5, NULL) - at.point) >
                        snap_distance)
    triangulation_split(self, other, fraction);
}

void mirror_start(triangulation *self, int index, double length) {
  const arrangement *map = self->request->map;
  const segment own = self->segments[index];
  cx tangent;
  const cx x = arc_at(&own.arc, 0, &tangent);
  if (interface_ends_period(map->interfaces + own.interface))
    split_at(
        self,
        spans_nearest(&map->spans, x - I * copysign(self->request->period, cimag(x)), INFINITY),
        self->finest);
  for (int side = 0; side < 2 && !self->status; side++)
    if (map->interfaces[own.interface].meshed[side]) {
      const foot at = find_alongside(self, x, tangent, side, length);
      split_at(self, at, fmax(ASIDE * at.distance, self->finest));
    }
}
