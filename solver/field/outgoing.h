/* A series of outgoing waves, at any number of points outside its circle. */
#ifndef PAL_OUTGOING_H
#define PAL_OUTGOING_H

#include "solver/field/cylinder.h"

typedef struct {
  cylinder frame; /* about the origin */
  int waves;
  cx *series;
} multipoles;

/* Sets values[point * waves + wave]. */
pal_status multipoles_at(const multipoles *self, long count, const cx *points, cx *values,
                         pal_error *error);

#endif
