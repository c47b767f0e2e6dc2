/* Two solutions that differ in the elements' degrees and in the layer estimate the error of the
 * coarser; the finer is returned. Both are refined until they agree. A layer that the user chose is
 * then measured against that solution. */
#include "solver/estimate/refine.h"

#include "solver/choice/layer_rule.h"

#include <stdio.h>

enum { MOST_RAISE = 8 }; /* degrees in one round: a tail so far off predicts little */
/* The share of what is left of the tolerance that a user's layer may reflect. */
static const double WISH_SHARE = 0.2;
/* The error that round-off leaves in a phase, for each radian. */
static const double PHASE_ROUND_OFF = 4e-16;
/* Refinement aims this far under the target, so that one more round is enough. */
static const double AIM = 0.3;
/* A round that does not halve the difference has stalled. Under NEAR_ROUND_OFF one such round ends
 * the refinement. Above, a resonance may yet be passed, so it takes PATIENCE more. */
static const double NEAR_ROUND_OFF = 1e-9;
enum { PATIENCE = 2 };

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
    TRY(level_choose(self, self->fine, self->coarse->fineness, self->coarse->layer_steps,
                     self->coarse, error));
    *raised = true;
  } else {
    TRY(level_choose_pair(self, next.fineness, self->coarse->layer_steps + imax(1, next.most),
                          error));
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
    TRY(level_solve(self, self->coarse, waves, error));
    if (self->plan.frugal) {
      skeleton_free(self->coarse->system.skeleton);
      self->coarse->system.skeleton = NULL;
    }
    TRY(level_solve(self, self->fine, waves, error));
    TRY(level_compare(self->setting, self->coarse, self->fine, &d, error));
    /* Two layers can reflect alike by chance, so the finer one's reflection is added. */
    const double share = level_layer_share(self, self->fine->layer_steps),
                 apart = worse(d.field, d.far);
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
    TRY(level_choose_layer(self, self->wish, WISH_SHARE * target, self->plan.smooth, own, error));
  for (double before = INFINITY;; before = *gap) {
    difference d;
    TRY(level_solve(self, own, waves, error));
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
    TRY(level_choose_pair(self, self->plan.first, 0, error));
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
