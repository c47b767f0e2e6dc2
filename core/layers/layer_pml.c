/* Perfectly matched layers: dz = thickness (1 + (sigma1 + i sigma0) profile(xi)). The classical
 * ones have sigma1 = 0. */
#include "core/layers/layer.h"

static layer_point stretch(const layer *self, double xi, double profile, double integral) {
  cx sigma = CMPLX(self->sigma1, self->sigma0);
  return (layer_point){.z = self->thickness * (xi + sigma * integral),
                       .dz = self->thickness * (1 + sigma * profile),
                       .amplitude = 1};
}

static layer_point power(const layer *self, double xi) {
  double profile = pow(xi, self->order);
  return stretch(self, xi, profile, xi * profile / (self->order + 1));
}

/* The unbounded profile of Bermudez, Hervella-Nieto, Prieto and Rodriguez. */
static layer_point unbounded(const layer *self, double xi) {
  return stretch(self, xi, 1 / (1 - xi), -log1p(-xi));
}

const layer_kind layer_pml = {.name = "pml", .space = LAYER_CLOSED_END, .at = power};
const layer_kind layer_pmlinf = {.name = "pmlinf", .space = LAYER_CLOSED_END, .at = unbounded};
