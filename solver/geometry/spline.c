/* A quintic spline through the points, pulled taut wherever it overshoots them.
 *
 * The parameter is arc length, taken from a first fit in chord length. Chord length alone is rough
 * where the spacing is, which lowers the order from 6 to 4.
 *
 * No one spline suits all data. On a long side between short ones, as in a rounded rectangle or a
 * traced outline of pixels, the quintic swings out by a large part of the side's length. A cubic in
 * the centripetal parameter behaves there, but is of order 2 on a smooth curve that is sampled
 * unevenly. So the quintic stays, except on spans where it bends more than their points suggest. */
#include "solver/geometry/spline.h"

#include <float.h>
#include <lapacke.h>

enum { DEGREE = 5, BAND_ROWS = 3 * DEGREE + 1 };

/* A closed spline is the middle of an open one that goes on for this many points both ways. The
 * effect of an end falls by 0.43 a point, so none is left. */
enum { OVERLAP = 64 };

/* How many times more than its points suggest a span may swerve. Dense samples of a smooth curve
 * give about 1, and 1.13 across an inflection. At 2, the side of a rounded rectangle can stray
 * twice as far. */
static const double MOST_SWERVE = 1.5;

/* Of the perimeter. The parameter could hardly tell the ends of a shorter chord apart. */
static const double SHORTEST_CHORD = 1e-10;

/* So that rounding does not decide about a turn of just the stated angle, as between pixels. */
static const double TURN_TOLERANCE = 1e-9;

/* From one point to the next. */
typedef struct {
  cx start, chord;
  bool corner;      /* at the start */
  double curvature; /* of the circle through the start and its neighbours; 0 at a corner */
  double length;    /* in the spline's parameter */
  cx velocity[2], acceleration[2]; /* at the start and the end */
  bool taut;                       /* the spline overshoots here, and is not used */
} span;

typedef struct {
  int count;
  span *spans;
  double noise; /* the rounding of the points */
  /* Work space for one run of points. */
  double *sites, *knots;
  cx *band, *coefficients;
  int *pivots;
} outline;

static span *span_at(const outline *self, int i) {
  return self->spans + (i % self->count + self->count) % self->count;
}

static cx direction(cx a) {
  return a / cabs(a);
}

/* The B-splines numbered cell - degree to cell, at t from knots[cell] to knots[cell + 1], by the
 * recurrence of Cox and de Boor. */
static void b_splines(const double *knots, int degree, int cell, double t, double *value) {
  value[0] = 1;
  for (int d = 1; d <= degree; d++) {
    value[d] = 0;
    for (int j = d - 1; j >= 0; j--) {
      double low = knots[cell + j + 1 - d], high = knots[cell + j + 1];
      double multiplier = value[j] / (high - low);
      value[j + 1] += (t - low) * multiplier;
      value[j] = (high - t) * multiplier;
    }
  }
}

/* Every site is a knot, but for the two next to each end ("not a knot"). */
static int cell_of_site(int site, int sites, int degree) {
  return imax(degree, imin(site + DEGREE / 2 + 1, sites - 1));
}

/* The B-spline coefficients of the open spline through n points from `first` on, less that one. */
static bool interpolate(outline *self, int first, int n, int degree) {
  self->sites[0] = 0;
  for (int i = 1; i < n; i++)
    self->sites[i] = self->sites[i - 1] + span_at(self, first + i - 1)->length;
  for (int i = 0; i <= degree; i++) {
    self->knots[i] = 0;
    self->knots[n + i] = self->sites[n - 1];
  }
  for (int i = degree + 1; i < n; i++)
    self->knots[i] = self->sites[i - DEGREE / 2 - 1];

  CLEAR(self->band, (long)BAND_ROWS * n);
  for (int i = 0; i < n; i++) {
    int cell = cell_of_site(i, n, degree);
    double value[DEGREE + 1];
    b_splines(self->knots, degree, cell, self->sites[i], value);
    for (int j = 0, column = cell - degree; j <= degree; j++, column++)
      self->band[(long)BAND_ROWS * column + (2 * DEGREE + i - column)] = value[j];
    self->coefficients[i] = span_at(self, first + i)->start - span_at(self, first)->start;
  }
  return !LAPACKE_zgbsv_work(LAPACK_COL_MAJOR, n, DEGREE, DEGREE, 1, self->band, BAND_ROWS,
                             self->pivots, self->coefficients, n);
}

/* The spline's derivative of this order at a site. */
static cx derivative(const outline *self, int n, int degree, int site, int order) {
  int cell = cell_of_site(site, n, degree);
  cx c[DEGREE + 1], sum = 0;
  COPY(c, self->coefficients + cell - degree, degree + 1);
  for (; order > 0; order--, degree--)
    for (int j = 0; j < degree; j++) {
      const double *high = self->knots + cell + j + 1;
      c[j] = degree * (c[j + 1] - c[j]) / (*high - high[-degree]);
    }
  double value[DEGREE + 1];
  b_splines(self->knots, degree, cell, self->sites[site], value);
  for (int j = 0; j <= degree; j++)
    sum += value[j] * c[j];
  return sum;
}

/* Fits `count` spans from `first` on, with the help of `overlap` more on each side. */
static bool fit_run(outline *self, int first, int count, int overlap) {
  int n = count + 2 * overlap + 1, degree = imin(DEGREE, n - 1);
  if (!interpolate(self, first - overlap, n, degree))
    return false;
  for (int i = 0; i < count; i++) {
    span *s = span_at(self, first + i);
    for (int end = 0; end < 2; end++) {
      s->velocity[end] = derivative(self, n, degree, overlap + i + end, 1);
      s->acceleration[end] = degree > 1 ? derivative(self, n, degree, overlap + i + end, 2) : 0;
    }
    s->taut = false;
  }
  return true;
}

static pal_status fit(outline *self, pal_error *error) {
  bool closed = true, solved = true;
  for (int first = 0; first < self->count && solved; first++) {
    if (!self->spans[first].corner)
      continue;
    closed = false;
    int count = 1;
    while (!span_at(self, first + count)->corner)
      count++;
    solved = fit_run(self, first, count, 0);
  }
  if (closed)
    solved = fit_run(self, 0, self->count, OVERLAP);
  return solved ? PAL_OK : FAIL(error, PAL_FAILED, "the spline's equations are singular");
}

/* The Chebyshev series of the quintic with the span's ends, velocities and accelerations; if the
 * span is taut, of the cubic with its ends and velocities. At 1, T_j' = j^2 and
 * T_j'' = j^2 (j^2 - 1) / 3. */
static void span_series(const span *s, cx *c) {
  double half = s->length / 2;
  cx even_slope = half * (s->velocity[1] - s->velocity[0]) / 2;
  cx odd_slope = half * (s->velocity[1] + s->velocity[0]) / 2 - s->chord / 2;
  cx even_bend = half * half * (s->acceleration[1] + s->acceleration[0]) / 2;
  cx odd_bend = half * half * (s->acceleration[1] - s->acceleration[0]) / 2;
  c[5] = s->taut ? 0 : (odd_bend - 3 * odd_slope) / 128;
  c[4] = s->taut ? 0 : (even_bend - even_slope) / 64;
  c[3] = odd_slope / 8 - 3 * c[5];
  c[2] = even_slope / 4 - 4 * c[4];
  c[1] = s->chord / 2 - c[3] - c[5];
  c[0] = s->start + s->chord / 2 - c[2] - c[4];
}

/* A bound on how far the velocity strays from the chord's, times half the length. */
static double swerve(const span *s) {
  cx c[DEGREE + 1];
  span_series(s, c);
  double sum = 0;
  for (int j = 2; j <= DEGREE; j++)
    sum += j * j * cabs(c[j]);
  return sum;
}

/* By Gauss's rule of three points, whose error is as small as the spline's. */
static double arc_length(const span *s) {
  cx c[DEGREE + 1];
  span_series(s, c);
  double length = 0;
  for (int i = -1; i <= 1; i++) {
    double angle = acos(i * sqrt(0.6));
    cx slope = 0;
    for (int j = 1; j <= DEGREE; j++)
      slope += c[j] * (j * sin(j * angle) / sin(angle));
    length += (i ? 5 : 8) * cabs(slope) / 9;
  }
  return length;
}

/* The curvature that the points suggest at one end of span i. A corner suggests none, and the other
 * end may be an inflection. So the point beyond stands in, discounted if its chord is short. */
static double suggested_curvature(const outline *self, int i, int end) {
  if (!span_at(self, i + end)->corner)
    return span_at(self, i + end)->curvature;
  if (span_at(self, i + 1 - end)->corner)
    return 0;
  int away = end ? -1 : 1;
  double multiplier = cabs(span_at(self, i + away)->chord) / cabs(span_at(self, i)->chord);
  return fmin(1, multiplier) * span_at(self, i + end + 2 * away)->curvature;
}

/* An arc of curvature k on a chord h swerves by k h^2 / 4. */
static bool overshoots(const outline *self, int i) {
  double curvature = fmax(suggested_curvature(self, i, 0), suggested_curvature(self, i, 1));
  return !(swerve(self->spans + i) < MOST_SWERVE * curvature * norm2(self->spans[i].chord) / 4);
}

/* A span that overshoots is pulled straight, and its neighbours leave along it. Two such spans
 * share a tangent, which is nearer to the longer. */
static void pull_taut(outline *self) {
  for (int i = 0; i < self->count; i++) {
    span *s = self->spans + i;
    s->taut = overshoots(self, i);
    if (s->taut) {
      s->length = cabs(s->chord);
      s->velocity[0] = s->velocity[1] = direction(s->chord);
    }
  }
  for (int i = 0; i < self->count; i++) {
    span *in = span_at(self, i - 1), *out = self->spans + i;
    if (out->corner || !(in->taut || out->taut))
      continue;
    cx along = (in->taut ? in->chord : 0) + (out->taut ? out->chord : 0);
    in->velocity[1] = out->velocity[0] = direction(along);
  }
}

static pal_status measure_chords(outline *self, const cx *points, pal_error *error) {
  double perimeter = 0;
  for (int i = 0; i < self->count; i++) {
    if (!is_finite(points[i]))
      return REFUSE(error, "", "point %d is not finite", i + 1);
    cx chord = points[(i + 1) % self->count] - points[i];
    self->spans[i] = (span){.start = points[i], .chord = chord, .length = cabs(chord)};
    self->noise = fmax(self->noise, 4 * DBL_EPSILON * cabs(points[i]));
    perimeter += cabs(chord);
  }
  if (!(perimeter > 1e-100 && perimeter < 1e100))
    return REFUSE(error, "", "the shape's size must lie between 1e-100 and 1e100");
  for (int i = 0; i < self->count; i++) {
    double x = creal(points[i]), y = cimag(points[i]);
    if (self->spans[i].length < SHORTEST_CHORD * perimeter)
      return REFUSE(error, "", "the edge at (%g, %g) is shorter than %g of the perimeter", x, y,
                    SHORTEST_CHORD);
    if (cabs(span_at(self, i - 1)->chord + self->spans[i].chord) <= self->noise)
      return REFUSE(error, "", "the outline doubles back at (%g, %g)", x, y);
  }
  return PAL_OK;
}

static void measure_turns(outline *self, double sharpest) {
  for (int i = 0; i < self->count; i++) {
    span *s = self->spans + i;
    cx in = span_at(self, i - 1)->chord, out = s->chord;
    s->corner = fabs(carg(out * conj(in))) > sharpest + TURN_TOLERANCE;
    double height = fabs(cross(in, out)) / cabs(in + out);
    if (!s->corner && height > self->noise)
      s->curvature = 2 * height / (cabs(in) * cabs(out));
  }
}

static void write_pieces(const outline *self, curve_piece *pieces) {
  double total = 0, run = 0;
  for (int i = 0; i < self->count; i++)
    total += self->spans[i].length;
  for (int i = 0; i < self->count; i++) {
    const span *s = self->spans + i;
    curve_piece *piece = pieces + i;
    piece->start = TWO_PI * (run / total);
    run += s->length;
    piece->end = TWO_PI * (run / total);
    piece->corner = s->corner;
    if (swerve(s) <= 4 * self->noise) {
      piece->terms = 2;
      piece->series[0] = s->start + s->chord / 2;
      piece->series[1] = s->chord / 2;
    } else {
      piece->terms = s->taut ? 4 : DEGREE + 1;
      span_series(s, piece->series);
    }
  }
}

pal_status spline_pieces(pool *memory, int count, const cx *points, double sharpest,
                         int *piece_count, curve_piece **pieces, pal_error *error) {
  if (count < 3)
    return REFUSE(error, "", "a smooth outline needs at least 3 points, not %d", count);
  if (!(sharpest >= 0))
    return REFUSE(error, "", "the sharpest turn to smooth must be an angle of 0 or more");
  pal_status status = PAL_OK;
  pool work = {0};
  long longest_run = count + 2L * OVERLAP + 1;
  outline self = {.count = count,
                  .spans = NEW(&work, span, count),
                  .sites = NEW(&work, double, longest_run),
                  .knots = NEW(&work, double, longest_run + DEGREE + 1),
                  .band = NEW(&work, cx, longest_run * BAND_ROWS),
                  .coefficients = NEW(&work, cx, longest_run),
                  .pivots = NEW(&work, int, longest_run)};
  CHECK_POOL(&work, error);
  TRY(measure_chords(&self, points, error));
  measure_turns(&self, sharpest);
  TRY(fit(&self, error));
  pull_taut(&self);
  for (int i = 0; i < count; i++)
    self.spans[i].length = arc_length(self.spans + i);
  TRY(fit(&self, error));
  pull_taut(&self);
  *pieces = NEW(memory, curve_piece, count);
  CHECK_POOL(memory, error);
  write_pieces(&self, *pieces);
  *piece_count = count;
done:
  pool_free(&work);
  return status;
}
