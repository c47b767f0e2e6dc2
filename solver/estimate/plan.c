/* From a tolerance to a first mesh and degree. They are guesses: the error estimate has the last
 * word (refine.c). */
#include "solver/choice/layer_rule.h"
#include "solver/scene/scene.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static double available_memory(void) {
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  struct rlimit limit;
  if (!getrlimit(RLIMIT_AS, &limit) && limit.rlim_cur != RLIM_INFINITY)
    bytes = clamp((double)limit.rlim_cur - reserved_address_space(omp_get_max_threads()), 0, bytes);
  const char *groups[] = {"/sys/fs/cgroup/memory.max",
                          "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
  for (int i = 0; i < COUNT(groups); i++) {
    char line[32];
    FILE *file = fopen(groups[i], "r");
    if (file && fgets(line, sizeof line, file) && strtod(line, NULL) > 0)
      bytes = fmin(bytes, strtod(line, NULL));
    if (file)
      fclose(file);
  }
  return 0.8 * bytes;
}

pal_status check_memory(const scene *setting, double elements, int degree, int waves,
                        pal_error *error) {
  const pal_problem *problem = setting->problem;
  bool loaded =
      setting->medium.count || (setting->has_obstacle && problem->boundary == PAL_PENETRABLE);
  double p = degree, kept = 4.5 * p, hidden = (p - 1) * (p - 1);
  double condensed_bytes = 8 * hidden * (kept + (loaded ? 0.5 * hidden : 0)) + 8 * kept * kept;
  double skeleton_bytes = 8 * kept * kept * (1 + 0.25 * log2(elements + 1)) + 16 * 3 * p * waves;
  double need = 1.8 * elements * (condensed_bytes + skeleton_bytes) + 300 * p * p * waves;
  double limit = problem->memory_limit > 0 ? problem->memory_limit : available_memory();
  if (need <= limit && elements * p < 2e8) /* dofs are counted in an int */
    return PAL_OK;
  return REFUSE(error, "wave.k",
                "the problem is too large for memory: it needs about %.3g GB (%.2g "
                "elements of degree %d), and %.3g GB can be used",
                need / 1e9, elements, degree, limit / 1e9);
}

/* k times the longest element on which this degree resolves a wave to the tolerance: where the
 * first Chebyshev coefficient left out, 2 J_{degree+1}(kh/2), reaches it. */
static double phase_per_element(int degree, double tolerance) {
  double low = 0, high = degree;
  for (int step = 0; step < 20; step++)
    *(2 * jn(degree + 1, (low + high) / 2) < tolerance ? &low : &high) = (low + high) / 2;
  return 2 * low;
}

static int choose_degree(const scene *setting) {
  const pal_problem *problem = setting->problem;
  const curve *obstacle = &setting->obstacle;
  double digits = -log10(problem->tolerance), strongest = 0, exponent;
  double kR = problem->k * setting->radius;
  /* An outline of many short edges has many elements, and little for each to resolve. */
  for (int i = 0; setting->has_obstacle && i < obstacle->count; i++) {
    double edge = (obstacle->pieces[i].end - obstacle->pieces[i].start) * fmax(1, kR);
    strongest = fmax(strongest, corner_strength(obstacle, i, problem->boundary, &exponent) * edge);
  }
  if (strongest > 0 && obstacle->count > 24)
    digits = clamp(digits + log10(strongest), 0.6 * digits, digits);
  return (int)round(3 + 1.3 * digits + clamp(log2(kR / 10), 0, 4));
}

/* What a point source asks of the mesh; size 0 if nothing. */
static feature source_feature(const scene *setting, const wave *source, bool in_medium) {
  const pal_problem *problem = setting->problem;
  if (source->kind != PAL_POINT_SOURCE)
    return (feature){0};
  if (!in_medium && setting->has_obstacle) {
    cx nearest = curve_nearest(&setting->obstacle, source->source);
    return (feature){nearest, 0, cabs(nearest - source->source)};
  }
  /* Where n is not 1 the load has a logarithm at the source, and the field r^2 log r. */
  const medium *m = &setting->medium;
  double contrast = 0, scale = fmin(1 / problem->k, setting->radius / 4);
  for (int i = 0; in_medium && m->peak[0] > 0 && i < 24; i++) {
    cx values[2];
    if (!medium_at(m, setting->origin + source->source + scale * i / 24 * cis(2.4 * i), values,
                   NULL))
      contrast = fmax(contrast, cabs(values[0]) / m->peak[0]);
  }
  return (feature){source->source, 0,
                   contrast > 0 ? scale * sqrt(problem->tolerance / contrast) : 0};
}

/* A point source has an image inside the obstacle. */
static double smoothness(const scene *setting, const wave *waves, int count) {
  if (!setting->has_obstacle || setting->has_rim || setting->medium.count ||
      setting->problem->boundary == PAL_PENETRABLE)
    return 0;
  double share = layer_singular_radius(&setting->obstacle) / setting->radius;
  for (int i = 0; i < count; i++)
    if (waves[i].kind == PAL_POINT_SOURCE)
      share = fmax(share, setting->radius / cabs(waves[i].source));
  return fmax(0, 1 - share);
}

bool plan_suits(const plan *self, const scene *setting, const wave *waves, int count) {
  for (int i = 0; i < 2 * count; i++) {
    feature wish = source_feature(setting, waves + i / 2, i % 2);
    if (wish.size > 0 && sizing_at(&self->sizes, wish.at, false) > 1.5 * wish.size)
      return false;
  }
  return true;
}

/* Where a user's layer passes close to the obstacle, the elements along it must be short. */
static void add_rim_features(const scene *setting, sizing *sizes) {
  const curve *rim = &setting->rim;
  for (int i = 0; setting->has_obstacle && i < rim->sample_count; i += 2) {
    cx x = rim->samples[i].point;
    sizing_add(sizes, (feature){x, 0,
                                fmax(2 * cabs(curve_nearest(&setting->obstacle, x) - x),
                                     0.02 * rim->far_radius)});
  }
}

/* A lower bound, cheap enough to refuse a huge problem before it is meshed. */
static double least_elements(const scene *setting, const plan *self, const curve *rim) {
  const curve *obstacle = &setting->obstacle;
  double area[] = {0, 0}, count = 0;
  for (int which = 0; which < 1 + setting->has_obstacle; which++) {
    const curve *c = which ? obstacle : rim;
    for (int i = 0; i + 1 < c->sample_count; i++)
      area[which] += cross(c->samples[i].point, c->samples[i + 1].point) / 2;
  }
  for (int i = 0; setting->has_obstacle && i < obstacle->count; i++) {
    double edge = cabs(obstacle->pieces[i].series[1]);
    if (obstacle->pieces[i].corner)
      count += 10 + 3 * corner_rings(&self->sizes, obstacle, i, fmin(edge, self->sizes.outside));
  }
  double per_square = count > 0 ? 3 : 1, index = 1 + setting->medium.peak[0] / 20;
  return count + per_square * (index * (area[0] - area[1]) / pow(self->sizes.outside, 2) +
                               self->where.filled * area[1] / pow(self->sizes.in_body, 2));
}

pal_status plan_create(const scene *setting, const wave *waves, int count, int depth, plan *self,
                       pal_error *error) {
  pal_status status = PAL_OK;
  const pal_problem *problem = setting->problem;
  double k = problem->k, R = setting->radius, tolerance = problem->tolerance;
  bool penetrable = setting->has_obstacle && problem->boundary == PAL_PENETRABLE;
  *self = (plan){.degree = choose_degree(setting), .smooth = smoothness(setting, waves, count)};
  double size = phase_per_element(self->degree, 0.3 * tolerance) / k;
  double index = penetrable ? fmax(1, cabs(from_public(problem->obstacle_n))) : 1;
  self->sizes = (sizing){&self->memory,
                         size,
                         size / sqrt(index),
                         .boundary = problem->boundary,
                         .wavenumber = fmax(k, 1 / R),
                         .corner_tolerance = tolerance * pow(10, -depth)};
  /* A round layer with a gap. At low frequency no layer does well, so the mesh grows to kR = 2. */
  if (!setting->has_rim)
    TRY(curve_circle(&self->memory, fmax(R + clamp(0.45 * size, 0.03 * R, 0.4 * R), 2 / k),
                     &self->circle, error));
  const curve *rim = setting->has_rim ? &setting->rim : &self->circle;
  region *where = &self->where;
  *where = (region){.has_obstacle = setting->has_obstacle,
                    .filled = penetrable || !setting->has_obstacle};
  if (setting->has_obstacle)
    where->curves[where->count++] = &setting->obstacle;
  if (setting->medium.edge_is_meshed)
    where->curves[where->count++] = &setting->edge;
  where->curves[where->count++] = rim;
  TRY(check_memory(setting, least_elements(setting, self, rim), self->degree + 2, count, error));

  sizing_add(&self->sizes, (feature){0, R, 1.2 * R});
  for (int i = 0; i < 2 * count; i++) {
    feature wish = source_feature(setting, waves + i / 2, i % 2);
    if (wish.size > 0)
      sizing_add(&self->sizes, wish);
  }
  for (int i = 0; i < where->count; i++)
    if (where->curves[i] != &self->circle)
      sizing_add_curve(&self->sizes, where->curves[i], self->degree, tolerance);
  if (setting->has_rim)
    add_rim_features(setting, &self->sizes);
  if (setting->medium.count)
    TRY(medium_add_features(&setting->medium, R, self->degree, tolerance, &self->sizes,
                            &self->roughness, error));
  CHECK_POOL(&self->memory, error);
  TRY(mesh_rays(&self->memory, where, &self->sizes, &self->mesh, error));
  if (!self->mesh.element_count)
    TRY(mesh_triangles(&self->memory, where, &self->sizes, &self->mesh, error));
  TRY(check_memory(setting, plan_size(self), self->degree + 2, count, error));
done:
  return status;
}
