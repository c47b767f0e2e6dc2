/* Sectors and rings that spread the wanted element sizes evenly. */
#include "sizing.h"

enum { MAX_RAYS = 4096, MAX_STEPS = 4096 };

typedef struct {
  int rays;
  double *parameter; /* rays + 1 values on the innermost curve */
  cx *points;        /* [curve][ray]: where each ray meets each curve */
  double *across;    /* elements wanted between each ray and the next */
  double ideal;      /* elements that the sizes would need, could they be placed freely */
} survey;

/* Cuts [x[0], x[count]] where the running total `wanted` passes equal steps. */
static double *equal_steps(pool *memory, int count, const double *x, const double *wanted,
                           int parts) {
  double *cuts = NEW(memory, double, parts + 1);
  for (int part = 0, i = 0; cuts && part < parts; part++) {
    double level = wanted[count] * part / parts;
    while (i + 1 < count && wanted[i + 1] <= level)
      i++;
    cuts[part] = x[i] + (x[i + 1] - x[i]) * (level - wanted[i]) / (wanted[i + 1] - wanted[i]);
  }
  if (cuts)
    cuts[parts] = x[count];
  return cuts;
}

/* Marches outward through a band, a quarter of an element at a time. */
static bool plan_band(pool *memory, const region *where, const sizing *sizes, int band,
                      survey *rays, polar_plan *plan) {
  double *u = NEW(memory, double, MAX_STEPS + 1), *wanted = NEW(memory, double, MAX_STEPS + 1);
  const cx *outer = rays->points + band * (rays->rays + 1);
  const cx *inner = band ? outer - (rays->rays + 1) : NULL;
  for (int step = 0; step < MAX_STEPS && !memory->failed; step++) {
    double density = 0, area = 0;
    for (int j = 0; j < rays->rays; j++) {
      cx from[] = {inner ? inner[j] : 0, inner ? inner[j + 1] : 0};
      cx x = from[0] + u[step] * (outer[j] - from[0]);
      cx next = from[1] + u[step] * (outer[j + 1] - from[1]);
      double size = sizing_at(sizes, (x + next) / 2, band == 0 && where->has_obstacle);
      density = fmax(density, sqrt(norm2(outer[j] - from[0])) / size);
      rays->across[j] = fmax(rays->across[j], sqrt(norm2(next - x)) / size);
      area += cross(outer[j] - from[0], next - x) / (size * size);
    }
    if (u[step] == 1) {
      plan->rings[band] = (int)ceil(wanted[step] - 0.1 * fmin(wanted[step], 1));
      plan->fractions[band] = equal_steps(memory, step, u, wanted, plan->rings[band]);
      return !memory->failed;
    }
    u[step + 1] = fmin(1, u[step] + fmin(0.25, 0.25 / density));
    wanted[step + 1] = wanted[step] + density * (u[step + 1] - u[step]);
    rays->ideal += area * (u[step + 1] - u[step]);
  }
  return false;
}

static bool plan_polar(pool *memory, const region *where, const sizing *sizes, polar_plan *plan) {
  const curve *first = where->curves[0];
  for (int i = 0; i < where->count; i++)
    if (where->curves[i]->star != 0 || curve_has_corners(where->curves[i]))
      return false;
  double count = 96;
  for (const feature *f = sizes->features; f < sizes->features + sizes->count; f++)
    count =
        fmax(count, 12 * fmax(cabs(f->at), where->has_obstacle ? first->far_radius : 0) / f->size);
  if (count > MAX_RAYS)
    return false;
  int n = (int)count, rings = 0;
  survey rays = {n, NEW(memory, double, n + 1), NEW(memory, cx, (n + 1) * where->count),
                 NEW(memory, double, n)};
  double *wanted = NEW(memory, double, n + 1);
  if (memory->failed)
    return false;
  for (int j = 0; j <= n; j++) {
    rays.parameter[j] = TWO_PI * j / n;
    rays.points[j] = curve_at(first, rays.parameter[j], NULL);
    for (int i = 1; i < where->count; i++)
      rays.points[i * (n + 1) + j] =
          curve_at(where->curves[i], curve_ray(where->curves[i], carg(rays.points[j])), NULL);
  }
  for (int band = where->filled ? 0 : 1; band < where->count; band++) {
    if (!plan_band(memory, where, sizes, band, &rays, plan))
      return false;
    rings += plan->rings[band];
  }
  for (int j = 0; j < n; j++) /* no sector is wider than a radian */
    wanted[j + 1] = wanted[j] + fmax(rays.across[j], carg(rays.points[j + 1] / rays.points[j]));
  plan->sectors = (int)ceil(wanted[n]);
  double *angles = equal_steps(memory, n, rays.parameter, wanted, plan->sectors);
  for (int j = 0; angles && j <= plan->sectors; j++) {
    double angle = carg(curve_at(first, angles[j], NULL));
    angles[j] = j ? angles[j - 1] + remainder(angle - angles[j - 1], TWO_PI) : angle;
  }
  plan->angles = angles;
  /* The triangle mesher makes about five elements for each ideal one. */
  return angles && plan->sectors * rings <= 5 * rays.ideal + 40;
}

pal_status mesh_automatic(pool *memory, const region *where, const sizing *sizes, mesh *self,
                          pal_error *error) {
  pool scratch = {0};
  polar_plan plan = {0};
  bool polar = plan_polar(&scratch, where, sizes, &plan);
  pal_status status = scratch.failed ? NO_MEMORY(error)
                      : polar        ? mesh_polar(memory, where, &plan, self, error)
                                     : PAL_OK;
  pool_free(&scratch);
  if (status || (polar && mesh_is_valid(self)))
    return status;
  return mesh_triangles(memory, where, sizes, self, error);
}
