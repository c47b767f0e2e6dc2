/* Finding every discontinuity: a quadtree, split until each guard in a cell crosses it in one
 * nearly straight curve. That curve is followed to its ends, unless it has been already. */
#include "solver/discontinuity/discontinuities.h"

/* Limits on the instructions enclosed and on the steps taken, so that any formula is done with in a
 * few seconds. An ellipse a thousand times as long as it is wide stays within them. */
static const double MOST_WORK = 1e7;
enum { MOST_STEPS = 40000, MOST_DISCONTINUITIES = 20000 };
/* The tree is moved by these fractions of its size, so that no discontinuity runs along a cell's
 * side. */
static const double ASIDE[] = {0.0123456789, 0.0271828183};
/* Of the window, and of a cell's distance from the origin. */
static const double FINEST = 1e-15;

typedef struct {
  pool *memory, scratch;
  const discontinuity_request *request;
  enclosure *found;
  double *values;
  int count, capacity;
  path *paths;
  double work;
  long steps;
  discontinuity_list *list;
  cx *where;
  pal_error *error;
} finder;

static bool is_below(const finder *self, const program *guard, cx x) {
  program_run(guard, x, self->values);
  return self->values[guard->outputs[0]] < 0;
}

/* A zero on a side of the cell, if the guard is regular there and parts its corners; or NaN. */
static cx find_seed(const finder *self, const program *guard, box cell) {
  const enclosure *result = self->found + guard->outputs[0];
  program_enclose(guard, box_about((cell.low + cell.high) / 2, 0), self->found);
  const cx gradient = gradient_of(result);
  program_enclose(guard, cell, self->found);
  if (!is_regular(result, gradient))
    return NAN;
  cx from = cell.low;
  const cx corners[] = {CMPLX(creal(cell.high), cimag(from)), cell.high,
                        CMPLX(creal(from), cimag(cell.high))};
  const bool starts_below = is_below(self, guard, from);
  for (int i = 0; i < COUNT(corners); from = corners[i++]) {
    cx to = corners[i];
    if (is_below(self, guard, to) == starts_below)
      continue;
    for (int step = 0; step < 60; step++)
      *(is_below(self, guard, (from + to) / 2) == starts_below ? &from : &to) = (from + to) / 2;
    return from;
  }
  return NAN;
}

static pal_status follow(finder *self, const program *guard, cx seed, double cell_size) {
  const double same = 1e-3 * cell_size; /* no other part of the curve is in the cell */
  for (path *known = self->paths; known && known < self->paths + self->count; known++)
    if (known->guard == guard->code[guard->outputs[0]].hash && path_passes(known, seed, same))
      return PAL_OK;
  if (check_cancel(self->error))
    return PAL_CANCELLED;
  const path next = path_follow(&self->scratch, guard, seed, self->request->window, &self->steps);
  self->paths = pool_grow(&self->scratch, self->paths, self->count, &self->capacity, sizeof next);
  if (self->scratch.failed)
    return NO_MEMORY(self->error);
  self->paths[self->count++] = next;
  *self->where = path_hardest_point(&next, seed);
  if (self->steps <= 0 || self->list->count > MOST_DISCONTINUITIES)
    return REFUSE(self->error, "", "its jumps are too long or too fine to follow");
  return discontinuities_add_path(self->memory, self->request, &next, self->list, self->where,
                                  self->error);
}

static pal_status descend(finder *self, const program *rule, cx center, double size) {
  const discontinuity_request *request = self->request;
  const box cell = box_about(center, size / 2);
  pal_status status = PAL_OK;
  pool memory = {0};
  cx seeds[MOST_BRANCHES];
  if (box_distance(cell, request->window) > 0)
    return PAL_OK;
  const branching parts = program_branch(&memory, rule, cell, self->found);
  CHECK_POOL(&memory, self->error);
  self->work += rule->count + (double)parts.count * parts.whole->count;
  if (parts.complete && !parts.guard_count)
    goto done;
  *self->where = center;
  if (self->work > MOST_WORK)
    TRY(REFUSE(self->error, "", "its jumps are too many or too fine to follow"));
  bool seeded = parts.complete;
  for (int i = 0; i < parts.guard_count && seeded; i++) {
    seeds[i] = find_seed(self, parts.guards[i], cell);
    seeded = is_finite(seeds[i]) && box_distance(request->window, box_about(seeds[i], 0)) == 0;
  }
  program_enclose(parts.whole, cell, self->found);
  const double finest =
      FINEST * fmax(cabs(center), cabs(request->window.high - request->window.low));
  if (request->is_faint(request->context, parts.whole, self->found, cell) ||
      (!seeded &&
       request->is_harmless(request->context, parts.whole, self->found, cell, size < finest)))
    goto done;
  for (int i = 0; i < parts.guard_count && seeded; i++)
    TRY(follow(self, parts.guards[i], seeds[i], size));
  cx corner = size / 4 * (1 + I);
  for (int i = 0; i < 4 && !seeded; i++, corner *= I)
    TRY(descend(self, parts.whole, center + corner, size / 2));
done:
  pool_free(&memory);
  return status;
}

pal_status discontinuities_find(pool *memory, const discontinuity_request *request,
                                discontinuity_list *result, cx *where, pal_error *error) {
  finder self = {memory,         .request = request, .steps = MOST_STEPS,
                 .list = result, .where = where,     .error = error};
  const cx sides = request->window.high - request->window.low;
  const double size = fmax(creal(sides), cimag(sides));
  const cx center = request->window.low + sides / 2 + size * CMPLX(ASIDE[0], ASIDE[1]);
  self.found = enclosures_for(&self.scratch, request->rule);
  self.values = NEW(&self.scratch, double, 2L * request->rule->count + 2);
  const pal_status status = self.scratch.failed
                                ? NO_MEMORY(error)
                                : descend(&self, request->rule, center, (1 + 3 * ASIDE[1]) * size);
  pool_free(&self.scratch);
  return status;
}
