/* Fitting fractions to weighted samples, by the vector fitting of Gustavsen and Semlyen (IEEE
 * Trans. Power Delivery 14, 1999). */
#ifndef PAL_VECTOR_FIT_H
#define PAL_VECTOR_FIT_H

#include "core/layers/layer.h"

enum { MOST_FIT_SAMPLES = 160 };

typedef struct {
  int count;
  double square[MOST_FIT_SAMPLES], weight[MOST_FIT_SAMPLES];
  cx value[MOST_FIT_SAMPLES];
  double *work;
} fit_samples;

/* Makes room, and leaves a failure to the pool. */
void fit_samples_start(pool *memory, fit_samples *self);

/* Moves the poles towards better places; and sets the rest of the fit for the least sum of squares.
 * Both leave the fit as it was if the result is not finite. */
void vector_fit_move(const fit_samples *data, fractions *fit);
void vector_fit_solve(const fit_samples *data, fractions *fit);

#endif
