#include "reference/inlet.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <stdlib.h>

double complex ref_inlet_at(const ref_inlet_part *parts, int part_count, double y) {
  double complex sum = 0;
  for (const ref_inlet_part *part = parts; part < parts + part_count; part++) {
    const double t = part->kind == REF_SINE ? 0 : (y - part->middle) / part->width;
    if (part->kind == REF_SEGMENT)
      sum += fabs(t) <= 1 ? part->height + part->tilt * t : 0;
    else
      sum += part->height * (part->kind == REF_BELL ? exp(-t * t) : sin(part->mode * y));
  }
  return sum;
}

/* 2 / pi times the integral against sin(l y). Nothing cancels, however narrow the part. */
static double complex coefficient(const ref_inlet_part *part, int l) {
  const double span = l * part->width, phase = l * part->middle;
  if (part->kind == REF_SINE)
    return l == (int)part->mode ? part->height : 0;
  if (part->kind == REF_BELL)
    return M_2_SQRTPI * part->width * part->height * exp(-span * span / 4) * sin(phase);
  return 2 * M_2_PI * part->width *
         (part->height * sin(phase) * sin(span) / span +
          part->tilt * cos(phase) * gsl_sf_bessel_j1(span));
}

static int modes_at(double k, double folds, double x) {
  return x > 0 ? (int)hypot(k, folds / x) + 1 : 0;
}

bool ref_inlet_field(double k, const ref_inlet_part *parts, int part_count, double folds, int count,
                     const double complex *points, double complex *values) {
  int modes = 0;
  for (int i = 0; i < count; i++)
    modes = (int)fmax(modes, modes_at(k, folds, creal(points[i])));
  double complex *series = calloc((size_t)modes + 1, sizeof *series);
  if (!series)
    return false;
  for (int l = 1; l <= modes; l++)
    for (int j = 0; j < part_count; j++)
      series[l] += coefficient(parts + j, l);
  for (int i = 0; i < count; i++) {
    const double x = creal(points[i]), y = cimag(points[i]);
    values[i] = x > 0 ? 0 : ref_inlet_at(parts, part_count, y);
    for (int l = modes_at(k, folds, x); l > 0; l--)
      values[i] += series[l] * ref_guide_mode(k, l, x) * sin(l * y);
  }
  free(series);
  return true;
}
