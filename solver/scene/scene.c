#include "solver/scene/scene.h"

#include "solver/choice/layer_rule.h"

static pal_status scene_medium(const void *context, int made_of, int count, const cx *x,
                               medium_value *at, pal_error *error) {
  const medium *m = context;
  pal_status status = PAL_OK;
  for (int q = 0; q < count && !status; q++) {
    cx values[2];
    status = medium_at(m, m->origin + x[q], values, error);
    if (!status && made_of == BACKGROUND && norm2(values[0]) > pow(m->negligible * m->peak[0], 2))
      at[q].n += values[0];
    if (!status && cabs(values[1]) > m->negligible * m->peak[1])
      at[q].f += values[1];
  }
  return status;
}

static pal_status check_materials(const pal_problem *problem, pal_error *error) {
  cx impedance = from_public(problem->impedance), n = from_public(problem->obstacle_n);
  if (problem->boundary > PAL_PENETRABLE)
    return REFUSE(error, "obstacle.boundary", "unknown boundary condition");
  if (problem->boundary == PAL_IMPEDANCE && !(is_finite(impedance) && creal(impedance) >= 0))
    return REFUSE(
        error, "obstacle.impedance",
        "the impedance must be finite, and its real part not negative: that would amplify");
  if (problem->boundary == PAL_PENETRABLE && !(is_finite(n) && n != 0 && cimag(n) >= 0))
    return REFUSE(error, "obstacle.n",
                  "a penetrable body needs a finite n other than 0, whose "
                  "imaginary part is not negative");
  if (!(problem->extent >= 0 && isfinite(problem->extent)))
    return REFUSE(error, "medium.extent", "the extent must be positive, not %g", problem->extent);
  if (problem->center && !is_finite(from_point(*problem->center)))
    return REFUSE(error, "obstacle.center", "the centre is not finite");
  return PAL_OK;
}

/* Points that outline everything that scatters, relative to the origin. */
typedef struct {
  int count, on_obstacle;
  cx *points;
} hull;

static hull hull_create(pool *memory, const scene *self) {
  const medium *m = &self->medium;
  int on_obstacle = self->has_obstacle ? self->obstacle.sample_count : 0;
  int in_medium = m->edge_radius > 0 ? 360 : m->count;
  hull result = {on_obstacle + in_medium, on_obstacle, NEW(memory, cx, on_obstacle + in_medium)};
  for (int i = 0; result.points && i < on_obstacle; i++)
    result.points[i] = self->obstacle.samples[i].point;
  for (int i = 0; result.points && i < in_medium; i++)
    result.points[on_obstacle + i] =
        (m->edge_radius > 0 ? m->edge_center + m->edge_radius * cis(TWO_PI * i / 360)
                            : m->samples[i].x) -
        self->origin;
  return result;
}

static cx box_center(const hull *outline) {
  double low[] = {INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY};
  for (int i = 0; i < 2 * outline->count; i++) {
    double x = i % 2 ? cimag(outline->points[i / 2]) : creal(outline->points[i / 2]);
    low[i % 2] = fmin(low[i % 2], x);
    high[i % 2] = fmax(high[i % 2], x);
  }
  return outline->count ? CMPLX(low[0] + high[0], low[1] + high[1]) / 2 : 0;
}

static void move_origin(scene *self, hull *outline, cx by) {
  by = (self->origin + by) - self->origin; /* so that the move is exact */
  self->medium.origin = self->origin += by;
  if (self->has_obstacle)
    curve_move(&self->obstacle, -by);
  for (int i = 0; i < outline->count; i++)
    outline->points[i] -= by;
}

static pal_status place_obstacle(pool *memory, scene *self, pal_error *error) {
  pal_status status = curve_create(memory, &self->problem->obstacle, self->origin, "obstacle",
                                   &self->obstacle, error);
  if (status)
    return status;
  hull outline = hull_create(memory, self);
  if (memory->failed)
    return NO_MEMORY(error);
  const pal_shape *shape = &self->problem->obstacle;
  if (!self->problem->center && (shape->curve || shape->vertices))
    move_origin(self, &outline, box_center(&outline));
  cx star;
  status = curve_find_star(&self->obstacle, 0, "obstacle", &star, error);
  if (!status)
    curve_set_star(&self->obstacle, star);
  return status;
}

static pal_status place_rim(pool *memory, scene *self, const hull *outline, pal_error *error) {
  curve *rim = &self->rim;
  pal_status status =
      curve_create(memory, &self->problem->layer_shape, 0, "layer.shape", rim, error);
  if (status)
    return status;
  if (!(curve_view(rim, 0) > 1e-5))
    return REFUSE(error, "layer.shape", "the layer is not star-shaped about the centre");
  curve_set_star(rim, 0);
  self->level = 0.05;
  for (int i = 0; i < outline->count; i++) {
    cx x = outline->points[i];
    if (!curve_encloses(rim, x, self->level))
      self->level = fmax(self->level, curve_level(rim, x));
    if (self->level > 0.999)
      return REFUSE(error, "layer.shape",
                    "the layer cuts the %s at (%g, %g): enlarge it, or leave "
                    "its shape out",
                    i < outline->on_obstacle ? "obstacle" : "medium", creal(self->origin + x),
                    cimag(self->origin + x));
  }
  self->critical_tilt = layer_critical_tilt(rim, outline->count, outline->points);
  return PAL_OK;
}

/* The mesh follows a medium's edge if that clears the obstacle. */
static pal_status place_edge(pool *memory, scene *self, pal_error *error) {
  medium *m = &self->medium;
  cx center = m->edge_center - self->origin;
  if (m->edge_radius == 0 ||
      (self->has_obstacle && curve_reach(&self->obstacle, center) > 0.999 * m->edge_radius))
    return PAL_OK;
  pal_status status = curve_circle(memory, m->edge_radius, &self->edge, error);
  if (!status) {
    curve_move(&self->edge, center);
    curve_set_star(&self->edge, cabs(center) < 0.8 * m->edge_radius ? 0 : center);
    m->edge_is_meshed = true;
  }
  return status;
}

pal_status scene_create(pool *memory, const pal_problem *problem, scene *self, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  *self = (scene){
      problem,
      problem->center ? from_point(*problem->center) : 0,
      {problem->k, &self->body},
      {problem->boundary, from_public(problem->impedance), from_public(problem->obstacle_n), 1},
      shape_given(&problem->obstacle),
      shape_given(&problem->layer_shape),
      .critical_tilt = INFINITY};
  TRY(check_materials(problem, error));
  if (self->has_obstacle)
    TRY(place_obstacle(memory, self, error));
  medium *m = &self->medium;
  *m = (medium){problem,
                self->has_obstacle && problem->boundary != PAL_PENETRABLE ? &self->obstacle : NULL,
                self->origin, 1e-3 * problem->tolerance};
  TRY(medium_survey(memory, m, error));
  if (m->count) {
    self->equation.medium = scene_medium;
    self->equation.context = m;
  }
  hull outline = hull_create(&scratch, self);
  CHECK_POOL(&scratch, error);

  /* The centre of a user's layer is fixed. Otherwise it moves where that makes the mesh much
   * smaller, or lets it be polar. */
  double reach[] = {0, 0};
  cx middle = box_center(&outline);
  for (int i = 0; i < 2 * outline.count; i++)
    reach[i % 2] = fmax(reach[i % 2], sqrt(norm2(outline.points[i / 2] - (i % 2 ? middle : 0))));
  if (!self->has_rim && (!self->has_obstacle || reach[1] < 0.7 * reach[0]))
    move_origin(self, &outline, middle);
  if (self->has_obstacle && self->obstacle.star != 0 && curve_view(&self->obstacle, 0) > 0.1)
    curve_set_star(&self->obstacle, 0);
  for (int i = 0; i < outline.count; i++)
    self->radius =
        fmax(self->radius, sqrt(norm2(outline.points[i])) +
                               (i < outline.on_obstacle || m->edge_radius > 0 ? 0 : m->spacing));
  TRY(place_edge(memory, self, error));
  if (self->has_rim)
    TRY(place_rim(memory, self, &outline, error));
  if (!outline.count)
    self->radius = self->has_rim ? self->level * self->rim.near_radius : 1 / problem->k;
  if (problem->k * self->radius < 1e-6)
    TRY(REFUSE(error, "wave.k", "k times the problem's radius is %.2g; the least is 1e-6",
               problem->k * self->radius));
done:
  pool_free(&scratch);
  return status;
}

pal_status scene_waves(const scene *self, const pal_wave *given, int count, wave *waves,
                       pal_error *error) {
  for (int i = 0; i < count; i++) {
    const pal_wave *w = given + i;
    if (w->kind > PAL_NO_WAVE || (w->kind == PAL_PLANE_WAVE && !isfinite(w->angle)))
      return REFUSE(error, "wave.angle", "wave %d has no finite angle, or is of no known kind", i);
    waves[i] = wave_create(w, self->problem->k, self->origin);
    if (w->kind != PAL_POINT_SOURCE)
      continue;
    if (!isfinite(self->problem->k * cabs(waves[i].source)))
      return REFUSE(error, "wave.source", "the source of wave %d is not finite", i);
    if (self->has_obstacle && curve_encloses(&self->obstacle, waves[i].source, 1 + 1e-12))
      return REFUSE(error, "wave.source",
                    "the source at (%g, %g) lies inside the obstacle, or on it", w->source.x,
                    w->source.y);
  }
  return PAL_OK;
}
