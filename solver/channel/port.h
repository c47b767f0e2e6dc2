/* A part of the rim that has a DtN condition, as one dense block. Its coordinate is y on the
 * end of a channel, and the angle on a round rim. */
#ifndef PAL_PORT_H
#define PAL_PORT_H

#include "core/elements/interior.h"

typedef enum { LEFT_END, RIGHT_END, WHOLE_RIM } port_place;

typedef struct {
  int count;
  double steepest; /* the largest of their wavenumbers */
  cx (*at)(const void *context, int order, double coordinate);
  const void *context;
} shape_list;

typedef struct {
  block block;
  int orders;
  cx *projection; /* [row of the block][order]: the integral of its function times the shape */
} port;

/* All but the block's matrix. Each returns false if memory runs out. */
bool port_project(pool *memory, const interior *inside, port_place place, const shape_list *shapes,
                  port *self);

/* The matrix is the sum over the orders of tests[row][order] projection[column][order]. */
bool port_close(pool *memory, const cx *tests, port *self);

/* Appends a row for each function of one side of the rim. */
void port_map_side(const interior *inside, const rim_side *side, block *dtn);

#endif
