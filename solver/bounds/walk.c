#include "solver/bounds/walk.h"

/* A guard is sampled at this many steps, and at its extremes between them. It passes at most
 * MOST_LEVELS levels on the way. */
enum { STEPS = 16, MOST_LEVELS = 8 };
/* Limits on the stretches and on the knots, so that any formula is done with in a second or two. */
enum { MOST_STRETCHES = 20000, MOST_KNOTS = 1 << 18 };
/* A guard within this many times its round-off of a level may be on either side of it. */
static const double UNSURE = 8;
/* No part of a leg is halved below this fraction of its parameter. */
static const double SHORTEST = 1e-15;

cx leg_at(const leg *self, double s, cx *tangent) {
  cx unused;
  return curve_piece_at(&self->piece, s, tangent ? tangent : &unused);
}

/* A curve strays from its chord by at most a quarter of the length times its turn. */
box leg_box(const leg *self, double from, double to) {
  cx tangent[3];
  const cx first = leg_at(self, from, tangent), last = leg_at(self, to, tangent + 2);
  leg_at(self, (from + to) / 2, tangent + 1);
  const double turn = cabs(tangent[1] - tangent[0]) + cabs(tangent[2] - tangent[1]);
  const double margin = (to - from) * turn / 2 + 2 * UNSURE * self->noise;
  return box_union(box_about(first, margin), box_about(last, margin));
}

typedef struct {
  pool *memory;
  const leg *along;
  int side;
  double shortest;
  enclosure *found;
  stretch_list list;
} walker;

/* A switch at a point of the leg. */
typedef struct {
  double s, state;
  cx slope; /* of its guard: along the leg, and to its left */
  double level;
  bool is_sure; /* that it is not on that level, the nearest */
} reading;

static reading read_switch(const walker *self, const program *guard, action does, double s) {
  cx tangent;
  program_enclose(guard, box_about(leg_at(self->along, s, &tangent), 0), self->found);
  const enclosure *at = self->found + guard->outputs[0];
  const cx gradient = is_finite(gradient_of(at)) ? gradient_of(at) : 0;
  const double level = does == DO_FLOOR ? round(at->value) : 0;
  return (reading){
      s, instruction_value(&(instruction){does}, at->value, 0, 0), gradient * conj(tangent), level,
      fabs(at->value - level) > UNSURE * (at->noise + cabs(gradient) * self->along->noise)};
}

/* The last reading that is like `low`, in its state or else in the sign of its slope. */
static reading bisect(const walker *self, const program *guard, action does, reading low,
                      double high, bool of_state) {
  for (double s;
       (s = (low.s + high) / 2) > low.s && s < high && high - low.s > self->shortest / 64;) {
    const reading middle = read_switch(self, guard, does, s);
    if (of_state ? middle.state == low.state : (creal(middle.slope) > 0) == (creal(low.slope) > 0))
      low = middle;
    else
      high = s;
  }
  return low;
}

/* The state with which a switch starts, and in *until how far that holds. */
static double first_state(const walker *self, const program *guard, action does, double from,
                          double *until) {
  const double to = *until;
  reading before = read_switch(self, guard, does, from), sure = before;
  for (int i = 1; i <= STEPS; i++) {
    reading next[2];
    next[0] = next[1] = read_switch(self, guard, does, from + (to - from) * i / STEPS);
    if (creal(before.slope) * creal(next[1].slope) < 0 && (before.is_sure || next[1].is_sure))
      next[0] = bisect(self, guard, does, before, next[1].s, false);
    for (int j = 0; j < 2; j++) {
      if (sure.is_sure && next[j].is_sure && next[j].state != sure.state) {
        *until = fmin(next[j].s, bisect(self, guard, does, sure, next[j].s, true).s);
        return sure.state;
      }
      sure = next[j].is_sure ? next[j] : sure;
    }
    before = next[1];
  }
  if (sure.is_sure)
    return sure.state;
  const reading middle = read_switch(self, guard, does, (from + to) / 2);
  const double rise = self->side * cimag(middle.slope);
  return rise == 0 ? middle.state : middle.level - (rise < 0);
}

static void add_stretch(walker *self, stretch next) {
  stretch_list *list = &self->list;
  list->gave_up |= list->count == MOST_STRETCHES;
  stretch *room =
      pool_grow(self->memory, list->stretches, list->count, &list->capacity, sizeof next);
  if (room && !list->gave_up)
    (list->stretches = room)[list->count++] = next;
}

static void walk(walker *self, const program *rule, double from, double to) {
  while (from < to && !self->memory->failed && !self->list.gave_up) {
    rule = program_narrow(self->memory, rule, leg_box(self->along, from, to), self->found);
    const int index = rule ? program_first_switch(rule) : -1;
    if (index < 0) {
      add_stretch(self, (stretch){from, to, rule});
      return;
    }
    const instruction *own = rule->code + index;
    double until = (from + to) / 2;
    if (to - from > self->shortest && (!is_plain(self->found + own->a) ||
                                       interval_width(self->found[index].range) > MOST_LEVELS)) {
      walk(self, rule, from, until);
    } else {
      const program *guard = program_guard(self->memory, rule, index, 0);
      until = to;
      const double state = guard ? first_state(self, guard, own->does, from, &until) : 0;
      until = fmin(to, fmax(until, from + self->shortest));
      walk(self, program_with_state(self->memory, rule, index, isnan(state) ? 0 : state), from,
           until);
    }
    from = until;
  }
}

static walker walker_create(pool *memory, const program *rule, const leg *along, int side) {
  return (walker){memory, along, side,
                  SHORTEST * fmax(fabs(along->piece.start), fabs(along->piece.end)) + along->noise,
                  enclosures_for(memory, rule)};
}

stretch_list program_walk(pool *memory, const program *self, const leg *along, int side) {
  walker steps = walker_create(memory, self, along, side);
  walk(&steps, self, along->piece.start, along->piece.end);
  return steps.list;
}

typedef struct {
  walker steps;
  line_survey *result;
  int capacity;
} surveyor;

static void add_knot(surveyor *self, double s) {
  line_survey *result = self->result;
  self->steps.list.gave_up |= result->knot_count == MOST_KNOTS;
  double *room =
      pool_grow(self->steps.memory, result->knots, result->knot_count, &self->capacity, sizeof s);
  if (room && !self->steps.list.gave_up)
    (result->knots = room)[result->knot_count++] = s;
}

static void add_knots(surveyor *self, const program *rule, double from, double to) {
  bool shown = true;
  if (self->steps.list.gave_up || self->steps.memory->failed)
    return;
  program_enclose(rule, leg_box(self->steps.along, from, to), self->steps.found);
  for (int i = 0; i < rule->output_count; i++)
    shown &=
        is_plain(self->steps.found + rule->outputs[i]) ||
        isnan(self->steps.found[rule->outputs[i]].value); /* samples will show that it has none */
  if (shown || to - from <= self->steps.shortest) {
    add_knot(self, to);
    return;
  }
  add_knots(self, rule, from, (from + to) / 2);
  add_knots(self, rule, (from + to) / 2, to);
}

pal_status program_survey_line(pool *memory, const program *self, cx direction, double length,
                               line_survey *result, pal_error *error) {
  const double sliver = 1e-13 * length; /* between two switches that change together */
  const leg line = {
      {0, length, .terms = 2, .series = {direction * length / 2, direction * length / 2}}};
  const stretch_list parts = program_walk(memory, self, &line, 0);
  surveyor scout = {walker_create(memory, self, &line, 0), result};
  *result = (line_survey){.breaks = NEW(memory, double, parts.count)};
  add_knot(&scout, 0);
  const stretch *last = NULL;
  for (const stretch *s = parts.stretches; !memory->failed && s < parts.stretches + parts.count;
       s++) {
    add_knots(&scout, s->rule, s->from, s->to);
    if (s->to - s->from <= sliver)
      continue;
    if (last && !programs_are_alike(last->rule, s->rule))
      result->breaks[result->break_count++] = last->to;
    last = s;
  }
  if (memory->failed)
    return NO_MEMORY(error);
  if (parts.gave_up || scout.steps.list.gave_up)
    return REFUSE(error, "", "the formula has too many features to follow, the last at %g",
                  result->knots[result->knot_count - 1]);
  return PAL_OK;
}
