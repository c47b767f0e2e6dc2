/* The time of pal_field for a million points of the peanut at k = 400, near and far. Prints rows of
 * ratios.csv. The points are pixels, row by row, and 64 are checked by boundary integrals. */
#include "tests/bench/integrals.h"
#include "tests/bench/measure.h"

enum { SIDE = 1000, POINTS = SIDE * SIDE };

/* Between the peanut and the circle round it, which has twice its area. */
static void place_near(pal_point *points) {
  const double radius = 0.75, step = 0.999 * sqrt(M_PI * radius * radius / 2 / POINTS);
  const int half = (int)(radius / step);
  int count = 0;
  for (int row = -half; row <= half; row++)
    for (int column = -half; column <= half && count < POINTS; column++) {
      const cx x = step * CMPLX(column, row);
      if (cabs(x) < radius && cabs(x) > peanut(carg(x), NULL))
        points[count++] = point_at(x);
    }
  if (count < POINTS)
    die(EXIT_FAILURE, "only %d points lie near", count);
}

/* A window of side 2, placed so that no two pixels share a radius. */
static void place_far(pal_point *points) {
  for (int row = 0; row < SIDE; row++)
    for (int column = 0; column < SIDE; column++)
      points[row * SIDE + column] = (pal_point){1 + 2.0 * column / SIDE, M_1_PI + 2.0 * row / SIDE};
}

static bool measure(bench_case *setup, const pal_solver *solver, const char *name,
                    void (*place)(pal_point *points)) {
  pool memory = {0};
  pal_point *points = got(TAKE(&memory, pal_point, POINTS));
  cx *values = got(TAKE(&memory, cx, POINTS)), sampled[PROBES], exact[VALUES];
  place(points);
  pal_error error;
  const double start = seconds_now();
  must(pal_field(solver, 0, 1, points, POINTS, (pal_complex *)values, NULL, &error), &error);
  const double seconds = seconds_now() - start;
  for (int i = 0; i < PROBES; i++) {
    setup->probes[i] = points[i * (POINTS / PROBES)];
    sampled[i] = values[i * (POINTS / PROBES)];
  }
  solve_by_integrals(setup, (int)(5 * setup->problem.k), exact);
  const double miss = relative_difference(PROBES, sampled, exact);
  printf("million_%s_seconds,%.3g\nmillion_%s_error,%.1e\n", name, seconds, name, miss);
  pool_free(&memory);
  return miss <= TOLERANCE;
}

int main(void) {
  program_start("bench_field");
  bench_case setup;
  case_named("peanut_k400", &setup);
  pal_error error;
  pal_solver *solver;
  must(pal_create(&setup.problem, &solver, &error), &error);
  must(pal_solve(solver, &(pal_wave){PAL_PLANE_WAVE, ANGLE}, 1, &error), &error);
  if (pal_get_report(solver)->layer_radius >= 1)
    die(EXIT_FAILURE, "the mesh reaches the far points");
  const bool near = measure(&setup, solver, "near", place_near),
             far = measure(&setup, solver, "far", place_far);
  pal_free(solver);
  return !(near && far);
}
