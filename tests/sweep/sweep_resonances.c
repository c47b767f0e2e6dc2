/* The kind `resonances`: those of a disk or of concentric shells in a narrow window, against the
 * poles of the series. */
#include "tests/sweep/sketch.h"

enum { MOST_RINGS = 4 };

/* Of the resonance that a window is drawn about, at radius 1. The library takes up to 7. */
static const double MOST_DAMPING = 2.5, LEAST_K = 0.1;

static const double WIDEST_MARGIN = 0.4;

typedef enum { SOLID, DISK, GALLERY, COATED, SHELLS, CAVITY, LAYOUTS } layout;

typedef struct {
  layout kind;
  pal_polarisation polarisation;
  figure rings[MOST_RINGS]; /* from the outermost in, as they are painted */
  ref_shell shells[MOST_RINGS];
  ref_resonator exact;
} resonator;

static void draw_filling(uint64_t *state, const resonator *self, figure *ring) {
  const bool is_gallery = self->kind == GALLERY;
  cx n = is_gallery ? draw(state, 6, 16) : draw_size(state, 0.3, 12), density = 1;
  ring->material = "penetrable";
  if (!is_gallery && self->polarisation == PAL_EZ && draw_chance(state, 0.4)) {
    ring->material = "dense";
    density = draw_size(state, 1e-3, 1e3);
  }
  if (draw_chance(state, is_gallery ? 0.15 : 0.35)) {
    ring->material = density == 1 ? "lossy" : "dense lossy";
    n *= cis(draw_size(state, 1e-9, 0.5));
  }
  ring->boundary = PAL_PENETRABLE;
  ring->inside =
      (ref_material){REF_PENETRABLE, .n = n, .density = self->polarisation == PAL_HZ ? n : density};
}

static void draw_rings(uint64_t *state, resonator *self) {
  static const int fewest[LAYOUTS] = {1, 1, 1, 2, 2, 2}, most[LAYOUTS] = {1, 1, 2, 3, 4, 4};
  const int count =
      fewest[self->kind] + draw_index(state, most[self->kind] - fewest[self->kind] + 1);
  const int wall = self->kind == CAVITY ? draw_index(state, count - 1) : -1;
  double radius = 1;
  for (int i = 0; i < count; i++) {
    figure *ring = self->rings + i;
    *ring = (figure){FIGURE_DISK, .width = 1, .scale = radius};
    const bool is_core = i == count - 1;
    if (i == wall || (is_core && (self->kind == SOLID || self->kind == COATED)) ||
        (is_core && wall >= 0 && i > wall + 1 && draw_chance(state, 0.5))) {
      draw_solid(state, self->polarisation, ring);
    } else if (i && ring[-1].boundary != PAL_EMPTY && draw_chance(state, 0.4)) {
      ring->material = "hole";
      ring->inside = (ref_material)REF_BACKGROUND;
      /* An empty body would carve the ground. */
      ring->boundary = self->exact.on_ground ? PAL_PENETRABLE : PAL_EMPTY;
    } else {
      draw_filling(state, self, ring);
    }
    self->shells[count - 1 - i] = (ref_shell){radius, ring->inside};
    if (self->polarisation == PAL_HZ)
      ring->inside.density = 0;
    radius *= 1 - draw_size(state, self->kind == GALLERY ? 0.3 : 0.02, 0.6);
  }
  self->exact.shells = self->shells;
  self->exact.count = count;
}

static void draw_resonator(uint64_t *state, resonator *self) {
  *self = (resonator){(layout)draw_index(state, LAYOUTS)};
  self->polarisation = draw_chance(state, 0.35) ? PAL_HZ : PAL_EZ;
  /* A buried cavity's floor would be its own wall, and not the ground. */
  self->exact.on_ground = self->kind != CAVITY && draw_chance(state, 0.25);
  self->exact.ground = draw_chance(state, 0.5) ? REF_HARD : REF_SOFT;
  draw_rings(state, self);
}

/* A resonance of a random order, with at most top_kR waves round a circle; or 0 if it has none. */
static cx draw_target(uint64_t *state, const resonator *self, double top_kR) {
  /* Without a dense material, the orders at the rim set the cost. */
  const double open_fraction = 0.4;
  double index = 1 / open_fraction;
  for (int i = 0; i < self->exact.count; i++)
    if (self->shells[i].inside.boundary == REF_PENETRABLE)
      index = fmax(index, sqrt(cabs(self->shells[i].inside.n)));
  const bool is_gallery = self->kind == GALLERY;
  const int m = (int)(top_kR * (is_gallery ? draw(state, 0.3, 0.8) : draw(state, 0, 0.4)));
  ref_root poles[MOST_RESONANCES];
  const ref_window wide = {LEAST_K, top_kR / index, is_gallery ? 0.1 : MOST_DAMPING};
  const int count = ref_poles_of_order(&self->exact, m, wide, poles, MOST_RESONANCES);
  if (count < 0)
    die(1, "the reference cannot count the resonances");
  return count ? poles[draw_index(state, count)].z : 0;
}

static pal_problem problem_of(pool *memory, resonator *self, const pose *view) {
  pal_body *bodies = TAKE(memory, pal_body, self->exact.count);
  for (int i = 0; i < self->exact.count; i++)
    bodies[i] = figure_body(memory, self->rings + i, 1, view);
  pal_problem problem = {sizeof problem, .bodies = bodies, .body_count = (size_t)self->exact.count,
                         .polarisation = self->polarisation};
  if (self->exact.on_ground) {
    problem.setting = PAL_GROUND;
    problem.walls = self->exact.ground == REF_HARD ? PAL_HARD : PAL_SOFT;
  }
  return problem;
}

static void describe_resonator(const resonator *self, sweep_result *result) {
  static const char *const names[LAYOUTS] = {"solid",  "disk",   "gallery",
                                             "coated", "shells", "cavity"};
  result->shape = names[self->kind];
  result->bodies = self->exact.count;
  result->polarisation = self->polarisation;
  for (int i = 0; i < self->exact.count; i++)
    describe(result, self->rings[i].material);
  if (self->exact.on_ground)
    describe(result, self->exact.ground == REF_HARD ? "hard ground" : "soft ground");
}

sweep_result sweep_resonances(uint64_t seed, double top_kR, double top_digits) {
  sweep_result result = {.check = "poles", .wave = "none"};
  result.tolerance = draw_tolerance(&seed, 3, top_digits);
  resonator scene;
  ref_window window = {0};
  resonance_list exact = {0};
  for (bool drawn = false; !drawn;) {
    draw_resonator(&seed, &scene);
    const cx target = draw_target(&seed, &scene, top_kR);
    if (target != 0) {
      window = draw_window(&seed, target, WIDEST_MARGIN, result.tolerance);
      drawn = list_poles(&scene.exact, window, result.tolerance, &exact);
    }
  }
  describe_resonator(&scene, &result);
  result.kR = window.to;
  pose view = draw_pose(&seed);
  if (scene.exact.on_ground)
    view.place = creal(view.place);
  pool memory = {0};
  measure_search(problem_of(&memory, &scene, &view), window, view.unit, &exact, &result);
  pool_free(&memory);
  return result;
}
