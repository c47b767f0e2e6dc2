/* Complex formulas in real variables, from text (docs/formulas.md). */
#ifndef PAL_FORMULA_H
#define PAL_FORMULA_H

#include "numerics/base/base.h"

/* Immutable, so threads may share it. It lives in the pool that it was parsed into. */
typedef struct formula formula;

/* `names` lists the variables, in lower case, up to a NULL; or is NULL. A refusal marks its place
 * in the text, and has no subject. The formula keeps no pointer to its arguments. */
pal_status formula_parse(pool *memory, const char *text, const char *const *names,
                         const formula **self, pal_error *error);

/* A name for a formula in the variables and in earlier definitions, as in {"r", "hypot(x, y)"}; or,
 * without a text, for a constant, as in {"k", .value = 3}. */
typedef struct {
  const char *name, *text;
  cx value;
} formula_definition;

/* `definitions` runs up to one without a name, or is NULL. */
pal_status formula_parse_with(pool *memory, const char *text, const char *const *names,
                              const formula_definition *definitions, const formula **self,
                              pal_error *error);

/* Whether the value can depend on names[variable], be it through a definition. */
bool formula_uses(const formula *self, int variable);

/* Whether its form shows that it repeats in a variable: through sin, cos, tan, exp or floor of a
 * multiple of that. A failure is left to the pool. */
bool formula_has_period(pool *memory, const formula *self, int variable, double period);

/* `variables` follows the order of the names, and may be NULL if none is used. The value is NaN
 * where the formula has none. */
cx formula_value(const formula *self, const double *variables);
/* The same at `count` points, with `arity` variables for each. */
void formula_values(const formula *self, int count, int arity, const double *variables, cx *values);

/* These refuse a value that is not finite, and formula_real one that is not real to round-off. The
 * message marks the part at fault, and *value is then NaN. They are as fast as formula_value unless
 * they write a message; `error` may be NULL. */
pal_status formula_finite(const formula *self, const double *variables, cx *value,
                          pal_error *error);
pal_status formula_real(const formula *self, const double *variables, double *value,
                        pal_error *error);

/* What the text says of its unit, were it an angle: 45/2 is bare, 30deg is in degrees, and pi/3,
 * atan(2) and x are in radians. */
typedef enum { FORMULA_BARE, FORMULA_DEGREES, FORMULA_RADIANS } formula_unit;
formula_unit formula_unit_of(const formula *self);

#endif
