/* Two solutions that differ in the elements' degree and in the layer estimate the error of the
 * coarser; the finer is returned. Both are refined until they agree. A layer that the user chose is
 * then measured against that solution. */
#include "solver/estimate/refine.h"

#include "solver/choice/layer_rule.h"

#include <stdio.h>

enum { TOP_DEGREE = 34, TOP_LAYER_UNKNOWNS = 80, STEP = 2 };
/* The factor by which the mesh is planned to gain with each degree. */
static const double GAIN = 3;

static void level_free(level *self) {
  pool_free(&self->memory);
  field_free(&self->field);
  scatterer_free(&self->system);
  interior_free(&self->inside);
}

static void drop_levels(refiner *self) {
  for (int i = COUNT(self->storage) - 1; i >= 0; i--)
    level_free(self->storage + i);
  self->coarse = self->fine = self->result = NULL;
}

void refiner_free(refiner *self) {
  drop_levels(self);
  pool_free(&self->plan.memory);
}

static const layer *layer_of(const level *self) {
  return &self->system.ring.table.description;
}

static pal_status choose_layer(const refiner *self, layer wish, double tolerance, double smooth,
                               layer *result, pal_error *error) {
  const scene *setting = self->setting;
  const curve *rim = self->plan.mesh.rim;
  /* However small the scatterer, the far field is as wrong as the low modes are on the rim. */
  const double reach = setting->has_rim ? setting->level : setting->radius / rim->far_radius;
  layer_request request =
      layer_request_for(setting->problem->k, rim, fmax(reach, 0.6), setting->critical_tilt);
  request.tolerance = fmax(tolerance, 3e-14);
  request.wish = wish;
  request.smooth = reach < 0.6 ? 0 : smooth;
  return layer_choose(&request, result, error);
}

static pal_status factor(refiner *self, level *target, const interior *inside,
                         const layer *absorber, pal_error *error) {
  const pal_problem *problem = self->setting->problem;
  char name[32], message[160];
  layer_name(absorber, name, sizeof name);
  snprintf(message, sizeof message, "%d elements of degree %d, layer %s of degree %d",
           inside->mesh->element_count, inside->elements->along[0]->size - 1, name,
           absorber->degree);
  if (problem->progress)
    problem->progress(message, problem->progress_context);
  self->factorisations++;
  return scatterer_create(inside, absorber, &target->system, error);
}

/* What the layer may reflect, beside elements of this degree. */
static double layer_share(const refiner *self, int degree) {
  return 0.1 * self->setting->problem->tolerance * pow(GAIN, self->plan.degree - degree);
}

/* `below` is the level that this one is to check, or NULL. */
static pal_status build(refiner *self, level *target, int degree, const level *below,
                        pal_error *error) {
  int above_plan = degree - self->plan.degree;
  layer absorber;
  level_free(target);
  /* Only the first solution may count on the field being smooth: its check must not. */
  pal_status status = choose_layer(self, (layer){&layer_laguerre}, layer_share(self, degree),
                                   above_plan ? 0 : self->plan.smooth, &absorber, error);
  if (status)
    return status;
  /* A layer that is not round converges at a rate not known, so its check steps further. */
  bool round = curve_is_circle(self->plan.mesh.rim);
  if (!round)
    absorber.degree = imin(TOP_LAYER_UNKNOWNS, (int)(absorber.degree * pow(1.1, above_plan)));
  if (below)
    absorber.degree = imax(absorber.degree,
                           layer_of(below)->degree + (round ? 1 : 2 + layer_of(below)->degree / 4));
  status =
      interior_create(&self->plan.mesh, &self->setting->equation, degree, &target->inside, error);
  return status ? status : factor(self, target, &target->inside, &absorber, error);
}

static pal_status solve(const refiner *self, level *target, const wave *waves, int count,
                        pal_error *error) {
  pool_free(&target->memory);
  field_free(&target->field);
  pal_status status = field_solve(&target->system, waves, count, &target->field, error);
  return status ? status
                : far_field_create(&target->memory, &target->field, self->setting->radius,
                                   &target->far, error);
}

static pal_status build_pair(refiner *self, int degree, int step, pal_error *error) {
  drop_levels(self);
  self->coarse = self->storage;
  self->fine = self->storage + 1;
  pal_status status = build(self, self->coarse, degree, NULL, error);
  return status ? status : build(self, self->fine, degree + step, self->coarse, error);
}

static pal_status start(refiner *self, const wave *waves, int count, int extra_degree,
                        pal_error *error) {
  refiner_free(self);
  pal_status status = plan_create(self->setting, waves, count, self->depth, &self->plan, error);
  return status ? status : build_pair(self, self->plan.degree + extra_degree, STEP, error);
}

/* What both solutions share, so that their difference cannot show it: the rounding of the phase
 * and of the geometry, and the medium's negligible fringe. */
static double common_error(const refiner *self, const wave *waves, int count) {
  const scene *setting = self->setting;
  double k = setting->problem->k, reach = cabs(setting->origin) + setting->radius;
  double wavenumber = fmax(k, 1 / setting->radius), farthest = 0;
  for (int i = 0; i < count; i++)
    if (waves[i].kind == PAL_POINT_SOURCE)
      farthest = fmax(farthest, cabs(waves[i].source));
  return 3e-14 + 4e-16 * k * (reach + farthest) +
         (setting->has_obstacle ? 2 * wavenumber * setting->obstacle.noise : 0) +
         (setting->medium.count ? 10 * setting->medium.negligible : 0);
}

/* Refines until the pair's difference, *gap, is within `target` or stops falling. */
static pal_status converge(refiner *self, const wave *waves, int count, double target, double *gap,
                           const char **cause, pal_error *error) {
  pal_status status = PAL_OK;
  double best = INFINITY;
  for (int stalls = 0;;) {
    difference d;
    int degree = self->fine->inside.elements->along[0]->size - 1,
        coarse_degree = self->coarse->inside.elements->along[0]->size - 1;
    TRY(solve(self, self->coarse, waves, count, error));
    TRY(solve(self, self->fine, waves, count, error));
    TRY(level_compare(self->setting, self->coarse, self->fine, &d, error));
    snprintf(self->warning, sizeof self->warning, "%s",
             d.silent ? "the far field vanishes, so its error is measured against the field's size"
                      : "");
    /* At a corner the error falls only like degree^(-2 exponent), with exponent >= 1/2. */
    double smooth = worse(d.field, d.far),
           corners = d.corners * fmax(1, 1.2 * coarse_degree / (degree - coarse_degree));
    /* Two layers can reflect alike by chance, so the finer one's share is added. */
    *gap = worse(smooth, corners) + layer_share(self, degree);
    if (!isfinite(*gap))
      TRY(FAIL(error, PAL_FAILED, "the solution is not finite"));
    stalls = *gap < best / 2 ? 0 : stalls + 1;
    best = fmin(best, *gap);
    *cause = "the error has stopped falling, through round-off or a sharp resonance: ask for less";
    if (*gap <= target || stalls > (*gap < 1e-9 ? 0 : 2))
      break;
    if (corners > 2 * degree * smooth && self->depth < 12) {
      self->depth += (int)ceil(log10(3 * corners / target));
      TRY(start(self, waves, count, coarse_degree - self->plan.degree, error));
      continue;
    }
    int next = coarse_degree + (int)clamp(ceil(log(2 * *gap / target) / log(GAIN)), STEP, 8);
    next = imin(imax(next, degree), TOP_DEGREE - STEP - 1);
    *cause = "the highest degree has been reached: ask for less";
    if (next <= coarse_degree)
      break;
    /* A solution that has fallen behind the plan may converge slowly, so its check steps further.
     */
    int step = STEP + (next > self->plan.degree + STEP) + (next > self->plan.degree + 4 * STEP);
    *cause = "a finer solution would not fit in memory";
    if (check_memory(self->setting, plan_size(&self->plan), next + step, count, NULL))
      break;
    if (next > degree) {
      TRY(build_pair(self, next, step, error));
      continue;
    }
    level *spare = self->coarse;
    level_free(self->storage + 2);
    self->coarse = self->fine;
    self->fine = spare;
    TRY(build(self, self->fine, next + step, self->coarse, error));
  }
done:
  return status;
}

/* Solves with the user's layer on the finest interior; raises its degree if that was left open. */
static pal_status apply_wish(refiner *self, const wave *waves, int count, double target,
                             double *gap, pal_error *error) {
  pal_status status = PAL_OK;
  level *own = self->result = self->storage + 2;
  layer absorber = *layer_of(own);
  if (!own->system.skeleton)
    TRY(choose_layer(self, self->wish, 0.2 * target, self->plan.smooth, &absorber, error));
  for (double before = INFINITY;; before = *gap) {
    difference d;
    if (!own->system.skeleton)
      TRY(factor(self, own, &self->fine->inside, &absorber, error));
    TRY(solve(self, own, waves, count, error));
    TRY(level_compare(self->setting, own, self->fine, &d, error));
    *gap = worse(worse(d.field, d.far), d.corners);
    if (*gap <= target || self->wish.degree || !(*gap < 0.7 * before) ||
        absorber.degree >= TOP_LAYER_UNKNOWNS)
      break;
    absorber.degree = imin(TOP_LAYER_UNKNOWNS, absorber.degree + 3 + absorber.degree / 3);
    level_free(own);
  }
  layer_tilt_warning(own->system.ring.table.tilt, self->setting->critical_tilt, self->warning,
                     sizeof self->warning);
done:
  return status;
}

pal_status refiner_solve(refiner *self, const wave *waves, int count, pal_error *error) {
  pal_status status = PAL_OK;
  bool chosen = layer_is_wished(&self->wish);
  double tolerance = self->setting->problem->tolerance, gap, layer_gap = 0;
  const char *cause;
  if (!self->fine || !plan_suits(&self->plan, self->setting, waves, count))
    TRY(start(self, waves, count, 0, error));
  else
    TRY(check_memory(self->setting, plan_size(&self->plan),
                     self->fine->inside.elements->along[0]->size - 1, count, error));
  double common = common_error(self, waves, count), roughness = self->plan.roughness;
  double room = fmax(tolerance - common - roughness, 0.2 * fmax(tolerance, common + roughness));
  TRY(converge(self, waves, count, chosen ? room / 2 : room, &gap, &cause, error));
  self->result = self->fine;
  if (chosen)
    TRY(apply_wish(self, waves, count, fmax(room - gap, room / 2), &layer_gap, error));
  self->estimate = gap + layer_gap + common + roughness;
  if (!isfinite(self->estimate))
    TRY(FAIL(error, PAL_FAILED, "the solution is not finite"));
  if (self->estimate <= tolerance)
    goto done;

  if (layer_gap > gap + common + roughness)
    cause = "the chosen layer reflects: raise its degree, change its thickness or sigmas, or leave "
            "[layer] out to have one chosen";
  else if (roughness > gap + common)
    cause = "n or f has a jump or a kink that the mesh does not follow: smooth it, or make the "
            "region a penetrable obstacle";
  else if (common > gap)
    cause = "positions are rounded too coarsely this far from the origin: move the problem nearer";
  else if (self->setting->has_rim && !curve_is_circle(&self->setting->rim))
    cause = "the layer's shape slows convergence: use a circle, or leave the shape out";
  status = FAIL(error, PAL_INACCURATE, "the error estimate %.2g is above the tolerance %.2g; %s",
                self->estimate, tolerance, cause);
done:
  if (status && status != PAL_INACCURATE)
    refiner_free(self);
  return status;
}
