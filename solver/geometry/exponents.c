/* The exponents of a corner. In each sector f'' + lambda^2 f = 0, and f and f' / density are
 * continuous. A *fan* of sectors runs from one solid to the next, or all the way round. */
#include "solver/geometry/corner.h"

/* Terms smoother than this are no harder to resolve than the field's regular part. */
static const double HIGHEST = 2.1;
/* The strength of what the exponents miss: the logarithms that curvature, an impedance or a jump in
 * n bring. It is the least strength of a bent corner; a straight one has it for each radian of
 * turn. */
static const double LOGARITHMS = 0.3;

typedef struct {
  const sector *sectors;
  int count;
  double opening;
} fan;

static bool is_closed(const fan *self) {
  return !self->sectors->beyond[0];
}

/* Zero at an exponent. It is scaled to stay bounded for Im lambda >= 0, and not to vanish at 0. */
static cx mismatch(const fan *self, cx lambda) {
  cx M[2][2] = {{1, 0}, {0, 1}}; /* carries f and f' / (lambda density) */
  for (const sector *s = self->sectors; s < self->sectors + self->count; s++) {
    const cx square = cexp(2 * I * lambda * s->opening), cosine = (square + 1) / 2,
             sine = (square - 1) / (2 * I);
    for (int j = 0; j < 2; j++) {
      const cx value = M[0][j], flux = M[1][j];
      M[0][j] = cosine * value + s->density * sine * flux;
      M[1][j] = cosine * flux - sine / s->density * value;
    }
  }
  const cx unzero = (lambda + I) / lambda;
  if (is_closed(self))
    return (M[0][0] + M[1][1] - 2 * cexp(I * lambda * self->opening)) * unzero * unzero;
  const bool from_soft = self->sectors->soft[0], to_soft = self->sectors[self->count - 1].soft[1];
  return M[!to_soft][from_soft] * (from_soft == to_soft ? unzero : 1);
}

/* Keeps the lowest ones. */
static void record(corner *self, cx lambda) {
  int highest = 0;
  for (int i = 0; i < self->exponent_count; i++) {
    if (cabs(self->exponents[i] - lambda) < 1e-4 * cabs(lambda))
      return;
    highest = creal(self->exponents[i]) > creal(self->exponents[highest]) ? i : highest;
  }
  if (self->exponent_count < MAX_EXPONENTS && creal(lambda) <= HIGHEST)
    self->exponents[self->exponent_count++] = lambda;
  else if (self->exponent_count && creal(lambda) < creal(self->exponents[highest]))
    self->exponents[highest] = lambda;
}

/* Newton's method. The exponents come in pairs +-lambda. */
static void search_from(corner *self, const fan *part, cx lambda) {
  for (int step = 0; step < 40 && fabs(creal(lambda)) < 2 * HIGHEST && cabs(lambda) < 100; step++) {
    const cx value = mismatch(part, lambda), h = 1e-6 * lambda;
    const cx move = value * h / (mismatch(part, lambda + h) - value);
    lambda -= move * fmin(1, 0.5 * cabs(lambda) / cabs(move));
    lambda = cimag(lambda) < -0.1 ? -lambda : lambda;
    if (cabs(move) < 1e-6 * cabs(lambda)) {
      record(self, creal(lambda) < 0 ? -lambda : lambda);
      return;
    }
  }
}

static void find_in_fan(corner *self, const fan *part) {
  static const double real_starts[] = {0.003, 0.02, 0.08, 0.2, 0.4, 0.6, 0.8, 0.97, 1.03, 1.3, 1.7};
  static const double heights[] = {0.03, 0.1, 0.3, 0.7, 1.5, 3, 6, 12, 25};
  bool uniform = true, positive = true;
  for (int i = 1; i < part->count; i++) {
    const cx ratio = part->sectors[i].density / part->sectors->density;
    uniform &= part->sectors[i].density == part->sectors->density;
    positive &= creal(ratio) > fabs(cimag(ratio));
  }
  const bool mixed = part->sectors->soft[0] != part->sectors[part->count - 1].soft[1];
  for (int j = 1; uniform && j <= 2; j++)
    record(self, is_closed(part) ? j : (j - 0.5 * mixed) * M_PI / part->opening);
  for (int i = 0; !uniform && i < COUNT(real_starts); i++)
    search_from(self, part, real_starts[i] * CMPLX(1, 0.02));
  for (int i = 0; !positive && i < 3 * COUNT(heights); i++)
    search_from(self, part, CMPLX(0.01 + 0.45 * (i % 3), heights[i / 3]));
}

void corner_find_exponents(corner *self) {
  self->exponent_count = 0;
  for (int first = 0, end; first < self->count; first = end) {
    fan part = {self->sectors + first};
    for (end = first; end < self->count && (end == first || !self->sectors[end].beyond[0]); end++) {
      part.count++;
      part.opening += self->sectors[end].opening;
    }
    find_in_fan(self, &part);
  }
  self->strength = LOGARITHMS * (self->is_bent ? 1 : fmin(1, fabs(self->sectors->opening - M_PI)));
  if (self->sectors->beyond[0] != self->sectors[self->count - 1].beyond[1])
    self->strength = LOGARITHMS;
  for (int i = 0; i < self->exponent_count; i++) { /* whole exponents give polynomials */
    const cx lambda = self->exponents[i];
    const double fraction = cabs(lambda - fmax(1, round(creal(lambda))));
    self->strength = fmax(self->strength, fmin(1, M_PI * fraction / fmax(1, creal(lambda))));
  }
}
