#include "tests/sweep/band.h"

band band_draw(uint64_t *state, double low, double high, int most_points) {
  static const int powers[] = {0, 0, -1, 2, 3};
  band self = {low, high, (int)draw(state, most_points / 4.0 + 1, most_points + 1)};
  self.power = powers[draw_index(state, COUNT(powers))];
  return self;
}

void band_follow(band *self, ref_material *material) {
  self->materials[self->followed] = material;
  self->at_high[self->followed++] = *material;
}

/* A metal is Drude's. A wavenumber within a body may rise as k falls, but only by so much. */
static int power_of_n(const band *self, cx n) {
  const double most_rise = 10;
  if (!self->power || creal(n) < 0)
    return self->power ? 2 : 0;
  return creal(n) < 1 || pow(self->high / self->low, self->power) > most_rise ? -1 : self->power;
}

static void set_materials(const band *self, pal_polarisation polarisation, double k) {
  for (int i = 0; i < self->followed; i++) {
    ref_material *now = self->materials[i];
    *now = self->at_high[i];
    now->impedance *= pow(self->high / k, self->power);
    now->n = 1 + (now->n - 1) * pow(self->high / k, power_of_n(self, now->n));
    now->density = polarisation == PAL_HZ ? now->n : now->density;
  }
}

static const pal_body *say_materials(const band *self, const pal_problem *problem, writer *out) {
  pal_body *bodies = TAKE(&out->memory, pal_body, (long)problem->body_count);
  const char *ratio = SAY(out, "(%.17g/k)", self->high / out->view.unit);
  for (size_t i = 0; i < problem->body_count; i++) {
    pal_body *body = bodies + i;
    *body = problem->bodies[i];
    const cx n = from_public(body->n), impedance = from_public(body->impedance);
    if (body->boundary == PAL_IMPEDANCE)
      body->impedance_of_k =
          FORMULA(&out->memory, "%s*%s^(%d)", say_number(out, impedance), ratio, self->power);
    if (body->boundary == PAL_PENETRABLE)
      body->n_of_k = FORMULA(&out->memory, "1 + %s*%s^(%d)", say_number(out, n - 1), ratio,
                             power_of_n(self, n));
    body->n = body->impedance = (pal_complex){0, 0};
  }
  return bodies;
}

typedef struct {
  const band *range;
  const pal_problem *problem;
  const pose *view;
  probe_list *probes;
  ref_problem *wave;
  point_check *check;
  void *context;
  double k[MOST_POINTS]; /* posed */
  int times_taken[MOST_POINTS], taken;
  double seconds; /* spent in measuring */
  sweep_result gravest;
} taker;

/* A broken promise is gravest, and then a status other than PAL_OK. Among the rest, it is the
 * largest fraction of the estimate. */
static double gravity(const sweep_result *point) {
  if (!sweep_passes(point))
    return sweep_is_wrong(point) ? 5 : 4;
  if (point->status)
    return has_answer(point) ? 2 : 3;
  return (point->error - point->reference_error) / point->estimate;
}

static int take_point(size_t index, pal_status status, const pal_solver *solver,
                      const char *message, void *context) {
  taker *self = context;
  const double start = seconds_now();
  const probe_list drawn = *self->probes;
  sweep_result point = self->gravest;
  answer found;
  point.status = status;
  point.kR = self->wave->k = self->k[index] * self->view->unit;
  snprintf(point.message, sizeof point.message, "at k = %.17g: %.450s", self->k[index], message);
  set_materials(self->range, self->problem->polarisation, self->wave->k);
  if (self->probes->channel)
    self->probes->channel->wave.k = self->wave->k;
  read_answers(solver, self->problem, self->view, self->probes, self->wave, 1, &found, &point);
  if (has_answer(&point))
    self->check(self->context, &found, &point);
  show_point(self->k[index], &point);
  if (!self->taken++ || gravity(&point) > gravity(&self->gravest))
    self->gravest = point;
  self->times_taken[index]++;
  *self->probes = drawn;
  self->seconds += seconds_now() - start;
  return 0;
}

void band_measure(const band *self, pal_problem problem, writer *out, probe_list *probes,
                  ref_problem *wave, point_check *check, void *context, sweep_result *result) {
  const bool disperses = self->power && problem.body_count;
  char word[32];
  snprintf(word, sizeof word, "%d points%s", self->count, disperses ? "+dispersive" : "");
  describe(result, word);
  taker points = {self, &problem, &out->view, probes, wave, check, context, .gravest = *result};
  for (int i = 0; i < self->count; i++)
    points.k[i] =
        (self->high - (self->high - self->low) * (self->count - 1 - i) / (self->count - 1)) /
        out->view.unit;
  if (disperses)
    problem.bodies = say_materials(self, &problem, out);
  const pal_wave incident = pose_wave(&problem, &out->view, wave, result->tolerance);
  problem.k = 0;
  probes->weighed = wave;
  show_problem(&problem, &incident);
  show_band(points.k, self->count);

  pal_error error = {"", ""};
  const double start = seconds_now();
  const pal_status status = pal_spectrum(&problem, &incident, 1, points.k, (size_t)self->count,
                                         take_point, &points, &error);
  *result = points.gravest;
  result->seconds = seconds_now() - start - points.seconds;
  if (status && status != PAL_INACCURATE && (!points.taken || sweep_passes(result))) {
    result->status = status;
    result->estimate = result->error = result->reference_error = NAN;
    snprintf(result->message, sizeof result->message, "%s", error.message);
  }
  for (int i = 0; i < self->count && has_answer(result); i++)
    if (points.times_taken[i] != 1)
      result->error = NAN;
}
