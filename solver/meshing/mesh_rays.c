/* A mesh between rays that run outward. Each ray is cut as the wanted sizes ask. A sector is filled
 * with quadrilaterals, and with a triangle for each cut that one of its rays has more. */
#include "solver/meshing/sizing.h"

enum { MAX_RAYS = 4096, MAX_STEPS = 4096 };

typedef struct {
  double parameter[MAX_CURVES];
  cx end[MAX_CURVES +
         1]; /* the origin, and where it meets each curve; band b is end[b] to end[b + 1] */
  int count[MAX_CURVES]; /* elements in each band */
  cx *cuts[MAX_CURVES];  /* count + 1 */
  int first[MAX_CURVES]; /* the mesh vertex of cuts[0]; the others follow it */
} ray;

typedef struct {
  pool memory;
  const region *where;
  const sizing *sizes;
  int first_band, count;
  double lean;
  ray *rays;              /* count + 1; the last is the first, one turn later */
  double *along, *wanted; /* of the latest march: MAX_STEPS + 1 */
  double across, ideal;   /* elements across that march's sector, and in all sectors so far */
} fan;

/* The point of the innermost curve at t, moved by `lean` along the normal. */
static cx aim(const fan *self, double t, double lean) {
  cx tangent, x = curve_at(self->where->curves[0], t, &tangent);
  return x - I * lean * tangent / sqrt(norm2(tangent));
}

/* Beyond the innermost curve a ray leans towards the normal, which spares a tip from slivers. */
static ray ray_at(const fan *self, double t) {
  const region *where = self->where;
  ray result = {{t}, {0, aim(self, t, 0)}};
  for (int i = 1; i < where->count; i++) {
    result.parameter[i] = curve_ray(where->curves[i], carg(aim(self, t, self->lean)));
    result.end[i + 1] = curve_at(where->curves[i], result.parameter[i], NULL);
  }
  return result;
}

/* A little further than the gap, but not so far that rays crowd in a hollow. */
static void choose_lean(fan *self, int rays) {
  const curve *const *curves = self->where->curves;
  self->lean =
      self->where->count > 1 ? 1.5 * fmax(0, curves[1]->near_radius - curves[0]->far_radius) : 0;
  for (int j = 0; j < rays; j++) {
    const double from = TWO_PI * j / rays, to = TWO_PI * (j + 1) / rays;
    while (self->lean > 0 && carg(aim(self, to, self->lean) / aim(self, from, self->lean)) <
                                 0.5 * carg(aim(self, to, 0) / aim(self, from, 0)))
      self->lean = self->lean > 1e-6 * curves[0]->far_radius ? 0.7 * self->lean : 0;
  }
}

static cx point_on(const ray *self, int band, double u) {
  return self->end[band] + u * (self->end[band + 1] - self->end[band]);
}

/* Totals the elements wanted along a ray, a quarter of an element at a time, heeding the sizes half
 * way to its neighbours. Returns the number of steps, or 0 if there are too many. */
static int march(fan *self, const ray *before, const ray *own, const ray *after, int band) {
  const bool in_body = band == 0 && self->where->has_obstacle;
  const cx span = own->end[band + 1] - own->end[band];
  double *u = self->along;
  for (int step = 0; step < MAX_STEPS; step++) {
    const cx x = point_on(own, band, u[step]), next = point_on(after, band, u[step]);
    double size = sizing_at(self->sizes, (x + next) / 2, in_body);
    if (before)
      size = fmin(fmin(size, sizing_at(self->sizes, x, in_body)),
                  sizing_at(self->sizes, (x + point_on(before, band, u[step])) / 2, in_body));
    if (band == 0) /* the apex of a thin triangle is the least accurate point of a mesh */
      size = fmin(size, 0.6 * size + sqrt(norm2(x)));
    self->across = fmax(self->across, sqrt(norm2(next - x)) / size);
    if (u[step] == 1)
      return step;
    const double density = sqrt(norm2(span)) / size;
    u[step + 1] = fmin(1, u[step] + fmin(0.25, 0.25 / density));
    self->wanted[step + 1] = self->wanted[step] + density * (u[step + 1] - u[step]);
    self->ideal += cross(span, next - x) / (size * size) * (u[step + 1] - u[step]);
  }
  return 0;
}

/* Where the running total `wanted`, given at x[0], ..., x[count], reaches `share` of its end. */
static double reach(int count, const double *x, const double *wanted, double share) {
  const double level = share * wanted[count];
  int i = 0;
  while (i + 1 < count && wanted[i + 1] <= level)
    i++;
  return x[i] + (x[i + 1] - x[i]) * (level - wanted[i]) / (wanted[i + 1] - wanted[i]);
}

/* A survey along many rays finds how many sectors each direction needs. */
static bool place_rays(fan *self) {
  const region *where = self->where;
  const curve *inner = where->curves[0];
  double many = 96;
  for (const feature *f = self->sizes->features; f < self->sizes->features + self->sizes->count;
       f++)
    many =
        fmax(many, 12 * fmax(cabs(f->at), where->has_obstacle ? inner->far_radius : 0) / f->size);
  if (many > MAX_RAYS)
    return false;
  const int n = (int)many;
  double *t = NEW(&self->memory, double, n + 1), *sectors = NEW(&self->memory, double, n + 1);
  if (self->memory.failed)
    return false;
  choose_lean(self, n);
  ray own = ray_at(self, 0);
  for (int j = 1; j <= n; j++) {
    const ray next = ray_at(self, t[j] = TWO_PI * j / n);
    self->across = carg(next.end[1] / own.end[1]); /* no sector is wider than a radian */
    for (int band = self->first_band; band < where->count; band++)
      if (!march(self, NULL, &own, &next, band))
        return false;
    sectors[j] = sectors[j - 1] + self->across;
    own = next;
  }
  self->count = (int)ceil(sectors[n]);
  self->rays = NEW(&self->memory, ray, self->count + 1);
  for (int j = 0; self->rays && j <= self->count; j++) {
    ray *r = self->rays + j;
    *r = ray_at(self, j < self->count ? reach(n, t, sectors, (double)j / self->count) : TWO_PI);
    for (int i = 1; j && i < where->count; i++) /* parameters rise from ray to ray */
      r->parameter[i] += TWO_PI * ceil((r[-1].parameter[i] - r->parameter[i]) / TWO_PI);
  }
  return self->rays;
}

/* Also numbers the vertices. Vertex 0 is the origin, if the mesh reaches it. */
static bool cut_rays(fan *self, int *vertex_count, long *element_count) {
  *vertex_count = self->where->filled;
  for (ray *r = self->rays; r < self->rays + self->count; r++) {
    *vertex_count -= self->where->filled;
    for (int band = self->first_band; band < self->where->count; band++) {
      const int steps = march(self, r > self->rays ? r - 1 : r + self->count - 1, r, r + 1, band);
      const double total = self->wanted[steps];
      const int count = r->count[band] = (int)ceil(total - 0.1 * fmin(total, 1));
      if (!steps || !(r->cuts[band] = NEW(&self->memory, cx, count + 1)))
        return false;
      for (int i = 1; i < count; i++)
        r->cuts[band][i] =
            point_on(r, band, reach(steps, self->along, self->wanted, (double)i / count));
      r->cuts[band][0] = r->end[band];
      r->cuts[band][count] = r->end[band + 1];
      r->first[band] = *vertex_count;
      *vertex_count += count;
      *element_count += count;
    }
    ++*vertex_count;
  }
  return true;
}

static int vertex_on(const ray *self, int band, int cut) {
  return band || cut ? self->first[band] + cut : 0;
}

/* The first element is never one of the triangles, and the last only if it must be. */
static void fill_sector(const fan *self, int sector, int band, mesh *grid) {
  const ray *side[] = {self->rays + sector, self->rays + (sector + 1) % self->count};
  const cx *cuts[] = {side[0]->cuts[band], side[1]->cuts[band]};
  const int *count[] = {side[0]->count + band, side[1]->count + band};
  const int more = *count[1] > *count[0], less = !more;
  for (int at[] = {0, 0}; at[more] < *count[more];) {
    const int left = *count[less] - at[less];
    const cx ahead = cuts[more][at[more] + 1];
    const bool triangle = at[less] > 0 && *count[more] - at[more] > left &&
                          (left <= 1 || norm2(ahead - cuts[less][at[less]]) <
                                            norm2(ahead - cuts[less][at[less] + 1]));
    patch *p = grid->patches + grid->patch_count;
    element *e = grid->elements + grid->element_count++;
    *e = (element){grid->patch_count++, 0, 1};
    p->material = self->where->has_obstacle && band == 0;
    for (int outer = 0; outer < 2; outer++) {
      at[more] += outer;
      at[less] += outer && !triangle;
      for (int v = 0; v < 2; v++) {
        const int which = triangle && !outer ? more : v;
        p->corner[outer + 2 * v] = cuts[which][at[which]];
        e->vertex[outer + 2 * v] = vertex_on(side[which], band, at[which]);
      }
      const int on = band + outer - 1;
      if (on >= 0 && at[more] == outer * *count[more])
        p->side[outer] =
            (arc){self->where->curves[on], side[0]->parameter[on], side[0][1].parameter[on]};
    }
  }
}

pal_status mesh_rays(pool *memory, const region *where, const sizing *sizes, mesh *self,
                     pal_error *error) {
  pal_status status = PAL_OK;
  *self = (mesh){0};
  for (int i = 0; i < where->count; i++)
    if (where->curves[i]->star != 0 || curve_has_corners(where->curves[i]))
      return PAL_OK;
  fan plan = {.where = where, .sizes = sizes, .first_band = !where->filled};
  plan.along = NEW(&plan.memory, double, MAX_STEPS + 1);
  plan.wanted = NEW(&plan.memory, double, MAX_STEPS + 1);
  int vertices = 0;
  long elements = 0;
  bool usable = !plan.memory.failed && place_rays(&plan);
  const double ideal = plan.ideal;
  /* The triangle mesher makes about five elements for each ideal one. */
  usable = usable && cut_rays(&plan, &vertices, &elements) && (double)elements <= 5 * ideal + 40;
  CHECK_POOL(&plan.memory, error);
  if (!usable)
    goto done;
  *self = (mesh){.vertex_count = vertices,
                 .patches = NEW(memory, patch, 2 * elements),
                 .elements = NEW(memory, element, 2 * elements)};
  CHECK_POOL(memory, error);
  for (int band = plan.first_band; band < where->count; band++)
    for (int sector = 0; sector < plan.count; sector++)
      fill_sector(&plan, sector, band, self);
  TRY(region_finish(memory, where, self, &usable, error));
  if (!usable)
    *self = (mesh){0};
done:
  pool_free(&plan.memory);
  return status;
}
