/* A user's n and f: where they act, and how finely they must be resolved. Points are absolute. */
#ifndef PAL_MEDIUM_H
#define PAL_MEDIUM_H

#include "solver/meshing/sizing.h"

typedef struct {
  cx x;
  double size[2]; /* |n - 1| and |f| */
} medium_sample;

typedef struct {
  const pal_problem *problem;
  const curve *hole; /* an impenetrable obstacle, relative to `origin`; or NULL */
  cx origin;
  double negligible; /* as a share of the peak */
  double peak[2];
  int count, capacity;    /* no samples: there is no medium */
  medium_sample *samples; /* where it is not negligible */
  double spacing;         /* how far it may reach beyond them */
  cx edge_center;         /* a circle on which it ends abruptly, if edge_radius > 0 */
  double edge_radius;
  bool edge_is_meshed;
} medium;

/* Takes problem, hole, origin and negligible from self. */
pal_status medium_survey(pool *memory, medium *self, pal_error *error);

/* values = {n - 1, f}. Zero beyond the extent, and for what is not finite inside the hole. */
pal_status medium_at(const medium *self, cx x, cx values[2], pal_error *error);

/* The larger of |n - 1| and |f| over their peaks. */
double medium_share(const medium *self, const double size[2]);

/* Adds features, relative to the origin, for a medium within `radius` of it. *roughness is the
 * relative error that may come from what no element of this degree resolves, such as a jump. */
pal_status medium_add_features(const medium *self, double radius, int degree, double tolerance,
                               sizing *sizes, double *roughness, pal_error *error);

#endif
