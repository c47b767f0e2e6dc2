/* The guided modes of a stack of flat slabs: the fields u(x) exp(i beta s), with x across the slabs
 * and s along them. They are the roots beta of the stack's transfer matrix. */
#ifndef PAL_STACK_H
#define PAL_STACK_H

#include "solver/geometry/boxes.h"

typedef struct {
  cx n, density;
  double thickness;
} slab;

/* A solid's condition; or PAL_PENETRABLE if the slab there is a half-space, where a mode decays. */
typedef struct {
  pal_boundary boundary;
  cx impedance;
} stack_end;

typedef struct {
  int count; /* at least 1 */
  const slab *slabs;
  stack_end ends[2]; /* before the first slab, and after the last */
} stack;

/* Finds the modes whose log(beta) lies in `region`, from the largest |beta| down, until `room` of
 * them are in `found`. Returns their number. Each is placed to the relative `accuracy`, and those
 * nearer together than that count as one. Where round-off hides whether there is a mode, one is
 * reported. The region must keep clear of a half-space's branch cut, beta^2 - k^2 n <= 0. */
int stack_modes(const stack *self, cx k, box region, double accuracy, int room, cx *found);

#endif
