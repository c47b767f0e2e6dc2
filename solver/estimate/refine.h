/* Solving an exterior problem to a tolerance. */
#ifndef PAL_REFINE_H
#define PAL_REFINE_H

#include "solver/field/exterior.h"
#include "solver/scene/scene.h"

/* One discretisation, factored, with its solution for the current waves. */
typedef struct {
  interior inside; /* unused by a level that borrows another's */
  scatterer system;
  field field;
  pool memory; /* of the far field */
  far_field far;
} level;

/* The largest difference over the largest modulus, in the worst wave (compare.c). */
typedef struct {
  double field, far;
  double corners; /* in the elements at singular corners, which are not part of `field` */
  bool silent;    /* some wave's far field vanishes, and was measured against its field */
} difference;

/* The levels share a mesh. */
pal_status level_compare(const scene *setting, const level *coarse, const level *fine,
                         difference *result, pal_error *error);

/* Zero it to start; it must not be moved. */
typedef struct {
  const scene *setting;
  layer wish; /* what the user said of the layer */
  plan plan;
  int depth;
  level storage[3], *coarse, *fine,
      *result; /* result is `fine`, or the user's layer on its interior */
  int factorisations;
  double estimate;
  char warning[256];
} refiner;

/* PAL_INACCURATE comes with a result, and with advice in *error. */
pal_status refiner_solve(refiner *self, const wave *waves, int count, pal_error *error);
void refiner_free(refiner *self);

#endif
