/* Each symbol costs a dense solve, and a short guide
 * has half a million. Away from the cut-off the symbol is a smooth function of the mode, so there
 * it is interpolated. The guide measures its error from the symbols as they come out here. */
#include "solver/guide/symbols.h"

/* Chebyshev's points in a run of modes, and the longest run that is cheaper to solve for. */
enum { POINTS = 16, SHORT_RUN = 4 * POINTS };

/* An interpolant's error <= OF_ERROR |symbol - exact symbol| + ROUND_OFF |symbol|. */
static const double OF_ERROR = 1e-3, ROUND_OFF = 1e-13;

/* The symbol's poles lie about the cut-off. A run of width <= NARROW * its distance from there is
 * resolved, and any misfit is the noise of an ill-conditioned layer. */
static const double NARROW = 0.1;

/* The Chebyshev series over the modes from `first` to `last`. Returns whether it has converged. */
static bool fit(const layer_modes *closure, double k, int first, int last, cx *series) {
  double allowed = 0;
  CLEAR(series, POINTS);
  for (int i = 0; i < POINTS; i++) {
    const double angle = M_PI * (i + 0.5) / POINTS,
                 l = first + (last - first) * (1 + cos(angle)) / 2;
    const cx symbol = layer_symbol(closure, l), exact = conj(csqrt((l - k) * (l + k)));
    allowed = fmax(allowed, OF_ERROR * cabs(symbol - exact) + ROUND_OFF * cabs(symbol));
    for (int j = 0; j < POINTS; j++)
      series[j] += (j ? 2 : 1) * symbol * cos(j * angle) / POINTS;
  }
  return cabs(series[POINTS - 1]) + cabs(series[POINTS - 2]) <= allowed;
}

/* Clenshaw's recurrence. */
static cx series_at(const cx *series, double x) {
  cx next = 0, after = 0;
  for (int j = POINTS - 1; j > 0; j--) {
    const cx own = series[j] + 2 * x * next - after;
    after = next, next = own;
  }
  return series[0] + x * next - after;
}

void guide_symbols(const layer_modes *closure, double k, int first, int last, cx *symbol) {
  const int width = last - first, middle = first + width / 2;
  const double from_cut_off = fmax(first - k, k - last);
  cx series[POINTS];
  if (width < SHORT_RUN) {
    for (int l = first; l <= last; l++)
      symbol[l] = layer_symbol(closure, l);
  } else if (width <= from_cut_off &&
             (fit(closure, k, first, last, series) || width <= NARROW * from_cut_off)) {
    for (int l = first; l <= last; l++)
      symbol[l] = series_at(series, 2.0 * (l - first) / width - 1);
  } else {
    guide_symbols(closure, k, first, middle, symbol);
    guide_symbols(closure, k, middle + 1, last, symbol);
  }
}
