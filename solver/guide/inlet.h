/* A waveguide's inlet, 0 < y < pi, cut into panels on which it is smooth. Integrals over them are
 * exact to round-off, whatever its steps, kinks and narrow features. */
#ifndef PAL_INLET_H
#define PAL_INLET_H

#include "solver/input/input.h"

enum { PANEL_POINTS = 24 };

typedef struct {
  double from, to;
  cx values[PANEL_POINTS]; /* at its Gauss points */
} panel;

typedef struct {
  const input_function *source;
  double node[PANEL_POINTS], weight[PANEL_POINTS], barycentric[PANEL_POINTS];
  int count, capacity;
  panel *panels;
  double peak;
  double misfit, worst_at; /* the most by which a panel's polynomial misses it, and where */
  double feature_size;     /* see pal_report */
} inlet;

/* Each polynomial is good to `accuracy` times the peak, but within round-off of a jump. */
pal_status inlet_create(pool *memory, const input_function *source, double smallest_feature,
                        double accuracy, inlet *self, pal_error *error);

/* The caller's own value. */
pal_status inlet_at(const input_function *source, double y, cx *value, pal_error *error);

/* The variation that a sine series of so many modes cannot follow: the steps, those at the walls
 * too, and all in panels that are narrow beside the modes. */
double inlet_roughness(const inlet *self, int modes);

/* The sine coefficients 1, ..., modes, which is a power of two (inlet_sums.c). */
pal_status inlet_coefficients(const inlet *self, int modes, cx *series, pal_error *error);

/* The sum over all modes l of coefficient times exp(-l x) (1 + k^2 x / 2l) sin(l y), for x > 0. */
cx inlet_near_field(const inlet *self, double k, cx at);

/* The panel's polynomial, at a fraction of the way across it. */
cx panel_at(const inlet *owner, const panel *self, double fraction);

#endif
