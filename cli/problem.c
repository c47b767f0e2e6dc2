#include "cli/problem.h"

#include "cli/outline.h"
#include "core/geometry/curve.h"
#include "support/shape.h"

#include <ctype.h>

enum { MOST_WAVES = 10000, MOST_PROBES = 100000, MOST_DIRECTIONS = 100000, MOST_ROWS = 20000000 };

static const char *const KEYS[] = {"wave.k",
                                   "wave.frequency",
                                   "wave.speed",
                                   "wave.angle",
                                   "wave.source",
                                   "obstacle.radius",
                                   "obstacle.x",
                                   "obstacle.y",
                                   "obstacle.vertices",
                                   "obstacle.file",
                                   "obstacle.center",
                                   "obstacle.boundary",
                                   "obstacle.impedance",
                                   "obstacle.n",
                                   "medium.n",
                                   "medium.f",
                                   "medium.extent",
                                   "waveguide.length",
                                   "waveguide.inlet",
                                   "layer.kind",
                                   "layer.shape",
                                   "layer.radius",
                                   "layer.thickness",
                                   "layer.sigma0",
                                   "layer.sigma1",
                                   "layer.degree",
                                   "solver.tolerance",
                                   "output.probes",
                                   "output.far_field",
                                   NULL};

static const char *const BOUNDARIES[] = {"soft", "hard", "impedance", "penetrable", NULL};

/* The first failure sticks, and later steps do nothing. */
typedef struct {
  problem_file *file;
  pool *memory;
  pal_status status;
  pal_error *error;
} reader;

static const setting *find(const reader *r, const char *name) {
  return r->status ? NULL : settings_find(&r->file->settings, name);
}

static void check(reader *r, const setting *item, pal_status status) {
  if (!r->status)
    r->status = blame(status, item ? item->where : r->file->settings.path, r->error);
}

#define COMPLAIN(r, item, ...)                                                                     \
  check(r, item, (r)->status ? (r)->status : REFUSE((r)->error, "", __VA_ARGS__))

static void exclude(reader *r, const char *one, const char *other) {
  if (find(r, one) && find(r, other))
    COMPLAIN(r, find(r, other), "%s cannot stand with %s", other, one);
}

static void require(reader *r, const char *one, const char *other) {
  if (find(r, one) && !find(r, other))
    COMPLAIN(r, find(r, one), "%s needs %s", one, other);
}

/* Zero if it is left out. */
static double positive(reader *r, const char *name) {
  const setting *item = find(r, name);
  double value = 0;
  if (item)
    check(r, item, read_number(item->value, &value, r->error));
  if (item && !(value > 0))
    COMPLAIN(r, item, "%s must be positive, not %g", strchr(name, '.') + 1, value);
  return value;
}

static const setting *find_list(reader *r, const char *name) {
  const setting *item = find(r, name);
  if (item && item->semicolon)
    COMPLAIN(r, item,
             "';' starts a comment, but numbers follow it: separate a list by commas, or use # for "
             "the comment");
  return find(r, name);
}

static int points(reader *r, const char *name, int most, pal_point **list) {
  const setting *item = find_list(r, name);
  int count = 0;
  if (item)
    check(r, item, read_points(r->memory, item->value, most, list, &count, r->error));
  return count;
}

static callback *compile(reader *r, const setting *item, const char *text, int which) {
  static const char *const variables[FORMULAS][3] = {{"theta"},  {"t"},      {"t"},    {"x", "y"},
                                                     {"x", "y"}, {"x", "y"}, {"theta"}};
  if (!item || r->status)
    return NULL;
  callback *result = r->file->formulas + which;
  check(r, item,
        formula_parse(r->memory, text ? text : item->value, variables[which], &result->parsed,
                      r->error));
  return result;
}

static double radius_at(double theta, void *context) {
  callback *f = context;
  double value;
  f->failed = formula_real(f->parsed, &theta, &value, &f->cause) != PAL_OK;
  return value;
}

static pal_point curve_point(double t, void *context) {
  return (pal_point){radius_at(t, context), radius_at(t, (callback *)context + 1)};
}

static pal_complex function_at(double x, double y, void *context) {
  callback *f = context;
  cx value;
  f->failed = formula_finite(f->parsed, (double[]){x, y}, &value, &f->cause) != PAL_OK;
  return to_public(value);
}

static pal_function function(reader *r, const char *name, int which) {
  callback *f = compile(r, find(r, name), NULL, which);
  return (pal_function){f ? function_at : NULL, f};
}

/* A constant makes an exact circle. */
static pal_shape radius_shape(reader *r, const setting *item, const char *text, int which) {
  double radius;
  if (!read_number(text, &radius, NULL) && radius > 0)
    return (pal_shape){.half_axes = {radius, radius}};
  return (pal_shape){radius_at, .context = compile(r, item, text, which)};
}

static void read_wave(reader *r) {
  problem_file *file = r->file;
  const setting *k = find(r, "wave.k"), *frequency = find(r, "wave.frequency");
  if (k && frequency && k->overridden != frequency->overridden) { /* --set wins */
    if (k->overridden)
      settings_remove(&file->settings, "wave.speed");
    settings_remove(&file->settings, find(r, "wave.k")->overridden ? "wave.frequency" : "wave.k");
  }
  exclude(r, "wave.k", "wave.frequency");
  require(r, "wave.frequency", "wave.speed");
  require(r, "wave.speed", "wave.frequency");
  if (!find(r, "wave.k") && !find(r, "wave.frequency"))
    COMPLAIN(r, find(r, "wave"),
             "the wavenumber is missing: give k, or frequency and speed, in [wave]");
  file->problem.k = positive(r, "wave.k");
  if (find(r, "wave.frequency"))
    file->problem.k = TWO_PI * positive(r, "wave.frequency") / positive(r, "wave.speed");

  double *angles = NULL;
  pal_point *sources = NULL;
  int planes = 0, count = points(r, "wave.source", MOST_WAVES, &sources);
  const setting *item = find_list(r, "wave.angle");
  if (item)
    check(r, item, read_numbers(r->memory, item->value, MOST_WAVES, &angles, &planes, r->error));
  file->wave_count = imax(1, planes + count);
  file->waves = TAKE(r->memory, pal_wave, file->wave_count);
  file->waves->kind =
      find(r, "medium.f") || find(r, "waveguide.inlet") ? PAL_NO_WAVE : PAL_PLANE_WAVE;
  for (int i = 0; i < planes + count; i++)
    file->waves[i] = i < planes ? (pal_wave){PAL_PLANE_WAVE, angles[i]}
                                : (pal_wave){PAL_POINT_SOURCE, .source = sources[i - planes]};
}

static int read_outline(reader *r, const setting *item, pal_point **vertices) {
  const char *own = r->file->settings.path, *slash = strrchr(own, '/');
  char *text, *path = format_text(r->memory, "%.*s%s",
                                  slash && *item->value != '/' ? (int)(slash - own) + 1 : 0, own,
                                  item->value);
  int count = 0;
  check(r, item, text_read(r->memory, path, &text, r->error));
  if (!r->status)
    r->status = outline_parse(r->memory, path, text, vertices, &count, r->error);
  return count;
}

static void read_boundary(reader *r) {
  pal_problem *problem = &r->file->problem;
  const setting *item = find(r, "obstacle.boundary");
  int kind = 0;
  while (item && BOUNDARIES[kind] && strcmp(BOUNDARIES[kind], lower(item->value)) != 0)
    kind++;
  if (!BOUNDARIES[kind])
    COMPLAIN(r, item, "unknown boundary '%.40s': use soft, hard, impedance or penetrable",
             item->value);
  problem->boundary = (pal_boundary)kind;
  for (int owner = PAL_IMPEDANCE; owner <= PAL_PENETRABLE; owner++) {
    const char *name = owner == PAL_IMPEDANCE ? "obstacle.impedance" : "obstacle.n";
    const setting *constant = find(r, name);
    cx value = 1; /* the default impedance, which absorbs a wave that arrives head on */
    if (constant && kind != owner)
      COMPLAIN(r, constant, "%s needs boundary = %s", name, BOUNDARIES[owner]);
    else if (constant)
      check(r, constant, read_complex(constant->value, &value, r->error));
    else if (kind == owner && kind == PAL_PENETRABLE)
      COMPLAIN(r, item, "a penetrable obstacle needs its n");
    *(owner == PAL_IMPEDANCE ? &problem->impedance : &problem->obstacle_n) = to_public(value);
  }
}

static void read_obstacle(reader *r) {
  static const char *const forms[] = {"obstacle.radius", "obstacle.x", "obstacle.vertices",
                                      "obstacle.file"};
  problem_file *file = r->file;
  pal_shape *shape = &file->problem.obstacle;
  pal_point *list = NULL;
  for (int i = 0; i < COUNT(forms); i++)
    for (int j = 0; j < i; j++)
      exclude(r, forms[j], forms[i]);
  require(r, "obstacle.x", "obstacle.y");
  require(r, "obstacle.y", "obstacle.x");
  const setting *item = find(r, "obstacle.radius");
  if (item)
    *shape = radius_shape(r, item, item->value, OBSTACLE_RADIUS);
  if (compile(r, find(r, "obstacle.x"), NULL, CURVE_X) &&
      compile(r, find(r, "obstacle.y"), NULL, CURVE_Y))
    *shape = (pal_shape){.curve = curve_point, .context = file->formulas + CURVE_X};
  item = find(r, "obstacle.file");
  shape->vertex_count = (size_t)(item ? read_outline(r, item, &list)
                                      : points(r, "obstacle.vertices", MAX_VERTICES + 1, &list));
  shape->vertices = list;
  if (points(r, "obstacle.center", 1, &list)) {
    file->center = *list;
    file->problem.center = &file->center;
  }
  read_boundary(r);
  for (int i = 0; i < 2 && !shape_given(shape); i++)
    if ((item = find(r, i ? "obstacle.center" : "obstacle.boundary")))
      COMPLAIN(r, item, "the obstacle has no shape: give radius, x and y, vertices or file");
}

static pal_shape read_layer_shape(reader *r, const setting *item) {
  char *text = lower(item->value), *rest = text;
  while (isalpha((unsigned char)*rest))
    rest++;
  const char *word = format_text(r->memory, "%.*s", (int)(rest - text), text);
  if (!strcmp(word, "radius"))
    return radius_shape(r, item, rest + strspn(rest, " \t="), LAYER_RADIUS);
  bool circle = !strcmp(word, "circle"), rectangle = !strcmp(word, "rectangle");
  double size[2] = {0, 0};
  if (!circle && !rectangle && strcmp(word, "ellipse") != 0)
    COMPLAIN(
        r, item,
        "unknown shape '%.40s': use circle R, ellipse a b, rectangle a b, or radius = a formula",
        text);
  else
    check(r, item, read_tuple(r->memory, rest, circle ? 1 : 2, size, r->error));
  double a = size[0], b = size[!circle];
  if (!(a > 0 && b > 0))
    COMPLAIN(r, item, "the layer's sizes must be positive");
  return rectangle ? rectangle_shape(r->memory, a, b) : (pal_shape){.half_axes = {a, b}};
}

static void read_layer(reader *r) {
  pal_problem *problem = &r->file->problem;
  pal_layer *layer = &problem->layer;
  exclude(r, "layer.shape", "layer.radius");
  const setting *item = find(r, "layer.shape");
  if (item)
    problem->layer_shape = read_layer_shape(r, item);
  if ((item = find(r, "layer.radius")))
    problem->layer_shape = radius_shape(r, item, item->value, LAYER_RADIUS);
  if ((item = find(r, "layer.kind")))
    layer->kind = strcmp(lower(item->value), "auto") != 0 ? item->value : NULL;
  if ((item = find(r, "layer.degree")))
    check(r, item, read_whole(item->value, 1, 200, &layer->degree, r->error));
  layer->thickness = positive(r, "layer.thickness");
  layer->sigma0 = positive(r, "layer.sigma0");
  item = find(r, "layer.sigma1");
  bool classical = item && layer->kind && !strncmp(layer->kind, "pml", 3) &&
                   !read_number(item->value, &layer->sigma1, NULL) && layer->sigma1 == 0;
  if (!classical)
    layer->sigma1 = positive(r, "layer.sigma1");
}

static void read_output(reader *r) {
  problem_file *file = r->file;
  const setting *item = find(r, "output.far_field");
  file->directions = is_waveguide(file) ? 0 : 360;
  if (item)
    check(r, item, read_whole(item->value, 0, MOST_DIRECTIONS, &file->directions, r->error));
  if (is_waveguide(file) && file->directions)
    COMPLAIN(r, item, "a waveguide has no far field");
  file->probe_count = points(r, "output.probes", MOST_PROBES, &file->probes);
  if ((double)file->wave_count * imax(file->directions, file->probe_count) > MOST_ROWS)
    COMPLAIN(r, find(r, "output"), "a result file would have more rows than the limit of %d",
             MOST_ROWS);
}

pal_status problem_read(problem_file *self, pal_error *error) {
  reader r = {self, self->settings.memory, settings_check(&self->settings, KEYS, error), error};
  pal_problem *problem = &self->problem;
  *problem = pal_problem_default();
  read_wave(&r);
  read_obstacle(&r);
  problem->n = function(&r, "medium.n", MEDIUM_N);
  problem->f = function(&r, "medium.f", MEDIUM_F);
  problem->extent = positive(&r, "medium.extent");
  require(&r, "waveguide", "waveguide.inlet");
  require(&r, "waveguide.length", "waveguide.inlet");
  exclude(&r, "waveguide.inlet", "wave.angle");
  exclude(&r, "waveguide.inlet", "wave.source");
  problem->inlet = function(&r, "waveguide.inlet", INLET);
  problem->waveguide_length =
      find(&r, "waveguide.length") ? positive(&r, "waveguide.length") : is_waveguide(self);
  read_layer(&r);
  problem->tolerance = positive(&r, "solver.tolerance");
  read_output(&r);
  return r.status;
}

pal_status problem_blame(const problem_file *self, pal_status status, pal_error *error) {
  if (status != PAL_BAD_INPUT)
    return status;
  const pal_error refusal = *error;
  for (int i = 0; i < FORMULAS; i++)
    if (self->formulas[i].failed && strstr(refusal.message, "not finite at"))
      set_error(error, refusal.subject, "%s (%s)", refusal.message,
                self->formulas[i].cause.message);
  /* The key itself, or else the first of its section that is set. */
  const char *subject = error->subject;
  const setting *item = strchr(subject, '.') ? settings_find(&self->settings, subject) : NULL;
  size_t section = strcspn(subject, ".");
  if (!item && !strcmp(subject, "layer.shape"))
    item = settings_find(&self->settings, "layer.radius");
  for (const char *const *key = KEYS; !item && *key; key++)
    if (!strncmp(*key, subject, section) && (*key)[section] == '.')
      item = settings_find(&self->settings, *key);
  return blame(status, item ? item->where : self->settings.path, error);
}
