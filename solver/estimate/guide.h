/* A user's waveguide problem, to a tolerance. */
#ifndef PAL_GUIDE_H
#define PAL_GUIDE_H

#include "core/modal/waveguide.h"
#include "solver/scene/given.h"

/* The inlet is split into the straight line through its values at the walls, and a sine series of
 * the rest. */
typedef struct {
  const pal_problem *problem;
  const given *given; /* the inlet */
  int modes;
  cx *inlet;   /* modes + 1 sine coefficients of the whole inlet */
  cx walls[2]; /* the inlet at y = 0 and pi */
  int reached; /* modes that reach the layer, with their symbols */
  cx *symbol;
  layer absorber; /* no kind: the exact modal condition */
  double estimate;
} guide;

/* With an empty wish the guide is closed exactly. No layer could do as well at a cut-off, where
 * one mode neither decays nor oscillates. */
pal_status guide_solve(pool *memory, const pal_problem *problem, const given *inlet,
                       const layer *wish, guide *self, pal_error *error);

/* NaN outside the guide. Beyond its length, the outgoing continuation. */
pal_status guide_at(const guide *self, cx x, cx *value, pal_error *error);

#endif
