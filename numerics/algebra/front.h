/* A dense step of the skeleton's elimination. Its unknowns are ordered interior first, and those on
 * the interface last. Vectors hold all waves for each unknown together, as in condense.h. */
#ifndef PAL_FRONT_H
#define PAL_FRONT_H

#include "numerics/base/base.h"

/* Each is also the next. Of a symmetric matrix only the lower triangle is stored. */
typedef enum { REAL_SYMMETRIC, COMPLEX_SYMMETRIC, UNSYMMETRIC } matrix_kind;

typedef struct {
  pool memory;
  matrix_kind kind;
  int interior, size;
  int *unknowns; /* rising */
  int *pivot;
  /* With its pivots, A_ii is L U; or if it is symmetric, L D transpose(L). Only the first half of
   * the columns of such an L are stored as they are: the rest lie above their diagonal, transposed.
   */
  double *factor;
  double *inverse; /* of D, which is tridiagonal: the three entries of row i are from 2 i on */
  double *lift;    /* interface x interior: L, carried on to the interface rows */
  /* Interface x interior: U, carried on likewise and transposed; unless it is symmetric. */
  double *upper;
  double growth; /* about the largest entry of the lift */
  pool waiting;  /* of A, until the next front has taken it */
  /* size x size; but if it is symmetric, each group of interface columns starts at its own first
   * row. After elimination a large one has just its Schur complement; if that is symmetric, from
   * the diagonal down. */
  double *A;
  long *start; /* where row 0 of each column would be */
} front;

static inline long entry_width(matrix_kind kind) {
  return kind == REAL_SYMMETRIC ? 1 : 2;
}

static inline double *front_column(const front *self, long j) {
  return self->A + entry_width(self->kind) * self->start[j];
}

/* Makes A, as zeros. False if memory runs out. */
bool front_open(front *self);

/* Leaves the Schur complement in A. If A_ii is near resonance, nothing is eliminated instead, which
 * leaves those unknowns to the next front. Call it from a parallel region, whose threads it uses.
 */
pal_status front_eliminate(front *self);

/* Rows of one front that are in a row in the next too: they end before `end`, and move by `shift`.
 */
typedef struct {
  int end, shift;
} run;

/* Adds the interface part of an earlier front. `runs` is room for as many as its interface has. */
void front_add(front *self, const front *part, run *runs);

/* u_interface = what the interior part of a load exerts on the interface part. The interior part is
 * left as front_recover takes it. */
void front_reduce(const front *self, int waves, cx *u_interior, cx *u_interface);

/* Turns that into the interior part of the solution. */
void front_recover(const front *self, int waves, cx *u_interior, const cx *u_interface);

#endif
