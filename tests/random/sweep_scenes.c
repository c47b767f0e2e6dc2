/* Random scenes, solved by the library and checked. */
#include "tests/random/sketch.h"

static pose draw_pose(uint64_t *state) {
  pose view = {draw_size(state, 1e-3, 1e3)};
  view.turn = draw_chance(state, 0.75) ? draw(state, 0, TWO_PI) : 0;
  view.place = draw(state, 0, 10);
  view.place *= draw_direction(state);
  return view;
}

static bool solve_posed(sketch *self, const pose *view, const ref_problem *waves, int wave_count,
                        answer *answers, sweep_result *result) {
  pool memory = {0};
  pal_body bodies[MOST_FIGURES];
  pal_problem problem = pal_problem_default();
  problem.bodies = bodies;
  problem.polarisation = self->polarisation;
  for (int first = 0, end = 1; first < self->count; first = end++) {
    while (end < self->count && self->figures[end].is_copy)
      end++;
    pal_body *body = bodies + problem.body_count++;
    *body = figure_body(&memory, self->figures + first, end - first, view);
    if (self->polarisation == PAL_HZ) /* the library must find it from n */
      body->density = (pal_complex){0, 0};
  }
  const bool solved = ask_library(problem, view, &self->probes, waves, wave_count, answers, result);
  pool_free(&memory);
  return solved;
}

/* Draws a scene of a kind from `first` to end - 1, and describes it. */
static sweep_result draw_scene(uint64_t *state, sketch_kind first, sketch_kind end, double top_kR,
                               double top_digits, sketch *self) {
  static const char *const names[SKETCH_KINDS] = {"single", "group",  "close",   "apart", "sizes",
                                                  "nested", "shells", "overlap", "fan",   "bricks"};
  sketch_draw(state, (sketch_kind)draw(state, first, end), self);
  sketch_light(state, top_kR, self);
  sweep_result result = {.shape = names[self->kind],
                         .wave = "plane",
                         .bodies = self->count,
                         .polarisation = self->polarisation,
                         .kR = self->wave.k * self->radius,
                         .tolerance = pow(10, -floor(draw(state, 2, top_digits + 1)))};
  if (self->wave.from_point)
    result.wave = sketch_figure_at(self, self->wave.source) ? "inner" : "point";
  for (int i = 0; i < self->count; i++) {
    const size_t used = strlen(result.boundary);
    snprintf(result.boundary + used, sizeof result.boundary - used, "%s%s", i ? "+" : "",
             self->figures[i].material);
  }
  return result;
}

/* Smooth scenes. */

typedef struct {
  const sketch *scene;
  double digits; /* that the reference needs */
} reference_task;

/* The series takes every mode that matters, so it has no resolution. A change of the unit of length
 * shows its round-off. */
static void sum_series(void *context, double unit, answer *exact) {
  const sketch *self = ((const reference_task *)context)->scene;
  ref_problem wave = self->wave;
  probe_list probes = self->probes;
  ref_shell shells[MOST_FIGURES];
  wave.k /= unit;
  wave.source *= unit;
  for (int i = 0; i < probes.count; i++)
    probes.at[i] *= unit;
  for (int i = 0; i < self->count; i++)
    shells[self->count - 1 - i] =
        (ref_shell){unit * self->figures[i].scale, self->figures[i].inside};
  read_series(ref_shells(&wave, shells, self->count), &probes, exact);
  for (int i = 0; i < DIRECTIONS; i++)
    exact->far[i] /= sqrt(unit);
}

/* A first guess, which measure_error raises until two resolutions agree. */
static double points_needed(const sketch *self, const figure *body, double digits) {
  static const double for_shape[] = {[FIGURE_DISK] = 3,
                                     [FIGURE_ELLIPSE] = 7,
                                     [FIGURE_FLOWER] = 12,
                                     [FIGURE_CRESCENT] = 22}; /* for
                                                                 each
                                                                 digit,
                                                                 as
                                                                 below
                                                               */
  const double for_gap = 2.5, for_source = 3, for_wavelength = 6;
  double per_digit = for_shape[body->kind], index = 1;
  for (const figure *other = self->figures; other < self->figures + self->count; other++) {
    index = fmax(index, sqrt(cabs(other->inside.n)));
    if (other != body)
      per_digit = fmax(per_digit, for_gap * sqrt(body->scale / figure_gap(body, other)));
  }
  if (self->wave.from_point)
    per_digit =
        fmax(per_digit, for_source * body->scale / fabs(figure_depth(body, self->wave.source)));
  return 24 + digits * per_digit + for_wavelength * self->wave.k * index * body->scale;
}

static void solve_integrals(void *context, double resolution, answer *exact) {
  const reference_task *task = context;
  const sketch *self = task->scene;
  ref_body bodies[MOST_FIGURES];
  for (int i = 0; i < self->count; i++) {
    const figure *body = self->figures + i;
    const int points = (int)(resolution * points_needed(self, body, task->digits));
    bodies[i] = (ref_body){{figure_at, body}, body->inside, points};
  }
  ref_nystrom *layers = ref_nystrom_scene(&self->wave, bodies, self->count);
  for (int i = 0; i < self->count && layers; i++)
    got(ref_nystrom_approach(layers, &bodies[i].curve) ? layers : NULL);
  read_integrals(layers, &self->probes, exact);
}

sweep_result sweep_scene(uint64_t seed, double top_kR, double top_digits) {
  sketch self;
  answer found;
  sweep_result result = draw_scene(&seed, SKETCH_SINGLE, SKETCH_OVERLAP, top_kR, top_digits, &self);
  const pose view = draw_pose(&seed);
  const bool concentric = self.kind == SKETCH_SHELLS;
  result.check = concentric ? "series" : "integrals";
  if (solve_posed(&self, &view, &self.wave, 1, &found, &result)) {
    reference_task task = {&self, clamp(1 - log10(result.estimate), 4, 13)};
    measure_error(concentric ? sum_series : solve_integrals, &task, &self.probes, &found, &result);
  }
  return result;
}

/* Scenes with corners. */

static double largest_modulus(int count, const cx *values) {
  double largest = 0;
  for (int i = 0; i < count; i++)
    largest = fmax(largest, cabs(values[i])); /* passes over the probes in solids */
  return largest;
}

/* The least error that `found` can have in its far field in direction 0, by reciprocity with a
 * plane wave from that direction, whose answer is `reverse` to within `accuracy`. The scene's own
 * plane wave must leave opposite to the far direction `back`. */
static double reciprocity_error(const sketch *self, const answer *found, const answer *reverse,
                                double accuracy, int back) {
  cx expected = reverse->far[back];
  double doubt = accuracy * largest_modulus(DIRECTIONS, reverse->far);
  if (self->wave.from_point) {
    /* The total far field is gamma / rho times the plane wave's total field at the source. */
    const figure *around = sketch_figure_at(self, self->wave.source);
    const cx gamma = cis(M_PI_4) / sqrt(8 * M_PI * self->wave.k);
    const cx density = around ? around->inside.density : 1;
    const cx incident = cis(-self->wave.k * creal(self->wave.source));
    expected = gamma * ((incident + reverse->near[0]) / density - incident);
    doubt = accuracy * cabs(gamma / density) * largest_modulus(self->probes.count, reverse->near);
  }
  return (cabs(found->far[0] - expected) - doubt) / largest_modulus(DIRECTIONS, found->far);
}

sweep_result sweep_corners(uint64_t seed, double top_kR, double top_digits) {
  sketch self;
  answer found, finer[2];
  sweep_result result = draw_scene(&seed, SKETCH_OVERLAP, SKETCH_KINDS, top_kR, top_digits, &self);
  result.check = "self";
  const int back = (int)draw(&seed, 1, DIRECTIONS);
  self.wave.angle = far_direction(back) + M_PI;
  const ref_problem waves[] = {self.wave, {.k = self.wave.k, .angle = M_PI}};
  const pose view = draw_pose(&seed);
  pose moved = draw_pose(&seed);
  moved.unit = view.unit;
  moved.turn = view.turn + draw(&seed, 0.1, 1.4);
  if (!solve_posed(&self, &view, waves, 1, &found, &result))
    return result;

  sweep_result check = {.tolerance = result.tolerance / 1000};
  if (!solve_posed(&self, &moved, waves, 2, finer, &check)) {
    result.status = check.status;
    snprintf(result.message, sizeof result.message, "at the finer tolerance: %.450s",
             check.message);
    return result;
  }
  result.reference_error = check.estimate;
  result.error = worse(answer_error(&self.probes, &found, finer),
                       reciprocity_error(&self, &found, finer + 1, check.estimate, back));
  return result;
}
