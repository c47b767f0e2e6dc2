/* Random numbers, the same on every machine. An expression must hold one draw at most, since C
 * leaves the order of operands open. */
#ifndef RANDOM_DRAW_H
#define RANDOM_DRAW_H

#include "numerics/base/base.h"

#include <stdint.h>

/* Uniform in [low, high), by SplitMix64. */
double draw(uint64_t *state, double low, double high);

static inline bool draw_chance(uint64_t *state, double chance) {
  return draw(state, 0, 1) < chance;
}
/* One of 0, ..., count - 1. */
static inline int draw_index(uint64_t *state, int count) {
  return (int)draw(state, 0, count);
}
/* Its logarithm is uniform. */
static inline double draw_size(uint64_t *state, double low, double high) {
  return exp(draw(state, log(low), log(high)));
}
static inline double draw_sign(uint64_t *state) {
  return draw_chance(state, 0.5) ? 1 : -1;
}
static inline cx draw_direction(uint64_t *state) {
  return cis(draw(state, 0, TWO_PI));
}
/* Of any phase, with a modulus as from draw_size. */
static inline cx draw_complex(uint64_t *state, double low, double high) {
  const double size = draw_size(state, low, high);
  return size * draw_direction(state);
}
/* A power of ten, of `fewest` to `most` digits. */
static inline double draw_tolerance(uint64_t *state, double fewest, double most) {
  return pow(10, -floor(draw(state, fewest, most + 1)));
}

/* The narrowest feature that is drawn, over the size of the whole. */
static const double FINEST_FEATURE = 1e-4;

#endif
