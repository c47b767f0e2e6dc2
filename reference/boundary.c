/* Nodes on a boundary, and trigonometric interpolation between grids. */
#include "reference/nystrom.h"

#include <gsl/gsl_fft_complex.h>
#include <math.h>
#include <stdlib.h>

/* Derivatives come from the curve's Fourier series, cut where it reaches round-off. */
static void smooth_nodes(const ref_curve *curve, ref_grid *self) {
  enum { SAMPLES = 1024 };
  double complex series[SAMPLES];
  double size = 0;
  for (int j = 0; j < SAMPLES; j++) {
    series[j] = curve->at(2 * M_PI * j / SAMPLES, curve->context) / SAMPLES;
    size = fmax(size, SAMPLES * cabs(series[j]));
  }
  gsl_fft_complex_radix2_forward((double *)series, 1, SAMPLES);
  for (int m = 1 - SAMPLES / 2; m < SAMPLES / 2; m++) {
    double complex c = series[(m + SAMPLES) % SAMPLES];
    for (int j = 0; cabs(c) > 3e-16 * size && j < self->count; j++) {
      double complex term =
          c * cexp(2 * M_PI * I * (double)((long)m * j % self->count) / self->count);
      self->nodes[j].offset += term;
      self->nodes[j].tangent += I * (double)m * term;
      self->nodes[j].bend -= (double)m * m * term;
    }
  }
}

/* Kress's substitution crowds the nodes towards each corner (Colton and Kress, section 3.5). */
static void polygon_nodes(const ref_curve *curve, ref_grid *self) {
  const double order = 8, cubic = 1 / order - 0.5;
  int sides = curve->vertex_count;
  for (int j = 0; j < self->count; j++) {
    double position = (j + 0.37) * sides / self->count, s = position - floor(position);
    double complex from = curve->vertices[(int)position],
                   to = curve->vertices[((int)position + 1) % sides];
    double y = 1 - 2 * fmin(s, 1 - s), v = cubic * y * y * y - y / order + 0.5;
    double ratio = pow(v / (1 - v), order), w = ratio / (1 + ratio);
    double slope = order * w * (1 - w) / (v * (1 - v)) * (2 / order - 6 * cubic * y * y);
    self->nodes[j] = (ref_node){s < 0.5 ? from : to, (s < 0.5 ? w : -w) * (to - from),
                                slope * (to - from) * sides / (2 * M_PI), 0};
  }
}

bool ref_grid_create(const ref_curve *curve, int count, ref_grid *self) {
  *self = (ref_grid){count, calloc((size_t)count, sizeof *self->nodes),
                     calloc(2 * (size_t)count, sizeof *self->dipole)};
  if (!self->nodes || !self->dipole)
    return false;
  self->charge = self->dipole + count;
  (curve->at ? smooth_nodes : polygon_nodes)(curve, self);
  return true;
}

bool ref_nystrom_approach(ref_nystrom *self, const ref_curve *curve) {
  ref_grid *grids = self->grids;
  int n = grids->count, size = 1 << (int)ceil(log2(1.5 * n));
  double complex *series = calloc(3 * (size_t)n, sizeof *series);
  if (!series)
    return false;
  double complex *root = series + 2 * n;
  for (int j = 0; j < n; j++)
    root[j] = cexp(-2 * M_PI * I * j / n) / n;
  for (long m = 0; m < 2 * n; m++) /* the dipole's series, then the charge's */
    for (long j = 0; j < n; j++)
      series[m] += grids->dipole[m / n * n + j] * root[m * j % n];
  bool good = true;
  for (ref_grid *fine = grids + 1;
       good && curve->at && fine < grids + REF_LEVELS && size <= 1 << 15; fine++, size *= 2) {
    good = ref_grid_create(curve, size, fine);
    for (int part = 0; good && part < 2; part++) {
      double complex *values = fine->dipole + part * size;
      for (int m = -n / 2; m <= n / 2; m++)
        values[(m + size) % size] = series[part * n + (m + n) % n];
      gsl_fft_complex_radix2_backward((double *)values, 1, (size_t)size);
    }
  }
  free(series);
  return good;
}
