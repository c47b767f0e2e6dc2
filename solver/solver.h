/* What a pal_solver holds. It is not public; the command draws the scene and mesh from it. */
#ifndef PAL_SOLVER_H
#define PAL_SOLVER_H

#include "solver/estimate/refine.h"
#include "solver/guide/guide.h"

struct pal_solver {
  pool memory;
  pal_problem problem;
  const compound_path *compound_paths;
  layer user_layer;
  pool scene_memory;
  double tail_safety; /* see medium_create; 0 if a failure has left no scene */
  struct scene scene; /* an exterior problem... */
  refiner refiner;
  wave_list waves;
  input_function inlet; /* ...or a waveguide */
  guide guide;
  pool solve_memory; /* of the waves, or of the guide */
  int wave_count;    /* 0 until there is a solution */
  pal_report report;
  char layer_name[64], warning[WARNING_SIZE];
};

static inline bool solver_is_guide(const pal_solver *self) {
  return self->problem.waveguide_length != 0 || self->problem.inlet.at ||
         self->problem.waveguide_inlet;
}

static inline double problem_tolerance(const pal_problem *problem) {
  return problem->tolerance == 0 ? 1e-8 : problem->tolerance;
}

/* From a caller's, which may be of an earlier release. */
pal_status problem_copy(const pal_problem *asked, pal_problem *problem, pal_error *error);

/* pal_create, with a compound path for each of the problem's `bodies`. They must outlive the
 * solver. */
pal_status solver_create(const pal_problem *asked, const compound_path *compound_paths,
                         pal_solver **solver, pal_error *error);

/* Meshes an exterior problem for these waves, in refiner.plan, and solves nothing. *bytes is about
 * what a solve would need. The report then has the scene's members, and its warnings. For a
 * waveguide it only checks the waves. */
pal_status solver_plan(pal_solver *self, const pal_wave *waves, size_t wave_count, double *bytes,
                       pal_error *error);

#endif
