/* Formulas in a few real variables. */
#ifndef SUPPORT_FORMULA_H
#define SUPPORT_FORMULA_H

#include "support/text.h"

enum { MAX_VARIABLES = 2 + PAL_MAX_PARAMETERS };

/* One thread at a time may evaluate it. */
typedef struct {
  void *parser;
  double variables[MAX_VARIABLES], unit; /* unit stands for i */
  bool is_complex;
  bool misused_unit; /* some evaluation met i in a function, and gave NaN */
} formula;

/* `names` lists the variables, up to a NULL. The formula must not be moved, and needs formula_free
 * even after a failure. */
pal_status formula_compile(const char *text, const char *const *names, bool may_be_complex,
                           formula *self, pal_error *error);
cx formula_value(formula *self);
void formula_free(formula *self);
#define MISUSED_UNIT "i may only multiply or be squared: write exp(i*a) as cos(a) + i*sin(a)"

#endif
