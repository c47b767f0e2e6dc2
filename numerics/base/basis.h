/* Quadrature and polynomial bases in one variable, on [0, 1] unless said otherwise. */
#ifndef PAL_BASIS_H
#define PAL_BASIS_H

#include "numerics/base/base.h"

/* Polynomials go up to MAX_DEGREE. A basis of another kind may have up to MAX_SIZE functions. */
enum { MAX_DEGREE = 48, MAX_SIZE = 100, MAX_NODES = MAX_SIZE + 12 };

void gauss_legendre(int count, double *node, double *weight);

/* P_0, ..., P_degree at 2x - 1. */
void legendre(int degree, double x, double *value);

/* 1 - x, x, then the integrated Legendre polynomials of degree 2, 3, ..., which vanish at both ends
 * and whose slopes are orthonormal. */
void lobatto(int degree, double x, double *value, double *slope);

/* Gauss-Laguerre on [0, inf); the weights include exp(node). False if LAPACK fails. */
bool gauss_laguerre(int count, double *node, double *weight);

/* exp(-x/2) (L_j - L_{j-1}) for j = 0, ..., degree. Only the first is nonzero at x = 0. */
void laguerre(int degree, double x, double *value, double *slope);

/* One factor of an element's basis: a function that is 1 at x = 0, one that is 1 at x = 1, then
 * bubbles, which vanish at both ends. */
typedef struct basis {
  int size, Q; /* functions, and quadrature points */
  double node[MAX_NODES], weight[MAX_NODES];
  double measure[MAX_NODES]; /* the weights of a fit */
  bool is_graded;            /* the functions are lobatto()'s */
  void (*at)(const struct basis *self, double x, double *value, double *slope);
  double *mix;           /* what `at` needs */
  double *value, *slope; /* size x Q */
  double *dual;          /* likewise: takes values at the nodes to a fit's bubbles */
} basis;

/* Polynomials. The bubbles are the discrete Dirichlet eigenfunctions of -d2/dx2 by rising
 * frequency, which keeps an element's few indefinite modes apart from the rest (condense.h).
 * Function j >= 2 has the parity of j about x = 1/2. */
pal_status basis_create(pool *memory, int degree, basis *self, pal_error *error);

/* The same space as lobatto() gives it: by rising degree, so that a smooth function's coefficients
 * fall. */
pal_status basis_create_graded(pool *memory, int degree, basis *self, pal_error *error);

/* Fills in `value`, `slope` and `dual` from the other members. */
pal_status basis_tabulate(pool *memory, basis *self, pal_error *error);

/* The coefficients, [function][column], that match each column at both ends and fit it best
 * between. samples[point][column] are at x = 0, x = 1 and then the nodes; they are overwritten. */
void basis_fit(const basis *self, int columns, double *samples, double *coefficients);

/* A matrix, stored by columns, or by rows if `transposed`. */
typedef struct {
  const double *entries;
  int rows, columns;
  bool transposed;
} matrix_view;

/* out[i][j][w] = sum over a, b of first(i, a) second(j, b) in[a][b][w], for `waves` values of w.
 * `work` and `out`, which may be `in`, each hold first.rows x waves x the longer side of `second`.
 */
void tensor_apply(matrix_view first, matrix_view second, int waves, const cx *in, cx *work,
                  cx *out);

#endif
