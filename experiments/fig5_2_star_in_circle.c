/* Figure 5.2: the hexagonal star inside a circular layer. */
#include "experiments/common/star_figure.h"

int main(int argc, char **argv) {
  const star_figure figure = {.name = "fig5_2_star_in_circle",
                              .obstacle = {.radius = hexagonal_star},
                              .layer = {.half_axes = {1.3, 1.3}},
                              .rho = 1.55 / 1.3,
                              .angle = "0",
                              .sectors = 50};
  return star_figure_main(&figure, argc, argv);
}
