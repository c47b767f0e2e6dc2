/* The rational layer: a fit to the exact symbol of the modes that reach it. */
#ifndef PAL_RATIONAL_H
#define PAL_RATIONAL_H

#include "solver/choice/layer_rule.h"

/* The fewest fractions that meet the tolerance, or the best of at most the prescribed degree; with
 * the largest error of a mode in *reflection, which is infinite if no fit was harmless. `rounds` of
 * Lawson's weights take each fit from least squares towards the least largest error. If the
 * prescribed layer has a symbol, the fit grows from its poles. */
pal_status rational_fit(const layer_request *request, int rounds, layer *result, double *reflection,
                        pal_error *error);

enum { USUAL_ROUNDS = 4 };

#endif
