#include "solver/choice/vector_fit.h"

#include <lapacke.h>

enum {
  MOST_COLUMNS = 2 * MAX_POLES + 2,
  MATRIX = MOST_FIT_SAMPLES * MOST_COLUMNS,
  WORK = 8 * MOST_FIT_SAMPLES
};
/* Beyond this condition, columns count as dependent. */
static const double DEPENDENT = 1e-16;

void fit_samples_start(pool *memory, fit_samples *self) {
  self->count = 0;
  self->work = NEW_RAW(memory, cx, MATRIX + WORK);
}

/* Least squares for  constant + slope x + sum of (residue - shift value) / (x - pole) = value,
 * whose unknowns go into `solution` in that order. Without `moving` there are no shifts. */
static bool solve(const fit_samples *data, const fractions *fit, bool moving, cx *solution) {
  const int rows = data->count, n = fit->count, columns = 2 + (moving ? 2 : 1) * n;
  cx *A = data->work;
  double scales[MOST_COLUMNS], real_work[2 * MOST_COLUMNS];
  int order[MOST_COLUMNS] = {0}, rank;
  for (int i = 0; i < rows; i++) {
    const double w = data->weight[i], x = data->square[i];
    A[i] = w;
    A[i + rows] = w * x;
    for (int j = 0; j < n; j++) {
      const cx fraction = A[i + rows * (2 + j)] =
          w * conj(x - fit->poles[j]) / norm2(x - fit->poles[j]);
      if (moving)
        A[i + rows * (2 + n + j)] = -fraction * data->value[i];
    }
    solution[i] = w * data->value[i];
  }
  for (int j = 0; j < columns; j++) {
    double sum = 0;
    for (int i = 0; i < rows; i++)
      sum += norm2(A[i + rows * j]);
    if (!isfinite(sum))
      return false;
    scales[j] = sum > 0 ? 1 / sqrt(sum) : 0;
    for (int i = 0; i < rows; i++)
      A[i + rows * j] *= scales[j];
  }
  if (LAPACKE_zgelsy_work(LAPACK_COL_MAJOR, rows, columns, 1, A, rows, solution, MOST_FIT_SAMPLES,
                          order, DEPENDENT, &rank, A + MATRIX, WORK, real_work))
    return false;
  for (int j = 0; j < columns; j++)
    solution[j] *= scales[j];
  return true;
}

/* The new poles are the zeros of 1 + the sum of shift / (x - pole). */
void vector_fit_move(const fit_samples *data, fractions *fit) {
  const int n = fit->count;
  cx solution[MOST_FIT_SAMPLES], zeros[MAX_POLES], *A = data->work;
  double real_work[2 * MAX_POLES];
  if (!solve(data, fit, true, solution))
    return;
  for (int i = 0; i < n * n; i++)
    if (!is_finite(A[i] = (i % (n + 1) ? 0 : fit->poles[i / n]) - solution[2 + n + i / n]))
      return;
  if (!LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, A, n, zeros, NULL, 1, NULL, 1, A + MATRIX,
                          WORK, real_work))
    COPY(fit->poles, zeros, n);
}

void vector_fit_solve(const fit_samples *data, fractions *fit) {
  cx solution[MOST_FIT_SAMPLES];
  if (!solve(data, fit, false, solution))
    return;
  fit->constant = solution[0];
  fit->slope = solution[1];
  COPY(fit->residues, solution + 2, fit->count);
}
