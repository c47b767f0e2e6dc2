/* Conforming meshes of curved quadrilaterals, with exact geometry.
 *
 * The reference square has coordinates (u, v). Corner iu + 2 iv lies at (iu, iv). Sides 0 and 1 are
 * u = 0 and 1, and run with v; sides 2 and 3 are v = 0 and 1, and run with u. A triangle is a
 * quadrilateral whose side 0 is a point. */
#ifndef PAL_MESH_H
#define PAL_MESH_H

#include "core/geometry/curve.h"

/* Part of a curve, traversed evenly in its parameter. No curve: a straight side. */
typedef struct {
  const curve *curve;
  double from, to;
} arc;

/* The Gordon-Hall map of four sides. */
typedef struct {
  cx corner[4];
  arc side[4];
  bool in_body;     /* inside a penetrable obstacle */
  int first, count; /* its elements, by rising u; set by mesh_finish, with the next two */
  bool curved[4];
  cx low, high; /* a bounding box */
} patch;

/* The strip u0 < u < u1 of a patch. */
typedef struct {
  int patch;
  double u0, u1;
  int vertex[4];
  bool at_corner; /* touches a corner of the obstacle */
  int edge[4];    /* set by mesh_finish; -1 for a side that is a point */
} element;

/* A side of an element that lies on the obstacle or on the rim. */
typedef struct {
  int element, side;
  arc arc;
} boundary_side;

typedef struct {
  const curve *obstacle; /* or NULL */
  const curve *rim;      /* the layer's inner boundary, star-shaped about the origin */
  int vertex_count, patch_count, element_count, edge_count, wall_count, rim_count;
  patch *patches;
  element *elements;
  boundary_side *walls, *rims;
} mesh;

typedef struct {
  int element; /* -1: nowhere */
  double u, v;
} site;

static const int SIDE_CORNERS[4][2] = {{0, 2}, {1, 3}, {0, 1}, {2, 3}};

/* For generators, which supply the curves, the vertex count, the patches and the elements. */
pal_status mesh_finish(pool *memory, mesh *self, pal_error *error);

/* The point at s in [0, 1], and the curve's own tangent there. */
cx arc_at(const arc *self, double s, cx *tangent);

/* Points and derivatives on a grid, at index i nv + j. nv is at most 64. */
void mesh_map(const mesh *self, int element, int nu, const double *u, int nv, const double *v,
              cx *x, cx *x_u, cx *x_v);

/* The least Jacobian is positive, as far as sampling shows. */
bool mesh_is_valid(const mesh *self);

/* For a point in the mesh, or just outside it. `hint` is a site nearby, or nowhere. */
site mesh_locate(const mesh *self, cx x, site hint);

/* The generators. Each meshes between curves that are nested, innermost first, and of which the
 * last is the rim. */
enum { MAX_CURVES = 3 };

typedef struct {
  int count;
  const curve *curves[MAX_CURVES];
  bool has_obstacle; /* curves[0] is the obstacle */
  bool filled;       /* mesh inside curves[0] too */
} region;

/* A polar mesh about the origin, which is the star point of every curve: sectors as even as the
 * corners allow, which only one curve may have, and `rings` even rings in each band. */
pal_status mesh_polar(pool *memory, const region *where, int sectors, int rings, mesh *self,
                      pal_error *error);

#endif
