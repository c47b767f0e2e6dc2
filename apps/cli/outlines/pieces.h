/* A closed strand as the solver's Chebyshev pieces, to round-off. */
#ifndef CLI_PIECES_H
#define CLI_PIECES_H

#include "apps/cli/outlines/sheet.h"

/* Each joint is a corner, since some derivative jumps there. `bounds` is the strand's box. */
void pieces_fit(sheet *page, const strand *from, box bounds, curve *result);

#endif
