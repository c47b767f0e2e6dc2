/* A ground, a duct and a grating. Conventions are those of reference.h and palwave.h. Nothing here
 * estimates its error: compare two resolutions. In reading order:
 *   mirror.c    images in a wall, and the ground
 *   orders.c    Rayleigh's expansions, and a duct as a grating of twice its width
 *   periodic.c  smooth bodies that repeat
 *   strips.c    slabs and media that fill the period */
#ifndef REFERENCE_CHANNEL_H
#define REFERENCE_CHANNEL_H

#include "reference/reference.h"

typedef enum { REF_GROUND, REF_DUCT, REF_GRATING } ref_setting;

typedef struct {
  ref_setting setting;
  ref_boundary walls; /* soft or hard */
  double width;       /* or the period */
  /* Only k and the incident wave are read. In a duct `angle` is the number of the mode. */
  ref_problem wave;
} ref_channel;

/* mirror.c */

/* The sign of an image. */
static inline double ref_parity(const ref_channel *self) {
  return self->walls == REF_SOFT ? -1 : 1;
}

/* Whether x is under the ground, or outside the duct. */
bool ref_in_wall(const ref_channel *self, double complex x);

/* The bodies, and then the images in y = 0 of those that cross no wall. One that does must be
 * symmetric about that wall. The caller frees the list, which points into `bodies`. */
ref_body *ref_with_images(const ref_channel *self, const ref_body *bodies, int *count);

/* Over a ground, the scattered field and the far field. `whole` is the scene with its images, in
 * free space and lit by the wave without its image. */
double complex ref_ground_field(const ref_channel *self, const ref_nystrom *whole,
                                double complex x);
double complex ref_ground_far(const ref_channel *self, const ref_nystrom *whole, double theta);

/* orders.c */

/* exp(i (kx |x| + ky y)), with Im kx >= 0. Within a few roundings of a cut-off kx is 0. */
typedef struct {
  double complex kx;
  double ky;
} ref_order;

/* A grating's order, or one of the two waves, n and -n, of a duct's mode. */
ref_order ref_order_of(const ref_channel *self, int n);

/* That of the incident wave, or 0 for a point source. */
int ref_incident_order(const ref_channel *self);

/* How many orders or modes carry power, and the first of them. */
int ref_open_orders(const ref_channel *self, int *first);

/* A solved duct or grating. */
typedef struct ref_periodic ref_periodic;

typedef enum { REF_REFLECTED, REF_TRANSMITTED } ref_end;

/* The total field less the incident wave, which for a point source is that of free space. NaN in a
 * solid. */
double complex ref_periodic_field(const ref_periodic *self, double complex x);

/* Of an order that carries power, at x = 0. Transmission includes the incident wave; a point
 * source's amplitudes are those of the total field. */
double complex ref_periodic_amplitude(const ref_periodic *self, int order, ref_end end);
void ref_periodic_free(ref_periodic *self);

/* periodic.c */

/* Bodies as for ref_nystrom_scene, which may cross the period's edge but not each other's copies.
 * In a duct they are as for ref_with_images, and those within one that crosses the upper wall must
 * cross it too. The cost grows with the scene's length, source included, over the period. */
ref_periodic *ref_periodic_bodies(const ref_channel *channel, const ref_body *bodies, int count);

/* strips.c */

/* Strip i lies between the curves x = edge(i, y) and x = edge(i + 1, y), of which the first and the
 * last are straight. Beyond them is the background. Edges, and the material within a strip, are
 * smooth and periodic in y; in a duct they are even about both walls. Any strip but the first may
 * be solid, and then only the background may follow it. */
typedef struct {
  int count;
  double (*edge)(int i, double y, const void *context);
  ref_material (*at)(int i, double complex x, const void *context);
  const void *context;
} ref_strips;

/* The context must outlive the answer. For a plane wave or a mode only. It keeps `harmonics` orders
 * on each side of the incident one, which may be 0 if nothing depends on y. Across each strip it
 * takes `points`, and more for its waves. */
ref_periodic *ref_periodic_strips(const ref_channel *channel, const ref_strips *strips,
                                  int harmonics, int points);

#endif
