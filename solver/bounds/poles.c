/* Whether an instruction grows towards the zero of a denominator. */
#include "solver/bounds/enclose.h"

/* The search halves its step this often, so a pole of the first order grows a hundred times. */
enum { GRID = 6, HALVINGS = 8 };
/* The zero is found if the denominator has fallen to this fraction of its largest sample. */
static const double VANISHED = 0.01;
/* An instruction that grows by more than this is taken to be unbounded. */
static const double GROWTH = 2;
/* The inner points of the grid are this fraction of a step off the middle, and so off any pole. */
static const double ASIDE = 0.137;

static cx grid_point(box area, int index) {
  double fraction[2];
  for (int i = 0; i < 2; i++, index /= GRID)
    fraction[i] = (index % GRID + (index % GRID % (GRID - 1) ? ASIDE : 0)) / (GRID - 1);
  const cx sides = area.high - area.low;
  return area.low + CMPLX(fraction[0] * creal(sides), fraction[1] * cimag(sides));
}

/* A value that is NaN or infinite is passed over on the grid, whose edge may lie on the pole. */
bool sight_pole(const program *self, box area, int denominator, bool first, sighting *seen,
                double *values) {
  for (int i = 0; i < self->count && first; i++)
    seen[i] = (sighting){{INFINITY, -INFINITY}};
  cx best = area.low, step = (area.high - area.low) / (GRID - 1);
  double least = INFINITY, most = 0;
  for (int q = 0; q < GRID * GRID; q++) {
    program_run(self, grid_point(area, q), values);
    for (int i = 0; i < self->count && first; i++)
      if (isfinite(values[i]))
        seen[i].apart = interval_union(seen[i].apart, exactly(values[i]));
    most = fmax(most, fabs(values[denominator]));
    if (fabs(values[denominator]) < least)
      least = fabs(values[denominator]), best = grid_point(area, q);
  }
  for (int level = 0; level < HALVINGS; level++) {
    const cx from = best;
    step /= 2;
    for (int q = 0; q < 9; q++) {
      const int across = q % 3 - 1, up = q / 3 - 1;
      const cx x =
          CMPLX(clamp(creal(from) + across * creal(step), creal(area.low), creal(area.high)),
                clamp(cimag(from) + up * cimag(step), cimag(area.low), cimag(area.high)));
      program_run(self, x, values);
      for (int i = 0; i < self->count && values[denominator] != 0; i++)
        seen[i].close = fmax(seen[i].close, fabs(values[i]));
      if (fabs(values[denominator]) < least)
        least = fabs(values[denominator]), best = x;
    }
  }
  return least <= VANISHED * most;
}

interval range_by_sight(const sighting *self) {
  if (!(self->apart.low <= self->apart.high && self->close <= GROWTH * interval_most(self->apart)))
    return ANY_REAL;
  const double margin =
      interval_width(self->apart) / 4 + fmax(0, self->close - interval_most(self->apart));
  return (interval){self->apart.low - margin, self->apart.high + margin};
}
