#include "experiments/verify/shapes.h"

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
  must(curve_create(memory, shape, "", result, &error), &error);
  curve_set_star(result);
  return result;
}

ref_curve reference_curve(pool *memory, const pal_shape *shape) {
  cx *vertices = TAKE(memory, cx, (long)shape->vertex_count);
  for (size_t i = 0; i < shape->vertex_count; i++)
    vertices[i] = from_point(shape->vertices[i]);
  return (ref_curve){.at = shape->vertices ? NULL : shape_at,
                     .context = shape,
                     .vertex_count = (int)shape->vertex_count,
                     .vertices = vertices};
}

/* The reference's nodes, chosen for shapes of the paper's size. They are not taken on trust: about
 * CHECKED points are computed again with FINER times as many. */
enum { LEAST_NODES = 400, NODES_PER_K = 6, CHECKED = 50 };
static const double FINER = 1.3;

static ref_nystrom *reference_solution(const ref_problem *problem, const ref_curve *boundary,
                                       double nodes) {
  ref_nystrom *solution = got(ref_nystrom_solve(problem, boundary, (int)nodes));
  return got(ref_nystrom_approach(solution, boundary) ? solution : NULL);
}

reference_pair reference_pair_create(pool *memory, const ref_problem *problem,
                                     const pal_shape *obstacle) {
  const double nodes = LEAST_NODES + NODES_PER_K * problem->k;
  ref_curve *boundary = TAKE(memory, ref_curve, 1);
  *boundary = reference_curve(memory, obstacle);
  return (reference_pair){reference_solution(problem, boundary, nodes),
                          reference_solution(problem, boundary, FINER * nodes)};
}

void reference_pair_free(reference_pair *self) {
  ref_nystrom_free(self->coarser);
  ref_nystrom_free(self->finer);
}

cx *reference_pair_field(pool *memory, const reference_pair *self, int count, const cx *points,
                         double accuracy) {
  cx *values = TAKE(memory, cx, count);
  double gap = 0;
#pragma omp parallel for schedule(dynamic, 8) reduction(max : gap)
  for (int i = 0; i < count; i++) {
    const cx coarser = ref_nystrom_field(self->coarser, points[i]);
    values[i] = i % (1 + count / CHECKED) ? coarser : ref_nystrom_field(self->finer, points[i]);
    gap = fmax(gap, is_finite(values[i] - coarser) ? cabs(values[i] - coarser) : INFINITY);
  }
  if (gap > accuracy)
    die(1, "the boundary-integral reference has not converged: two resolutions differ by %.1e",
        gap);
  return values;
}

cx *reference_field(pool *memory, const ref_problem *problem, const pal_shape *obstacle, int count,
                    const cx *points, double accuracy) {
  reference_pair pair = reference_pair_create(memory, problem, obstacle);
  cx *values = reference_pair_field(memory, &pair, count, points, accuracy);
  reference_pair_free(&pair);
  return values;
}

void print_curve(FILE *file, const curve *c, double scale) {
  for (int i = 0; i < c->sample_count; i++)
    fprintf(file, "%.6g,%.6g\n", scale * creal(c->samples[i].point),
            scale * cimag(c->samples[i].point));
  fputc('\n', file);
}
