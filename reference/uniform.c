#include "reference/uniform.h"

#include <math.h>
#include <stddef.h>

bool ref_uniform_create(double k, const ref_material *material, ref_uniform *self) {
  *self = (ref_uniform){.material = *material};
  if (material->boundary != REF_PENETRABLE)
    return true;
  self->k = k * csqrt(material->n);
  if (cimag(self->k) < 0)
    self->k = -self->k;
  return isnormal(cabs(self->k)) && isnormal(cabs(material->density));
}

ref_material ref_material_of(const ref_problem *problem) {
  return (ref_material){.boundary = problem->boundary,
                        .impedance = problem->impedance,
                        .n = problem->n,
                        .density = 1};
}

double complex ref_incident(const ref_problem *wave, double complex k, double complex x,
                            double complex along, double complex *slope) {
  double complex value, derivative, direction;
  if (wave->from_point) {
    double complex H[2];
    double r = cabs(x - wave->source);
    ref_hankel_pair(k * r, H);
    direction = (x - wave->source) / r;
    value = 0.25 * I * H[0];
    derivative = -0.25 * I * k * H[1];
  } else {
    direction = cexp(I * wave->angle);
    value = cexp(I * k * creal(x * conj(direction)));
    derivative = I * k * value;
  }
  if (slope)
    *slope = derivative * creal(along * conj(direction));
  return value;
}

double complex ref_direct_field(const ref_problem *wave, const ref_uniform *medium, bool has_source,
                                double complex x) {
  if (!has_source)
    return -ref_incident(wave, wave->k, x, 0, NULL);
  if (medium->k == wave->k)
    return 0;
  if (x == wave->source) /* the two logarithms cancel */
    return -clog(medium->k / wave->k) / (2 * M_PI);
  return ref_incident(wave, medium->k, x, 0, NULL) - ref_incident(wave, wave->k, x, 0, NULL);
}

double complex ref_source_far(double k, double complex y, double theta) {
  return cexp(I * (M_PI / 4 - k * creal(y * cexp(-I * theta)))) / sqrt(8 * M_PI * k);
}
