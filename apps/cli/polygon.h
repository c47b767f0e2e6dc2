/* A polygon to be filled. gnuplot would fill it wrongly where it leaves the picture. */
#ifndef CLI_POLYGON_H
#define CLI_POLYGON_H

#include "solver/geometry/boxes.h"

typedef struct {
  pool *memory;
  int count, capacity;
  cx *points;
} polygon;

void polygon_add(polygon *self, cx x);

/* It may cross itself. At least one point is left. */
void polygon_clip(polygon *self, box window);

#endif
