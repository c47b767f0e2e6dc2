/* A layer that is given by its symbol, as a rational function of m^2: the learned infinite elements
 * of Hohage, Lehrenfeld and Preuss (arXiv:2010.15479). Each fraction is a field v on the rim that
 * is coupled to the trace u alone,
 *
 *   (m^2 - pole) v + sqrt(-residue) u = 0.
 *
 * On a round rim, m^2 is -d2/dt2. solver/choice/rational.c makes the fit. */
#include "core/layers/layer.h"

const layer_kind layer_rational = {.name = "rational", .space = LAYER_FRACTIONS};

cx fractions_at(const fractions *self, double square) {
  cx sum = self->constant + self->slope * square;
  for (int j = 0; j < self->count; j++)
    sum += self->residues[j] * conj(square - self->poles[j]) / norm2(square - self->poles[j]);
  return sum;
}

/* On a circle the terms in d/dxi have the angular factor 1, and so have those in d/dt. */
void fractions_add_radial(const layer_table *self, layer_term term, cx scale, cx *matrix) {
  const fractions *own = &self->description.symbol;
  const int n = self->size;
  if (term.test != term.trial || term.test == PART_VALUE)
    return;
  matrix[0] += scale * (term.test == PART_T ? own->slope : own->constant);
  for (int j = 1; j < n; j++) {
    const bool is_idle = j > own->count;
    matrix[j + n * j] += scale * (term.test == PART_T || is_idle ? 1 : -own->poles[j - 1]);
    if (term.test == PART_XI && !is_idle) {
      matrix[j] += scale * csqrt(-own->residues[j - 1]);
      matrix[n * j] += scale * csqrt(-own->residues[j - 1]);
    }
  }
}
