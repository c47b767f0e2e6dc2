/* Figure 3.1: a rectangular and an elliptical layer, and the compression of a ray into the layer.
 */
#include "core/layers/layer.h"
#include "experiments/common/experiment.h"
#include "experiments/verify/shapes.h"

/* For the picture only. */
enum { POINTS = 200 };
static const double RAY_ANGLE = 0.35;

int main(int argc, char **argv) {
  experiment run = experiment_start("fig3_1_layers", NULL, argc, argv);
  pool *memory = &run.memory;
  const layer pal = {.kind = &layer_pal, .thickness = 0.35, .sigma0 = 1, .sigma1 = 1};
  const pal_shape shapes[] = {rectangle_shape(memory, 1.4, 0.9), {.half_axes = {1.5, 1}}};

  for (int i = 0; i < COUNT(shapes); i++) {
    const curve *rim = star_curve(memory, shapes + i);
    FILE *file = output_file(i ? "ellipse.csv" : "rectangle.csv");
    fputs(
        "# x,y blocks: outer boundary; inner boundary; obstacle; patch edges; a ray; its points\n",
        file);
    print_curve(file, rim, 1 + pal.thickness);
    fputc('\n', file);
    print_curve(file, rim, 1);
    fputc('\n', file);
    print_curve(file, star_curve(memory, &(pal_shape){.radius = peanut}), 1);
    fputc('\n', file);
    for (int piece = 0; piece < imax(1, rim->count); piece++) {
      cx corner = rim->count ? curve_at(rim, rim->pieces[piece].start, NULL) : NAN;
      fprintf(file, "%g,%g\n%g,%g\n\n", creal(corner), cimag(corner),
              (1 + pal.thickness) * creal(corner), (1 + pal.thickness) * cimag(corner));
    }
    cx start = curve_at(rim, curve_ray(rim, RAY_ANGLE), NULL), end = (1 + pal.thickness) * start;
    fprintf(file, "\n0,0\n%g,%g\n\n\n%g,%g,R_1(θ)\n%g,%g,R_2(θ)\n", creal(end), cimag(end),
            creal(start), cimag(start), creal(end), cimag(end));
    output_close(file);
  }

  FILE *file = output_file("compression.csv");
  fputs("r,stretched\n", file);
  for (int i = 0; i < POINTS; i++)
    fprintf(file, "%g,%g\n", 1 + pal.thickness * i / POINTS,
            1 + creal(layer_pal.at(&pal, (double)i / POINTS).z));
  output_close(file);
  fprintf(run.script, "rho = %g\n", 1 + pal.thickness);
  return experiment_finish(&run, run.name);
}
