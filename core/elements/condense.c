#include "core/elements/condense.h"

#include <cblas.h>
#include <lapacke.h>

/* The digits that condensation may lose are the logarithm of this. */
static const double MOST_GROWTH = 30;

static pal_status allocate(condensed *self, bool loaded, pal_error *error) {
  long width = self->is_complex ? 2 : 1, h = self->hidden, r = self->kept;
  self->schur = NEW_RAW(&self->memory, double, width *r *r);
  self->lift = NEW_RAW(&self->memory, double, width *r *h);
  self->factor =
      loaded ? NEW_RAW(&self->memory, double, self->is_complex ? 2 * h *h : h *(h + 1) / 2) : NULL;
  self->pivot = self->is_complex ? NEW_RAW(&self->memory, int, h) : NULL;
  return self->memory.failed ? NO_MEMORY(error) : PAL_OK;
}

pal_status condense_real(condensed *self, double *A, const double *scale, bool loaded,
                         pal_error *error) {
  int h = self->hidden, r = self->kept, n = h + r;
  double *below = A + h, *corner = below + (long)n * h;
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', h, A, n))
    return PAL_INACCURATE;
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, r, h, 1, A, n, below,
              n);
  cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, r, h, -1, below, n, 1, corner, n);
  for (int i = 0; i < r && h > 0; i++)
    if (!(fabs(corner[i + n * i]) <= MOST_GROWTH * scale[h + i]))
      return PAL_INACCURATE;
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, r, h, 1, A, n,
              below, n);

  self->is_complex = false;
  if (allocate(self, loaded, error))
    return PAL_NO_MEMORY;
  for (int j = 0; j < r; j++)
    for (int i = j; i < r; i++)
      self->schur[i + r * j] = self->schur[j + r * i] = corner[i + n * j];
  for (long j = 0; j < h; j++)
    COPY(self->lift + r * j, below + n * j, r);
  if (loaded && h > 0)
    LAPACKE_dtrttf_work(LAPACK_COL_MAJOR, 'N', 'L', h, A, n, self->factor);
  return PAL_OK;
}

pal_status condense_complex(condensed *self, cx *A, int blocks, bool loaded, pal_error *error) {
  int h = self->hidden, r = self->kept, n = h + r;
  cx *right = A + (long)n * h;
  self->is_complex = true;
  if (allocate(self, loaded, error))
    return PAL_NO_MEMORY;
  for (int first = 0, size = h / blocks; first < h; first += size) {
    cx *block = A + (n + 1L) * first;
    if (LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, size, size, block, n, self->pivot) ||
        LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', size, r, block, n, self->pivot, right + first,
                            n))
      return FAIL(error, PAL_FAILED, "the interior of an element is singular");
  }
  cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, r, r, h, &(cx){-1}, A + h, n, right, n,
              &(cx){1}, right + h, n);
  for (long j = 0; j < r; j++) {
    COPY((cx *)self->schur + r * j, right + h + n * j, r);
    for (long i = 0; i < h; i++)
      ((cx *)self->lift)[j + r * i] = right[i + n * j];
  }
  for (long j = 0; j < h && loaded; j++)
    COPY((cx *)self->factor + h * j, A + n * j, h);
  return PAL_OK;
}

/* out = keep out - in lift, or with lift transposed. A real matrix acts on the real and imaginary
 * parts as on separate rows. */
static void subtract_lift(const condensed *self, enum CBLAS_TRANSPOSE turn, int waves, const cx *in,
                          double keep, cx *out) {
  int r = self->kept, from = turn == CblasTrans ? self->hidden : r, to = r + self->hidden - from;
  if (self->is_complex)
    cblas_zgemm(CblasColMajor, CblasNoTrans, turn, waves, to, from, &(cx){-1}, in, waves,
                self->lift, r, &(cx){keep}, out, waves);
  else
    cblas_dgemm(CblasColMajor, CblasNoTrans, turn, 2 * waves, to, from, -1, (const double *)in,
                2 * waves, self->lift, r, keep, (double *)out, 2 * waves);
}

void condensed_reduce(const condensed *self, int waves, cx *load) {
  subtract_lift(self, CblasTrans, waves, load, 1, load + (long)self->hidden * waves);
}

static void solve_hidden(const condensed *self, int waves, cx *u) {
  int h = self->hidden;
  if (self->is_complex) {
    for (long i = 0; i < h; i++)
      if (self->pivot[i] - 1 != i)
        cblas_zswap(waves, u + waves * i, 1, u + waves * (self->pivot[i] - 1L), 1);
    cblas_ztrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasUnit, waves, h, &(cx){1},
                self->factor, h, u, waves);
    cblas_ztrsm(CblasColMajor, CblasRight, CblasUpper, CblasTrans, CblasNonUnit, waves, h, &(cx){1},
                self->factor, h, u, waves);
    return;
  }
  for (int pass = 0; pass < 2; pass++)
    LAPACKE_dtfsm_work(LAPACK_COL_MAJOR, 'N', 'R', 'L', pass ? 'N' : 'T', 'N', 2 * waves, h, 1,
                       self->factor, (double *)u, 2 * waves);
}

void condensed_recover(const condensed *self, int waves, bool loaded, cx *u) {
  if (loaded && self->hidden)
    solve_hidden(self, waves, u);
  subtract_lift(self, CblasNoTrans, waves, u + (long)self->hidden * waves, loaded, u);
}
