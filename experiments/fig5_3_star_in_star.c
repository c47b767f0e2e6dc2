/* Figure 5.3: the hexagonal star inside a layer of its own shape. */
#include "experiments/common/star_figure.h"

int main(int argc, char **argv) {
  double scale = 2.6;
  const star_figure figure = {.name = "fig5_3_star_in_star",
                              .obstacle = {.radius = hexagonal_star},
                              .layer = {.radius = hexagonal_star, .context = &scale},
                              .rho = 3 / scale,
                              .angle = "pi/4",
                              .sectors = 50};
  return star_figure_main(&figure, argc, argv);
}
