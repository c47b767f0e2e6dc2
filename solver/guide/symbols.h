/* A layer's symbols for all the modes of a waveguide that reach it. */
#ifndef PAL_GUIDE_SYMBOLS_H
#define PAL_GUIDE_SYMBOLS_H

#include "core/layers/layer.h"

/* Sets symbol[l] for l from `first` to `last`, with O(log(last)) solves. */
void guide_symbols(const layer_modes *closure, double k, int first, int last, cx *symbol);

#endif
