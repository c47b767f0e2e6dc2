#include "reference/reference.h"

#include <math.h>

static double complex axial(double k, int l) {
  return k >= l ? sqrt((k - l) * (k + l)) : I * sqrt((l - k) * (l + k));
}

double complex ref_guide_mode(double k, int l, double x) {
  return cexp(I * axial(k, l) * x);
}

/* (1 - exp(-2ikx)) / (1 - exp(-2ik end)), rearranged so that nothing overflows. */
double complex ref_guide_reflection(double k, int l, double complex end, double x) {
  double complex kl = axial(k, l);
  bool unbounded = isinf(cimag(end));
  if (k == l)
    return unbounded ? 0 : x / end;
  if (unbounded)
    return l < k ? 0 : NAN;
  return cexp(2 * I * kl * (end - x)) * (1 - cexp(2 * I * kl * x)) / (1 - cexp(2 * I * kl * end));
}

void ref_guide_bounds(double k, int l, double complex end, double x, double bounds[2]) {
  double size = cabs(axial(k, l)), depth = l < k ? cimag(end) : creal(end);
  if (k == l) {
    bounds[0] = bounds[1] = cabs(ref_guide_reflection(k, l, end, x));
    return;
  }
  double damping = exp(-2 * size * depth);
  double top = l < k ? 2 * fabs(sin(size * x)) * damping
                     : exp(-2 * size * (depth - x)) * -expm1(-2 * size * x);
  bounds[0] = top / (1 + damping);
  bounds[1] = top / (1 - damping);
}
