/* Figures 5.2 to 5.6: a soft obstacle in a plane wave, inside a star-shaped PAL. */
#ifndef STAR_FIGURE_H
#define STAR_FIGURE_H

#include "core/elements/scatter.h"
#include "experiments/common/experiment.h"
#include "experiments/verify/shapes.h"

typedef struct {
  const char *name;
  pal_shape obstacle, layer;
  double rho;        /* R2 / R1 */
  const char *angle; /* as it would be typed */
  int sectors;       /* each of four elements, and one in the layer */
  double (*n)(cx x); /* inside the layer; NULL for 1 */
  pal_point n_box;   /* half-sides of a rectangle in the layer, beyond which that medium is 1 */
} star_figure;

/* The whole program. */
int star_figure_main(const star_figure *figure, int argc, char **argv);

/* The data of all panels but the errors (star_panels.c). */
void write_star_panels(experiment *run, const star_figure *figure, const field *solution);

/* The rectangular layer of Figures 5.5 and 5.6. */
#define PAPER_RECTANGLE                                                                            \
  {                                                                                                \
    .vertices = (pal_point[]){{1.5, 0.75}, {-1.5, 0.75}, {-1.5, -0.75}, {1.5, -0.75}},             \
    .vertex_count = 4                                                                              \
  }

#endif
