/* Which elements are the same but for a shift and a rotation. Those can share one matrix. */
#ifndef PAL_TWINS_H
#define PAL_TWINS_H

#include "core/geometry/mesh.h"

/* For each element one of the same shape and material, itself at the latest. NULL if memory runs
 * out. */
int *mesh_twins(pool *memory, const mesh *grid);

#endif
