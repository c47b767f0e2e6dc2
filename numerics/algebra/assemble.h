/* An element's matrix. Each coefficient of its form is a short sum of products of a function of u
 * and one of v, to round-off. So the matrix is as short a sum of Kronecker products: O(p^4) work
 * for each, in place of O(p^6).
 *
 * The element's basis is along[0] in u times along[1] in v. Function (a, b) has the number
 * a along[1]->size + b, and likewise the quadrature points. */
#ifndef PAL_ASSEMBLE_H
#define PAL_ASSEMBLE_H

#include "numerics/algebra/kronecker.h"

/* At the points, with the weights: the coefficients of u_u psi_u, u_u psi_v + u_v psi_u, u_v psi_v
 * and u psi. */
typedef struct {
  double *uu, *uv, *vv, *mass;
} form_samples;

long assemble_work_size(const basis *const along[2]);

/* The form's matrix, as tiles. */
void assemble(const basis *const along[2], const form_samples *form, const numbering *used,
              double *work, tile_matrix A);

/* The diagonals of the stiffness (without uv) and mass parts, by function. */
void assemble_diagonals(const basis *const along[2], const form_samples *form, double *work,
                        double *stiffness, double *mass);

#endif
