/* Figure 5.4: the peanut inside an elliptical layer. */
#include "experiments/common/star_figure.h"

int main(int argc, char **argv) {
  const star_figure figure = {.name = "fig5_4_peanut_in_ellipse",
                              .obstacle = {.radius = peanut},
                              .layer = {.half_axes = {1.5 * cosh(0.7), 1.5 * sinh(0.7)}},
                              .rho = 17.0 / 15,
                              .angle = "pi/3",
                              .sectors = 40};
  return star_figure_main(&figure, argc, argv);
}
