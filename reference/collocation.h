/* A soft obstacle in a variable medium, by spectral collocation. Conventions are those of
 * reference.h. */
#ifndef REFERENCE_COLLOCATION_H
#define REFERENCE_COLLOCATION_H

#include <complex.h>
#include <stdbool.h>

/* A curve that is star-shaped about the origin. */
typedef struct {
  double (*radius)(double theta, void *context);
  void *context;
} ref_star;

/* The medium is smooth between the obstacle and `edge`, and is 1 beyond: it may jump there.
 * The functions are called from several threads. */
typedef struct {
  double k, angle;         /* of the plane wave */
  ref_star obstacle, edge; /* the obstacle is smooth, and does not touch the edge */
  int corner_count;
  const double *corners; /* the angles of the edge's corners, increasing within one turn */
  double (*n)(double complex x);
} ref_medium;

enum { REF_MAX_ORDER = 30 };

/* The scattered field at `count` points, NaN inside the obstacle. Patches are about `size` across,
 * and have order x order points; convergence in the order is spectral. False if the curves touch,
 * the size or order is out of range, or memory runs out. */
bool ref_collocation(const ref_medium *medium, double size, int order, int count,
                     const double complex *points, double complex *values);

#endif
