/* Slabs and media that fill a duct from wall to wall, or a grating's whole period. Collocation on
 * strips gives the field everywhere. */
#include "tests/sweep/channel.h"

typedef enum {
  SLABS,  /* rectangles, of which the last may be solid */
  STEPS,  /* the same as a formula in x */
  BUMP,   /* a Gaussian in x */
  WEAVE,  /* steps that vary along y, as do the two after this */
  RIPPLE, /* steps with corrugated faces */
  BLOBS,  /* a Gaussian in x and y, which a grating repeats */
  FILLINGS
} filling;

enum { MOST_LAYERS = 3, GAUSSIAN_STRIPS = 4, MOST_STRIPS = MOST_LAYERS + 2 };

/* Layer i is the scene's figure i, and strip i + 1. A Gaussian has one layer and several strips. */
typedef struct {
  channel_sketch base;
  filling kind;
  int strips;
  double edges[MOST_STRIPS + 1], ripples[MOST_STRIPS + 1];
  double pitch; /* the wavenumber along y */
  double depth; /* of a weave, or the width of a Gaussian */
} stack;

static bool is_gaussian(const stack *self) {
  return self->kind == BUMP || self->kind == BLOBS;
}

static double edge_at(int i, double y, const void *context) {
  const stack *self = context;
  return self->edges[i] + self->ripples[i] * cos(self->pitch * y);
}

/* How much of a layer's departure from the background there is at x. */
static double fraction_at(const stack *self, cx x) {
  enum { COPIES = 4 }; /* on each side: a blob is at most 0.4 periods wide */
  if (self->kind == WEAVE)
    return 1 + self->depth * cos(self->pitch * cimag(x));
  if (self->kind == BUMP)
    return exp(-pow(creal(x) / self->depth, 2));
  double sum = 0;
  for (int i = -COPIES; i <= COPIES && self->kind == BLOBS; i++)
    sum += exp(-norm2((x - I * (i * self->base.channel.width)) / self->depth));
  return self->kind == BLOBS ? sum : 1;
}

static ref_material material_at(int i, cx x, const void *context) {
  const stack *self = context;
  const int layer = is_gaussian(self) ? 0 : i - 1;
  if (layer < 0 || layer >= self->base.scene.count)
    return (ref_material)REF_BACKGROUND;
  ref_material material = self->base.scene.figures[layer].inside;
  material.n = 1 + (material.n - 1) * fraction_at(self, x);
  material.density = 1 + (material.density - 1) * fraction_at(self, x);
  return material;
}

static void solve_strips(void *context, double resolution, answer *exact) {
  const stack *self = context;
  const ref_channel *channel = &self->base.channel;
  /* Both counts grow, and the work as their sixth power. Each is a first guess. */
  const double more = cbrt(resolution), digits = self->base.digits * more;
  const int harmonics =
      self->kind >= WEAVE ? (int)(digits + 2 * more * channel->wave.k / self->pitch) + 2 : 0;
  const int points = (int)(is_gaussian(self) && !harmonics ? 12 + 2 * digits : 8 + 1.3 * digits);
  const ref_strips strips = {self->strips, edge_at, material_at, self};
  read_periodic(ref_periodic_strips(channel, &strips, harmonics, points), &self->base.scene.probes,
                exact);
  /* Converged resolutions scatter by about this, though two may agree by chance. */
  exact->round_off = fmax(exact->round_off, 3e-13 * resolution * resolution);
}

/* Where it varies smoothly, n and rho stay clear of 0, and few harmonics are needed. */
static bool is_mild(const ref_material *material) {
  return creal(material->n) > 0.6 && cabs(material->n) < 4 && creal(material->density) > 0.6 &&
         cabs(material->density) < 4;
}

static void draw_materials(uint64_t *state, stack *self) {
  sketch *scene = &self->base.scene;
  scene->count =
      is_gaussian(self) ? 1 : 1 + draw_index(state, self->kind >= WEAVE ? 2 : MOST_LAYERS);
  for (figure *layer = scene->figures; layer < scene->figures + scene->count; layer++)
    do
      draw_penetrable(state, scene, layer);
    while (self->kind > STEPS && !is_mild(&layer->inside));
  if (self->kind == SLABS && draw_chance(state, 0.35))
    draw_solid(state, scene->polarisation, scene->figures + scene->count - 1);
}

/* Just as tall as the channel, or taller. */
static void outline_slabs(uint64_t *state, stack *self) {
  const double width = self->base.channel.width;
  for (int i = 0; i < self->base.scene.count; i++) {
    const double spare = draw_chance(state, 0.5) ? 0 : width * draw(state, 0, 0.4);
    const cx low = -I * spare, high = I * (width + spare);
    figure *slab = self->base.scene.figures + i;
    const double left = self->edges[i + 1], right = self->edges[i + 2];
    *slab = (figure){FIGURE_POLYGON,
                     .corner_count = 4,
                     .corners = {left + low, right + low, right + high, left + high},
                     .scale = 1,
                     .material = slab->material,
                     .boundary = slab->boundary,
                     .inside = slab->inside};
  }
}

/* The layers begin at x = 0, between two strips of the background. */
static void draw_layers(uint64_t *state, double period, stack *self) {
  const int layers = self->base.scene.count;
  const double margin = self->kind >= WEAVE ? 0.2 * period : 0.2;
  self->strips = layers + 2;
  self->edges[0] = -margin;
  for (int i = 1; i <= layers; i++)
    self->edges[i + 1] =
        self->edges[i] + (self->kind >= WEAVE
                              ? period * draw(state, 0.15, 0.4)
                              : draw_size(state, draw_chance(state, 0.2) ? 1e-3 : 0.1, 2));
  self->edges[layers + 2] = self->edges[layers + 1] + margin;
  for (int i = 1; i <= layers + 1 && self->kind == RIPPLE; i++)
    self->ripples[i] = period * draw(state, -0.04, 0.04);
  self->depth = draw(state, -0.3, 0.3);
  outline_slabs(state, self);
}

static void draw_stack(uint64_t *state, ref_setting setting, stack *self) {
  static const filling kinds[] = {SLABS, SLABS, SLABS, STEPS, BUMP, WEAVE, RIPPLE, BLOBS};
  *self = (stack){.kind = kinds[draw_index(state, COUNT(kinds) - (setting == REF_DUCT))]};
  self->base.scene = (sketch){SKETCH_GROUP, draw_chance(state, 0.35) ? PAL_HZ : PAL_EZ};
  draw_materials(state, self);
  channel_begin(state, setting, &self->base);
  const double width = self->base.channel.width =
      self->kind >= WEAVE ? draw(state, 1, 2) : draw_size(state, 0.03, 10);
  const double period = setting == REF_DUCT ? 2 * width : width;
  self->pitch = TWO_PI / period;
  if (is_gaussian(self)) {
    self->depth =
        self->kind == BLOBS ? period * draw(state, 0.2, 0.4) : draw_size(state, 0.01, 0.4);
    self->strips = GAUSSIAN_STRIPS;
    for (int i = 0; i <= GAUSSIAN_STRIPS; i++)
      self->edges[i] = self->depth * GAUSSIAN_REACH * (2.0 * i / GAUSSIAN_STRIPS - 1);
  } else {
    draw_layers(state, period, self);
  }
  self->base.scene.radius = self->edges[self->strips];
}

/* Probes lie on each edge, and within each strip. */
static void light_stack(uint64_t *state, double top_kR, stack *self) {
  enum { EACH = 6 };
  const double most_pitches = 2; /* k over the pitch, where the reference pays for harmonics */
  sketch *scene = &self->base.scene;
  const double width = self->base.channel.width;
  double reach = fmax(scene->radius, width / 4); /* so the width goes to several times top_kR */
  for (int i = 0; i < scene->count; i++)
    reach = fmax(reach, scene->radius * sqrt(cabs(scene->figures[i].inside.n)));
  scene->wave.k =
      (draw_chance(state, 0.15) ? draw_size(state, 1e-2, 1) : draw(state, 1, top_kR)) / reach;
  if (self->kind >= WEAVE)
    scene->wave.k = fmin(scene->wave.k, most_pitches * self->pitch);
  for (int i = 0; i < EACH * self->strips; i++) {
    const double y = draw(state, 0, width), s = i % 3 ? draw(state, 0, 1) : 0;
    add_probe(&scene->probes,
              CMPLX((1 - s) * edge_at(i / EACH, y, self) + s * edge_at(i / EACH + 1, y, self), y));
  }
  channel_light(state, &self->base);
}

static const char *say_wave(stack *self) {
  writer *out = &self->base.out;
  return SAY(out, "cos(%s*%s)", say_number(out, self->pitch / out->view.unit),
             say_along(out, 0, I));
}

static const char *say_edge(stack *self, int i) {
  writer *out = &self->base.out;
  const char *mean = say_length(out, self->edges[i]);
  return self->kind == RIPPLE
             ? SAY(out, "(%s + %s*%s)", mean, say_length(out, self->ripples[i]), say_wave(self))
             : mean;
}

static const char *say_fraction(stack *self, int layer) {
  writer *out = &self->base.out;
  const char *x = say_along(out, 0, 1);
  if (is_gaussian(self))
    return SAY(out, "exp(-%s/%s^2)",
               self->kind == BUMP ? SAY(out, "(%s^2)", x) : say_square(out, 0),
               say_length(out, self->depth));
  const char *within = say_between(out, say_edge(self, layer + 1), x, say_edge(self, layer + 2));
  return self->kind == WEAVE
             ? SAY(out, "%s*(1 + %s*%s)", within, say_number(out, self->depth), say_wave(self))
             : within;
}

static void state_as_medium(stack *self, pal_problem *problem) {
  writer *out = &self->base.out;
  const char *n = "1", *density = NULL;
  for (int i = 0; i < self->base.scene.count; i++) {
    const ref_material *inside = &self->base.scene.figures[i].inside;
    const char *fraction = say_fraction(self, i);
    n = SAY(out, "%s + %s*%s", n, say_number(out, inside->n - 1), fraction);
    if (problem->polarisation == PAL_EZ && inside->density != 1)
      density = SAY(out, "%s + %s*%s", density ? density : "1",
                    say_number(out, inside->density - 1), fraction);
  }
  problem->body_count = 0;
  problem->medium_n = FORMULA(&out->memory, "%s", n);
  problem->medium_density = density ? FORMULA(&out->memory, "%s", density) : NULL;
}

sweep_result run_slabs(uint64_t *state, ref_setting setting, bool is_spectrum, double top_kR,
                       double top_digits) {
  static const char *const names[FILLINGS] = {"slabs", "steps", "bump", "weave", "ripple", "blobs"};
  stack self;
  draw_stack(state, setting, &self);
  self.base.is_spectrum = is_spectrum;
  light_stack(state, top_kR, &self);
  sweep_result result =
      channel_describe(state, &self.base, names[self.kind], "collocation", top_digits);
  pal_problem problem = channel_problem(&self.base, &self.base.out.view);
  if (self.kind != SLABS)
    state_as_medium(&self, &problem);
  channel_measure(state, &self.base, problem, solve_strips, &self, &result);
  pool_free(&self.base.out.memory);
  return result;
}
