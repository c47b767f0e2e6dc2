/* Closed intervals of real numbers, whose ends may be infinite. Nothing is rounded outwards: they
 * bound a formula as it is computed, to round-off, so that a tail that underflows is exactly 0. */
#ifndef PAL_INTERVAL_H
#define PAL_INTERVAL_H

#include "numerics/base/base.h"

typedef struct {
  double low, high;
} interval;

#define ANY_REAL ((interval){-INFINITY, INFINITY})

/* Of two numbers in either order. A NaN could be anything. */
static inline interval between(double a, double b) {
  return a <= b ? (interval){a, b} : b < a ? (interval){b, a} : ANY_REAL;
}
static inline interval exactly(double a) {
  return between(a, a);
}
static inline interval interval_union(interval a, interval b) {
  return (interval){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}
static inline bool holds_zero(interval a) {
  return a.low <= 0 && a.high >= 0;
}
static inline double interval_width(interval a) {
  return a.low == a.high ? 0 : a.high - a.low;
}
/* The largest and the least modulus. */
static inline double interval_most(interval a) {
  return -a.low > a.high ? -a.low : a.high;
}
static inline double interval_least(interval a) {
  return a.low > 0 ? a.low : a.high < 0 ? -a.high : 0;
}
static inline interval interval_abs(interval a) {
  return (interval){interval_least(a), interval_most(a)};
}

/* An infinite end stands for a number that overflowed, so zero times it is zero. */
static inline double times(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}
static inline interval interval_sum(interval a, interval b) {
  return between(a.low + b.low, a.high + b.high);
}
static inline interval interval_scaled(interval a, double factor) {
  return between(times(a.low, factor), times(a.high, factor));
}
static inline interval interval_product(interval a, interval b) {
  return interval_union(interval_scaled(a, b.low), interval_scaled(a, b.high));
}
static inline interval interval_square(interval a) {
  return between(interval_least(a) * interval_least(a), interval_most(a) * interval_most(a));
}
static inline interval monotonic(double (*function)(double), interval a) {
  return a.low == a.high ? exactly(function(a.low)) : between(function(a.low), function(a.high));
}

interval interval_inverse(interval a);
/* Under a power that is not whole, a negative base counts as 0. */
interval interval_power(interval a, double exponent);
interval interval_sin(interval a);
interval interval_cos(interval a);

#endif
