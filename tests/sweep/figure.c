/* The outline of one random body, as a curve and in each form that the library takes. */
#include "tests/sweep/phrase.h"
#include "tests/sweep/sketch.h"

static double flower_radius(double theta, void *context) {
  const figure *self = context;
  return (1 + self->width * cos(self->sweep * theta)) / (1 + self->width);
}

static cx unplaced_at(const figure *self, double t) {
  switch (self->kind) {
  case FIGURE_DISK:
  case FIGURE_ELLIPSE:
    return CMPLX(cos(t), self->width * sin(t));
  case FIGURE_FLOWER:
    return flower_radius(t, (void *)self) * cis(t);
  case FIGURE_CRESCENT:
    return (1 + self->width * cos(t)) / (1 + self->width) * cis(self->sweep * sin(t));
  default: {
    const double along = self->corner_count * t / TWO_PI, edge = floor(along);
    return (1 - along + edge) * self->corners[(int)edge % self->corner_count] +
           (along - edge) * self->corners[((int)edge + 1) % self->corner_count];
  }
  }
}

cx figure_at(double t, const void *context) {
  const figure *self = context;
  return self->shift + self->scale * cis(self->rotate) * unplaced_at(self, t);
}

/* A closed chain: the last point is the first again. Returns the number of its edges. */
static int trace(const figure *self, cx chain[FIGURE_SAMPLES + 1]) {
  const int edges = self->kind == FIGURE_POLYGON ? self->corner_count : FIGURE_SAMPLES;
  for (int i = 0; i <= edges; i++)
    chain[i] = figure_at(TWO_PI * (i % edges) / edges, self);
  return edges;
}

static double chain_depth(const cx *chain, int edges, cx x) {
  double least = INFINITY;
  bool inside = false;
  for (int i = 0; i < edges; i++) {
    const cx from = chain[i] - x, to = chain[i + 1] - x, edge = to - from;
    least = fmin(least, norm2(from + edge * clamp(-dot(from, edge) / norm2(edge), 0, 1)));
    if ((cimag(from) > 0) != (cimag(to) > 0) && cross(from, to) * cimag(edge) > 0)
      inside = !inside;
  }
  return inside ? sqrt(least) : -sqrt(least);
}

double figure_depth(const figure *self, cx x) {
  if (self->kind == FIGURE_DISK)
    return self->scale - cabs(x - self->shift);
  cx chain[FIGURE_SAMPLES + 1];
  const int edges = trace(self, chain);
  return chain_depth(chain, edges, x);
}

double figure_gap(const figure *self, const figure *other) {
  cx chains[2][FIGURE_SAMPLES + 1];
  const int edges[2] = {trace(self, chains[0]), trace(other, chains[1])};
  double least = INFINITY;
  for (int side = 0; side < 2; side++)
    for (int i = 0; i < edges[side]; i++)
      least = fmin(least, fabs(chain_depth(chains[!side], edges[!side], chains[side][i])));
  return least;
}

static pal_point curve_at(double t, void *self) {
  const cx x = unplaced_at(self, t);
  return (pal_point){creal(x), cimag(x)};
}

static int x_values(size_t count, const double *t, pal_complex *values, void *self) {
  for (size_t i = 0; i < count; i++)
    values[i] = (pal_complex){curve_at(t[i], self).x, 0};
  return 0;
}

static int y_values(size_t count, const double *t, pal_complex *values, void *self) {
  for (size_t i = 0; i < count; i++)
    values[i] = (pal_complex){curve_at(t[i], self).y, 0};
  return 0;
}

static void give_text(pool *memory, const figure *self, pal_body *body) {
  const double width = self->width, sweep = self->sweep;
  if (self->kind == FIGURE_FLOWER) {
    body->radius = FORMULA(memory, "(1 + %.17g*cos(%g*theta)) / %.17g", width, sweep, 1 + width);
  } else if (self->kind == FIGURE_CRESCENT) {
    const char *radius = format_text(memory, "(1 + %.17g*cos(t)) / %.17g", width, 1 + width);
    body->x = FORMULA(memory, "%s * cos(%.17g*sin(t))", radius, sweep);
    body->y = FORMULA(memory, "%s * sin(%.17g*sin(t))", radius, sweep);
  } else { /* clockwise */
    body->x = FORMULA(memory, "cos(t)");
    body->y = FORMULA(memory, "-%.17g*sin(t)", width);
  }
}

static pal_shape shape_of(pool *memory, figure *self) {
  if (self->kind == FIGURE_FLOWER)
    return (pal_shape){.radius = flower_radius, .context = self};
  if (self->kind == FIGURE_CRESCENT)
    return (pal_shape){.curve = curve_at, .context = self};
  if (self->kind != FIGURE_POLYGON)
    return (pal_shape){.half_axes = {1, self->width}};
  pal_point *vertices = TAKE(memory, pal_point, self->corner_count);
  for (int i = 0; i < self->corner_count; i++)
    vertices[i] = (pal_point){creal(self->corners[i]), cimag(self->corners[i])};
  return (pal_shape){.vertices = vertices, .vertex_count = (size_t)self->corner_count};
}

pal_body figure_body(pool *memory, figure *self, int count, const pose *view) {
  pal_body body = {.size = sizeof body,
                   .scale = view->unit * self->scale,
                   .rotate = view->turn + self->rotate,
                   .shift = posed(view, self->shift),
                   .boundary = self->boundary};
  if (self->form == BY_SHAPE) {
    body.shape = shape_of(memory, self);
  } else if (self->form == BY_TEXT) {
    give_text(memory, self, &body);
  } else {
    body.x = kept(memory, (pal_quantity){.values = x_values, .context = self});
    body.y = kept(memory, (pal_quantity){.values = y_values, .context = self});
  }
  if (count > 1) {
    const pose unmoved = {view->unit, view->turn, 0};
    pal_point *copies = TAKE(memory, pal_point, count);
    for (int i = 0; i < count; i++)
      copies[i] = posed(&unmoved, self[i].shift - self->shift);
    body.copies = copies;
    body.copy_count = (size_t)count;
  }
  if (self->boundary == PAL_IMPEDANCE)
    body.impedance = to_public(self->inside.impedance);
  if (self->boundary == PAL_PENETRABLE) {
    body.n = to_public(self->inside.n);
    body.density = to_public(self->inside.density);
  }
  return body;
}
