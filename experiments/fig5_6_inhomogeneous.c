/* Figure 5.6: Figure 5.5 with a Gaussian bump in the index. */
#include "experiments/common/star_figure.h"

/* The paper gives no values for its height, width or place: these are our choice. */
static double bump(cx x) {
  const double c0 = 3, c1 = 0.07;
  return 1 + c0 * exp(-norm2(x - 0.35 * I) / (2 * c1 * c1));
}

/* The layer cuts the bump off at y = 0.75, where n - 1 is up to 2.4e-7. Beyond |x| = 0.85, just
 * clear of the peanut, it is under 1e-31. */
int main(int argc, char **argv) {
  const star_figure figure = {.name = "fig5_6_inhomogeneous",
                              .obstacle = {peanut},
                              .layer = PAPER_RECTANGLE,
                              .rho = 17.0 / 15,
                              .angle = "pi/3",
                              .sectors = 40,
                              .n = bump,
                              .n_box = {0.85, 0.75}};
  return star_figure_main(&figure, argc, argv);
}
