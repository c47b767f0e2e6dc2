#include "solver/estimate/guide.h"

#include "solver/choice/layer_rule.h"

#include <gsl/gsl_fft_complex.h>

/* The inlet is sampled ever more finely, by a factor that keeps the count a power of two. */
enum { FEWEST_POINTS = 1 << 12, MOST_POINTS = 1 << 20, MORE_POINTS = 4 };

/* Chosen shares of the tolerance: for cutting the inlet's series, and for the layer's error in each
 * mode. The estimate counts what they come to. */
static const double TAIL_SHARE = 0.1, LAYER_SHARE = 0.05;

/* The tail of an algebraic decay, and its aliases, are a few times its last octave. */
static const double TAIL_OVER_OCTAVE = 4;

/* Round-off, over the inlet's peak: in a coefficient's square; at a wall, where sin(l pi) is not
 * quite 0; and a chosen floor for the sum of the modes. */
static const double SQUARE_ROUND_OFF = 1e-30, WALL_ROUND_OFF = 1e-13, SUM_ROUND_OFF = 3e-14;

/* About two rounding units for each radian of the phase k L, and a few for a point typed at pi. */
static const double PHASE_ROUND_OFF = 4e-16, WIDTH_ROUND_OFF = 1e-15;

/* E-folds that take one mode under round-off (4e-18), and the sum of many (3e-20 each). */
static const double MODE_DECAYED = 40, SERIES_DECAYED = 45;

static pal_status inlet_at(const guide *self, double y, cx *value, pal_error *error) {
  const double x[] = {0, y};
  const pal_status status = given_values(self->given, 1, x, value, error);
  return status || is_finite(*value) ? status : given_refuse(self->given, x, "", error);
}

/* The sine coefficient l of the line through the values at the walls. */
static cx line_coefficient(const guide *self, int l) {
  return 2 * (self->walls[0] - (l % 2 ? -1 : 1) * self->walls[1]) / (M_PI * l);
}

/* Sine coefficients of the inlet less that line, from `points` intervals. The transform's length is
 * a power of two, so GSL neither allocates nor fails. */
static pal_status transform(const guide *self, int points, cx *series, double *peak,
                            pal_error *error) {
  series[0] = series[points] = 0;
  for (int j = 1; j < points; j++) {
    double s = (double)j / points;
    cx value;
    const pal_status status = inlet_at(self, M_PI * s, &value, error);
    if (status)
      return status;
    *peak = fmax(*peak, cabs(value));
    series[j] = value - (1 - s) * self->walls[0] - s * self->walls[1];
    series[2 * points - j] = -series[j];
  }
  gsl_fft_complex_radix2_forward((double *)series, 1, 2 * (size_t)points);
  for (int l = 0; l < points; l++)
    series[l] *= I / (double)points;
  return PAL_OK;
}

/* The moduli of the coefficients from `first` on that stand clear of round-off. */
static double tail(const cx *series, int first, int points, double peak) {
  double sum = 0;
  for (int l = first; l < points; l++)
    sum += norm2(series[l]) > SQUARE_ROUND_OFF * peak * peak ? cabs(series[l]) : 0;
  return sum;
}

/* Past `modes`, the line's series is summed as if k were 0. That moves mode l by up to about
 * k^2 / (2 e l^2) of its coefficient, and the sum by half of this bound. */
static double line_error(double corners, double k, int modes) {
  return corners * pow(k / modes, 2) / 8;
}

/* Drops the last modes while the error `left`, which is returned, stays within the goal. */
static double drop_modes(guide *self, double left, double goal, double peak) {
  for (; self->modes > 1; self->modes--) {
    const double size = tail(self->inlet, self->modes, self->modes + 1, peak);
    if (left + size > goal)
      break;
    left += size;
  }
  return left;
}

/* Sets the walls, the modes with their coefficients, and as estimate the error of cutting there. */
static pal_status expand_inlet(pool *memory, guide *self, double *peak, pal_error *error) {
  const pal_problem *problem = self->problem;
  pal_status status;
  for (int end = 0; end < 2; end++)
    if ((status = inlet_at(self, end * M_PI, self->walls + end, error)))
      return status;
  const double corners = cabs(self->walls[0]) + cabs(self->walls[1]), k = problem->k;
  /* Past this, modes decay nearly as if k were 0, and none reaches the layer. */
  const double fewest_modes = 2 * k + MODE_DECAYED / problem->waveguide_length;
  double goal = 0, left = 0;
  for (int points = FEWEST_POINTS; points <= MOST_POINTS; points *= MORE_POINTS) {
    if (!(self->inlet = NEW(memory, cx, 2L * points)))
      return NO_MEMORY(error);
    if ((status = transform(self, points, self->inlet, peak, error)))
      return status;
    self->modes = points / 2;
    goal = TAIL_SHARE * problem->tolerance * *peak;
    left = TAIL_OVER_OCTAVE * tail(self->inlet, self->modes + 1, points, *peak) +
           line_error(corners, k, self->modes);
    if (left <= goal && self->modes >= fewest_modes)
      break;
  }
  if (corners <= WALL_ROUND_OFF * *peak) {
    left = drop_modes(self, left, goal, *peak) + corners;
    self->walls[0] = self->walls[1] = 0;
  }
  for (int l = 1; l <= self->modes; l++)
    self->inlet[l] += line_coefficient(self, l);
  self->estimate = left > 0 ? left / *peak : 0;
  return PAL_OK;
}

/* Sets the symbols. *reflection bounds the layer's error: the sum over modes of their largest. */
static pal_status close_guide(guide *self, double *reflection, pal_error *error) {
  double k = self->problem->k, L = self->problem->waveguide_length;
  pool memory = {0};
  layer_modes closure;
  pal_status status = layer_modes_create(&memory, &self->absorber, true, k, &closure, error);
  *reflection = 0;
  for (int l = 1; l <= self->reached && !status; l++) {
    cx exact = waveguide_exact_symbol(k, l);
    self->symbol[l] = layer_symbol(&closure, l);
    /* The error is a standing wave that vanishes at the inlet: take its first crest, or the end. */
    const double wavenumber = fabs(cimag(exact));
    const double x = wavenumber * L > M_PI / 2 ? M_PI / 2 / wavenumber : L;
    *reflection +=
        cabs(self->inlet[l] * (waveguide_mode(k, L, l, self->symbol[l], x) - cexp(-exact * x)));
  }
  pool_free(&memory);
  return status;
}

pal_status guide_solve(pool *memory, const pal_problem *problem, const given *inlet,
                       const layer *wish, guide *self, pal_error *error) {
  pal_status status;
  double k = problem->k, L = problem->waveguide_length, peak = 0, reflection = 0;
  *self = (guide){.problem = problem, .given = inlet};
  TRY(expand_inlet(memory, self, &peak, error));
  self->estimate += SUM_ROUND_OFF + PHASE_ROUND_OFF * k * L;
  if (layer_is_wished(wish) && peak > 0) {
    self->reached = (int)fmin(self->modes, ceil(hypot(k, MODE_DECAYED / L)));
    self->symbol = NEW(memory, cx, self->reached + 1);
    CHECK_POOL(memory, error);
    const layer_request request = {.flat = true,
                                   .k = k,
                                   .outer = L,
                                   .modes = self->modes,
                                   .tolerance = LAYER_SHARE * problem->tolerance,
                                   .wish = *wish};
    TRY(layer_choose(&request, &self->absorber, NULL, error));
    TRY(close_guide(self, &reflection, error));
    reflection /= peak;
    self->estimate += reflection;
  }
  if (!isfinite(self->estimate))
    TRY(FAIL(error, PAL_FAILED, "the solution is not finite"));
  if (self->estimate > problem->tolerance) {
    const char *advice = "the inlet's sine series converges too slowly: smooth it, or ask for less";
    if (2 * reflection > self->estimate) /* the larger part */
      advice = "the chosen layer reflects: raise its degree, change its thickness or sigmas, or "
               "leave [layer] out to close the guide exactly";
    status = FAIL(error, PAL_INACCURATE, "the error estimate %.2g is above the tolerance %.2g; %s",
                  self->estimate, problem->tolerance, advice);
  }
done:
  return status;
}

static cx sum_modes(const guide *self, cx point) {
  double x = creal(point), y = cimag(point), k = self->problem->k,
         L = self->problem->waveguide_length;
  if (x < 0 || y < 0 || y > M_PI * (1 + WIDTH_ROUND_OFF))
    return CMPLX(NAN, NAN);
  /* The sum of exp(-l x) sin(l y) / l is -arg(1 - exp(-x + i y)). */
  cx z = exp(-x) * cis(y),
     sum = 2 / M_PI * (self->walls[1] * carg(1 + z) - self->walls[0] * carg(1 - z));
  for (int l = 1; l <= self->modes; l++) {
    cx exact = waveguide_exact_symbol(k, l);
    if (creal(exact) * x > SERIES_DECAYED)
      break;
    cx mode = l > self->reached ? cexp(-exact * x)
                                : waveguide_mode(k, L, l, self->symbol[l], fmin(x, L)) *
                                      cexp(-exact * fmax(0, x - L));
    sum += (self->inlet[l] * mode - line_coefficient(self, l) * exp(-l * x)) * sin(l * y);
  }
  return sum;
}

pal_status guide_at(const guide *self, cx x, cx *value, pal_error *error) {
  if (creal(x) == 0 && cimag(x) >= 0 && cimag(x) <= M_PI * (1 + WIDTH_ROUND_OFF))
    return inlet_at(self, cimag(x), value, error);
  *value = sum_modes(self, x);
  return PAL_OK;
}
