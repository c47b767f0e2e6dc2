/* The systems are so small that LAPACK would spend its time in checks and scalings. */
#include "solver/choice/vector_fit.h"

enum { MOST_COLUMNS = 2 * MAX_POLES + 2, MOST_ROWS = MOST_FIT_SAMPLES + MOST_COLUMNS };
/* Columns of length 1 get a row each with this entry, so that dependent ones share their part. */
static const double DAMPING = 1e-16;
/* A zero is found once its step is under this fraction of it: Aberth's method then cubes the
 * error. */
static const double SETTLED = 1e-6;
enum { MOST_SWEEPS = 60 };

void fit_samples_start(pool *memory, fit_samples *self) {
  self->count = 0;
  self->work = NEW_RAW(memory, double, 2 * MOST_ROWS * (MOST_COLUMNS + 1));
}

static cx inverse(cx z) {
  return conj(z) * (1 / norm2(z));
}

/* A column is `rows` real parts, and then as many imaginary ones. */
static void set_entry(double *column, int rows, int i, cx value) {
  column[i] = creal(value), column[rows + i] = cimag(value);
}

static double squared_length(const double *column, int rows, int used) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < used; i++)
    sum += column[i] * column[i] + column[rows + i] * column[rows + i];
  return sum;
}

/* Takes from b its projection on a, over the first `used` rows, and returns that over a. */
static cx project_out(const double *a, double squared, int rows, int used, double *b) {
  double re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
  for (int i = 0; i < used; i++) {
    re += a[i] * b[i] + a[rows + i] * b[rows + i];
    im += a[i] * b[rows + i] - a[rows + i] * b[i];
  }
  re /= squared, im /= squared;
#pragma omp simd
  for (int i = 0; i < used; i++) {
    const double x = a[i], y = a[rows + i];
    b[i] -= re * x - im * y;
    b[rows + i] -= re * y + im * x;
  }
  return CMPLX(re, im);
}

/* Modified Gram-Schmidt, which is stable with the right-hand side as the last column (Bjorck, BIT
 * 7, 1967). Each column has `count` rows of data, and then a zero for each unknown. */
static bool least_squares(int count, int unknowns, double *A, cx *solution) {
  const int rows = count + unknowns;
  double scales[MOST_COLUMNS];
  cx R[MOST_COLUMNS][MOST_COLUMNS];
  for (int j = 0; j < unknowns; j++) {
    double *column = A + 2 * rows * j;
    const double squared = squared_length(column, rows, count);
    scales[j] = squared > 0 ? 1 / sqrt(squared) : 0;
#pragma omp simd
    for (int i = 0; i < 2 * rows; i++)
      column[i] *= scales[j];
    column[count + j] = DAMPING;
  }
  for (int j = 0; j < unknowns; j++) {
    const double *column = A + 2 * rows * j, squared = squared_length(column, rows, count + j + 1);
    for (int later = j + 1; later < unknowns; later++)
      R[j][later] = project_out(column, squared, rows, count + j + 1, A + 2 * rows * later);
    solution[j] = project_out(column, squared, rows, count + j + 1, A + 2 * rows * unknowns);
  }
  for (int j = unknowns - 1; j >= 0; j--) {
    for (int earlier = 0; earlier < j; earlier++)
      solution[earlier] -= R[earlier][j] * solution[j];
    if (!is_finite(solution[j] *= scales[j]))
      return false;
  }
  return true;
}

/* Least squares for  constant + slope x + sum of (residue - shift value) / (x - pole) = value,
 * whose unknowns go into `solution` in that order. Without `moving` there are no shifts. */
static bool solve(const fit_samples *data, const fractions *fit, bool moving, cx *solution) {
  const int n = fit->count, unknowns = 2 + (moving ? 2 : 1) * n, rows = data->count + unknowns;
  double *A = data->work;
  CLEAR(A, 2 * rows * (unknowns + 1));
  for (int i = 0; i < data->count; i++) {
    const double w = data->weight[i], x = data->square[i];
    A[i] = w;
    A[i + 2 * rows] = w * x;
    for (int j = 0; j < n; j++) {
      const cx fraction = w * inverse(x - fit->poles[j]);
      set_entry(A + 2 * rows * (2 + j), rows, i, fraction);
      if (moving)
        set_entry(A + 2 * rows * (2 + n + j), rows, i, -fraction * data->value[i]);
    }
    set_entry(A + 2 * rows * unknowns, rows, i, w * data->value[i]);
  }
  return least_squares(data->count, unknowns, A, solution);
}

/* Aberth's step for zero i of the polynomial (1 + the sum of shift / (x - pole)) times the product
 * of (x - pole). Its own pole is multiplied out, since the zero may lie on it. */
static cx aberth_step(int n, const cx *poles, const cx *shifts, const cx *zeros, int i) {
  cx rest = 1, slope = 0, pull = 0;
  for (int j = 0; j < n; j++) {
    if (j == i)
      continue;
    const cx nearness = inverse(zeros[i] - poles[j]), term = shifts[j] * nearness;
    rest += term, slope -= term * nearness;
    pull += nearness - inverse(zeros[i] - zeros[j]);
  }
  const cx offset = zeros[i] - poles[i], value = offset * rest + shifts[i];
  return value * inverse(rest + offset * slope + value * pull);
}

/* The new poles are the zeros of 1 + the sum of shift / (x - pole). */
void vector_fit_move(const fit_samples *data, fractions *fit) {
  const int n = fit->count;
  cx solution[MOST_COLUMNS], zeros[MAX_POLES];
  bool settled[MAX_POLES] = {false};
  if (!solve(data, fit, true, solution))
    return;
  COPY(zeros, fit->poles, n);
  for (int sweep = 0, left = n; sweep < MOST_SWEEPS && left; sweep++)
    for (int i = 0; i < n; i++) {
      if (settled[i])
        continue;
      const cx step = aberth_step(n, fit->poles, solution + 2 + n, zeros, i);
      if (!is_finite(zeros[i] -= step))
        return;
      left -= settled[i] = norm2(step) <= SETTLED * SETTLED * norm2(zeros[i]);
    }
  COPY(fit->poles, zeros, n);
}

void vector_fit_solve(const fit_samples *data, fractions *fit) {
  cx solution[MOST_COLUMNS];
  if (!solve(data, fit, false, solution))
    return;
  fit->constant = solution[0];
  fit->slope = solution[1];
  COPY(fit->residues, solution + 2, fit->count);
}
