/* Shared by the parts of the collocation solver. */
#ifndef REFERENCE_PATCH_H
#define REFERENCE_PATCH_H

#include "reference/collocation.h"

/* Patches in rings and sectors: from the obstacle to the medium's edge, and on to a circle. */
typedef struct {
  const ref_medium *medium;
  int order, sectors, rings, medium_rings;
  double radius;                                     /* of the circle */
  double eta;                                        /* see ref_response */
  double node[REF_MAX_ORDER], weight[REF_MAX_ORDER]; /* Gauss's rule on [-1, 1] */
  double *angles;                                    /* sectors + 1 */
  int point_count;
  const double complex *points;
  int *owner; /* of each point: ring * sectors + sector, or else negative */
} ref_patches;

/* How a union of patches answers its boundary data. Its ports are the Gauss points of its
 * boundary, but for those on the obstacle. With u the total field and nu the outward normal, the
 * matrix takes u_nu - i eta u at the ports to u_nu + i eta u there, and to u at the points that it
 * owns. Unlike a Dirichlet-to-Neumann map, this exists at every k. */
typedef struct {
  int ports, rows;
  int *label;             /* of each row: the port's number, or after the ports the point's index */
  double complex *matrix; /* rows x ports; NULL after a failure */
} ref_response;

/* The number of a port on a patch's first ray, or on its inner arc. */
static inline int ref_port(const ref_patches *grid, int ring, int sector, bool on_arc, int node) {
  return (2 * (ring * grid->sectors + sector % grid->sectors) + on_arc) * grid->order + node;
}

/* The angle at v in [-1, 1] across a sector. */
static inline double ref_sector_angle(const ref_patches *grid, int sector, double v) {
  return ((1 - v) * grid->angles[sector] + (1 + v) * grid->angles[sector + 1]) / 2;
}

/* The angle of a point, in the turn that the sectors cover. */
double ref_point_angle(const ref_patches *grid, double complex x);

/* Where a ring begins. Ring `rings` begins at the circle. */
double ref_ring_radius(const ref_patches *grid, int ring, double theta);

/* One patch (patch.c). */
ref_response ref_patch_response(const ref_patches *grid, int ring, int sector);

/* Unions (response.c). */

ref_response ref_response_create(int ports, int rows);

/* The parts must share some of their ports, but not all. Frees them. */
ref_response ref_response_join(ref_response parts[2]);
void ref_response_free(ref_response *self);

#endif
