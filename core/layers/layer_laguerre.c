/* Complex-scaled infinite elements (Nannen and Wess): z = thickness (sigma1 + i sigma0) xi on the
 * half line. */
#include "core/layers/layer.h"

static layer_point at(const layer *self, double xi) {
  cx alpha = self->thickness * CMPLX(self->sigma1, self->sigma0);
  return (layer_point){.z = alpha * xi, .dz = alpha, .amplitude = 1};
}

const layer_kind layer_laguerre = {.name = "laguerre", .space = LAYER_HALF_LINE, .at = at};
