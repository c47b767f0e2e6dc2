/* A constrained Delaunay triangulation, by flips. Points are snapped to a fine integer grid, on
 * which the test of orientation is exact, so the triangulation is always valid. An edge flips only
 * if it is clearly not Delaunay, so the many cocircular points of these meshes do no harm. */
#ifndef PAL_DELAUNAY_H
#define PAL_DELAUNAY_H

#include "numerics/base/base.h"

#include <stdint.h>

/* Triangle t has half-edges 3t, 3t + 1 and 3t + 2, counter-clockwise. */
typedef struct {
  int origin;
  int twin;    /* -1 on the outer box */
  int label;   /* the caller's, if the edge is held; its twin has the opposite */
  int verdict; /* the caller's; 0 while the edge is new */
} half_edge;

typedef struct {
  cx x;
  int64_t grid[2];
  int edge; /* one that starts here */
} net_point;

enum { BOX_POINTS = 4 }; /* the first points are the corners of a box */

typedef struct {
  pool *memory; /* a call that runs out of it fails, and sets its `failed` */
  double unit;  /* the grid's spacing */
  int point_count, point_capacity, edge_count, edge_capacity;
  net_point *points;
  half_edge *edges;
  int pending_count, pending_capacity;
  int (*pending)[2]; /* edges to be looked at, by their ends */
  unsigned turn;     /* varies a walk, which could otherwise cycle */
} delaunay;

/* For points within `radius` of the origin. */
bool delaunay_start(pool *memory, double radius, delaunay *self);

/* A half-edge of the triangle that holds x, found by walking from point `near`. */
int delaunay_locate(delaunay *self, cx x, int near);

/* Adds x as the last point. False if there is one in its place already. A held edge that it lies on
 * is let go. */
bool delaunay_insert(delaunay *self, cx x, int near);

/* The half-edge from a to b, or -1. */
int delaunay_edge(const delaunay *self, int a, int b);

/* Makes an edge from a to b, and holds it. Returns 0; or the label of a held edge that is in the
 * way; or `label` itself if a point is. */
int delaunay_hold(delaunay *self, int a, int b, int label);
void delaunay_release(delaunay *self, int a, int b);

/* Whether x lies clearly inside the circumcircle of the triangle of a half-edge. */
bool delaunay_in_circle(const delaunay *self, int edge, cx x);

static inline int next_edge(int edge) {
  return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static inline int previous_edge(int edge) {
  return edge % 3 == 0 ? edge + 2 : edge - 1;
}

static inline cx edge_start(const delaunay *self, int edge) {
  return self->points[self->edges[edge].origin].x;
}

#endif
