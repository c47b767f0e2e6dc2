/* The wave that meets a random scene, and the points at which its field is compared. */
#include "tests/sweep/sketch.h"

/* `offset` times the figure's scale from its outline, to either side. */
static cx beside(const figure *body, double t, double offset) {
  const double step = 1e-6;
  const cx x = figure_at(t, body), tangent = figure_at(t + step, body) - x;
  return x - I * offset * body->scale * tangent / cabs(tangent);
}

static bool is_solid(const sketch *self, cx x) {
  const figure *around = sketch_figure_at(self, x);
  return around && around->inside.boundary != REF_PENETRABLE;
}

/* The references take no source nearer to an outline than a few hundredths of its size. */
bool sketch_can_hold_source(const sketch *self, cx x) {
  for (int i = 0; i < self->count; i++)
    if (fabs(figure_depth(self->figures + i, x)) < 0.08 * self->figures[i].scale)
      return false;
  return !is_solid(self, x);
}

/* The scattered field peaks at the source and on the nearest surface, so both are probed. */
static void draw_source(uint64_t *state, sketch *self) {
  cx foot;
  do {
    const figure *body = self->figures + (int)draw(state, 0, self->count);
    const double t = draw(state, 0, TWO_PI);
    const double offset =
        draw_chance(state, 0.7) ? -draw(state, 0.1, 1) : draw_size(state, 0.1, 30);
    foot = figure_at(t, body);
    self->wave.source = beside(body, t, offset);
  } while (!sketch_can_hold_source(self, self->wave.source));
  add_probe(&self->probes, self->wave.source);
  add_probe(&self->probes, foot);
}

/* Where one outline crosses another, to round-off, by bisection. */
static void probe_crossings(sketch *self, const figure *body, const figure *other) {
  for (int i = 0; i < FIGURE_SAMPLES; i++) {
    double low = TWO_PI * i / FIGURE_SAMPLES, high = TWO_PI * (i + 1) / FIGURE_SAMPLES;
    const bool starts_inside = figure_depth(other, figure_at(low, body)) > 0;
    if (starts_inside == (figure_depth(other, figure_at(high, body)) > 0))
      continue;
    for (int step = 0; step < 55; step++) {
      const double middle = (low + high) / 2;
      if (starts_inside == (figure_depth(other, figure_at(middle, body)) > 0))
        low = middle;
      else
        high = middle;
    }
    add_probe(&self->probes, figure_at(low, body));
  }
}

/* Where solids touch at a point, the field has a different limit from each side. */
static bool is_pinched(const sketch *self, cx x) {
  const double radius = 1e-6;
  int openings = 0;
  for (int i = 0; i < FIGURE_SAMPLES; i++)
    openings += is_solid(self, x + radius * cis(TWO_PI * (i - 0.5) / FIGURE_SAMPLES)) &&
                !is_solid(self, x + radius * cis(TWO_PI * (i + 0.5) / FIGURE_SAMPLES));
  return openings > 1;
}

static void probe_corners(uint64_t *state, sketch *self, const figure *body) {
  for (int i = 0; i < body->corner_count; i++) {
    const cx corner = figure_at(TWO_PI * i / body->corner_count, body);
    const cx direction = draw_direction(state);
    if (!is_pinched(self, corner))
      add_probe(&self->probes, corner);
    add_probe(&self->probes, corner + draw_size(state, 1e-6, 1e-2) * direction);
  }
  for (const figure *other = self->figures; other < body && self->kind == SKETCH_OVERLAP; other++)
    probe_crossings(self, body, other);
}

/* In the gap, and on its side. */
static void probe_gap(sketch *self, const figure *body, const figure *other) {
  double least = INFINITY, nearest = 0;
  for (int i = 0; i < FIGURE_SAMPLES; i++) {
    const double t = TWO_PI * i / FIGURE_SAMPLES;
    const double distance = fabs(figure_depth(other, figure_at(t, body)));
    if (distance < least) {
      least = distance;
      nearest = t;
    }
  }
  add_probe(&self->probes, figure_at(nearest, body));
  add_probe(&self->probes, beside(body, nearest, 0.5 * least / body->scale));
}

static void draw_probes(uint64_t *state, sketch *self) {
  enum { ROUND_BODIES = 64, FAR_OUT = 12 };
  static const double offsets[] = {0, 1e-5, -0.03, 0.3, 0, -1e-5, 0.03, -0.3};
  const int each = ROUND_BODIES / self->count;
  for (int i = 0; i < self->count; i++) {
    const figure *body = self->figures + i;
    for (int j = 0; j < each; j++) {
      const double t = TWO_PI * (j + draw(state, 0, 1)) / each;
      add_probe(&self->probes, beside(body, t, offsets[j % COUNT(offsets)] * draw(state, 0.5, 2)));
    }
    if (self->kind >= SKETCH_OVERLAP)
      probe_corners(state, self, body);
    else if (i)
      probe_gap(self, body, body - 1);
  }
  for (int i = 0; i < FAR_OUT; i++) {
    const cx direction = draw_direction(state);
    add_probe(&self->probes, self->radius * draw_size(state, 0.5, 100) * direction);
  }
}

void sketch_light(uint64_t *state, double top_kR, sketch *self) {
  /* The waves within a body are held to top_kR too. */
  double reach = self->radius;
  for (int i = 0; i < self->count; i++)
    reach = fmax(reach, self->figures[i].scale * sqrt(cabs(self->figures[i].inside.n)));
  const bool low = draw_chance(state, 0.15);
  self->wave.k = (low ? draw_size(state, 1e-2, 1) : draw(state, 1, top_kR)) / reach;
  self->wave.angle = draw(state, 0, TWO_PI);
  self->wave.from_point = draw_chance(state, 0.5);
  draw_source(state, self);
  draw_probes(state, self);
  self->probes.search = self->radius;
}

sweep_result sketch_describe(uint64_t *state, const sketch *self, double fewest_digits,
                             double top_digits) {
  static const char *const names[SKETCH_KINDS] = {"single", "group",  "close",   "apart", "sizes",
                                                  "nested", "shells", "overlap", "fan",   "bricks"};
  sweep_result result = {.shape = names[self->kind],
                         .wave = "plane",
                         .check = self->kind >= SKETCH_OVERLAP  ? "self"
                                  : self->kind == SKETCH_SHELLS ? "series"
                                                                : "integrals",
                         .bodies = self->count,
                         .polarisation = self->polarisation,
                         .kR = self->wave.k * self->radius,
                         .tolerance = draw_tolerance(state, fewest_digits, top_digits)};
  if (self->wave.from_point)
    result.wave = sketch_figure_at(self, self->wave.source) ? "inner" : "point";
  for (int i = 0; i < self->count; i++)
    describe(&result, self->figures[i].material);
  return result;
}
