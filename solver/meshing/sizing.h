/* How large elements may be, from place to place, and the meshes that follow from that. */
#ifndef PAL_SIZING_H
#define PAL_SIZING_H

#include "core/geometry/mesh.h"

/* Curves that are nested, innermost first, and of which the last is the rim. */
enum { MAX_CURVES = 3 };

typedef struct {
  int count;
  const curve *curves[MAX_CURVES];
  bool has_obstacle; /* curves[0] is the obstacle */
  bool filled;       /* mesh inside curves[0] too */
} region;

/* Finishes a mesh whose sides know their curves. *valid: its Jacobian is positive where sampled. */
pal_status region_finish(pool *memory, const region *where, mesh *self, bool *valid,
                         pal_error *error);

/* Elements are at most `size` within `radius` of a point, and may grow with the distance beyond. */
typedef struct {
  cx at;
  double radius, size;
} feature;

typedef struct {
  pool *memory;            /* holds the features; sizing_add leaves failure to its `failed` */
  double outside, in_body; /* the sizes that the wavelength allows */
  int count, capacity;
  feature *features;
  /* The obstacle's singular corners are graded until the field near each, taken to be
   * (wavenumber r)^exponent, is resolved to `corner_tolerance`. */
  pal_boundary boundary;
  double wavenumber, corner_tolerance;
} sizing;

/* Whether the feature asked for anything new. */
bool sizing_add(sizing *self, feature wish);
double sizing_at(const sizing *self, cx x, bool in_body);

/* Features for the bends and ripples of a curve that elements of this degree must follow. */
void sizing_add_curve(sizing *self, const curve *c, int degree, double tolerance);

/* The strength of the singularity at the start of a piece of the obstacle, from 0 to 1, and its
 * exponent. */
double corner_strength(const curve *obstacle, int piece, pal_boundary boundary, double *exponent);

/* The number of rings that elements of a given size need round that corner. */
int corner_rings(const sizing *self, const curve *obstacle, int piece, double size);
#define CORNER_RATIO 0.3

/* mesh_rays takes smooth curves that are star-shaped about the origin. It leaves the mesh without
 * elements if they are not, or if its mesh would be invalid or larger than one of triangles. */
pal_status mesh_rays(pool *memory, const region *where, const sizing *sizes, mesh *self,
                     pal_error *error);
pal_status mesh_triangles(pool *memory, const region *where, const sizing *sizes, mesh *self,
                          pal_error *error);

#endif
