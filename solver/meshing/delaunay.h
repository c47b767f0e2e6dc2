/* Incremental Delaunay triangulation (Bowyer and Watson). Points are snapped to an integer grid, on
 * which the in-circle test is exact: the many cocircular points of these meshes do no harm. */
#ifndef PAL_DELAUNAY_H
#define PAL_DELAUNAY_H

#include "core/base/base.h"

typedef struct {
  int vertex[3]; /* counter-clockwise */
  cx center;     /* of the circumcircle, with its squared radius, in grid units */
  double square;
  int tag; /* the caller's; -1 in a new triangle */
} triangle;

typedef struct {
  pool *memory;
  double unit; /* the grid's spacing */
  int point_count, point_capacity, count, capacity;
  cx *points; /* in grid units; the first four are the corners of a box */
  triangle *triangles;
  int (*hole)[2], hole_capacity;
} delaunay;

/* For points within `radius` of the origin. Both return false if memory runs out. */
bool delaunay_start(pool *memory, double radius, delaunay *self);
bool delaunay_insert(delaunay *self, cx x);

#endif
