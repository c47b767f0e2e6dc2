/* A split ring round a glass rod, beside three pins, with its outlines given as text.
 *
 *   cc scene.c $(pkg-config --cflags --libs palwave) -lm -o scene */
#include <palwave.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { BODIES = 3, DIRECTIONS = 128 };

int main(void) {
  const double pi = acos(-1);
  const pal_quantity x = {sizeof x, "(1 + 0.2*cos(t)) * cos(2.4*sin(t))", NULL, NULL};
  const pal_quantity y = {sizeof y, "(1 + 0.2*cos(t)) * sin(2.4*sin(t))", NULL, NULL};
  const pal_quantity radius = {sizeof radius, "0.4 + 0.05*cos(3*theta)", NULL, NULL};
  const pal_point places[] = {{2, -0.8}, {2, 0}, {2, 0.8}};

  pal_body bodies[BODIES], *ring = bodies, *rod = bodies + 1, *pins = bodies + 2;
  memset(bodies, 0, sizeof bodies);
  ring->size = rod->size = pins->size = sizeof(pal_body);
  ring->name = "ring";
  ring->x = &x;
  ring->y = &y;
  ring->boundary = PAL_CONDUCTOR;
  rod->name = "rod";
  rod->radius = &radius;
  rod->boundary = PAL_PENETRABLE;
  rod->n.re = 2.25;
  pins->name = "pins";
  pins->radius = &radius;
  pins->scale = 0.5;
  pins->copies = places;
  pins->copy_count = 3;
  pins->boundary = PAL_CONDUCTOR;

  pal_problem problem = pal_problem_default();
  problem.k = 4;
  problem.tolerance = 1e-7;
  problem.polarisation = PAL_HZ;
  problem.bodies = bodies;
  problem.body_count = BODIES;

  const pal_wave wave = {PAL_PLANE_WAVE, 0, {0, 0}};
  double directions[DIRECTIONS];
  for (int i = 0; i < DIRECTIONS; i++)
    directions[i] = 2 * pi * i / DIRECTIONS;
  pal_complex far[DIRECTIONS];
  pal_solver *solver;
  pal_error error;
  if (pal_create(&problem, &solver, &error) || pal_solve(solver, &wave, 1, &error) ||
      pal_far_field(solver, directions, DIRECTIONS, far, &error)) {
    fprintf(stderr, "%s\n", error.message);
    pal_free(solver);
    return 1;
  }
  pal_free(solver);

  /* The optical theorem: nothing absorbs, so what is scattered is what the forward wave loses. */
  double scattering = 0;
  for (int i = 0; i < DIRECTIONS; i++)
    scattering += 2 * pi / DIRECTIONS * (far[i].re * far[i].re + far[i].im * far[i].im);
  const double extinction = sqrt(4 * pi / problem.k) * (far[0].im - far[0].re);
  printf("scattering width %.6f\nextinction width %.6f\n", scattering, extinction);
  return !(fabs(scattering - extinction) < 10 * problem.tolerance * extinction);
}
