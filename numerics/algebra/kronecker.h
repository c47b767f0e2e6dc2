/* A symmetric sum of Kronecker products of 1-D integrals, as tiles. */
#ifndef PAL_KRONECKER_H
#define PAL_KRONECKER_H

#include "numerics/algebra/tiles.h"
#include "numerics/base/basis.h"

/* `count` matrices, of weight times test function times trial function. */
typedef struct {
  int count;
  const double *weights;      /* Q x count */
  const double *test, *trial; /* the basis's values or slopes */
} integrals;

/* Function (a, b) is in use if b < widths[a], which do not rise from a = 1 on. Its row is
 * position[a along[1]->size + b], which is under `rows`. */
typedef struct {
  int rows;
  const int *widths;
  int *position;
} numbering;

long kronecker_work_size(const basis *const along[2], int terms);

/* Each matrix of terms[0][i], in the first direction, times its fellow of terms[1][i]. A is zero in
 * the rows that no function has. The second direction's matrices may have a band, as on a straight
 * triangle; rows that go by falling b then start late. */
void kronecker_sum(const basis *const along[2], int count, const integrals *const terms[2],
                   const numbering *used, double *work, tile_matrix A);

#endif
