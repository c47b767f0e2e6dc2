/* Walls, awkward waves and far probes, for a ground, a duct or a grating. */
#include "tests/sweep/channel.h"

#include <float.h>

/* Of k times the width. An answer has room for this over pi orders, and a few more. */
static const double MOST_KW = 110;

/* The farthest probe, in radians of the wave. Its phase is then rounded by about 1e-12. */
static const double FARTHEST = 3e3;

cx channel_place(uint64_t *state, const channel_sketch *self) {
  const cx place = draw_chance(state, 0.2) ? 0 : draw_complex(state, 0.1, 30);
  return self->channel.setting == REF_GRATING ? place : creal(place);
}

void channel_begin(uint64_t *state, ref_setting setting, channel_sketch *self) {
  static const pal_boundary walls[] = {PAL_SOFT, PAL_HARD, PAL_HARD, PAL_CONDUCTOR};
  self->walls = walls[draw_index(state, COUNT(walls))];
  const bool soft = self->walls == PAL_SOFT ||
                    (self->walls == PAL_CONDUCTOR && self->scene.polarisation == PAL_EZ);
  self->channel = (ref_channel){setting, soft ? REF_SOFT : REF_HARD};
  self->tuning = "plain";
  self->out = draw_writer(state);
  /* Near a cut-off the answer hangs on the last bit of k times the width, which a power of two
   * keeps. */
  const double unit = exp2(round(log2(self->out.view.unit)));
  self->out.view = (pose){unit, 0, channel_place(state, self)};
}

/* From the normal. */
static double draw_incidence(uint64_t *state, channel_sketch *self) {
  if (draw_chance(state, 0.15))
    return 0;
  if (draw_chance(state, 0.75))
    return draw(state, -1.4, 1.4);
  self->tuning = "grazing";
  const double side = draw_sign(state);
  return side * (M_PI_2 - draw_size(state, 1e-6, 1e-1));
}

/* Cut-offs are the multiples of `spacing`, of which number `lowest` is the first to aim at. */
static void tune(uint64_t *state, double spacing, int lowest, channel_sketch *self) {
  double *k = &self->scene.wave.k;
  if (draw_chance(state, 0.5))
    return;
  *k = spacing * fmax(lowest, round(*k / spacing));
  self->tuning = "cut-off";
  if (draw_chance(state, 0.4))
    return;
  const double side = draw_sign(state);
  *k *= 1 + side * draw_size(state, 1e-12, 1e-2);
  self->tuning = "near_cut-off";
}

static void light_grating(uint64_t *state, channel_sketch *self) {
  ref_problem *wave = &self->scene.wave;
  wave->angle = draw_incidence(state, self);
  /* The orders that graze against the incident wave's ky are the closer together. */
  const double against = TWO_PI / (self->channel.width * (1 + fabs(sin(wave->angle)))),
               with = TWO_PI / (self->channel.width * (1 - fabs(sin(wave->angle))));
  tune(state, with < wave->k && draw_chance(state, 0.5) ? with : against, 1, self);
}

static void light_duct(uint64_t *state, channel_sketch *self) {
  ref_problem *wave = &self->scene.wave;
  const double spacing = M_PI / self->channel.width;
  const bool needs_more = self->channel.walls == REF_SOFT && !wave->from_point;
  if (needs_more && wave->k < spacing)
    wave->k = spacing * (1 + draw_size(state, 1e-10, 1));
  tune(state, spacing, needs_more ? 2 : 1, self);
  self->channel.wave = *wave;
  int first;
  const int count = ref_open_orders(&self->channel, &first);
  wave->angle = first + (draw_chance(state, 0.3) ? count - 1 : draw_index(state, count));
}

/* Anywhere across, or on a wall. */
static double draw_height(uint64_t *state, const channel_sketch *self) {
  const ref_channel *channel = &self->channel;
  const double top = channel->setting == REF_GROUND ? self->scene.radius : channel->width;
  if (channel->setting == REF_GRATING)
    return draw_chance(state, 0.7) ? top * draw(state, -2, 2)
                                   : draw(state, -FARTHEST, FARTHEST) / channel->wave.k;
  return draw_chance(state, 0.4) ? top * draw_index(state, 2) : draw(state, 0, top);
}

void channel_light(uint64_t *state, channel_sketch *self) {
  enum { NEAR = 16, FAR = 12 };
  sketch *scene = &self->scene;
  if (self->channel.setting == REF_GROUND) {
    scene->wave.angle = draw_incidence(state, self) - M_PI_2;
  } else {
    scene->wave.k = fmin(scene->wave.k, MOST_KW / self->channel.width);
    (self->channel.setting == REF_DUCT ? light_duct : light_grating)(state, self);
  }
  /* No layer absorbs an order at its cut-off. */
  self->layer = draw_chance(state, 0.15) && strcmp(self->tuning, "plain") == 0 ? "pal" : NULL;
  self->channel.wave = scene->wave;
  scene->probes.channel = &self->channel;
  scene->probes.search = fmax(scene->radius, self->channel.width);
  for (int i = 0; i < NEAR + FAR; i++) {
    const double x = i < NEAR ? draw(state, 0, 2 * scene->radius)
                              : draw_size(state, scene->radius, FARTHEST / scene->wave.k);
    add_probe(&scene->probes, CMPLX(i % 2 ? x : -x, draw_height(state, self)));
  }
}

pal_problem channel_problem(channel_sketch *self, const pose *view) {
  static const pal_setting settings[] = {
      [REF_GROUND] = PAL_GROUND, [REF_DUCT] = PAL_DUCT, [REF_GRATING] = PAL_GRATING};
  pal_problem problem = sketch_problem(&self->out.memory, &self->scene, view);
  problem.setting = settings[self->channel.setting];
  problem.layer.kind = self->layer;
  problem.width = view->unit * self->channel.width;
  if (problem.setting != PAL_GRATING)
    problem.walls = self->walls;
  return problem;
}

/* Near a cut-off one rounding of k moves kx by that times k / kx. The library rightly says that a
 * probe misses the tolerance if it is far enough to see this. */
static void pull_in_probes(channel_sketch *self, double tolerance) {
  const double fraction = 0.05; /* of the tolerance: the library counts a few roundings */
  const double k = self->channel.wave.k;
  int first;
  const int count = ref_open_orders(&self->channel, &first);
  double slowest = k;
  for (int order = first - 1; order <= first + count; order++) {
    const double kx = cabs(ref_order_of(&self->channel, order).kx);
    slowest = kx > 0 ? fmin(slowest, kx) : slowest;
  }
  const double reach =
      fmax(fraction * tolerance * slowest / (DBL_EPSILON * k * k), 2 * self->scene.radius);
  probe_list *probes = &self->scene.probes;
  for (cx *x = probes->at; x < probes->at + probes->count; x++)
    *x = CMPLX(clamp(creal(*x), -reach, reach), cimag(*x));
}

sweep_result channel_describe(uint64_t *state, channel_sketch *self, const char *shape,
                              const char *check, double top_digits) {
  sweep_result result = sketch_describe(state, &self->scene, 3, top_digits);
  if (has_orders(&self->scene.probes))
    pull_in_probes(self, result.tolerance);
  result.shape = shape;
  result.check = check;
  if (self->channel.setting == REF_DUCT && !self->channel.wave.from_point)
    result.wave = "mode";
  if (self->channel.setting != REF_GRATING)
    describe(&result, self->channel.walls == REF_SOFT ? "soft_wall" : "hard_wall");
  describe(&result, self->layer ? self->layer : self->tuning);
  return result;
}

typedef struct {
  channel_sketch *base;
  reference_solver *solve;
  void *context;
} channel_check;

static void measure_point(void *context, const answer *found, sweep_result *result) {
  const channel_check *self = context;
  channel_sketch *base = self->base;
  base->digits = reference_digits(result);
  measure_error(self->solve, self->context, &base->scene.probes, found, result);
}

/* The reference pays for each point, unless it is one of plain slabs. */
static band draw_channel_band(uint64_t *state, channel_sketch *self, bool is_cheap) {
  ref_problem *wave = &self->scene.wave;
  const bool has_mode = self->channel.setting == REF_DUCT && !wave->from_point;
  const double cut_off = has_mode ? wave->angle * M_PI / self->channel.width : 0;
  const double low = cut_off + (wave->k - cut_off) * draw(state, 0.2, 0.95);
  if (self->channel.setting == REF_GROUND) /* so that it is reflected into a far direction */
    wave->angle = -far_direction(1 + draw_index(state, DIRECTIONS / 2 - 1));
  self->channel.wave = *wave;
  return band_draw(state, low, wave->k, is_cheap ? MOST_POINTS : FEW_POINTS);
}

void channel_measure(uint64_t *state, channel_sketch *self, pal_problem problem,
                     reference_solver *solve, void *context, sweep_result *result) {
  channel_check check = {self, solve, context};
  sketch *scene = &self->scene;
  answer found;
  if (self->is_spectrum) {
    band range = draw_channel_band(state, self,
                                   scene->figures->kind == FIGURE_POLYGON && problem.body_count);
    for (int i = 0; i < scene->count && problem.body_count; i++)
      band_follow(&range, &scene->figures[i].inside);
    band_measure(&range, problem, &self->out, &scene->probes, &scene->wave, measure_point, &check,
                 result);
  } else if (ask_library(problem, &self->out.view, &scene->probes, &scene->wave, 1, &found,
                         result)) {
    measure_point(&check, &found, result);
  }
}

void count_round_off(const probe_list *probes, answer *exact) {
  exact->round_off = 2e-15; /* the incident wave is taken from the total field */
  for (int i = 0; i < probes->count; i++)
    exact->round_off = fmax(exact->round_off, DBL_EPSILON * probes->channel->wave.k *
                                                  cabs(probes->at[i]) * cabs(exact->near[i]));
}

void read_periodic(ref_periodic *solved, const probe_list *probes, answer *exact) {
  *exact = (answer){0};
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < probes->count; i++)
    exact->near[i] = solved ? ref_periodic_field(solved, probes->at[i]) : NAN;
  exact->orders = ref_open_orders(probes->channel, &exact->first_order);
  for (int i = 0; i < 2 * exact->orders; i++)
    exact->far[i] =
        solved ? ref_periodic_amplitude(solved, exact->first_order + i / 2, (ref_end)(i % 2)) : NAN;
  count_round_off(probes, exact);
  ref_periodic_free(solved);
}
