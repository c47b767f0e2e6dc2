/* Random problems with one star-shaped body, or a medium. */
#include "tests/random/measure.h"
#include "verify/shapes.h"

enum { NEAR = 96, TERMS = 5, MOST_VERTICES = 7 };
typedef enum { DISK, ELLIPSE, BLOB, KITE, POLYGON, MEDIUM } shape_kind;

typedef struct {
  shape_kind kind;
  double aspect, width, height;
  cx ripple[TERMS], vertices[MOST_VERTICES];
  int vertex_count;
  pose view;
  ref_problem exact;
  probe_list probes;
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

static pal_point placed_outline(double t, void *context) {
  const specimen *self = context;
  return posed(&self->view, outline_at(t, self));
}

static double index_profile(double r, void *context) {
  const specimen *self = context;
  return 1 + self->height * exp(-r * r / (self->width * self->width));
}

static pal_complex placed_index(double x, double y, void *context) {
  const specimen *self = context;
  return (pal_complex){
      index_profile(cabs(CMPLX(x, y) / self->view.unit - self->view.place), context), 0};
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
  exact->source = (1 + pow(10, draw(state, -1, 1.5))) * outline_at(exact->angle, self);
  /* Most points lie close to the boundary, where the field is largest. The reference cannot come
   * so close to a polygon. */
  for (int i = 0; i < NEAR; i++) {
    const cx x = outline_at(TWO_PI * (i + 0.5) / NEAR, self);
    self->probes.at[i] =
        (i % 4 ? 1.06 : 1.1 + 0.04 * i) * x + (self->vertex_count ? 0.2 * x / cabs(x) : 0);
  }
  self->probes.count = NEAR;
}

static void solve_exactly(void *context, double resolution, answer *exact) {
  specimen *self = context;
  if (self->kind == DISK) {
    read_series(ref_disk(&self->exact, 1, 0), &self->probes, exact);
  } else if (self->kind == MEDIUM) {
    read_series(ref_radial_medium(&self->exact, index_profile, self, 1), &self->probes, exact);
  } else {
    const ref_curve edge = {self->vertex_count ? NULL : outline_at, self, self->vertex_count,
                            self->vertices};
    const int nodes = (int)(resolution * ((self->vertex_count ? 700 : 260) + 12 * self->exact.k));
    ref_nystrom *layers = got(ref_nystrom_solve(&self->exact, &edge, nodes));
    if (!self->vertex_count)
      got(ref_nystrom_approach(layers, &edge) ? layers : NULL);
    read_integrals(layers, &self->probes, exact);
  }
}

static bool solve_placed(specimen *self, answer *found, sweep_result *result) {
  const ref_problem *exact = &self->exact;
  pal_point vertices[MOST_VERTICES];
  pal_problem problem = pal_problem_default();
  problem.boundary = (pal_boundary)exact->boundary;
  problem.impedance = to_public(exact->impedance);
  problem.obstacle_n = to_public(exact->n);
  for (int i = 0; i < self->vertex_count; i++)
    vertices[i] = posed(&self->view, self->vertices[i]);
  if (self->kind == MEDIUM)
    problem.n = (pal_function){placed_index, self};
  else if (self->kind == POLYGON)
    problem.obstacle =
        (pal_shape){.vertices = vertices, .vertex_count = (size_t)self->vertex_count};
  else
    problem.obstacle = (pal_shape){.curve = placed_outline, .context = self};
  return ask_library(problem, &self->view, &self->probes, exact, 1, found, result);
}

sweep_result sweep_run(uint64_t seed, double top_kR, double top_digits) {
  static const char *const shapes[] = {"disk", "ellipse", "blob", "kite", "polygon", "medium"};
  static const char *const boundaries[] = {"soft", "hard", "impedance", "penetrable"};
  specimen self;
  answer found;
  draw_specimen(&seed, top_kR, &self);
  const bool medium = self.kind == MEDIUM;
  sweep_result result = {.shape = shapes[self.kind],
                         .wave = self.exact.from_point ? "point" : "plane",
                         .check = medium || self.kind == DISK ? "series" : "integrals",
                         .bodies = !medium,
                         .kR = self.exact.k,
                         .tolerance = pow(10, -floor(draw(&seed, 2, top_digits + 1)))};
  snprintf(result.boundary, sizeof result.boundary, "%s",
           medium ? "none" : boundaries[self.exact.boundary]);
  if (solve_placed(&self, &found, &result))
    measure_error(solve_exactly, &self, &self.probes, &found, &result);
  return result;
}
