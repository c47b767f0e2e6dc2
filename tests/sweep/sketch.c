/* The bodies of a random scene: their outlines, places and materials. */
#include "tests/sweep/sketch.h"

static figure smooth_figure(uint64_t *state, figure_kind kind, double scale) {
  figure self = {.kind = kind, .width = 1, .scale = scale};
  self.form = (figure_form)draw(state, BY_SHAPE, BY_VALUES + 1);
  self.rotate = draw(state, 0, TWO_PI);
  if (kind == FIGURE_ELLIPSE) {
    self.width = draw(state, 0.3, 0.9);
  } else if (kind == FIGURE_FLOWER) {
    self.sweep = floor(draw(state, 2, 6));
    self.width = draw(state, 0.2, 0.8) / self.sweep;
  } else if (kind == FIGURE_CRESCENT) {
    self.sweep = draw(state, 1.3, 2.3);
    self.width = draw(state, 0.3, 0.45);
  }
  return self;
}

static figure any_smooth_figure(uint64_t *state, double scale) {
  return smooth_figure(state, (figure_kind)draw(state, FIGURE_DISK, FIGURE_CRESCENT + 1), scale);
}

/* Brings the figure in from a random direction until it is `gap` from the nearest. */
static void add_beside(uint64_t *state, figure next, double gap, sketch *self) {
  const cx direction = draw_direction(state);
  /* It aims at a point of the first outline, so it cannot pass by. */
  const cx target = figure_at(0, self->figures), own = figure_at(0, &next) - next.shift;
  double distance = 0;
  for (int i = 0; i < self->count; i++)
    distance = fmax(distance, cabs(self->figures[i].shift - target) + self->figures[i].scale);
  distance += 2 * next.scale + gap;
  for (double room = INFINITY; room > 1.05 * gap; distance -= room - gap) {
    next.shift = target - own + distance * direction;
    room = INFINITY;
    for (int i = 0; i < self->count; i++)
      room = fmin(room, figure_gap(&next, self->figures + i));
  }
  self->figures[self->count++] = next;
}

/* Puts a figure well within the last, filling up to `fraction` of the room that it finds there. */
static void add_within(uint64_t *state, double fraction, sketch *self) {
  enum { TRIES = 60 };
  const figure *outer = self->figures + self->count - 1;
  double room = 0;
  cx place = 0;
  for (int i = 0; i < TRIES || room == 0; i++) {
    const cx direction = draw_direction(state);
    const cx x = outer->shift + outer->scale * draw(state, 0, 1) * direction;
    const double depth = figure_depth(outer, x);
    if (depth > room) {
      room = depth;
      place = x;
    }
  }
  figure next = any_smooth_figure(state, fraction * room);
  next.shift = place;
  self->figures[self->count++] = next;
}

static void add_group(uint64_t *state, sketch *self) {
  for (int count = (int)draw(state, 2, MOST_FIGURES + 1); self->count < count;) {
    figure next = self->figures[self->count - 1];
    /* Crescents need many points of the reference, so only a small group repeats them. */
    next.is_copy = draw_chance(state, 0.4) && (next.kind != FIGURE_CRESCENT || count < 4);
    if (!next.is_copy) {
      const figure_kind kind = (figure_kind)draw(state, FIGURE_DISK, FIGURE_FLOWER + 1);
      next = smooth_figure(state, kind, draw(state, 0.3, 1));
    }
    add_beside(state, next, draw(state, 0.2, 1), self);
  }
}

static void add_smooth(uint64_t *state, sketch *self) {
  const figure_kind first = self->kind == SKETCH_SINGLE ? FIGURE_CRESCENT : FIGURE_DISK;
  const bool is_fixed = self->kind == SKETCH_SINGLE || self->kind == SKETCH_SHELLS;
  self->figures[self->count++] =
      is_fixed ? smooth_figure(state, first, 1) : any_smooth_figure(state, 1);
  const int more = (int)draw(state, 1, 3);
  switch (self->kind) {
  case SKETCH_GROUP:
    add_group(state, self);
    break;
  case SKETCH_CLOSE: {
    const figure next = any_smooth_figure(state, draw(state, 0.4, 1));
    add_beside(state, next, draw_size(state, 1e-2, 5e-2), self);
    break;
  }
  case SKETCH_APART:
    for (int i = 0; i < more; i++) {
      const figure next = any_smooth_figure(state, draw(state, 0.3, 1));
      add_beside(state, next, draw_size(state, 5, 100), self);
    }
    break;
  case SKETCH_SIZES: {
    const figure next = any_smooth_figure(state, draw_size(state, 1e-3, 3e-2));
    if (more > 1)
      add_within(state, draw_size(state, 3e-3, 0.1), self);
    add_beside(state, next, draw_size(state, 0.05, 0.5), self);
    break;
  }
  case SKETCH_NESTED:
    for (int i = 0; i < more; i++)
      add_within(state, draw(state, 0.4, 0.9), self);
    break;
  case SKETCH_SHELLS:
    for (int count = (int)draw(state, 2, MOST_FIGURES + 1); self->count < count; self->count++) {
      const double scale = self->figures[self->count - 1].scale * (1 - draw_size(state, 1e-4, 0.6));
      self->figures[self->count] = smooth_figure(state, FIGURE_DISK, scale);
    }
    break;
  default:
    break;
  }
}

static figure star_polygon(uint64_t *state, int fewest_corners) {
  figure self = {.kind = FIGURE_POLYGON, .scale = 1};
  self.corner_count = (int)draw(state, fewest_corners, MOST_CORNERS + 1);
  for (int i = 0; i < self.corner_count; i++) {
    self.corners[i] = draw(state, 0.5, 1);
    self.corners[i] *= cis(TWO_PI * (i + draw(state, -0.15, 0.15)) / self.corner_count);
  }
  return self;
}

/* Each is centred on the outline of the one before. */
static void add_overlapping(uint64_t *state, sketch *self) {
  for (int count = (int)draw(state, 2, 4); self->count < count; self->count++) {
    figure *next = self->figures + self->count;
    *next = draw_chance(state, 0.4) ? smooth_figure(state, FIGURE_DISK, 1) : star_polygon(state, 3);
    next->rotate = draw(state, 0, TWO_PI);
    if (self->count) {
      next->scale = draw(state, 0.4, 0.9);
      next->shift = figure_at(draw(state, 0, TWO_PI), next - 1);
    }
  }
}

/* Slices of one polygon. All share its centre, and neighbours share an edge. */
static void add_fan(uint64_t *state, sketch *self) {
  const figure whole = star_polygon(state, 4);
  for (int i = 0; i < whole.corner_count && self->count < 4; i++)
    if (i == 0 || i == 2 || draw_chance(state, 0.5))
      self->figures[self->count++] =
          (figure){.kind = FIGURE_POLYGON,
                   .corner_count = 3,
                   .corners = {0, whole.corners[i], whole.corners[(i + 1) % whole.corner_count]},
                   .scale = 1};
}

/* A row of rectangles. The corners of one lie on the side of the next, or on its corners. */
static void add_bricks(uint64_t *state, sketch *self) {
  double left = -0.8, bottom = -0.4;
  for (int count = (int)draw(state, 2, 4); self->count < count; self->count++) {
    const double width = draw(state, 0.3, 0.8), height = draw(state, 0.5, 1.2);
    self->figures[self->count] = (figure){.kind = FIGURE_POLYGON,
                                          .corner_count = 4,
                                          .corners = {0, width, CMPLX(width, height), I * height},
                                          .scale = 1,
                                          .shift = CMPLX(left, bottom)};
    left += width;
    if (draw_chance(state, 0.6))
      bottom += draw(state, -0.4, 0.4);
  }
}

void draw_solid(uint64_t *state, pal_polarisation polarisation, figure *self) {
  static const struct {
    const char *name;
    pal_boundary boundary;
    ref_boundary by_polarisation[2];
  } solids[] = {{"soft", PAL_SOFT, {REF_SOFT, REF_SOFT}},
                {"hard", PAL_HARD, {REF_HARD, REF_HARD}},
                {"impedance", PAL_IMPEDANCE, {REF_IMPEDANCE, REF_IMPEDANCE}},
                {"conductor", PAL_CONDUCTOR, {REF_SOFT, REF_HARD}}};
  const int i = (int)draw(state, 0, COUNT(solids));
  self->material = solids[i].name;
  self->boundary = solids[i].boundary;
  self->inside = (ref_material){solids[i].by_polarisation[polarisation], draw(state, 0.1, 2)};
  self->inside.impedance += I * draw(state, -0.5, 0.5);
}

void draw_penetrable(uint64_t *state, const sketch *scene, figure *self) {
  /* The ranges of n's two parts, and the largest ratio of densities. */
  static const struct {
    const char *name;
    double low, high, least_loss, most_loss, contrast;
  } fluids[] = {{"dielectric", 0.4, 4, 0, 0, 1}, {"lossy", 0.4, 4, 0.01, 2, 1},
                {"fluid", 0.4, 4, 0, 0, 5},      {"high_index", 8, 16, 0, 0, 1},
                {"metal", -15, -3, 0.3, 2, 1},   {"contrast", 0.2, 16, 0, 0, 1e3}};
  enum { METAL = 4 };
  /* Where the density changes sign at a corner, there may be no solution of finite energy. */
  const bool magnetic = scene->polarisation == PAL_HZ, cornered = scene->kind >= SKETCH_OVERLAP;
  const int i = (int)draw(state, 0, magnetic && cornered ? METAL : COUNT(fluids));
  cx n = draw(state, fluids[i].low, fluids[i].high);
  n += I * draw(state, fluids[i].least_loss, fluids[i].most_loss);
  const double density = draw_size(state, 1 / fluids[i].contrast, fluids[i].contrast);
  self->material = fluids[i].name;
  self->boundary = PAL_PENETRABLE;
  self->inside = (ref_material){REF_PENETRABLE, .n = n, .density = magnetic ? n : density};
}

/* The last of the first `count` figures that holds x. */
static const figure *holder(const sketch *self, int count, cx x) {
  for (int i = count - 1; i >= 0; i--)
    if (figure_depth(self->figures + i, x) > 0)
      return self->figures + i;
  return NULL;
}

const figure *sketch_figure_at(const sketch *self, cx x) {
  return holder(self, self->count, x);
}

static void draw_material(uint64_t *state, sketch *self, int index) {
  figure *own = self->figures + index;
  if (own->is_copy) {
    own->material = own[-1].material;
    own->boundary = own[-1].boundary;
    own->inside = own[-1].inside;
    return;
  }
  const figure *around = holder(self, index, figure_at(0, own));
  const bool in_solid = around && around->inside.boundary != REF_PENETRABLE;
  const bool has_room_for_hole = around && around->boundary != PAL_EMPTY;
  const bool is_coat =
      (self->kind == SKETCH_NESTED || self->kind == SKETCH_SHELLS) && index < self->count - 1;
  if (has_room_for_hole && draw_chance(state, in_solid ? 0.6 : 0.2)) {
    own->material = "empty";
    own->boundary = PAL_EMPTY;
    own->inside = (ref_material)REF_BACKGROUND;
  } else if (!in_solid && draw_chance(state, is_coat ? 0.2 : 0.45)) {
    draw_solid(state, self->polarisation, own);
  } else {
    draw_penetrable(state, self, own);
  }
}

void sketch_draw(uint64_t *state, sketch_kind kind, sketch *self) {
  *self = (sketch){kind, draw_chance(state, 0.35) ? PAL_HZ : PAL_EZ};
  if (kind == SKETCH_OVERLAP)
    add_overlapping(state, self);
  else if (kind == SKETCH_FAN)
    add_fan(state, self);
  else if (kind == SKETCH_BRICKS)
    add_bricks(state, self);
  else
    add_smooth(state, self);
  for (int i = 0; i < self->count; i++)
    draw_material(state, self, i);
  sketch_move(self, 0);
}

void sketch_move(sketch *self, cx by) {
  self->radius = 0;
  for (int i = 0; i < self->count; i++) {
    self->figures[i].shift += by;
    for (int j = 0; j < FIGURE_SAMPLES; j++)
      self->radius =
          fmax(self->radius, cabs(figure_at(TWO_PI * j / FIGURE_SAMPLES, self->figures + i)));
  }
}

pal_problem sketch_problem(pool *memory, sketch *self, const pose *view) {
  pal_body *bodies = TAKE(memory, pal_body, self->count);
  pal_problem problem = pal_problem_default();
  problem.bodies = bodies;
  problem.polarisation = self->polarisation;
  for (int first = 0, end = 1; first < self->count; first = end++) {
    while (end < self->count && self->figures[end].is_copy)
      end++;
    pal_body *body = bodies + problem.body_count++;
    *body = figure_body(memory, self->figures + first, end - first, view);
    if (self->polarisation == PAL_HZ) /* the library must find it from n */
      body->density = (pal_complex){0, 0};
  }
  return problem;
}
