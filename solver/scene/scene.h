/* A checked exterior problem, in coordinates about its own centre. */
#ifndef PAL_SCENE_H
#define PAL_SCENE_H

#include "core/base/wave.h"
#include "core/elements/interior.h"
#include "core/layers/layer.h"
#include "solver/scene/medium.h"

/* Points into itself, so it must not be moved. */
typedef struct {
  const pal_problem *problem;
  cx origin;
  equation equation;
  material body;
  bool has_obstacle, has_rim; /* has_rim: the user gave the layer's shape */
  curve obstacle, edge, rim;
  medium medium;
  double radius; /* everything that scatters or radiates lies within it */
  double level;  /* with has_rim: the same, as a share of the rim */
  double critical_tilt;
} scene;

pal_status scene_create(pool *memory, const pal_problem *problem, scene *self, pal_error *error);

/* Checks the waves, and makes them relative to the origin. */
pal_status scene_waves(const scene *self, const pal_wave *given, int count, wave *waves,
                       pal_error *error);

/* The first mesh and degree for a tolerance (plan.c). */
typedef struct {
  pool memory;
  int degree;
  sizing sizes;
  curve circle; /* the rim, unless the user gave one */
  region where;
  mesh mesh;
  double smooth;    /* see layer_request */
  double roughness; /* see medium_add_features */
} plan;

/* Each unit of `depth` resolves the corners ten times better. The plan must not be moved. */
pal_status plan_create(const scene *setting, const wave *waves, int count, int depth, plan *self,
                       pal_error *error);

/* Whether the mesh is fine enough near these waves' sources. */
bool plan_suits(const plan *self, const scene *setting, const wave *waves, int count);

/* Elements, for check_memory. One of the layer takes about as much as two others. */
static inline double plan_size(const plan *self) {
  return self->mesh.element_count + 2.0 * self->mesh.rim_count;
}

/* Refuses, with the estimate, a pair of solves that would not fit in memory. */
pal_status check_memory(const scene *setting, double elements, int degree, int waves,
                        pal_error *error);

#endif
