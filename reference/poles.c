/* Solids part the rings into chambers. In each, the mode that suits the inner end is carried to the
 * outer, and a resonance is a k at which it suits that too. Nothing is divided by a function of k,
 * so the mismatch has roots and no poles. */
#include "reference/poles.h"

#include <math.h>

typedef long double complex wide;

/* A mode's u and r u_r / rho on a circle. */
typedef struct {
  wide u, flux;
} trace;

/* The rings from `first` to `last`. Ring number `count` is the outside. */
typedef struct {
  const ref_resonator *whole;
  int first, last, m;
} chamber;

static const ref_material *material_of(const ref_resonator *self, int ring) {
  static const ref_material outside = REF_BACKGROUND;
  return ring < self->count ? &self->shells[ring].inside : &outside;
}

static wide wronskian(trace a, trace b) {
  return a.u * b.flux - a.flux * b.u;
}

/* Of J_m and H_m in a ring, on one of its circles. */
static void waves_on(const chamber *self, int ring, int circle, double complex k, trace *J,
                     trace *H) {
  const ref_material *material = material_of(self->whole, ring);
  const double complex z = k * csqrt(material->n) * self->whole->shells[circle].radius;
  wide j[2], h[2];
  ref_bessel_orders(z, self->m, j, h);
  *J = (trace){j[0], (self->m * j[0] - z * j[1]) / material->density};
  *H = (trace){h[0], (self->m * h[0] - z * h[1]) / material->density};
}

/* What the solid on one side of a ring allows: -1 is within it, and 1 beyond. */
static trace wall_of(const ref_resonator *self, int ring, int side, double complex k) {
  const ref_material *solid = material_of(self, ring + side);
  if (solid->boundary != REF_IMPEDANCE)
    return (trace){solid->boundary == REF_HARD, solid->boundary == REF_SOFT};
  const double radius = self->shells[side < 0 ? ring - 1 : ring].radius;
  return (trace){1, side * radius * I * k * solid->impedance / material_of(self, ring)->density};
}

static wide mismatch(double complex k, const void *context) {
  const chamber *self = context;
  trace mode, J, H;
  if (self->first)
    mode = wall_of(self->whole, self->first, -1, k);
  else
    waves_on(self, 0, 0, k, &mode, &H);
  for (int ring = self->first ? self->first : 1; ring <= self->last; ring++) {
    waves_on(self, ring, ring - 1, k, &J, &H);
    const wide j = wronskian(mode, H), h = wronskian(J, mode); /* but for a constant factor */
    if (ring == self->whole->count)
      return j;
    waves_on(self, ring, ring, k, &J, &H);
    mode = (trace){j * J.u + h * H.u, j * J.flux + h * H.flux};
  }
  return wronskian(mode, wall_of(self->whole, self->last, 1, k));
}

/* The most waves round any circle, anywhere in the window. An impedance carries a surface wave,
 * which is shorter than the material's. */
static double most_waves(const ref_resonator *self, ref_window window) {
  double index = 1, impedance = 0;
  for (const ref_shell *shell = self->shells; shell < self->shells + self->count; shell++)
    if (shell->inside.boundary == REF_PENETRABLE)
      index = fmax(index, sqrt(cabs(shell->inside.n)));
    else if (shell->inside.boundary == REF_IMPEDANCE)
      impedance = fmax(impedance, cabs(shell->inside.impedance));
  return hypot(window.to, window.damping) * self->shells[self->count - 1].radius *
         hypot(index, impedance);
}

int ref_poles_of_order(const ref_resonator *self, int m, ref_window window, ref_root *poles,
                       int room) {
  if (!(self->count > 0 && window.from > 0 && window.to > window.from && window.damping > 0))
    return -1;
  /* Without gain there is no pole above the axis, so the contour can pass clear of those on it. */
  const double complex low = window.from - I * window.damping;
  const double complex high = window.to + I * (window.to - window.from) / 4;
  const double rate = m + self->count + 2 * most_waves(self, window);
  chamber part = {self, .m = m};
  int total = 0;
  for (; part.last <= self->count; part.last++) {
    if (material_of(self, part.last)->boundary != REF_PENETRABLE) {
      part.first = part.last + 1;
    } else if (part.last == self->count ||
               material_of(self, part.last + 1)->boundary != REF_PENETRABLE) {
      const int count =
          ref_roots(&(ref_analytic){mismatch, &part, rate}, low, high, poles + total, room - total);
      if (count < 0)
        return -1;
      total += count;
    }
  }
  return total;
}

/* Of cos(m theta) and sin(m theta), a hard ground keeps the first and a soft one the second. */
static int modes_of_order(const ref_resonator *self, int m) {
  if (self->on_ground)
    return m > 0 || self->ground == REF_HARD;
  return m > 0 ? 2 : 1;
}

int ref_poles(const ref_resonator *self, ref_window window, ref_root *poles, int room) {
  /* The roots of H_m and of its slope come no nearer to 0 than about 0.66 m. */
  const double orders_per_wave = 1.6, spare_orders = 8;
  for (const ref_shell *shell = self->shells; shell < self->shells + self->count; shell++)
    if (shell->inside.boundary == REF_PENETRABLE && !(creal(shell->inside.density) > 0))
      return -1;
  const double highest =
      self->count > 0 ? orders_per_wave * most_waves(self, window) + spare_orders : NAN;
  if (!(highest <= REF_HIGHEST_ORDER))
    return -1;
  int total = 0;
  for (int m = 0; m <= (int)highest; m++) {
    const int modes = modes_of_order(self, m);
    if (!modes)
      continue;
    const int count = ref_poles_of_order(self, m, window, poles + total, (room - total) / modes);
    if (count < 0)
      return -1;
    for (int i = count; i < modes * count; i++)
      poles[total + i] = poles[total + i - count];
    total += modes * count;
  }
  return total;
}
