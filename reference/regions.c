/* Which wall lies in which, and where a point lies. */
#include "reference/nystrom.h"

#include <math.h>
#include <stddef.h>

/* Whether the polygon through the nodes holds x: a ray to the right crosses it an odd number of
 * times. */
static bool nodes_enclose(const ref_grid *grid, double complex x) {
  const ref_node point = {.anchor = x};
  double complex from = ref_gap(grid->nodes + grid->count - 1, &point);
  bool inside = false;
  for (int j = 0; j < grid->count; j++) {
    double complex to = ref_gap(grid->nodes + j, &point);
    if ((cimag(from) > 0) != (cimag(to) > 0))
      inside ^= (cimag(conj(from) * to) > 0) == (cimag(to) > 0);
    from = to;
  }
  return inside;
}

/* Newton's method for the foot of the perpendicular from x, which is within a step of t. */
static ref_place project(const ref_wall *wall, double complex x, double t) {
  enum { STEPS = 6 };
  const double hair = 1e-16; /* in the parameter: the field there is the wall's to round-off */
  ref_node foot = ref_wall_node(wall, t, 0);
  for (int step = 0; step < STEPS; step++) {
    double complex gap = x - foot.anchor;
    t +=
        creal(gap * conj(foot.tangent)) / (ref_square(foot.tangent) - creal(gap * conj(foot.bend)));
    foot = ref_wall_node(wall, t, 0);
  }
  ref_place place = {.t = t, .offset = x - foot.anchor};
  place.on = cabs(place.offset) < REF_ON_CURVE * wall->reach;
  if (place.on)
    place.offset = (wall->side_count ? wall->sides->sign : 1) * hair * -I * foot.tangent;
  place.inside = ref_outward(place.offset, &foot) < 0;
  return place;
}

ref_place ref_wall_place(const ref_wall *self, double complex x) {
  const ref_grid *grid = self->grids;
  const ref_node point = {.anchor = x};
  double step = 2 * M_PI / grid->count, least = INFINITY; /* distance over speed, squared */
  int nearest = 0;
  for (int j = 0; j < grid->count; j++) {
    double square =
        ref_square(ref_gap(&point, grid->nodes + j)) / ref_square(grid->nodes[j].tangent);
    if (square < least) {
      least = square;
      nearest = j;
    }
  }
  if (self->harmonic_count && least < step * step)
    return project(self, x, nearest * step);
  return (ref_place){.inside = nodes_enclose(grid, x),
                     .t = nearest * step,
                     .offset = ref_gap(&point, grid->nodes + nearest)};
}

const ref_uniform *ref_region_at(const ref_nystrom *self, double complex x) {
  const ref_wall *innermost = NULL;
  for (const ref_wall *wall = self->walls; wall < self->walls + self->count; wall++)
    if ((!innermost || wall->depth > innermost->depth) && ref_wall_place(wall, x).inside)
      innermost = wall;
  return innermost ? &innermost->inside : &self->background;
}

const ref_side *ref_side_facing(const ref_wall *self, const ref_uniform *medium) {
  for (int i = 0; i < self->side_count; i++)
    if (self->sides[i].medium == medium)
      return self->sides + i;
  return NULL;
}

static bool holds_node(const ref_wall *outer, const ref_wall *inner, int j) {
  const ref_node *node = inner->grids->nodes + j;
  return ref_wall_place(outer, node->anchor + node->offset).inside;
}

/* False if the wall crosses another. */
static bool find_depth(const ref_nystrom *self, ref_wall *wall) {
  for (const ref_wall *other = self->walls; other < self->walls + self->count; other++) {
    if (other == wall)
      continue;
    bool inside = holds_node(other, wall, 0);
    for (int j = 1; j < wall->grids->count; j++)
      if (holds_node(other, wall, j) != inside)
        return false;
    wall->depth += inside;
  }
  return true;
}

static void find_sides(const ref_nystrom *self, ref_wall *wall) {
  const ref_uniform *outside = &self->background;
  for (const ref_wall *other = self->walls; other < self->walls + self->count; other++)
    if (other->depth == wall->depth - 1 && holds_node(other, wall, 0))
      outside = &other->inside;
  if (outside->material.boundary == REF_PENETRABLE)
    wall->sides[wall->side_count++] = (ref_side){.medium = outside, .sign = 1};
  else
    wall->solid = &outside->material;
  if (wall->inside.material.boundary == REF_PENETRABLE)
    wall->sides[wall->side_count++] = (ref_side){.medium = &wall->inside, .sign = -1};
  else
    wall->solid = &wall->inside.material;
}

bool ref_arrange(ref_nystrom *self) {
  for (int i = 0; i < self->count; i++)
    if (!find_depth(self, self->walls + i))
      return false;
  for (int i = 0; i < self->count; i++)
    find_sides(self, self->walls + i);
  self->lit = &self->background;
  if (!self->wave.from_point)
    return true;
  for (int i = 0; i < self->count; i++)
    if (ref_wall_place(self->walls + i, self->wave.source).on)
      return false;
  self->lit = ref_region_at(self, self->wave.source);
  return self->lit->material.boundary == REF_PENETRABLE;
}
