/* A caller's callbacks may be called only from the caller's thread. */
#include "solver/spectrum/spectrum.h"

#include <stdlib.h>

typedef struct {
  const spectrum_point *points;
  int count;
  cx *values;
} tabulated;

static int by_falling_k(const void *k, const void *point) {
  const double own = *(const double *)k, other = ((const spectrum_point *)point)->k;
  return (own < other) - (own > other);
}

static int look_up(size_t count, const double *k, pal_complex *values, void *context) {
  const tabulated *self = context;
  for (size_t i = 0; i < count; i++) {
    const spectrum_point *found =
        bsearch(k + i, self->points, (size_t)self->count, sizeof *found, by_falling_k);
    values[i] = to_public(found ? self->values[found - self->points] : NAN);
  }
  return 0;
}

static pal_status tabulate(pool *memory, const spectrum_point *points, const double *k, int count,
                           const pal_quantity **law, pal_error *error) {
  pal_status status;
  input_function own;
  TRY(input_take("obstacle.material", 1, *law, (pal_function){0}, &own, error));
  if (!own.quantity.values)
    goto done;
  tabulated *table = NEW(memory, tabulated, 1);
  pal_quantity *quantity = NEW(memory, pal_quantity, 1);
  cx *values = NEW(memory, cx, count);
  CHECK_POOL(memory, error);
  TRY(input_values(&own, count, k, values, error));
  *table = (tabulated){points, count, values};
  *quantity = (pal_quantity){.size = sizeof *quantity, .values = look_up, .context = table};
  *law = quantity;
done:
  return status;
}

pal_status tabulate_materials(pool *memory, const spectrum_point *points, int count,
                              pal_problem *problem, pal_error *error) {
  pal_status status;
  pal_body *bodies = NEW(memory, pal_body, (long)problem->body_count);
  double *k = NEW(memory, double, count);
  CHECK_POOL(memory, error);
  for (int i = 0; i < count; i++)
    k[i] = points[i].k;
  for (size_t i = 0; i < problem->body_count; i++) {
    pal_body *body = bodies + i;
    TRY(body_copy(problem, i, body, error));
    body->size = sizeof *body;
    if (body->boundary == PAL_IMPEDANCE)
      TRY(tabulate(memory, points, k, count, &body->impedance_of_k, error));
    if (body->boundary == PAL_PENETRABLE) {
      TRY(tabulate(memory, points, k, count, &body->n_of_k, error));
      TRY(tabulate(memory, points, k, count, &body->density_of_k, error));
    }
  }
  problem->bodies = bodies;
done:
  return status;
}

static bool calls(const pal_quantity *quantity) {
  return quantity && quantity->values;
}

static bool shape_calls(const pal_shape *shape) {
  return shape->radius || shape->curve;
}

bool has_callbacks(const pal_problem *problem) {
  pal_body body;
  for (size_t i = 0; i < problem->body_count; i++)
    if (body_copy(problem, i, &body, NULL) || shape_calls(&body.shape) || calls(body.radius) ||
        calls(body.x) || calls(body.y))
      return true;
  return shape_calls(&problem->obstacle) || shape_calls(&problem->layer_shape) || problem->n.at ||
         problem->f.at || problem->inlet.at || problem->layer.stretch || calls(problem->medium_n) ||
         calls(problem->medium_density) || calls(problem->medium_f) ||
         calls(problem->waveguide_inlet) || calls(problem->layer_radius);
}
