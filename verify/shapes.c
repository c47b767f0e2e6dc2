#include "verify/shapes.h"

double hexagonal_star(double theta, void *scale) {
  return (scale ? *(double *)scale : 1) * (0.5 + 0.15 * sin(6 * (theta + M_PI / 4)));
}

double peanut(double theta, void *scale) {
  return (scale ? *(double *)scale : 1) * (0.5 + 0.25 * sin(2 * (theta + M_PI / 4)));
}

pal_point kite(double t, void *unused) {
  (void)unused;
  return (pal_point){cos(t) + 0.65 * cos(2 * t) - 0.65, 1.5 * sin(t)};
}

const curve *star_curve(pool *memory, const pal_shape *shape) {
  pal_error error;
  curve *result = TAKE(memory, curve, 1);
  must(curve_create(memory, shape, 0, "", result, &error), &error);
  curve_set_star(result, 0);
  return result;
}

ref_curve reference_curve(pool *memory, const pal_shape *shape) {
  cx *vertices = TAKE(memory, cx, (long)shape->vertex_count);
  for (size_t i = 0; i < shape->vertex_count; i++)
    vertices[i] = from_point(shape->vertices[i]);
  return (ref_curve){shape->vertices ? NULL : shape_at, shape, (int)shape->vertex_count, vertices};
}

cx *reference_field(pool *memory, const ref_problem *problem, const pal_shape *obstacle, int count,
                    const cx *points, double accuracy) {
  enum { CHECKED = 50 };
  ref_curve boundary = reference_curve(memory, obstacle);
  cx *values = TAKE(memory, cx, count);
  double gap = 0;
  for (int pass = 0; pass < 2; pass++) {
    ref_nystrom *solution = got(
        ref_nystrom_solve(problem, &boundary, (int)((pass ? 1.3 : 1) * (400 + 6 * problem->k))));
    got(ref_nystrom_approach(solution, &boundary) ? solution : NULL);
    int stride = pass ? 1 + count / CHECKED : 1;
#pragma omp parallel for schedule(dynamic, 8) reduction(max : gap)
    for (int i = 0; i < count; i += stride) {
      cx value = ref_nystrom_field(solution, points[i]);
      gap = fmax(gap, !is_finite(value) ? INFINITY : pass ? cabs(value - values[i]) : 0);
      values[i] = value;
    }
    ref_nystrom_free(solution);
  }
  if (gap > accuracy)
    die(1, "the boundary-integral reference has not converged: two resolutions differ by %.1e",
        gap);
  return values;
}

void print_curve(FILE *file, const curve *c, double scale) {
  for (int i = 0; i < c->sample_count; i++)
    fprintf(file, "%.6g,%.6g\n", scale * creal(c->samples[i].point),
            scale * cimag(c->samples[i].point));
  fputc('\n', file);
}
