/* Errors, memory and plane geometry for the whole core. Points of the plane are complex numbers;
 * matrices are column-major. */
#ifndef PAL_BASE_H
#define PAL_BASE_H

#include "numerics/system/watch.h"
#include "palwave.h"

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef double complex cx;

#ifndef CMPLX
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif
#define TWO_PI (2 * M_PI)
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Blocks that are freed together. After a failed request `failed` stays set, so a run of requests
 * needs one check. A pool belongs to one thread at a time. */
typedef struct {
  void *last;
  bool failed;
} pool;

void *pool_take(pool *memory, long count, size_t size, bool zero);
void pool_free(pool *memory);
#define NEW(memory, type, count) ((type *)pool_take(memory, count, sizeof(type), true))
#define NEW_RAW(memory, type, count) ((type *)pool_take(memory, count, sizeof(type), false))
/* `array`, or a larger copy of it, with room for one more than `count` items. NULL if that fails.
 */
void *pool_grow(pool *memory, void *array, int count, int *capacity, size_t size);
#define COPY(to, from, count) memcpy(to, from, sizeof *(to) * (size_t)(count))
#define CLEAR(array, count) memset(array, 0, sizeof *(array) * (size_t)(count))

void set_error(pal_error *error, const char *subject, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define FAIL(error, status, ...) (set_error(error, "", __VA_ARGS__), (pal_status)(status))
#define REFUSE(error, subject, ...)                                                                \
  (set_error(error, subject, __VA_ARGS__), (pal_status)PAL_BAD_INPUT)
#define NO_MEMORY(error) FAIL(error, PAL_NO_MEMORY, "out of memory")

/* For functions with a `status` and one cleanup exit, `done`. */
#define TRY(call)                                                                                  \
  do {                                                                                             \
    status = (call);                                                                               \
    if (status != PAL_OK)                                                                          \
      goto done;                                                                                   \
  } while (0)
#define CHECK_POOL(memory, error) TRY((memory)->failed ? NO_MEMORY(error) : PAL_OK)

/* PAL_CANCELLED if is_cancelled(). It must follow any loop that passes over work for that. */
pal_status check_cancel(pal_error *error);

/* Keeps the first failure among the threads of a parallel loop. */
void merge_failure(pal_status *shared, pal_error *error, pal_status own, const pal_error *cause);

static inline double dot(cx a, cx b) {
  return creal(a) * creal(b) + cimag(a) * cimag(b);
}
static inline double cross(cx a, cx b) {
  return creal(a) * cimag(b) - cimag(a) * creal(b);
}
static inline double norm2(cx a) {
  return dot(a, a);
}
/* Several times as fast as cabs, for lengths whose squares a double holds. */
static inline double length_of(cx a) {
  return sqrt(norm2(a));
}
static inline cx cis(double angle) {
  return CMPLX(cos(angle), sin(angle));
}
static inline bool is_finite(cx a) {
  return isfinite(creal(a)) && isfinite(cimag(a));
}
static inline int imin(int a, int b) {
  return a < b ? a : b;
}
static inline int imax(int a, int b) {
  return a > b ? a : b;
}
/* Unlike fmin and fmax, these are inlined. With a NaN they give b. */
static inline double lesser(double a, double b) {
  return a < b ? a : b;
}
static inline double greater(double a, double b) {
  return a > b ? a : b;
}
static inline double clamp(double x, double low, double high) {
  return x < low ? low : x > high ? high : x;
}
/* The larger of two errors. Unlike fmax, it keeps a NaN. */
static inline double worse(double a, double b) {
  return isnan(a) || a > b ? a : b;
}
/* The largest modulus. A NaN is passed over. */
static inline double largest_entry(long count, const double *values) {
  double a = 0, b = 0, c = 0, d = 0; /* so that no comparison waits for the one before */
  long i = 0;
  for (; i + 4 <= count; i += 4) {
    a = greater(fabs(values[i]), a), b = greater(fabs(values[i + 1]), b);
    c = greater(fabs(values[i + 2]), c), d = greater(fabs(values[i + 3]), d);
  }
  for (; i < count; i++)
    a = greater(fabs(values[i]), a);
  return greater(greater(a, b), greater(c, d));
}
static inline cx from_point(pal_point p) {
  return CMPLX(p.x, p.y);
}
static inline cx from_public(pal_complex z) {
  return CMPLX(z.re, z.im);
}
static inline pal_complex to_public(cx z) {
  return (pal_complex){creal(z), cimag(z)};
}

#endif
