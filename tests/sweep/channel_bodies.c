/* A random scene, placed against the walls or its own copies, and its source. */
#include "tests/sweep/channel.h"

/* Exact for a disk or a polygon. */
static void figure_heights(const figure *self, double *low, double *high) {
  const int count = self->kind == FIGURE_POLYGON ? self->corner_count : FIGURE_SAMPLES;
  const double start = self->kind == FIGURE_DISK ? -self->rotate : 0;
  for (int i = 0; i < count; i++) {
    const double y = cimag(figure_at(start + TWO_PI * i / count, self));
    *low = fmin(*low, y);
    *high = fmax(*high, y);
  }
}

/* Puts the scene's lowest point at y = 0, and returns its height. */
static double stand(sketch *scene) {
  double low = INFINITY, high = -INFINITY;
  for (int i = 0; i < scene->count; i++)
    figure_heights(scene->figures + i, &low, &high);
  sketch_move(scene, -I * low);
  return high - low;
}

/* Mostly one body, since the reference pays for every image and copy. */
static void draw_smooth(uint64_t *state, sketch *scene) {
  static const sketch_kind kinds[] = {SKETCH_GROUP, SKETCH_GROUP, SKETCH_SIZES, SKETCH_NESTED};
  enum { MOST_BODIES = 3 };
  sketch_draw(state, kinds[draw_index(state, COUNT(kinds))], scene);
  scene->count = draw_chance(state, 0.55) ? 1 : imin(scene->count, MOST_BODIES);
}

/* One figure or a few shells, symmetric about y = 0. */
static void draw_symmetric(uint64_t *state, sketch *scene) {
  const double thinnest = 0.1; /* of a shell, over its radius: the integrals need few points */
  const bool shells = draw_chance(state, 0.4);
  sketch_draw(state, shells ? SKETCH_SHELLS : SKETCH_GROUP, scene);
  scene->count = shells ? 2 : 1;
  for (figure *body = scene->figures; body < scene->figures + scene->count; body++) {
    body->rotate = M_PI * draw_index(state, 2);
    if (body > scene->figures)
      body->scale = fmin(body->scale, (1 - thinnest) * body[-1].scale);
    if (body->boundary == PAL_EMPTY) /* which would carve the wall */
      body->boundary = PAL_PENETRABLE;
  }
}

static double draw_gap(uint64_t *state) {
  return draw_chance(state, 0.15) ? draw_size(state, 3, 30) : draw_size(state, 1e-2, 3);
}

static double gap_to_copy(const sketch *scene, double period) {
  double least = INFINITY;
  for (int i = 0; i < scene->count; i++) {
    figure copy = scene->figures[i];
    copy.shift += I * period;
    for (int j = 0; j < scene->count; j++)
      least = fmin(least, figure_gap(&copy, scene->figures + j));
  }
  return least;
}

/* Copies close in until they are a gap apart, and so may reach past each other. */
static void place_in_grating(uint64_t *state, channel_trial *self) {
  const double shortest = 0.6; /* of the period, over the height: only neighbours can then meet */
  sketch *scene = &self->base.scene;
  const double height = stand(scene), gap = self->clearance = 2 * draw_gap(state);
  double period = height + gap;
  for (double room;
       (room = gap_to_copy(scene, period)) > 1.05 * gap && period - room + gap > shortest * height;)
    period -= room - gap;
  self->base.channel.width = period;
  sketch_move(scene, -I * height / 2);
}

static void place_apart(uint64_t *state, channel_trial *self) {
  const double below = draw_gap(state), above = draw_gap(state), height = stand(&self->base.scene);
  const bool duct = self->base.channel.setting == REF_DUCT;
  sketch_move(&self->base.scene, I * below);
  self->base.channel.width = duct ? below + height + above : 0;
  self->clearance = 2 * (duct ? fmin(below, above) : below);
}

static void place_half_in(uint64_t *state, channel_trial *self) {
  sketch *scene = &self->base.scene;
  double low = 0, high = 0;
  figure_heights(scene->figures, &low, &high);
  self->clearance = INFINITY;
  if (self->base.channel.setting == REF_DUCT) {
    self->clearance = 2 * draw_gap(state);
    self->base.channel.width = high + self->clearance / 2;
  }
  sketch_move(scene, I * self->base.channel.width * draw_index(state, 2));
}

/* Each wall touches the scene or cuts it, and leaves a part of every figure between them. A
 * grating's copies touch or overlap. */
static void place_cut(uint64_t *state, channel_trial *self) {
  const double kept = 0.15; /* the least height of that part */
  sketch *scene = &self->base.scene;
  const double height = stand(scene);
  double highest_foot = 0, lowest_top = height, hair = 0;
  for (int i = 0; i < scene->count; i++) {
    double low = INFINITY, high = -INFINITY;
    figure_heights(scene->figures + i, &low, &high);
    highest_foot = fmax(highest_foot, low);
    lowest_top = fmin(lowest_top, high);
    if (scene->figures[i].kind == FIGURE_DISK) /* a tangent leaves a cusp, which is refused */
      hair = draw_size(state, FINEST_FEATURE, 1e-2);
  }
  hair *= draw_sign(state);
  const bool touches = self->how == CUT && draw_chance(state, 0.4);
  const double floor = touches ? hair : draw(state, 0, fmax(lowest_top - 2 * kept, 0));
  double ceiling = draw(state, fmax(highest_foot, floor + kept) + kept, 1.5 * height);
  if (draw_chance(state, 0.25))
    ceiling = height - hair;
  if (self->base.channel.setting != REF_GROUND)
    self->base.channel.width = ceiling - floor;
  sketch_move(scene, -I * floor);
}

void trial_draw(uint64_t *state, ref_setting setting, channel_trial *self) {
  static const placing walled[] = {APART, APART, APART, HALF_IN, HALF_IN, CUT, CUT, CHAMBER},
                       repeated[] = {APART, APART, APART, CUT};
  sketch *scene = &self->base.scene;
  self->how = setting == REF_GRATING ? repeated[draw_index(state, COUNT(repeated))]
                                     : walled[draw_index(state, COUNT(walled))];
  if (self->how == APART) {
    draw_smooth(state, scene);
  } else if (self->how == HALF_IN) {
    draw_symmetric(state, scene);
  } else {
    sketch_draw(state, (sketch_kind)draw(state, SKETCH_OVERLAP, SKETCH_KINDS), scene);
    scene->count = draw_chance(state, 0.5) ? 1 : imin(scene->count, 3);
  }
  if (self->how == CHAMBER) {
    scene->figures->material = "empty";
    scene->figures->boundary = PAL_EMPTY;
    scene->figures->inside = (ref_material)REF_BACKGROUND;
  }
  channel_begin(state, setting, &self->base);
  (self->how >= CUT         ? place_cut
   : self->how == HALF_IN   ? place_half_in
   : setting == REF_GRATING ? place_in_grating
                            : place_apart)(state, self);
}

/* Near a wall, or on a hard one. Its probe moves too, but not onto a duct's wall, where the
 * scattered field is unbounded. */
static void move_source_to_wall(uint64_t *state, channel_sketch *self) {
  const bool on = self->channel.walls == REF_HARD && draw_chance(state, 0.5);
  const double gap = on ? 0 : draw_size(state, 1e-4, 1e-1);
  const bool upper = self->channel.setting == REF_DUCT && draw_chance(state, 0.5);
  cx *source = &self->scene.wave.source;
  *source = CMPLX(creal(*source), upper ? self->channel.width - gap : gap);
  self->scene.probes.at[0] =
      on && self->channel.setting == REF_DUCT ? self->scene.probes.at[1] : *source;
}

/* The integrals' cell must hold a duct's source. The images take the wall for the floor of a
 * half-buried cavity, which is really the solid round it, so no source may light that. */
static bool source_fits(const channel_trial *self) {
  const sketch *scene = &self->base.scene;
  const ref_channel *channel = &self->base.channel;
  const cx source = scene->wave.source;
  const bool is_buried = self->how == HALF_IN &&
                         scene->figures->inside.boundary != REF_PENETRABLE &&
                         figure_depth(scene->figures, source) > 0;
  return channel->setting != REF_GRATING && !is_buried && !ref_in_wall(channel, source) &&
         sketch_can_hold_source(scene, source) &&
         (channel->setting == REF_GROUND || self->how >= CUT ||
          fabs(creal(source)) < scene->radius + 2 * channel->width);
}

void trial_light(uint64_t *state, double top_kR, channel_trial *self) {
  enum { TRIES = 5 };
  sketch *scene = &self->base.scene;
  bool fits = false;
  for (int i = 0; i < TRIES && !fits; i++) {
    scene->probes = (probe_list){0};
    sketch_light(state, top_kR, scene);
    if (draw_chance(state, 0.3))
      move_source_to_wall(state, &self->base);
    fits = source_fits(self);
  }
  scene->wave.from_point &= fits;
  channel_light(state, &self->base);
}
