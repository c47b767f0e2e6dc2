/* The resonances in a window, to a tolerance, and their modes. */
#ifndef PAL_RESONANCE_SEARCH_H
#define PAL_RESONANCE_SEARCH_H

#include "solver/resonance/eigensolve.h"

/* Zero it to start; it must not be moved. */
typedef struct {
  pool memory;
  plan plan;
  eigenproblem finest;
  double tolerance;
  int count;
  pole *poles; /* by rising Re k, each with its whole error */
} resonance_search;

/* The scene's k is the largest in the window, and its tolerance is that of the modes.
 * PAL_INACCURATE comes with a list. */
pal_status search_window(const struct scene *scene, const pal_window *window, double tolerance,
                         resonance_search *self, pal_error *error);
void search_free(resonance_search *self);

/* At points about the scene's origin, which are overwritten (mode.c). */
pal_status search_mode(const resonance_search *self, int index, long count, cx *points, cx *values,
                       pal_error *error);

#endif
