/* Each region holds the middle of the square, or lies beside an interface that passes through
 * it. */
#include "solver/medium/regions.h"

/* A region is a strip if it is nowhere wider than this fraction of the square. */
static const double THIN = 0.25;
/* Another interface faces a point if it lies within about 45 degrees of the normal. */
static const double FACING = 0.7;
enum { ACROSS = 16, CHECKS = 16 }; /* samples across a strip, and of the whole rule */
enum { MOST_INTERFACES = 200 };

typedef struct {
  pool *memory;
  const medium *medium;
  const program *rule;
  double side;
  enclosure *found;
  int count; /* negative if there was no room */
  region *regions;
} lister;

/* From x, relative to the origin, to the interface that faces it; infinite unless that is near. */
static double width_from(const lister *self, cx x, cx normal) {
  const arrangement *map = self->medium->bodies;
  double width = THIN * self->side;
  box_search search = box_search_start(&map->spans.tree, box_about(x, 0));
  for (int i; (i = box_search_next(&search, width)) >= 0;) {
    const foot at = span_foot(map->spans.spans + i, x);
    if (at.distance > 2 * ON_OUTLINE * map->tolerance &&
        dot(at.point - x, normal) > FACING * at.distance)
      width = fmin(width, at.distance);
  }
  return width < THIN * self->side ? width : INFINITY;
}

static region *region_at(lister *self, cx x) {
  const program *branch = program_narrow(self->memory, self->rule, box_about(x, 0), self->found);
  for (int i = 0; i < self->count && branch; i++)
    if (programs_are_alike(self->regions[i].rule, branch))
      return self->regions + i;
  if (!branch || self->count < 0 || self->count == MOST_REGIONS ||
      program_first_switch(branch) >= 0) {
    self->count = -1;
    return NULL;
  }
  self->regions[self->count] = (region){branch, .index = 1, .is_gradual = true};
  return self->regions + self->count++;
}

static cx part_value(const program *rule, const enclosure *found, int part) {
  return CMPLX(found[rule->outputs[2 * part]].value, found[rule->outputs[2 * part + 1]].value);
}

static void sample_across(const lister *self, region *own, cx from, cx across) {
  cx before = 0;
  for (int i = 0; i <= ACROSS; i++) {
    program_enclose(own->rule, box_about(from + across * i / ACROSS, 0), self->found);
    const cx density = 1 / (1 + part_value(own->rule, self->found, PART_INVERSE));
    own->index = fmax(own->index, cabs(1 + part_value(own->rule, self->found, PART_N)));
    own->is_gradual &= !i || cabs(density - before) < fmin(cabs(density), cabs(before));
    before = density;
  }
}

static void add_sides(lister *self, foot at) {
  const arrangement *map = self->medium->bodies;
  const double beside =
      100 * map->tolerance; /* past any interface that is the same but for round-off */
  const cx x = self->medium->origin + at.point;
  const arc *whole = &map->interfaces[at.span->owner].arc;
  const double fraction = fmin(1, cabs(at.tangent) * (whole->to - whole->from) / self->side);
  double blur[MEDIUM_PARTS];
  program_enclose(self->rule, box_about(x, beside), self->found);
  for (int part = 0; part < MEDIUM_PARTS; part++) {
    const double top =
        part_top(self->rule, self->found, part); /* infinite between signs of a density */
    blur[part] = isfinite(top) ? top * fraction * (map->moved + at.span->arc.curve->noise) : 0;
  }
  for (int side = 0; side < 2; side++) {
    const cx normal = (side ? -I : I) * at.tangent / cabs(at.tangent);
    const double width = width_from(self, at.point, normal);
    region *own = map->interfaces[at.span->owner].meshed[side]
                      ? region_at(self, x + fmin(beside, width / 2) * normal)
                      : NULL;
    for (int part = 0; own && part < MEDIUM_PARTS; part++)
      if (blur[part] > own->blur[part])
        own->blur[part] = blur[part], own->blurred_at = x;
    if (own && isfinite(own->width = fmax(own->width, width)))
      sample_across(self, own, x, width * normal);
  }
}

/* At the points of an interface that are nearest to the square's middle and corners, but off its
 * ends. */
static void add_interface(lister *self, int interface_index, cx center) {
  const span_set *set = &self->medium->bodies->spans;
  const double off_end = 1e-3, reach = M_SQRT1_2 * self->side;
  cx corner = self->side / 2 * (1 + I);
  for (int i = 0; i <= 4; i++, corner *= I) {
    const cx x = center + (i ? corner : 0);
    foot best = {.distance = INFINITY};
    box_search search = box_search_start(&set->tree, box_about(center, 0));
    for (int j; (j = box_search_next(&search, reach)) >= 0;) {
      const foot at = set->spans[j].owner == interface_index ? span_foot(set->spans + j, x) : best;
      best = at.distance < best.distance ? at : best;
    }
    if (!best.span)
      return;
    const double inset =
        off_end * fmin(1, self->side / cabs(best.span->ends[1] - best.span->ends[0]));
    best.point = arc_at(&best.span->arc, clamp(best.s, inset, 1 - inset), &best.tangent);
    add_sides(self, best);
  }
}

static bool accounts_for(const lister *self, cx x) {
  for (int i = 0; i < self->count; i++)
    if (!programs_differ_at(self->rule, self->regions[i].rule, x, self->found))
      return true;
  return !medium_showing(self->medium, box_about(x, 0));
}

int medium_regions(pool *memory, const medium *self, const program *rule, box area,
                   enclosure *found, region regions[MOST_REGIONS]) {
  const span_set *set = &self->bodies->spans;
  const cx middle = (area.low + area.high) / 2;
  lister list = {memory, self, rule, creal(area.high - area.low), found, .regions = regions};
  int interfaces[MOST_INTERFACES], count = 0;
  box_search search =
      box_search_start(&set->tree, (box){area.low - self->origin, area.high - self->origin});
  for (int i; (i = box_search_next(&search, 0)) >= 0 && list.count >= 0;) {
    int known = 0;
    while (known < count && interfaces[known] != set->spans[i].owner)
      known++;
    if (known == MOST_INTERFACES)
      return 0;
    if (known == count &&
        span_foot(set->spans + i, middle - self->origin).distance < M_SQRT1_2 * list.side)
      add_interface(&list, interfaces[count++] = set->spans[i].owner, middle - self->origin);
  }
  region *central = list.count ? NULL : region_at(&list, middle);
  if (central)
    central->width = INFINITY;
  for (int i = 0; i < CHECKS && list.count > 0; i++) /* on a sunflower, which has no pattern */
    if (!accounts_for(&list, middle + list.side / 2 * sqrt((i + 0.5) / CHECKS) * cis(2.4 * i)))
      return 0;
  return imax(0, list.count);
}
