#include "numerics/base/basis.h"

#include "numerics/system/blas.h"

#include <lapacke.h>

/* Newton's method on the recurrence. GSL's rules are not used: they allocate, and so may call the
 * host's error handler, which aborts by default. */
void gauss_legendre(int count, double *node, double *weight) {
  for (int i = 0; i < (count + 1) / 2; i++) {
    const double shrink = 1 - (count - 1) / (8.0 * count * count * count); /* Tricomi's */
    long double x = shrink * cos(M_PI * (i + 0.75) / (count + 0.5)), slope = 1;
    for (int step = 0; step < 10; step++) {
      long double p = x, before = 1;
      for (int j = 1; j < count; j++) { /* the division need not wait for p */
        long double next = x * p + j / (j + 1.0L) * (x * p - before);
        before = p;
        p = next;
      }
      slope = count * (x * p - before) / (x * x - 1);
      const long double move = p / slope;
      slope -= move * 2 * x * slope / (1 - x * x); /* by Legendre's equation */
      x -= move;
      if (count * count * move * move < 1e-19L * (1 - x * x)) /* what is left of second order */
        break;
    }
    node[i] = (double)((1 - x) / 2);
    node[count - 1 - i] = (double)((1 + x) / 2);
    weight[i] = weight[count - 1 - i] = (double)(1 / ((1 - x * x) * slope * slope));
  }
}

void legendre(int degree, double x, double *value) {
  value[0] = 1;
  for (int j = 0; j < degree; j++)
    value[j + 1] = ((2 * j + 1) * (2 * x - 1) * value[j] - (j ? j * value[j - 1] : 0)) / (j + 1);
}

void lobatto(int degree, double x, double *value, double *slope) {
  value[0] = 1 - x, slope[0] = -1;
  value[1] = x, slope[1] = 1;
  double before = 1, p = 2 * x - 1;
  for (int j = 2; j <= degree; j++) {
    double next = ((2 * j - 1) * (2 * x - 1) * p - (j - 1) * before) / j, root = sqrt(2 * j - 1);
    value[j] = (next - before) / (2 * root);
    slope[j] = root * p;
    before = p;
    p = next;
  }
}

/* Golub-Welsch nodes, one Newton step, and weights from the Christoffel sum. */
bool gauss_laguerre(int count, double *node, double *weight) {
  for (int i = 0; i < count; i++)
    node[i] = 2 * i + 1, weight[i] = i + 1;
  if (LAPACKE_dsterf_work(count, node, weight))
    return false;
  for (int i = 0; i < count; i++)
    for (int pass = 0; pass < 2; pass++) {
      long double x = node[i], before = 0, p = expl(-x / 2), sum = 0;
      for (int j = 0; j < count; j++) {
        long double next = ((2 * j + 1 - x) * p - j * before) * (1.0L / (j + 1));
        sum += p * p;
        before = p;
        p = next;
      }
      weight[i] = (double)(1 / sum);
      if (pass == 0)
        node[i] = (double)(x - x * p / (count * (p - before)));
    }
  return true;
}

void laguerre(int degree, double x, double *value, double *slope) {
  double before = 0, p = exp(-x / 2);
  for (int j = 0; j <= degree; j++) {
    value[j] = p - before;
    slope[j] = -(p + before) / 2;
    double next = ((2 * j + 1 - x) * p - j * before) / (j + 1);
    before = p;
    p = next;
  }
}

/* The mass matrix of the lobatto() bubbles of one parity is tridiagonal; its eigenvectors mix them
 * into the eigenfunctions. */
static bool mix_bubbles(basis *self, int parity) {
  enum { HALF = MAX_DEGREE / 2 };
  double diagonal[HALF], beside[HALF], vectors[HALF * HALF], work[2 * HALF];
  int count = (self->size - 1 - parity) / 2;
  for (int i = 0; i < count; i++) {
    double j = 2 + parity + 2 * i;
    diagonal[i] = -0.5 / ((2 * j + 1) * (2 * j - 3)); /* negated, to sort by falling mass */
    beside[i] = 0.25 / ((2 * j + 1) * sqrt((2 * j - 1) * (2 * j + 3)));
  }
  if (count > 0 &&
      LAPACKE_dstev_work(LAPACK_COL_MAJOR, 'V', count, diagonal, beside, vectors, count, work))
    return false;
  for (int j = 0; j < count; j++)
    for (int i = 0; i < count; i++)
      self->mix[2 + parity + 2 * i + self->size * (2 + parity + 2 * j)] =
          vectors[i + count * j] / sqrt(sqrt(-diagonal[j])); /* stiffness x mass = 1 */
  return true;
}

static void polynomials_at(const basis *self, double x, double *value, double *slope) {
  double plain[MAX_DEGREE + 1] = {0}, plain_slope[MAX_DEGREE + 1] = {0};
  lobatto(self->size - 1, x, plain, plain_slope);
  for (int j = 0; j < self->size; j++) {
    const double *column = self->mix + self->size * j;
    double sum = 0, slope_sum = 0;
    for (int i = j % 2; i < self->size; i += 2) {
      sum += column[i] * plain[i];
      slope_sum += column[i] * plain_slope[i];
    }
    value[j] = sum, slope[j] = slope_sum;
  }
}

static void graded_at(const basis *self, double x, double *value, double *slope) {
  lobatto(self->size - 1, x, value, slope);
}

static pal_status start_polynomials(int degree, basis *self, pal_error *error) {
  enum { SPARE_POINTS = 3 }; /* for the curved map and the medium */
  if (degree < 2 || degree > MAX_DEGREE)
    return REFUSE(error, "", "the element degree must be from 2 to %d, not %d", MAX_DEGREE, degree);
  *self = (basis){.size = degree + 1, .Q = degree + 1 + SPARE_POINTS};
  gauss_legendre(self->Q, self->node, self->weight);
  COPY(self->measure, self->weight, self->Q);
  return PAL_OK;
}

pal_status basis_create(pool *memory, int degree, basis *self, pal_error *error) {
  if (start_polynomials(degree, self, error))
    return PAL_BAD_INPUT;
  const int size = degree + 1;
  self->at = polynomials_at;
  if (!(self->mix = NEW(memory, double, size *size)))
    return NO_MEMORY(error);
  self->mix[0] = self->mix[size + 1] = 1;
  if (!mix_bubbles(self, 0) || !mix_bubbles(self, 1))
    return FAIL(error, PAL_FAILED, "LAPACK could not diagonalise the basis of degree %d", degree);
  return basis_tabulate(memory, self, error);
}

pal_status basis_create_graded(pool *memory, int degree, basis *self, pal_error *error) {
  if (start_polynomials(degree, self, error))
    return PAL_BAD_INPUT;
  self->at = graded_at;
  self->is_graded = true;
  return basis_tabulate(memory, self, error);
}

pal_status basis_tabulate(pool *memory, basis *self, pal_error *error) {
  const int n = self->size, Q = self->Q;
  self->value = NEW(memory, double, n *Q);
  self->slope = NEW(memory, double, n *Q);
  self->dual = NEW(memory, double, n *Q);
  double *mass = NEW_RAW(memory, double, n *n);
  if (memory->failed)
    return NO_MEMORY(error);
  for (int q = 0; q < Q; q++) {
    self->at(self, self->node[q], self->value + n * q, self->slope + n * q);
    for (int j = 2; j < n; j++)
      self->dual[j + n * q] = self->measure[q] * self->value[j + n * q];
  }
  blas_dgemm('N', 'T', n - 2, n - 2, Q, 1, self->dual + 2, n, self->value + 2, n, 0, mass, n);
  return LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', n - 2, Q, mass, n, self->dual + 2, n)
             ? FAIL(error, PAL_FAILED, "the basis of %d functions is singular", n)
             : PAL_OK;
}

void basis_fit(const basis *self, int columns, double *samples, double *coefficients) {
  const int n = self->size;
  double *rest = samples + 2 * columns;
  blas_dgemm('N', 'N', columns, self->Q, 2, -1, samples, columns, self->value, n, 1, rest, columns);
  blas_dgemm('N', 'T', columns, n, self->Q, 1, rest, columns, self->dual, n, 0, coefficients,
             columns);
  COPY(coefficients, samples, 2 * columns);
}

/* out (length x M.rows) = in (length x M.columns) times the transpose of M. */
static void apply(matrix_view M, int length, const cx *in, cx *out) {
  blas_dgemm('N', M.transposed ? 'N' : 'T', 2 * length, M.rows, M.columns, 1, (const double *)in,
             2 * length, M.entries, M.transposed ? M.columns : M.rows, 0, (double *)out,
             2 * length);
}

static void transpose(int rows, int columns, const cx *in, cx *out) {
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++)
      out[j * rows + i] = in[i * columns + j];
}

void tensor_apply(matrix_view first, matrix_view second, int waves, const cx *in, cx *work,
                  cx *out) {
  apply(first, waves * second.columns, in, work);
  if (waves == 1) { /* one product, in place of a very thin one for each row */
    transpose(first.rows, second.columns, work, out);
    apply(second, first.rows, out, work);
    transpose(second.rows, first.rows, work, out);
    return;
  }
  for (long i = 0; i < first.rows; i++)
    apply(second, waves, work + i * second.columns * waves, out + i * second.rows * waves);
}
