#ifndef PAL_ARC_DEGREE_H
#define PAL_ARC_DEGREE_H

#include "core/geometry/mesh.h"

/* The least degree at which a polynomial in the arc's parameter follows it to within `tolerance`;
 * above MAX_DEGREE if there is none. Every piece of the curve is looked at, however short. */
int arc_degree(const arc *self, double tolerance);

/* The fraction of an arc at which to halve it: a joint of its curve's pieces, if one is near. */
double arc_halfway(const arc *self);

#endif
