/* The degree of each element, and the spaces that follow from the degrees. */
#include "solver/estimate/plan.h"
#include "solver/geometry/arc_degree.h"

enum { LEAST_DEGREE = 3 };
/* These five were fitted on a dozen smooth and cornered shapes, so that few need a second round,
 * which costs as much as four degrees more would.
 *
 * The shares of the tolerance to which a wave, and a corner's wedges, are resolved. */
static const double FOR_WAVE = 0.3, FOR_WEDGE = 0.1;
/* No side is taken to be further than this many of its lengths from a singularity, since not every
 * cause of a small element is a feature. */
static const double FARTHEST = 1.3;
/* The share of the gain in theory that is counted on: singularities lie nearer than curvature
 * shows. */
static const double CAUTION = 0.82;
/* Along a side whose velocity changes, a wave is as hard to resolve as if the side were longer by
 * this share of the change. */
static const double CURVING = 0.6;
/* Bounds that the mesher's shapes set: on a side's distance from a corner over its length, and on a
 * wedge's radius over its distance from the next singularity. */
static const double NEAREST = 0.25, MOST_REACH = 0.7;
/* A corner at which even the most functions would leave a larger error is refused. */
static const double HOPELESS = 0.03;

/* Where the first Chebyshev coefficient left out, 2 J_{degree+1}(kh/2), reaches the tolerance. */
double phase_per_element(int degree, double tolerance) {
  double low = 0, high = degree;
  for (int step = 0; step < 20; step++)
    *(2 * jn(degree + 1, (low + high) / 2) < tolerance ? &low : &high) = (low + high) / 2;
  return 2 * low;
}

/* A singularity at a distance d from the middle of a side of length l leaves it a gain of
 * z + sqrt(z^2 + 1) with each degree, z = 2 d / l. A weak one's neighbours add up over a longer
 * side. */
static int degree_for_features(const plan *self, cx middle, double length, double tolerance) {
  const feature *cause;
  const double size = sizing_by_features(&self->sizes, middle, FARTHEST * length, &cause);
  const feature *weak = cause;
  if (!cause)
    sizing_by_features(&self->sizes, middle, INFINITY, &weak);
  const double distance =
      cause && cause->is_point ? fmax(size - cause->size, NEAREST * length) : size;
  const double strength = weak ? fmin(1, weak->strength * pow(fmax(1, size / weak->size), 2)) : 1;
  return (int)ceil(log(strength / tolerance) / (CAUTION * asinh(2 * distance / length)));
}

static int element_degree(const scene *setting, const plan *self, int index, const double *phases) {
  static const double ends_and_middle[] = {0, 0.5, 1};
  const mesh *grid = &self->fit.mesh;
  const element *e = grid->elements + index;
  const patch *p = grid->patches + e->patch;
  const double tolerance = self->tolerance;
  int degree = LEAST_DEGREE;
  for (int side = 0; side < 4; side++) {
    if (e->edge[side] < 0 || (side >= 2 && self->fit.corner[index] >= 0))
      continue;
    cx x[3], normal[3];
    const cx corner_0 = mesh_map_side(grid, index, side, 3, ends_and_middle, x, normal);
    const double length = cabs(x[1] - x[0]) + cabs(x[2] - x[1]);
    const double change = cabs(normal[1] - normal[0]) + cabs(normal[2] - normal[1]);
    const double phase = setting->wavenumbers[p->material] * (length + CURVING * change);
    while (degree < TOP_DEGREE - STEP && phases[degree] < phase)
      degree++;
    degree = imax(degree, degree_for_features(self, corner_0 + x[1], length, tolerance));
    const int on = self->fit.border[4 * e->patch + side];
    if (p->curved[side] && on >= 0 && (e->u1 == 1 || side >= 2) && p->side[side].curve->count)
      degree = imax(degree,
                    imin(self->degree,
                         arc_degree(p->side + side, self->follow[self->map.borders[on].outline])));
  }
  const bool curved_triangle = e->edge[0] < 0 && p->curved[1]; /* whose map is the most distorted */
  return imin(degree + curved_triangle, TOP_DEGREE - STEP);
}

static pal_status choose_wedges(const scene *setting, plan *self, pal_error *error) {
  const mesh *grid = &self->fit.mesh;
  double *radius = NEW(&self->memory, double, self->corner_count);
  self->wedges = NEW(&self->memory, wedge_choice, self->corner_count);
  if (self->memory.failed)
    return NO_MEMORY(error);
  for (int i = 0; i < grid->element_count; i++) {
    const patch *p = grid->patches + grid->elements[i].patch;
    const int at = self->fit.corner[i];
    for (int end = 1; end < 4 && at >= 0; end += 2)
      radius[at] = fmax(radius[at], grid->elements[i].u1 * cabs(p->corner[end] - p->corner[0]));
  }
  for (int i = 0; i < self->corner_count; i++) {
    const corner *at = self->corners + i;
    const cx x = self->map.nodes[at->node].x;
    double k = at->wavenumber;
    for (int j = 0; j < at->count; j++)
      k = fmax(k, setting->wavenumbers[at->sectors[j].material]);
    const double nearest = 2 * sizing_by_features(&self->sizes, x, at->clearance / 2, NULL);
    const wedge_setting round = {.slope = k * radius[i],
                                 .reach = fmin(MOST_REACH, radius[i] / nearest)};
    self->wedges[i] = wedge_choose(at, round, FOR_WEDGE * self->tolerance, GAIN, STEP);
    if (!(self->wedges[i].expected < HOPELESS))
      return scene_blame(
          setting, (fault){x, at->outline},
          REFUSE(error, "",
                 "the field is too singular to be resolved; the materials that meet there differ "
                 "too much: round the corner, part the bodies, or add loss"),
          error);
  }
  return PAL_OK;
}

pal_status plan_degrees(const scene *setting, plan *self, pal_error *error) {
  const int count = self->fit.mesh.element_count;
  double phases[TOP_DEGREE + 1];
  for (int degree = LEAST_DEGREE; degree <= TOP_DEGREE; degree++)
    phases[degree] = (1 + 1e-9) * phase_per_element(degree, FOR_WAVE * self->tolerance);
  self->first =
      (resolution){NEW(&self->memory, int, count), NEW(&self->memory, int, self->corner_count)};
  if (self->memory.failed)
    return NO_MEMORY(error);
#pragma omp parallel for schedule(dynamic, 64)
  for (int i = 0; i < count; i++)
    self->first.degree[i] = element_degree(setting, self, i, phases);
  return choose_wedges(setting, self, error);
}

resolution resolution_raised(pool *memory, const plan *chosen, resolution from, int more) {
  const int count = chosen->fit.mesh.element_count;
  const resolution self = {NEW(memory, int, count), NEW(memory, int, chosen->corner_count)};
  for (int i = 0; i < count && !memory->failed; i++)
    self.degree[i] = from.degree[i] + more;
  for (int i = 0; i < chosen->corner_count && !memory->failed; i++)
    self.wedge[i] = from.wedge[i] + more;
  return self;
}

static pal_status find_bases(plan *self, resolution wanted, int index, const basis *along[2],
                             pal_error *error) {
  const int degree = wanted.degree[index], at = self->fit.corner[index];
  basis **polynomials = self->polynomials + degree, **radial = polynomials;
  pal_status status = PAL_OK;
  if (!*polynomials)
    status = (*polynomials = NEW(&self->memory, basis, 1))
                 ? basis_create(&self->memory, degree, *polynomials, error)
                 : NO_MEMORY(error);
  if (at >= 0 && !status) {
    const int rate = self->wedges[at].rate, size = wedge_size(self->wedges + at, wanted.wedge[at]);
    radial = &self->wedge_bases[rate][size];
    if (!*radial)
      status = (*radial = NEW(&self->memory, basis, 1))
                   ? wedge_basis_create(&self->memory, rate, size, *radial, error)
                   : NO_MEMORY(error);
  }
  along[0] = *radial;
  along[1] = *polynomials;
  return status;
}

pal_status plan_spaces(pool *memory, plan *self, resolution wanted, element_space **spaces,
                       pal_error *error) {
  pal_status status;
  const int count = self->fit.mesh.element_count;
  element_space *all = *spaces = NEW(memory, element_space, count);
  int *next = NEW(memory, int, count); /* the next of the same shape that has a space of its own */
  CHECK_POOL(memory, error);
  for (int i = 0; i < count; i++) {
    TRY(find_bases(self, wanted, i, all[i].along, error));
    int twin = self->shape[i];
    for (; all[twin].along[0] != all[i].along[0] || all[twin].along[1] != all[i].along[1];
         twin = next[twin])
      next[twin] = next[twin] ? next[twin] : i;
    all[i].twin = twin;
  }
done:
  return status;
}
