/* Figure 5.5: the peanut inside a rectangular layer. */
#include "experiments/common/star_figure.h"

int main(int argc, char **argv) {
  const star_figure figure = {.name = "fig5_5_peanut_in_rectangle",
                              .obstacle = {.radius = peanut},
                              .layer = PAPER_RECTANGLE,
                              .rho = 17.0 / 15,
                              .angle = "pi/3",
                              .sectors = 40};
  return star_figure_main(&figure, argc, argv);
}
