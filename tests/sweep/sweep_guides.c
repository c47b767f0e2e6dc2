/* The kind `guides`: inlets with steps, kinks, narrow bumps and values at the walls, often near a
 * cut-off, against the series of modes. A guide has a fixed width and place, so it has no pose. */
#include "reference/inlet.h"
#include "tests/sweep/phrase.h"

enum { MOST_FEATURES = 4, ON_INLET = 96, OPEN_PROBES = 30 };

/* The series costs 1 / x, so no probe but those on the inlet is nearer to it than this. */
static const double NEAREST = 1e-3;

/* The e-folds by which the first mode left out has decayed, at the usual resolution. */
static const double FOLDS = 40;

typedef struct {
  double k;
  int count;
  ref_inlet_part parts[2 * MOST_FEATURES];
  probe_list probes;
} guide;

static void probe_beside(uint64_t *state, double y, probe_list *probes) {
  add_probe(probes, CMPLX(NEAREST, y));
  for (int i = 0; i < 2; i++) {
    const double x = draw_size(state, NEAREST, 0.1);
    add_probe(probes, CMPLX(x, clamp(y + x * draw(state, -2, 2), 0, M_PI)));
  }
}

/* The inlet's largest modulus may be at the very end of a segment. */
static void add_part(uint64_t *state, ref_inlet_part part, guide *self) {
  const double almost = 1 - 1e-6;
  self->parts[self->count++] = part;
  for (int side = -1; side <= 1 && part.kind != REF_SINE; side++) {
    add_probe(&self->probes, I * (part.middle + side * almost * part.width));
    probe_beside(state, clamp(part.middle + side * part.width, 0, M_PI), &self->probes);
  }
}

/* Adds a feature's parts, and returns its text. The first feature is wide. */
static const char *draw_feature(writer *out, guide *self, sweep_result *result) {
  enum { SINE, LINE, STEP, SLOT, TENT, BELL, WAYS };
  static const char *const names[] = {"sine", "line", "step", "slot", "tent", "bell"};
  uint64_t *state = &out->state;
  const int way = self->count ? (int)draw(state, STEP, WAYS) : draw_index(state, WAYS);
  const double room = way == BELL ? 6.5 : 1.1; /* in widths, from a wall */
  const double w = draw_size(state, self->count ? FINEST_FEATURE * M_PI_2 : 0.1, 1.3 / room);
  const double y = draw(state, room * w, M_PI - room * w);
  const cx height = draw_complex(state, self->count && draw_chance(state, 0.3) ? 1e-6 : 0.2, 3);
  const char *factor = say_number(out, height);
  describe(result, names[way]);
  switch (way) {
  case SINE: {
    const int mode = 1 + draw_index(state, (int)self->k + 3);
    add_part(state, (ref_inlet_part){REF_SINE, .height = height, .mode = mode}, self);
    return SAY(out, "%s*sin(%d*y)", factor, mode);
  }
  case LINE: {
    const cx tilt = draw_chance(state, 0.5) ? draw_complex(state, 0.2, 3) : 0;
    add_part(state, (ref_inlet_part){REF_SEGMENT, M_PI_2, M_PI_2, height, tilt}, self);
    return tilt == 0 ? factor : SAY(out, "%s + %s*(2*y/pi - 1)", factor, say_number(out, tilt));
  }
  case STEP:
    add_part(state, (ref_inlet_part){REF_SEGMENT, y / 2, y / 2, height}, self);
    return say_where(out, say_less(out, "y", say_number(out, y)), height);
  case SLOT:
    add_part(state, (ref_inlet_part){REF_SEGMENT, y, w, height}, self);
    return say_where(out, say_between(out, say_number(out, y - w), "y", say_number(out, y + w)),
                     height);
  case TENT:
    for (int side = -1; side <= 1; side += 2)
      add_part(
          state,
          (ref_inlet_part){REF_SEGMENT, y + side * w / 2, w / 2, height / 2, -side * height / 2},
          self);
    return SAY(out, "%s*%s", factor,
               say_positive_part(out, SAY(out, "1 - abs(y - %.17g)/%.17g", y, w)));
  default:
    add_part(state, (ref_inlet_part){REF_BELL, y, w, height}, self);
    return SAY(out, "%s*exp(-((y - %.17g)/%.17g)^2)", factor, y, w);
  }
}

static double draw_k(uint64_t *state, double top_k) {
  const double k = draw_size(state, 0.3, top_k);
  if (draw_chance(state, 0.6))
    return k;
  const double side = draw_chance(state, 0.1) ? 0 : draw_sign(state);
  return ceil(k) * (1 + side * draw_size(state, 1e-9, 1e-2));
}

static void sum_modes(void *context, double resolution, answer *exact) {
  const guide *self = context;
  *exact = (answer){0};
  if (!ref_inlet_field(self->k, self->parts, self->count, FOLDS * resolution, self->probes.count,
                       self->probes.at, exact->near))
    exact->near[0] = NAN;
}

sweep_result sweep_guides(uint64_t seed, double top_kR, double top_digits) {
  guide self = {draw_k(&seed, top_kR), .probes.silent_radius = 1}; /* it has no far field */
  answer found;
  writer out = draw_writer(&seed);
  out.view = (pose){1};
  sweep_result result = {.shape = "inlet",
                         .wave = "none",
                         .check = "series",
                         .kR = self.k,
                         .tolerance = draw_tolerance(&seed, 3, top_digits)};
  const char *inlet = draw_feature(&out, &self, &result);
  for (int more = draw_index(&seed, MOST_FEATURES); more > 0; more--)
    inlet = SAY(&out, "%s + %s", inlet, draw_feature(&out, &self, &result));
  pal_problem problem = pal_problem_default();
  problem.waveguide_inlet = FORMULA(&out.memory, "%s", inlet);
  problem.waveguide_length = draw_size(&seed, 0.3, 10);
  if (draw_chance(&seed, 0.15))
    problem.layer.kind = "pal";
  for (int i = 0; i < ON_INLET; i++)
    add_probe(&self.probes, I * M_PI * (i + draw(&seed, 0, 1)) / ON_INLET);
  for (int i = 0; i < OPEN_PROBES; i++) {
    const double x = draw_size(&seed, 10 * NEAREST, 3 * problem.waveguide_length);
    add_probe(&self.probes, CMPLX(x, draw(&seed, 0, M_PI)));
  }
  if (ask_library(problem, &out.view, &self.probes, &(ref_problem){self.k}, 1, &found, &result))
    measure_error(sum_modes, &self, &self.probes, &found, &result);
  pool_free(&out.memory);
  return result;
}
