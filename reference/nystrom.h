/* Shared by the parts of the boundary-integral solver. */
#ifndef REFERENCE_NYSTROM_H
#define REFERENCE_NYSTROM_H

#include "reference/reference.h"

/* The point is anchor + offset: two points near one corner then subtract without cancellation. */
typedef struct {
  double complex anchor, offset, tangent, bend; /* bend: the second derivative */
} ref_node;

/* The scattered field is the double-layer potential of `dipole` plus the single-layer potential of
 * `charge`, which includes the speed. */
typedef struct {
  int count;
  ref_node *nodes;
  double complex *dipole, *charge;
} ref_grid;

enum { REF_LEVELS = 8 };

struct ref_nystrom {
  double k;
  ref_grid grids[REF_LEVELS]; /* the solver's, then ever finer interpolants for near points */
};

/* count nodes, evenly spaced in the parameter (boundary.c). */
bool ref_grid_create(const ref_curve *curve, int count, ref_grid *self);

/* The component of a along the outward normal at a node, times the speed. */
static inline double ref_outward(double complex a, const ref_node *at) {
  return creal(a) * cimag(at->tangent) - cimag(a) * creal(at->tangent);
}

#endif
