/* Lowering the degrees that a solution did not need, for the next k. */
#ifndef PAL_EASE_H
#define PAL_EASE_H

#include "solver/estimate/refine.h"

/* From those of the refiner's coarser discretisation, after a solve that met its tolerance. */
pal_status ease_degrees(refiner *solved, resolution fineness, pal_error *error);

#endif
