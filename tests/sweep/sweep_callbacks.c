/* The kind `callbacks`: a medium that can only be sampled, with one thin feature whose width is
 * stated. The feature is a coat, a ring, a speck or a bump, smooth or with jumps, and is often at
 * the edge of the medium. A radial n is checked by each mode's differential equation. A source f,
 * whose speck may lie anywhere, is checked by quadrature. */
#include "tests/sweep/spot.h"

enum { BULK, DETAIL, SPOTS, OPEN_PROBES = 30 };

/* The narrowest feature, over the medium's radius. The library takes 1e-3, in more time. */
static const double NARROWEST = 3e-3;

typedef struct {
  bool is_source;
  spot spots[SPOTS]; /* n - 1 or f is their sum, out to `radius` */
  double radius;
  pal_polarisation polarisation;
  pose view;
  ref_problem wave;
  probe_list probes;
} sampled;

static cx departure_at(const sampled *self, cx x) {
  cx sum = 0;
  for (const spot *own = self->spots; own < self->spots + SPOTS && cabs(x) < self->radius; own++)
    sum += spot_at(cabs(x - own->center), own);
  return sum;
}

static pal_complex posed_value(double x, double y, void *context) {
  const sampled *self = context;
  const pose *view = &self->view;
  const cx value = departure_at(self, (CMPLX(x, y) / view->unit - view->place) * cis(-view->turn));
  return to_public(self->is_source ? value / (view->unit * view->unit) : 1 + value);
}

static ref_material material_at(double r, const void *context) {
  const sampled *self = context;
  const cx n = 1 + departure_at(self, r);
  return (ref_material){REF_PENETRABLE, .n = n, .density = self->polarisation == PAL_HZ ? n : 1};
}

static void integrate_modes(void *context, double resolution, answer *exact) {
  const sampled *self = context;
  double ends[SPOTS * MOST_SPOT_ENDS];
  int count = spots_ends(self->spots, SPOTS, ends);
  while (count > 1 && ends[count - 2] >= self->radius)
    count--;
  ends[count - 1] = self->radius;
  read_profile(&self->wave, &(ref_profile){{count, ends}, material_at, self}, resolution,
               &self->probes, exact);
}

static void integrate_sources(void *context, double resolution, answer *exact) {
  const sampled *self = context;
  read_emitters(self->wave.k, self->spots, SPOTS, resolution, &self->probes, exact);
}

static double last_end(const spot *self) {
  double ends[MOST_SPOT_ENDS];
  return ends[spot_ends(self, ends) - 1];
}

/* How far from the bulk's edge: on it, just within it, just beyond it, or anywhere. */
static double draw_depth(uint64_t *state) {
  const int way = draw_index(state, 4);
  return way == 3 ? draw(state, 0.1, 0.6) : way ? (3 - 2 * way) * draw_size(state, 3e-3, 0.2) : 0;
}

/* All but its height. */
static spot draw_detail(uint64_t *state, bool is_source) {
  static const spot_kind rounds[] = {SPOT_RING, SPOT_RING, SPOT_RIDGE, SPOT_SWELL},
                         specks[] = {SPOT_DISC, SPOT_BELL, SPOT_BELL, SPOT_CONE};
  const bool is_speck = draw_chance(state, is_source ? 0.85 : 0.2);
  spot self = {(is_speck ? specks : rounds)[draw_index(state, COUNT(rounds))]};
  self.width = draw_size(state, self.kind == SPOT_SWELL ? 0.01 : NARROWEST, 0.05);
  const double depth = draw_depth(state);
  if (!is_speck)
    self.radius = 1 - depth - (depth >= 0 ? self.width : 0);
  else if (is_source)
    self.center = (1 - depth - copysign(last_end(&self), depth)) * draw_direction(state);
  return self;
}

/* Most details change the field by about the tolerance, where a careless estimate is tempted. */
static void draw_sampled(uint64_t *state, double top_kR, double tolerance, sampled *self) {
  const double highest = 10;
  spot *bulk = self->spots + BULK, *detail = self->spots + DETAIL;
  self->is_source = draw_chance(state, 0.35);
  self->polarisation = !self->is_source && draw_chance(state, 0.2) ? PAL_HZ : PAL_EZ;
  self->wave.k = draw_size(state, 0.5, top_kR);
  self->wave.angle = draw(state, 0, TWO_PI);
  *bulk = (spot){draw_chance(state, 0.7) ? SPOT_DISC : SPOT_DOME, 1};
  bulk->height = draw(state, 0.3, 2);
  *detail = draw_detail(state, self->is_source);
  const double effect = tolerance * draw_size(state, 0.01, 100);
  const double area = spot_area(detail) * fmax(1, self->wave.k * self->wave.k);
  detail->height = fmin(effect / area, self->is_source ? INFINITY : highest);
  detail->height *= cis(draw_chance(state, 0.5) ? 0 : draw(state, 0, self->polarisation ? 1 : 3));
  /* The medium's edge may cut a smooth ring off. */
  const bool is_cut = !self->is_source && detail->radius < 1;
  self->radius = is_cut ? 1 : fmax(1, cabs(detail->center) + last_end(detail));
  for (int i = 0; i < SPOTS; i++)
    probe_spot(state, self->spots + i, &self->probes);
  scatter_probes(state, OPEN_PROBES, 1.5, &self->probes);
}

sweep_result sweep_callbacks(uint64_t seed, double top_kR, double top_digits) {
  sampled self = {0};
  answer found;
  sweep_result result = {.tolerance = draw_tolerance(&seed, 2, top_digits)};
  draw_sampled(&seed, top_kR, result.tolerance, &self);
  const spot *detail = self.spots + DETAIL;
  self.view = draw_pose(&seed);
  self.view.place *= draw_chance(&seed, 0.7) ? 0 : 0.1;
  const double margin = draw_chance(&seed, 0.6) ? 0 : draw_size(&seed, 1e-5, 1);
  pal_problem problem = pal_problem_default();
  problem.polarisation = self.polarisation;
  *(self.is_source ? &problem.f : &problem.n) = (pal_function){posed_value, &self};
  problem.extent = self.view.unit * (self.radius + cabs(self.view.place) + margin);
  problem.smallest_feature = self.view.unit * detail->width * (detail->kind == SPOT_RING ? 1 : 2);
  result.shape = self.is_source ? "source" : "radial";
  result.wave = self.is_source ? "none" : "plane";
  result.check = self.is_source ? "quadrature" : "modes";
  result.polarisation = self.polarisation;
  /* Only one jump or kink is meshed: a circle on which the whole medium ends. */
  result.may_stop_short =
      (detail->kind != SPOT_BELL && detail->kind != SPOT_SWELL) || self.radius > 1;
  result.kR = self.wave.k;
  for (int i = 0; i < SPOTS; i++)
    describe(&result, spot_name(self.spots + i));
  if (sweep_log)
    fprintf(sweep_log,
            "; the %s has the height %g%+gi, width %g and radius %g, at %g from the centre\n",
            spot_name(detail), creal(detail->height), cimag(detail->height), detail->width,
            detail->radius, cabs(detail->center));
  if (ask_library(problem, &self.view, &self.probes, &self.wave, 1, &found, &result))
    measure_error(self.is_source ? integrate_sources : integrate_modes, &self, &self.probes, &found,
                  &result);
  return result;
}
