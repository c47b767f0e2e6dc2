/* The symbols of many modes. Unitary maps of the unknowns off the rim, which change no symbol, make
 * `base` a Hessenberg matrix and `transverse` a triangle. A mode then costs O(n^2), not O(n^3). */
#include "core/layers/layer.h"

#include <lapacke.h>

/* The reduction takes as long as about this many symbols do without it. */
enum { BREAK_EVEN = 16 };

/* With the rim's column last, and a row and a column of zeros to keep it square: the form in which
 * LAPACK's rotations of rows and of columns 1, ..., n - 1 both reach the rim's entries. */
static cx *interfaceed(pool *memory, int n, const cx *matrix) {
  cx *result = NEW(memory, cx, (n + 1) * (n + 1));
  for (int j = 0; j < n && result; j++)
    COPY(result + (n + 1) * (j ? j : n), matrix + n * j, n);
  return result;
}

/* `work` holds 2 n. */
static void reduce(int n, cx *A, cx *B, cx *work) {
  const int stride = n + 1, corner = stride + 1;
  LAPACKE_zgeqr2_work(LAPACK_COL_MAJOR, n - 1, n, B + corner, stride, work, work + n);
  LAPACKE_zunmqr_work(LAPACK_COL_MAJOR, 'L', 'C', n - 1, n, n - 1, B + corner, stride, work,
                      A + corner, stride, work + n, n);
  LAPACKE_zgghrd_work(LAPACK_COL_MAJOR, 'N', 'N', stride, 2, n, A, stride, B, stride, NULL, 1, NULL,
                      1);
}

static void fill_row(int n, const cx *A, const cx *B, double square, int i, cx *row) {
  for (int j = imax(1, i - 1); j <= n; j++)
    row[j] = A[i + (n + 1) * j] + square * B[i + (n + 1) * j];
}

/* Elimination, in which each pivot is the larger of two. `work` holds 3 (n + 1). */
static cx reduced_symbol(int n, const cx *A, const cx *B, double square, cx *work) {
  cx *rim = work, *pivot = rim + n + 1, *other = pivot + n + 1;
  fill_row(n, A, B, square, 0, rim);
  fill_row(n, A, B, square, 1, other);
  for (int i = 1; i < n; i++) {
    fill_row(n, A, B, square, i + 1, pivot);
    if (norm2(other[i]) > norm2(pivot[i])) {
      cx *swap = pivot;
      pivot = other, other = swap;
    }
    if (pivot[i] == 0)
      return NAN;
    const cx inverse = conj(pivot[i]) / norm2(pivot[i]);
    const cx of_rim = rim[i] * inverse, of_other = other[i] * inverse;
    for (int j = i + 1; j <= n; j++) {
      const cx turned = CMPLX(-cimag(pivot[j]), creal(pivot[j])); /* spares C's tests for NaN */
      rim[j] -= creal(of_rim) * pivot[j] + cimag(of_rim) * turned;
      other[j] -= creal(of_other) * pivot[j] + cimag(of_other) * turned;
    }
  }
  return rim[n];
}

cx *layer_symbols(pool *memory, const layer_modes *self, int count) {
  const int n = self->size;
  const bool pays = count > BREAK_EVEN && n > 1;
  cx *symbols = NEW_RAW(memory, cx, count), *work = NEW_RAW(memory, cx, 3 * (n + 1));
  cx *A = interfaceed(memory, n, self->base), *B = interfaceed(memory, n, self->transverse);
  if (memory->failed)
    return NULL;
  if (pays)
    reduce(n, A, B, work);
  for (int m = 0; m < count; m++)
    symbols[m] = pays ? reduced_symbol(n, A, B, (double)m * m, work) : layer_symbol(self, m);
  return symbols;
}
