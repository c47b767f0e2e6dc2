/* The regions into which the discontinuities cut a square. */
#ifndef PAL_MEDIUM_REGIONS_H
#define PAL_MEDIUM_REGIONS_H

#include "solver/medium/medium.h"

typedef struct {
  const program *rule; /* the branch that holds in it */
  double width;        /* across it, if it is only a thin strip; or else infinite */
  /* From samples across a strip. */
  double index;    /* the largest |n| */
  bool is_gradual; /* the density keeps clear of zero */
  /* Of each part: its size on an interface beside it, times how far round-off may have moved that,
   * on average across the square. This also holds a strip too thin for its two sides to be told
   * apart. */
  double blur[MEDIUM_PARTS];
  cx blurred_at; /* where that last rose */
} region;

enum { MOST_REGIONS = 32 };

/* Returns their number; or 0 if they are too many, or do not account for all of the rule, as where
 * a discontinuity is not meshed. `found` is overwritten, and a failure is left to the pool. */
int medium_regions(pool *memory, const medium *self, const program *rule, box area,
                   enclosure *found, region regions[MOST_REGIONS]);

#endif
