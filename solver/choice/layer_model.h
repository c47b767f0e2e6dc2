/* A model of a layer alone: its symbol against the exact one, in a sample of modes. */
#ifndef PAL_LAYER_MODEL_H
#define PAL_LAYER_MODEL_H

#include "solver/choice/layer_rule.h"

/* A search tries hundreds of layers, and each mode costs it a dense solve for every one. */
enum { SAMPLES = 24 };

typedef struct {
  const layer_request *request;
  double kR; /* k outer; k when flat */
  int count;
  double mode[SAMPLES];
  double weight[SAMPLES]; /* the error of the field over that of the symbol */
  cx symbol[SAMPLES];     /* exact */
} model;

pal_status model_create(const layer_request *request, model *self, pal_error *error);

/* About how many Laguerre unknowns the request needs, and their complex scale. */
double laguerre_estimate(const model *self, cx *best_alpha);

#endif
