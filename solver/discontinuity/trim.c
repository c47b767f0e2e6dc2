/* From a path to discontinuities: the parts of it on whose two sides the program is not the same
 * function. */
#include "solver/discontinuity/discontinuities.h"

/* A path is judged in parts of at most this fraction of the window, so a discontinuity ends that
 * near where the program has become negligible. */
static const double LONGEST_PART = 1.0 / 96;
/* Two sides are compared up to this fraction of the window from a part, or as far as it is long. */
static const double LEAST_REACH = 1e-3;
/* A part shorter than this many times the noise, or this fraction of the window, goes with its
 * neighbours. */
static const double SLIVER = 100, LEAST_PART = 1e-13;
enum { WITNESSES = 8 }; /* to a leg */

typedef struct {
  double from, to;
} run;

typedef struct {
  pool *memory;
  const discontinuity_request *request;
  double size;
  enclosure *found;
  int count, capacity;
  run *runs;
  bool is_running; /* the last run, or the path's start, has met no gap since */
  long parts;
} trimmer;

/* Forms may differ and agree all the same, as cos(3 theta) does across the cut of theta. */
static bool differ_near(const trimmer *self, const program *const sides[2], const leg *along,
                        run part) {
  static const double offsets[] = {0.31, -0.07, 0.013, -0.29, 0.11, -0.017};
  const double reach = fmax(part.to - part.from, LEAST_REACH * self->size);
  for (int i = 0; i < COUNT(offsets); i++) {
    cx tangent;
    const double fraction = (i + 0.5) / COUNT(offsets);
    const cx x = leg_at(along, part.from + fraction * (part.to - part.from), &tangent);
    if (programs_differ_at(sides[0], sides[1], x + I * tangent * reach * offsets[i], self->found))
      return true;
  }
  return false;
}

static void record(trimmer *self, const path *whole, run part, bool is_discontinuity) {
  if (is_discontinuity && !(self->is_running && self->count)) {
    run *room = pool_grow(self->memory, self->runs, self->count, &self->capacity, sizeof part);
    if (!room)
      return;
    (self->runs = room)[self->count++] =
        (run){self->is_running ? whole->legs->piece.start : part.from};
  }
  if (is_discontinuity)
    self->runs[self->count - 1].to = part.to;
  self->is_running = is_discontinuity;
}

static void judge(trimmer *self, const path *whole, const leg *along, const program *const sides[2],
                  run part) {
  const discontinuity_request *request = self->request;
  const double length = part.to - part.from, middle = part.from + length / 2;
  if (length < fmax(SLIVER * along->noise, LEAST_PART * self->size) || --self->parts < 0)
    return;
  const box area = leg_box(along, part.from, part.to);
  /* At a kink the program may be 0, and yet matter beside it. */
  const box around =
      box_about(leg_at(along, middle, NULL), fmax(length, LONGEST_PART * self->size) / 2);
  bool faint = true, shown = true;
  for (int side = 0; side < 2; side++) {
    program_enclose(sides[side], around, self->found);
    faint &= request->is_faint(request->context, sides[side], self->found, around);
    program_enclose(sides[side], area, self->found);
    for (int i = 0; i < sides[side]->output_count; i++)
      shown &= is_plain(self->found + sides[side]->outputs[i]);
  }
  if (faint || programs_are_alike(sides[0], sides[1]) || box_distance(area, request->window) > 0) {
    record(self, whole, part, false);
    return;
  }
  const bool is_short = length <= LONGEST_PART * self->size,
             differs = is_short && differ_near(self, sides, along, part);
  if (differs || (is_short && shown)) {
    record(self, whole, part, differs);
    return;
  }
  judge(self, whole, along, sides, (run){part.from, middle});
  judge(self, whole, along, sides, (run){middle, part.to});
}

/* False if the switches change too often along it. */
static bool judge_leg(trimmer *self, const path *whole, const leg *along) {
  pool memory = {0};
  const stretch_list left = program_walk(&memory, self->request->rule, along, 1),
                     right = program_walk(&memory, self->request->rule, along, -1);
  self->memory->failed |= memory.failed;
  for (int i = 0, j = 0; i < left.count && j < right.count && !self->memory->failed;) {
    const stretch *a = left.stretches + i, *b = right.stretches + j;
    judge(self, whole, along, (const program *[]){a->rule, b->rule},
          (run){fmax(a->from, b->from), fmin(a->to, b->to)});
    i += a->to <= b->to;
    j += b->to <= a->to;
  }
  pool_free(&memory);
  return !left.gave_up && !right.gave_up && self->parts >= 0;
}

typedef struct {
  const path *along;
  run part;
  double last; /* the curve's parameter at its end */
} tracing;

static pal_point traced_point(double t, void *context) {
  const tracing *self = context;
  const run part = self->part;
  const double back = t / M_PI - 1;
  const cx x =
      t <= self->last
          ? path_at(self->along, part.from + t / self->last * (part.to - part.from))
          : (1 - back) * path_at(self->along, part.to) + back * path_at(self->along, part.from);
  return (pal_point){creal(x), cimag(x)};
}

static pal_status add_discontinuity(pool *memory, const path *along, run part, bool is_open,
                                    discontinuity_list *list, pal_error *error) {
  pool scratch = {0};
  tracing source = {along, part, is_open ? M_PI : TWO_PI};
  double *witnesses = NEW(&scratch, double, 2L * WITNESSES * along->count);
  curve_hints hints = {
      .witnesses = witnesses, .corner_count = is_open ? 2 : 0, .corners = (double[]){0, M_PI}};
  for (int i = 0; witnesses && i < (1 + along->closed) * along->count; i++) {
    const leg *own = along->legs + i % along->count;
    const double lap = i < along->count ? 0 : along->legs[along->count - 1].piece.end;
    const double from = fmax(part.from, lap + own->piece.start),
                 to = fmin(part.to, lap + own->piece.end);
    for (int j = 0; j < WITNESSES && from < to; j++) {
      const double s = from + (to - from) * (j + 0.5) / WITNESSES;
      witnesses[hints.witness_count++] = source.last * (s - part.from) / (part.to - part.from);
      hints.noise = fmax(hints.noise, own->noise);
    }
  }
  list->discontinuities =
      pool_grow(memory, list->discontinuities, list->count, &list->capacity, sizeof(discontinuity));
  pal_status status = scratch.failed || memory->failed ? NO_MEMORY(error) : PAL_OK;
  if (!status) {
    discontinuity *next = list->discontinuities + list->count++;
    *next = (discontinuity){.is_open = is_open};
    status = curve_fit(memory, &(pal_shape){.curve = traced_point, .context = &source}, &hints, "",
                       &next->curve, NULL);
  }
  pool_free(&scratch);
  if (status == PAL_BAD_INPUT)
    return REFUSE(error, "", "one of its jumps is too short or too rough to follow");
  return status ? NO_MEMORY(error) : PAL_OK;
}

pal_status discontinuities_add_path(pool *memory, const discontinuity_request *request,
                                    const path *along, discontinuity_list *list, cx *where,
                                    pal_error *error) {
  enum { MOST_PARTS = 400000 };
  pal_status status = PAL_OK;
  pool scratch = {0};
  trimmer self = {&scratch,
                  request,
                  cabs(request->window.high - request->window.low),
                  enclosures_for(&scratch, request->rule),
                  .is_running = true,
                  .parts = MOST_PARTS};
  for (const leg *own = along->legs; own && own < along->legs + along->count; own++) {
    CHECK_POOL(&scratch, error);
    *where = own->piece.series[0];
    if (!judge_leg(&self, along, own))
      TRY(REFUSE(error, "", "its jumps are too many or too fine to follow"));
  }
  CHECK_POOL(&scratch, error);
  if (!self.count)
    goto done;
  run *first = self.runs, *last = first + self.count - 1;
  last->to = self.is_running ? along->legs[along->count - 1].piece.end : last->to;
  const bool wraps = along->closed && self.is_running && first->from == 0;
  if (wraps && first < last)
    last->to += first++->to;
  for (const run *part = first; part <= last; part++) {
    *where = path_at(along, part->from);
    TRY(add_discontinuity(memory, along, *part, !wraps || self.count > 1, list, error));
  }
done:
  pool_free(&scratch);
  return status;
}
