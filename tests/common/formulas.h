/* Random formulas in x, y and theta, in release 1.0.0's language without the forms that it misread.
 */
#ifndef TESTS_FORMULAS_H
#define TESTS_FORMULAS_H

#include "tests/common/harness.h"

typedef struct {
  uint64_t seed;
  bool switches; /* these hid a NaN in the release, so with them all stays finite and real */
} generator;

const char *random_formula(generator *self, bool is_complex);

#endif
