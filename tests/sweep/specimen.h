/* One random star-shaped body or smooth medium, with its wave and its probes (sweep_body.c). */
#ifndef SPECIMEN_H
#define SPECIMEN_H

#include "tests/sweep/measure.h"

enum { TERMS = 5, MOST_VERTICES = 7 };
typedef enum { DISK, ELLIPSE, BLOB, KITE, POLYGON, MEDIUM } shape_kind;

typedef struct {
  shape_kind kind;
  double aspect, width, height;
  cx ripple[TERMS], vertices[MOST_VERTICES];
  int vertex_count;
  pose view;
  ref_problem exact;
  probe_list probes;
  pal_point placed[MOST_VERTICES];
  answer found;
  bool too_close[MOST_PROBES]; /* to a polygon, for the reference */
  double digits;               /* that the reference needs */
} specimen;

void specimen_draw(uint64_t *state, double top_kR, specimen *self);

/* The outline's point at t in [0, 2 pi]. The context is a specimen. */
cx specimen_at(double t, const void *context);

/* It points into the specimen. */
pal_problem specimen_problem(specimen *self);

/* Solves that problem, perhaps with a layer added, and measures the answer. */
sweep_result specimen_solve(uint64_t *state, specimen *self, pal_problem problem, double tolerance);

#endif
