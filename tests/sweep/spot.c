#include "tests/sweep/spot.h"

#include <stdlib.h>

const char *spot_name(const spot *self) {
  static const char *const names[] = {"bell",  "disc",  "cone",  "dome", "ring",
                                      "ridge", "decay", "power", "swell"};
  return names[self->kind];
}

static bool is_smooth(const spot *self) {
  return self->kind == SPOT_BELL || self->kind >= SPOT_DECAY;
}

cx spot_at(double r, const void *context) {
  const spot *self = context;
  const double t = (r - self->radius) / self->width;
  switch (self->kind) {
  case SPOT_BELL:
  case SPOT_SWELL:
    return self->height * exp(-t * t);
  case SPOT_DISC:
  case SPOT_RING:
    return r >= self->radius && r < self->radius + self->width ? self->height : 0;
  case SPOT_CONE:
  case SPOT_RIDGE:
    return fabs(t) < 1 ? self->height * (1 - fabs(t)) : 0;
  case SPOT_DOME:
    return t < 1 ? self->height * (1 - t * t) : 0;
  case SPOT_DECAY:
    return self->height / cosh(t);
  default:
    return self->height * pow(1 + t * t, -6);
  }
}

int spot_ends(const spot *self, double ends[MOST_SPOT_ENDS]) {
  static const struct {
    int count;
    double t[MOST_SPOT_ENDS];
  } pieces[] = {[SPOT_BELL] = {4, {1, 2.5, 4, 6.5}},
                [SPOT_DISC] = {1, {1}},
                [SPOT_CONE] = {1, {1}},
                [SPOT_DOME] = {1, {1}},
                [SPOT_RING] = {2, {0, 1}},
                [SPOT_RIDGE] = {3, {-1, 0, 1}},
                [SPOT_DECAY] = {9, {1, 2, 4, 8, 13, 19, 26, 33, 42}},
                [SPOT_POWER] = {8, {0.5, 1, 2, 4, 8, 16, 32, 48}},
                [SPOT_SWELL] = {7, {-6.5, -3, -1, 0, 1, 3, 6.5}}};
  for (int i = 0; i < pieces[self->kind].count; i++)
    ends[i] = self->radius + self->width * pieces[self->kind].t[i];
  return pieces[self->kind].count;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int spots_ends(const spot *spots, int count, double *ends) {
  int all = 0, distinct = 0;
  for (int i = 0; i < count; i++)
    all += spot_ends(spots + i, ends + all);
  qsort(ends, (size_t)all, sizeof *ends, ascending);
  for (int i = 0; i < all; i++)
    if (!distinct || ends[i] > ends[distinct - 1])
      ends[distinct++] = ends[i];
  return distinct;
}

double spot_area(const spot *self) {
  return M_PI * self->width * (self->width + 2 * self->radius);
}

bool spot_grazes(const spot *self, const spot *others, int count) {
  const double clearance = 0.2; /* of the smaller circle's radius */
  double own[MOST_SPOT_ENDS], theirs[MOST_SPOT_ENDS];
  const int own_count = is_smooth(self) ? 0 : spot_ends(self, own);
  for (const spot *other = others; other < others + count; other++) {
    const double apart = cabs(self->center - other->center);
    const int their_count = is_smooth(other) || apart == 0 ? 0 : spot_ends(other, theirs);
    for (int i = 0; i < own_count; i++)
      for (int j = 0; j < their_count; j++)
        if (fmin(fabs(apart - own[i] - theirs[j]), fabs(apart - fabs(own[i] - theirs[j]))) <
            clearance * fmin(own[i], theirs[j]))
          return true;
  }
  return false;
}

const char *say_spot(writer *out, const spot *self) {
  const char *height = say_number(out, self->height), *r = say_distance(out, self->center);
  const char *width = say_length(out, self->width), *radius = say_length(out, self->radius);
  const char *square = draw_chance(&out->state, 0.7)
                           ? SAY(out, "%s/%s^2", say_square(out, self->center), width)
                           : SAY(out, "(%s/%s)^2", r, width);
  const char *fall;
  switch (self->kind) {
  case SPOT_BELL:
    return SAY(out, "%s*exp(-%s)", height, square);
  case SPOT_SWELL:
    return SAY(out, "%s*exp(-((%s - %s)/%s)^2)", height, r, radius, width);
  case SPOT_DECAY:
    return SAY(out, "%s/cosh(%s/%s)", height, r, width);
  case SPOT_POWER:
    return SAY(out, "%s/(1 + %s)^6", height, square);
  case SPOT_DISC:
    return say_where(out, say_in_disc(out, self->center, self->width), self->height);
  case SPOT_RING:
    return say_where(out, say_between(out, radius, r, say_length(out, self->radius + self->width)),
                     self->height);
  case SPOT_CONE:
    fall = SAY(out, "%s/%s", r, width);
    break;
  case SPOT_DOME:
    fall = square;
    break;
  default:
    fall = SAY(out, "abs(%s - %s)/%s", r, radius, width);
  }
  return SAY(out, "%s*%s", height, say_positive_part(out, SAY(out, "1 - %s", fall)));
}

void probe_spot(uint64_t *state, const spot *self, probe_list *probes) {
  static const double offsets[] = {0, 0.4, -0.4, 1e-3, -0.05}; /* in widths */
  double ends[MOST_SPOT_ENDS];
  const int count = imin(3, spot_ends(self, ends));
  add_probe(probes, self->center);
  for (int i = 0; i < count; i++)
    for (int j = 0; j < COUNT(offsets); j++)
      add_probe(probes,
                self->center + (ends[i] + offsets[j] * self->width) * draw_direction(state));
}

void read_emitters(double k, const spot *spots, int count, double resolution,
                   const probe_list *probes, answer *exact) {
  const ref_request request = request_for(probes, exact);
  for (const spot *one = spots; one < spots + count; one++) {
    double ends[MOST_SPOT_ENDS];
    const ref_emitter emitter = {{spot_ends(one, ends), ends}, spot_at, one, one->center};
    if (!ref_emitter_add(k, &emitter, resolution, &request))
      exact->far[0] = NAN;
  }
}
