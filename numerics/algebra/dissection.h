/* Nested dissection: the blocks are halved again and again, along short cuts. The dofs on a cut are
 * eliminated after those of its two halves. */
#ifndef PAL_DISSECTION_H
#define PAL_DISSECTION_H

#include "numerics/algebra/skeleton.h"

/* Two or more blocks. */
typedef struct region {
  int first, count; /* in the order in which the cuts leave them */
  int halves[2];    /* a region; or, if negative, the block -1 - that */
  int parent;       /* the region of which it is a half, or -1 */
  int end;          /* its unknowns below this belong to no block outside it */
} region;

typedef struct {
  int count;
  region *regions; /* each after its halves */
  int *unknown;    /* of each dof, in the order of elimination; -1 if it is fixed */
  int *dof;        /* of each unknown */
} dissection;

/* False if memory runs out. `cuts` may be NULL. */
bool dissect(pool *memory, kept_cuts *cuts, int dof_count, const bool *fixed, int block_count,
             const block *blocks, dissection *self);

#endif
