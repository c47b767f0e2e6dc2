#include "solver/meshing/triangulation.h"

enum { MAX_POINTS = 40000, BOX_POINTS = 4 };
static const double DEGREE = M_PI / 180;
static const double LEAST_ANGLE = 23, MOST_AT_CORNER = 80, MOST_BULGE = 12; /* degrees */
static const double FINEST = 16;                                            /* grid units */

static bool add_vertex(triangulation *self, vertex v) {
  int index = self->net.point_count;
  vertex *room = pool_grow(self->net.memory, self->vertices, index, &self->capacity, sizeof v);
  if (!room || index >= MAX_POINTS)
    return false;
  self->vertices = room;
  room[index] = v;
  return delaunay_insert(&self->net, v.x);
}

static bool add_curve(triangulation *self, int index) {
  const curve *c = self->where->curves[index];
  bool corners = curve_has_corners(c);
  int first = self->net.point_count;
  for (int piece = 0; piece < (corners ? c->count : 1); piece++) {
    if (corners && !c->pieces[piece].corner)
      continue;
    double t = corners ? c->pieces[piece].start : 0;
    bool singular = corners && index == 0 && self->where->has_obstacle;
    if (!add_vertex(self, (vertex){curve_at(c, t, NULL),
                                   first,
                                   index,
                                   {c, t},
                                   singular ? piece : -1,
                                   corners ? M_PI - fabs(curve_turn(c, piece)) : M_PI}))
      return false;
  }
  for (int i = first, last = self->net.point_count - 1; i <= last; i++) {
    vertex *v = self->vertices + i;
    v->next = i < last ? i + 1 : first;
    v->arc.to = self->vertices[v->next].arc.from + (i < last ? 0 : TWO_PI);
  }
  return true;
}

static bool is_sharp(const vertex *v) {
  return v->wedge < 90 * DEGREE;
}

/* Next to a sharp corner the cut is a power of two away from it, so that the two sides match and do
 * not go on splitting each other. */
static bool split(triangulation *self, int index) {
  vertex *a = self->vertices + index, *b = self->vertices + a->next, middle = *a;
  double length = cabs(b->x - a->x) / self->net.unit, s = 0.5;
  if (is_sharp(a) != is_sharp(b)) {
    s = exp2(round(log2(length / 2))) / length;
    s = is_sharp(a) ? s : 1 - s;
  }
  middle.x = arc_at(&a->arc, s, NULL);
  middle.piece = -1;
  middle.wedge = M_PI;
  middle.arc.from = a->arc.to = a->arc.from + s * (a->arc.to - a->arc.from);
  a->next = self->net.point_count;
  return add_vertex(self, middle);
}

static bool too_coarse(const triangulation *self, const vertex *a) {
  const vertex *b = self->vertices + a->next;
  cx chord = b->x - a->x, tangent;
  bool on_body = a->curve == 0 && self->where->has_obstacle && self->where->filled;
  if (a == b || (a->piece >= 0 && b->piece >= 0))
    return true;
  if (cabs(chord) < FINEST * self->net.unit)
    return false;
  for (int i = 0; i <= 4; i++) {
    cx x = arc_at(&a->arc, i / 4.0, &tangent);
    if (fabs(carg(tangent * conj(chord))) > MOST_BULGE * DEGREE ||
        (i == 2 && cabs(chord) > sizing_at(self->sizes, x, on_body)))
      return true;
  }
  return false;
}

/* Splits arcs until the chord of each is an edge. */
static bool recover_arcs(triangulation *self) {
  for (int before = 0; before < self->net.point_count;) {
    before = self->net.point_count;
    for (int i = 0; i < before; i++)
      self->vertices[i].is_edge = false;
    for (const triangle *t = self->net.triangles; t < self->net.triangles + self->net.count; t++)
      for (int i = 0; i < 3; i++)
        if (self->vertices[t->vertex[i]].next == t->vertex[(i + 1) % 3])
          self->vertices[t->vertex[i]].is_edge = true;
    for (int i = BOX_POINTS; i < before; i++) {
      const vertex *v = self->vertices + i;
      if (v->next && !v->is_edge &&
          (cabs(self->vertices[v->next].x - v->x) < 2 * self->net.unit || !split(self, i)))
        return false;
    }
  }
  return true;
}

static cx centroid(const delaunay *net, const triangle *t) {
  return (net->points[t->vertex[0]] + net->points[t->vertex[1]] + net->points[t->vertex[2]]) / 3;
}

/* By the parity of the chords that a ray along x crosses. */
static int enclosing_curve(const triangulation *self, cx x) {
  bool inside[MAX_CURVES + 1] = {false};
  for (int i = BOX_POINTS; i < self->net.point_count; i++) {
    const vertex *v = self->vertices + i;
    cx a = self->net.points[i] - x, b = self->net.points[v->next] - x;
    if (v->next && (cimag(a) > 0) != (cimag(b) > 0) && (cross(a, b) > 0) == (cimag(b) > 0))
      inside[v->curve] ^= true;
  }
  int index = 0;
  while (index < self->where->count && !inside[index])
    index++;
  return index;
}

/* An edge across a sharp wedge: no refinement could improve the angle opposite it. */
static bool spans_wedge(const triangulation *self, const vertex *a, const vertex *b) {
  for (int i = BOX_POINTS; a->next && b->next && i < self->net.point_count; i++) {
    const vertex *tip = self->vertices + i;
    if (tip->wedge > 60 * DEGREE || tip == a || tip == b)
      continue;
    cx ratio = (a->x - tip->x) / (b->x - tip->x);
    if (fabs(cabs(ratio) - 1) < 0.05 &&
        fabs(fabs(carg(ratio)) - tip->wedge) < 0.3 * tip->wedge + 1e-3)
      return true;
  }
  return false;
}

static bool is_bad(const triangulation *self, const triangle *t) {
  double longest = 0, shortest = INFINITY;
  int corners = 0;
  bool misshapen = false;
  for (int i = 0; i < 3; i++) {
    const vertex *v = self->vertices + t->vertex[i], *a = self->vertices + t->vertex[(i + 1) % 3];
    const vertex *b = self->vertices + t->vertex[(i + 2) % 3];
    double angle = carg((b->x - v->x) * conj(a->x - v->x)) / DEGREE;
    longest = fmax(longest, cabs(b->x - a->x));
    shortest = fmin(shortest, cabs(b->x - a->x));
    corners += v->piece >= 0;
    misshapen |= (v->piece >= 0 && angle > MOST_AT_CORNER) ||
                 (angle < LEAST_ANGLE && !spans_wedge(self, a, b));
  }
  cx x = self->net.unit * centroid(&self->net, t);
  return corners > 1 ||
         (shortest > FINEST * self->net.unit &&
          (misshapen ||
           longest > 1.2 * sizing_at(self->sizes, x, t->tag == 0 && self->where->has_obstacle)));
}

/* Inserts the circumcentre, unless it lies behind a chord or crowds one: then that arc is split. */
static bool improve(triangulation *self, const triangle *t) {
  cx from = centroid(&self->net, t), to = t->center;
  int chosen = 0;
  double first_crossing = 2;
  for (int i = BOX_POINTS; i < self->net.point_count; i++) {
    if (!self->vertices[i].next)
      continue;
    cx a = self->net.points[i], b = self->net.points[self->vertices[i].next];
    double skew = cross(to - from, b - a), along = cross(a - from, b - a) / skew;
    bool crosses = along >= 0 && along <= 1 && fabs(cross(a - from, to - from) / skew - 0.5) <= 0.5;
    if (crosses ? along < first_crossing : first_crossing > 1 && dot(a - to, b - to) <= 0) {
      chosen = i;
      first_crossing = crosses ? along : 2;
    }
  }
  if (!chosen)
    return add_vertex(self, (vertex){.x = self->net.unit * to, .piece = -1, .wedge = M_PI});
  return norm2(self->net.points[chosen] - self->net.points[self->vertices[chosen].next]) < 16 ||
         split(self, chosen);
}

/* Judges the new triangles, and improves the bad ones that no earlier improvement has destroyed. */
static bool refine_once(triangulation *self) {
  pool scratch = {0};
  delaunay *net = &self->net;
  triangle *bad = NEW(&scratch, triangle, net->count);
  int count = 0, before = net->point_count;
  for (triangle *t = net->triangles; bad && t < net->triangles + net->count; t++) {
    if (t->tag < 0)
      t->tag = enclosing_curve(self, centroid(net, t));
    if (is_meshed(self, t) && is_bad(self, t))
      bad[count++] = *t;
  }
  bool going = bad;
  net->memory->failed |= !bad;
  for (const triangle *t = bad; going && t < bad + count; t++) {
    bool alive = true;
    for (int i = before; alive && i < net->point_count; i++)
      alive = norm2(net->points[i] - t->center) > t->square;
    going = !alive || improve(self, t);
  }
  pool_free(&scratch);
  return going;
}

pal_status triangulate(pool *memory, const region *where, const sizing *sizes, triangulation *self,
                       pal_error *error) {
  *self = (triangulation){where, sizes, .vertices = NEW(memory, vertex, BOX_POINTS), BOX_POINTS};
  bool going = delaunay_start(memory, where->curves[where->count - 1]->far_radius, &self->net);
  for (int i = 0; going && i < where->count; i++)
    going = add_curve(self, i);
  for (int i = BOX_POINTS; going && i < self->net.point_count; i++)
    while (going && self->vertices[i].next && too_coarse(self, self->vertices + i))
      going = split(self, i);
  for (int before = 0; going && before < self->net.point_count;) {
    going = recover_arcs(self);
    before = self->net.point_count;
    going = going && refine_once(self);
  }
  if (memory->failed)
    return NO_MEMORY(error);
  return going ? PAL_OK
               : REFUSE(error, "",
                        "the geometry cannot be meshed: it needs more than %d vertices, or has "
                        "details under %.1g",
                        MAX_POINTS, FINEST * self->net.unit);
}
