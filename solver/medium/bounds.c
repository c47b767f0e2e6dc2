/* Finding the formulas of a medium by their bounds: a quadtree over the whole plane. It is split
 * until the bounds give each part's mass, and then until they give the edge of what is kept. */
#include "solver/medium/medium.h"

/* Tiles are split until the mass's upper bound <= MASS_RATIO * its lower bound, or MASS_TILES are
 * spent, as on a thin ring. Each pass splits those whose error >= WORST_FRACTION * the largest. */
static const double MASS_RATIO = 6, WORST_FRACTION = 0.1;
enum { MASS_TILES = 3000 };
/* The tiles at the edge are at most this fraction of the support. */
static const double EDGE_FRACTION = 1.0 / 48;
/* A neglected tile is split while what it may radiate > GREEDY * medium_allowance. */
static const double GREEDY = 0.02;
/* Limits on the tiles, on unbounded ones, and on the instructions enclosed: a few seconds. */
enum { MOST_TILES = 80000, MOST_UNBOUNDED = 1000 };
static const double MOST_WORK = 3e7;
/* A tile at x is split only if its side > max(FINEST |x|, FINEST_AT_ORIGIN / k). */
static const double FINEST = 1e-14, FINEST_AT_ORIGIN = 1e-20;
/* Where a tile's point lies: off the diagonals, on which formulas are often 0/0. */
static const double OFFSET[] = {0.43, 0.61};

typedef struct {
  pool *memory;
  medium *medium;
  tile_list *list;
  enclosure *found;
  int mass_tiles;
} mapper;

static double side_of(const tile *self) {
  return creal(self->area.high - self->area.low);
}

/* By parts, a source that is smooth on the scale of a wavelength radiates from its edge alone. */
static double radiated_by_source(const enclosure *const parts[2], double top, double side,
                                 double k) {
  double slope = 0;
  for (int i = 0; i < 4; i++)
    slope += interval_most(parts[i / 2]->slope[i % 2]);
  return fmin(top * side, (4 * top + slope * side) / k) * side;
}

static tile make_tile(const mapper *self, box area) {
  const medium *m = self->medium;
  const double side = creal(area.high - area.low);
  const part_set showing = m->formulas & medium_showing(m, area);
  tile own = {area, area.low + side * CMPLX(OFFSET[0], OFFSET[1])};
  pool scratch = {0};
  const program *rule =
      showing ? program_narrow(&scratch, m->rule, box_overlap(area, m->open), self->found) : NULL;
  self->memory->failed |= scratch.failed;
  bool acts = false;
  for (int part = 0; part < INPUT_PARTS; part++) {
    if (!rule || !has_part(showing, part))
      continue;
    const enclosure *const parts[] = {self->found + rule->outputs[2 * part],
                                      self->found + rule->outputs[2 * part + 1]};
    own.top[part] = part_top(rule, self->found, part);
    own.low[part] = hypot(interval_least(parts[0]->range), interval_least(parts[1]->range));
    own.radiated[part] = part == PART_F
                             ? radiated_by_source(parts, own.top[part], side, m->problem->k)
                             : own.top[part] * side * side;
    own.is_unbounded |= !isfinite(own.top[part] * side * side);
    acts |= own.top[part] > 0;
  }
  pool_free(&scratch);
  departure value;
  const part_set at_point = acts ? showing & medium_showing(m, box_about(own.at, 0)) : 0;
  if (at_point && medium_at(m, m->formulas, 1, &own.at, &value, NULL))
    own.is_unbounded = true; /* so that it is kept, and refused then */
  else
    for (int part = 0; part < MEDIUM_PARTS; part++)
      own.size[part] = has_part(at_point, part) ? cabs(value.part[part]) : 0;
  for (int part = 0; part < INPUT_PARTS; part++)
    own.top[part] = isfinite(own.top[part] * side * side) ? own.top[part] : INFINITY;
  return own;
}

static bool can_split(const mapper *self, const tile *own) {
  const medium *m = self->medium;
  const int count = self->list->count;
  return count < MOST_TILES && (double)count * m->rule->count < MOST_WORK &&
         !self->memory->failed &&
         side_of(own) > fmax(FINEST * cabs(own->at), FINEST_AT_ORIGIN / m->problem->k);
}

/* Returns whether it could. */
static bool split(mapper *self, int index) {
  tile_list *list = self->list;
  const box area = list->tiles[index].area;
  const cx middle = (area.low + area.high) / 2;
  const cx corners[] = {area.low, CMPLX(creal(area.high), cimag(area.low)), area.high,
                        CMPLX(creal(area.low), cimag(area.high))};
  if (!can_split(self, list->tiles + index))
    return false;
  for (int i = 0; i < COUNT(corners); i++) {
    tile *room = pool_grow(self->memory, list->tiles, list->count, &list->capacity, sizeof *room);
    if (!room)
      return false;
    list->tiles = room;
    room[i ? list->count++ : index] =
        make_tile(self, box_union(box_about(middle, 0), box_about(corners[i], 0)));
  }
  return true;
}

/* Each pass returns whether it split a tile. */

/* So that a medium that never fades, or has no value, is refused with a meaningful place. */
static bool split_about_origin(mapper *self) {
  bool any = false;
  for (int i = self->list->count - 1; i >= 0; i--) {
    const tile *t = self->list->tiles + i;
    any |= box_distance(t->area, box_about(0, 0)) == 0 &&
           side_of(t) * self->medium->problem->k > 1 && split(self, i);
  }
  return any;
}

static bool split_unbounded(mapper *self) {
  const int count = self->list->count;
  int unbounded = 0;
  bool any = false;
  for (int i = 0; i < count; i++)
    unbounded += self->list->tiles[i].is_unbounded;
  for (int i = 0; i < count && unbounded <= MOST_UNBOUNDED; i++)
    any |= self->list->tiles[i].is_unbounded && split(self, i);
  return any;
}

static double mass_error_bound(const tile *own, int part) {
  return own->is_unbounded ? 0 : (own->top[part] - own->low[part]) * side_of(own) * side_of(own);
}

static bool split_for_mass(mapper *self, int part) {
  const int count = self->list->count;
  double least = 0, unknown = 0, worst = 0;
  for (const tile *t = self->list->tiles; t < self->list->tiles + count; t++) {
    least += t->is_unbounded ? 0 : t->low[part] * side_of(t) * side_of(t);
    unknown += mass_error_bound(t, part);
    worst = greater(mass_error_bound(t, part), worst);
  }
  bool any = false;
  for (int i = 0; i < count && unknown > (MASS_RATIO - 1) * least && self->mass_tiles < MASS_TILES;
       i++)
    if (mass_error_bound(self->list->tiles + i, part) >= WORST_FRACTION * worst && split(self, i))
      any = true, self->mass_tiles += 3;
  return any;
}

/* Whether some part is known to be more than faint at its point, or else all over it. */
static bool is_sure(const medium *m, const double *sizes) {
  for (int part = 0; part < INPUT_PARTS; part++)
    if (sizes[part] > m->faint[part])
      return true;
  return false;
}

static bool is_within_rim(const medium *m, box area, double scale) {
  const cx corners[] = {area.low, CMPLX(creal(area.high), cimag(area.low)), area.high,
                        CMPLX(creal(area.low), cimag(area.high))};
  for (int i = 0; i < COUNT(corners); i++)
    if (!curve_encloses(m->rim, corners[i] - m->origin, scale))
      return false;
  return true;
}

static bool is_greedy(const medium *m, const tile *own) {
  for (int part = 0; part < INPUT_PARTS; part++)
    if (own->radiated[part] > 0 && own->radiated[part] > GREEDY * medium_allowance(m, part))
      return true;
  return false;
}

/* A kept tile that is far from any sure one may owe that to loose bounds, or hold a speck: it is
 * split until that is known. So is one that a user's rim may cut, until some tile is sure to be
 * cut. */
static bool split_for_edge(mapper *self) {
  medium *m = self->medium;
  const box kept = medium_sift(m, m->formulas, self->list);
  const int count = self->list->count;
  box sure = EMPTY_BOX;
  bool heeds_rim = m->rim, any = false;
  for (const tile *t = self->list->tiles; t < self->list->tiles + count; t++)
    if (t->is_kept && is_sure(m, t->size)) {
      sure = box_union(sure, box_about(t->at, 0));
      heeds_rim = heeds_rim && is_within_rim(m, box_about(t->at, 0), 1 - RIM_CLEARANCE);
    }
  const double fine =
      EDGE_FRACTION * fmax(creal(kept.high - kept.low), cimag(kept.high - kept.low));
  for (int i = 0; i < count; i++) {
    const tile *t = self->list->tiles + i;
    const bool is_coarse = side_of(t) > fine && fine > 0;
    if (t->is_kept ? (is_coarse && !is_sure(m, t->low)) ||
                         (!t->is_unbounded && box_distance(sure, t->area) > 2 * side_of(t)) ||
                         (heeds_rim && !is_within_rim(m, t->area, 1 - RIM_CLEARANCE / 2))
                   : is_coarse && is_greedy(m, t))
      any |= split(self, i);
  }
  return any;
}

pal_status medium_bound_formulas(pool *memory, medium *self, tile_list *list, pal_error *error) {
  const double extent = self->reach;
  mapper map = {memory, self, list, enclosures_for(memory, self->rule)};
  *list = (tile_list){1, 1, NEW(memory, tile, 1)};
  if (memory->failed)
    return NO_MEMORY(error);
  list->tiles[0] = make_tile(&map, box_about(0, extent > 0 ? extent : HORIZON / self->problem->k));
  while (extent == 0 && split_about_origin(&map))
    ;
  for (bool going = true; going && !memory->failed;) {
    going = split_unbounded(&map);
    for (int part = 0; part < INPUT_PARTS; part++)
      going |= split_for_mass(&map, part);
    going = going || split_for_edge(&map);
  }
  return memory->failed ? NO_MEMORY(error) : PAL_OK;
}
