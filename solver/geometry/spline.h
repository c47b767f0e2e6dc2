/* A smooth closed curve through sampled points. */
#ifndef PAL_SPLINE_H
#define PAL_SPLINE_H

#include "core/geometry/curve.h"

/* `points` are `count` distinct points of a closed outline, in order, either way round. A point at
 * which the chords turn by more than `sharpest` radians stays a corner; with pi or more, none does.
 *
 * Piece i runs from point i to the next. The parameter goes from 0 to 2 pi, in proportion to the
 * lengths of the pieces. Except at corners the tangent's direction is continuous; curvature and
 * speed may jump where the points are too sparse for a spline, as at the ends of a straight side.
 * Whether the curve crosses itself is not checked. */
pal_status spline_pieces(pool *memory, int count, const cx *points, double sharpest,
                         int *piece_count, curve_piece **pieces, pal_error *error);

#endif
