/* Random problems, each solved by the library and by reference/: the test of the error estimate. */
#ifndef SWEEP_H
#define SWEEP_H

#include "support/program.h"

#include <stdint.h>

/* Uniform in [low, high), the same on every machine (SplitMix64). */
double draw(uint64_t *state, double low, double high);

typedef struct {
  const char *shape; /* or a scene's arrangement */
  char boundary[80]; /* of each body, joined by + */
  const char *wave;  /* "plane", "point", or "inner" for a point source within a body */
  const char *check; /* "series", "integrals", or "self" where there is no reference */
  int bodies;
  pal_polarisation polarisation;
  double kR, tolerance;
  pal_status status;
  char message[504]; /* the library's, unless PAL_OK */
  double estimate;
  double error;           /* the true one: the larger of the field's and the far field's */
  double reference_error; /* the difference of two resolutions of the reference */
  double seconds;
  int factorisations;
} sweep_result;

/* Problem number `seed`, with kR up to `top_kR` and a tolerance of up to `top_digits`. Its unit of
 * length and its place are random too. */
sweep_result sweep_run(uint64_t seed, double top_kR, double top_digits);

/* The same for a scene of one to five smooth bodies of any material. */
sweep_result sweep_scene(uint64_t seed, double top_kR, double top_digits);

/* The same for overlapping or touching polygons and disks, with top_digits at most 8. They have no
 * reference. The error is measured against the library's own answer for the scene turned and moved,
 * at a tolerance 1000 times finer, and by reciprocity; reference_error is that answer's estimate.
 */
sweep_result sweep_corners(uint64_t seed, double top_kR, double top_digits);

/* Whether the promise holds, as far as the reference can tell: on PAL_OK the error is within the
 * tolerance, and it is always within three times the estimate. A refusal or failure has NaN for its
 * errors, and breaks no promise. */
bool sweep_is_honest(const sweep_result *self);

#endif
