/* A triangulation whose held edges are the chords of the interfaces. The mesher's files share it:
 *
 *   triangulation.c   keeps the chords in it, as they are split on the exact curves
 *   seeds.c           lays the first vertices, so that most triangles pair up into squares
 *   alongside.c       keeps the vertices of close interfaces facing each other
 *   refinement.c      improves the rest, by Ruppert's method
 *   mesher.c          makes elements of the triangles */
#ifndef PAL_TRIANGULATION_H
#define PAL_TRIANGULATION_H

#include "solver/meshing/delaunay.h"
#include "solver/meshing/mesher.h"

/* A stretch of an interface between two vertices. Its chord has the label 1 + its index. */
typedef struct {
  arc arc;
  int interface, ends[2];
  int earlier; /* see `latest` */
} segment;

typedef struct {
  const mesh_request *request;
  delaunay net;
  int count, capacity;
  segment *segments;
  /* Of each interface: its last segment, counted from 1, which leads to the earlier ones. */
  int *latest;
  int vertex_capacity;
  int *corner;  /* of each point of the net, or -1 */
  int *paint;   /* of each triangle, as of the last triangulation_settle: a material, or UNMESHED */
  pool scratch; /* holds `paint` */
  bool torn;    /* two sides of some face of chords disagreed on its material */
  double finest;
  pal_status status; /* the first failure sticks, and later steps do nothing */
  fault *where;
  pal_error *error;
} triangulation;

enum { UNMESHED = -1 };

/* Each returns the new point, or -1. */
int triangulation_add(triangulation *self, cx x, int near);
void triangulation_add_segment(triangulation *self, segment next);

/* Splits a segment at a fraction of its arc. False if it is too short for that. */
bool triangulation_split(triangulation *self, int index, double fraction);

/* Splits segments until each chord is an edge, and paints the triangles. */
void triangulation_settle(triangulation *self);

/* Gives up, unless that has happened already. */
void triangulation_refuse(triangulation *self, cx place, const char *cause);
void triangulation_refuse_size(triangulation *self, cx place, const char *cause);

/* The segment on a half-edge, or NULL; and its arc in the half-edge's direction. */
const segment *segment_on(const triangulation *self, int edge);
arc arc_on(const triangulation *self, int edge);

/* What a new point would meet, in the triangles whose circumcircles hold it. */
typedef struct {
  double nearest; /* its distance from their vertices */
  int crowded;    /* a half-edge whose segment it lies behind or too near to; or -1 */
} surroundings;

/* From a half-edge of one such triangle. */
surroundings triangulation_look(const triangulation *self, int edge, cx x);

/* The size that both sides of an interface allow at x. */
double interface_size(const triangulation *self, const interface *b, cx x);

/* The widest angle, in radians, that a triangle may have at a corner. */
double widest_wedge(const corner *at);

double chord_length(const triangulation *self, const segment *s);

/* Interfaces that run alongside each other (alongside.c). */

/* Moves a cut of an interface, by at most `most` in its parameter, to face one that is there. */
double facing_cut(const triangulation *self, const interface *b, double t, double most);

/* Splits the segments that face the start of one, and are near beside `length`; and its like one
 * period away. */
void mirror_start(triangulation *self, int index, double length);

void triangulation_seed(triangulation *self);
void triangulation_refine(triangulation *self);

#endif
