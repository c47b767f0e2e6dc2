/* In a slab u'' = gamma^2 u, with gamma^2 = beta^2 - k^2 n; and u and u' / density are continuous.
 * The argument principle tells which parts of a region hold a root. */
#include "solver/transverse/stack.h"

/* A mismatch under this fraction of its two terms is round-off. */
static const double ROUNDING = 1e-13;
/* A step along a contour is at most this long in log(beta). Over each of its halves, the mismatch's
 * logarithm and the slabs' phase may change by SMALL_CHANGE. A pair of roots that hid a whole turn
 * from one half would change the modulus in the other by log 9. */
static const double LONGEST_STEP = 0.5, SMALL_CHANGE = 1;
/* A step of this fraction of the accuracy that is still too long passes through a root. */
static const double SHORTEST_STEP = 1e-3;
/* Regions are split off their middle, where the modes of a stack without loss lie. */
static const double SPLIT = 0.47;

typedef struct {
  const stack *stack;
  cx k;
  double accuracy;
  int room, count;
  cx *found;
} search;

typedef struct {
  cx value, flux; /* u, and its derivative away from the end over the density */
} state;

static cx decay_rate(const slab *own, cx k, cx beta) {
  return csqrt(beta * beta - k * k * own->n);
}

/* The field that an end allows, in the slab beside it. */
static state at_end(stack_end end, const slab *beside, cx k, cx beta) {
  switch (end.boundary) {
  case PAL_SOFT:
    return (state){0, 1};
  case PAL_IMPEDANCE:
    return (state){1, -I * k * end.impedance / beside->density};
  case PAL_PENETRABLE:
    return (state){1, decay_rate(beside, k, beta) / beside->density};
  default:
    return (state){1, 0};
  }
}

/* Divided by exp(Re gamma thickness), which keeps it finite and leaves its argument alone. */
static state across(const slab *own, cx gamma, state from) {
  const double thin = 1e-4; /* under this, sinh(z) / z is 1 + z^2 / 6 to round-off */
  const cx z = gamma * own->thickness, rising = cis(cimag(z)),
           falling = exp(-2 * creal(z)) * conj(rising);
  const cx cosh_z = (rising + falling) / 2,
           sinh_z_over_gamma = length_of(z) < thin
                                   ? exp(-creal(z)) * own->thickness * (1 + z * z / 6)
                                   : (rising - falling) / (2 * gamma);
  return (state){cosh_z * from.value + sinh_z_over_gamma * own->density * from.flux,
                 cosh_z * from.flux +
                     sinh_z_over_gamma * gamma * gamma / own->density * from.value};
}

typedef struct {
  cx at;        /* log(beta) */
  cx mismatch;  /* the Wronskian of the two ends' fields; NaN if it is lost in round-off */
  double phase; /* across all the slabs */
} sample;

static sample sample_at(const search *self, cx at) {
  const stack *own = self->stack;
  const int last = own->count - 1;
  const cx beta = cexp(at);
  sample result = {at};
  state first = at_end(own->ends[0], own->slabs, self->k, beta);
  for (int i = own->ends[0].boundary == PAL_PENETRABLE;
       i <= last - (own->ends[1].boundary == PAL_PENETRABLE); i++) {
    const cx gamma = decay_rate(own->slabs + i, self->k, beta);
    first = across(own->slabs + i, gamma, first);
    result.phase += fabs(cimag(gamma)) * own->slabs[i].thickness;
  }
  const state second = at_end(own->ends[1], own->slabs + last, self->k, beta);
  const cx terms[] = {first.value * second.flux, first.flux * second.value};
  result.mismatch = terms[0] + terms[1];
  if (!(cabs(result.mismatch) > ROUNDING * cabs(terms[0])))
    result.mismatch = NAN;
  return result;
}

/* The change of the mismatch's argument along a line; NaN if a root may lie on it. */
static double turn_between(const search *self, sample from, sample to) {
  const double length = length_of(to.at - from.at);
  const sample middle = sample_at(self, (from.at + to.at) / 2);
  if (!is_finite(from.mismatch + middle.mismatch + to.mismatch))
    return NAN;
  if (length <= LONGEST_STEP &&
      fmax(fabs(middle.phase - from.phase), fabs(to.phase - middle.phase)) < SMALL_CHANGE) {
    const cx changes[] = {middle.mismatch / from.mismatch, to.mismatch / middle.mismatch};
    const double turns[] = {carg(changes[0]), carg(changes[1])};
    if (hypot(turns[0], log(length_of(changes[0]))) < SMALL_CHANGE &&
        hypot(turns[1], log(length_of(changes[1]))) < SMALL_CHANGE)
      return turns[0] + turns[1];
  }
  const double half =
      length < SHORTEST_STEP * self->accuracy ? NAN : turn_between(self, from, middle);
  return isnan(half) ? NAN : half + turn_between(self, middle, to);
}

static bool may_hold_root(const search *self, box region) {
  const sample corners[] = {
      sample_at(self, region.low), sample_at(self, CMPLX(creal(region.high), cimag(region.low))),
      sample_at(self, region.high), sample_at(self, CMPLX(creal(region.low), cimag(region.high)))};
  double turn = 0;
  for (int i = 0; i < 4 && !isnan(turn); i++)
    turn += turn_between(self, corners[i], corners[(i + 1) % 4]);
  return !(fabs(turn) < M_PI);
}

static void search_in(search *self, box region) {
  if (self->count == self->room || !may_hold_root(self, region))
    return;
  const cx size = region.high - region.low;
  if (fmax(creal(size), cimag(size)) <= self->accuracy) {
    self->found[self->count++] = cexp(region.low + size / 2);
    return;
  }
  const cx part = creal(size) >= cimag(size) ? creal(size) : I * cimag(size);
  search_in(self, (box){region.low + SPLIT * part, region.high});
  search_in(self, (box){region.low, region.high - (1 - SPLIT) * part});
}

int stack_modes(const stack *self, cx k, box region, double accuracy, int room, cx *found) {
  search all = {self, k, accuracy, room, .found = found};
  search_in(&all, region);
  return all.count;
}
