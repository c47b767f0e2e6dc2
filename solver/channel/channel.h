/* Solving in a duct or a grating, and the solution at any point. */
#ifndef PAL_CHANNEL_H
#define PAL_CHANNEL_H

#include "solver/channel/dtn.h"

/* Zero it to start. A duct's factors serve all its waves, and are kept in the scatterer. A grating
 * needs its own for each. */
typedef struct {
  pool memory;
  channel channel;
  channel_dtn ends;   /* a duct's, in the scatterer's memory */
  end_field *fields;  /* of each wave */
  double unbounded;   /* the most from cutoff_correct, over the size of its wave */
  int factorisations; /* of the latest solve */
} channel_solution;

/* `system` is assembled without a layer, and keeps what this adds to it. */
pal_status channel_solve(const dtn_request *wanted, scatterer *system, const wave *waves, int count,
                         field *result, channel_solution *self, pal_error *error);

/* As field_anywhere, for points within the channel. Raises *error_bound to the largest error that
 * the rounding of the phases may add, over the wave's largest amplitude at the ends. */
pal_status channel_field(const channel_solution *self, field_view view, long count,
                         const cx *points, cx *values, double *error_bound, pal_error *error);

#endif
