/* Geometry and topology of a mesh, whichever generator made it. */
#include "core/geometry/mesh.h"

#include <stdlib.h>

cx arc_at(const arc *self, double s, cx *tangent) {
  return curve_at_side(self->curve, self->from + s * (self->to - self->from),
                       (self->from + self->to) / 2, tangent);
}

/* How far a side departs from its chord at s, and the derivative of that. */
static cx bulge(const patch *p, int side, double s, cx *slope) {
  *slope = 0;
  if (!p->curved[side])
    return 0;
  const arc *a = p->side + side;
  cx start = p->corner[SIDE_CORNERS[side][0]], chord = p->corner[SIDE_CORNERS[side][1]] - start;
  cx departure = arc_at(a, s, slope) - start - s * chord;
  *slope = *slope * (a->to - a->from) - chord;
  if (s > 0 && s < 1e-5) { /* near a corner the difference cancels: use the midpoint rule */
    arc_at(a, s / 2, &departure);
    departure = s * (departure * (a->to - a->from) - chord);
  }
  return departure;
}

static void patch_map(const patch *p, double u0, double width, int nu, const double *us, int nv,
                      const double *vs, cx *x, cx *x_u, cx *x_v) {
  cx end[2][64], end_slope[2][64]; /* sides 0 and 1, relative to corner 0 */
  for (int side = 0; side < 2; side++)
    for (int j = 0; j < nv; j++) {
      cx chord = p->corner[side + 2] - p->corner[side];
      end[side][j] = p->corner[side] - p->corner[0] + vs[j] * chord +
                     bulge(p, side, vs[j], &end_slope[side][j]);
      end_slope[side][j] += chord;
    }
  for (int i = 0; i < nu; i++) {
    double u = u0 + width * us[i];
    cx slope2, slope3, bulge2 = bulge(p, 2, u, &slope2), bulge3 = bulge(p, 3, u, &slope3);
    for (int j = 0, at = i * nv; j < nv; j++, at++) {
      double v = vs[j];
      x[at] = p->corner[0] + ((1 - u) * end[0][j] + u * end[1][j] + (1 - v) * bulge2 + v * bulge3);
      x_u[at] = width * (end[1][j] - end[0][j] + (1 - v) * slope2 + v * slope3);
      x_v[at] = (1 - u) * end_slope[0][j] + u * end_slope[1][j] + (bulge3 - bulge2);
    }
  }
}

void mesh_map(const mesh *self, int index, int nu, const double *u, int nv, const double *v, cx *x,
              cx *x_u, cx *x_v) {
  const element *e = self->elements + index;
  patch_map(self->patches + e->patch, e->u0, e->u1 - e->u0, nu, u, nv, v, x, x_u, x_v);
}

static const double SURVEY[] = {1e-3, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 1};
enum { SURVEY_SIZE = COUNT(SURVEY), SURVEY_POINTS = SURVEY_SIZE * SURVEY_SIZE };

bool mesh_is_valid(const mesh *self) {
  cx x[SURVEY_POINTS], x_u[SURVEY_POINTS], x_v[SURVEY_POINTS];
  for (const patch *p = self->patches; p < self->patches + self->patch_count; p++) {
    patch_map(p, 0, 1, SURVEY_SIZE, SURVEY, SURVEY_SIZE, SURVEY, x, x_u, x_v);
    for (int i = 0; i < SURVEY_POINTS; i++)
      if (!(cross(x_u[i], x_v[i]) > 0))
        return false;
  }
  return true;
}

static void finish_patch(patch *p) {
  for (int side = 0; side < 4; side++) {
    const arc *a = p->side + side;
    p->curved[side] = a->curve && !(curve_is_straight(a->curve, 0.75 * a->from + 0.25 * a->to) &&
                                    curve_is_straight(a->curve, 0.25 * a->from + 0.75 * a->to));
  }
  cx x[SURVEY_POINTS], x_u[SURVEY_POINTS], x_v[SURVEY_POINTS];
  patch_map(p, 0, 1, SURVEY_SIZE, SURVEY, SURVEY_SIZE, SURVEY, x, x_u, x_v);
  p->low = p->high = x[0];
  for (int i = 1; i < SURVEY_POINTS; i++) {
    p->low = CMPLX(fmin(creal(p->low), creal(x[i])), fmin(cimag(p->low), cimag(x[i])));
    p->high = CMPLX(fmax(creal(p->high), creal(x[i])), fmax(cimag(p->high), cimag(x[i])));
  }
  cx margin = 0.03 * cabs(p->high - p->low) * (1 + I);
  p->low -= margin;
  p->high += margin;
}

typedef struct {
  long key;
  int *edge;
} keyed_side;

static int by_key(const void *a, const void *b) {
  long left = ((const keyed_side *)a)->key, right = ((const keyed_side *)b)->key;
  return (left > right) - (left < right);
}

/* Lists the sides on a curve, and counts them. `list` may be NULL. */
static int sides_on(const mesh *self, const curve *on, boundary_side *list) {
  int count = 0;
  for (int i = 0; on && i < self->element_count; i++)
    for (int side = 0; side < 4; side++) {
      const element *e = self->elements + i;
      arc a = self->patches[e->patch].side[side];
      if (a.curve != on || (side == 0 && e->u0 > 0) || (side == 1 && e->u1 < 1))
        continue;
      if (side >= 2)
        a = (arc){on, a.from + e->u0 * (a.to - a.from), a.from + e->u1 * (a.to - a.from)};
      if (list)
        list[count] = (boundary_side){i, side, a};
      count++;
    }
  return count;
}

pal_status mesh_finish(pool *memory, mesh *self, pal_error *error) {
  keyed_side *sides = NEW(memory, keyed_side, 4L * self->element_count);
  self->walls = NEW(memory, boundary_side, sides_on(self, self->obstacle, NULL));
  self->rims = NEW(memory, boundary_side, sides_on(self, self->rim, NULL));
  if (memory->failed)
    return NO_MEMORY(error);
  self->wall_count = sides_on(self, self->obstacle, self->walls);
  self->rim_count = sides_on(self, self->rim, self->rims);
  for (int i = 0; i < self->patch_count; i++)
    finish_patch(self->patches + i);

  size_t count = 0;
  for (int i = 0; i < self->element_count; i++) {
    element *e = self->elements + i;
    if (!self->patches[e->patch].count++)
      self->patches[e->patch].first = i;
    for (int side = 0; side < 4; side++) {
      int a = e->vertex[SIDE_CORNERS[side][0]], b = e->vertex[SIDE_CORNERS[side][1]];
      e->edge[side] = -1;
      if (a != b)
        sides[count++] =
            (keyed_side){(long)imin(a, b) * self->vertex_count + imax(a, b), e->edge + side};
    }
  }
  qsort(sides, count, sizeof *sides, by_key);
  self->edge_count = 0;
  for (size_t i = 0; i < count; i++) {
    self->edge_count += i == 0 || sides[i].key != sides[i - 1].key;
    *sides[i].edge = self->edge_count - 1;
  }
  return PAL_OK;
}

/* Newton's method from (*u, *v). Returns how far outside the patch x is, in reference units. */
static double invert(const patch *p, cx target, double *u, double *v) {
  bool triangle = p->corner[0] == p->corner[2];
  double size = cabs(p->high - p->low), enough = 1e-15 * (cabs(target) + size);
  for (int step = 0; step < 30; step++) {
    cx x, x_u, x_v;
    patch_map(p, 0, 1, 1, u, 1, v, &x, &x_u, &x_v);
    if (step > 20) /* the map's own round-off may be larger */
      enough *= 2;
    if (step > 0 && norm2(target - x) <= enough * enough)
      return fmax(fmax(-*u, *u - 1), (triangle ? *u : 1) * fmax(-*v, *v - 1));
    double J = cross(x_u, x_v), du = cross(target - x, x_v) / J, dv = cross(x_u, target - x) / J;
    if (!isfinite(du + dv))
      break;
    double next = clamp(*u + du, triangle ? 1e-30 : -0.1, 1.1);
    if (triangle) /* step in u and u v, in which a straight triangle is affine */
      dv *= *u / next;
    *u = next;
    *v = clamp(*v + dv, -0.1, 1.1);
  }
  return INFINITY;
}

site mesh_locate(const mesh *self, cx x, site hint) {
  const patch *best = NULL;
  double least = INFINITY, best_u = 0, best_v = 0;
  for (int i = hint.element < 0 ? 0 : -1; i < self->patch_count && least > 1e-13; i++) {
    const element *near = self->elements + (i < 0 ? hint.element : 0);
    const patch *p = self->patches + (i < 0 ? near->patch : i);
    if (creal(x) < creal(p->low) || creal(x) > creal(p->high) || cimag(x) < cimag(p->low) ||
        cimag(x) > cimag(p->high))
      continue;
    double u = i < 0 ? near->u0 + hint.u * (near->u1 - near->u0) : 0.5, v = i < 0 ? hint.v : 0.5;
    double outside = invert(p, x, &u, &v);
    if (outside < least)
      least = outside, best = p, best_u = u, best_v = v;
  }
  if (!best)
    return (site){.element = -1};
  int index = best->first;
  while (index + 1 < best->first + best->count && self->elements[index].u1 < best_u)
    index++;
  const element *e = self->elements + index;
  return (site){index, (best_u - e->u0) / (e->u1 - e->u0), best_v};
}
