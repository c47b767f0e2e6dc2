#include "numerics/base/wave.h"

/* The C library's Bessel functions: unlike GSL's they cannot call an error handler, and they leave
 * the reference solutions, which use GSL's, independent. */
static cx hankel0(double x) {
  return CMPLX(j0(x), y0(x));
}

static cx hankel1(double x) {
  return CMPLX(j1(x), y1(x));
}

wave wave_create(const pal_wave *given, double k, cx origin) {
  return wave_about(&(wave){given->kind, 1, cis(given->angle), from_point(given->source)}, k,
                    origin);
}

wave wave_about(const wave *self, double k, cx origin) {
  wave result = *self;
  result.source -= origin;
  result.image_source -= origin;
  if (self->kind == PAL_PLANE_WAVE)
    result.amplitude *= cis(k * dot(self->direction, origin));
  if (self->kind == PAL_PLANE_WAVE && self->image_amplitude != 0)
    result.image_amplitude *= cis(k * dot(conj(self->direction), origin));
  return result;
}

cx wave_at(const wave *self, double k, cx x, cx along, cx *slope) {
  cx value = 0, derivative = 0;
  for (int is_image = 0; is_image < 2 && self->kind != PAL_NO_WAVE; is_image++) {
    const cx amplitude = is_image ? self->image_amplitude : self->amplitude;
    if (amplitude == 0)
      continue;
    if (self->kind == PAL_PLANE_WAVE) {
      const cx direction = is_image ? conj(self->direction) : self->direction;
      const cx own = amplitude * cis(k * dot(direction, x));
      value += own;
      derivative += k * dot(direction, along) * CMPLX(-cimag(own), creal(own));
      continue;
    }
    const cx ray = x - (is_image ? self->image_source : self->source);
    const double r = cabs(ray);
    value += 0.25 * I * amplitude * hankel0(k * r);
    if (slope)
      derivative -= 0.25 * I * amplitude * k * dot(ray / r, along) * hankel1(k * r);
  }
  if (slope)
    *slope = derivative;
  return value;
}

/* Upward recurrence is stable, since Y_m dominates. */
static cx next_ratio(double x, int m, cx before) {
  return 2 * m / x - conj(before) / norm2(before);
}

cx hankel_ratios(double x, int count, cx *ratio) {
  cx first = hankel0(x);
  for (int m = 0; m < count; m++)
    ratio[m] = m ? next_ratio(x, m, ratio[m - 1]) : hankel1(x) / first;
  return first;
}

int modes_needed(double kR0, double kR1, double tolerance, int most) {
  bool far = isinf(kR1);
  cx inner, outer = 1, first = hankel_ratios(kR0, 1, &inner);
  double size = far ? 1 : cabs(hankel_ratios(kR1, 1, &outer) / first);
  int m = 1;
  for (; m < most; m++) {
    size *= sqrt(norm2(outer) / norm2(inner));
    if (m > kR0 && size < tolerance)
      break;
    inner = next_ratio(kR0, m, inner);
    outer = far ? 1 : next_ratio(kR1, m, outer);
  }
  return m;
}
