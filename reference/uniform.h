/* Waves in a uniform material: shared by the series and the boundary integrals (uniform.c). */
#ifndef REFERENCE_UNIFORM_H
#define REFERENCE_UNIFORM_H

#include "reference/reference.h"

/* A point this close to a curve, relative to its distance from the origin, is on it: the rounding
 * of a curve's own points must not put them in a solid. */
#define REF_ON_CURVE 1e-13

typedef struct {
  ref_material material;
  double complex k; /* with Im k >= 0; zero in a solid */
} ref_uniform;

/* False if a penetrable material's n or density is zero or not finite. */
bool ref_uniform_create(double k, const ref_material *material, ref_uniform *self);

/* The material of a problem's one body. */
ref_material ref_material_of(const ref_problem *problem);

/* The incident wave at x, were the wavenumber k everywhere. If `slope` is not NULL it gets the
 * derivative along `along`. */
double complex ref_incident(const ref_problem *wave, double complex k, double complex x,
                            double complex along, double complex *slope);

/* The scattered field is what the walls send into a region, plus this: the source's own wave if
 * it lies in that region, less the incident wave of free space. */
double complex ref_direct_field(const ref_problem *wave, const ref_uniform *medium, bool has_source,
                                double complex x);

/* The far field of a point source of unit strength at y. */
double complex ref_source_far(double k, double complex y, double theta);

#endif
