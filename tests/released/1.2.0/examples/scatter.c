/* The far field of a soft kite, for four plane waves that share one factorisation.
 *
 *   cc scatter.c $(pkg-config --cflags --libs palwave) -lm -o scatter */
#include <palwave.h>

#include <math.h>
#include <stdio.h>

enum { WAVES = 4 };

static pal_point kite(double t, void *context) {
  pal_point x = {cos(t) + 0.65 * cos(2 * t) - 0.65, 1.5 * sin(t)};
  (void)context;
  return x;
}

int main(void) {
  pal_problem problem = pal_problem_default();
  problem.k = 1;
  problem.obstacle.curve = kite;
  problem.tolerance = 1e-8;

  pal_wave waves[WAVES];
  for (int i = 0; i < WAVES; i++) {
    pal_wave wave = {PAL_PLANE_WAVE, 0.5 * i, {0, 0}};
    waves[i] = wave;
  }
  const double direction = 0;
  pal_complex far[WAVES];
  pal_solver *solver;
  pal_error error;
  if (pal_create(&problem, &solver, &error) || pal_solve(solver, waves, WAVES, &error) ||
      pal_far_field(solver, &direction, 1, far, &error)) {
    fprintf(stderr, "%s\n", error.message);
    pal_free(solver);
    return 1;
  }
  for (int i = 0; i < WAVES; i++)
    printf("angle %.1f: far field along x = %+.8f %+.8fi\n", waves[i].angle, far[i].re, far[i].im);
  printf("error estimate %.1e\n", pal_get_report(solver)->error_estimate);
  pal_free(solver);

  /* Colton and Kress give the first to eight decimals. */
  return !(hypot(far[0].re + 1.62745750, far[0].im - 0.60222591) < 3e-8);
}
