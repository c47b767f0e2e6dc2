/* What the caller gave, in one form: structures of any release, and functions of any kind. */
#ifndef PAL_GIVEN_H
#define PAL_GIVEN_H

#include "solver/bounds/walk.h"

/* Copies a structure that starts with its size, and leaves zero the members that the caller does
 * not know. `least` is its size in the first release that had it. */
pal_status given_copy(const void *from, size_t least, void *to, size_t size, const char *type,
                      pal_error *error);

typedef enum { OF_THETA, OF_T, OF_POSITION } given_arguments;

typedef struct {
  const char *subject, *name; /* "medium.n" and "n" */
  const formula *formula;
  pal_quantity quantity;
  pal_function function;
  int arity;
} given;

/* From either or neither of `quantity` and `function`. */
pal_status given_create(pool *memory, const char *subject, given_arguments arguments,
                        const pal_quantity *quantity, pal_function function, given *self,
                        pal_error *error);

/* The same in two steps, for a formula with other names. */
pal_status given_take(const char *subject, int arity, const pal_quantity *quantity,
                      pal_function function, given *self, pal_error *error);
pal_status given_parse(pool *memory, const char *const *names,
                       const formula_definition *definitions, given *self, pal_error *error);

#define FIRST_QUANTITY_SIZE (offsetof(pal_quantity, context) + sizeof(void *))
// clang-format off
#define POLAR_DEFINITIONS {"r", "hypot(x, y)"}, {"theta", "atan2(y, x)"}
// clang-format on

static inline bool is_given(const given *self) {
  return self->formula || self->quantity.values || self->function.at;
}

/* Fails only if a callback does: a value may be NaN. */
pal_status given_values(const given *self, int count, const double *arguments, cx *values,
                        pal_error *error);

/* Refuses the value at these arguments, which is not finite, with its cause. */
pal_status given_refuse(const given *self, const double *arguments, const char *advice,
                        pal_error *error);

/* Curves (given_curve.c). */

/* The length of a callback's smallest feature. */
typedef struct {
  double stated;     /* or 0 */
  double looked_for; /* is raised to what the samples could have missed */
} lookout;

/* The curve of a radius, if y is NULL, or of x and y. A constant radius makes an exact circle. */
pal_status given_curve(pool *memory, const given *x, const given *y, lookout *watch, curve *result,
                       pal_error *error);

/* The curve of a shape in any form. */
pal_status given_shape(pool *memory, const pal_shape *shape, const char *subject, lookout *watch,
                       curve *result, pal_error *error);

/* Where the formulas among `count` quantities need samples, along a line from the origin. */
pal_status given_survey(pool *memory, const given *const *parts, int count, cx direction,
                        double length, line_survey *result, pal_error *error);

/* Adds a line to a list of warnings, unless it is full. */
enum { WARNING_SIZE = 2048 };
void add_warning(char list[WARNING_SIZE], const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
