/* The kind `body`: one star-shaped body, or a Gaussian medium, given by callbacks. */
#include "tests/sweep/specimen.h"

#include "experiments/verify/shapes.h"

enum { NEAR = 96, ON_OUTLINE = 6 };

cx specimen_at(double t, const void *context) {
  const specimen *self = context;
  if (self->kind == KITE)
    return (from_point(kite(t, NULL)) + 0.5) / 1.7;
  if (self->kind == POLYGON) {
    double along = self->vertex_count * t / TWO_PI, edge = floor(along);
    return (1 - along + edge) * self->vertices[(int)edge % self->vertex_count] +
           (along - edge) * self->vertices[((int)edge + 1) % self->vertex_count];
  }
  double r = 1;
  for (int m = 0; m < TERMS && self->kind == BLOB; m++)
    r += dot(self->ripple[m], cis((m + 2) * t));
  return r * CMPLX(cos(t), (self->kind == ELLIPSE ? self->aspect : 1) * sin(t));
}

static pal_point placed_outline(double t, void *context) {
  const specimen *self = context;
  return posed(&self->view, specimen_at(t, self));
}

static double index_profile(double r, const void *context) {
  const specimen *self = context;
  return 1 + self->height * exp(-r * r / (self->width * self->width));
}

static pal_complex placed_index(double x, double y, void *context) {
  const specimen *self = context;
  return (pal_complex){
      index_profile(cabs(CMPLX(x, y) / self->view.unit - self->view.place), context), 0};
}

/* On the outline, just beside it, and deep within; on a polygon, from each corner on. */
static void probe_closely(specimen *self) {
  static const double factors[] = {1, 1 + 1e-6, 1 - 1e-4, 0.5};
  const int count = self->vertex_count ? 2 * self->vertex_count : ON_OUTLINE;
  for (int i = 0; i < COUNT(factors) * count; i++) {
    const cx x = self->kind == MEDIUM ? 3 * self->width * (i % count) / count * cis(i)
                                      : specimen_at(TWO_PI * (i % count) / count, self);
    add_probe(&self->probes, factors[i / count] * x);
  }
  self->probes.search = 2;
}

void specimen_draw(uint64_t *state, double top_kR, specimen *self) {
  *self = (specimen){(shape_kind)draw(state, 0, 6)};
  self->aspect = draw(state, 0.15, 0.9);
  self->width = draw(state, 0.08, 0.165);
  self->height = draw(state, -0.7, 2);
  for (int m = 0; m < TERMS; m++) {
    self->ripple[m] = draw(state, 0, 0.4) / (m + 2);
    self->ripple[m] *= cis(draw(state, 0, TWO_PI));
  }
  self->vertex_count = self->kind == POLYGON ? (int)draw(state, 3, MOST_VERTICES + 1) : 0;
  for (int i = 0; i < self->vertex_count; i++) {
    self->vertices[i] = draw(state, 0.45, 1);
    self->vertices[i] *= cis(TWO_PI * (i + draw(state, -0.15, 0.15)) / self->vertex_count);
  }
  self->view.unit = pow(10, draw(state, -3, 3));
  self->view.place = draw(state, 0, self->kind == MEDIUM ? 1.5 : 10);
  self->view.place *= cis(draw(state, 0, TWO_PI));

  ref_problem *exact = &self->exact;
  const bool low = draw(state, 0, 1) < 0.25;
  exact->k = low ? pow(10, draw(state, -3, 0)) : pow(top_kR, draw(state, 0, 1));
  exact->boundary = self->kind == MEDIUM ? REF_SOFT : (ref_boundary)draw(state, 0, 4);
  exact->impedance = draw(state, 0.1, 2);
  exact->impedance += I * draw(state, -0.5, 0.5);
  exact->n = draw(state, 0.4, 3);
  exact->angle = draw(state, 0, TWO_PI);
  exact->from_point = draw(state, 0, 1) < 0.35;
  exact->source = (1 + pow(10, draw(state, -1, 1.5))) * specimen_at(exact->angle, self);
  /* Most points lie close to the boundary, where the field is largest. The reference cannot come
   * so close to a polygon. */
  for (int i = 0; i < NEAR; i++) {
    const cx x = specimen_at(TWO_PI * (i + 0.5) / NEAR, self);
    self->probes.at[i] =
        (i % 4 ? 1.06 : 1.1 + 0.04 * i) * x + (self->vertex_count ? 0.2 * x / cabs(x) : 0);
  }
  self->probes.count = NEAR;
  probe_closely(self);
}

static ref_material medium_at(double r, const void *context) {
  return (ref_material){REF_PENETRABLE, .n = index_profile(r, context), .density = 1};
}

static void solve_medium(void *context, double resolution, answer *exact) {
  const specimen *self = context;
  const double ends[] = {2 * self->width, 4 * self->width, 1};
  const ref_profile profile = {{COUNT(ends), ends}, medium_at, self};
  read_profile(&self->exact, &profile, resolution, &self->probes, exact);
}

static void solve_integrals(void *context, double resolution, answer *exact) {
  specimen *self = context;
  const ref_curve edge = {self->vertex_count ? NULL : specimen_at, self, self->vertex_count,
                          self->vertices};
  /* A first guess, which measure_error raises until two resolutions agree. */
  const double per_digit = self->vertex_count ? 7 * self->vertex_count : 14, per_radian = 10;
  const double for_probes = self->vertex_count ? 300 : 0; /* so that they come near enough */
  const int nodes =
      (int)(resolution * (for_probes + per_digit * self->digits + per_radian * self->exact.k));
  ref_nystrom *layers = got(ref_nystrom_solve(&self->exact, &edge, nodes));
  if (!self->vertex_count)
    got(ref_nystrom_approach(layers, &edge) ? layers : NULL);
  read_integrals(layers, &self->probes, exact);
  /* The integrals cannot come close to a polygon. Where they have no value at any one resolution,
   * the library's counts towards the field's size alone, and measure_polygon checks it. */
  for (int i = 0; i < self->probes.count && self->vertex_count; i++) {
    self->too_close[i] |= !is_finite(exact->near[i]);
    if (self->too_close[i])
      exact->near[i] = self->found.near[i];
  }
}

pal_problem specimen_problem(specimen *self) {
  pal_problem problem = pal_problem_default();
  problem.boundary = (pal_boundary)self->exact.boundary;
  problem.impedance = to_public(self->exact.impedance);
  problem.obstacle_n = to_public(self->exact.n);
  for (int i = 0; i < self->vertex_count; i++)
    self->placed[i] = posed(&self->view, self->vertices[i]);
  if (self->kind == MEDIUM)
    problem.n = (pal_function){placed_index, self};
  else if (self->kind == POLYGON)
    problem.obstacle =
        (pal_shape){.vertices = self->placed, .vertex_count = (size_t)self->vertex_count};
  else
    problem.obstacle = (pal_shape){.curve = placed_outline, .context = self};
  return problem;
}

/* By the integrals, and by the polygon turned and moved. The graver finding counts. */
static void measure_polygon(uint64_t *state, specimen *self, sweep_result *result) {
  sweep_result closely = *result;
  measure_error(solve_integrals, self, &self->probes, &self->found, result);
  self->view = draw_other_pose(state, &self->view);
  measure_restated(specimen_problem(self), &self->view, &self->probes, &self->exact, false, 1,
                   &self->found, &closely);
  const double least = result->error - result->reference_error;
  if (!isnan(least) && !(closely.error - closely.reference_error <= least))
    *result = closely;
}

sweep_result specimen_solve(uint64_t *state, specimen *self, pal_problem problem,
                            double tolerance) {
  static const char *const shapes[] = {"disk", "ellipse", "blob", "kite", "polygon", "medium"};
  static const char *const boundaries[] = {"soft", "hard", "impedance", "penetrable"};
  const bool medium = self->kind == MEDIUM;
  sweep_result result = {.shape = shapes[self->kind],
                         .wave = self->exact.from_point ? "point" : "plane",
                         .check = medium               ? "modes"
                                  : self->kind == DISK ? "series"
                                                       : "integrals",
                         .bodies = !medium,
                         .kR = self->exact.k,
                         .tolerance = tolerance};
  describe(&result, medium ? "none" : boundaries[self->exact.boundary]);
  if (!ask_library(problem, &self->view, &self->probes, &self->exact, 1, &self->found, &result))
    return result;
  self->digits = reference_digits(&result);
  const ref_shell disk = {1, {self->exact.boundary, self->exact.impedance, self->exact.n, 1}};
  if (self->kind == DISK)
    measure_shells(&self->exact, &disk, 1, &self->probes, &self->found, &result);
  else if (self->kind == POLYGON)
    measure_polygon(state, self, &result);
  else
    measure_error(medium ? solve_medium : solve_integrals, self, &self->probes, &self->found,
                  &result);
  return result;
}

sweep_result sweep_run(uint64_t seed, double top_kR, double top_digits) {
  specimen self;
  specimen_draw(&seed, top_kR, &self);
  const double tolerance = draw_tolerance(&seed, 2, top_digits);
  return specimen_solve(&seed, &self, specimen_problem(&self), tolerance);
}
