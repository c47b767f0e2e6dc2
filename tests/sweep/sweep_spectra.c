/* The kind `spectra`: pal_spectrum, with materials that often depend on k. Every point's field and
 * powers are checked. Circles, whose band may be wide, or narrow about a peak or a slow wave's
 * resonance, are checked against the series. Other bodies, and those with walls, are checked as in
 * their own kinds. */
#include "tests/sweep/channel.h"
#include "tests/sweep/stack.h"

/* Boundary integrals are solved anew at each point, so their problems are few, small and loose. */
static const double INTEGRALS_FRACTION = 0.25, INTEGRALS_KR = 4, INTEGRALS_DIGITS = 5;

typedef struct {
  stack circles;
  ref_problem wave;
  probe_list probes;
} round_scene;

static void check_circles(void *context, const answer *found, sweep_result *result) {
  const round_scene *self = context;
  measure_series(&self->wave, self->circles.shells, self->circles.count, &self->probes, found,
                 result);
}

static void measure_circles(uint64_t *state, round_scene *self, band range, sweep_result *result) {
  self->wave.angle = far_direction(draw_index(state, DIRECTIONS));
  self->wave.source = stack_draw_source(state, &self->circles);
  stack_probe(state, &self->circles, carg(self->wave.source), &self->probes);
  result->wave = self->wave.from_point ? "point" : "plane";
  result->check = "series";
  for (int i = 0; i < self->circles.bodies; i++)
    band_follow(&range, &self->circles.shells[i].inside);
  writer out = draw_writer(state);
  band_measure(&range, stack_problem(&out, &self->circles), &out, &self->probes, &self->wave,
               check_circles, self, result);
  pool_free(&out.memory);
}

/* It holds k, and no point is nearer to that than a fifth of their spacing. Returns that distance,
 * over k. */
static double draw_about(uint64_t *state, double k, double narrowest, int most_points,
                         band *range) {
  *range = band_draw(state, k, k, most_points);
  const double spacing = draw_size(state, narrowest, 0.2) / (range->count - 1), nearest = 0.2;
  const double steps = draw_index(state, range->count - 1) + nearest;
  range->low = k * (1 - steps * spacing);
  range->high = range->low + k * (range->count - 1) * spacing;
  return nearest * spacing;
}

static sweep_result run_slow(uint64_t *state, double top_kR, double top_digits) {
  enum { TOP_ORDER = 60, TOP_PLANE_ORDER = 16, POINTS = 16 };
  round_scene self = {.wave.from_point = draw_chance(state, 0.7)};
  sweep_result result = {0};
  band range;
  stack_draw(state, self.wave.from_point ? TOP_ORDER : TOP_PLANE_ORDER, top_kR, false,
             &self.circles);
  const double detuning = draw_about(state, self.circles.k, 1e-3, POINTS, &range);
  /* Dispersion takes the materials, and so the resonance, away from where they were drawn. */
  range.power *= draw_chance(state, 0.5);
  result.tolerance =
      draw_tolerance(state, 2, fmin(top_digits, stack_digits(&self.circles, detuning)));
  stack_describe(&self.circles, &result);
  measure_circles(state, &self, range, &result);
  return result;
}

/* A whispering gallery in a lossless rod. */
static sweep_result run_peak(uint64_t *state, double top_kR, double top_digits) {
  enum { POINTS = 24 };
  round_scene self = {{.count = 1, .bodies = 1}, {.from_point = draw_chance(state, 0.4)}};
  stack *rod = &self.circles;
  const double n = draw(state, 4, 16);
  rod->polarisation = draw_chance(state, 0.4) ? PAL_HZ : PAL_EZ;
  rod->shells[0] =
      (ref_shell){1, {REF_PENETRABLE, .n = n, .density = rod->polarisation == PAL_HZ ? n : 1}};
  rod->order = 2 + draw_index(state, (int)(1.5 * top_kR));
  /* The first root of J_m is under m + 2 m^(1/3) + 1, and the next is pi further. */
  const ref_window window = {rod->order / sqrt(n),
                             (rod->order + 2 * cbrt(rod->order) + 3) / sqrt(n), 0.5};
  ref_root poles[MOST_RESONANCES];
  if (ref_poles_of_order(&(ref_resonator){rod->shells, 1}, rod->order, window, poles,
                         MOST_RESONANCES) < 1)
    die(1, "the reference finds no resonance of order %d", rod->order);
  rod->k = creal(poles->z);
  band range;
  const double detuning = draw_about(state, rod->k, 1e-5, POINTS, &range);
  range.power = 0;
  sweep_result result = {
      .tolerance = draw_tolerance(state, 2, fmin(top_digits, stack_digits(rod, detuning)))};
  stack_describe(rod, &result);
  result.shape = "peak";
  measure_circles(state, &self, range, &result);
  return result;
}

/* A wire or a tube of Drude metal under Hz, through its plasmons. */
static sweep_result run_drude(uint64_t *state, double top_kR, double top_digits) {
  round_scene self = {{.polarisation = PAL_HZ, .order = 8},
                      {.from_point = draw_chance(state, 0.3)}};
  stack *wire = &self.circles;
  cx n = -draw(state, 0.2, 2);
  n += I * draw_size(state, 3e-3, 0.3);
  if (draw_chance(state, 0.5))
    wire->shells[wire->count++] = (ref_shell){1 - draw_size(state, 0.02, 0.5), REF_BACKGROUND};
  wire->shells[wire->count++] = (ref_shell){1, {REF_PENETRABLE, .n = n, .density = n}};
  wire->bodies = wire->count;
  wire->k = draw_size(state, 0.2, top_kR / 2);
  band range = band_draw(state, wire->k * draw(state, 0.3, 0.8), wire->k, MOST_POINTS / 2);
  range.power = 2;
  sweep_result result = {.tolerance = draw_tolerance(state, 2, top_digits - 1)};
  stack_describe(wire, &result);
  result.shape = "drude";
  measure_circles(state, &self, range, &result);
  return result;
}

static void check_sketch(void *context, const answer *found, sweep_result *result) {
  const sketch *self = context;
  ref_shell shells[MOST_FIGURES];
  if (self->kind == SKETCH_SHELLS)
    measure_series(&self->wave, shells, sketch_shells(self, shells), &self->probes, found, result);
  else
    sketch_measure(self, found, result);
}

/* Shells over a wide band, or other smooth bodies at a few points. */
static sweep_result run_sketch(uint64_t *state, double top_kR, double top_digits) {
  const bool is_round = !draw_chance(state, INTEGRALS_FRACTION);
  sketch self;
  sketch_draw(state, is_round ? SKETCH_SHELLS : SKETCH_SINGLE, &self);
  sketch_light(state, is_round ? top_kR : INTEGRALS_KR, &self);
  self.wave.angle = far_direction(draw_index(state, DIRECTIONS));
  sweep_result result = sketch_describe(state, &self, 2, is_round ? top_digits : INTEGRALS_DIGITS);
  const double low = self.wave.k * draw_size(state, 0.05, 0.95);
  band range = band_draw(state, low, self.wave.k, is_round ? MOST_POINTS : FEW_POINTS);
  for (int i = 0; i < self.count; i++)
    band_follow(&range, &self.figures[i].inside);
  writer out = draw_writer(state);
  band_measure(&range, sketch_problem(&out.memory, &self, &out.view), &out, &self.probes,
               &self.wave, check_sketch, &self, &result);
  pool_free(&out.memory);
  return result;
}

static sweep_result run_walls(uint64_t *state, double top_kR, double top_digits) {
  if (draw_chance(state, INTEGRALS_FRACTION))
    return run_bodies(state, (ref_setting)draw_index(state, 3), true, INTEGRALS_KR,
                      INTEGRALS_DIGITS);
  return run_slabs(state, draw_chance(state, 0.5) ? REF_DUCT : REF_GRATING, true, top_kR,
                   top_digits);
}

sweep_result sweep_spectra(uint64_t seed, double top_kR, double top_digits) {
  static sweep_result (*const runs[])(uint64_t *, double, double) = {
      run_slow, run_peak, run_drude, run_sketch, run_sketch, run_walls, run_walls, run_walls};
  return runs[draw_index(&seed, COUNT(runs))](&seed, top_kR, top_digits);
}
