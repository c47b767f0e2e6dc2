/* The field of a solved boundary integral equation. */
#include "reference/nystrom.h"

#include <math.h>

double complex ref_nystrom_field(const ref_nystrom *self, double complex x) {
  /* The trapezoidal rule's error falls like exp(-nodes distance / speed). */
  const ref_grid *grid = self->grids;
  double needed = 0;
  for (const ref_node *y = grid->nodes; y < grid->nodes + grid->count; y++) {
    double complex gap = x - y->anchor - y->offset;
    double half_step = M_PI / grid->count,
           ratio = sqrt(creal(gap * conj(gap)) / creal(y->tangent * conj(y->tangent)));
    needed = fmax(needed, 40 / fmax(ratio - half_step, fabs(ref_outward(gap, y)) /
                                                           creal(y->tangent * conj(y->tangent))));
  }
  for (int level = 0;
       grid->count < needed + (level || self->grids[1].count ? self->grids->count / 2 : 0); grid++)
    if (++level == REF_LEVELS || !grid[1].count)
      return NAN;
  double complex sum = 0;
  for (int j = 0; j < grid->count; j++) {
    const ref_node *y = grid->nodes + j;
    double complex gap = x - y->anchor - y->offset;
    double r = cabs(gap);
    sum += self->k * ref_hankel(1, self->k * r) * ref_outward(gap, y) / r * grid->dipole[j] +
           ref_hankel(0, self->k * r) * grid->charge[j];
  }
  return 0.25 * I * sum * 2 * M_PI / grid->count;
}

double complex ref_nystrom_far(const ref_nystrom *self, double theta) {
  const ref_grid *grid = self->grids;
  double complex direction = cexp(I * theta), sum = 0;
  for (int j = 0; j < grid->count; j++) {
    const ref_node *y = grid->nodes + j;
    sum += (grid->charge[j] - I * self->k * ref_outward(direction, y) * grid->dipole[j]) *
           cexp(-I * self->k * creal((y->anchor + y->offset) * conj(direction)));
  }
  return cexp(I * M_PI / 4) / sqrt(8 * M_PI * self->k) * sum * 2 * M_PI / grid->count;
}
