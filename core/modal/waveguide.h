/* The waveguide 0 < x < L, 0 < y < pi, mode by mode. Up to L each sine mode has constant
 * coefficients and is solved in closed form, so the only error is that of the symbol at x = L. */
#ifndef PAL_WAVEGUIDE_H
#define PAL_WAVEGUIDE_H

#include "core/layers/layer.h"

/* The symbol of no reflection: -i sqrt(k^2 - l^2), with a real part that is not negative. */
cx waveguide_exact_symbol(double k, int l);

/* Mode l at x, when it is 1 at the inlet and u_x = -symbol u at x = L. */
cx waveguide_mode(double k, double L, int l, cx symbol, double x);

/* The guide closed by a layer, with u(0, y) = sum of inlet[l] sin(l y) over l = 1, ..., modes.
 * values[l + (modes + 1) i] is mode l at x[i]. */
pal_status waveguide_solve(double k, double L, const layer *absorber, int modes, const cx *inlet,
                           int count, const double *x, cx *values, pal_error *error);

#endif
