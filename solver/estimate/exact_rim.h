/* A round rim that is closed order by order, by the exact symbols, in place of a layer. Among many
 * k that is cheaper: its projection serves them all, and there is no layer to choose. */
#ifndef PAL_EXACT_RIM_H
#define PAL_EXACT_RIM_H

#include "core/elements/scatter.h"

/* Zero it to start, and free its memory with the mesh. */
typedef struct {
  pool memory;
  const basis **bases; /* of the rim's sides, for which the rest was made */
  int last;            /* the highest harmonic */
  int rows;            /* the functions of all sides */
  double *projection;  /* [shape][row] */
} exact_rim;

/* Closes an assembled system. All that scatters lies within `radius`. The harmonics
 * that reach the rim with less than `tolerance` may be left out. */
pal_status exact_rim_close(exact_rim *self, double radius, double tolerance, scatterer *system,
                           pal_error *error);

#endif
