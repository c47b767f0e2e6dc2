#include "algebra/front.h"

#include "system/blas.h"

#include <lapacke.h>

/* The most by which a front may magnify its kept unknowns. Round-off grows like the square of that,
 * and one step of refinement must be able to take it away. */
static const double MOST_LIFT = 1e4;
enum { SHARE = 192 }; /* rows or columns to a task */

/* C = keep C + sign A B, or with B transposed. */
static void multiply(matrix_kind kind, char turn, int m, int n, int k, double sign, const double *A,
                     int lda, const double *B, int ldb, double keep, double *C, int ldc) {
  if (kind == REAL_SYMMETRIC)
    blas_dgemm('N', turn, m, n, k, sign, A, lda, B, ldb, keep, C, ldc);
  else
    blas_zgemm('N', turn, m, n, k, sign, (const cx *)A, lda, (const cx *)B, ldb, keep, (cx *)C,
               ldc);
}

/* B = B inverse(T), for T the factor L or U, or its transpose. */
static void divide(const front *self, char half, char turn, int rows, double *B, int ldb) {
  const char unit = half == 'L' ? 'U' : 'N';
  const int h = self->hidden;
  if (self->kind == REAL_SYMMETRIC)
    blas_dtrsm('R', half, turn, unit, rows, h, 1, self->factor, h, B, ldb);
  else
    blas_ztrsm('R', half, turn, unit, rows, h, 1, (const cx *)self->factor, h, (cx *)B, ldb);
}

/* Column i and its pivot, as `length` doubles that are `stride` apart. */
static void swap_columns(const front *self, int i, long length, long stride, double *B) {
  double *one = B + stride * i, *other = B + stride * (self->pivot[i] - 1);
  for (long j = 0; j < length && one != other; j++) {
    const double swap = one[j];
    one[j] = other[j], other[j] = swap;
  }
}

static void copy_block(long length, int columns, const double *from, long from_stride, double *to,
                       long to_stride) {
  for (long j = 0; j < columns; j++)
    COPY(to + j * to_stride, from + j * from_stride, length);
}

static bool factor_hidden(front *self) {
  const long w = entry_width(self->kind), h = self->hidden;
  double *F = self->factor;
  copy_block(w * h, self->hidden, self->A, w * self->size, F, w * h);
  for (long j = 0; j < h && self->kind != UNSYMMETRIC; j++)
    for (long i = 0; i < j; i++)
      for (long part = 0; part < w; part++)
        F[w * (i + h * j) + part] = F[w * (j + h * i) + part];
  const int n = self->hidden;
  return !(w == 1 ? LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, F, n, self->pivot)
                  : LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, (cx *)F, n, self->pivot));
}

/* Rows of the lift, from `first`. Returns their largest entry. */
static double find_lift(const front *self, int first, int rows) {
  const long w = entry_width(self->kind), r = self->size - self->hidden;
  double *lift = self->lift + w * first;
  copy_block(w * rows, self->hidden, self->A + w * (self->hidden + first), w * self->size, lift,
             w * r);
  divide(self, 'U', 'N', rows, lift, (int)r);
  divide(self, 'L', 'N', rows, lift, (int)r);
  for (int i = self->hidden; i-- > 0;)
    swap_columns(self, i, w * rows, w * r, lift);
  double most = 0;
  for (long j = 0; j < self->hidden; j++)
    most = fmax(most, largest_entry(w * rows, lift + w * r * j));
  return most;
}

/* Subtracts lift A_hk from a part of A_kk. */
static void update(const front *self, int row, int rows, int column, int columns) {
  const long w = entry_width(self->kind), h = self->hidden, n = self->size;
  const bool full = self->kind == UNSYMMETRIC;
  multiply(self->kind, full ? 'N' : 'T', rows, columns, (int)h, -1, self->lift + w * row,
           (int)(n - h), self->A + w * (full ? n * (h + column) : h + column), (int)n, 1,
           self->A + w * (h + row + n * (h + column)), (int)n);
}

static void update_columns(const front *self, int first, int count) {
  const int r = self->size - self->hidden, end = first + count;
  const int below = self->kind == UNSYMMETRIC ? 0 : end;
  for (int at = first; at < below; at += FRONT_STRIP)
    update(self, at, end - at, at, imin(FRONT_STRIP, end - at));
  if (below < r)
    update(self, below, r - below, first, count);
}

pal_status front_eliminate(front *self) {
  const long w = entry_width(self->kind), h = self->hidden;
  const int r = self->size - self->hidden, parts = (r + SHARE - 1) / SHARE;
  if (!h)
    return PAL_OK;
  self->pivot = NEW_RAW(&self->memory, int, h);
  self->factor = NEW_RAW(&self->memory, double, w *h *h);
  self->lift = NEW_RAW(&self->memory, double, w *h *r);
  self->upper = self->kind == UNSYMMETRIC ? NEW_RAW(&self->memory, double, w *h *r) : NULL;
  if (self->memory.failed)
    return PAL_NO_MEMORY;
  const bool regular = factor_hidden(self);
  if (!regular && !r)
    return PAL_FAILED;
  for (int i = 0; i < parts && regular; i++) {
#pragma omp task if (parts > 1)
    {
      const double most = find_lift(self, r * i / parts, r * (i + 1) / parts - r * i / parts);
#pragma omp critical(pal_front)
      self->growth = fmax(self->growth, most);
    }
  }
#pragma omp taskwait
  if (!regular || self->growth > MOST_LIFT) {
    self->growth = self->hidden = 0;
    return PAL_OK;
  }
  if (self->upper)
    copy_block(w * h, r, self->A + w * self->size * h, w * self->size, self->upper, w * h);
  for (int i = 0; i < parts; i++) {
#pragma omp task if (parts > 1)
    update_columns(self, r * i / parts, r * (i + 1) / parts - r * i / parts);
  }
#pragma omp taskwait
  return PAL_OK;
}

void front_add(front *self, const front *part, int *places) {
  const long n = self->size, m = part->size, w = entry_width(self->kind);
  for (int i = part->hidden, at = 0; i < m; places[i++] = at)
    while (self->unknowns[at] != part->unknowns[i])
      at++;
  for (long j = part->hidden; j < m; j++) {
    double *column = self->A + w * n * places[j];
    if (part->kind == REAL_SYMMETRIC)
      for (long i = j; i < m; i++)
        column[w * places[i]] += part->A[i + m * j];
    else
      for (long i = part->kind == UNSYMMETRIC ? part->hidden : j; i < m; i++)
        ((cx *)column)[places[i]] += ((const cx *)part->A)[i + m * j];
    for (long i = j + 1; i < m && part->kind < self->kind && self->kind == UNSYMMETRIC; i++)
      self->A[w * (places[j] + n * places[i])] += part->A[i + m * j];
  }
}

/* A real matrix acts on the real and imaginary parts as on separate rows. */
static int rows_for(const front *self, int waves) {
  return self->kind == REAL_SYMMETRIC ? 2 * waves : waves;
}

void front_reduce(const front *self, int waves, const cx *hidden, cx *kept) {
  const int rows = rows_for(self, waves), r = self->size - self->hidden;
  multiply(self->kind, 'T', rows, r, self->hidden, -1, (const double *)hidden, rows, self->lift,
           imax(r, 1), 0, (double *)kept, rows);
}

void front_recover(const front *self, int waves, cx *hidden, const cx *kept) {
  const int rows = rows_for(self, waves), h = self->hidden, r = self->size - h;
  if (self->upper)
    multiply(self->kind, 'T', rows, h, r, -1, (const double *)kept, rows, self->upper, h, 1,
             (double *)hidden, rows);
  for (int i = 0; i < h; i++)
    swap_columns(self, i, 2L * waves, 2L * waves, (double *)hidden);
  divide(self, 'L', 'T', rows, (double *)hidden, rows);
  divide(self, 'U', 'T', rows, (double *)hidden, rows);
  if (!self->upper && r)
    multiply(self->kind, 'N', rows, h, r, -1, (const double *)kept, rows, self->lift, r, 1,
             (double *)hidden, rows);
}
