/* Interval arithmetic with the chain rule. The slopes sharpen each range by the mean value theorem,
 * and tell whether an instruction can change between samples: a narrow feature needs some
 * instruction whose slope is steep beside its own range. */
#include "solver/bounds/enclose.h"

#include <float.h>

/* The most that an instruction's swing may be, over the width of its range, for samples to show it.
 * A Gaussian then falls by e in a quarter of the box, twice the widest gap of SHOWING_POINTS. */
static const double STEEPEST = 16;
/* A root's slope is infinite at 0, but it hides nothing there: its swing counts as a square's. */
static const double ROOT_SWING = 4;

static const interval ZERO = {0, 0}, ONE = {1, 1};

/* A range, and the ranges of the derivatives by a and b. */
typedef struct {
  interval range, by_a, by_b;
} change;

static interval one_plus_square(interval a) {
  return interval_sum(ONE, interval_square(a));
}

/* A box that holds the origin or meets the cut has every angle. Any other has its extremes at its
 * corners, less than pi apart. */
static change angle_change(const instruction *own, interval y, interval x, interval step) {
  interval range = exactly(instruction_value(own, y.low, x.low, step.low));
  for (int i = 1; i < 4; i++)
    range = interval_union(range, exactly(instruction_value(own, i & 1 ? y.high : y.low,
                                                            i & 2 ? x.high : x.low, step.low)));
  if (!(interval_width(range) < M_PI) || (x.low <= 0 && step.low < step.high) ||
      (holds_zero(x) && holds_zero(y)))
    return (change){{-TWO_PI, TWO_PI}, ANY_REAL, ANY_REAL};
  const interval inverse = interval_inverse(interval_sum(interval_square(x), interval_square(y)));
  return (change){range, interval_product(x, inverse),
                  interval_product(interval_scaled(y, -1), inverse)};
}

static change function_change(const instruction *own, interval a) {
  interval range;
  switch (own->does) {
  case DO_SQUARE:
    return (change){interval_square(a), interval_scaled(a, 2)};
  case DO_POWER:
    return (change){interval_power(a, own->constant),
                    interval_scaled(interval_power(a, own->constant - 1), own->constant)};
  case DO_EXP:
    range = monotonic(exp, a);
    return (change){range, range};
  case DO_LOG:
    a = (interval){fmax(a.low, 0), fmax(a.high, 0)};
    return (change){monotonic(log, a), interval_inverse(a)};
  case DO_SIN:
    return (change){interval_sin(a), interval_cos(a)};
  case DO_COS:
    return (change){interval_cos(a), interval_scaled(interval_sin(a), -1)};
  case DO_SINH:
    return (change){monotonic(sinh, a), monotonic(cosh, interval_abs(a))};
  case DO_COSH:
    return (change){monotonic(cosh, interval_abs(a)), monotonic(sinh, a)};
  case DO_TANH:
    return (change){monotonic(tanh, a),
                    interval_inverse(interval_square(monotonic(cosh, interval_abs(a))))};
  case DO_ASINH:
    return (change){monotonic(asinh, a), interval_power(one_plus_square(a), -0.5)};
  default:
    return (change){monotonic(atan, a), interval_inverse(one_plus_square(a))};
  }
}

/* A choice's step is undecided. */
static change change_of(const instruction *own, interval a, interval b, interval step) {
  const interval either = {0, 1};
  switch (own->does) {
  case DO_ADD:
    return (change){interval_sum(a, b), ONE, ONE};
  case DO_MULTIPLY:
    return (change){interval_product(a, b), b, a};
  case DO_DIVIDE: {
    const interval inverse = interval_inverse(b), range = interval_product(a, inverse);
    const bool overflows = isinf(interval_least(a)) && isinf(interval_least(b));
    return (change){overflows ? ANY_REAL : range, inverse,
                    interval_product(interval_scaled(range, -1), inverse)};
  }
  case DO_PICK:
    return (change){interval_union(a, b), either, either};
  case DO_MIN:
    return (change){{fmin(a.low, b.low), fmin(a.high, b.high)}, either, either};
  case DO_ABS:
    return (change){interval_abs(a), {-1, 1}};
  case DO_ANGLE:
    return angle_change(own, a, b, step);
  default:
    return function_change(own, a);
  }
}

/* A smooth guard that only touches the next level does so on no area. */
static enclosure enclose_switch(const instruction *own, const enclosure *guard) {
  const double top = guard->range.high;
  const bool touches = guard->settled && guard->range.low < top && top == floor(top);
  const interval states = between(instruction_value(own, guard->range.low, 0, 0),
                                  instruction_value(own, top - touches, 0, 0));
  const bool settled = states.low == states.high;
  const interval slope = settled ? ZERO : ANY_REAL;
  return (enclosure){.range = states,
                     .slope = {slope, slope},
                     .value =
                         clamp(instruction_value(own, guard->value, 0, 0), states.low, states.high),
                     .swing = settled ? 0 : INFINITY,
                     .error_bound = interval_width(states),
                     .settled = settled};
}

/* By the mean value theorem, with room for round-off. The slopes know where terms cancel. */
static void sharpen(enclosure *self, cx half) {
  const double rise = times(interval_most(self->slope[0]), creal(half)) +
                      times(interval_most(self->slope[1]), cimag(half));
  const double reach = rise + self->noise;
  self->swing = fmin(self->swing, 2 * rise);
  if (!isfinite(reach) || !isfinite(self->value))
    return;
  self->range = (interval){clamp(self->value - reach, self->range.low, self->range.high),
                           clamp(self->value + reach, self->range.low, self->range.high)};
}

/* The chain rule's product, in which one factor is as a rule a single number. */
static inline interval chained(interval by, interval slope) {
  return slope.low == slope.high ? interval_scaled(by, slope.low)
         : by.low == by.high     ? interval_scaled(slope, by.low)
                                 : interval_product(by, slope);
}

static void enclose_operation(const instruction *own, const enclosure *a, const enclosure *b,
                              const enclosure *step, cx half, enclosure *restrict self) {
  const change rule = change_of(own, a->range, b->range, step->range);
  const double by_a = interval_most(rule.by_a), by_b = interval_most(rule.by_b);
  const bool is_choice = own->does >= DO_PICK,
             switches = own->does == DO_ANGLE ? !step->settled && isinf(by_a) : is_choice;
  *self = (enclosure){.range = rule.range,
                      .value = instruction_value(own, a->value, b->value, step->value),
                      .swing = times(by_a, a->swing) + times(by_b, b->swing),
                      .error_bound = times(by_a, a->error_bound) + times(by_b, b->error_bound),
                      .noise = times(by_a, a->noise) + times(by_b, b->noise),
                      .settled = a->settled && b->settled && !switches};
  for (int i = 0; i < 2; i++)
    self->slope[i] = own->does == DO_PICK ? ANY_REAL
                                          : interval_sum(chained(rule.by_a, a->slope[i]),
                                                         chained(rule.by_b, b->slope[i]));
  /* Where a derivative is unbounded, only the result's own rounding is counted. */
  self->noise = isfinite(self->noise) ? self->noise : 0;
  self->noise += isfinite(self->value) ? DBL_EPSILON / 2 * fabs(self->value) : 0;
  sharpen(self, half);
  const double width = interval_width(self->range);
  if (own->does == DO_POWER && own->constant > 0 && own->constant < 1) {
    const double steepness = fmax(ROOT_SWING, a->swing / interval_width(a->range));
    self->swing = fmin(self->swing, times(steepness, width));
    self->error_bound = fmin(self->error_bound, pow(a->error_bound, own->constant));
  }
  /* A sum, or a multiple, hides no more than its operands do. */
  const bool is_linear = own->does == DO_ADD ||
                         (own->does == DO_MULTIPLY && (a->swing == 0 || b->swing == 0)) ||
                         (own->does == DO_DIVIDE && b->swing == 0);
  const bool hides = switches || (!is_linear && !(self->swing <= STEEPEST * width));
  if (isfinite(width))
    self->error_bound = hides ? width : fmin(self->error_bound, width);
}

static void enclose_leaf(const instruction *own, box area, cx half, enclosure *restrict self) {
  const bool is_x = own->does == DO_X;
  if (own->does == DO_CONSTANT) {
    *self = (enclosure){exactly(own->constant), .value = own->constant, .settled = true};
    return;
  }
  const interval range = is_x ? between(creal(area.low), creal(area.high))
                              : between(cimag(area.low), cimag(area.high));
  *self = (enclosure){.range = range,
                      .slope = {is_x ? ONE : ZERO, is_x ? ZERO : ONE},
                      .value = (range.low + range.high) / 2,
                      .swing = 2 * (is_x ? creal(half) : cimag(half)),
                      .settled = true};
}

/* In place: returning an enclosure would take a third of the time. */
static void enclose_instruction(const instruction *own, const enclosure *found, cx half,
                                enclosure *restrict self) {
  const enclosure *a = found + own->a, *b = found + own->b, *step = found + own->step;
  if (is_switch(own)) {
    *self = enclose_switch(own, a);
  } else if (own->does < DO_PICK || own->does == DO_ANGLE || step->range.low < step->range.high) {
    enclose_operation(own, a, b, step, half, self);
  } else if (step->range.low >= 0) {
    *self = *b;
  } else {
    *self = *a;
    if (own->does != DO_ABS)
      return;
    self->value = -self->value;
    self->range = interval_scaled(self->range, -1);
    for (int i = 0; i < 2; i++)
      self->slope[i] = interval_scaled(self->slope[i], -1);
  }
}

/* The operand whose zero makes the instruction's range infinite, or -1. */
static int vanishing_operand(const instruction *own, const enclosure *found) {
  const bool divides =
      own->does == DO_DIVIDE || own->does == DO_LOG || (own->does == DO_POWER && own->constant < 0);
  return divides && holds_zero(found[own->b].range) && is_plain(found + own->b) ? own->b : -1;
}

/* sin(x) / x, or exp(-1 / u) where u > 0, is bounded though no interval says so. Such a range comes
 * from samples, if they show all of the operands. */
void program_enclose(const program *self, box area, enclosure *found) {
  const cx half = (area.high - area.low) / 2;
  pool scratch = {0};
  sighting *seen = NULL;
  double *values = NULL;
  bool can_see = half != 0;
  for (int i = 0; i < self->count; i++) {
    const instruction *own = self->code + i;
    if (own->does <= DO_Y)
      enclose_leaf(own, area, half, found + i);
    else
      enclose_instruction(own, found, half, found + i);
    if (isfinite(interval_width(found[i].range)) || !can_see || !isfinite(found[i].error_bound))
      continue;
    const int denominator = vanishing_operand(own, found);
    if (denominator >= 0) {
      const bool first = !seen;
      seen = first ? NEW_RAW(&scratch, sighting, self->count) : seen;
      values = first ? NEW_RAW(&scratch, double, self->count) : values;
      can_see = !scratch.failed && sight_pole(self, area, denominator, first, seen, values);
    }
    const interval range = seen && can_see ? range_by_sight(seen + i) : ANY_REAL;
    const double width = interval_width(range);
    if (isfinite(width) && found[i].error_bound <= found[i].noise)
      found[i] = (enclosure){.range = range,
                             .slope = {ANY_REAL, ANY_REAL},
                             .value = clamp(found[i].value, range.low, range.high),
                             .swing = ROOT_SWING * width,
                             .error_bound = found[i].settled ? 0 : width,
                             .noise = found[i].noise,
                             .settled = found[i].settled};
  }
  pool_free(&scratch);
}
