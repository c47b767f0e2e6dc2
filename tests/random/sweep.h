/* Random problems, each solved by the library and by reference/: the test of the error estimate. */
#ifndef SWEEP_H
#define SWEEP_H

#include "support/program.h"

#include <stdint.h>

/* Uniform in [low, high), the same on every machine (SplitMix64). */
double draw(uint64_t *state, double low, double high);

typedef struct {
  const char *shape, *boundary, *wave;
  double kR, tolerance;
  pal_status status;
  double estimate;
  double error;           /* the true one: the larger of the field's and the far field's */
  double reference_error; /* the difference of two resolutions of the reference */
  double seconds;
  int factorisations;
} sweep_result;

/* Problem number `seed`, with kR up to `top_kR` and a tolerance of up to `top_digits`. Its unit of
 * length and its place are random too. */
sweep_result sweep_run(uint64_t seed, double top_kR, double top_digits);

/* Whether the promise holds, as far as the reference can tell: on PAL_OK the error is within the
 * tolerance, and it is always within three times the estimate. */
bool sweep_is_honest(const sweep_result *self);

#endif
