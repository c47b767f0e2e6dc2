/* The rule is drawn from the race (docs/race.md): Laguerre elements need the fewest unknowns except
 * where the symbols span many scales, at low frequency and near a cut-off. Parameters and degree
 * come from a model of the layer alone: its symbol against the exact one, in a sample of modes. */
#include "layer_rule.h"

#include "wave.h"
#include "waveguide.h"

#include <stdio.h>

enum { SAMPLES = 24, MOST_UNKNOWNS = 96 };

typedef struct {
  const layer_request *request;
  double kR;
  int count;
  double mode[SAMPLES];
  double weight[SAMPLES]; /* the error of the field over that of the symbol */
  cx symbol[SAMPLES];
} model;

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

static pal_status model_create(const layer_request *request, model *self, pal_error *error) {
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
    const double incident = modes[i] <= kR0 ? 1 : cbrt(1 + kR0) * fabs(jn(modes[i], kR0));
    if (smooth)
      self->weight[i] *= 6 * fmax(incident, from_inside[i]);
    self->weight[i] /= cabs(self->symbol[i]) + fmax(cabs(self->symbol[i]), least);
  }
  return PAL_OK;
}

/* With constant coefficients, N Laguerre unknowns reflect ((1 - 2 symbol alpha) / (1 + 2 symbol
 * alpha))^(2N + 2). The N that this asks for, with the best alpha on a grid. */
static double laguerre_estimate(const model *self, cx *best_alpha) {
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

/* A search over those of thickness, sigma0 and sigma1 that the request leaves open. */
typedef struct {
  const model *model;
  layer best;
  double error;
  pal_status status;
  pal_error *cause;
} search;

static double steepest(const layer *self) {
  return atan2(self->sigma0,
               self->sigma1 + (self->kind == &layer_pml || self->kind == &layer_pmlinf));
}

static bool try_layer(search *self, const layer *candidate) {
  const layer_request *request = self->model->request;
  if (self->status || (isfinite(self->error) && request->tilt > 0 &&
                       steepest(candidate) > fmax(request->tilt, steepest(&self->best)) + 1e-12))
    return false;
  pool memory = {0};
  layer_modes closure;
  double error = 0;
  self->status =
      layer_modes_create(&memory, candidate, request->flat, self->model->kR, &closure, self->cause);
  for (int i = 0; !self->status && i < self->model->count && error < self->error; i++)
    error =
        worse(error, self->model->weight[i] * cabs(layer_symbol(&closure, self->model->mode[i]) -
                                                   self->model->symbol[i]));
  pool_free(&memory);
  if (self->status || !(error < self->error))
    return false;
  self->best = *candidate;
  self->error = error;
  return true;
}

/* Multiplies the real and the imaginary part of the stretch, as far as the request allows. */
static layer rescaled(const layer *from, const layer *wish, double real, double imaginary) {
  layer result = *from;
  if (wish->thickness == 0)
    result.thickness *= real, imaginary /= real;
  else if (wish->sigma1 == 0)
    result.sigma1 *= real;
  if (wish->sigma0 == 0)
    result.sigma0 *= imaginary;
  return result;
}

/* Compass search, until the tolerance is met. */
static void improve(search *self, double step, int budget) {
  static const int moves[][3] = {{1, 1}, {-1, -1}, {1, 0},    {-1, 0},
                                 {0, 1}, {0, -1},  {0, 0, 1}, {0, 0, -1}};
  const layer_request *request = self->model->request;
  /* The last two moves change how gently a PML of our own choosing starts. */
  const int count = COUNT(moves) - (!request->wish.kind && self->best.kind == &layer_pml ? 0 : 2);
  for (int move = 0, misses = 0; budget-- > 0 && step > 0.04 && self->error > request->tolerance;) {
    layer next = rescaled(&self->best, &request->wish, exp(step * moves[move][0]),
                          exp(step * moves[move][1]));
    const double gentler = exp(step * moves[move][2]);
    next.thickness /= gentler, next.sigma0 *= gentler, next.sigma1 *= gentler;
    if (try_layer(self, &next)) {
      misses = 0;
      continue;
    }
    move = (move + 1) % count;
    if (++misses == count)
      misses = 0, step /= 2;
  }
}

/* Laguerre's scale alpha, carried over to any kind. */
static layer first_guess(const layer_request *request, layer kind, cx alpha) {
  const layer *wish = &request->wish;
  bool pml = kind.kind->space == LAYER_CLOSED_END;
  if (kind.kind != &layer_laguerre)
    alpha *= pml ? -log(request->tolerance) : 10;
  kind.thickness = wish->thickness != 0        ? wish->thickness
                   : wish->sigma0 != 0 && !pml ? cimag(alpha) / wish->sigma0
                   : wish->sigma1 != 0 && !pml ? creal(alpha) / wish->sigma1
                                               : creal(alpha);
  kind.sigma0 = wish->sigma0 != 0 ? wish->sigma0 : cimag(alpha) / kind.thickness;
  kind.sigma1 = wish->sigma1 != 0 || pml ? wish->sigma1 : creal(alpha) / kind.thickness;
  if (!wish->kind && pml) { /* a complex stretch that starts gently */
    kind.sigma1 = 100;
    kind.sigma0 *= kind.sigma1;
    kind.thickness /= kind.sigma1;
  }
  return kind;
}

/* From a layer that meets the tolerance, takes away unknowns while it can be retuned to meet it. */
static void economise(search *self, int budget) {
  const layer_request *request = self->model->request;
  for (search next = *self; next.error <= request->tolerance;) {
    *self = next;
    if (request->wish.degree || layer_unknowns(&next.best) == 1)
      return;
    layer smaller = next.best;
    smaller.degree--;
    next.error = INFINITY;
    try_layer(&next, &smaller);
    improve(&next, 0.3, smaller.stretch ? 0 : budget);
    self->status = next.status;
  }
}

static pal_status choose_within(const model *m, layer kind, int most, search *best,
                                pal_error *error) {
  const layer_request *request = m->request;
  cx alpha;
  int unknowns = (int)clamp(ceil(laguerre_estimate(m, &alpha)), 1, 24);
  bool predicted = kind.kind == &layer_laguerre && (request->flat || m->kR >= 1);
  search now = {m, kind.stretch ? kind : first_guess(request, kind, alpha), INFINITY,
                .cause = error};
  *best = (search){.error = INFINITY};
  for (unknowns = predicted ? unknowns : 2; unknowns <= most; unknowns += 1 + unknowns / 12) {
    layer start = now.best;
    layer_set_unknowns(&start, unknowns);
    start.degree = request->wish.degree ? request->wish.degree : start.degree;
    now.error = INFINITY;
    try_layer(&now, &start);
    for (int i = 0; i < 25 && !predicted && !kind.stretch && now.error > request->tolerance; i++) {
      static const double spread[] = {0.2, 0.5, 1, 2, 5};
      layer next = rescaled(&start, &request->wish, spread[i % 5], spread[i / 5]);
      try_layer(&now, &next);
    }
    if (!kind.stretch)
      improve(&now, 0.3,
              predicted && now.error > 30 * request->tolerance && unknowns < 24 ? 0
              : predicted                                                       ? 8
                                                                                : 40);
    if (now.status)
      return now.status;
    if (!(now.error >= 0.8 * best->error))
      *best = now;
    /* Round-off, or the layer's own reflection, has been reached. */
    if (now.error <= request->tolerance || request->wish.degree ||
        unknowns > 2 * layer_unknowns(&best->best) + 8)
      break;
  }
  if (now.error <= request->tolerance || !best->best.kind)
    *best = now;
  if (request->smooth > 0)
    economise(best, predicted ? 12 : 120);
  return best->status;
}

pal_status layer_choose(const layer_request *request, layer *result, pal_error *error) {
  const layer *wish = &request->wish;
  model m;
  search best, rival;
  layer kind = *wish;
  /* Parameters without a kind are the paper's, so they mean its layer. */
  if (!kind.kind)
    kind.kind = wish->thickness != 0 || wish->sigma0 != 0 || wish->sigma1 != 0 ? &layer_pal
                                                                               : &layer_laguerre;
  pal_status status = model_create(request, &m, error);
  if (status || (status = choose_within(&m, kind, MOST_UNKNOWNS, &best, error)))
    return status;
  const layer rivals[] = {{&layer_pml, 2}, {&layer_pal}};
  for (int i = 0; i < COUNT(rivals) && !wish->kind && kind.kind == &layer_laguerre &&
                  (request->flat || m.kR < 1);
       i++) {
    bool met = best.error <= request->tolerance;
    if ((status = choose_within(&m, rivals[i], met ? layer_unknowns(&best.best) - 1 : 48, &rival,
                                error)))
      return status;
    if (rival.error <= request->tolerance || rival.error < best.error)
      best = rival;
  }
  *result = best.best;
  /* The model is of a round layer. Any other converges more slowly. */
  if (!wish->degree)
    result->degree =
        imin(MOST_UNKNOWNS, (int)ceil(result->degree * (1 + fmin(1, request->oblong))));
  return PAL_OK;
}

layer_request layer_request_for(double k, const curve *rim, double level, double critical_tilt) {
  layer_request self = {false, k, level * rim->far_radius, rim->far_radius};
  if (!curve_is_circle(rim)) {
    self.tilt = fmin(1, 0.6 * critical_tilt);
    self.oblong = rim->far_radius / rim->near_radius - 1;
  }
  return self;
}

double layer_singular_radius(const curve *obstacle) {
  double most = 0;
  for (const curve_sample *s = obstacle->samples;
       s + 1 < obstacle->samples + obstacle->sample_count; s++) {
    const double turn = carg(s[1].tangent * conj(s->tangent)), r = cabs(s->point);
    const double bend = turn > 1e-9 ? cabs(s[1].point - s->point) / (2 * sin(turn / 2)) : 0;
    most = fmax(most, r * (r - bend));
  }
  return sqrt(most);
}

double layer_critical_tilt(const curve *rim, int count, const cx *points) {
  if (curve_is_circle(rim))
    return INFINITY;
  double most = -INFINITY; /* the cotangent */
  for (const curve_sample *s = rim->samples; s < rim->samples + rim->sample_count; s++)
    for (int i = 0; i < count; i++) {
      cx ray = points[i] - s->point;
      most = fmax(most, dot(ray, s->point) / fabs(cross(ray, s->point)));
    }
  return M_PI / 2 - atan(most);
}

bool layer_tilt_warning(double tilt, double critical, char *text, size_t size) {
  if (tilt <= SAFE_TILT_SHARE * critical)
    return false;
  snprintf(text, size,
           "the layer fits too closely for its sigma0/sigma1 of %.3g, and %s: keep that ratio "
           "under %.2g, or use a rounder layer or a wider gap",
           tan(tilt), tilt < critical ? "will converge slowly" : "may not converge",
           tan(SAFE_TILT_SHARE * critical));
  return true;
}
