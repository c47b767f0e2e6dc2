#include "solver/choice/layer_model.h"

#include "core/base/wave.h"
#include "core/modal/waveguide.h"

/* Modes crowd towards the turning point, where the symbol is smallest. */
static int sample_modes(int first, double turning, int last, int *modes) {
  int count = 0, below = (int)clamp(floor(turning), first, last), half = SAMPLES / 2;
  for (int i = 0; i < SAMPLES; i++) {
    int m = i < half ? below + 1 - (int)round(pow(below - first + 1, (half - 1.0 - i) / (half - 1)))
                     : below + (int)round(pow(imax(last - below, 1), (i - half) / (half - 1.0)));
    if (m <= last && (!count || m > modes[count - 1]))
      modes[count++] = m;
  }
  return count;
}

/* |H_m(to) / H_m(from)| for each sampled mode. False if memory runs out. */
static bool mode_decays(const model *self, double from, double to, double *decay, cx *symbol) {
  pool memory = {0};
  const int last = (int)self->mode[self->count - 1];
  cx *inner = NEW(&memory, cx, last + 1), *outer = NEW(&memory, cx, last + 1);
  const bool good = !memory.failed;
  double size =
      good ? cabs(hankel_ratios(to, last + 1, outer) / hankel_ratios(from, last + 1, inner)) : 0;
  for (int i = 0, m = 0; i < self->count && good; i++) {
    for (; m < self->mode[i]; m++)
      size *= sqrt(norm2(outer[m]) / norm2(inner[m]));
    decay[i] = size;
    if (symbol)
      symbol[i] = to * outer[m] - m;
  }
  pool_free(&memory);
  return good;
}

pal_status model_create(const layer_request *request, model *self, pal_error *error) {
  const double k = request->k, kR0 = k * request->inner, gap = request->outer - request->inner;
  int modes[SAMPLES];
  int last = request->flat
                 ? (int)fmin(request->modes, ceil(hypot(k, log(0.1 * request->tolerance) / gap)))
                 : modes_needed(kR0, k * request->outer, request->tolerance, 100000);
  *self = (model){request, request->flat ? k : k * request->outer};
  self->count = sample_modes(request->flat, self->kR, last, modes);
  for (int i = 0; i < self->count; i++) {
    self->mode[i] = modes[i];
    self->symbol[i] = waveguide_exact_symbol(k, modes[i]);
    self->weight[i] = exp(-creal(self->symbol[i]) * gap);
  }
  const bool smooth = !request->flat && request->smooth > 0;
  double from_inside[SAMPLES];
  if ((!request->flat && !mode_decays(self, kR0, self->kR, self->weight, self->symbol)) ||
      (smooth && !mode_decays(self, fmax(1e-4, 1 - request->smooth) * kR0, kR0, from_inside, NULL)))
    return NO_MEMORY(error);
  const double least = fmin(1, request->flat ? 1 / gap : 1 / log(request->outer / request->inner));
  for (int i = 0; i < self->count; i++) {
    /* In a smooth field a mode is as large as an incident wave, or the singularities inside, can
     * make it; and the errors of a few modes add up. */
    if (smooth) {
      const double incident = modes[i] <= kR0 ? 1 : cbrt(1 + kR0) * fabs(jn(modes[i], kR0));
      self->weight[i] *= 6 * fmax(incident, from_inside[i]);
    }
    self->weight[i] /= cabs(self->symbol[i]) + fmax(cabs(self->symbol[i]), least);
  }
  return PAL_OK;
}

/* With constant coefficients, N Laguerre unknowns reflect ((1 - 2 symbol alpha) / (1 + 2 symbol
 * alpha))^(2N + 2). The N that this asks for, with the best alpha on a grid. */
double laguerre_estimate(const model *self, cx *best_alpha) {
  double best = INFINITY, tilt = self->request->tilt > 0 ? self->request->tilt : M_PI,
         need[SAMPLES];
  double smallest = INFINITY, largest = 0;
  for (int i = 0; i < self->count; i++) {
    need[i] = log(2 * self->weight[i] * cabs(self->symbol[i]) / self->request->tolerance);
    if (self->symbol[i] != 0)
      smallest = fmin(smallest, cabs(self->symbol[i])),
      largest = fmax(largest, cabs(self->symbol[i]));
  }
  *best_alpha = cis(fmin(tilt, M_PI / 4)) / (2 * self->kR);
  int steps = largest > 0 ? (int)(6 * log(largest / smallest)) : -1;
  for (int step = 0; step <= steps; step++)
    for (int j = 2; j <= 11; j++) {
      cx alpha = cis(fmin(tilt, j * 0.125)) * exp(step / 6.0) / (2 * largest);
      double N = 0;
      for (int i = 0; i < self->count && N < best; i++)
        if (need[i] > 0)
          N = fmax(N, need[i] / log(norm2(1 + 2 * self->symbol[i] * alpha) /
                                    norm2(1 - 2 * self->symbol[i] * alpha)));
      if (N < best)
        best = N, *best_alpha = alpha;
    }
  return isfinite(best) ? best - 1 : 1;
}
