/* The roots of an analytic function in a rectangle (roots.c). */
#ifndef REFERENCE_ROOTS_H
#define REFERENCE_ROOTS_H

#include <complex.h>

typedef struct {
  long double complex (*at)(double complex z, const void *context);
  const void *context;
  double rate; /* a bound on |z f' / f|, away from the roots */
} ref_analytic;

typedef struct {
  double complex z;
  double error; /* over |z| */
} ref_root;

/* All between the corners `low` and `high`, which must not enclose 0. Returns their number; or -1
 * if one is multiple or on the edge, if a value is not finite, or if there are more than `room`. */
int ref_roots(const ref_analytic *f, double complex low, double complex high, ref_root *roots,
              int room);

#endif
