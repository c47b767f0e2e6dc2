/* A program along a line or a curve. */
#ifndef PAL_WALK_H
#define PAL_WALK_H

#include "core/geometry/curve.h"
#include "solver/bounds/enclose.h"

/* A nearly straight piece at unit speed, whose points are known to within `noise`. */
typedef struct {
  curve_piece piece;
  double noise;
} leg;

cx leg_at(const leg *self, double s, cx *tangent);
box leg_box(const leg *self, double from, double to);

typedef struct {
  double from, to;
  const program *rule; /* without switches */
} stretch;

typedef struct {
  int count, capacity;
  stretch *stretches;
  bool gave_up; /* after the last of them: the switches change too often */
} stretch_list;

/* Cuts the leg wherever a switch changes. A switch whose guard vanishes all along it takes its
 * state on the left if `side` is positive, and else on the right. A failure is left to the pool. */
stretch_list program_walk(pool *memory, const program *self, const leg *along, int side);

/* Where a program needs samples along a line. */
typedef struct {
  int knot_count, break_count;
  double *knots;  /* rising from 0 to the length; between two, SHOWING_POINTS show all */
  double *breaks; /* the inner knots at which it takes another form */
} line_survey;

/* Along the x axis from 0, or the y axis if `direction` is i. The refusal ends with the place. */
pal_status program_survey_line(pool *memory, const program *self, cx direction, double length,
                               line_survey *result, pal_error *error);

#endif
