/* The sparse direct solver for the dofs that condensation leaves. */
#ifndef PAL_SKELETON_H
#define PAL_SKELETON_H

#include "numerics/algebra/condense.h"

/* An entry of the local-to-global map: interface unknown `row` of an element has a term `weight`
 * times the skeleton's `dof`. */
typedef struct {
  int row, dof;
  double weight;
} dof_entry;

/* `factor` times the Schur complement of one element, and its place in the skeleton. */
typedef struct {
  const condensed *matrix;
  cx factor;
  int count;
  dof_entry *dof_map;
  cx center; /* about where it lies */
} block;

static inline bool block_is_real(const block *self) {
  return !self->matrix->is_complex && cimag(self->factor) == 0;
}

/* load -= the sum of the blocks times u, in all dofs. */
pal_status blocks_subtract(int count, const block *blocks, int waves, const cx *u, cx *load,
                           pal_error *error);

typedef struct skeleton skeleton;

/* The cuts of an earlier skeleton. Finding them is a sixth of the work for a small one. Zero it to
 * start, and free its memory at the end. */
typedef struct {
  pool memory;
  int dof_count, block_count, real_count; /* of the system that they were found for */
  struct region *regions;
  int *order; /* of the blocks */
} kept_cuts;

/* Factors the sum of two or more blocks, without the rows and columns of the dofs that are `fixed`.
 * Real blocks must be symmetric. Unless `cuts` is NULL, it takes them if they were found for a like
 * system, and else renews them. Any cuts give the right factors. */
pal_status skeleton_create(kept_cuts *cuts, int dof_count, const bool *fixed, int block_count,
                           const block *blocks, bool symmetric, skeleton **self, pal_error *error);

/* Turns loads into solutions, u[dof * waves + wave], and leaves the fixed dofs alone. */
pal_status skeleton_solve(const skeleton *self, int waves, cx *u, pal_error *error);

/* About the relative error that round-off leaves in a solution, beyond that of its data. */
double skeleton_rounding(const skeleton *self);
void skeleton_free(skeleton *self);

#endif
