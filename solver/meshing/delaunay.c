#include "solver/meshing/delaunay.h"

static const double BOX = 0x1p54; /* in grid units: finer than a double, and safe in 128 bits */
/* The in-circle determinant counts once it passes this fraction of its terms' sizes. */
static const double CLEARLY = 1e-10;

static net_point snapped(const delaunay *self, cx x) {
  return (net_point){x, {llround(creal(x) / self->unit), llround(cimag(x) / self->unit)}};
}

/* 1 if c lies left of the line from a to b, -1 if right, 0 if on it. */
static int side_of(const net_point *a, const net_point *b, const net_point *c) {
  __extension__ const __int128 area =
      (__int128)(b->grid[0] - a->grid[0]) * (c->grid[1] - a->grid[1]) -
      (__int128)(b->grid[1] - a->grid[1]) * (c->grid[0] - a->grid[0]);
  return (area > 0) - (area < 0);
}

static const net_point *origin_of(const delaunay *self, int edge) {
  return self->points + self->edges[edge].origin;
}

static int side_of_edge(const delaunay *self, int edge, const net_point *point) {
  return side_of(origin_of(self, edge), origin_of(self, next_edge(edge)), point);
}

bool delaunay_in_circle(const delaunay *self, int edge, cx x) {
  const cx a = edge_start(self, edge) - x, b = edge_start(self, next_edge(edge)) - x,
           c = edge_start(self, previous_edge(edge)) - x;
  const double terms[] = {norm2(a) * cross(b, c), norm2(b) * cross(c, a), norm2(c) * cross(a, b)};
  if (terms[0] + terms[1] + terms[2] <= 0)
    return false;
  const double sizes = sqrt(norm2(a) * norm2(b) * norm2(c) * (norm2(a) + norm2(b) + norm2(c)));
  return terms[0] + terms[1] + terms[2] >
         CLEARLY * (fabs(terms[0]) + fabs(terms[1]) + fabs(terms[2])) + 1e-14 * sizes;
}

static void set_edge(delaunay *self, int edge, half_edge value) {
  self->edges[edge] = value;
  self->points[value.origin].edge = edge;
  if (value.twin >= 0)
    self->edges[value.twin].twin = edge;
}

/* Room for one more point, and for two more triangles. */
static bool make_room(delaunay *self) {
  net_point *points = pool_grow(self->memory, self->points, self->point_count,
                                &self->point_capacity, sizeof *points);
  int triangles = self->edge_capacity / 6;
  half_edge *edges =
      pool_grow(self->memory, self->edges, self->edge_count / 6, &triangles, 6 * sizeof *edges);
  if (!points || !edges)
    return false;
  self->points = points;
  self->edges = edges;
  self->edge_capacity = 6 * triangles;
  return true;
}

bool delaunay_start(pool *memory, double radius, delaunay *self) {
  *self = (delaunay){.memory = memory, .unit = 3 * radius / BOX};
  if (!make_room(self))
    return false;
  for (cx at = 3 * radius * (1 + I); self->point_count < BOX_POINTS; at *= I)
    self->points[self->point_count++] = snapped(self, at);
  static const half_edge box[] = {{0, -1}, {1, -1}, {2, 3}, {0, 2}, {2, -1}, {3, -1}};
  for (; self->edge_count < COUNT(box); self->edge_count++)
    set_edge(self, self->edge_count, box[self->edge_count]);
  return true;
}

int delaunay_edge(const delaunay *self, int a, int b) {
  const int first = self->points[a].edge;
  int edge = first;
  do {
    if (self->edges[next_edge(edge)].origin == b)
      return edge;
    edge = self->edges[previous_edge(edge)].twin;
  } while (edge >= 0 && edge != first);
  /* At a corner of the box the ring is open, and the rest of it lies the other way. */
  for (int back = edge < 0 ? self->edges[first].twin : -1; back >= 0; back = self->edges[edge].twin)
    if (self->edges[next_edge(edge = next_edge(back))].origin == b)
      return edge;
  return -1;
}

static void push(delaunay *self, int a, int b) {
  int(*room)[2] = pool_grow(self->memory, self->pending, self->pending_count,
                            &self->pending_capacity, sizeof *room);
  if (room) {
    self->pending = room;
    room[self->pending_count][0] = a;
    room[self->pending_count++][1] = b;
  }
}

/* Whether the two triangles of an edge make a strictly convex quadrilateral. */
static bool can_flip(const delaunay *self, int edge) {
  const net_point *left = origin_of(self, previous_edge(edge));
  const net_point *right = origin_of(self, previous_edge(self->edges[edge].twin));
  return side_of(right, left, origin_of(self, edge)) > 0 &&
         side_of(right, left, origin_of(self, next_edge(edge))) < 0;
}

/* The edge keeps its two numbers, and comes to run from its right to its left. */
static void flip(delaunay *self, int edge) {
  const int halves[] = {edge, self->edges[edge].twin};
  half_edge after[2], before[2];
  for (int i = 0; i < 2; i++) {
    after[i] = self->edges[next_edge(halves[i])];
    before[i] = self->edges[previous_edge(halves[i])];
  }
  for (int i = 0; i < 2; i++) {
    set_edge(self, halves[i], (half_edge){before[!i].origin, halves[!i]});
    set_edge(self, next_edge(halves[i]), before[i]);
    set_edge(self, previous_edge(halves[i]), after[!i]);
  }
}

static void push_sides(delaunay *self, int edge) {
  for (int i = 0; i < 2; i++, edge = self->edges[edge].twin) {
    const int apex = self->edges[previous_edge(edge)].origin;
    push(self, apex, self->edges[edge].origin);
    push(self, self->edges[next_edge(edge)].origin, apex);
  }
}

/* Lawson's flips, from the pending edges. Those at `fresh`, a new point, need no look. */
static void restore(delaunay *self, int fresh) {
  while (self->pending_count > 0) {
    const int *ends = self->pending[--self->pending_count];
    const int edge =
        ends[0] == fresh || ends[1] == fresh ? -1 : delaunay_edge(self, ends[0], ends[1]);
    if (edge < 0 || self->edges[edge].label || self->edges[edge].twin < 0 ||
        !delaunay_in_circle(self, edge, edge_start(self, previous_edge(self->edges[edge].twin))) ||
        !can_flip(self, edge))
      continue;
    flip(self, edge);
    push_sides(self, edge);
  }
}

int delaunay_locate(delaunay *self, cx x, int near) {
  const net_point target = snapped(self, x);
  int edge = self->points[near].edge;
  for (int passed = 0; passed < 3;) {
    if (side_of_edge(self, edge, &target) >= 0) {
      edge = next_edge(edge);
      passed++;
      continue;
    }
    self->turn = self->turn * 1664525 + 1013904223;
    edge = self->edges[edge].twin;
    edge = self->turn >> 31 ? next_edge(edge) : previous_edge(edge);
    passed = 0;
  }
  return edge;
}

bool delaunay_insert(delaunay *self, cx x, int near) {
  if (!make_room(self))
    return false;
  const int fresh = self->point_count, first = delaunay_locate(self, x, near);
  self->points[fresh] = snapped(self, x);
  const int sides[] = {first, self->edge_count, self->edge_count + 3};
  half_edge old[3];
  int on = -1;
  for (int i = 0, edge = first; i < 3; i++, edge = next_edge(edge)) {
    old[i] = self->edges[edge];
    if (side_of_edge(self, edge, self->points + fresh) != 0)
      continue;
    if (on >= 0)
      return false;
    on = i;
  }
  self->point_count++;
  self->edge_count += 6;
  for (int i = 0; i < 3; i++) {
    set_edge(self, sides[i], old[i]);
    set_edge(self, next_edge(sides[i]),
             (half_edge){old[(i + 1) % 3].origin, previous_edge(sides[(i + 1) % 3])});
    set_edge(self, previous_edge(sides[i]), (half_edge){fresh, next_edge(sides[(i + 2) % 3])});
    push(self, old[i].origin, old[(i + 1) % 3].origin);
  }
  if (on >= 0) { /* one of the three triangles is flat */
    flip(self, sides[on]);
    push_sides(self, sides[on]);
  }
  restore(self, fresh);
  return true;
}

/* Makes pending the edges that cross the line from a to b. Returns as delaunay_hold does. */
static int find_crossings(delaunay *self, int a, int b, int label) {
  const net_point *from = self->points + a, *to = self->points + b;
  int edge = from->edge;
  while (side_of(from, to, origin_of(self, next_edge(edge))) > 0 ||
         side_of(from, to, origin_of(self, previous_edge(edge))) <= 0)
    edge = self->edges[previous_edge(edge)].twin;
  edge = next_edge(edge); /* from right to left */
  for (;;) {
    if (side_of(from, to, origin_of(self, edge)) == 0)
      return label;
    if (self->edges[edge].label)
      return self->edges[edge].label;
    push(self, self->edges[edge].origin, self->edges[next_edge(edge)].origin);
    const int twin = self->edges[edge].twin, apex = previous_edge(twin);
    if (self->edges[apex].origin == b)
      return 0;
    edge = side_of(from, to, origin_of(self, apex)) > 0 ? next_edge(twin) : apex;
  }
}

/* Sloan's method: some pending edge that crosses can always be flipped. */
static void flip_crossings(delaunay *self, int a, int b) {
  const net_point *from = self->points + a, *to = self->points + b;
  for (bool crossed = true; crossed && !self->memory->failed;) {
    crossed = false;
    for (int i = 0; i < self->pending_count; i++) {
      int *ends = self->pending[i];
      if (side_of(from, to, self->points + ends[0]) * side_of(from, to, self->points + ends[1]) >=
          0)
        continue;
      const int edge = delaunay_edge(self, ends[0], ends[1]);
      crossed = true;
      if (can_flip(self, edge))
        flip(self, edge);
      ends[0] = self->edges[edge].origin;
      ends[1] = self->edges[next_edge(edge)].origin;
    }
  }
}

int delaunay_hold(delaunay *self, int a, int b, int label) {
  int edge = delaunay_edge(self, a, b);
  if (edge < 0) {
    const int obstacle = find_crossings(self, a, b, label);
    if (!obstacle)
      flip_crossings(self, a, b);
    if (obstacle || (edge = delaunay_edge(self, a, b)) < 0) {
      self->pending_count = 0;
      return obstacle ? obstacle : label;
    }
  }
  if (self->edges[edge].label && self->edges[edge].label != label)
    return self->edges[edge].label;
  self->edges[edge].label = label;
  self->edges[self->edges[edge].twin].label = -label;
  for (int i = self->pending_count - 1; i >= 0; i--)
    push_sides(self, delaunay_edge(self, self->pending[i][0], self->pending[i][1]));
  restore(self, -1);
  return 0;
}

void delaunay_release(delaunay *self, int a, int b) {
  const int edge = delaunay_edge(self, a, b);
  if (edge < 0)
    return;
  self->edges[edge].label = self->edges[self->edges[edge].twin].label = 0;
  push(self, a, b);
  restore(self, -1);
}
