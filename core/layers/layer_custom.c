/* A user's layer, given by a pal_stretch. */
#include "core/layers/layer.h"

static layer_point at(const layer *self, double xi) {
  pal_complex slope = self->stretch->slope(xi, self->kR, self->parameters, self->stretch->context);
  return (layer_point){.dz = from_public(slope) / self->kR, .amplitude = 1};
}

const layer_kind layer_custom = {
    .name = "custom", .space = LAYER_CLOSED_END, .at = at, .slope_only = true};
