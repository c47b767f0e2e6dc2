/* The kinds `ground`, `ducts` and `gratings`. Smooth bodies, clear of the walls or half in one, are
 * checked by boundary integrals. Those that meet a wall or their own copies in any other way have
 * no reference, and are checked against the same scene moved. channel_slabs.c has the rest. */
#include "tests/sweep/channel.h"

#include <stdlib.h>

typedef struct {
  channel_trial trial;
  double spread; /* if positive, the point source is given as a Gaussian f of this width */
} task;

/* Beyond its reach, this f gives just the field of a point source. */
static cx spread_at(double r, const void *context) {
  const task *self = context;
  const double width = self->spread, k = self->trial.base.channel.wave.k;
  return -exp(pow(k * width / 2, 2) - pow(r / width, 2)) / (M_PI * width * width);
}

/* The widest that keeps clear of the walls and the bodies, or 0. */
static double room_to_spread(const channel_trial *trial) {
  const double narrowest = 1e-3, outline_error = 0.01; /* of figure_depth, with room */
  const sketch *scene = &trial->base.scene;
  const cx source = scene->wave.source;
  double room = fmin(cimag(source), GAUSSIAN_REACH / scene->wave.k);
  if (trial->base.channel.setting == REF_DUCT)
    room = fmin(room, trial->base.channel.width - cimag(source));
  for (int i = 0; i < scene->count; i++)
    room = fmin(room, -figure_depth(scene->figures + i, source) - outline_error);
  return scene->wave.from_point && trial->how < CUT && room > narrowest ? room / GAUSSIAN_REACH : 0;
}

static void state_as_f(task *self, pal_problem *problem) {
  writer *out = &self->trial.base.out;
  problem->medium_f =
      FORMULA(&out->memory, "%s*exp(-%s/%s^2)",
              say_number(out, spread_at(0, self) / pow(out->view.unit, 2)),
              say_square(out, self->trial.base.channel.wave.source), say_length(out, self->spread));
}

/* With an f there is no incident wave, and what would be one is part of the answer. */
static void add_direct_wave(const task *self, double resolution, answer *exact) {
  const ref_channel *channel = &self->trial.base.channel;
  const probe_list *probes = &self->trial.base.scene.probes;
  const double ends[] = {self->spread, 2 * self->spread, 4 * self->spread,
                         GAUSSIAN_REACH * self->spread};
  for (int image = 0; image <= (channel->setting == REF_GROUND); image++) {
    const cx source = channel->wave.source;
    const ref_emitter emitter = {
        {COUNT(ends), ends}, spread_at, self, image ? conj(source) : source};
    answer direct;
    const ref_request request = request_for(probes, &direct);
    const double sign = !ref_emitter_add(channel->wave.k, &emitter, resolution, &request) ? NAN
                        : image ? ref_parity(channel)
                                : 1;
    for (int i = 0; i < probes->count; i++)
      exact->near[i] += sign * direct.near[i];
    for (int i = 0; i < DIRECTIONS && !has_orders(probes); i++)
      exact->far[i] += sign * direct.far[imin(i, DIRECTIONS / 2)];
  }
}

static void read_ground(const ref_body *bodies, int count, const probe_list *probes,
                        answer *exact) {
  const ref_channel *ground = probes->channel;
  ref_body *all = got(ref_with_images(ground, bodies, &count));
  ref_nystrom *whole = ref_nystrom_scene(&ground->wave, all, count);
  for (int i = 0; i < count && whole; i++)
    got(ref_nystrom_approach(whole, &all[i].curve) ? whole : NULL);
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < probes->count; i++)
    exact->near[i] = whole ? ref_ground_field(ground, whole, probes->at[i]) : NAN;
  for (int i = 0; i < DIRECTIONS; i++)
    exact->far[i] = whole ? ref_ground_far(ground, whole, open_direction(probes, i)) : NAN;
  count_round_off(probes, exact);
  ref_nystrom_free(whole);
  free(all);
}

static void solve_integrals(void *context, double resolution, answer *exact) {
  const task *self = context;
  const channel_sketch *base = &self->trial.base;
  const sketch *scene = &base->scene;
  ref_body bodies[MOST_FIGURES];
  sketch_bodies(scene, base->digits, resolution, self->trial.clearance, bodies);
  if (base->channel.setting == REF_GROUND)
    read_ground(bodies, scene->count, &scene->probes, exact);
  else
    read_periodic(ref_periodic_bodies(&base->channel, bodies, scene->count), &scene->probes, exact);
  if (self->spread > 0)
    add_direct_wave(self, resolution, exact);
}

/* A lone disk of a plain fluid may be written as a medium, which a wall cuts and a grating repeats.
 */
static bool can_be_medium(const channel_trial *self) {
  const sketch *scene = &self->base.scene;
  const figure *disk = scene->figures;
  return self->how < CUT && scene->count == 1 && disk->kind == FIGURE_DISK &&
         disk->boundary == PAL_PENETRABLE && creal(disk->inside.n) > 0;
}

static void state_as_medium(channel_sketch *self, pal_problem *problem) {
  writer *out = &self->out;
  const figure *disk = self->scene.figures;
  const char *inside = say_in_disc(out, disk->shift, disk->scale);
  problem->body_count = 0;
  problem->medium_n = FORMULA(&out->memory, "1 + %s", say_where(out, inside, disk->inside.n - 1));
  if (problem->polarisation == PAL_EZ && disk->inside.density != 1)
    problem->medium_density =
        FORMULA(&out->memory, "%s ? %s : 1", inside, say_number(out, disk->inside.density));
}

sweep_result run_bodies(uint64_t *state, ref_setting setting, bool is_spectrum, double top_kR,
                        double top_digits) {
  static const char *const names[] = {"apart", "half_in", "cut", "chamber"};
  const double restated_digits = 7; /* as for `corners`: the check is 100 times finer */
  task self = {0};
  channel_sketch *base = &self.trial.base;
  sketch *scene = &base->scene;
  answer found;
  do /* a spectrum needs a reference at each point, which is quick only for one body */
    trial_draw(state, setting, &self.trial);
  while (is_spectrum && (self.trial.how >= CUT || scene->count > 1));
  base->is_spectrum = is_spectrum;
  trial_light(state, top_kR, &self.trial);
  const bool restated = self.trial.how >= CUT;
  sweep_result result =
      channel_describe(state, base, names[self.trial.how], restated ? "self" : "integrals",
                       restated ? fmin(top_digits, restated_digits) : top_digits);
  pose view = base->out.view;
  pal_problem problem = channel_problem(base, &view);
  if (can_be_medium(&self.trial) && draw_chance(state, 0.6)) {
    state_as_medium(base, &problem);
    describe(&result, "medium");
  }
  self.spread = !is_spectrum && draw_chance(state, 0.5) ? room_to_spread(&self.trial) : 0;
  if (self.spread > 0) {
    state_as_f(&self, &problem);
    result.wave = "none";
  }
  if (!restated) {
    channel_measure(state, base, problem, solve_integrals, &self, &result);
  } else if (ask_library(problem, &view, &scene->probes, &scene->wave, 1, &found, &result)) {
    view.place = channel_place(state, base);
    measure_restated(channel_problem(base, &view), &view, &scene->probes, &scene->wave, false, 1,
                     &found, &result);
  }
  pool_free(&base->out.memory);
  return result;
}

static const double SLABS_FRACTION = 0.35;

sweep_result sweep_ground(uint64_t seed, double top_kR, double top_digits) {
  return run_bodies(&seed, REF_GROUND, false, top_kR, top_digits);
}

sweep_result sweep_ducts(uint64_t seed, double top_kR, double top_digits) {
  return (draw_chance(&seed, SLABS_FRACTION) ? run_slabs : run_bodies)(&seed, REF_DUCT, false,
                                                                       top_kR, top_digits);
}

sweep_result sweep_gratings(uint64_t seed, double top_kR, double top_digits) {
  return (draw_chance(&seed, SLABS_FRACTION) ? run_slabs : run_bodies)(&seed, REF_GRATING, false,
                                                                       top_kR, top_digits);
}
