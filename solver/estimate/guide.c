#include "solver/estimate/guide.h"

#include "solver/choice/layer_rule.h"

#include <gsl/gsl_fft_complex.h>

enum { FEWEST_POINTS = 1 << 12, MOST_POINTS = 1 << 20 };

static cx inlet_at(const guide *self, double y) {
  return from_public(self->problem->inlet.at(0, y, self->problem->inlet.context));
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
    cx value = inlet_at(self, M_PI * s);
    if (!is_finite(value))
      return REFUSE(error, "waveguide.inlet", "the inlet is not finite at y = %g", M_PI * s);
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
    sum += norm2(series[l]) > 1e-30 * peak * peak ? cabs(series[l]) : 0;
  return sum;
}

static pal_status expand_inlet(pool *memory, guide *self, double *peak, pal_error *error) {
  const pal_problem *problem = self->problem;
  for (int end = 0; end < 2; end++) {
    self->walls[end] = inlet_at(self, end * M_PI);
    if (!is_finite(self->walls[end]))
      return REFUSE(error, "waveguide.inlet", "the inlet is not finite at y = %g", end * M_PI);
  }
  /* With values at the walls, the rest of the line's series is summed as if k were 0. */
  double corners = cabs(self->walls[0]) + cabs(self->walls[1]), k = problem->k;
  for (int points = FEWEST_POINTS;; points *= 4) {
    if (!(self->inlet = NEW(memory, cx, 2L * points)))
      return NO_MEMORY(error);
    if (transform(self, points, self->inlet, peak, error))
      return PAL_BAD_INPUT;
    double goal = 0.1 * problem->tolerance * *peak, left = 0;
    self->modes = points / 2;
    /* The tail of an algebraic decay, and its aliases, are a few times its last octave. */
    left = 4 * tail(self->inlet, self->modes + 1, points, *peak) +
           corners * pow(k / self->modes, 2) / 8;
    if ((left > goal || self->modes < 2 * k + 40 / problem->waveguide_length) &&
        points < MOST_POINTS)
      continue;
    for (; self->modes > 1 && corners <= 1e-13 * *peak; self->modes--) {
      double size = tail(self->inlet, self->modes, self->modes + 1, *peak);
      if (left + size > goal)
        break;
      left += size;
    }
    if (corners <= 1e-13 * *peak)
      self->walls[0] = self->walls[1] = 0, left += corners;
    for (int l = 1; l <= self->modes; l++)
      self->inlet[l] += line_coefficient(self, l);
    self->estimate = left > 0 ? left / *peak : 0;
    return PAL_OK;
  }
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
    /* The error is a standing wave that vanishes at the inlet. */
    double x = fabs(cimag(exact)) * L > M_PI / 2 ? M_PI / 2 / fabs(cimag(exact)) : L;
    *reflection +=
        cabs(self->inlet[l] * (waveguide_mode(k, L, l, self->symbol[l], x) - cexp(-exact * x)));
  }
  pool_free(&memory);
  return status;
}

pal_status guide_solve(pool *memory, const pal_problem *problem, const layer *wish, guide *self,
                       pal_error *error) {
  pal_status status;
  double k = problem->k, L = problem->waveguide_length, peak = 0, reflection = 0;
  *self = (guide){problem};
  TRY(expand_inlet(memory, self, &peak, error));
  self->estimate += 3e-14 + 4e-16 * k * L;
  if (layer_is_wished(wish) && peak > 0) {
    self->reached = (int)fmin(self->modes, ceil(hypot(k, 40 / L)));
    self->symbol = NEW(memory, cx, self->reached + 1);
    CHECK_POOL(memory, error);
    layer_request request = {
        true, k, 0, L, self->modes, .tolerance = 0.05 * problem->tolerance, .wish = *wish};
    TRY(layer_choose(&request, &self->absorber, error));
    TRY(close_guide(self, &reflection, error));
    reflection /= peak;
    self->estimate += reflection;
  }
  if (!isfinite(self->estimate))
    TRY(FAIL(error, PAL_FAILED, "the solution is not finite"));
  if (self->estimate > problem->tolerance)
    status = FAIL(error, PAL_INACCURATE, "the error estimate %.2g is above the tolerance %.2g; %s",
                  self->estimate, problem->tolerance,
                  2 * reflection > self->estimate
                      ? "the chosen layer reflects: raise its degree, change its thickness or "
                        "sigmas, or leave [layer] out to close the guide exactly"
                      : "the inlet's sine series converges too slowly: smooth it, or ask for less");
done:
  return status;
}

cx guide_at(const guide *self, cx point) {
  double x = creal(point), y = cimag(point), k = self->problem->k,
         L = self->problem->waveguide_length;
  if (x < 0 || y < 0 || y > M_PI * (1 + 1e-15))
    return CMPLX(NAN, NAN);
  if (x == 0)
    return inlet_at(self, y);
  /* The sum of exp(-l x) sin(l y) / l is -arg(1 - exp(-x + i y)). */
  cx z = exp(-x) * cis(y),
     sum = 2 / M_PI * (self->walls[1] * carg(1 + z) - self->walls[0] * carg(1 - z));
  for (int l = 1; l <= self->modes; l++) {
    cx exact = waveguide_exact_symbol(k, l);
    if (creal(exact) * x > 45)
      break;
    cx mode = l > self->reached ? cexp(-exact * x)
                                : waveguide_mode(k, L, l, self->symbol[l], fmin(x, L)) *
                                      cexp(-exact * fmax(0, x - L));
    sum += (self->inlet[l] * mode - line_coefficient(self, l) * exp(-l * x)) * sin(l * y);
  }
  return sum;
}
