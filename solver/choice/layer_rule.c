/* The rule is drawn from the race (docs/race.md): Laguerre elements need the fewest unknowns except
 * where the symbols span many scales, at low frequency and near a cut-off. Parameters and degree
 * come from a search on the model. */
#include "solver/choice/layer_model.h"

enum { MOST_UNKNOWNS = 96 };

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
