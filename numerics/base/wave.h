/* Incident waves, and Hankel functions of the first kind. */
#ifndef PAL_WAVE_H
#define PAL_WAVE_H

#include "numerics/base/base.h"

/* A plane wave or a point source, relative to a mesh's origin; and its mirror image in a horizontal
 * line, with which it obeys a wall there. */
typedef struct {
  pal_wave_kind kind;
  cx amplitude, direction, source;
  cx image_amplitude, image_source;
  /* A source within the rim, whose wave does not obey the walls. What leaves through the rim is
   * then the total field. */
  bool is_enclosed;
} wave;

wave wave_create(const pal_wave *given, double k, cx origin);

/* The same wave, relative to another origin. */
wave wave_about(const wave *self, double k, cx origin);

/* The value at x, and, unless `slope` is NULL, the derivative along the vector `along`. */
cx wave_at(const wave *self, double k, cx x, cx along, cx *slope);

/* H_0(x), and ratio[m] = H_{m+1}(x) / H_m(x) for m < count. H_m itself would overflow. */
cx hankel_ratios(double x, int count, cx *ratio);

/* The first m above kR0 at which |H_m(kR1) / H_m(kR0)| < tolerance, and at most `most`. With
 * kR1 infinite, at which |H_0(kR0) / H_m(kR0)| is. */
int modes_needed(double kR0, double kR1, double tolerance, int most);

#endif
