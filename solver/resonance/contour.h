/* The poles of a matrix function in the unit disk, from its values round the circle: the block
 * Hankel method of Asakura, Sakurai and others (JSIAM Letters 1, 2009), and of Beyn (Linear Algebra
 * Appl. 436, 2012). The rank of the moments counts the poles with their multiplicities, and a small
 * eigenproblem, for LAPACK, places them. */
#ifndef PAL_CONTOUR_H
#define PAL_CONTOUR_H

#include "numerics/base/base.h"

/* A pole at radius r outside is damped by r^-(NODES - 2 BLOCKS + 1). There is room for BLOCKS times
 * the matrix's size of them, inside or near. */
enum { NODES = 24, BLOCKS = 2 };

static inline cx contour_node(int index) {
  return cis(TWO_PI * (index + 0.5) / NODES);
}

typedef struct {
  cx at;
  /* How much more than a lone pole it moves when the function is perturbed. This grows without
   * bound towards an exceptional point, where two poles and their modes coalesce. */
  double sensitivity;
} contour_pole;

/* samples[node] is a matrix of `stride` columns, of which the first `size` rows and columns are
 * used. Gives at most BLOCKS size poles, with some that lie outside the disk. */
pal_status contour_poles(const cx *samples, int stride, int size, contour_pole *poles, int *count,
                         pal_error *error);

#endif
