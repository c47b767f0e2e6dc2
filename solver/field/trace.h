/* A solution and its flux on the rim, as the sources of Green's formula. */
#ifndef PAL_TRACE_H
#define PAL_TRACE_H

#include "core/elements/scatter.h"
#include "solver/field/cylinder.h"

typedef struct {
  int count;
  double node[MAX_NODES], weight[MAX_NODES];
} gauss_rule;

typedef struct {
  const mesh *grid;
  double k;
  int waves, terms;
  cx *series; /* Legendre's, of u and of du/dnu times the speed: [side][u or flux][term][wave] */
  gauss_rule wide, narrow;
} rim_trace;

pal_status trace_create(pool *memory, field_view view, rim_trace *self, pal_error *error);

/* The stretch of a side's parameter from `start`, of this width. */
typedef struct {
  int side;
  double start, width;
  cx middle;
  double length;
  sources points; /* none until panel_fill */
} panel;

panel panel_create(const rim_trace *trace, int side, double start, double width);
panel panel_half(const rim_trace *trace, const panel *whole, int half);

/* Whether its rule holds at this distance from its middle. */
bool panel_is_clear(const panel *self, double distance);

/* Gives it its points, unless it has them. False if memory runs out. */
bool panel_fill(pool *memory, const rim_trace *trace, panel *self);

#endif
