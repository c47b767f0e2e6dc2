/* Cylinder waves Z_|m|(kr) exp(i m theta) for |m| <= modes, scaled at a circle of radius R so that
 * none overflows: outside it Z_m = H_m / |H_m(kR)|, and inside Z_m = J_m |H_m(kR)|. By Graf's
 * theorem, H_0(k |x - y|) is the sum over m of an outgoing wave at one point times a regular wave
 * at the other, with the angle of y negated. */
#ifndef PAL_CYLINDER_H
#define PAL_CYLINDER_H

#include "numerics/base/base.h"

typedef enum { REGULAR, OUTGOING } cylinder_kind;

typedef struct {
  double k, R;
  int modes;       /* may be lowered */
  double *inverse; /* 1 / |H_m(kR)|, or 0 once that is negligible */
  double *shrink;  /* |H_m(kR) / H_{m+1}(kR)| */
} cylinder;

/* False if memory runs out. Regular waves need modes enough that J_modes(kr) is negligible. */
bool cylinder_create(pool *memory, double k, double R, int modes, cylinder *self);

static inline int cylinder_terms(const cylinder *self) {
  return 2 * self->modes + 1;
}

/* Z_m(kr) for m from 0 to modes + 1. */
void cylinder_radial(const cylinder *self, cylinder_kind kind, double r, cx *radial);

/* Series are stored as series[(m + modes) * waves + wave]. This adds their values at the points to
 * values[point * waves + wave]. False if memory runs out. */
bool cylinder_sum(const cylinder *self, cylinder_kind kind, int waves, const cx *series, cx center,
                  long count, const cx *points, cx *values);

/* Points of a curve, where Green's formula takes u dG/dnu - G du/dnu. */
typedef struct {
  int count;
  cx *x, *normal;
  cx *data; /* [u or du/dnu][point][wave], times the point's weight */
} sources;

/* Adds their field to a series of this kind: an outgoing one holds further from the centre than
 * they are, and a regular one nearer. False if memory runs out. */
bool cylinder_gather(const cylinder *self, cylinder_kind kind, int waves, const sources *from,
                     cx center, cx *series);

/* out (waves x count) += in (waves x terms) weights (terms x count), or the transpose of weights
 * (count x terms) if turn is 'T'. */
void combine(char turn, int waves, int count, int terms, const cx *in, const cx *weights, cx *out);

/* The time for one term of a series at one point, in units of that for its weight alone. A product
 * of matrices does about 16 waves in that time. */
static inline double term_cost(int waves) {
  return 1 + waves / 16.0;
}

#endif
