#include "solver/geometry/arc_degree.h"

#include "numerics/base/basis.h"

enum { TERMS = CURVE_TERMS };

/* The Chebyshev interpolant of the arc less its start. Nodes come in pairs, x and -x, whose sum
 * gives the even terms and whose difference the odd ones. */
static void interpolate(const arc *self, cx start, cx *series) {
  CLEAR(series, TERMS);
  for (int i = 0; 2 * i < TERMS; i++) {
    const double x = cos(M_PI * (i + 0.5) / TERMS);
    const cx right = arc_at(self, (1 + x) / 2, NULL) - start,
             left = 2 * i + 1 < TERMS ? arc_at(self, (1 - x) / 2, NULL) - start : 0;
    const cx values[] = {(right + left) * (2.0 / TERMS), (right - left) * (2.0 / TERMS)};
    double before = x, T = 1;
    for (int j = 0; j < TERMS; j++) {
      const double next = 2 * x * T - before;
      series[j] += T * values[j % 2];
      before = T, T = next;
    }
  }
  series[0] /= 2;
}

/* The highest degree whose partial sum misses the curve at t, plus one. tails[j] bounds the terms
 * from j on. */
static int degree_at(const arc *self, const cx *series, const double *tails, cx start, double t,
                     double tolerance) {
  const double x = 2 * (t - self->from) / (self->to - self->from) - 1;
  cx rest = curve_at(self->curve, t, NULL) - start;
  double before = x, T = 1;
  int degree = 0;
  for (int j = 0; j < TERMS; j++) {
    const double next = 2 * x * T - before;
    rest -= series[j] * T;
    degree = norm2(rest) <= tolerance * tolerance ? degree : j + 1;
    before = T, T = next;
    if (fabs(creal(rest)) + fabs(cimag(rest)) + tails[j + 1] <= tolerance)
      break;
  }
  return degree < TERMS ? degree : MAX_DEGREE + 1;
}

/* On a circle, term j is 2 J_j(half) of the radius, and J_j(half) <= (half / 2)^j / j!. The terms
 * beyond it add no more than a geometric series. */
static int degree_on_circle(double half, double tolerance) {
  double term = 2;
  for (int j = 1; j < TERMS; j++) {
    term *= half / (2 * j);
    if (term <= tolerance * (1 - half / (2 * j + 2)))
      return j - 1;
  }
  return MAX_DEGREE + 1;
}

int arc_degree(const arc *self, double tolerance) {
  if (arc_is_straight(self))
    return 1;
  const cx start = arc_at(self, 0, NULL);
  const double low = fmin(self->from, self->to), high = fmax(self->from, self->to);
  tolerance = fmax(tolerance, 1e-14 * length_of(start) + 4 * self->curve->noise);
  if (curve_is_round(self->curve))
    return degree_on_circle((high - low) / 2, tolerance / creal(self->curve->half_axes));
  cx series[TERMS];
  double tails[TERMS + 1] = {0};
  interpolate(self, start, series);
  for (int j = TERMS - 1; j >= 0; j--)
    tails[j] = tails[j + 1] + length_of(series[j]);
  int degree = degree_at(self, series, tails, start, high, tolerance), terms;
  for (double from = low, to; from < high && degree <= MAX_DEGREE; from = to) {
    to = fmin(high, curve_next_knot(self->curve, from + 1e-12, &terms));
    const int points = imax(terms, (int)ceil(TERMS * (to - from) / (high - low)));
    for (int i = 0; i < points; i++)
      degree = imax(degree, degree_at(self, series, tails, start, from + (to - from) * i / points,
                                      tolerance));
  }
  return degree;
}

double arc_halfway(const arc *self) {
  const double width = self->to - self->from, farthest = 0.3;
  double best = farthest;
  int terms;
  for (double t = self->from + (0.5 - farthest) * width;;) {
    t = curve_next_knot(self->curve, t + 1e-12, &terms);
    const double offset = (t - self->from) / width - 0.5;
    if (!(offset < fabs(best)))
      return best == farthest ? 0.5 : 0.5 + best;
    best = offset;
  }
}
