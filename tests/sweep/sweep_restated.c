/* The kind `restated`: a region with corners, or with jumps of curvature, as a formula of the
 * medium. It is checked against the same region as a penetrable body, and by reciprocity. */
#include "tests/sweep/phrase.h"

enum { MOST_CORNERS = 8, OPEN_PROBES = 80 };
typedef enum { POLYGON, RECTANGLE, HALF_DISC, SECTOR, ROUNDED, REGION_KINDS } region_kind;

/* It is about as large as the unit disk. */
typedef struct {
  region_kind kind;
  int count;
  cx corners[MOST_CORNERS]; /* anticlockwise; of a rounded rectangle, where its arcs start and end
                             */
  cx half_sides;            /* of a rectangle, without its rounding */
  double rounding;
  double opening; /* a sector lies within this angle of the x axis */
} region;

/* The centre of a rounded rectangle's arc, or a plain one's corner, from the first quadrant on. */
static cx hub(const region *self, int quadrant) {
  const cx corner = quadrant % 2 ? -conj(self->half_sides) : self->half_sides;
  return quadrant < 2 ? corner : -corner;
}

static region draw_region(uint64_t *state) {
  region self = {(region_kind)draw_index(state, REGION_KINDS)};
  if (self.kind == POLYGON) {
    self.count = 3 + draw_index(state, 4);
    for (int i = 0; i < self.count; i++)
      self.corners[i] = cis(TWO_PI * (i + draw(state, -0.2, 0.2)) / self.count);
  } else if (self.kind == HALF_DISC || self.kind == SECTOR) {
    self.opening = self.kind == HALF_DISC ? M_PI_2 : draw(state, 0.3, 2.6);
    self.corners[self.count++] = cis(self.opening);
    self.corners[self.count++] = 0;
    self.corners[self.count++] = cis(-self.opening);
  } else {
    const bool is_film = self.kind == RECTANGLE && draw_chance(state, 0.3);
    self.half_sides = CMPLX(0.7, is_film ? draw_size(state, 1e-3, 0.1) : draw(state, 0.1, 0.7));
    self.rounding = self.kind == ROUNDED ? draw_size(state, 1e-3, 0.3) : 0;
    for (int i = 0; i < 4; i++)
      for (int end = 0; end <= (self.kind == ROUNDED); end++)
        self.corners[self.count++] = hub(&self, i) + self.rounding * cis(M_PI_2 * (i + end));
  }
  return self;
}

static const char *say_in_sector(writer *out, const region *self) {
  const char *disc = say_in_disc(out, 0, 1), *x = say_along(out, 0, 1);
  if (self->kind == HALF_DISC)
    return SAY(out, "(%s && %s)", disc, say_less(out, "0", x));
  if (draw_chance(&out->state, 0.4))
    return SAY(out, "(%s && abs(atan2(%s, %s)) < %.17g)", disc, say_along(out, 0, I), x,
               self->opening);
  return SAY(out, "(%s && (%s < 0 %s %s < 0))", disc, say_along(out, 0, I * self->corners[0]),
             self->opening < M_PI_2 ? "&&" : "||", say_along(out, 0, -I * self->corners[2]));
}

static const char *say_in_region(writer *out, const region *self) {
  if (self->kind == POLYGON)
    return say_in_polygon(out, self->corners, self->count);
  if (self->opening > 0)
    return say_in_sector(out, self);
  const char *x =
      SAY(out, "abs(%s) - %s", say_along(out, 0, 1), say_length(out, creal(self->half_sides)));
  const char *y =
      SAY(out, "abs(%s) - %s", say_along(out, 0, I), say_length(out, cimag(self->half_sides)));
  if (self->kind == ROUNDED)
    return say_less(out, SAY(out, "hypot(max(%s, 0), max(%s, 0))", x, y),
                    say_length(out, self->rounding));
  return draw_chance(&out->state, 0.5) ? SAY(out, "(max(%s, %s) < 0)", x, y)
                                       : SAY(out, "(%s < 0 && %s < 0)", x, y);
}

/* x + i y. Arcs and sides take turns, each for an eighth of the parameter's range. */
static const char *say_rounded_outline(writer *out, const region *self) {
  const char *text = "";
  for (int i = 0; i < self->count; i++) {
    const cx from = self->corners[i], to = self->corners[(i + 1) % self->count];
    const char *fraction = SAY(out, "(4*t/pi - %d)", i);
    const char *piece =
        i % 2 ? SAY(out, "%s + %s*%s", say_number(out, from), say_number(out, to - from), fraction)
              : SAY(out, "%s + %s*exp(i*pi/2*%s)", say_number(out, hub(self, i / 2)),
                    say_number(out, from - hub(self, i / 2)), fraction);
    text = i + 1 < self->count ? SAY(out, "%s%s < 1 ? %s : ", text, fraction, piece)
                               : SAY(out, "%s%s", text, piece);
  }
  return text;
}

static pal_shape polygon_of(pool *memory, const cx *corners, int count) {
  pal_point *vertices = TAKE(memory, pal_point, count);
  for (int i = 0; i < count; i++)
    vertices[i] = (pal_point){creal(corners[i]), cimag(corners[i])};
  return (pal_shape){.vertices = vertices, .vertex_count = (size_t)count};
}

/* A sector is a disk, less a fan that reaches beyond it. */
static void give_bodies(writer *out, const region *self, const pose *view, cx n,
                        pal_problem *problem) {
  enum { FAN = 6 };
  const double beyond = 1.5;
  pal_body *bodies = TAKE(&out->memory, pal_body, 2);
  bodies[0] = bodies[1] = (pal_body){.size = sizeof *bodies,
                                     .scale = view->unit,
                                     .rotate = view->turn,
                                     .shift = posed(view, 0),
                                     .boundary = PAL_EMPTY};
  bodies->boundary = PAL_PENETRABLE;
  bodies->n = to_public(n);
  problem->bodies = bodies;
  problem->body_count = 1;
  if (self->kind == ROUNDED) {
    const char *outline = say_rounded_outline(out, self);
    bodies->x = FORMULA(&out->memory, "real(%s)", outline);
    bodies->y = FORMULA(&out->memory, "imag(%s)", outline);
  } else if (self->opening > 0) {
    cx fan[FAN + 1] = {0};
    for (int i = 0; i < FAN; i++)
      fan[i] = beyond * cis(self->opening + 2 * (M_PI - self->opening) * i / (FAN - 1));
    bodies[0].shape.half_axes = (pal_point){1, 1};
    bodies[problem->body_count++].shape = polygon_of(&out->memory, fan, FAN + 1);
  } else {
    bodies->shape = polygon_of(&out->memory, self->corners, self->count);
  }
}

static void draw_probes(uint64_t *state, const region *self, probe_list *probes) {
  for (int i = 0; i < self->count; i++) {
    add_probe(probes, self->corners[i]);
    add_probe(probes, (self->corners[i] + self->corners[(i + 1) % self->count]) / 2);
    for (int j = 0; j < 3; j++)
      add_probe(probes, self->corners[i] + draw_complex(state, 1e-6, 0.1));
  }
  if (self->opening > 0)
    add_probe(probes, 1);
  scatter_probes(state, OPEN_PROBES, 1.4, probes);
}

sweep_result sweep_restated(uint64_t seed, double top_kR, double top_digits) {
  static const char *const names[] = {"polygon", "rectangle", "half_disc", "sector", "rounded"};
  const region self = draw_region(&seed);
  probe_list probes = {0};
  answer found;
  draw_probes(&seed, &self, &probes);
  writer out = draw_writer(&seed);
  sweep_result result = {
      .shape = names[self.kind], "penetrable", .wave = "plane", .check = "self", .bodies = 1};
  result.polarisation = draw_chance(&seed, 0.25) ? PAL_HZ : PAL_EZ;
  result.tolerance = draw_tolerance(&seed, 3, top_digits);
  cx n = draw_chance(&seed, 0.2) ? draw(&seed, 0.3, 0.8) : draw_size(&seed, 1.3, 12);
  if (draw_chance(&seed, 0.25))
    n *= cis(draw(&seed, 0, 0.5));
  result.kR = draw_size(&seed, 0.5, top_kR) / sqrt(fmax(1, cabs(n)));
  ref_problem wave = {result.kR};
  draw_reversible_angle(&seed, &wave);
  pal_problem as_medium = pal_problem_default();
  as_medium.polarisation = result.polarisation;
  pal_problem as_body = as_medium;
  as_medium.medium_n =
      FORMULA(&out.memory, "1 + %s", say_where(&out, say_in_region(&out, &self), n - 1));
  const pose moved = draw_other_pose(&seed, &out.view);
  give_bodies(&out, &self, &moved, n, &as_body);
  if (ask_library(as_medium, &out.view, &probes, &wave, 1, &found, &result))
    measure_restated(as_body, &moved, &probes, &wave, true, 1, &found, &result);
  pool_free(&out.memory);
  return result;
}
