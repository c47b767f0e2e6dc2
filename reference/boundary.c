/* Nodes on a boundary, and trigonometric interpolation between grids. */
#include "reference/nystrom.h"

#include <gsl/gsl_fft_complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FINEST = 1 << 15 }; /* nodes; nearer points are better served by graded panels */

/* The discrete Fourier transforms, unscaled, of `rows` rows that begin `spacing` apart. */
static bool transform(double complex *values, int count, int rows, long spacing,
                      gsl_fft_direction direction) {
  gsl_fft_complex_wavetable *table = gsl_fft_complex_wavetable_alloc((size_t)count);
  gsl_fft_complex_workspace *work = gsl_fft_complex_workspace_alloc((size_t)count);
  bool good = table && work;
  for (int row = 0; good && row < rows; row++)
    good = !gsl_fft_complex_transform((double *)(values + row * spacing), 1, (size_t)count, table,
                                      work, direction);
  gsl_fft_complex_wavetable_free(table);
  gsl_fft_complex_workspace_free(work);
  return good;
}

/* The curve's Fourier series, cut where it reaches round-off, and turned counter-clockwise. */
static bool find_harmonics(ref_wall *self) {
  enum { SAMPLES = 1024, TAIL = 7 * SAMPLES / 16 };
  const double noise = 3e-16, unresolved = 1e-13; /* of a coefficient, over the reach */
  double complex series[SAMPLES];
  for (int j = 0; j < SAMPLES; j++) {
    series[j] = self->curve.at(2 * M_PI * j / SAMPLES, self->curve.context) / SAMPLES;
    self->reach = fmax(self->reach, SAMPLES * cabs(series[j]));
  }
  self->harmonics = malloc(SAMPLES * sizeof *self->harmonics);
  if (!self->harmonics || !transform(series, SAMPLES, 1, 0, gsl_fft_forward))
    return false;
  self->center = series[0];
  double area = 0;
  for (int m = 1 - SAMPLES / 2; m < SAMPLES / 2; m++) {
    double complex c = series[(m + SAMPLES) % SAMPLES];
    if (abs(m) > TAIL && !(cabs(c) < unresolved * self->reach))
      return false;
    if (m && cabs(c) > noise * self->reach)
      self->harmonics[self->harmonic_count++] = (ref_harmonic){m, c};
    area += M_PI * m * ref_square(c);
  }
  for (int i = 0; area < 0 && i < self->harmonic_count; i++)
    self->harmonics[i].m *= -1;
  return self->harmonic_count > 0;
}

static bool smooth_nodes(const ref_wall *wall, ref_grid *self) {
  long n = self->count;
  double complex *root = malloc((size_t)n * sizeof *root);
  if (!root)
    return false;
  for (long j = 0; j < n; j++) {
    root[j] = cexp(2 * M_PI * I * (double)(2 * j < n ? j : j - n) / (double)n);
    self->nodes[j].anchor = wall->center;
  }
  for (const ref_harmonic *h = wall->harmonics; h < wall->harmonics + wall->harmonic_count; h++)
    for (long j = 0, stride = h->m % n + n; j < n; j++) {
      double complex term = h->coefficient * root[stride * j % n];
      self->nodes[j].offset += term;
      self->nodes[j].tangent += I * (double)h->m * term;
      self->nodes[j].bend -= (double)h->m * h->m * term;
    }
  free(root);
  return true;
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

static bool create_grid(const ref_wall *wall, int count, ref_grid *self) {
  *self = (ref_grid){.count = count, .nodes = calloc((size_t)count, sizeof *self->nodes)};
  if (self->nodes && !wall->harmonic_count) {
    polygon_nodes(&wall->curve, self);
  } else if (!self->nodes || !smooth_nodes(wall, self)) {
    free(self->nodes);
    *self = (ref_grid){0};
  }
  return self->nodes;
}

bool ref_wall_create(const ref_curve *curve, int count, ref_wall *self) {
  *self = (ref_wall){.curve = *curve};
  if (curve->at && !find_harmonics(self))
    return false;
  return create_grid(self, count, self->grids);
}

void ref_wall_free(ref_wall *self) {
  for (int i = 0; i < REF_LEVELS; i++) {
    free(self->grids[i].nodes);
    free(self->grids[i].dipole);
  }
  free(self->harmonics);
  free(self->spectrum);
}

ref_node ref_wall_node(const ref_wall *self, double t, double s) {
  ref_node node = {.anchor = self->center};
  for (const ref_harmonic *h = self->harmonics; h < self->harmonics + self->harmonic_count; h++) {
    double complex term = h->coefficient * cexp(I * (h->m * t)), half = cexp(I * (h->m * s / 2));
    double complex change = 2 * I * cimag(half) * half * term; /* times exp(i m s) - 1 */
    node.anchor += term;
    node.offset += change;
    node.tangent += I * (double)h->m * (term + change);
    node.bend -= (double)h->m * h->m * (term + change);
  }
  return node;
}

/* The rule's error falls like exp(-nodes distance / speed). */
double ref_wall_need(const ref_wall *self, double complex x) {
  const double exponent = 40; /* round-off, with room for the kernels' derivatives */
  const ref_grid *grid = self->grids;
  double least = INFINITY, half_step = M_PI / grid->count;
  for (const ref_node *y = grid->nodes; y < grid->nodes + grid->count; y++) {
    double complex gap = x - y->anchor - y->offset;
    double square = ref_square(y->tangent);
    double direct = sqrt(ref_square(gap) / square) - half_step;
    least = fmin(least, fmax(direct, fabs(ref_outward(gap, y)) / square));
  }
  return exponent / least;
}

const ref_grid *ref_wall_refine(ref_wall *self, double count) {
  if (count <= self->grids->count)
    return self->grids;
  int size = 1 << (int)ceil(log2(1.5 * self->grids->count));
  for (int level = 1; self->harmonic_count && level < REF_LEVELS && size <= FINEST; level++) {
    ref_grid *grid = self->grids + level;
    if (size >= count)
      return grid->nodes || create_grid(self, size, grid) ? grid : NULL;
    size *= 2;
  }
  return NULL;
}

bool ref_wall_spectrum(ref_wall *self) {
  int n = self->grids->count;
  self->spectrum = malloc(2 * (size_t)n * sizeof *self->spectrum);
  if (!self->spectrum)
    return false;
  for (int j = 0; j < 2 * n; j++)
    self->spectrum[j] = self->grids->dipole[j] / n;
  return transform(self->spectrum, n, 2, n, gsl_fft_forward);
}

bool ref_restrict(double complex *weights, int rows, int fine, int count) {
  if (!transform(weights, fine, rows, fine, gsl_fft_backward))
    return false;
  for (double complex *row = weights; row < weights + rows * fine; row += fine)
    for (int j = 0; j < count; j++)
      row[j] = row[2 * j < count ? j : j - count + fine] / count;
  return transform(weights, count, rows, fine, gsl_fft_forward);
}

static bool interpolate(const ref_wall *wall, ref_grid *fine) {
  int n = wall->grids->count, size = fine->count;
  double complex *values = calloc(2 * (size_t)size, sizeof *values);
  for (int part = 0; values && part < 2; part++)
    for (int m = -n / 2; m <= n / 2; m++)
      values[part * size + (m + size) % size] = wall->spectrum[part * n + (m + n) % n];
  if (!values || !transform(values, size, 2, size, gsl_fft_backward)) {
    free(values);
    return false;
  }
  fine->dipole = values;
  fine->charge = values + size;
  return true;
}

bool ref_nystrom_approach(ref_nystrom *self, const ref_curve *curve) {
  ref_wall *wall = self->walls;
  while (wall->curve.at != curve->at || wall->curve.context != curve->context)
    if (++wall == self->walls + self->count)
      return false;
  for (ref_grid *fine = wall->grids + 1; wall->side_count; fine++) {
    if (!ref_wall_refine(wall, fine[-1].count + 1))
      break;
    if (!fine->dipole && !interpolate(wall, fine))
      return false;
  }
  return true;
}
