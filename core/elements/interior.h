/* The physical domain, assembled and condensed: once, for every layer and wave.
 *
 * The unknown is the scattered field. Its form is the integral of grad u . grad psi - k^2 n u psi,
 * and its load that of (k^2 (n - 1) incident - f) psi. Skeleton dofs are numbered vertices first,
 * then edges, then the bubbles that elements keep. */
#ifndef PAL_INTERIOR_H
#define PAL_INTERIOR_H

#include "core/base/basis.h"
#include "core/base/wave.h"
#include "core/elements/condense.h"
#include "core/geometry/mesh.h"

typedef struct {
  double k;
  pal_boundary boundary;
  cx impedance, body_n;
  /* Optional. Changes *n from 1 and *f from 0; is called from one thread. */
  pal_status (*medium)(const void *context, cx x, cx *n, cx *f, pal_error *error);
  const void *context;
} equation;

/* Where an element's kept unknowns stand in the skeleton. */
typedef struct {
  int *dof; /* -1: none */
  double *sign;
} placement;

typedef struct {
  condensed matrix;
  int *order; /* the basis function, a * size + b, of each unknown; a is along u */
  placement place;
  cx *contrast, *source; /* Q x Q samples of n - 1 and f, or NULL where they vanish */
} interior_element;

typedef struct {
  pool memory;
  const mesh *mesh;
  equation equation;
  basis basis;
  interior_element *elements;
  int dof_count;
} interior;

/* The mesh must outlive it. interior_free copes with a half-built one. */
pal_status interior_create(const mesh *grid, const equation *problem, int degree, interior *self,
                           pal_error *error);
void interior_free(interior *self);

/* The dof and sign of basis function `mode` on a side. */
int interior_side_dof(const interior *self, int element, int side, int mode, double *sign);

static inline bool element_is_loaded(const interior_element *self) {
  return self->contrast || self->source;
}

/* Room for one element's values at Q x Q points, for each of `waves` waves. */
typedef struct {
  cx *values, *work, *ordered;
} element_buffers;

element_buffers element_buffers_create(pool *memory, const basis *functions, int waves);

/* Puts an element's load, in its own order, in buffers->ordered. */
void interior_load(const interior *self, int element, const wave *waves, int count,
                   const element_buffers *buffers);

/* Sum factorisation (assemble.c). */

/* Products of two basis functions at the Gauss points, shared by all elements. */
typedef struct {
  double *pairs[4];   /* size^2 x Q: value-value, value-slope, slope-value, slope-slope */
  double *halves;     /* size (size + 1) / 2 x 4 Q: the same, for a >= c only */
  double *squares[2]; /* size x Q: value^2, slope^2 */
} pair_tables;

/* Q x Q coefficients, with the weights, of u_u psi_u, u_u psi_v + u_v psi_u, u_v psi_v and u psi.
 */
typedef struct {
  double *uu, *uv, *vv, *mass;
} form_samples;

pair_tables pair_tables_create(pool *memory, const basis *functions);
long assemble_work_size(const basis *functions);

/* The lower triangle of the form's matrix. Function a * size + b has row position[a * size + b]. */
void assemble(const basis *functions, const pair_tables *tables, const form_samples *form,
              const int *position, double *work, double *A);

/* The diagonals of the stiffness (without uv) and mass parts, by function. */
void assemble_diagonals(const basis *functions, const pair_tables *tables, const form_samples *form,
                        double *work, double *stiffness, double *mass);

#endif
