#include "solver/resonance/contour.h"

#include "numerics/system/blas.h"
#include "solver/accuracy/error_budget.h"

#include <lapacke.h>

/* The most poles in a coalescing cluster: three double ones, and two to spare. */
enum { CLUSTER = 8 };

/* Block (i, j) is the moment i + j + shift. */
static void fill_hankel(const cx *samples, long stride, long size, int shift, cx *H) {
  const long n = BLOCKS * size;
  for (int node = 0; node < NODES; node++)
    for (int part = 0; part < BLOCKS * BLOCKS; part++) {
      const int i = part % BLOCKS, j = part / BLOCKS;
      const cx weight = cpow(contour_node(node), i + j + shift + 1) / NODES;
      for (long column = 0; column < size; column++)
        for (long row = 0; row < size; row++)
          H[i * size + row + n * (j * size + column)] +=
              weight * samples[row + stride * (column + stride * node)];
    }
}

static double largest_sample(const cx *samples, long stride, long size) {
  double most = 0;
  for (long node = 0; node < NODES; node++) {
    double sum = 0;
    for (long i = 0; i < size * size; i++)
      sum += norm2(samples[i % size + stride * (i / size + stride * node)]);
    most = worse(most, sqrt(sum));
  }
  return most;
}

/* The eigenvalues of the reduced moments, with their residues right[j] left[j]^H. */
typedef struct {
  int rank;
  long stride;
  const cx *values, *left, *right;
} residues;

/* Adds a residue to `sum`, and returns the norm of that. */
static double add_residue(const residues *all, int j, cx *sum) {
  const cx *left = all->left + all->stride * j, *right = all->right + all->stride * j;
  double square = 0;
  for (long column = 0; column < all->rank; column++)
    for (long row = 0; row < all->rank; row++)
      square += norm2(sum[row + all->rank * column] += right[row] * conj(left[column]));
  return sqrt(square);
}

/* Coalescing poles have large residues that cancel, and are sensitive in the same proportion. So
 * this is a pole's residue over the least sum of it with its nearest neighbours'. */
static double sensitivity(const residues *all, int j, cx *sum) {
  CLEAR(sum, all->rank * all->rank);
  const double own = add_residue(all, j, sum);
  double least = own;
  int taken[CLUSTER] = {j};
  for (int count = 1; count < imin(CLUSTER, all->rank); count++) {
    double nearest = INFINITY;
    for (int i = 0; i < all->rank; i++) {
      bool is_free = true;
      for (int t = 0; t < count; t++)
        is_free &= taken[t] != i;
      if (is_free && norm2(all->values[i] - all->values[j]) < nearest)
        nearest = norm2(all->values[i] - all->values[j]), taken[count] = i;
    }
    least = fmin(least, add_residue(all, taken[count], sum));
  }
  return fmin(own / least, 1 / MOMENT_NOISE);
}

pal_status contour_poles(const cx *samples, int stride, int size, contour_pole *poles, int *count,
                         pal_error *error) {
  pal_status status;
  pool memory = {0};
  const int n = BLOCKS * size, room = 8 * n * n;
  const double scale = largest_sample(samples, stride, size);
  const int square = n * (n + 1); /* OpenBLAS's zgemv may read one stride past the end of a row */
  cx *H = NEW(&memory, cx, square), *shifted = NEW(&memory, cx, square),
     *U = NEW(&memory, cx, square), *V = NEW(&memory, cx, square),
     *work = NEW_RAW(&memory, cx, room + n), *values = NEW(&memory, cx, n);
  double *sizes = NEW(&memory, double, n), *real_work = NEW_RAW(&memory, double, room);
  int *whole_work = NEW_RAW(&memory, int, 8 * n), rank = 0;
  *count = 0;
  CHECK_POOL(&memory, error);
  fill_hankel(samples, stride, size, 0, H);
  fill_hankel(samples, stride, size, 1, shifted);
  if (!isfinite(scale) || LAPACKE_zgesdd_work(LAPACK_COL_MAJOR, 'S', n, n, H, n, sizes, U, n, V, n,
                                              work, room, real_work, whole_work))
    TRY(FAIL(error, PAL_FAILED, "the solution is not finite"));
  while (rank < n && sizes[rank] > MOMENT_NOISE * scale)
    rank++;
  /* The poles are the eigenvalues of U* shifted V / sizes. */
  blas_zgemm('N', 'C', n, rank, n, 1, shifted, n, V, n, 0, work, n);
  blas_zgemm('C', 'N', rank, rank, n, 1, U, n, work, n, 0, H, n);
  for (int i = 0; i < n * rank; i++)
    H[i] /= sizes[i / n];
  if (LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'V', 'V', rank, H, n, values, U, n, V, n, work, room,
                         real_work))
    TRY(FAIL(error, PAL_FAILED, "LAPACK could not find the eigenvalues of the moments"));
  for (int j = 0; j < rank; j++) { /* scales each left eigenvector to make its residue */
    cx overlap = 0;
    for (int i = 0; i < rank; i++)
      overlap += conj(U[i + n * j]) * V[i + n * j];
    for (int i = 0; i < rank; i++)
      U[i + n * j] *= sizes[i] / conj(overlap);
  }
  const residues all = {rank, n, values, U, V};
  for (int j = 0; j < rank; j++) {
    double residue = 0;
    for (int i = 0; i < rank; i++)
      residue += norm2(U[i + n * j]);
    if (!(sqrt(residue) <= FAINT_RESIDUE * scale))
      poles[(*count)++] =
          (contour_pole){values[j], norm2(values[j]) < 1 ? sensitivity(&all, j, work) : 1};
  }
done:
  pool_free(&memory);
  return status;
}
