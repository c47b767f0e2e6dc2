/* The discrete problem at a complex k. Its rim has the exact DtN condition: no
 * layer is there to add eigenvalues of its own. */
#ifndef PAL_DETUNED_H
#define PAL_DETUNED_H

#include "solver/channel/period.h"
#include "solver/estimate/plan.h"
#include "solver/resonance/chart.h"

/* What does not depend on k. */
typedef struct {
  const scene *world;
  const plan *plan;
  branches cuts;
  const element_space *spaces;
} eigenproblem;

/* It must not be moved. detuned_free copes with a half-built one. */
typedef struct {
  pool memory;
  const equation *tuned; /* the scene's, at its own k */
  cx ratio;              /* of k to that */
  interior inside;
  scatterer system, folded; /* in a grating the second is factored, with the next two */
  period_pairs pairs;
  cx phase;
} detuned;

pal_status detuned_create(const eigenproblem *of, const chart *map, cx z, detuned *self,
                          pal_error *error);
void detuned_free(detuned *self);

/* Solves for `count` pseudo-random loads, which are the same at every k. They lie on the dofs of
 * vertices and edges, where no mode can vanish. If `sketch` is not NULL, it gets count x count
 * sums of the solutions with other such weights. */
pal_status detuned_probe(const detuned *self, int count, field *result, cx *sketch,
                         pal_error *error);

#endif
