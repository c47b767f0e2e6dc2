/* Making and reading a pal_shape. */
#ifndef SUPPORT_SHAPE_H
#define SUPPORT_SHAPE_H

#include "apps/support/program.h"

pal_shape rectangle_shape(pool *memory, double a, double b);

/* The point at t of a pal_shape that is not a polygon, about the origin. */
cx shape_at(double t, const void *shape);

#endif
