/* The kind `resonances`: those of a disk or of concentric shells in a narrow window, against the
 * poles of the series. */
#include "reference/poles.h"
#include "tests/random/sketch.h"

enum { MOST_RINGS = 4, MOST_MODES = 12 }; /* more modes only make the search slow */

/* Of the resonance that a window is drawn about, at radius 1. The library takes up to 7. */
static const double MOST_DAMPING = 2.5, LEAST_K = 0.1;

/* No resonance is within this many tolerances of a window's edge, where the count is in doubt. */
static const double CLEARANCE = 2;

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

static int counted(int count) {
  if (count < 0)
    die(1, "the reference cannot count the resonances");
  return count;
}

/* A resonance of a random order, with at most top_kR waves round a circle; or 0 if it has none. */
static cx draw_target(uint64_t *state, const resonator *self, double top_kR) {
  const double open_share = 0.4; /* without a dense material, the orders at the rim set the cost */
  double index = 1 / open_share;
  for (int i = 0; i < self->exact.count; i++)
    if (self->shells[i].inside.boundary == REF_PENETRABLE)
      index = fmax(index, sqrt(cabs(self->shells[i].inside.n)));
  const bool is_gallery = self->kind == GALLERY;
  const int m = (int)(top_kR * (is_gallery ? draw(state, 0.3, 0.8) : draw(state, 0, 0.4)));
  ref_root poles[MOST_RESONANCES];
  const ref_window wide = {LEAST_K, top_kR / index, is_gallery ? 0.1 : MOST_DAMPING};
  const int count = counted(ref_poles_of_order(&self->exact, m, wide, poles, MOST_RESONANCES));
  return count ? poles[draw_index(state, count)].z : 0;
}

/* It mostly holds the target, which may be close to any edge; sometimes it just misses. */
static ref_window draw_window(uint64_t *state, cx target, double tolerance) {
  const double least = 2 * CLEARANCE * tolerance * cabs(target);
  double beyond[3]; /* left, right and below */
  for (int i = 0; i < 3; i++)
    beyond[i] = least + (draw_chance(state, 0.15) ? draw_size(state, least, 0.01)
                                                  : draw_size(state, 0.01, 0.4));
  ref_window window = {fmax(creal(target) - beyond[0], creal(target) / 2),
                       creal(target) + beyond[1], fabs(cimag(target)) + beyond[2]};
  if (draw_chance(state, 0.08)) {
    window.from = window.to;
    window.to += beyond[0];
  }
  return window;
}

/* False if a resonance is too near an edge, or if there are too many. */
static bool list_poles(const resonator *self, ref_window window, double tolerance,
                       spectrum *exact) {
  const double margin = CLEARANCE * tolerance * hypot(window.to, window.damping);
  const ref_window wider = {window.from - margin, window.to + margin, window.damping + margin};
  ref_root poles[MOST_RESONANCES];
  exact->count = counted(ref_poles(&self->exact, wider, poles, MOST_RESONANCES));
  for (int i = 0; i < exact->count; i++) {
    const cx k = exact->k[i] = poles[i].z;
    exact->error[i] = poles[i].error;
    if (creal(k) < window.from + margin || creal(k) > window.to - margin ||
        -cimag(k) > window.damping - margin)
      return false;
  }
  return exact->count <= MOST_MODES;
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

/* The window and the list are those of the problem at unit size. */
static bool search(pal_problem problem, ref_window window, double unit, spectrum *found,
                   sweep_result *result) {
  const pal_window scaled = {sizeof scaled, window.from / unit, window.to / unit,
                             window.damping / unit};
  problem.tolerance = result->tolerance;
  result->estimate = result->error = result->reference_error = NAN;
  show_search(&problem, &scaled);
  pal_error error = {"", ""};
  pal_resonances *list;
  const double start = seconds_now();
  result->status = pal_find_resonances(&problem, &scaled, &list, &error);
  result->seconds = seconds_now() - start;
  snprintf(result->message, sizeof result->message, "%s", result->status ? error.message : "");
  if (!has_answer(result))
    return false;
  pal_complex k[MOST_RESONANCES];
  if (pal_list_resonances(list, NULL, NULL) > MOST_RESONANCES)
    die(1, "the library lists more than %d resonances", MOST_RESONANCES);
  found->count = (int)pal_list_resonances(list, k, found->error);
  for (int i = 0; i < found->count; i++)
    found->k[i] = unit * from_public(k[i]);
  pal_free_resonances(list);
  return true;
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
  spectrum exact = {0}, found = {0};
  for (bool drawn = false; !drawn;) {
    draw_resonator(&seed, &scene);
    const cx target = draw_target(&seed, &scene, top_kR);
    if (target != 0) {
      window = draw_window(&seed, target, result.tolerance);
      drawn = list_poles(&scene, window, result.tolerance, &exact);
    }
  }
  describe_resonator(&scene, &result);
  result.kR = window.to;
  pose view = draw_pose(&seed);
  if (scene.exact.on_ground)
    view.place = creal(view.place);
  pool memory = {0};
  if (search(problem_of(&memory, &scene, &view), window, view.unit, &found, &result))
    measure_spectrum(&found, &exact, &result);
  show_spectra(&found, &exact, view.unit);
  pool_free(&memory);
  return result;
}
