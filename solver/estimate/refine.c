/* Two solutions that differ in the elements' degrees and in the layer estimate the error of the
 * coarser; the finer is returned. Both are refined until they agree. A layer that the user chose is
 * then measured against that solution. */
#include "solver/estimate/refine.h"

#include "solver/choice/layer_rule.h"

#include <stdio.h>

enum { TOP_LAYER_UNKNOWNS = 80, MOST_RAISE = 8 };
/* The shares of the tolerance that the first layer may reflect, and of what is left that a user's
 * may. */
static const double LAYER_SHARE = 0.1, WISH_SHARE = 0.2;
/* However small the scatterer, the far field is as wrong as the low modes are on the rim: so it
 * counts as at least this share of the rim. */
static const double LEAST_REACH = 0.6;
/* A layer that is not round converges at a rate not known. It grows by this factor with each
 * degree, and a check has a quarter more unknowns again. */
static const double OBLONG_GROWTH = 1.1;
/* The error that round-off leaves in any solution; and in a phase, for each radian. */
static const double ROUND_OFF = 3e-14, PHASE_ROUND_OFF = 4e-16;
/* Refinement aims this far under the target, so that one more round is enough. */
static const double AIM = 0.3;
/* A round that does not halve the difference has stalled. Under NEAR_ROUND_OFF one such round ends
 * the refinement. Above, a resonance may yet be passed, so it takes PATIENCE more. */
static const double NEAR_ROUND_OFF = 1e-9;
enum { PATIENCE = 2 };

static void level_free(level *self) {
  pool_free(&self->memory);
  field_free(&self->field);
  scatterer_free(&self->system);
  interior_free(&self->inside);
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

static pal_status choose_layer(const refiner *self, layer wish, double tolerance, double smooth,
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
  return scatterer_create(inside, absorber, &target->system, error);
}

static double layer_share(const refiner *self, int steps) {
  return LAYER_SHARE * self->setting->problem->tolerance * pow(GAIN, -steps);
}

/* `below` is the level that this one is to check, or NULL. Only the very first solution may count
 * on the field being smooth. */
static pal_status automatic_layer(const refiner *self, level *target, const level *below,
                                  pal_error *error) {
  const int steps = target->layer_steps;
  layer *absorber = &target->absorber;
  const pal_status status =
      choose_layer(self, (layer){.kind = &layer_laguerre}, layer_share(self, steps),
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

/* Sets `target` to STEP degrees more than `fineness` if it is to check a level `below`. */
static pal_status choose_level(refiner *self, level *target, resolution fineness, int layer_steps,
                               const level *below, pal_error *error) {
  level_free(target);
  target->fineness = resolution_raised(&target->own, &self->plan, fineness, below ? STEP : 0);
  target->layer_steps = layer_steps + (below ? STEP : 0);
  return target->own.failed ? NO_MEMORY(error) : automatic_layer(self, target, below, error);
}

static pal_status choose_pair(refiner *self, resolution fineness, int layer_steps,
                              pal_error *error) {
  drop_levels(self);
  self->coarse = self->storage;
  self->fine = self->storage + 1;
  const pal_status status = choose_level(self, self->coarse, fineness, layer_steps, NULL, error);
  return status ? status
                : choose_level(self, self->fine, fineness, layer_steps, self->coarse, error);
}

/* Makes whatever a level lacks. Only a user's layer borrows an interior. */
static pal_status build(refiner *self, level *target, pal_error *error) {
  pal_status status = PAL_OK;
  element_space *spaces;
  interior *inside = target->fineness.degree ? &target->inside : &self->fine->inside;
  if (!inside->mesh) {
    TRY(plan_spaces(&target->own, &self->plan, target->fineness, &spaces, error));
    TRY(interior_create_in(&self->plan.fit.mesh, &self->setting->equation, spaces, inside, error));
  }
  if (!target->system.skeleton) {
    scatterer_free(&target->system);
    TRY(factor(self, target, inside, error));
  }
done:
  return status;
}

/* The waves, as they are solved for. */
typedef struct {
  const wave_list *list;
  wave *weighed;
} drive;

static pal_status solve(refiner *self, level *target, drive waves, pal_error *error) {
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

/* What both solutions share, so that their difference cannot show it: the rounding of the phase
 * and of the geometry, and the medium's negligible fringe. */
static double common_error(const refiner *self, const wave_list *waves) {
  const double fringe = 10; /* times the height at which the medium is cut off */
  const scene *setting = self->setting;
  const diagram *map = &self->plan.map;
  double reach = 0, geometry = 0;
  for (const wave *w = waves->waves; w < waves->waves + waves->count; w++)
    reach = fmax(reach, w->kind == PAL_POINT_SOURCE ? cabs(w->source) : 0);
  reach += cabs(setting->origin) + setting->radius;
  for (const border *b = map->borders; b < map->borders + map->border_count; b++)
    if (b->outline >= 0)
      geometry = fmax(geometry, scene_wavenumber(setting, b->outline) *
                                    (2 * b->arc.curve->noise + map->moved + waves->moved));
  return ROUND_OFF + PHASE_ROUND_OFF * setting->problem->k * reach + geometry +
         (setting->medium.count ? fringe * setting->medium.negligible : 0);
}

/* Why the difference of the pair is what it is. */
typedef struct {
  double gap;
  char cause[300];
} verdict;

static void blame(verdict *self, const char *cause) {
  snprintf(self->cause, sizeof self->cause, "%s", cause);
}

typedef struct {
  resolution fineness;
  int most;      /* the largest raise */
  bool has_room; /* the check could be raised too, everywhere */
  int stuck;     /* the element with the largest tail, if it cannot be raised; or -1 */
} next_round;

/* Each element is raised by what its tail needs. Errors spread, and a resonance magnifies them, so
 * the tails are scaled until the largest accounts for the gap. */
static next_round plan_round(pool *memory, const refiner *self, const double *tails, double gap,
                             double target) {
  const plan *chosen = &self->plan;
  const resolution now = self->coarse->fineness;
  next_round next = {resolution_raised(memory, chosen, now, 0), .has_room = true, .stuck = -1};
  int worst = 0;
  for (int i = 0; i < chosen->fit.mesh.element_count; i++)
    worst = tails[i] > tails[worst] ? i : worst;
  const double spread = tails[worst] > 0 ? fmax(1, gap / tails[worst]) : 1;
  for (int i = 0; i < chosen->fit.mesh.element_count && !memory->failed; i++) {
    const int wanted =
        (int)clamp(ceil(log(spread * tails[i] / (AIM * target)) / log(GAIN)), 0, MOST_RAISE);
    const int at = chosen->fit.corner[i];
    int room = TOP_DEGREE - STEP - now.degree[i];
    next.fineness.degree[i] += imin(wanted, room);
    if (at >= 0) {
      while (room > 0 &&
             wedge_size(chosen->wedges + at, now.wedge[at] + room + STEP) > chosen->wedges[at].most)
        room--;
      next.fineness.wedge[at] = imax(next.fineness.wedge[at], now.wedge[at] + imin(wanted, room));
    }
    next.most = imax(next.most, imin(wanted, room));
    next.has_room &= room >= STEP;
    next.stuck = i == worst && room == 0 ? i : next.stuck;
  }
  return next;
}

/* Builds the next pair, or says in `why` why there is none. */
static pal_status raise_degrees(refiner *self, int waves, double target, verdict *why, bool *raised,
                                pal_error *error) {
  pal_status status;
  pool memory = {0};
  const plan *chosen = &self->plan;
  double *tails = NEW(&memory, double, chosen->fit.mesh.element_count);
  *raised = false;
  CHECK_POOL(&memory, error);
  TRY(level_tails(self->coarse, self->fine, tails, error));
  const next_round next = plan_round(&memory, self, tails, why->gap, target);
  CHECK_POOL(&memory, error);
  const bool reuse =
      next.most <= STEP && next.has_room; /* the check becomes the solution checked */
  if (next.stuck >= 0) {
    const cx at = self->setting->origin + mesh_point(&chosen->fit.mesh, (site){next.stuck});
    snprintf(why->cause, sizeof why->cause, "%s (%g, %g): %s",
             chosen->fit.corner[next.stuck] >= 0 ? "the field is too singular at the corner"
                                                 : "the highest degree has been reached near",
             creal(at), cimag(at),
             chosen->fit.corner[next.stuck] >= 0 ? "round it, or ask for less" : "ask for less");
  } else if (check_memory(self->setting,
                          memory_needed(self->setting, chosen,
                                        reuse ? self->fine->fineness : next.fineness, waves),
                          NULL)) {
    blame(why, "a finer solution would not fit in memory: ask for less");
  } else if (reuse) {
    level *spare = self->coarse;
    level_free(self->storage + 2);
    self->coarse = self->fine;
    self->fine = spare;
    TRY(choose_level(self, self->fine, self->coarse->fineness, self->coarse->layer_steps,
                     self->coarse, error));
    *raised = true;
  } else {
    TRY(choose_pair(self, next.fineness, self->coarse->layer_steps + imax(1, next.most), error));
    *raised = true;
  }
done:
  pool_free(&memory);
  return status;
}

/* In an element of aspect A, round-off in the stiffness across it can be A^2 times that along it.
 */
static void blame_stall(const refiner *self, verdict *why) {
  const double rounding = 1e-16, doubt = 100; /* elements add up, and a resonance magnifies */
  const mesh *grid = &self->plan.fit.mesh;
  const patch *thinnest = grid->patches;
  double most = 0;
  for (const patch *p = grid->patches; p < grid->patches + grid->patch_count; p++) {
    const cx first = p->corner[3] - p->corner[0], second = p->corner[2] - p->corner[1];
    const double aspect = (norm2(first) + norm2(second)) / fabs(cross(first, second));
    if (aspect > most)
      most = aspect, thinnest = p;
  }
  const cx at = self->setting->origin + thinnest->corner[0];
  if (doubt * rounding * most * most > why->gap && most > doubt)
    snprintf(why->cause, sizeof why->cause,
             "round-off limits the gap or layer at (%g, %g), which is very thin: widen it, close "
             "it, or ask for less",
             creal(at), cimag(at));
  else
    blame(why,
          "the error has stopped falling, through round-off or a sharp resonance: ask for less");
}

/* Refines until the pair's difference is within `target`, or stops falling. */
static pal_status converge(refiner *self, drive waves, double target, verdict *why,
                           pal_error *error) {
  pal_status status = PAL_OK;
  double best = INFINITY;
  difference d = {0};
  bool going = true;
  for (int stalls = 0; going;) {
    TRY(solve(self, self->coarse, waves, error));
    if (self->plan.frugal) {
      skeleton_free(self->coarse->system.skeleton);
      self->coarse->system.skeleton = NULL;
    }
    TRY(solve(self, self->fine, waves, error));
    TRY(level_compare(self->setting, self->coarse, self->fine, &d, error));
    /* Two layers can reflect alike by chance, so the finer one's reflection is added. */
    const double share = layer_share(self, self->fine->layer_steps), apart = worse(d.field, d.far);
    why->gap = apart + fmax(share, self->fine->reflection);
    if (!isfinite(why->gap))
      TRY(FAIL(error, PAL_FAILED, "the solution is not finite"));
    stalls = why->gap < best / 2 ? 0 : stalls + 1;
    best = fmin(best, why->gap);
    blame_stall(self, why);
    going = why->gap > target && stalls <= (why->gap < NEAR_ROUND_OFF ? 0 : PATIENCE);
    if (self->fine->reflection >
        fmax(share, target)) { /* no layer was found, and no degree helps */
      blame(why, "no layer absorbs well enough on this rim, which is small beside the wavelength "
                 "or close to the scatterer: enlarge it, or leave its shape out");
      going = false;
    }
    if (going)
      TRY(raise_degrees(self, waves.list->count, target, why, &going, error));
  }
  if (d.silent)
    add_warning(self->warning,
                "the far field vanishes, so its error is measured against the field's size");
done:
  return status;
}

/* Solves with the user's layer on the finest interior. If its degree was left open, that grows by a
 * third and a little, for as long as each such step gains. */
static pal_status apply_wish(refiner *self, drive waves, double target, double *gap,
                             pal_error *error) {
  const double gains = 0.7;
  pal_status status = PAL_OK;
  level *own = self->result = self->storage + 2;
  layer *absorber = &own->absorber;
  if (!own->system.skeleton)
    TRY(choose_layer(self, self->wish, WISH_SHARE * target, self->plan.smooth, own, error));
  for (double before = INFINITY;; before = *gap) {
    difference d;
    TRY(solve(self, own, waves, error));
    TRY(level_compare(self->setting, own, self->fine, &d, error));
    *gap = worse(d.field, d.far);
    if (*gap <= target || self->wish.degree || !(*gap < gains * before) ||
        absorber->degree >= TOP_LAYER_UNKNOWNS)
      break;
    absorber->degree = imin(TOP_LAYER_UNKNOWNS, absorber->degree + 3 + absorber->degree / 3);
    level_free(own);
  }
  char text[256];
  if (layer_tilt_warning(own->system.ring.table.tilt, self->setting->critical_tilt, text,
                         sizeof text))
    add_warning(self->warning, "%s", text);
done:
  return status;
}

static pal_status prepare(refiner *self, const wave_list *waves, pal_error *error) {
  if (self->fine && plan_suits(&self->plan, self->setting, waves))
    return check_memory(
        self->setting,
        memory_needed(self->setting, &self->plan, self->coarse->fineness, waves->count), error);
  refiner_free(self);
  return plan_create(self->setting, waves, &self->plan, error);
}

pal_status refiner_solve(refiner *self, const wave_list *list, pal_error *error) {
  const double least_room =
      0.2; /* of the tolerance, or of what cannot be helped, if that is larger */
  const scene *setting = self->setting;
  const double tolerance = setting->problem->tolerance;
  const bool chosen = layer_is_wished(&self->wish);
  pal_status status;
  pool memory = {0};
  const drive waves = {list, NEW(&memory, wave, list->count)};
  verdict why;
  double layer_gap = 0;
  *self->warning = 0;
  CHECK_POOL(&memory, error);
  TRY(prepare(self, list, error));
  TRY(plan_weigh_sources(&self->plan, setting, list, waves.weighed, error));
  if (!self->fine)
    TRY(choose_pair(self, self->plan.first, 0, error));
  const double common = common_error(self, list), roughness = self->plan.roughness;
  const double room =
      fmax(tolerance - common - roughness, least_room * fmax(tolerance, common + roughness));
  TRY(converge(self, waves, chosen ? room / 2 : room, &why, error));
  self->result = self->fine;
  if (chosen)
    TRY(apply_wish(self, waves, fmax(room - why.gap, room / 2), &layer_gap, error));
  self->estimate = why.gap + layer_gap + common + roughness;
  if (!isfinite(self->estimate))
    TRY(FAIL(error, PAL_FAILED, "the solution is not finite"));
  if (self->estimate <= tolerance)
    goto done;

  if (layer_gap > why.gap + common + roughness)
    blame(&why, "the chosen layer reflects: raise its degree, change its thickness or sigmas, or "
                "leave [layer] out to have one chosen");
  else if (roughness > why.gap + common)
    blame(&why, "the medium has a jump or a kink that the mesh does not follow: smooth it, or make "
                "the region a penetrable obstacle");
  else if (common > why.gap)
    blame(&why,
          "positions are rounded too coarsely this far from the origin: move the problem nearer");
  else if (setting->has_rim && !curve_is_circle(&setting->rim))
    blame(&why, "the layer's shape slows convergence: use a circle, or leave the shape out");
  status = FAIL(error, PAL_INACCURATE, "the error estimate %.2g is above the tolerance %.2g; %s",
                self->estimate, tolerance, why.cause);
done:
  if (status && status != PAL_INACCURATE)
    refiner_free(self);
  pool_free(&memory);
  return status;
}
