/* Quadrature and polynomial bases in one variable, on [0, 1] unless said otherwise. */
#ifndef PAL_BASIS_H
#define PAL_BASIS_H

#include "core/base/base.h"

enum { MAX_DEGREE = 48, MAX_NODES = MAX_DEGREE + 8 };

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

/* The basis of the 2-D elements: 1 - x, x, then the discrete Dirichlet eigenfunctions of -d2/dx2 by
 * rising frequency. They keep an element's few indefinite modes apart from the rest (condense.h).
 * Function j >= 2 has the parity of j about x = 1/2. */
typedef struct {
  int degree, size, Q; /* size = degree + 1 functions, Q Gauss points */
  double node[MAX_NODES], weight[MAX_NODES];
  double *mix;           /* size x size: the functions in terms of lobatto() */
  double *value, *slope; /* size x Q */
} basis;

pal_status basis_create(pool *memory, int degree, basis *self, pal_error *error);

/* slope may be NULL. */
void basis_at(const basis *self, double x, double *value, double *slope);

/* out[i][j][w] = sum over a, b of M(i, a) M(j, b) in[a][b][w], for `waves` values of w. M is
 * rows x columns, and is stored transposed if `transposed`. work holds rows x columns x waves. */
void tensor_apply(const double *M, bool transposed, int rows, int columns, int waves, const cx *in,
                  cx *work, cx *out);

#endif
