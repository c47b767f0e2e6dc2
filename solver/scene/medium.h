/* A user's n, f and density: where they act, and how finely they must be resolved. */
#ifndef PAL_MEDIUM_H
#define PAL_MEDIUM_H

#include "core/elements/interior.h"
#include "solver/geometry/diagram.h"
#include "solver/meshing/sizing.h"
#include "solver/scene/given.h"

enum { PART_N, PART_F, PART_DENSITY, MEDIUM_PARTS };

/* How far each part is from the background's: n - 1, f, density - 1. */
typedef struct {
  cx part[MEDIUM_PARTS];
} departure;

typedef struct {
  cx x; /* absolute */
  double size[MEDIUM_PARTS];
} medium_sample;

typedef struct {
  const pal_problem *problem;
  given parts[MEDIUM_PARTS];
  const diagram *bodies; /* relative to `origin` */
  cx origin;
  double negligible; /* as a share of the peak */
  /* From the survey. */
  double peak[MEDIUM_PARTS];
  int count, capacity;    /* no samples: there is no medium */
  medium_sample *samples; /* where it is not negligible */
  double spacing;         /* how far it may reach beyond them */
  cx edge_center;         /* a circle on which it ends abruptly, if edge_radius > 0 */
  double edge_radius;
} medium;

/* Reads and checks the parts. */
pal_status medium_create(pool *memory, const pal_problem *problem, medium *self, pal_error *error);

/* At up to MEDIUM_BATCH absolute points. Zero beyond the extent, and where a body hides what is not
 * valid. */
enum { MEDIUM_BATCH = 256 };
pal_status medium_at(const medium *self, int count, const cx *x, departure *values,
                     pal_error *error);

/* The equation's callback, for a `medium`. */
pal_status medium_apply(const void *context, int made_of, int count, const cx *x,
                        medium_value *values, pal_error *error);

/* The largest of the parts' sizes over their peaks. */
double medium_share(const medium *self, const double size[MEDIUM_PARTS]);

/* Finds the medium by sampling (medium_survey.c). Needs `bodies` and `origin`. */
pal_status medium_survey(pool *memory, medium *self, pal_error *error);

/* Adds features, relative to the origin, for a medium within `radius` of it (medium_features.c).
 * *roughness is the relative error that may come from what no element of this degree resolves, such
 * as a jump. */
pal_status medium_add_features(const medium *self, double radius, int degree, double tolerance,
                               sizing *sizes, double *roughness, pal_error *error);

#endif
