/* A graded triangulation of a region, by Delaunay refinement (Ruppert). */
#ifndef PAL_TRIANGULATION_H
#define PAL_TRIANGULATION_H

#include "solver/meshing/delaunay.h"
#include "solver/meshing/sizing.h"

typedef struct {
  cx x;
  int next;  /* the following vertex on the same curve; 0 if this one is on none */
  int curve; /* and the arc up to that one */
  arc arc;
  int piece;    /* the obstacle's piece that starts with a singular corner here, or -1 */
  double wedge; /* the smaller angle between the arcs that meet here */
  bool is_edge; /* the chord to `next` is an edge of the triangulation */
} vertex;

/* A triangle's tag is the index of the innermost curve that encloses it. No triangle has more than
 * one singular corner. */
typedef struct {
  const region *where;
  const sizing *sizes;
  delaunay net;
  vertex *vertices; /* one for each point of the net */
  int capacity;
} triangulation;

pal_status triangulate(pool *memory, const region *where, const sizing *sizes, triangulation *self,
                       pal_error *error);

static inline bool is_meshed(const triangulation *self, const triangle *t) {
  return t->tag < self->where->count && (t->tag > 0 || self->where->filled);
}

#endif
