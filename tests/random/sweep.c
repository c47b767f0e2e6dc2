#include "tests/random/sweep.h"

#include "verify/shapes.h"

enum { NEAR = 96, DIRECTIONS = 90, VALUES = NEAR + DIRECTIONS, TERMS = 5, MOST_VERTICES = 7 };
typedef enum { DISK, ELLIPSE, BLOB, KITE, POLYGON, MEDIUM } shape_kind;

/* A problem of about unit size at the origin. The library sees it scaled by `unit`, at `place`. */
typedef struct {
  shape_kind kind;
  double aspect, width, height;
  cx ripple[TERMS], vertices[MOST_VERTICES];
  int vertex_count;
  double unit;
  cx place;
  ref_problem exact;
  cx near[NEAR];
  double directions[DIRECTIONS];
} specimen;

double draw(uint64_t *state, double low, double high) {
  uint64_t z = *state += 0x9E3779B97F4A7C15U;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
  return low + (high - low) * ldexp((double)((z ^ (z >> 31)) >> 11), -53);
}

static cx outline_at(double t, const void *context) {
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

static pal_point placed(const specimen *self, cx x) {
  x = self->unit * (x + self->place);
  return (pal_point){creal(x), cimag(x)};
}

static pal_point placed_outline(double t, void *self) {
  return placed(self, outline_at(t, self));
}

static double index_profile(double r, void *context) {
  const specimen *self = context;
  return 1 + self->height * exp(-r * r / (self->width * self->width));
}

static pal_complex placed_index(double x, double y, void *context) {
  const specimen *self = context;
  return (pal_complex){index_profile(cabs(CMPLX(x, y) / self->unit - self->place), context), 0};
}

static void draw_specimen(uint64_t *state, double top_kR, specimen *self) {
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
  self->unit = pow(10, draw(state, -3, 3));
  self->place = draw(state, 0, self->kind == MEDIUM ? 1.5 : 10);
  self->place *= cis(draw(state, 0, TWO_PI));

  ref_problem *exact = &self->exact;
  const bool low = draw(state, 0, 1) < 0.25;
  exact->k = low ? pow(10, draw(state, -3, 0)) : pow(top_kR, draw(state, 0, 1));
  exact->boundary = self->kind == MEDIUM ? REF_SOFT : (ref_boundary)draw(state, 0, 4);
  exact->impedance = draw(state, 0.1, 2);
  exact->impedance += I * draw(state, -0.5, 0.5);
  exact->n = draw(state, 0.4, 3);
  exact->angle = draw(state, 0, TWO_PI);
  exact->from_point = draw(state, 0, 1) < 0.35;
  exact->source = (1 + pow(10, draw(state, -1, 1.5))) * outline_at(exact->angle, self);
  /* Most points lie close to the boundary, where the field is largest. The reference cannot come
   * so close to a polygon. */
  for (int i = 0; i < NEAR; i++) {
    const cx x = outline_at(TWO_PI * (i + 0.5) / NEAR, self);
    self->near[i] =
        (i % 4 ? 1.06 : 1.1 + 0.04 * i) * x + (self->vertex_count ? 0.2 * x / cabs(x) : 0);
  }
  for (int i = 0; i < DIRECTIONS; i++)
    self->directions[i] = TWO_PI * i / DIRECTIONS;
}

static void solve_exactly(specimen *self, double resolution, cx *values) {
  const ref_curve edge = {self->vertex_count ? NULL : outline_at, self, self->vertex_count,
                          self->vertices};
  const int nodes = (int)(resolution * ((self->vertex_count ? 700 : 260) + 12 * self->exact.k));
  ref_series *series = self->kind == DISK ? got(ref_disk(&self->exact, 1, 0))
                       : self->kind == MEDIUM
                           ? got(ref_radial_medium(&self->exact, index_profile, self, 1))
                           : NULL;
  ref_nystrom *layers = series ? NULL : got(ref_nystrom_solve(&self->exact, &edge, nodes));
  if (layers && !self->vertex_count)
    got(ref_nystrom_approach(layers, &edge) ? layers : NULL);
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < NEAR; i++)
    values[i] =
        series ? ref_series_field(series, self->near[i]) : ref_nystrom_field(layers, self->near[i]);
  for (int i = 0; i < DIRECTIONS; i++)
    values[NEAR + i] = series ? ref_series_far(series, self->directions[i])
                              : ref_nystrom_far(layers, self->directions[i]);
  ref_series_free(series);
  ref_nystrom_free(layers);
}

/* The values come back as those of the problem at the origin. */
static void solve_placed(specimen *self, sweep_result *result, cx *values) {
  const ref_problem *exact = &self->exact;
  pal_point vertices[MOST_VERTICES], points[NEAR];
  pal_problem problem = pal_problem_default();
  problem.k = exact->k / self->unit;
  problem.tolerance = result->tolerance;
  problem.boundary = (pal_boundary)exact->boundary;
  problem.impedance = to_public(exact->impedance);
  problem.obstacle_n = to_public(exact->n);
  for (int i = 0; i < self->vertex_count; i++)
    vertices[i] = placed(self, self->vertices[i]);
  for (int i = 0; i < NEAR; i++)
    points[i] = placed(self, self->near[i]);
  if (self->kind == MEDIUM)
    problem.n = (pal_function){placed_index, self};
  else if (self->kind == POLYGON)
    problem.obstacle =
        (pal_shape){.vertices = vertices, .vertex_count = (size_t)self->vertex_count};
  else
    problem.obstacle = (pal_shape){.curve = placed_outline, .context = self};

  pal_error error;
  pal_solver *solver;
  const pal_wave wave = {exact->from_point ? PAL_POINT_SOURCE : PAL_PLANE_WAVE, exact->angle,
                         placed(self, exact->source)};
  const double start = seconds_now();
  result->status = pal_create(&problem, &solver, &error);
  if (!result->status)
    result->status = pal_solve(solver, &wave, 1, &error);
  result->seconds = seconds_now() - start;
  if (result->status && result->status != PAL_INACCURATE)
    die(1, "a %s %s at kR = %g: %s", result->boundary, result->shape, exact->k, error.message);
  must(pal_field(solver, 0, 1, points, NEAR, (pal_complex *)values, NULL, &error), &error);
  must(pal_far_field(solver, self->directions, DIRECTIONS, (pal_complex *)values + NEAR, &error),
       &error);
  result->estimate = pal_get_report(solver)->error_estimate;
  result->factorisations = pal_get_report(solver)->factorisations;
  pal_free(solver);
  for (int i = 0; i < VALUES; i++) {
    if (!exact->from_point)
      values[i] *= cis(-exact->k * dot(cis(exact->angle), self->place));
    if (i >= NEAR)
      values[i] *=
          cis(exact->k * dot(cis(self->directions[i - NEAR]), self->place)) / sqrt(self->unit);
  }
}

static double error_of(const cx *values, const cx *exact) {
  return worse(relative_difference(NEAR, values, exact),
               relative_difference(DIRECTIONS, values + NEAR, exact + NEAR));
}

sweep_result sweep_run(uint64_t seed, double top_kR, double top_digits) {
  static const char *const shapes[] = {"disk", "ellipse", "blob", "kite", "polygon", "medium"};
  static const char *const boundaries[] = {"soft", "hard", "impedance", "penetrable"};
  specimen self;
  cx values[VALUES], rough[VALUES], exact[VALUES];
  draw_specimen(&seed, top_kR, &self);
  sweep_result result = {shapes[self.kind],
                         self.kind == MEDIUM ? "none" : boundaries[self.exact.boundary],
                         self.exact.from_point ? "point" : "plane", self.exact.k,
                         pow(10, -floor(draw(&seed, 2, top_digits + 1)))};
  solve_placed(&self, &result, values);
  /* Past some resolution the reference gains only round-off, so its closest pair counts. */
  solve_exactly(&self, 0.7, exact);
  result.reference_error = INFINITY;
  result.error = NAN;
  for (int step = 0; step < 4 && !(result.reference_error < 0.1 * result.estimate); step++) {
    COPY(rough, exact, VALUES);
    solve_exactly(&self, pow(1.45, step), exact);
    if (error_of(rough, exact) < result.reference_error) {
      result.reference_error = error_of(rough, exact);
      result.error = error_of(values, exact);
    }
  }
  return result;
}

bool sweep_is_honest(const sweep_result *self) {
  const double least = self->error - self->reference_error;
  return least <= 3 * self->estimate && (self->status || least <= self->tolerance);
}
