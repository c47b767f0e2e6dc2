/* The Nystrom method with Kress's quadrature for the logarithm (Colton and Kress, "Inverse Acoustic
 * and Electromagnetic Scattering Theory", section 3.5). An impenetrable body takes the combined
 * potential D - i eta S and a penetrable one Mueller's equations, so that no interior resonance
 * makes the system singular. The grid has an odd number of points, and so no ambiguous top mode. */
#include "reference/nystrom.h"

#include <cblas.h>
#include <gsl/gsl_math.h>
#include <lapacke.h>
#include <stdlib.h>

/* n x n, by columns. S acts on a charge, K and T on a dipole; K' and T give the normal derivative
 * times the speed. Only S and K are made if `all` is false. */
typedef struct {
  bool all;
  double complex *S, *K, *Kt, *T, *work[2];
} operators;

static void fill_pair(const ref_grid *grid, double k, const double *log_weight, long i, long j,
                      const operators *ops) {
  const ref_node *a = grid->nodes + i, *b = grid->nodes + j;
  long n = grid->count, ij = i + n * j, ji = j + n * i;
  double h = 2 * M_PI / (double)n, speed = cabs(a->tangent);
  double complex gap = (a->anchor - b->anchor) + (a->offset - b->offset), single, radial = 0;
  if (i == j) {
    single =
        h * (0.25 * I - (M_EULER + log(k * speed / 2)) / (2 * M_PI)) - log_weight[0] / (4 * M_PI);
  } else {
    double r = cabs(gap);
    double complex H0 = ref_hankel(0, k * r), H1 = ref_hankel(1, k * r);
    single = 0.25 * I * h * H0 - log_weight[i - j] * creal(H0) / (4 * M_PI);
    radial = k / r * (0.25 * I * h * H1 - log_weight[i - j] * creal(H1) / (4 * M_PI));
  }
  double curvature = i == j ? h * ref_outward(a->bend, a) / (4 * M_PI * speed * speed) : 0;
  ops->S[ij] = ops->S[ji] = single;
  ops->K[ij] = radial * ref_outward(gap, b) + curvature;
  ops->K[ji] = -radial * ref_outward(gap, a) + curvature;
  if (ops->all) {
    ops->Kt[ij] = ops->K[ji];
    ops->Kt[ji] = ops->K[ij];
    ops->T[ij] = ops->T[ji] = k * k * creal(a->tangent * conj(b->tangent)) * single;
  }
}

/* Near a corner the rule misses the peak of the double layer's kernel. Laplace's kernel has the
 * same peak and integrates to -1/2, so what the rule misses of that goes on the diagonal. */
static void mend_double_layer(const ref_grid *grid, double complex *K) {
  long n = grid->count;
#pragma omp parallel for
  for (long i = 0; i < n; i++) {
    const ref_node *a = grid->nodes + i;
    double sum = ref_outward(a->bend, a) / (2 * creal(a->tangent * conj(a->tangent)));
    for (const ref_node *b = grid->nodes; b < grid->nodes + n; b++) {
      double complex gap = (a->anchor - b->anchor) + (a->offset - b->offset);
      sum += b == a ? 0 : ref_outward(gap, b) / creal(gap * conj(gap));
    }
    K[i + n * i] -= 0.5 + sum / (double)n;
  }
}

static bool fill_operators(const ref_grid *grid, double k, const operators *ops) {
  int n = grid->count;
  /* Kress's weights for log(4 sin^2), less what the trapezoidal rule gives it off the diagonal. */
  double *log_weight = calloc((size_t)n, sizeof *log_weight);
  if (!log_weight)
    return false;
#pragma omp parallel
  {
#pragma omp for
    for (long j = 0; j < n; j++) {
      for (long m = n / 2; m > 0; m--)
        log_weight[j] -= 4 * M_PI / n * cos(2 * M_PI * (double)(m * j % n) / n) / (double)m;
      if (j)
        log_weight[j] -= 4 * M_PI / n * log(2 * sin(M_PI * (double)j / n));
    }
#pragma omp for schedule(dynamic, 8)
    for (long j = 0; j < n; j++)
      for (long i = j; i < n; i++)
        fill_pair(grid, k, log_weight, i, j, ops);
  }
  if (!ops->all && grid->nodes->bend == 0)
    mend_double_layer(grid, ops->K);
  if (ops->all) { /* Maue's identity: T = d/dt S d/dt + k^2 nu.S nu */
    double *derivative = (double *)ops->work[0];
    for (int j = 0; j < n; j++)
      log_weight[j] = j ? (j % 2 ? -0.5 : 0.5) / sin(M_PI * fmin(j, n - j) / n) : 0;
    for (long i = 0; i < (long)n * n; i++)
      derivative[i] = log_weight[(i % n - i / n + n) % n];
    /* S is symmetric and d/dt skew, so (d/dt) S (d/dt) = -(S d/dt)^T d/dt. */
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, 2 * n, n, n, 1, (double *)ops->S, 2 * n,
                derivative, n, 0, (double *)ops->work[1], 2 * n);
    cblas_zimatcopy(CblasColMajor, CblasTrans, n, n, (double[]){1, 0}, (double *)ops->work[1], n,
                    n);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, 2 * n, n, n, -1, (double *)ops->work[1],
                2 * n, derivative, n, 1, (double *)ops->T, 2 * n);
  }
  free(log_weight);
  return true;
}

/* The incident wave at a node, and its normal derivative times the speed. */
static double complex incident(const ref_problem *problem, const ref_node *at,
                               double complex *flux) {
  double complex x = at->anchor + at->offset, direction = cexp(I * problem->angle);
  if (problem->from_point) {
    double r = cabs(x - problem->source);
    *flux = -0.25 * I * problem->k * ref_hankel(1, problem->k * r) *
            ref_outward(x - problem->source, at) / r;
    return 0.25 * I * ref_hankel(0, problem->k * r);
  }
  double complex value = cexp(I * problem->k * creal(x * conj(direction)));
  *flux = I * problem->k * ref_outward(direction, at) * value;
  return value;
}

static void impenetrable_system(const ref_problem *problem, const ref_grid *grid,
                                const operators *ops, double complex coupling, double complex *A) {
  long n = grid->count;
  double complex robin =
      problem->boundary == REF_IMPEDANCE ? I * problem->k * problem->impedance : 0;
  for (long j = 0; j <= n; j++)
    for (long i = 0; i < n; i++) {
      double complex value, flux = 0;
      if (j == n) {
        value = -incident(problem, grid->nodes + i, &flux);
        flux = -flux;
      } else {
        double complex charge = coupling * cabs(grid->nodes[j].tangent);
        value = 0.5 * (i == j) + ops->K[i + n * j] + charge * ops->S[i + n * j];
        if (ops->all)
          flux = ops->T[i + n * j] + charge * (ops->Kt[i + n * j] - 0.5 * (i == j));
      }
      *(j < n ? A + i + n * j : grid->dipole + i) =
          problem->boundary == REF_SOFT ? value
                                        : flux + robin * cabs(grid->nodes[i].tangent) * value;
    }
}

/* Adds `sign` times one side's operators; the jumps come to half the identity on each side. */
static void add_side(long n, const operators *ops, double sign, double complex *A) {
  for (long j = 0; j < n; j++)
    for (long i = 0; i < n; i++) {
      double complex *left = A + i + 2 * n * j, *right = left + 2 * n * n;
      left[0] += sign * ops->K[i + n * j] + 0.5 * (i == j);
      right[0] += sign * ops->S[i + n * j];
      left[n] += sign * ops->T[i + n * j];
      right[n] += sign * ops->Kt[i + n * j] - 0.5 * (i == j);
    }
}

static bool solve(const ref_problem *problem, const ref_grid *grid) {
  bool penetrable = problem->boundary == REF_PENETRABLE, all = problem->boundary != REF_SOFT;
  int n = grid->count, size = penetrable ? 2 * n : n;
  size_t square = (size_t)n * (size_t)n;
  double complex *room = malloc((all ? 6 : 2) * square * sizeof *room);
  double complex *A = calloc((size_t)size * (size_t)size, sizeof *A);
  int *pivot = malloc((size_t)size * sizeof *pivot);
  bool good = room && A && pivot;
  operators ops = {all};
  double complex **parts[] = {&ops.S, &ops.K, &ops.Kt, &ops.T, ops.work, ops.work + 1};
  for (size_t i = 0; good && i < (all ? 6 : 2); i++)
    *parts[i] = room + i * square;
  double perimeter = 0;
  for (int j = 0; j < n; j++)
    perimeter += cabs(grid->nodes[j].tangent) * 2 * M_PI / n;
  double complex coupling = -I * fmax(problem->k, M_PI / perimeter);

  good = good && fill_operators(grid, problem->k, &ops);
  if (good && penetrable) {
    add_side(n, &ops, 1, A);
    good = fill_operators(grid, problem->k * sqrt(creal(problem->n)), &ops);
    add_side(n, &ops, -1, A);
    for (int i = 0; i < n; i++) {
      grid->dipole[i] = -incident(problem, grid->nodes + i, grid->charge + i);
      grid->charge[i] *= -1;
    }
  } else if (good) {
    impenetrable_system(problem, grid, &ops, coupling, A);
  }
  good = good && !LAPACKE_zgesv_work(LAPACK_COL_MAJOR, size, 1, A, size, pivot, grid->dipole, size);
  for (int j = 0; !penetrable && j < n; j++)
    grid->charge[j] = coupling * cabs(grid->nodes[j].tangent) * grid->dipole[j];
  free(room);
  free(A);
  free(pivot);
  return good;
}

ref_nystrom *ref_nystrom_solve(const ref_problem *problem, const ref_curve *curve, int points) {
  if (points < 3 ||
      (problem->boundary == REF_PENETRABLE && (cimag(problem->n) != 0 || !(creal(problem->n) > 0))))
    return NULL;
  ref_nystrom *self = calloc(1, sizeof *self);
  if (self && ref_grid_create(curve, points | 1, self->grids) && solve(problem, self->grids)) {
    self->k = problem->k;
    return self;
  }
  ref_nystrom_free(self);
  return NULL;
}

void ref_nystrom_free(ref_nystrom *self) {
  for (int i = 0; self && i < REF_LEVELS; i++) {
    free(self->grids[i].nodes);
    free(self->grids[i].dipole);
  }
  free(self);
}
