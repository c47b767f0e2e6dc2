/* A search on the model, over those of thickness, sigma0 and sigma1 that are not prescribed. */
#ifndef PAL_LAYER_SEARCH_H
#define PAL_LAYER_SEARCH_H

#include "solver/choice/layer_model.h"

typedef struct {
  const model *model;
  layer best;
  double error;      /* of `best`: the largest over the modes; infinite if it has none */
  pal_status status; /* after a failure nothing more is tried */
  pal_error *cause;
} search;

static inline bool search_met(const search *self) {
  return self->error <= self->model->request->tolerance;
}

/* Forgets the best error, and tries this layer. */
void search_restart(search *self, layer start);

/* Tries a coarse grid round `middle`, until the tolerance is met. */
void search_scan(search *self, layer middle);

/* Compass search, until the tolerance is met or `budget` layers have been tried. */
void search_improve(search *self, int budget);

#endif
