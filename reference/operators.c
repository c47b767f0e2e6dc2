/* Layer potentials on curves. On a wall itself they take Kress's quadrature for the logarithm
 * (Colton and Kress, "Inverse Acoustic and Electromagnetic Scattering Theory", section 3.5), and on
 * another wall the trapezoidal rule. A grid has an odd number of points, and so no ambiguous top
 * mode. */
#include "reference/nystrom.h"

#include <cblas.h>
#include <gsl/gsl_math.h>
#include <stdlib.h>

/* Of the node `from`, at the node `at`. */
static ref_influence kernel(double complex k, const ref_node *at, const ref_node *from) {
  double complex gap = ref_gap(at, from);
  double square = ref_square(gap), r = sqrt(square);
  double here = ref_outward(gap, at), there = ref_outward(gap, from);
  double complex H[2];
  ref_hankel_pair(k * r, H);
  double complex single = 0.25 * I * H[0], radial = 0.25 * I * k * H[1] / r;
  return (ref_influence){.dipole_value = radial * there,
                         .charge_value = single,
                         .dipole_flux = radial * creal(at->tangent * conj(from->tangent)) +
                                        (k * k * single - 2 * radial) * (here * there / square),
                         .charge_flux = -radial * here};
}

/* A near node sees the wall through a finer grid, so that a narrow gap asks only for as many
 * unknowns as the densities need. */
ref_influence *ref_influence_row(ref_wall *wall, double complex k, const ref_node *at) {
  int n = wall->grids->count;
  double need = ref_wall_need(wall, at->anchor + at->offset) + n / 2.0;
  const ref_grid *grid;
#pragma omp critical(ref_refine)
  grid = ref_wall_refine(wall, need);
  if (!grid)
    return NULL;
  int fine = grid->count;
  double complex *parts = malloc(4 * (size_t)fine * sizeof *parts);
  if (!parts)
    return NULL;
  for (int j = 0; j < fine; j++) {
    const ref_influence by = kernel(k, at, grid->nodes + j);
    parts[j] = by.dipole_value;
    parts[j + fine] = by.charge_value;
    parts[j + 2 * fine] = by.dipole_flux;
    parts[j + 3 * fine] = by.charge_flux;
  }
  bool good = grid == wall->grids || ref_restrict(parts, 4, fine, n);
  ref_influence *row = good ? malloc((size_t)n * sizeof *row) : NULL;
  double h = 2 * M_PI / fine;
  for (int j = 0; row && j < n; j++)
    row[j] = (ref_influence){.dipole_value = h * parts[j],
                             .charge_value = h * parts[j + fine],
                             .dipole_flux = h * parts[j + 2 * fine],
                             .charge_flux = h * parts[j + 3 * fine]};
  free(parts);
  return row;
}

/* The factors of the logarithm in H_0 and H_1. Kress takes J_0 and J_1, which with loss grow like
 * exp(Im z) as H decays, and would have to cancel. But any smooth factor will do that agrees with J
 * near z = 0, so they are faded out. A slower fade needs fewer nodes, and lets J grow further. */
static void log_factors(double complex z, const double complex H[2], double complex J[2]) {
  const double width = 1.5; /* in Im z: J grows to 1e3, where the weights have fallen as far */
  const double middle = 6,
               end = 15; /* in widths: the fade is 1 - 1e-17 at 0, and 1e-37 at the end */
  double along = cimag(z) / width;
  if (along > end) {
    J[0] = J[1] = 0;
    return;
  }
  ref_bessel_pair(z, H, J);
  if (along > 0) {
    double fade = erfc(along - middle) / 2;
    J[0] *= fade;
    J[1] *= fade;
  }
}

static void fill_pair(const ref_grid *grid, double complex k, const double *log_weight, long i,
                      long j, const ref_operators *ops) {
  const ref_node *a = grid->nodes + i, *b = grid->nodes + j;
  long n = grid->count, ij = i + n * j, ji = j + n * i;
  double h = 2 * M_PI / (double)n, weight = log_weight[i - j] / (4 * M_PI);
  double complex single;
  if (i == j) {
    double speed = cabs(a->tangent);
    single = h * (0.25 * I - (M_EULER + clog(k * speed / 2)) / (2 * M_PI)) - weight;
    ops->K[ij] = h * ref_outward(a->bend, a) / (4 * M_PI * speed * speed);
  } else {
    double complex gap = ref_gap(a, b), H[2], J[2];
    double r = sqrt(ref_square(gap));
    ref_hankel_pair(k * r, H);
    log_factors(k * r, H, J);
    single = 0.25 * I * h * H[0] - weight * J[0];
    double complex radial = k / r * (0.25 * I * h * H[1] - weight * J[1]);
    ops->K[ij] = radial * ref_outward(gap, b);
    ops->K[ji] = -radial * ref_outward(gap, a);
  }
  ops->S[ij] = ops->S[ji] = single;
  if (ops->T)
    ops->T[ij] = ops->T[ji] = k * k * creal(a->tangent * conj(b->tangent)) * single;
}

/* Near a corner the rule misses the peak of the double layer's kernel. Laplace's kernel has the
 * same peak and integrates to -1/2, so what the rule misses of that goes on the diagonal. */
static void mend_double_layer(const ref_grid *grid, double complex *K) {
  long n = grid->count;
#pragma omp parallel for
  for (long i = 0; i < n; i++) {
    const ref_node *a = grid->nodes + i;
    double sum = ref_outward(a->bend, a) / (2 * ref_square(a->tangent));
    for (const ref_node *b = grid->nodes; b < grid->nodes + n; b++) {
      double complex gap = ref_gap(a, b);
      sum += b == a ? 0 : ref_outward(gap, b) / ref_square(gap);
    }
    K[i + n * i] -= 0.5 + sum / (double)n;
  }
}

/* Adds the first term of Maue's identity, T = d/dt S d/dt + k^2 nu.S nu. Two sides' T are only ever
 * subtracted, so the first takes the difference of both terms: at low frequency either alone would
 * drown the rest in round-off. */
static bool add_tangential_part(int n, int sides, const ref_operators *ops) {
  size_t square = (size_t)n * (size_t)n;
  double *product = malloc((sides == 2 ? 5 : 3) * square * sizeof *product);
  if (!product)
    return false;
  double *derivative = product + 2 * square;
  double complex *S = sides == 2 ? (double complex *)(derivative + square) : ops->S;
  for (size_t i = 0; sides == 2 && i < square; i++)
    S[i] = ops[0].S[i] - ops[1].S[i];
  for (int i = 0; i < n; i++)
    derivative[i] = i ? (i % 2 ? -0.5 : 0.5) / sin(M_PI * fmin(i, n - i) / n) : 0;
  for (long j = 1; j < n; j++)
    for (long i = 0; i < n; i++)
      derivative[i + n * j] = derivative[i < j ? i - j + n : i - j];
  /* S is symmetric and d/dt skew, so (d/dt) S (d/dt) = -(S d/dt)^T d/dt. */
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, 2 * n, n, n, 1, (double *)S, 2 * n,
              derivative, n, 0, product, 2 * n);
  cblas_zimatcopy(CblasColMajor, CblasTrans, n, n, (double[]){1, 0}, product, n, n);
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, 2 * n, n, n, -1, product, 2 * n,
              derivative, n, 1, (double *)ops->T, 2 * n);
  free(product);
  return true;
}

/* Kress's weights for log(4 sin^2), less what the trapezoidal rule gives it off the diagonal. */
static double *log_weights(int n) {
  double *weight = calloc((size_t)n, sizeof *weight);
  if (!weight)
    return NULL;
#pragma omp parallel for
  for (long j = 0; j <= n / 2; j++) {
    for (long m = n / 2; m > 0; m--)
      weight[j] -= 4 * M_PI / n * cos(2 * M_PI * (double)(m * j % n) / n) / (double)m;
    if (j) {
      weight[j] -= 4 * M_PI / n * log(2 * sin(M_PI * (double)j / n));
      weight[n - j] = weight[j];
    }
  }
  return weight;
}

static bool fill_side(const ref_grid *grid, double complex k, const double *log_weight, bool flux,
                      ref_operators *self) {
  long n = grid->count;
  self->S = malloc((flux ? 3 : 2) * (size_t)(n * n) * sizeof *self->S);
  if (!self->S)
    return false;
  self->K = self->S + n * n;
  self->T = flux ? self->K + n * n : NULL;
#pragma omp parallel for schedule(dynamic, 8)
  for (long j = 0; j < n; j++)
    for (long i = j; i < n; i++)
      fill_pair(grid, k, log_weight, i, j, self);
  return true;
}

bool ref_operators_create(const ref_wall *wall, ref_operators sides[2]) {
  const ref_grid *grid = wall->grids;
  bool flux = !wall->solid || wall->solid->boundary != REF_SOFT;
  double *log_weight = log_weights(grid->count);
  bool good = log_weight && fill_side(grid, wall->sides[0].medium->k, log_weight, flux, sides);
  if (good && wall->side_count == 2)
    good = fill_side(grid, wall->sides[1].medium->k, log_weight, flux, sides + 1);
  free(log_weight);
  if (good && flux)
    return add_tangential_part(grid->count, wall->side_count, sides);
  if (good && !wall->harmonic_count)
    mend_double_layer(grid, sides->K);
  return good;
}
