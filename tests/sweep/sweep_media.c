/* The kind `media`: a radial n, and sometimes a density, with jumps, kinks, thin coatings and a
 * narrow core. Each mode's differential equation gives the field everywhere. */
#include "tests/sweep/spot.h"

enum { MOST_SPOTS = 4, OPEN_PROBES = 30 };

typedef struct {
  pal_polarisation polarisation;
  int count;
  spot spots[MOST_SPOTS]; /* n is 1 plus their sum, and only the first may be negative */
  spot heavy;             /* the density less 1, in the shape of one of those */
  int end_count;
  double ends[MOST_SPOTS * MOST_SPOT_ENDS];
  ref_problem wave;
  probe_list probes;
} medium;

static ref_material material_at(double r, const void *context) {
  const medium *self = context;
  cx n = 1;
  for (int i = 0; i < self->count; i++)
    n += spot_at(r, self->spots + i);
  return (ref_material){REF_PENETRABLE, .n = n,
                        .density = self->polarisation == PAL_HZ ? n : 1 + spot_at(r, &self->heavy)};
}

static spot draw_bulk(uint64_t *state) {
  static const spot shapes[] = {{SPOT_DISC, 1}, {SPOT_DISC, 1},        {SPOT_DOME, 1},
                                {SPOT_CONE, 1}, {SPOT_RING, 0.4, 0.6}, {SPOT_BELL, 0.3}};
  spot self = shapes[draw_index(state, COUNT(shapes))];
  self.height = draw_chance(state, 0.2)   ? -draw(state, 0.2, 0.7)
                : draw_chance(state, 0.2) ? draw(state, 5, 15)
                                          : draw(state, 0.3, 3);
  if (draw_chance(state, 0.25))
    self.height += I * draw_size(state, 1e-3, 1);
  return self;
}

/* A core or a coating. The narrower it is, the higher its n may be, unless that is the density. */
static spot draw_detail(uint64_t *state, pal_polarisation polarisation) {
  static const spot_kind kinds[] = {SPOT_BELL, SPOT_DISC, SPOT_CONE,
                                    SPOT_RING, SPOT_RING, SPOT_RIDGE};
  spot self = {kinds[draw_index(state, COUNT(kinds))]};
  self.width = draw_size(state, FINEST_FEATURE, 0.15);
  if (self.kind >= SPOT_RING)
    self.radius = self.kind == SPOT_RING && draw_chance(state, 0.4) ? 1 : draw(state, 0.2, 1.2);
  const double highest = self.radius > 0 ? fmin(30, 0.5 / self.width) : 0.5 / self.width;
  self.height = draw_size(state, 0.1, polarisation == PAL_HZ ? fmin(10, highest) : highest);
  if (draw_chance(state, 0.2))
    self.height *= cis(draw(state, 0, 1));
  return self;
}

static void draw_medium(uint64_t *state, double top_kR, medium *self) {
  self->polarisation = draw_chance(state, 0.2) ? PAL_HZ : PAL_EZ;
  self->spots[self->count++] = draw_bulk(state);
  for (const int count = 1 + draw_index(state, MOST_SPOTS); self->count < count;)
    self->spots[self->count++] = draw_detail(state, self->polarisation);
  self->heavy = self->spots[draw_index(state, self->count)];
  self->heavy.height = 0;
  if (self->polarisation == PAL_EZ && draw_chance(state, 0.25)) {
    /* A jump takes any contrast. A steep slope down to almost nothing is nearly singular. */
    const bool jumps = self->heavy.kind == SPOT_DISC || self->heavy.kind == SPOT_RING;
    self->heavy.height = (jumps ? draw_size(state, 1e-2, 1e2) : draw_size(state, 0.3, 5)) - 1;
  }
  self->end_count = spots_ends(self->spots, self->count, self->ends);
  const double radius = self->ends[self->end_count - 1];
  self->wave.k = draw_chance(state, 0.15) ? draw_size(state, 3e-2, 1) : draw_size(state, 1, top_kR);
  self->wave.k /= sqrt(fmax(1, cabs(1 + self->spots->height)));
  self->wave.angle = draw(state, 0, TWO_PI);
  self->wave.from_point = draw_chance(state, 0.25);
  self->wave.source = radius * draw_complex(state, 1.5, 20);
  for (int i = 0; i < self->count; i++)
    probe_spot(state, self->spots + i, &self->probes);
  scatter_probes(state, OPEN_PROBES, 1.5, &self->probes);
}

static void integrate(void *context, double resolution, answer *exact) {
  const medium *self = context;
  const ref_profile profile = {{self->end_count, self->ends}, material_at, self};
  read_profile(&self->wave, &profile, resolution, &self->probes, exact);
}

/* Whether n is constant between its ends. */
static bool is_layered(const medium *self) {
  for (int i = 0; i < self->count; i++)
    if (self->spots[i].kind != SPOT_DISC && self->spots[i].kind != SPOT_RING)
      return false;
  return true;
}

/* As a sum of the spots, or as one ternary for each layer. */
static const char *say_n(writer *out, const medium *self) {
  const char *n = "1";
  if (is_layered(self) && draw_chance(&out->state, 0.6))
    for (int i = self->end_count - 1; i >= 0; i--) {
      const double middle = (self->ends[i] + (i ? self->ends[i - 1] : 0)) / 2;
      n = SAY(out, "%s ? %s : %s", say_in_disc(out, 0, self->ends[i]),
              say_number(out, material_at(middle, self).n), n);
    }
  else
    for (int i = 0; i < self->count; i++)
      n = SAY(out, "%s + %s", n, say_spot(out, self->spots + i));
  return n;
}

sweep_result sweep_media(uint64_t seed, double top_kR, double top_digits) {
  medium self = {0};
  answer found;
  draw_medium(&seed, top_kR, &self);
  writer out = draw_writer(&seed);
  sweep_result result = {.shape = "radial",
                         .wave = self.wave.from_point ? "point" : "plane",
                         .check = "modes",
                         .polarisation = self.polarisation,
                         .kR = self.wave.k,
                         .tolerance = draw_tolerance(&seed, 3, top_digits)};
  for (int i = 0; i < self.count; i++)
    describe(&result, spot_name(self.spots + i));
  pal_problem problem = pal_problem_default();
  problem.polarisation = self.polarisation;
  problem.medium_n = FORMULA(&out.memory, "%s", say_n(&out, &self));
  if (self.heavy.height != 0) {
    problem.medium_density = FORMULA(&out.memory, "1 + %s", say_spot(&out, &self.heavy));
    describe(&result, "density");
  }
  if (ask_library(problem, &out.view, &self.probes, &self.wave, 1, &found, &result))
    measure_error(integrate, &self, &self.probes, &found, &result);
  pool_free(&out.memory);
  return result;
}
