/* Media and sources that depend on the radius alone, with jumps and kinks. Conventions are those of
 * reference.h. Neither estimates its error: compare two resolutions, of which 1 is the usual. */
#ifndef REFERENCE_RADIAL_H
#define REFERENCE_RADIAL_H

#include "reference/reference.h"

/* The radii at which pieces end, increasing. The first piece starts at 0. Within each, a function
 * is smooth, and has no detail much narrower than the piece. */
typedef struct {
  int count;
  const double *ends;
} ref_pieces;

/* A medium about the origin, and the background beyond it (profile.c). Pieces may be solid. */
typedef struct {
  ref_pieces pieces;
  ref_material (*at)(double r, const void *context);
  const void *context;
} ref_profile;

/* Where a field is wanted, and room for it. */
typedef struct {
  int point_count, angle_count;
  const double complex *points;
  const double *angles;
  double complex *near, *far;
} ref_request;

/* The scattered field and far field, by integrating each mode's differential equation. NaN within
 * the outermost solid's radius. Of `wave`, only k and the incident wave are read. False if a source
 * is not 2% beyond the last piece. */
bool ref_profile_solve(const ref_problem *wave, const ref_profile *profile, double resolution,
                       const ref_request *request);

/* A source f in the background, which is 0 beyond its pieces (emitter.c). */
typedef struct {
  ref_pieces pieces;
  double complex (*at)(double r, const void *context);
  const void *context;
  double complex center;
} ref_emitter;

/* Adds its field and far field to those in the request, by quadrature against Green's function. */
bool ref_emitter_add(double k, const ref_emitter *source, double resolution,
                     const ref_request *request);

#endif
