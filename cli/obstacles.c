#include "cli/obstacles.h"

#include "solver/formula/formula.h"
#include "solver/scene/bodies.h"

#include <strings.h>

static const char *const SHAPES[] = {"obstacle.radius", "obstacle.x", "obstacle.vertices",
                                     "obstacle.file"};

/* What a body's material is measured against. */
typedef struct {
  pal_polarisation polarisation;
  double speed, density; /* 0 if left out */
} background;

const setting *obstacle_shape_key(const settings *section) {
  const setting *item = NULL;
  for (int i = 0; i < COUNT(SHAPES) && !item; i++)
    item = settings_find(section, SHAPES[i]);
  return item;
}

static void read_outline(reader *r, const setting *item, outline_file *result) {
  pool scratch = {0};
  const char *own = r->keys->path, *slash = strrchr(own, '/');
  const int folder = slash && *item->value != '/' ? (int)(slash - own) + 1 : 0;
  char *bytes, *path = format_text(r->memory, "%.*s%s", folder, own, item->value);
  size_t size;
  key_check(r, item, bytes_read(&scratch, path, MAX_DRAWING_BYTES, &bytes, &size, r->error));
  if (!r->status)
    r->status = outline_file_parse(r->memory, path, bytes, size, result, r->error);
  pool_free(&scratch);
}

/* The library would refuse a bad formula too, but as the fault of the whole body. */
static const pal_quantity *read_formula(reader *r, const char *name, const char *variable) {
  pool scratch = {0};
  const formula *unused;
  const setting *item = key_find(r, name);
  if (item)
    key_check(
        r, item,
        formula_parse(&scratch, item->value, (const char *[]){variable, NULL}, &unused, r->error));
  pool_free(&scratch);
  return key_formula(r, name);
}

static void read_smooth(reader *r, pal_body *body) {
  const setting *item = key_find(r, "obstacle.smooth");
  if (!item || !strcasecmp(item->value, "no"))
    return;
  if (body->radius || body->x)
    COMPLAIN(r, item, "smooth needs vertices or a file: it does not change a formula");
  else if (!strcasecmp(item->value, "yes"))
    body->smooth = M_PI;
  else if (read_number(item->value, &body->smooth, NULL) || body->smooth <= 0 ||
           body->smooth > M_PI)
    COMPLAIN(r, item,
             "smooth is yes, no, or an angle above 0 and up to 180deg, such as 30deg; not '%.40s'",
             item->value);
}

static void read_shape(reader *r, pal_body *body, outline_file *outline_of) {
  for (int i = 0; i < COUNT(SHAPES); i++)
    for (int j = 0; j < i; j++)
      key_excludes(r, SHAPES[j], SHAPES[i]);
  key_requires(r, "obstacle.x", "obstacle.y");
  key_requires(r, "obstacle.y", "obstacle.x");
  if (!obstacle_shape_key(r->keys))
    COMPLAIN(r, r->keys->items + r->keys->count - 1,
             "the obstacle has no shape: give radius, x and y, vertices or file");
  body->radius = read_formula(r, "obstacle.radius", "theta");
  body->x = read_formula(r, "obstacle.x", "t");
  body->y = read_formula(r, "obstacle.y", "t");
  const setting *file = key_find(r, "obstacle.file");
  if (file)
    read_outline(r, file, outline_of);
  pal_point *list = outline_of->points;
  const int count =
      list ? outline_of->point_count : key_points(r, "obstacle.vertices", MAX_VERTICES + 1, &list);
  body->shape = (pal_shape){.vertices = list, .vertex_count = (size_t)count};
  read_smooth(r, body);
}

/* Copies run along x first. They are counted, but not made, if there are more than `room`. */
static double read_lattice(reader *r, int room, pal_point **copies) {
  const setting *item = key_find_list(r, "obstacle.lattice");
  double numbers[4] = {0};
  if (item)
    key_check(r, item, read_tuple(r->memory, item->value, 4, numbers, r->error));
  if (!item || r->status)
    return 0;
  const double *counts = numbers, *steps = numbers + 2, total = counts[0] * counts[1];
  for (int axis = 0; axis < 2; axis++)
    if (counts[axis] < 1 || counts[axis] != floor(counts[axis]))
      COMPLAIN(r, item, "a lattice is nx ny dx dy, with whole counts from 1 up, not %g",
               counts[axis]);
    else if (counts[axis] > 1 && steps[axis] == 0)
      COMPLAIN(r, item, "a step of 0 puts the lattice's copies on top of each other");
  if (r->status || total > room)
    return total;
  pal_point *next = *copies = TAKE(r->memory, pal_point, (long)total);
  for (int row = 0; row < (int)counts[1]; row++)
    for (int column = 0; column < (int)counts[0]; column++)
      *next++ = (pal_point){column * steps[0], row * steps[1]};
  return total;
}

/* Takes the body's outlines from *room. */
static void read_placing(reader *r, pal_body *body, int loops, int *room) {
  const pal_point *point;
  if ((point = key_point(r, "obstacle.center")))
    body->center = *point;
  if ((point = key_point(r, "obstacle.shift")))
    body->shift = *point;
  body->scale = key_positive(r, "obstacle.scale");
  const setting *item = key_find(r, "obstacle.rotate");
  if (item)
    key_check(r, item, read_number(item->value, &body->rotate, r->error));

  pal_point *copies = NULL;
  item = key_choice(r, (const char *[]){"obstacle.copies", "obstacle.lattice", NULL});
  double count = key_points(r, "obstacle.copies", MAX_OUTLINES, &copies);
  count += read_lattice(r, *room, &copies);
  if (loops * fmax(1, count) > *room)
    COMPLAIN(r, item ? item : r->keys->items,
             "the bodies and their copies are more than the limit of %d", MAX_OUTLINES);
  if (r->status)
    return;
  body->copies = copies;
  body->copy_count = (size_t)count;
  *room -= loops * imax(1, (int)count);
}

static pal_boundary read_boundary(reader *r) {
  static const char *const names[] = {
      [PAL_SOFT] = "soft",           [PAL_HARD] = "hard",
      [PAL_IMPEDANCE] = "impedance", [PAL_PENETRABLE] = "penetrable",
      [PAL_EMPTY] = "empty",         [PAL_CONDUCTOR] = "conductor"};
  static const struct {
    const char *key;
    pal_boundary owner;
  } constants[] = {{"obstacle.impedance", PAL_IMPEDANCE},
                   {"obstacle.n", PAL_PENETRABLE},
                   {"obstacle.index", PAL_PENETRABLE},
                   {"obstacle.speed", PAL_PENETRABLE},
                   {"obstacle.density", PAL_PENETRABLE}};
  const setting *item = key_find(r, "obstacle.boundary");
  int kind = 0;
  while (item && kind < COUNT(names) && strcmp(names[kind], lower(item->value)) != 0)
    kind++;
  if (item && kind == COUNT(names))
    COMPLAIN(r, item,
             "unknown boundary '%.40s': use soft, hard, impedance, penetrable, empty or conductor",
             item->value);
  for (int i = 0; i < COUNT(constants); i++)
    if ((item = key_find(r, constants[i].key)) && kind != (int)constants[i].owner)
      COMPLAIN(r, item, "%s needs boundary = %s", item->name, names[constants[i].owner]);
  return r->status ? PAL_SOFT : (pal_boundary)kind;
}

static cx read_constant(reader *r, const setting *item, cx otherwise) {
  cx value = otherwise;
  if (item)
    key_check(r, item, read_complex(item->value, &value, r->error));
  return value;
}

/* From n, index or speed. Squaring would hide a wrong sign, so that is refused first. */
static cx read_n(reader *r, const setting *item, const background *outside) {
  const cx value = read_constant(r, item, 1);
  if (!item || !strcmp(item->name, "obstacle.n"))
    return value;
  if (!strcmp(item->name, "obstacle.index")) {
    if (creal(value) < 0)
      COMPLAIN(r, item, "the real part of the index must not be negative");
    if (cimag(value) < 0)
      COMPLAIN(r, item,
               "the material has gain: the imaginary part of its index is negative, and with the "
               "time factor exp(-i omega t) a loss is positive");
    return value * value;
  }
  if (outside->speed == 0)
    COMPLAIN(r, item, "obstacle.speed needs wave.speed");
  if (!(creal(value) > 0))
    COMPLAIN(r, item, "speed must be positive, not %g", creal(value));
  const cx index = outside->speed / value;
  return index * index;
}

static void read_material(reader *r, const background *outside, pal_body *body) {
  const setting *n =
      key_choice(r, (const char *[]){"obstacle.n", "obstacle.index", "obstacle.speed", NULL});
  body->boundary = read_boundary(r);
  if (body->boundary == PAL_PENETRABLE && !n)
    COMPLAIN(r, key_find(r, "obstacle.boundary"),
             "a penetrable obstacle needs its n, index or speed");
  body->n = to_public(read_n(r, n, outside));
  /* The default impedance absorbs a wave that arrives head on. */
  body->impedance = to_public(read_constant(r, key_find(r, "obstacle.impedance"), 1));
  const setting *item = key_find(r, "obstacle.density");
  const cx density = read_constant(r, item, 0) / (outside->density > 0 ? outside->density : 1);
  if (item && density == 0) /* which the library would take for the default */
    COMPLAIN(r, item, "the density must not be 0: boundary = soft is that limit");
  body->density = to_public(density);

  material unused;
  pal_error cause;
  if (!r->status && body_material(body, outside->polarisation, &unused, &cause)) {
    item = key_find(r, cause.subject);
    COMPLAIN(r, item ? item : n, "%s", cause.message);
  }
}

/* A lone body's `center` is the layer's too, whatever its shape. The library sees to that for a
 * body that has been moved, but cannot tell a centre at the origin from none. */
static void place_layer(reader *r, const pal_body *body, bool alone, pal_problem *problem) {
  const setting *center = key_find(r, "obstacle.center");
  const bool moved =
      body->scale != 0 || body->rotate != 0 || from_point(body->shift) != 0 || body->copy_count;
  if (center && alone && !moved)
    problem->center = &body->center;
  if (center && !body->radius && (!alone || body->copy_count > 1))
    warn("%s: center moves only a radius; shift moves any shape", center->where);
}

/* An unnamed section without keys is no body. */
static bool is_body(const settings *section) {
  return *section->label || section->count > 1;
}

void obstacles_read(reader *file, problem_file *result) {
  pal_problem *problem = &result->problem;
  const background outside = {.polarisation = problem->polarisation,
                              .speed = key_positive(file, "wave.speed"),
                              .density = key_positive(file, "wave.density")};
  settings *sections = file->keys->obstacles;
  body_list list = {0};
  for (int i = 0; i < file->keys->obstacle_count; i++)
    list.count += is_body(sections + i);
  list.bodies = TAKE(file->memory, pal_body, list.count);
  result->outline_files = TAKE(file->memory, outline_file, list.count);
  result->artworks = TAKE(file->memory, artwork, list.count);
  int room = MAX_OUTLINES;
  for (int i = 0, index = 0; index < list.count && !file->status; i++) {
    if (!is_body(sections + i))
      continue;
    char title[BODY_TITLE];
    reader r = {.keys = sections + i, .memory = file->memory, .error = file->error};
    pal_body *body = list.bodies + index;
    *body = (pal_body){.size = sizeof *body, .name = sections[i].label};
    if (*body->name || list.count > 1)
      r.title = body_title(&list, index, title);
    read_shape(&r, body, result->outline_files + index);
    result->artworks[index] = result->outline_files[index].art;
    read_placing(&r, body, imax(1, result->artworks[index].count), &room);
    read_material(&r, &outside, body);
    place_layer(&r, body, list.count == 1, problem);
    file->status = r.status;
    index++;
  }
  problem->bodies = list.bodies;
  problem->body_count = (size_t)list.count;
}
