/* The message of a solve that misses its tolerance. */
#ifndef PAL_MISS_H
#define PAL_MISS_H

#include "numerics/base/base.h"

/* Ends the advice with a tolerance that can be met, with room for the estimate to change. */
static inline pal_status miss_tolerance(double estimate, double tolerance, const char *advice,
                                        pal_error *error) {
  const double room = 3, loosest = 1e-2, within_reach = pow(10, ceil(log10(room * estimate)));
  if (within_reach > loosest)
    return FAIL(error, PAL_INACCURATE, "the error estimate %.2g is above the tolerance %.2g; %s",
                estimate, tolerance, advice);
  return FAIL(error, PAL_INACCURATE,
              "the error estimate %.2g is above the tolerance %.2g; %s; or ask for %.0e", estimate,
              tolerance, advice, within_reach);
}

#endif
