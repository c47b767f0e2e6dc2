/* Each step solves dz/ds = i grad g / |grad g| by Picard's iteration on a Chebyshev series, and
 * then moves the nodes onto g = 0. Bounds set its length, so no feature of the curve is stepped
 * over. */
#include "solver/discontinuity/path.h"

#include <float.h>

/* A regular gradient changes by at most this fraction, so the curve turns by under 30 degrees and
 * stays in the box whose half side is BOX_FRACTION of the step. */
static const double MOST_CHANGE = 0.5, BOX_FRACTION = 0.75;
/* A step is tried at this multiple of the last. */
static const double GROWTH = 1.5;
/* A path ends where its step has fallen to this many times its noise, or to FINEST of the window.
 * What stopped it is a few steps further on. The last leg's noise grows by SHORTFALL of a step,
 * which is enough for an arrangement to join the paths that stop there. */
static const double STALL = 16, FINEST = 1e-16, SHORTFALL = 0.125;
enum { MOST_ITERATIONS = 30, SETTLED_TERMS = 4 };

bool is_regular(const enclosure *guard, cx gradient) {
  const double across = interval_most(interval_sum(guard->slope[0], exactly(-creal(gradient)))),
               up = interval_most(interval_sum(guard->slope[1], exactly(-cimag(gradient))));
  return is_plain(guard) && is_finite(gradient) && hypot(across, up) < MOST_CHANGE * cabs(gradient);
}

typedef struct {
  const program *guard;
  enclosure *found;
} follower;

static const enclosure *look(const follower *self, box area) {
  program_enclose(self->guard, area, self->found);
  return self->found + self->guard->outputs[0];
}

/* A point near the curve. */
typedef struct {
  cx gradient, tangent;
  cx onto; /* Newton's step */
  double noise;
} bearing;

static bearing bearing_at(const follower *self, cx x) {
  const enclosure *at = look(self, box_about(x, 0));
  const cx gradient = gradient_of(at);
  const double slope = cabs(gradient);
  return (bearing){gradient, I * (gradient / slope), -at->value / slope * (gradient / slope),
                   at->noise / slope + DBL_EPSILON * cabs(x)};
}

/* The integral of a piece, which is 0 at `from`. Its last term is dropped. */
static curve_piece integral(const curve_piece *slope, double from) {
  curve_piece self = *slope;
  cx unused;
  self.series[0] = 0;
  for (int j = 1; j < CURVE_TERMS; j++)
    self.series[j] = ((j == 1 ? 2 : 1) * slope->series[j - 1] -
                      (j + 1 < CURVE_TERMS ? slope->series[j + 1] : 0)) *
                     (slope->end - slope->start) / (4 * j);
  self.series[0] = -curve_piece_at(&self, from, &unused);
  return self;
}

/* From x, by `step` of either sign. The piece's parameter is 0 at x. */
static bool take_step(const follower *self, cx x, bearing there, double step, leg *next) {
  if (!is_regular(look(self, box_about(x + step / 2 * there.tangent, BOX_FRACTION * fabs(step))),
                  there.gradient))
    return false;
  curve_piece *piece = &next->piece;
  *next = (leg){{fmin(0, step), fmax(0, step)}};
  double nodes[CURVE_TERMS], change = INFINITY;
  cx offsets[CURVE_TERMS], points[CURVE_TERMS], tangents[CURVE_TERMS], unused;
  for (int i = 0; i < CURVE_TERMS; i++)
    offsets[i] = (nodes[i] = curve_piece_node(piece, i)) * there.tangent;
  for (int round = 0; round < MOST_ITERATIONS && change > next->noise; round++) {
    for (int i = 0; i < CURVE_TERMS; i++) {
      const bearing at = bearing_at(self, x + offsets[i]);
      tangents[i] = at.tangent;
      points[i] = x + offsets[i] + at.onto;
      next->noise = fmax(next->noise, at.noise + DBL_EPSILON * fabs(step));
    }
    curve_piece_fit(piece, tangents);
    const curve_piece way = integral(piece, 0);
    change = 0;
    for (int i = 0; i < CURVE_TERMS; i++) {
      const cx offset = curve_piece_at(&way, nodes[i], &unused);
      change = worse(change, cabs(offset - offsets[i]));
      offsets[i] = offset;
    }
  }
  curve_piece_fit(piece, points);
  while (piece->terms > 2 && cabs(piece->series[piece->terms - 1]) <= next->noise / 2)
    piece->terms--;
  return change <= next->noise && piece->terms <= CURVE_TERMS - SETTLED_TERMS;
}

/* The parameter of a leg's point that is nearest to x. */
static double nearest(const leg *self, cx x) {
  double s = (self->piece.start + self->piece.end) / 2;
  for (int i = 0; i < 8; i++) {
    cx tangent;
    const cx point = leg_at(self, s, &tangent);
    s = clamp(s + dot(x - point, tangent), self->piece.start, self->piece.end);
  }
  return s;
}

/* Cuts the leg short where it comes back to `home`, if it does. */
static bool comes_home(const follower *self, cx home, cx x, bearing there, leg *next) {
  const double s = nearest(next, home);
  leg last;
  const bool is_home = cabs(leg_at(next, s, NULL) - home) <= STALL * next->noise && s > 0 &&
                       take_step(self, x, there, s, &last);
  if (is_home)
    *next = last;
  return is_home;
}

static void march(pool *memory, const follower *self, cx start, double direction, box window,
                  long *budget, path *result) {
  const double size = cabs(window.high - window.low);
  const int first = result->count;
  cx x = start;
  double s = 0, step = size;
  for (; *budget > 0 && !result->closed && box_distance(window, box_about(x, 0)) == 0; --*budget) {
    const bearing there = bearing_at(self, x);
    const double least = fmax(STALL * there.noise, FINEST * size);
    leg next = {0};
    while (step >= least && !take_step(self, x, there, direction * step, &next))
      step /= 2;
    if (!(step >= least)) {
      if (result->count > first)
        result->legs[result->count - 1].noise += SHORTFALL * least;
      return;
    }
    result->closed = direction > 0 && s > 0 && comes_home(self, start, x, there, &next);
    x = leg_at(&next, direction > 0 ? next.piece.end : next.piece.start, NULL);
    next.piece.start += s;
    next.piece.end += s;
    s = direction > 0 ? next.piece.end : next.piece.start;
    step = fmin(GROWTH * step, size);
    leg *room = pool_grow(memory, result->legs, result->count, &result->capacity, sizeof next);
    if (!room)
      return;
    result->legs = room;
    if (next.piece.start < next.piece.end) /* it may be lost in the rounding of s */
      room[result->count++] = next;
  }
}

static void reverse(leg *first, leg *last) {
  for (; first < last; first++, last--) {
    const leg swap = *first;
    *first = *last;
    *last = swap;
  }
}

path path_follow(pool *memory, const program *guard, cx start, box window, long *budget) {
  pool scratch = {0};
  const follower self = {guard, enclosures_for(&scratch, guard)};
  path result = {guard->code[guard->outputs[0]].hash};
  if (self.found)
    march(memory, &self, start, 1, window, budget, &result);
  const int ahead = result.count;
  if (self.found)
    march(memory, &self, start, -1, window, budget, &result);
  if (result.count > ahead) {
    reverse(result.legs, result.legs + result.count - 1);
    reverse(result.legs + result.count - ahead, result.legs + result.count - 1);
  }
  memory->failed |= scratch.failed;
  pool_free(&scratch);
  return result;
}

cx path_hardest_point(const path *self, cx otherwise) {
  double least = INFINITY;
  for (const leg *own = self->legs; own && own < self->legs + self->count; own++)
    if (own->piece.end - own->piece.start < least)
      least = own->piece.end - own->piece.start, otherwise = own->piece.series[0];
  return otherwise;
}

/* A closed path repeats. */
cx path_at(const path *self, double s) {
  const double end = self->legs[self->count - 1].piece.end;
  s = self->closed && s > end ? s - end : s;
  int low = 0, high = self->count - 1;
  while (low < high) {
    const int middle = (low + high + 1) / 2;
    if (self->legs[middle].piece.start <= s)
      low = middle;
    else
      high = middle - 1;
  }
  const leg *own = self->legs + low;
  return leg_at(own, clamp(s, own->piece.start, own->piece.end), NULL);
}

bool path_passes(path *self, cx x, double within) {
  for (int i = 0; i < self->count; i++) {
    const int index = (self->recent + (i % 2 ? self->count - 1 - i / 2 : i / 2)) % self->count;
    const leg *own = self->legs + index;
    const double reach = own->piece.end - own->piece.start + within;
    if (norm2(own->piece.series[0] - x) <= reach * reach &&
        cabs(leg_at(own, nearest(own, x), NULL) - x) <= within + STALL * own->noise) {
      self->recent = index;
      return true;
    }
  }
  return false;
}
