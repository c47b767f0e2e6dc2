/* One discretisation: choosing its layer, factoring it, and solving. */
#include "solver/choice/layer_rule.h"
#include "solver/estimate/refine.h"

#include <stdio.h>

/* The share of the tolerance that the first layer may reflect. */
static const double LAYER_SHARE = 0.1;
/* And that the first two solutions may lose to the skeleton's round-off. If a resonance or a weak
 * far field magnifies that, they disagree, and later ones may lose nothing. */
static const double ROUNDING_SHARE = 0.01;
/* However small the scatterer, the far field is as wrong as the low modes are on the rim: so it
 * counts as at least this share of the rim. */
static const double LEAST_REACH = 0.6;
/* A layer that is not round converges at a rate not known. It grows by this factor with each
 * degree, and a check has a quarter more unknowns again. */
static const double OBLONG_GROWTH = 1.1;

void level_free(level *self) {
  pool_free(&self->memory);
  field_free(&self->field);
  scatterer_free(&self->system);
  interior_free(&self->inside);
  interior_free(&self->earlier);
  pool_free(&self->own);
  self->fineness = (resolution){0};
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

pal_status level_choose_layer(const refiner *self, layer wish, double tolerance, double smooth,
                              level *target, pal_error *error) {
  const scene *setting = self->setting;
  const curve *rim = self->plan.fit.mesh.rim;
  const double reach = setting->has_rim ? setting->level : setting->radius / rim->far_radius;
  layer_request request =
      layer_request_for(setting->problem->k, rim, fmax(reach, LEAST_REACH), setting->critical_tilt);
  request.tolerance = fmax(tolerance, ROUND_OFF);
  request.wish = wish;
  request.smooth = reach < LEAST_REACH ? 0 : smooth;
  return layer_choose(&request, &target->absorber, &target->reflection, error);
}

static pal_status factor(refiner *self, level *target, const interior *inside, pal_error *error) {
  const layer *absorber = &target->absorber;
  const pal_problem *problem = self->setting->problem;
  char name[32], message[160];
  layer_name(absorber, name, sizeof name);
  snprintf(message, sizeof message, "%d elements of degree up to %d, layer %s of degree %d",
           inside->mesh->element_count, interior_top_degree(inside), name, absorber->degree);
  if (problem->progress)
    problem->progress(message, problem->progress_context);
  self->factorisations++;
  const pal_status status = scatterer_create(inside, absorber, &target->system, error);
  if (target->layer_steps <= STEP * (target != self->coarse) && target != self->result)
    target->system.slack = ROUNDING_SHARE * self->plan.tolerance;
  return status;
}

double level_layer_share(const refiner *self, int steps) {
  return LAYER_SHARE * self->plan.tolerance * pow(GAIN, -steps);
}

/* `below` is the level that this one is to check, or NULL. Only the very first solution may count
 * on the field being smooth. */
static pal_status automatic_layer(const refiner *self, level *target, const level *below,
                                  pal_error *error) {
  const int steps = target->layer_steps;
  layer *absorber = &target->absorber;
  const pal_status status =
      level_choose_layer(self, (layer){.kind = &layer_laguerre}, level_layer_share(self, steps),
                         steps ? 0 : self->plan.smooth, target, error);
  const bool round = curve_is_circle(self->plan.fit.mesh.rim);
  if (!status && !round)
    absorber->degree =
        imin(TOP_LAYER_UNKNOWNS, (int)(absorber->degree * pow(OBLONG_GROWTH, steps)));
  if (!status && below) {
    const int before = below->absorber.degree;
    absorber->degree = imax(absorber->degree, before + (round ? 1 : STEP + before / 4));
  }
  return status;
}

pal_status level_choose(refiner *self, level *target, resolution fineness, int layer_steps,
                        const level *below, pal_error *error) {
  const interior earlier = target->inside;
  target->inside = (interior){0};
  level_free(target);
  target->earlier = earlier;
  target->fineness = resolution_raised(&target->own, &self->plan, fineness, below ? STEP : 0);
  target->layer_steps = layer_steps + (below ? STEP : 0);
  return target->own.failed ? NO_MEMORY(error) : automatic_layer(self, target, below, error);
}

pal_status level_choose_pair(refiner *self, resolution fineness, int layer_steps,
                             pal_error *error) {
  level_free(self->storage + 2);
  self->result = NULL;
  if (!self->fine)
    self->coarse = self->storage, self->fine = self->storage + 1;
  const pal_status status = level_choose(self, self->coarse, fineness, layer_steps, NULL, error);
  return status ? status
                : level_choose(self, self->fine, fineness, layer_steps, self->coarse, error);
}

/* Makes whatever a level lacks. Only a user's layer borrows an interior. */
static pal_status build(refiner *self, level *target, pal_error *error) {
  pal_status status = PAL_OK;
  element_space *spaces;
  interior *inside = target->fineness.degree ? &target->inside : &self->fine->inside;
  if (!inside->mesh) {
    TRY(plan_spaces(&target->own, &self->plan, target->fineness, &spaces, error));
    TRY(interior_create_in(&self->plan.fit.mesh, &self->setting->equation, spaces, &target->earlier,
                           inside, error));
  }
  if (!target->system.skeleton) {
    scatterer_free(&target->system);
    TRY(factor(self, target, inside, error));
  }
done:
  return status;
}

pal_status level_solve(refiner *self, level *target, drive waves, pal_error *error) {
  pal_status status;
  pool_free(&target->memory);
  field_free(&target->field);
  TRY(build(self, target, error));
  TRY(field_solve(&target->system, waves.weighed, waves.list->count, &target->field, error));
  TRY(far_field_create(&target->memory, &target->field, self->setting->radius, &target->far,
                       error));
  far_field_restore(&target->far, &target->field, waves.list->waves);
done:
  return status;
}
