/* What a pal_resonances holds. The command reads it to draw the scene; it is not public. */
#ifndef PAL_RESONANCES_H
#define PAL_RESONANCES_H

#include "solver/resonance/search.h"
#include "solver/solver.h"

struct pal_resonances {
  pool memory;
  pal_solver *solver; /* for its scene */
  resonance_search search;
};

/* pal_find_resonances, with `compound_paths` as in solver_create. */
pal_status resonances_find(const pal_problem *asked, const compound_path *compound_paths,
                           const pal_window *window, pal_resonances **found, pal_error *error);

#endif
