/* A problem file (docs/problem-files.md), as the library's structures. */
#ifndef CLI_PROBLEM_H
#define CLI_PROBLEM_H

#include "solver/formula/formula.h"
#include "support/settings.h"
#include "support/values.h"

enum { OBSTACLE_RADIUS, CURVE_X, CURVE_Y, MEDIUM_N, MEDIUM_F, INLET, LAYER_RADIUS, FORMULAS };

/* A formula as a callback of the library, which learns of a fault only as a NaN. */
typedef struct {
  const formula *parsed;
  bool failed;     /* at the latest point, */
  pal_error cause; /* and why */
} callback;

/* Points into itself, so it must not be moved. */
typedef struct {
  settings settings;
  pal_problem problem;
  pal_point center;
  callback formulas[FORMULAS];
  pal_wave *waves;
  pal_point *probes;
  int wave_count, probe_count, directions;
} problem_file;

/* From self->settings, with the rest of self zeroed. */
pal_status problem_read(problem_file *self, pal_error *error);

/* Adds the file and line to a refusal by the library. */
pal_status problem_blame(const problem_file *self, pal_status status, pal_error *error);

static inline bool is_waveguide(const problem_file *self) {
  return self->problem.inlet.at;
}

#endif
