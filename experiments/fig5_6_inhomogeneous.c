/* Figure 5.6: Figure 5.5 with a Gaussian bump in the index. */
#include "experiments/common/star_figure.h"

/* The paper gives no values for its height, width or place: these are our choice. */
static double bump(cx x) {
  const double c0 = 3, c1 = 0.07;
  return 1 + c0 * exp(-norm2(x - 0.35 * I) / (2 * c1 * c1));
}

int main(int argc, char **argv) {
  const star_figure figure = {.name = "fig5_6_inhomogeneous",
                              .obstacle = {peanut},
                              .layer = PAPER_RECTANGLE,
                              .rho = 17.0 / 15,
                              .angle = "pi/3",
                              .sectors = 40,
                              .n = bump};
  return star_figure_main(&figure, argc, argv);
}
