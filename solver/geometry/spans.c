#include "solver/geometry/spans.h"

/* A span is sampled in STEPS steps, and holds at most as many terms of its curve's series. */
enum { STEPS = 8 };
/* The most, in radians, by which a span's tangent departs from its chord. */
static const double MOST_TILT = 0.11;
/* A span is no shorter than this in its parameter, and no slower than STILL times its curve. */
static const double SHORTEST = 1e-10, STILL = 1e-7;

typedef struct {
  pool *memory;
  span_set *set;
  int owner;
  double least_speed;
  cx *cusp;
  pal_error *error;
} cutter;

/* About the largest angle between the arc and its chord; or the first over `enough`. NaN at a cusp.
 */
static double tilt_of(const cutter *self, const arc *along, cx chord, double enough) {
  double tilt = 0;
  cx steepest = 1;
  for (int i = 0; i <= STEPS && tilt <= enough; i++) {
    cx tangent;
    *self->cusp = arc_at(along, (double)i / STEPS, &tangent);
    const cx slope = chord == 0 ? -1 : CMPLX(dot(chord, tangent), fabs(cross(chord, tangent)));
    if (cross(steepest, slope) > 0 || creal(slope) < 0)
      steepest = slope, tilt = fmax(tilt, carg(slope));
    if (length_of(tangent) < self->least_speed || (tilt > 1 && along->to - along->from < SHORTEST))
      return NAN;
  }
  return tilt;
}

static pal_status cut(const cutter *self, arc along) {
  const double width = along.to - along.from, enough = width >= SHORTEST ? MOST_TILT : INFINITY;
  const bool is_round = curve_is_round(along.curve);
  span next = {along, self->owner};
  for (int end = 0; end < 2 && !(is_round && width / 2 > enough); end++)
    next.ends[end] = arc_at(&along, end, NULL);
  const cx chord = next.ends[1] - next.ends[0];
  const double tilt = is_round                  ? width / 2
                      : arc_is_straight(&along) ? 0
                                                : tilt_of(self, &along, chord, enough);
  if (isnan(tilt))
    return REFUSE(self->error, "", "the outline has a cusp, or stands still,");
  if (tilt > enough) {
    const double middle = (along.from + along.to) / 2;
    const pal_status status = cut(self, (arc){along.curve, along.from, middle});
    return status ? status : cut(self, (arc){along.curve, middle, along.to});
  }
  next.thickness = length_of(chord) * tilt / 2;
  span_set *set = self->set;
  if (!(set->spans = pool_grow(self->memory, set->spans, set->count, &set->capacity, sizeof next)))
    return NO_MEMORY(self->error);
  set->spans[set->count++] = next;
  return PAL_OK;
}

pal_status spans_add(pool *memory, span_set *self, arc along, int owner, cx *cusp,
                     pal_error *error) {
  const cx start = curve_at(along.curve, 0, NULL);
  double size = 0;
  for (int i = 1; i < STEPS; i++)
    size = fmax(size, length_of(curve_at(along.curve, TWO_PI * i / STEPS, NULL) - start));
  const cutter knife = {memory, self, owner, STILL * size, cusp, error};
  pal_status status = PAL_OK;
  for (double from = along.from, to; from < along.to && !status; from = to) {
    int terms;
    to = curve_next_knot(along.curve, from + SHORTEST, &terms);
    to = to < along.to - SHORTEST ? to : along.to;
    const int parts = 1 + (terms - 1) / STEPS;
    for (int i = 0; i < parts && !status; i++)
      status = cut(&knife, (arc){along.curve, from + (to - from) * i / parts,
                                 i + 1 < parts ? from + (to - from) * (i + 1) / parts : to});
  }
  return status;
}

box span_box(const span *self) {
  return box_union(box_about(self->ends[0], self->thickness),
                   box_about(self->ends[1], self->thickness));
}

bool spans_finish(pool *memory, span_set *self) {
  box *boxes = NEW_RAW(memory, box, self->count);
  for (int i = 0; boxes && i < self->count; i++)
    boxes[i] = span_box(self->spans + i);
  return box_tree_create(memory, self->count, boxes, NULL, &self->tree);
}

static double along_chord(cx from, cx to, cx x) {
  return to == from ? 0 : clamp(dot(x - from, to - from) / norm2(to - from), 0, 1);
}

foot span_foot(const span *self, cx x) {
  foot at = {self, along_chord(self->ends[0], self->ends[1], x)};
  const double width = self->arc.to - self->arc.from;
  double low = 0, high = 1;
  for (int step = 0; step < 50; step++) { /* along the tangent, kept in a bracket */
    at.point = arc_at(&self->arc, at.s, &at.tangent);
    const double ahead = dot(x - at.point, at.tangent) / (norm2(at.tangent) * width);
    *(ahead > 0 ? &low : &high) = at.s;
    const double next = clamp(at.s + ahead, 0, 1);
    if (fabs(ahead) * width < 1e-15 || high - low < 1e-15)
      break;
    at.s = step < 8 && next >= low && next <= high ? next : (low + high) / 2;
  }
  at.distance = length_of(x - at.point);
  at.left = cross(at.tangent, x - at.point) / length_of(at.tangent);
  return at;
}

foot spans_nearest(const span_set *self, cx x, double reach) {
  foot best = {.distance = reach};
  box_search search = box_search_start(&self->tree, box_about(x, 0));
  for (int i; (i = box_search_next(&search, best.distance)) >= 0;) {
    const foot found = span_foot(self->spans + i, x);
    best = found.distance <= best.distance ? found : best;
  }
  return best;
}

/* Of a part of a span. A chord stands for its arc unless x may lie between them. */
static int crossings(const span *self, cx x, double start, double width, cx from, cx to) {
  const cx nearest = from + along_chord(from, to, x) * (to - from);
  if (width > 1e-12 && length_of(x - nearest) < width * self->thickness) {
    const cx middle = arc_at(&self->arc, start + width / 2, NULL);
    return crossings(self, x, start, width / 2, from, middle) +
           crossings(self, x, start + width / 2, width / 2, middle, to);
  }
  const bool rises = cimag(to) > cimag(x);
  if ((cimag(from) > cimag(x)) == rises || (cross(from - x, to - x) > 0) != rises)
    return 0;
  return rises ? 1 : -1;
}

int span_crossings(const span *self, cx x) {
  return crossings(self, x, 0, 1, self->ends[0], self->ends[1]);
}

/* A point of one span, seen from another. */
typedef struct {
  double s;
  cx x;
  double gap, slope; /* its distance to the other's left, and the sine of the angle between them */
  bool facing;       /* it is not beyond the other's ends */
} sighting;

static sighting sight(const span *from, const span *to, double s, double tolerance) {
  cx tangent;
  const cx x = arc_at(&from->arc, s, &tangent);
  const foot at = span_foot(to, x);
  return (sighting){s, x, at.left,
                    cross(at.tangent, tangent) / (length_of(at.tangent) * length_of(tangent)),
                    at.distance <= fabs(at.left) + tolerance};
}

/* Where the gap, or else the slope, changes sign between two sightings. */
static sighting find_zero(const span *from, const span *to, sighting low, sighting high,
                          bool of_gap, double tolerance) {
  for (int step = 0; step < 60 && high.s - low.s > (of_gap ? 1e-16 : 1e-9); step++) {
    const double a = of_gap ? low.gap : low.slope, b = of_gap ? high.gap : high.slope;
    const double fraction = step % 2 ? 0.5 : a / (a - b); /* secant and bisection in turn */
    const sighting next = sight(from, to, low.s + fraction * (high.s - low.s), tolerance);
    const double value = of_gap ? next.gap : next.slope;
    *((value > 0) == (a > 0) ? &low : &high) = next;
    if (fabs(value) <= (of_gap ? 1e-2 * tolerance : 1e-14))
      return next;
  }
  return !of_gap || fabs(low.gap) < fabs(high.gap) ? low : high;
}

int spans_contacts(const span *a, const span *b, double tolerance, cx *places, double *spread) {
  if (norm2(a->ends[1] - a->ends[0]) > norm2(b->ends[1] - b->ends[0]))
    return spans_contacts(b, a, tolerance, places, spread);
  /* Between these sightings, which include its extremes, the gap is monotonic. */
  sighting seen[2 * STEPS + 1] = {sight(a, b, 0, tolerance)};
  const int steps = a->thickness > 0 || b->thickness > 0 ? STEPS : 1;
  int count = 1, found = 0;
  for (int i = 1; i <= steps; i++) {
    const sighting last = seen[count - 1], next = sight(a, b, (double)i / steps, tolerance);
    if (last.slope * next.slope < 0 && fmax(fabs(last.gap), fabs(next.gap)) > tolerance)
      seen[count++] = find_zero(a, b, last, next, false, tolerance);
    seen[count++] = next;
  }
  const double most_spread = 8 * sqrt(tolerance * length_of(b->ends[1] - b->ends[0]));
  for (int i = 0; i < count; i++) {
    sighting at = seen[i];
    if (fabs(at.gap) > tolerance) {
      if (i + 1 == count || fabs(seen[i + 1].gap) <= tolerance || at.gap * seen[i + 1].gap > 0)
        continue;
      at = find_zero(a, b, at, seen[i + 1], true, tolerance);
    } else if (i > 0 && fabs(seen[i - 1].gap) <= tolerance) {
      continue; /* they run together */
    }
    if (at.facing) {
      places[found] = at.x;
      spread[found++] = fmin(most_spread, 4 * tolerance / fabs(at.slope));
    }
  }
  return found;
}
