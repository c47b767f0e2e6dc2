/* Pictures and the VTK file of a solution's first wave. */
#include "cli/commands.h"
#include "cli/view.h"
#include "support/output.h"

#include <endian.h>
#include <gsl/gsl_sort_double.h>
#include <stdint.h>

/* The room round the scene, as a share of its longer side: enough to show a shadow. */
static const double MARGIN = 0.35;
/* A source's peak has no bound, so the colour scales ignore this share of the window round it. */
static const double SPIKE = 0.015;
/* The level's scale spans at most this many dB, and leaves out this share of the quietest pixels,
 * which lie in nulls. */
static const double LEVEL_RANGE = 60, QUIETEST = 0.01;
/* Pixels to the shortest wavelength, and their fewest and most along the longer side. No panel of
 * a picture has more. */
enum { PER_WAVELENGTH = 12, FEWEST_PIXELS = 400, MOST_PIXELS = 1100 };

typedef struct {
  box window;
  int columns, rows, count;
  cx first, step; /* the first pixel's centre */
  pal_complex *scattered, *total;
  bool *spike;
} raster;

static double largest_wavenumber(const solution *self) {
  const scene *world = &self->solver->setting;
  double index = sqrt(1 + world->medium.peak[PART_N]);
  for (int i = 0; i < world->bodies.count; i++)
    if (world->bodies.materials[i].boundary == PAL_PENETRABLE)
      index = fmax(index, creal(csqrt(world->bodies.materials[i].n)));
  return index * self->file->problem.k;
}

/* For a side that is `share` of the longer one. */
static int pixels_along(double wavelengths, double share) {
  return imax(2,
              (int)clamp(PER_WAVELENGTH * wavelengths, FEWEST_PIXELS * share, MOST_PIXELS * share));
}

static raster lay_raster(const solution *self) {
  raster grid = {.window = view_window(self->file, self->solver, MARGIN)};
  const cx size = grid.window.high - grid.window.low;
  const double wavelength = TWO_PI / largest_wavenumber(self);
  /* A waveguide is stretched to a square; other pixels are about square themselves. */
  const double longer = fmax(creal(size), cimag(size));
  const cx share = is_waveguide(self->file) ? 1 + I : size / longer;
  grid.columns = pixels_along(creal(size) / wavelength, creal(share));
  grid.rows = pixels_along(cimag(size) / wavelength, cimag(share));
  grid.count = grid.columns * grid.rows;
  grid.step = CMPLX(creal(size) / grid.columns, cimag(size) / grid.rows);
  grid.first = grid.window.low + grid.step / 2;
  return grid;
}

static pal_status sample_field(pool *memory, const solution *self, raster *grid, pal_error *error) {
  const pal_wave *shown = self->file->waves;
  const cx size = grid->window.high - grid->window.low;
  const double spike_radius = SPIKE * fmax(creal(size), cimag(size));
  pal_point *points = NEW(memory, pal_point, grid->count);
  grid->spike = NEW(memory, bool, grid->count);
  grid->scattered = NEW(memory, pal_complex, grid->count);
  grid->total = NEW(memory, pal_complex, grid->count);
  if (memory->failed)
    return NO_MEMORY(error);
  for (int row = 0, at = 0; row < grid->rows; row++)
    for (int i = 0; i < grid->columns; i++, at++) {
      const cx x = grid->first + CMPLX(creal(grid->step) * i, cimag(grid->step) * row);
      points[at] = (pal_point){creal(x), cimag(x)};
      grid->spike[at] =
          shown->kind == PAL_POINT_SOURCE && cabs(x - from_point(shown->source)) < spike_radius;
    }
  const pal_status status = pal_field(self->solver, 0, 1, points, (size_t)grid->count,
                                      grid->scattered, grid->total, error);
  return status == PAL_INACCURATE ? PAL_OK : status;
}

/* The legacy format, in binary, which unlike its text form can hold NaN. */
static void write_vtk(const raster *grid) {
  static const char *const names[] = {"scattered_re", "scattered_im", "total_re", "total_im"};
  const int count = grid->count;
  FILE *file = output_file("field.vtk");
  fprintf(file,
          "# vtk DataFile Version 3.0\npalwave field, wave 0\nBINARY\nDATASET STRUCTURED_POINTS\n"
          "DIMENSIONS %d %d 1\nORIGIN %.17g %.17g 0\nSPACING %.17g %.17g 1\nPOINT_DATA %d\nFIELD "
          "wave %d\n",
          grid->columns, grid->rows, creal(grid->first), cimag(grid->first), creal(grid->step),
          cimag(grid->step), count, COUNT(names));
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

static const char *wave_text(pool *memory, const problem_file *file, int index, box window) {
  const int digits = view_digits(window);
  const pal_wave *own = file->waves + index;
  if (own->kind == PAL_PLANE_WAVE)
    return format_text(memory, "plane wave at %.4g°", own->angle * 180 / M_PI);
  if (own->kind == PAL_MODE)
    return format_text(memory, "mode %.0f", own->angle);
  if (own->kind == PAL_POINT_SOURCE)
    return format_text(memory, "source at (%.*g, %.*g)", digits, own->source.x, digits,
                       own->source.y);
  return is_waveguide(file) ? "driven by the inlet" : "driven by f";
}

/* Both pictures of the field draw from the same files of bodies and marks. */
static FILE *start_picture(const char *name, const solution *self, const raster *grid) {
  pool memory = {0};
  FILE *script = view_start(name, self->file, grid->window);
  view_bodies(script, "field", &self->solver->setting, grid->window);
  view_marks(script, "field", self->file, 1, grid->window);
  fprintf(script, "columns = %d; rows = %d\ndrive = '%s%s'\n", grid->columns, grid->rows,
          self->file->wave_count > 1 ? "wave 0: " : "",
          wave_text(&memory, self->file, 0, grid->window));
  fputs(embedded_file("panels.gp"), script);
  pool_free(&memory);
  return script;
}

/* Writes the real part, and returns the end of its colour scale. */
static double write_real_part(const char *name, const raster *grid, const pal_complex *values) {
  picture_matrix(name, grid->rows, grid->columns, grid->first, grid->step, (const cx *)values);
  double top = 0;
  for (int i = 0; i < grid->count; i++)
    if (isfinite(values[i].re) && !grid->spike[i])
      top = fmax(top, fabs(values[i].re));
  return top > 0 ? top : 1;
}

static void draw_real_parts(const solution *self, const raster *grid) {
  const bool incident = self->file->waves->kind != PAL_NO_WAVE;
  const double total = write_real_part("field_total.csv", grid, grid->total);
  const double scattered =
      incident ? write_real_part("field_scattered.csv", grid, grid->scattered) : total;
  FILE *script = start_picture("field", self, grid);
  fprintf(script, "parts = '%s'; array limit[2] = [%.6e, %.6e]\n",
          incident ? "total scattered" : "total", total, scattered);
  picture_draw(script, "field", "field.gp", false);
}

/* The modulus that is 0 dB, and that in words. */
static double level_reference(pool *memory, const solution *self, const raster *grid,
                              const char **words) {
  if (self->file->waves->kind == PAL_PLANE_WAVE || self->file->waves->kind == PAL_MODE) {
    *words = self->file->problem.setting == PAL_GROUND ? "the wave without its image"
                                                       : "the incident wave";
    return 1;
  }
  if (self->file->waves->kind == PAL_POINT_SOURCE) {
    *words = "the source alone, one wavelength away";
    return hypot(j0(TWO_PI), y0(TWO_PI)) / 4;
  }
  double top = 0;
  for (int i = 0; i < grid->count; i++)
    top = fmax(top, cabs(from_public(grid->total[i])));
  top = top > 0 ? top : 1;
  *words = format_text(memory, "a modulus of %.3g, the largest here", top);
  return top;
}

static void draw_level(const solution *self, const raster *grid) {
  const double silence = 1e-15; /* keeps the level of 0 finite */
  pool memory = {0};
  const char *words;
  const double reference = level_reference(&memory, self, grid, &words);
  cx *levels = TAKE(&memory, cx, grid->count);
  double *sorted = TAKE(&memory, double, grid->count);
  size_t count = 0;
  for (int i = 0; i < grid->count; i++) {
    levels[i] = 20 * log10(cabs(from_public(grid->total[i])) / reference + silence);
    if (is_finite(levels[i]) && !grid->spike[i])
      sorted[count++] = creal(levels[i]);
  }
  gsl_sort(sorted, 1, count);
  const double loud = count ? sorted[count - 1] : 0;
  const double quiet = fmax(sorted[(size_t)(QUIETEST * (double)count)], loud - LEVEL_RANGE);
  picture_matrix("field_level.csv", grid->rows, grid->columns, grid->first, grid->step, levels);
  FILE *script = start_picture("level", self, grid);
  fprintf(script, "quiet = %.4f; loud = %.4f; reference = '%s'\n", quiet, loud, words);
  picture_draw(script, "level", "level.gp", false);
  pool_free(&memory);
}

static void draw_far_field(const solution *self, box window) {
  pool memory = {0};
  int W = self->file->wave_count, shown = imin(W, 3);
  int count = (int)clamp(24 * self->file->problem.k * pal_get_report(self->solver)->radius, 720,
                         fmax(720, 1e7 / W));
  count += count % 2;
  const pal_complex *values = far_field_round(&memory, self, count);
  const bool is_half = self->file->problem.setting == PAL_GROUND;
  FILE *file = output_file("far_field_pattern.csv");
  double top = 0;
  fputs("degrees", file);
  for (int w = 0; w < shown; w++)
    fprintf(file, ",wave %d", w);
  for (int i = 0; i <= (is_half ? count / 2 : count); i++) {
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
  fprintf(script, "k = %.6e; waves = %d; top = %.6e\narray wave_title[waves]\n",
          self->file->problem.k, shown, top);
  fprintf(script, "ground = %d\n", is_half);
  for (int w = 0; w < shown; w++)
    fprintf(script, "wave_title[%d] = '%s'\n", w + 1, wave_text(&memory, self->file, w, window));
  picture_draw(script, "far_field", "far_field.gp", false);
  pool_free(&memory);
}

void write_pictures(const solution *self) {
  pool memory = {0};
  pal_error error;
  raster grid = lay_raster(self);
  if (has_far_field(self->file))
    draw_far_field(self, grid.window);
  if (sample_field(&memory, self, &grid, &error)) {
    warn("the field was not drawn, and there is no field.vtk: %s", error.message);
  } else {
    write_vtk(&grid);
    draw_level(self, &grid);
    draw_real_parts(self, &grid);
  }
  pool_free(&memory);
}
