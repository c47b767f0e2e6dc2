/* Where outlines turn corners, cross and touch. */
#include "solver/geometry/arrangement.h"

#include <stdlib.h>

/* So that a drawing of countless overlaps is refused within a second or two. */
enum { MOST_CANDIDATES = 400000, MOST_PAIRS = 1000000 };

/* A place that may become a node. Earlier ones are known more exactly, and absorb later ones. */
typedef struct {
  cx x;
  double spread;
  const span *between[2]; /* of a contact */
  stop corner;            /* of a corner */
  bool is_mark;
  int node;
} candidate;

typedef struct {
  pool *memory;
  arrangement *arrangement;
  int count, capacity, stop_count, stop_capacity;
  candidate *candidates;
  stop *stops;
} finder;

static void propose(finder *self, candidate next) {
  candidate *room =
      pool_grow(self->memory, self->candidates, self->count, &self->capacity, sizeof next);
  if (room) {
    self->candidates = room;
    room[self->count++] = next;
  }
}

static void add_stop(finder *self, stop next) {
  stop *room =
      pool_grow(self->memory, self->stops, self->stop_count, &self->stop_capacity, sizeof next);
  if (room) {
    self->stops = room;
    room[self->stop_count++] = next;
  }
}

/* An outline without corners still needs one node. */
static void propose_corners(finder *self) {
  const drawing *given = &self->arrangement->drawing;
  for (int i = 0; i < given->mark_count; i++)
    propose(self, (candidate){.x = given->marks[i], .is_mark = true});
  for (int o = 0; o < given->outline_count; o++) {
    const curve *c = given->outlines[o].curve;
    for (const curve_piece *piece = c->pieces; piece && piece < c->pieces + c->count; piece++)
      if (piece->corner)
        propose(self, (candidate){.x = curve_at(c, piece->start, NULL),
                                  .corner = {.outline = o, .t = piece->start, .corner = true}});
    if (!curve_has_corners(c))
      propose(self, (candidate){.x = curve_at(c, 0, NULL)});
  }
}

/* Neighbours on one outline share an end, which is no contact. */
static bool is_joint(const span *a, const span *b, cx x, double spread) {
  for (int end = 0; end < 2 && a->owner == b->owner; end++)
    if (a->ends[end] == b->ends[!end] && length_of(x - a->ends[end]) <= spread)
      return true;
  return false;
}

/* The next span after `a` that comes near it, and is not just its continuation; or NULL. */
static const span *next_neighbour(const arrangement *map, const span *a, box_search *search) {
  for (int i; (i = box_search_next(search, map->tolerance)) >= 0;) {
    const span *b = map->outline_spans.spans + i;
    const bool goes_on = a->owner == b->owner && a->ends[1] == b->ends[0] &&
                         dot(a->ends[1] - a->ends[0], b->ends[1] - b->ends[0]) > 0;
    if (b > a && !goes_on)
      return b;
  }
  return NULL;
}

static void propose_between(finder *self, const span *a, const span *b) {
  cx places[MAX_CONTACTS];
  double spread[MAX_CONTACTS];
  for (int j = spans_contacts(a, b, self->arrangement->tolerance, places, spread); j-- > 0;)
    if (!is_joint(a, b, places[j], spread[j]))
      propose(self, (candidate){.x = places[j], .spread = spread[j], .between = {a, b}});
}

/* The pairs are counted first, which is far quicker. */
static pal_status propose_contacts(finder *self, fault *where, pal_error *error) {
  const span_set *set = &self->arrangement->outline_spans;
  long pairs = 0;
  bool *has_pair = NEW(self->memory, bool, set->count);
  for (int i = 0; i < 2 * set->count && !self->memory->failed; i++) {
    const span *a = set->spans + i % set->count;
    if (i >= set->count && !has_pair[i - set->count])
      continue;
    box_search search = box_search_start(&set->tree, span_box(a));
    for (const span *b; (b = next_neighbour(self->arrangement, a, &search));)
      if (i < set->count)
        pairs++, has_pair[i] = true;
      else
        propose_between(self, a, b);
    *where = (fault){a->ends[0], a->owner};
    if (pairs > MOST_PAIRS || self->count > MOST_CANDIDATES)
      return REFUSE(error, "",
                    "the outlines overlap each other too often to be sorted out, for example");
  }
  return PAL_OK;
}

static bool absorbs(const candidate *earlier, const candidate *later, double tolerance) {
  if (length_of(earlier->x - later->x) <= 2 * ON_OUTLINE * tolerance)
    return true;
  return later->between[0] && length_of(earlier->x - later->x) <= later->spread &&
         fabs(span_foot(later->between[0], earlier->x).left) <= 2 * tolerance &&
         fabs(span_foot(later->between[1], earlier->x).left) <= 2 * tolerance;
}

static bool merge_candidates(pool *memory, finder *self) {
  arrangement *map = self->arrangement;
  box *boxes = NEW_RAW(self->memory, box, self->count);
  bool *is_node = NEW(self->memory, bool, self->count);
  map->nodes = NEW(memory, node, self->count);
  box_tree tree;
  for (int i = 0; boxes && i < self->count; i++)
    boxes[i] = box_about(self->candidates[i].x, 0);
  if (!box_tree_create(self->memory, self->count, boxes, NULL, &tree) || !map->nodes)
    return false;
  for (int i = 0; i < self->count; i++) {
    candidate *own = self->candidates + i;
    box_search search = box_search_start(&tree, boxes[i]);
    int other;
    do
      other = box_search_next(&search, own->spread + 2 * ON_OUTLINE * map->tolerance);
    while (other >= 0 &&
           !(is_node[other] && absorbs(self->candidates + other, own, map->tolerance)));
    is_node[i] = other < 0;
    own->node = own->corner.node = other < 0 ? map->node_count++ : self->candidates[other].node;
    if (other < 0)
      map->nodes[own->node] = (node){.x = own->x, .singular = own->is_mark};
    if (own->corner.corner)
      add_stop(self, own->corner);
  }
  return true;
}

static void attach_nodes(finder *self) {
  const arrangement *map = self->arrangement;
  const double reach =
      3 * ON_OUTLINE * map->tolerance; /* a node may have absorbed one that far off */
  for (int n = 0; n < map->node_count; n++) {
    box_search search = box_search_start(&map->outline_spans.tree, box_about(map->nodes[n].x, 0));
    for (int i; (i = box_search_next(&search, reach)) >= 0;) {
      const span *s = map->outline_spans.spans + i;
      const foot at = span_foot(s, map->nodes[n].x);
      if (at.distance <= reach)
        add_stop(self, (stop){s->owner, n, s->arc.from + at.s * (s->arc.to - s->arc.from)});
    }
  }
}

static int by_place(const void *first, const void *second) {
  const stop *a = first, *b = second;
  return a->outline != b->outline ? a->outline - b->outline : (a->t > b->t) - (a->t < b->t);
}

/* Whether the outline stays at one node from one stop to the next, which is `later` in t. */
static bool is_same_stop(const arrangement *map, const stop *a, const stop *b, double later) {
  const double stay = 1e3 * map->tolerance; /* wide, for the two sides of a sharp corner */
  const curve *c = map->drawing.outlines[a->outline].curve;
  return a->outline == b->outline && a->node == b->node &&
         length_of(curve_at(c, (a->t + b->t + later) / 2, NULL) - map->nodes[a->node].x) <= stay;
}

/* Leaves one stop for each visit to a node; a corner's own, if there is one. */
static void thin_stops(finder *self) {
  stop *all = self->stops;
  int kept = 0;
  for (int i = 0, first = 0; all && i < self->stop_count; i++) {
    first = kept && all[first].outline == all[i].outline ? first : kept;
    if (kept == first || !is_same_stop(self->arrangement, all + kept - 1, all + i, 0))
      all[kept++] = all[i];
    else if (all[i].corner)
      all[kept - 1] = all[i];
    const bool last = i + 1 == self->stop_count || all[i + 1].outline != all[i].outline;
    if (last && kept - 1 > first && !self->arrangement->drawing.outlines[all[i].outline].is_open &&
        is_same_stop(self->arrangement, all + kept - 1, all + first, TWO_PI)) {
      kept--;
      if (all[kept].corner)
        all[first] = (stop){all[kept].outline, all[kept].node, all[kept].t - TWO_PI, true};
    }
  }
  self->stop_count = kept;
}

pal_status arrangement_find_nodes(pool *memory, arrangement *self, stop **stops, int *count,
                                  fault *where, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  finder search = {&scratch, self};
  propose_corners(&search);
  TRY(propose_contacts(&search, where, error));
  TRY(merge_candidates(memory, &search) ? PAL_OK : NO_MEMORY(error));
  attach_nodes(&search);
  int *last_outline = NEW(&scratch, int, self->node_count); /* counted from 1 */
  *stops = NEW_RAW(memory, stop, search.stop_count);
  CHECK_POOL(&scratch, error);
  CHECK_POOL(memory, error);
  if (search.stops)
    qsort(search.stops, (size_t)search.stop_count, sizeof *search.stops, by_place);
  thin_stops(&search);
  for (*count = 0; *count < search.stop_count; ++*count) {
    const stop at = (*stops)[*count] = search.stops[*count];
    const curve *c = self->drawing.outlines[at.outline].curve;
    *where = (fault){self->nodes[at.node].x, at.outline};
    if (last_outline[at.node] == at.outline + 1 && !self->drawing.outlines[at.outline].is_open)
      TRY(REFUSE(error, "", "the outline crosses itself, or touches itself,"));
    last_outline[at.node] = at.outline + 1;
    self->moved = fmax(self->moved, length_of(curve_at(c, at.t, NULL) - where->at));
  }
done:
  pool_free(&scratch);
  return status;
}
