#include "solver/bounds/interval.h"

interval interval_inverse(interval a) {
  if (!holds_zero(a))
    return between(1 / a.high, 1 / a.low);
  if (a.low == 0 && a.high > 0)
    return (interval){1 / a.high, INFINITY};
  return a.high == 0 && a.low < 0 ? (interval){-INFINITY, 1 / a.low} : ANY_REAL;
}

interval interval_power(interval a, double exponent) {
  if (exponent < 0)
    return interval_inverse(interval_power(a, -exponent));
  if (exponent != floor(exponent))
    a = (interval){fmax(a.low, 0), fmax(a.high, 0)};
  else if (fmod(exponent, 2) == 0)
    a = interval_abs(a);
  if (exponent == 0.5)
    return monotonic(sqrt, a);
  return between(pow(a.low, exponent), pow(a.high, exponent));
}

/* Of a sinusoid with a crest at `crest`. */
static interval wave_range(double (*function)(double), double crest, interval a) {
  if (!(a.high - a.low < TWO_PI))
    return (interval){-1, 1};
  interval range = monotonic(function, a);
  if (a.low < a.high && crest + TWO_PI * ceil((a.low - crest) / TWO_PI) <= a.high)
    range.high = 1;
  if (a.low < a.high && crest + M_PI + TWO_PI * ceil((a.low - crest - M_PI) / TWO_PI) <= a.high)
    range.low = -1;
  return range;
}

interval interval_sin(interval a) {
  return wave_range(sin, M_PI_2, a);
}

interval interval_cos(interval a) {
  return wave_range(cos, 0, a);
}
