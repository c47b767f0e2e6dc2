#include "experiments/common/star_figure.h"

#include "solver/field/locate.h"

enum { PIXELS = 640, PROFILE_POINTS = 1201, SIDE_POINTS = 9 };

/* u in the physical domain, v in the layer, and NaN elsewhere. */
static cx *sample(experiment *run, const curve *obstacle, const field *solution, int count,
                  const cx *points) {
  const curve *rim = solution->system->inside->mesh->rim;
  cx *values = TAKE(&run->memory, cx, count), *meshed = TAKE(&run->memory, cx, count);
  for (int i = 0; i < count; i++)
    meshed[i] = curve_encloses(rim, points[i], 1) && !curve_encloses(obstacle, points[i], 1)
                    ? points[i]
                    : NAN;
  RUN(run, field_at_points(all_waves(solution), count, meshed, values, &run->error));
  RUN(run, field_in_layer(solution, 0, count, points, values, &run->error));
  return values;
}

static void write_mesh(const mesh *grid, const curve *obstacle, double rho) {
  double along[SIDE_POINTS], ends[] = {0, 1};
  cx x[2 * SIDE_POINTS], unused[2 * SIDE_POINTS];
  for (int i = 0; i < SIDE_POINTS; i++)
    along[i] = i / (SIDE_POINTS - 1.0);
  FILE *file = output_file("mesh.csv");
  fputs(
      "# x,y blocks: the layer's outer boundary; its inner boundary; the obstacle; element edges\n",
      file);
  for (int i = 0; i < 3; i++) {
    print_curve(file, i < 2 ? grid->rim : obstacle, i ? 1 : rho);
    fputc('\n', file);
  }
  for (int e = 0; e < grid->element_count; e++) { /* up side 2 and along side 1 */
    const cx corner = mesh_map(grid, e, 2, ends, SIDE_POINTS, along, x, unused, unused);
    for (int i = SIDE_POINTS - 1; i < 2 * SIDE_POINTS; i++)
      fprintf(file, "%.6g,%.6g\n", creal(corner + x[i < SIDE_POINTS ? 0 : i]),
              cimag(corner + x[i < SIDE_POINTS ? 0 : i]));
    fputc('\n', file);
  }
  for (int i = 0; i < grid->rim_count; i++) {
    cx foot = arc_at(&grid->rims[i].arc, 0, NULL);
    fprintf(file, "%.6g,%.6g\n%.6g,%.6g\n\n", creal(foot), cimag(foot), rho * creal(foot),
            rho * cimag(foot));
  }
  output_close(file);
}

static double ray_length(const curve *c, double angle) {
  return cabs(curve_at(c, curve_ray(c, angle), NULL));
}

/* Along an axis, from the obstacle to the layer's end, on both sides. */
static void write_profile(experiment *run, const curve *obstacle, const field *solution, double rho,
                          char axis) {
  const mesh *grid = solution->system->inside->mesh;
  FILE *file = output_file(format_text(&run->memory, "profile_%c.csv", axis));
  fputs("position,re,im,in_layer\n", file);
  for (int side = -1; side <= 1; side += 2) {
    double angle = carg(axis == 'x' ? CMPLX(side, 0) : CMPLX(0, side)),
           from = ray_length(obstacle, angle);
    double R1 = ray_length(grid->rim, angle);
    cx points[PROFILE_POINTS];
    for (int i = 0; i < PROFILE_POINTS; i++)
      points[i] = (from + (rho * R1 - from) * (i + 0.5) / PROFILE_POINTS) * cis(angle);
    const cx *values = sample(run, obstacle, solution, PROFILE_POINTS, points);
    for (int i = 0; i < PROFILE_POINTS; i++)
      fprintf(file, "%.6g,%.6g,%.6g,%d\n", side * cabs(points[i]), creal(values[i]),
              cimag(values[i]), cabs(points[i]) > R1);
    fputc('\n', file);
    fprintf(run->script, "%c_%s = %.6g; %c_obstacle_%s = %.6g\n", axis, side < 0 ? "low" : "high",
            side * R1, axis, side < 0 ? "low" : "high", side * from);
  }
  output_close(file);
}

void write_star_panels(experiment *run, const star_figure *figure, const field *solution) {
  const mesh *grid = solution->system->inside->mesh;
  const curve *obstacle = star_curve(&run->memory, &figure->obstacle);
  double half[2] = {0, 0}, top = 0;
  for (int i = 0; i < grid->rim->sample_count; i++) {
    half[0] = fmax(half[0], 1.02 * figure->rho * fabs(creal(grid->rim->samples[i].point)));
    half[1] = fmax(half[1], 1.02 * figure->rho * fabs(cimag(grid->rim->samples[i].point)));
  }
  double step = 2 * fmax(half[0], half[1]) / PIXELS;
  int columns = (int)ceil(2 * half[0] / step), rows = (int)ceil(2 * half[1] / step);
  cx *points = TAKE(&run->memory, cx, rows * columns);
  for (int row = 0; row < rows; row++)
    for (int i = 0; i < columns; i++)
      points[row * columns + i] = step * CMPLX(i - (columns - 1) / 2.0, row - (rows - 1) / 2.0);
  cx *values = sample(run, obstacle, solution, rows * columns, points);
  picture_matrix("field.csv", rows, columns, *points, step * (1 + I), values);
  for (int i = 0; i < rows * columns; i++) {
    top = fmax(top, fabs(creal(values[i])));
    if (figure->n && !isnan(creal(values[i])))
      values[i] = curve_encloses(grid->rim, points[i], 1) ? figure->n(points[i]) : 1;
  }
  if (figure->n)
    picture_matrix("index.csv", rows, columns, *points, step * (1 + I), values);
  write_mesh(grid, obstacle, figure->rho);
  write_profile(run, obstacle, solution, figure->rho, 'x');
  write_profile(run, obstacle, solution, figure->rho, 'y');
  fprintf(
      run->script,
      "step = %.8g; columns = %d; rows = %d; top = %.4g\nrho = %.8g; elements = %d; medium = %d\n",
      step, columns, rows, top, figure->rho, grid->element_count + grid->rim_count,
      figure->n != NULL);
}
