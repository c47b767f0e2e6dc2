/* The waveguide's field for an inlet whose sine coefficients have closed forms. Conventions are
 * those of reference.h. */
#ifndef REFERENCE_INLET_H
#define REFERENCE_INLET_H

#include "reference/reference.h"

typedef enum {
  REF_SEGMENT, /* height + tilt t for |t| <= 1, with t = (y - middle) / width; otherwise 0 */
  REF_BELL,    /* height exp(-t^2), at least 6.2 widths from the walls */
  REF_SINE     /* height sin(mode y) */
} ref_inlet_kind;

typedef struct {
  ref_inlet_kind kind;
  double middle, width;
  double complex height, tilt;
  double mode; /* a whole number */
} ref_inlet_part;

/* The inlet is the sum of its parts. */
double complex ref_inlet_at(const ref_inlet_part *parts, int part_count, double y);

/* The field at points with x >= 0. Modes are summed until they have decayed by `folds` e-folds, so
 * the cost grows like folds / x. */
bool ref_inlet_field(double k, const ref_inlet_part *parts, int part_count, double folds, int count,
                     const double complex *points, double complex *values);

#endif
