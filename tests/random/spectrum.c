/* The verdict on a list of resonances. */
#include "tests/random/measure.h"

static double distance(cx found, cx exact) {
  return cabs(found - exact) / cabs(exact);
}

/* Gives each found value a partner of its own, the closest pairs first. False if one is NaN. */
static bool pair_off(const spectrum *found, const spectrum *exact, int *partners) {
  bool paired[MOST_RESONANCES] = {0}, taken[MOST_RESONANCES] = {0};
  for (int pairs = 0; pairs < found->count; pairs++) {
    int own = -1, other = -1;
    double least = INFINITY;
    for (int i = 0; i < found->count; i++)
      for (int j = 0; j < exact->count; j++)
        if (!paired[i] && !taken[j] && distance(found->k[i], exact->k[j]) < least) {
          least = distance(found->k[i], exact->k[j]);
          own = i;
          other = j;
        }
    if (own < 0)
      return false;
    paired[own] = taken[other] = true;
    partners[own] = other;
  }
  return true;
}

/* Whether a value that misses its partner is false, or one copy too many of another resonance. */
static bool is_stray(cx k, cx partner, const spectrum *exact, double tolerance) {
  const double far_off = 10; /* times the tolerance: nearer, it is only inaccurate */
  for (int j = 0; j < exact->count && distance(k, partner) > tolerance; j++)
    if (distance(k, exact->k[j]) <= tolerance)
      return true;
  return distance(k, partner) > far_off * tolerance;
}

/* Wrong is worst; then the larger share of the estimate. */
static double badness(const sweep_result *pair) {
  const double share = (pair->error - pair->reference_error) / pair->estimate;
  return sweep_is_wrong(pair) || isnan(share) || pair->estimate < 0 ? INFINITY : share;
}

void measure_spectrum(const spectrum *found, const spectrum *exact, sweep_result *result) {
  int partners[MOST_RESONANCES] = {0};
  bool whole = found->count == exact->count && pair_off(found, exact, partners);
  for (int i = 0; whole && i < found->count; i++)
    whole = !is_stray(found->k[i], exact->k[partners[i]], exact,
                      fmax(result->tolerance, found->error[i]));
  result->error = whole ? 0 : INFINITY;
  result->estimate = whole || result->status == PAL_OK ? result->tolerance : INFINITY;
  result->reference_error = 0;
  for (int i = 0; i < found->count; i++)
    if (!is_finite(found->k[i]))
      result->error = NAN;
  for (int i = 0; whole && i < found->count; i++) {
    sweep_result pair = *result;
    pair.error = distance(found->k[i], exact->k[partners[i]]);
    pair.estimate = found->error[i];
    pair.reference_error = exact->error[partners[i]];
    if (i == 0 || sweep_is_wrong(&pair) || badness(&pair) > badness(result))
      *result = pair;
  }
}
