/* A case by the boundary integrals of reference/. */
#ifndef INTEGRALS_H
#define INTEGRALS_H

#include "tests/bench/cases.h"

static inline cx disk_at(double t, const void *context) {
  const pal_body *disk = context;
  return from_point(disk->shift) + disk->shape.half_axes.x * cis(t);
}

/* Returns their count. */
static inline int integral_bodies(pool *memory, const pal_problem *problem, int nodes,
                                  ref_body *bodies) {
  for (size_t i = 0; i < problem->body_count; i++) {
    const pal_body *disk = problem->bodies + i;
    const cx n = CMPLX(disk->n.re, disk->n.im);
    bodies[i] = (ref_body){
        {disk_at, disk}, {REF_PENETRABLE, .n = n, .density = problem->polarisation ? n : 1}, nodes};
  }
  if (problem->body_count)
    return (int)problem->body_count;
  bodies->curve = reference_curve(memory, &problem->obstacle);
  return 1;
}

/* With so many nodes on each body. Where they are too few for an answer, it is NaN. */
static inline void solve_by_integrals(const bench_case *self, int nodes, cx *values) {
  const pal_problem *problem = &self->problem;
  const ref_problem wave = {problem->k, (ref_boundary)problem->boundary, .angle = ANGLE};
  pool memory = {0};
  ref_body bodies[MOST_BODIES];
  const int count = integral_bodies(&memory, problem, nodes, bodies);
  ref_nystrom *solution = problem->body_count ? ref_nystrom_scene(&wave, bodies, count)
                                              : ref_nystrom_solve(&wave, &bodies->curve, nodes);
  for (int i = 0; solution && i < count && bodies[i].curve.at; i++)
    got(ref_nystrom_approach(solution, &bodies[i].curve) ? solution : NULL);
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < VALUES; i++)
    values[i] = !solution    ? NAN
                : i < PROBES ? ref_nystrom_field(solution, from_point(self->probes[i]))
                             : ref_nystrom_far(solution, self->directions[i - PROBES]);
  ref_nystrom_free(solution);
  pool_free(&memory);
}

#endif
