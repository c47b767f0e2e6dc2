/* Pictures and the VTK file of a solution's first wave. */
#include "cli/commands.h"
#include "core/geometry/curve.h"
#include "support/output.h"
#include "support/shape.h"

#include <endian.h>
#include <stdint.h>

typedef struct {
  int columns, rows;
  pal_point corner, step;
  pal_complex *scattered, *total;
} raster;

/* Beyond a layer that is not round the field is costly, so the picture keeps to that layer. */
static pal_point half_window(const pal_shape *layer, double radius) {
  if (!shape_given(layer) || (layer->half_axes.x > 0 && layer->half_axes.x == layer->half_axes.y))
    return (pal_point){1.7 * radius, 1.7 * radius};
  pal_point half = {0, 0};
  for (size_t i = 0; i < 360; i++) {
    const cx x = layer->vertices ? from_point(layer->vertices[i % layer->vertex_count])
                                 : shape_at(TWO_PI * (double)i / 360, layer);
    half = (pal_point){fmax(half.x, fabs(creal(x))), fmax(half.y, fabs(cimag(x)))};
  }
  return half;
}

static raster sample_field(pool *memory, const solution *self) {
  const pal_report *report = pal_get_report(self->solver);
  const pal_problem *problem = &self->file->problem;
  const pal_point half = half_window(&problem->layer_shape, report->radius);
  pal_point size = {2 * half.x, 2 * half.y};
  raster grid = {.corner = {report->center.x - half.x, report->center.y - half.y}};
  if (is_waveguide(self->file))
    size = (pal_point){problem->waveguide_length, M_PI}, grid.corner = (pal_point){0, 0};
  /* Twelve points to a wavelength, within reason. */
  int least = is_waveguide(self->file) ? 240 : 400;
  grid.columns = (int)clamp(12 * problem->k * size.x / TWO_PI, least, 1100);
  grid.rows = (int)clamp(12 * problem->k * size.y / TWO_PI, least, 1100);
  grid.step = (pal_point){size.x / grid.columns, size.y / grid.rows};
  grid.corner.x += grid.step.x / 2;
  grid.corner.y += grid.step.y / 2;
  int count = grid.columns * grid.rows;
  pal_point *points = TAKE(memory, pal_point, count);
  for (int row = 0; row < grid.rows; row++)
    for (int i = 0; i < grid.columns; i++)
      points[row * grid.columns + i] =
          (pal_point){grid.corner.x + grid.step.x * i, grid.corner.y + grid.step.y * row};
  pal_error error;
  grid.scattered = TAKE(memory, pal_complex, count);
  grid.total = TAKE(memory, pal_complex, count);
  must(pal_field(self->solver, 0, 1, points, (size_t)count, grid.scattered, grid.total, &error),
       &error);
  return grid;
}

/* The legacy format, in binary, which unlike its text form can hold NaN. */
static void write_vtk(const raster *grid) {
  static const char *const names[] = {"scattered_re", "scattered_im", "total_re", "total_im"};
  int count = grid->columns * grid->rows;
  FILE *file = output_file("field.vtk");
  fprintf(file,
          "# vtk DataFile Version 3.0\npalwave field, wave 0\nBINARY\nDATASET STRUCTURED_POINTS\n"
          "DIMENSIONS %d %d 1\nORIGIN %.17g %.17g 0\nSPACING %.17g %.17g 1\nPOINT_DATA %d\nFIELD "
          "wave %d\n",
          grid->columns, grid->rows, grid->corner.x, grid->corner.y, grid->step.x, grid->step.y,
          count, COUNT(names));
  for (int part = 0; part < COUNT(names); part++) {
    fprintf(file, "%s 1 %d double\n", names[part], count);
    for (int i = 0; i < count; i++) {
      pal_complex value = (part < 2 ? grid->scattered : grid->total)[i];
      uint64_t bits;
      memcpy(&bits, part % 2 ? &value.im : &value.re, sizeof bits);
      bits = htobe64(bits);
      fwrite(&bits, sizeof bits, 1, file);
    }
    fputc('\n', file);
  }
  output_close(file);
}

static bool write_obstacle(const problem_file *problem) {
  const pal_shape *shape = &problem->problem.obstacle;
  if (!shape_given(shape))
    return false;
  int count = shape->vertices ? (int)shape->vertex_count : 1440;
  cx center = shape->curve
                  ? 0
                  : from_point(problem->problem.center ? *problem->problem.center : (pal_point){0});
  FILE *file = output_file("field_obstacle.csv");
  fputs("x,y\n", file);
  for (int i = 0; i <= count; i++) {
    cx x = shape->vertices ? from_point(shape->vertices[i % count])
                           : center + shape_at(TWO_PI * i / count, shape);
    fprintf(file, "%.12g,%.12g\n", creal(x), cimag(x));
  }
  output_close(file);
  return true;
}

/* The end of the colour scale: a level that only a point source's spike passes. */
static double colour_limit(const pal_complex *values, int count, bool spiked) {
  double top = 0, squares = 0;
  for (int i = 0; i < count; i++)
    if (isfinite(values[i].re)) {
      top = fmax(top, fabs(values[i].re));
      squares += values[i].re * values[i].re;
    }
  return top == 0 ? 1 : spiked ? fmin(top, 5 * sqrt(squares / count)) : top;
}

static bool draw_field(const solution *self) {
  pool memory = {0};
  raster grid = sample_field(&memory, self);
  int count = grid.columns * grid.rows;
  pal_wave_kind kind = self->file->waves->kind;
  write_vtk(&grid);
  const cx corner = from_point(grid.corner), step = from_point(grid.step);
  picture_matrix("field_total.csv", grid.rows, grid.columns, corner, step, (cx *)grid.total);
  if (kind != PAL_NO_WAVE)
    picture_matrix("field_scattered.csv", grid.rows, grid.columns, corner, step,
                   (cx *)grid.scattered);
  bool obstacle = write_obstacle(self->file);
  FILE *script = picture_start("field");
  fprintf(script,
          "k = %.6g\nx0 = %.17g; dx = %.17g; columns = %d\ny0 = %.17g; dy = %.17g; rows = %d\n"
          "parts = '%s'; array limit[2] = [%.6g, %.6g]\nobstacle = '%s'; guide = %d\n",
          self->file->problem.k, grid.corner.x, grid.step.x, grid.columns, grid.corner.y,
          grid.step.y, grid.rows, kind == PAL_NO_WAVE ? "total" : "total scattered",
          colour_limit(grid.total, count, kind == PAL_POINT_SOURCE),
          colour_limit(grid.scattered, count, false),
          !obstacle                                        ? "none"
          : self->file->problem.boundary == PAL_PENETRABLE ? "clear"
                                                           : "solid",
          is_waveguide(self->file));
  pool_free(&memory);
  return picture_draw(script, "field", "field.gp", false);
}

static void draw_far_field(const solution *self) {
  pool memory = {0};
  int W = self->file->wave_count, shown = imin(W, 3);
  int count = (int)clamp(24 * self->file->problem.k * pal_get_report(self->solver)->radius, 720,
                         fmax(720, 1e7 / W));
  const pal_complex *values = far_field_round(&memory, self, count);
  FILE *file = output_file("far_field_pattern.csv");
  double top = 0;
  fputs("degrees", file);
  for (int w = 0; w < shown; w++)
    fprintf(file, ",wave %d", w);
  for (int i = 0; i <= count; i++) {
    fprintf(file, "\n%.8g", 360.0 * i / count);
    for (int w = 0; w < shown; w++) {
      double modulus = cabs(from_public(values[i % count * W + w]));
      top = fmax(top, modulus);
      fprintf(file, ",%.6g", modulus);
    }
  }
  fputc('\n', file);
  output_close(file);
  FILE *script = picture_start("far_field");
  fprintf(script, "k = %.6g; waves = %d; top = %.6g\n", self->file->problem.k, shown,
          top > 0 ? top : 1);
  picture_draw(script, "far_field", "far_field.gp", false);
  pool_free(&memory);
}

bool write_pictures(const solution *self) {
  if (!is_waveguide(self->file))
    draw_far_field(self);
  return draw_field(self);
}
