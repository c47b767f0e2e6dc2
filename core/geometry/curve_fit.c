/* Piecewise Chebyshev approximation of a user's curve. It supplies the derivative that a formula
 * lacks, and it finds the corners: bisection piles up where the curve is not smooth. */
#include "core/geometry/curve.h"

#include <stdlib.h>

enum { DEGREE = CURVE_TERMS - 1, MAX_PIECES = 4096, MAX_BREAKS = 256 };

/* The fit starts here, and from a corner it is cut about this far off the middle, so that no
 * bisection lands on another corner at a round fraction of pi. */
static const double START = 0.1234567;
/* Pieces narrower than the first mark a corner. Bisection stops at the second. */
static const double NARROW = 1e-4, NARROWEST = 1e-14;
/* Round-off: of a point, over its modulus; and of the parameter, whose effect is bounded by taking
 * a piece to be at least LEAST_WIDTH wide. Many roundings may add up, to SLOPPY times one. */
static const double ROUNDING = 6e-16, PARAMETER_ROUNDING = 1e-15, LEAST_WIDTH = 1e-8, SLOPPY = 100;
/* Gaps, over the curve's size, that still count as none: within it, and between its ends. */
static const double NO_JUMP = 1e-10, CLOSED = 1e-12;
enum { SETTLED_TERMS = 6 }; /* a series has converged if its last so many are round-off */

typedef struct {
  const pal_shape *shape;
  const curve_hints *hints;
  const char *subject;
  pal_error *error;
  double tolerance, size;
  int count, capacity;
  curve_piece *pieces;
  pool *memory;
} fitter;

static pal_status sample(const fitter *fit, double t, cx *point) {
  const pal_shape *shape = fit->shape;
  t = t > TWO_PI ? t - TWO_PI : t;
  if (shape->curve) {
    *point = from_point(shape->curve(t, shape->context));
    return is_finite(*point)
               ? PAL_OK
               : REFUSE(fit->error, fit->subject, "the curve is not finite at t = %g", t);
  }
  double radius = shape->radius(t, shape->context);
  *point = radius * cis(t);
  if (!isfinite(radius))
    return REFUSE(fit->error, fit->subject, "the radius is not finite at theta = %g", t);
  if (radius <= 0)
    return REFUSE(fit->error, fit->subject,
                  "the radius is not positive at every angle: it is %g at theta = %g", radius, t);
  return PAL_OK;
}

static pal_status append(fitter *fit, const curve_piece *piece) {
  if (fit->count == MAX_PIECES)
    return REFUSE(fit->error, fit->subject, "the curve is too rough to follow near parameter %g",
                  fmod(piece->start, TWO_PI));
  fit->pieces = pool_grow(fit->memory, fit->pieces, fit->count, &fit->capacity, sizeof *piece);
  if (!fit->pieces)
    return NO_MEMORY(fit->error);
  fit->pieces[fit->count++] = *piece;
  return PAL_OK;
}

double curve_piece_node(const curve_piece *self, int index) {
  return self->start + (self->end - self->start) * (1 + cos(M_PI * index / DEGREE)) / 2;
}

void curve_piece_fit(curve_piece *self, const cx values[CURVE_TERMS]) {
  double cosine[2 * DEGREE];
  for (int i = 0; i < 2 * DEGREE; i++)
    cosine[i] = cos(M_PI * i / DEGREE);
  self->terms = CURVE_TERMS;
  for (int j = 0; j <= DEGREE; j++) {
    self->series[j] = 0;
    for (int i = 1; i <= DEGREE; i++)
      self->series[j] +=
          (values[i] - values[0]) * cosine[i * j % (2 * DEGREE)] / (i < DEGREE ? 1 : 2);
    self->series[j] *= (j % DEGREE ? 2.0 : 1.0) / DEGREE;
  }
  self->series[0] += values[0];
}

/* Whether the piece misses the curve at a witness. One without a value counts as missed, so that
 * bisection comes upon it. */
static bool misses_witness(const fitter *fit, const curve_piece *piece, double tolerance) {
  for (int i = 0; i < 2 * fit->hints->witness_count; i++) {
    const double t = fit->hints->witnesses[i / 2] + i % 2 * TWO_PI;
    cx point, tangent;
    if (t > piece->start && t < piece->end &&
        (sample(fit, t, &point) || cabs(point - curve_piece_at(piece, t, &tangent)) > tolerance))
      return true;
  }
  return false;
}

static pal_status bisect(fitter *fit, double start, double end, bool corner) {
  cx value[CURVE_TERMS];
  curve_piece piece = {start, end, corner};
  for (int i = 0; i <= DEGREE; i++)
    if (sample(fit, curve_piece_node(&piece, i), value + i))
      return PAL_BAD_INPUT;
  curve_piece_fit(&piece, value);
  /* The parameter itself is rounded, which shows where the curve moves fast. */
  double speed = cabs(piece.series[1]) / fmax(end - start, LEAST_WIDTH);
  double tolerance = fit->tolerance + PARAMETER_ROUNDING * speed;
  while (piece.terms > 2 && cabs(piece.series[piece.terms - 1]) <= tolerance)
    piece.terms--;
  if (piece.terms <= CURVE_TERMS - SETTLED_TERMS) {
    piece.terms += piece.terms > 2 ? 2 : 0;
    if (!misses_witness(fit, &piece, SLOPPY * tolerance))
      return append(fit, &piece);
  }
  if (end - start > NARROWEST) {
    const double middle = start + (end - start) * (corner ? 0.5 - START / 4 : 0.5);
    pal_status status = bisect(fit, start, middle, corner);
    return status ? status : bisect(fit, middle, end, false);
  }
  if (cabs(value[0] - value[DEGREE]) > NO_JUMP * fit->size + SLOPPY * fit->tolerance)
    return REFUSE(fit->error, fit->subject, "the curve jumps, or moves infinitely fast, at %g",
                  fmod(start, TWO_PI));
  piece.terms = 2;
  return append(fit, &piece);
}

static double width(const curve_piece *piece) {
  return piece->end - piece->start;
}

static int by_value(const void *first, const void *second) {
  const double *a = first, *b = second;
  return (*a > *b) - (*a < *b);
}

/* Adds a break in the narrowest piece of each run of narrow ones that has no corner yet. A break
 * that is within its piece's width of a multiple of pi/360 is put there, since formulas have their
 * corners at such angles. */
static int add_breaks(const fitter *fit, double *breaks, int count) {
  for (int i = 0; i < fit->count && count <= MAX_BREAKS; i++) {
    const curve_piece *narrowest = NULL;
    bool has_corner = false;
    for (; i < fit->count && width(fit->pieces + i) < NARROW; i++) {
      has_corner |= fit->pieces[i].corner || fit->pieces[(i + 1) % fit->count].corner;
      if (!narrowest || width(fit->pieces + i) < width(narrowest))
        narrowest = fit->pieces + i;
    }
    if (!narrowest || has_corner)
      continue;
    double t = (narrowest->start + narrowest->end) / 2, tidy = M_PI * round(t * 360 / M_PI) / 360;
    t = fabs(t - tidy) < 2 * width(narrowest) ? tidy : t;
    breaks[count++] = fit->hints->corner_count ? fmod(t, TWO_PI) : t;
  }
  qsort(breaks, (size_t)count, sizeof *breaks, by_value);
  return count;
}

/* From break to break; or without any, in eighths. */
static pal_status fit_all(fitter *fit, const double *breaks, int count, double tolerance) {
  pal_status status = PAL_OK;
  if (count > MAX_BREAKS)
    return REFUSE(fit->error, fit->subject,
                  "the curve has more than %d corners: give it as a polygon", MAX_BREAKS);
  fit->count = 0;
  fit->tolerance = count ? 8 * tolerance : tolerance; /* a corner is placed only so well */
  for (int i = 0; i < 8 && !count && !status; i++)
    status = bisect(fit, START + TWO_PI * i / 8, START + TWO_PI * (i + 1) / 8, false);
  for (int i = 0; i < count && !status; i++)
    status = bisect(fit, breaks[i], i + 1 < count ? breaks[i + 1] : breaks[0] + TWO_PI, true);
  return status;
}

pal_status curve_fit(pool *memory, const pal_shape *shape, const curve_hints *hints,
                     const char *subject, curve *self, pal_error *error) {
  fitter fit = {shape, hints, subject, error, .memory = memory};
  enum { SURVEY = 720 };
  cx first = 0, point = 0;
  double magnitude = 0;
  for (int i = 0; i <= SURVEY; i++) {
    if (sample(&fit, TWO_PI * i / SURVEY, &point))
      return PAL_BAD_INPUT;
    first = i ? first : point;
    fit.size = fmax(fit.size, cabs(point - first));
    magnitude = fmax(magnitude, cabs(point));
  }
  const double tolerance = fmax(ROUNDING * magnitude, hints->noise);
  if (!(fit.size > SLOPPY * SLOPPY * tolerance))
    return REFUSE(error, subject, "the curve is a single point");
  if (cabs(point - first) > CLOSED * fit.size + SLOPPY * tolerance)
    return REFUSE(error, subject, "the curve does not close: its ends, at 0 and 2 pi, are %g apart",
                  cabs(point - first));

  double breaks[MAX_BREAKS + 1];
  const int known = hints->corner_count;
  pal_status status = fit_all(&fit, hints->corners, known, tolerance);
  for (int i = 0; i < known && !status; i++)
    breaks[i] = hints->corners[i];
  const int count = status ? known : add_breaks(&fit, breaks, known);
  if (count > known)
    status = fit_all(&fit, breaks, count, tolerance);
  self->noise = 2 * fit.tolerance;
  self->count = fit.count;
  self->pieces = fit.pieces;
  return status;
}
