/* Green's formula, which carries a solution outwards from a rim of any shape. */
#ifndef PAL_GREEN_H
#define PAL_GREEN_H

#include "solver/field/outgoing.h"
#include "solver/field/trace.h"

/* Sets values[point * waves + wave] at points outside the rim. */
pal_status green_at(const rim_trace *trace, long count, const cx *points, cx *values,
                    pal_error *error);

/* Adds the field to a series whose circle lies clear of the rim. */
pal_status green_expand(const rim_trace *trace, const multipoles *outer, pal_error *error);

#endif
