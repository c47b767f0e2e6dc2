/* The argument principle counts the roots. The rectangle is cut until Newton's method finds the one
 * root of each part. */
#include "reference/roots.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

/* Lengths under this, over |z|, are lost in the function's round-off. */
static const double FINEST = 1e-13;

/* The change of arg f from a to b. A step counts once log f changes little over both its halves: a
 * pair of roots could hide a whole turn from one, but would show in the other's modulus. */
static double turning(const ref_analytic *f, double complex a, double complex b,
                      long double complex at_a, long double complex at_b) {
  const double little = 0.7; /* well under pi, and under the log 9 of such a pair */
  const double complex middle = (a + b) / 2;
  const long double complex value = f->at(middle, f->context);
  const double complex first = clog((double complex)(value / at_a));
  const double complex second = clog((double complex)(at_b / value));
  const double length = cabs(b - a) / cabs(middle);
  if (!isfinite(cabsl(value)) || !(length > FINEST))
    return NAN;
  if (length * f->rate < M_PI && cabs(first) < little && cabs(second) < little)
    return cimag(first + second);
  const double half = turning(f, a, middle, at_a, value);
  return isnan(half) ? NAN : half + turning(f, middle, b, value, at_b);
}

/* Negative if it cannot be told. */
static int count_roots(const ref_analytic *f, double complex low, double complex high) {
  const double complex corners[] = {low, creal(high) + I * cimag(low), high,
                                    creal(low) + I * cimag(high)};
  long double complex values[4];
  for (int i = 0; i < 4; i++)
    values[i] = f->at(corners[i], f->context);
  double angle = 0;
  for (int i = 0; i < 4; i++)
    angle += turning(f, corners[i], corners[(i + 1) % 4], values[i], values[(i + 1) % 4]);
  return isfinite(angle) ? (int)lround(angle / (2 * M_PI)) : -1;
}

static double complex newton_step(const ref_analytic *f, double complex z) {
  const double h = 1e-7 * cabs(z); /* the slope's error only slows the convergence */
  const long double complex rise = f->at(z + h, f->context) - f->at(z - h, f->context);
  return (double complex)(2 * h * f->at(z, f->context) / rise);
}

/* From the centre. False if it leaves the rectangle, or does not settle. */
static bool polish(const ref_analytic *f, double complex low, double complex high, ref_root *root) {
  enum { MOST_STEPS = 30 };
  const double settled = 1e-11; /* the step after one so short is round-off */
  double complex z = (low + high) / 2;
  for (int i = 0; i < MOST_STEPS; i++) {
    const double complex step = newton_step(f, z);
    z -= step;
    if (!(creal(z) > creal(low) && creal(z) < creal(high) && cimag(z) > cimag(low) &&
          cimag(z) < cimag(high)))
      return false;
    if (cabs(step) < settled * cabs(z)) {
      *root = (ref_root){z, cabs(newton_step(f, z) / z) + DBL_EPSILON};
      return true;
    }
  }
  return false;
}

int ref_roots(const ref_analytic *f, double complex low, double complex high, ref_root *roots,
              int room) {
  const double fraction = M_SQRT2 - 1; /* so that no cut follows a line of symmetry */
  const int count = count_roots(f, low, high);
  if (count < 0 || count > room)
    return -1;
  if (count == 0 || (count == 1 && polish(f, low, high, roots)))
    return count;
  const double complex span = high - low;
  const double complex along = creal(span) > cimag(span) ? creal(span) : I * cimag(span);
  const int first = ref_roots(f, low, high - (1 - fraction) * along, roots, count);
  if (first < 0)
    return -1;
  const int second = ref_roots(f, low + fraction * along, high, roots + first, count - first);
  return first + second == count ? count : -1;
}
