/* The public interface. */
#include "solver/estimate/guide.h"
#include "solver/estimate/refine.h"

#include <stdio.h>

enum { MAX_WAVES = 10000 };

struct pal_solver {
  pool memory;
  pal_problem problem;
  layer wish;
  scene setting; /* an exterior problem... */
  refiner refiner;
  pool guide_memory; /* ...or a waveguide */
  guide guide;
  int wave_count; /* 0 until there is a solution */
  pal_report report;
  char layer_name[64];
};

const char *pal_version(void) {
  return PAL_VERSION;
}

static bool is_guide(const pal_solver *self) {
  return self->problem.waveguide_length != 0 || self->problem.inlet.at;
}

static pal_status read_wish(const pal_layer *given, layer *wish, pal_error *error) {
  *wish = (layer){.thickness = given->thickness,
                  .sigma0 = given->sigma0,
                  .sigma1 = given->sigma1,
                  .degree = given->degree,
                  .stretch = given->stretch};
  const double numbers[] = {given->thickness, given->sigma0, given->sigma1};
  static const char *const subjects[] = {"layer.thickness", "layer.sigma0", "layer.sigma1"};
  for (int i = 0; i < COUNT(numbers); i++)
    if (!(numbers[i] == 0 || (numbers[i] >= 1e-30 && numbers[i] <= 1e30)))
      return REFUSE(error, subjects[i], "%s must be positive, from 1e-30 to 1e30, not %g",
                    subjects[i] + 6, numbers[i]);
  if (given->degree < 0 || given->degree > MAX_LAYER_DEGREE)
    return REFUSE(error, "layer.degree", "the layer's degree must be from 1 to %d, not %d",
                  MAX_LAYER_DEGREE, given->degree);
  if (!given->stretch)
    return given->kind ? layer_named(given->kind, wish, error) : PAL_OK;
  if (given->kind || !given->stretch->slope || given->stretch->parameter_count > PAL_MAX_PARAMETERS)
    return REFUSE(error, "layer", "a stretch needs a slope, at most %d parameters, and no kind",
                  PAL_MAX_PARAMETERS);
  wish->kind = &layer_custom;
  for (size_t i = 0; i < given->stretch->parameter_count; i++)
    wish->parameters[i] = given->stretch->parameters[i].value;
  return PAL_OK;
}

static pal_status check_guide(const pal_problem *problem, pal_error *error) {
  if (!(problem->waveguide_length >= 1e-4 && problem->waveguide_length <= 1e6))
    return REFUSE(error, "waveguide.length", "the length must be from 1e-4 to 1e6, not %g",
                  problem->waveguide_length);
  if (!problem->inlet.at)
    return REFUSE(error, "waveguide", "a waveguide needs an inlet");
  if (problem->k > 1e5)
    return REFUSE(error, "wave.k", "in a waveguide k is at most 1e5, not %g", problem->k);
  if (shape_given(&problem->obstacle) || problem->n.at || problem->f.at)
    return REFUSE(error, "waveguide", "a waveguide cannot have an obstacle or a medium");
  if (shape_given(&problem->layer_shape))
    return REFUSE(error, "layer.shape", "a waveguide's layer has no shape");
  return PAL_OK;
}

pal_status pal_create(const pal_problem *problem, pal_solver **solver, pal_error *error) {
  if (solver)
    *solver = NULL;
  if (!solver || !problem || problem->size != sizeof *problem)
    return REFUSE(error, "",
                  "pal_create needs a problem that started as pal_problem_default(), of "
                  "a release no later than " PAL_VERSION);
  pal_status status;
  pool memory = {0};
  pal_solver *self = NEW(&memory, pal_solver, 1);
  if (!self)
    return NO_MEMORY(error);
  self->memory = memory;
  self->problem = *problem;
  double *tolerance = &self->problem.tolerance;
  *tolerance = *tolerance == 0 ? 1e-8 : *tolerance;
  self->report = (pal_report){.error_estimate = NAN,
                              .tolerance = *tolerance,
                              .layer.kind = self->layer_name,
                              .warning = ""};
  if (!(problem->k > 0))
    TRY(REFUSE(error, "wave.k", "k must be positive, not %g", problem->k));
  if (!(problem->k >= 1e-50 && problem->k <= 1e50))
    TRY(REFUSE(error, "wave.k", "k must lie between 1e-50 and 1e50, not %g", problem->k));
  if (!(*tolerance >= 0.999999e-11 && *tolerance <= 1.000001e-2))
    TRY(REFUSE(error, "solver.tolerance", "the tolerance must be from 1e-11 to 1e-2, not %g",
               *tolerance));
  TRY(read_wish(&problem->layer, &self->wish, error));
  TRY(is_guide(self) ? check_guide(problem, error)
                     : scene_create(&self->memory, &self->problem, &self->setting, error));
  self->refiner.setting = &self->setting;
  self->refiner.wish = self->wish;
  *solver = self;
done:
  if (status)
    pal_free(self);
  return status;
}

static void report_layer(pal_solver *self, const layer *used) {
  if (used->kind)
    layer_name(used, self->layer_name, sizeof self->layer_name);
  else
    snprintf(self->layer_name, sizeof self->layer_name, "none");
  self->report.layer = (pal_layer){self->layer_name, used->stretch, used->thickness,
                                   used->sigma0,     used->sigma1,  used->degree};
}

static pal_status solve_guide(pal_solver *self, const pal_wave *waves, int count,
                              pal_error *error) {
  if (count != 1 || waves->kind != PAL_NO_WAVE)
    return REFUSE(error, "wave", "a waveguide is driven by its inlet alone, with no incident wave");
  pool_free(&self->guide_memory);
  const guide *result = &self->guide;
  pal_status status =
      guide_solve(&self->guide_memory, &self->problem, &self->wish, &self->guide, error);
  int on_ray = result->absorber.kind ? layer_unknowns(&result->absorber) : 0;
  self->report.error_estimate = result->estimate;
  self->report.unknowns = (size_t)result->modes + (size_t)result->reached * (size_t)on_ray;
  report_layer(self, &result->absorber);
  return status;
}

static pal_status solve_exterior(pal_solver *self, const pal_wave *given, int count,
                                 pal_error *error) {
  pool memory = {0};
  wave *waves = NEW(&memory, wave, count);
  pal_status status =
      waves ? scene_waves(&self->setting, given, count, waves, error) : NO_MEMORY(error);
  if (!status)
    status = refiner_solve(&self->refiner, waves, count, error);
  pool_free(&memory);
  if (status && status != PAL_INACCURATE)
    return status;
  const scatterer *system = &self->refiner.result->system;
  const medium *m = &self->setting.medium;
  pal_report *report = &self->report;
  report->error_estimate = self->refiner.estimate;
  report->unknowns = (size_t)scatterer_unknowns(system);
  report->elements = (size_t)system->inside->mesh->element_count + (size_t)system->ring.count;
  report->degree = system->inside->elements->along[0]->size - 1;
  report->factorisations = self->refiner.factorisations;
  report->center = (pal_point){creal(self->setting.origin), cimag(self->setting.origin)};
  report->radius = self->setting.radius;
  report->layer_radius = system->inside->mesh->rim->far_radius;
  report->warning =
      (self->problem.n.at && m->peak[0] == 0) || (self->problem.f.at && m->peak[1] == 0)
          ? "n was 1, or f was 0, at every point that was tried; if the medium is "
            "small and far from the origin, move it nearer or give its extent"
          : self->refiner.warning;
  report_layer(self, &system->ring.table.description);
  return status;
}

pal_status pal_solve(pal_solver *self, const pal_wave *waves, size_t wave_count, pal_error *error) {
  if (!self || !waves || wave_count < 1 || wave_count > MAX_WAVES)
    return REFUSE(error, "wave", "a solve takes a solver and from 1 to %d waves, not %zu",
                  MAX_WAVES, wave_count);
  pal_status status =
      (is_guide(self) ? solve_guide : solve_exterior)(self, waves, (int)wave_count, error);
  self->wave_count = !status || status == PAL_INACCURATE ? (int)wave_count : 0;
  return status;
}

static pal_status check_solved(const pal_solver *self, const void *input, size_t count,
                               pal_error *error) {
  if (!self || !self->wave_count)
    return REFUSE(error, "", "there is no solution: pal_solve must succeed first");
  if ((count && !input) || count > 1000000000)
    return REFUSE(error, "", "the points or angles are missing, or more than 1e9");
  return PAL_OK;
}

pal_status pal_field(const pal_solver *self, size_t first_wave, size_t wave_count,
                     const pal_point *points, size_t point_count, pal_complex *scattered,
                     pal_complex *total, pal_error *error) {
  pal_status status;
  pool memory = {0};
  TRY(check_solved(self, points, point_count, error));
  if (first_wave >= (size_t)self->wave_count || wave_count < 1 ||
      wave_count > (size_t)self->wave_count - first_wave)
    TRY(REFUSE(error, "", "the solution has %d waves, which are not those asked for",
               self->wave_count));
  long count = (long)point_count, W = (long)wave_count;
  cx *local = NEW(&memory, cx, count), *values = NEW(&memory, cx, count * W);
  CHECK_POOL(&memory, error);
  for (long i = 0; i < count; i++) {
    local[i] = from_point(points[i]) - self->setting.origin;
    if (!(cabs(local[i]) < 1e150))
      TRY(REFUSE(error, "output.probes", "point %ld is not finite, or beyond 1e150", i + 1));
    /* A point on the wall, to round-off, is outside it. */
    const curve *hole = self->setting.medium.hole;
    if (hole && curve_encloses(hole, local[i], 1 - 1e-13 - 4 * hole->noise / hole->near_radius))
      local[i] = NAN;
  }
  const field *solution = is_guide(self) ? NULL : &self->refiner.result->field;
  if (solution)
    TRY(field_anywhere((field_view){solution, (int)first_wave, (int)W}, self->setting.radius,
                       1e-3 * self->problem.tolerance, count, local, values, error));
  for (long i = 0; i < count * W; i++) {
    cx value = solution ? values[i] : guide_at(&self->guide, local[i]);
    if (scattered)
      scattered[i] = to_public(value);
    if (total && solution)
      value +=
          wave_at(solution->waves + first_wave + i % W, self->problem.k, local[i / W], 0, NULL);
    if (total)
      total[i] = to_public(value);
  }
done:
  pool_free(&memory);
  return status;
}

pal_status pal_far_field(const pal_solver *self, const double *angles, size_t angle_count,
                         pal_complex *values, pal_error *error) {
  pal_status status;
  TRY(check_solved(self, values ? angles : NULL, angle_count, error));
  if (is_guide(self))
    TRY(REFUSE(error, "output.far_field", "a waveguide has no far field"));
  for (size_t i = 0; i < angle_count; i++)
    if (!isfinite(angles[i]))
      TRY(REFUSE(error, "output.far_field", "angle %zu is not finite", i + 1));
  TRY(far_field_at(&self->refiner.result->far, (long)angle_count, angles, (cx *)values, error));
  for (size_t i = 0; i < angle_count; i++) {
    cx phase = cis(-self->problem.k * dot(cis(angles[i]), self->setting.origin));
    for (int w = 0; w < self->wave_count; w++)
      *(cx *)values++ *= phase;
  }
done:
  return status;
}

const pal_report *pal_get_report(const pal_solver *self) {
  return self ? &self->report : NULL;
}

void pal_free(pal_solver *self) {
  if (!self)
    return;
  refiner_free(&self->refiner);
  pool_free(&self->guide_memory);
  pool_free(&self->memory);
}
