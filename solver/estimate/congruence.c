#include "core/geometry/twins.h"
#include "solver/estimate/plan.h"

pal_status plan_shapes(plan *self, pal_error *error) {
  self->shape = mesh_twins(&self->memory, &self->fit.mesh);
  return self->shape ? PAL_OK : NO_MEMORY(error);
}
