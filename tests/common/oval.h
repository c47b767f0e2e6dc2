/* Bodies for the tests of the references. */
#ifndef TESTS_OVAL_H
#define TESTS_OVAL_H

#include "tests/common/harness.h"

/* An ellipse, on which the angle is t + skew sin t. A negative height makes it clockwise. */
typedef struct {
  cx center;
  double width, height, skew;
} oval;

static inline cx oval_at(double t, const void *context) {
  const oval *self = context;
  t += self->skew * sin(t);
  return self->center + CMPLX(self->width * cos(t), self->height * sin(t));
}

#define OVAL(...)                                                                                  \
  {                                                                                                \
    oval_at, &(const oval) {                                                                       \
      __VA_ARGS__                                                                                  \
    }                                                                                              \
  }
#define FLUID(n, density)                                                                          \
  { REF_PENETRABLE, 0, n, density }

#endif
