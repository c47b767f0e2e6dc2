/* What the tests of scenes through the C API share. Their errors are the largest at the probes,
 * over the field's largest modulus there. */
#ifndef SCENE_API_H
#define SCENE_API_H

#include "tests/common/harness.h"

enum { PROBES = 5 };
static const pal_point POINTS[PROBES] = {{1.3, 0.4}, {0.2, 1.5}, {1.1, 1.1}, {2, 0.1}, {9, 3}};
static const pal_wave PLANE = {PAL_PLANE_WAVE, 0.3}, NO_WAVE = {PAL_NO_WAVE};

static inline pal_problem problem_of(double k, double tolerance, const pal_body *bodies,
                                     size_t count) {
  return (pal_problem){sizeof(pal_problem), k, tolerance, .bodies = bodies, .body_count = count};
}

static inline pal_body disk(pal_boundary boundary) {
  return (pal_body){sizeof(pal_body), .shape.half_axes = {1, 1}, .boundary = boundary};
}

/* Either output may be NULL. */
static inline pal_status field_of(const pal_problem *problem, pal_wave incident,
                                  const pal_point *points, size_t count, cx *scattered, cx *total) {
  pal_status status;
  pal_solver *solver;
  TRY(pal_create(problem, &solver, &error));
  TRY(pal_solve(solver, &incident, 1, &error));
  TRY(pal_field(solver, 0, 1, points, count, (pal_complex *)scattered, (pal_complex *)total,
                &error));
done:
  pal_free(solver);
  return status;
}

/* Frees the series. */
static inline double series_error(ref_series *series, const cx *scattered) {
  cx exact[PROBES];
  ck_assert(series);
  for (int i = 0; i < PROBES; i++)
    exact[i] = ref_series_field(series, from_point(POINTS[i]));
  ref_series_free(series);
  return relative_difference(PROBES, scattered, exact);
}

#endif
