/* One solver that follows k downwards. While they suit, it keeps its scene, its mesh, its degrees
 * and its elements' forms. Every point is still solved twice, for an estimate of its own. */
#ifndef PAL_TRACK_H
#define PAL_TRACK_H

#include "solver/solver.h"
#include "solver/spectrum/forms.h"

/* Set the first four members, and zero the rest. */
typedef struct {
  pal_problem problem;
  const artwork *artworks;
  const pal_wave *waves;
  size_t wave_count;

  pal_solver *solver;     /* of the latest point, if that has a solution; or NULL */
  bool can_follow;        /* it met the tolerance, and only its bodies depend on k */
  pool memory;            /* of the next */
  material *planned;      /* the bodies' materials when the mesh was made... */
  double planned_k;       /* ...for this k */
  double planned_surface; /* the wavenumber of the shortest surface wave then */
  int rest;               /* points until the degrees are next eased */
  kept_forms forms[2];    /* of the refiner's first two levels */
} track;

/* With the statuses of pal_create and pal_solve. */
pal_status track_solve(track *self, double k, pal_error *error);
void track_free(track *self);

#endif
