/* The kind `rods`: separate disks and ellipses, specks among them, written as one formula of the
 * medium. Boundary integrals give the field everywhere. */
#include "tests/sweep/phrase.h"
#include "tests/sweep/sketch.h"

enum { MOST_RODS = 4 };

/* The least gap between two rods' circles, over the larger one's radius. */
static const double CLEARANCE = 0.15;

static figure draw_rod(uint64_t *state, const sketch *scene) {
  figure rod = {.kind = FIGURE_DISK, .width = 1, .boundary = PAL_PENETRABLE};
  if (draw_chance(state, 0.5)) {
    rod.kind = FIGURE_ELLIPSE;
    rod.width = draw(state, 0.3, 0.9);
    rod.rotate = draw_chance(state, 0.5) ? draw(state, 0, M_PI) : 0;
  }
  const bool is_speck = scene->count && draw_chance(state, 0.6);
  rod.material = is_speck ? "speck" : "rod";
  rod.scale = is_speck ? draw_size(state, FINEST_FEATURE, 0.03) : draw(state, 0.15, 0.5);
  rod.shift = scene->count ? draw_complex(state, 0.3, 2) : 0;
  cx n = draw_chance(state, 0.2) ? draw(state, 0.3, 0.8) : draw_size(state, 1.3, 12);
  if (is_speck && scene->polarisation == PAL_EZ)
    n *= draw_size(state, 1, 0.1 / rod.scale);
  if (draw_chance(state, 0.25))
    n *= cis(draw(state, 0, 0.5));
  rod.inside =
      (ref_material){REF_PENETRABLE, .n = n, .density = scene->polarisation == PAL_HZ ? n : 1};
  return rod;
}

static void draw_rods(uint64_t *state, sketch *self) {
  *self = (sketch){SKETCH_GROUP, draw_chance(state, 0.3) ? PAL_HZ : PAL_EZ};
  for (const int count = 2 + draw_index(state, MOST_RODS - 1); self->count < count;) {
    const figure rod = draw_rod(state, self);
    bool apart = true;
    for (const figure *other = self->figures; other < self->figures + self->count; other++)
      apart &= cabs(rod.shift - other->shift) - rod.scale - other->scale >
               CLEARANCE * fmax(rod.scale, other->scale);
    if (apart) {
      self->figures[self->count++] = rod;
      self->radius = fmax(self->radius, cabs(rod.shift) + rod.scale);
    }
  }
}

static const char *say_in_rod(writer *out, const figure *rod) {
  if (rod->kind == FIGURE_DISK)
    return say_in_disc(out, rod->shift, rod->scale);
  const cx axis = cis(rod->rotate);
  const char *along =
      SAY(out, "%s/%s", say_along(out, rod->shift, axis), say_length(out, rod->scale));
  const char *across = SAY(out, "%s/%s", say_along(out, rod->shift, I * axis),
                           say_length(out, rod->scale * rod->width));
  return say_less(out,
                  draw_chance(&out->state, 0.7) ? SAY(out, "((%s)^2 + (%s)^2)", along, across)
                                                : SAY(out, "hypot(%s, %s)", along, across),
                  "1");
}

sweep_result sweep_rods(uint64_t seed, double top_kR, double top_digits) {
  sketch self;
  answer found;
  draw_rods(&seed, &self);
  sketch_light(&seed, top_kR, &self);
  sweep_result result = sketch_describe(&seed, &self, 3, top_digits);
  writer out = draw_writer(&seed);
  const bool as_sum = draw_chance(&seed, 0.5);
  const char *n = "1";
  for (const figure *rod = self.figures; rod < self.figures + self.count; rod++) {
    const char *inside = say_in_rod(&out, rod);
    n = as_sum ? SAY(&out, "%s + %s", n, say_where(&out, inside, rod->inside.n - 1))
               : SAY(&out, "%s ? %s : %s", inside, say_number(&out, rod->inside.n), n);
  }
  pal_problem problem = pal_problem_default();
  problem.polarisation = self.polarisation;
  problem.medium_n = FORMULA(&out.memory, "%s", n);
  if (ask_library(problem, &out.view, &self.probes, &self.wave, 1, &found, &result))
    sketch_measure(&self, &found, &result);
  pool_free(&out.memory);
  return result;
}
