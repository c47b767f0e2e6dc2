/* From an arrangement and the sizes wanted to a mesh of curved quadrilaterals and triangles. */
#ifndef PAL_MESHER_H
#define PAL_MESHER_H

#include "solver/geometry/corner.h"
#include "solver/meshing/sizing.h"

typedef struct {
  const arrangement *map; /* with a rim */
  int corner_count;
  const corner *corners;
  const sizing *sizes;
  /* Polynomials of this degree follow each side to within its outline's `follow`; the rim's is
   * follow[-1]. */
  int degree;
  const double *follow;
  const double *tips; /* of each corner: the longest that its innermost elements may be */
  int most_vertices;
  double period; /* if positive, the vertices on its two edges are to match */
} mesh_request;

typedef struct {
  mesh mesh;
  int *corner;    /* of each element: the one at its apex, unless that is smooth; or -1 */
  int *interface; /* of each side of each patch, or -1 */
} fitted_mesh;

/* Towards a corner, each ring of elements is this much smaller than the last. */
#define RING_RATIO 0.3

/* Refuses, with the place, what needs too many vertices or finer details than doubles hold. */
pal_status mesh_fit(pool *memory, const mesh_request *request, fitted_mesh *self, fault *where,
                    pal_error *error);

#endif
