/* summary.json */
#include "cli/commands.h"
#include "support/output.h"

#include <cjson/cJSON.h>
#include <stdlib.h>

enum { FORMAT_VERSION = 1 };

/* cJSON's own printer keeps 15 digits whenever they come within a rounding error of the value. */
static cJSON *exact_number(double value) {
  char text[32];
  snprintf(text, sizeof text, "%.15g", value);
  if (strtod(text, NULL) != value)
    snprintf(text, sizeof text, "%.17g", value);
  return got(isfinite(value) ? cJSON_CreateRaw(text) : cJSON_CreateNull());
}

static void add_number(cJSON *object, const char *name, double value) {
  got(cJSON_AddItemToObject(object, name, exact_number(value)) ? object : NULL);
}

static void add_text(cJSON *object, const char *name, const char *text) {
  got(text && *text ? cJSON_AddStringToObject(object, name, text)
                    : cJSON_AddNullToObject(object, name));
}

static void add_point(cJSON *object, const char *name, pal_point point) {
  cJSON *pair = got(cJSON_AddArrayToObject(object, name));
  cJSON_AddItemToArray(pair, exact_number(point.x));
  cJSON_AddItemToArray(pair, exact_number(point.y));
}

static void add_waves(cJSON *root, const solution *self) {
  static const char *const kinds[] = {"plane", "point", "none", "mode"};
  pool memory = {0};
  int W = self->file->wave_count;
  double *scattering = TAKE(&memory, double, W), *extinction = TAKE(&memory, double, W);
  bool exterior = has_far_field(self->file);
  if (exterior)
    cross_sections(self, scattering, extinction);
  cJSON *waves = got(cJSON_AddArrayToObject(root, "waves"));
  cJSON *sections = got(cJSON_AddArrayToObject(root, "cross_sections"));
  for (int w = 0; w < W; w++) {
    const pal_wave *given = self->file->waves + w;
    cJSON *item = got(cJSON_CreateObject());
    cJSON_AddItemToArray(waves, item);
    add_number(item, "wave", w);
    add_text(item, "kind", kinds[given->kind]);
    if (given->kind == PAL_PLANE_WAVE)
      add_number(item, "angle", given->angle);
    if (given->kind == PAL_POINT_SOURCE)
      add_point(item, "source", given->source);
    if (given->kind == PAL_MODE)
      add_number(item, "mode", given->angle);
    if (!exterior)
      continue;
    cJSON_AddItemToArray(sections, item = got(cJSON_CreateObject()));
    add_number(item, "wave", w);
    add_number(item, "scattering", scattering[w]);
    add_number(item, "extinction", extinction[w]);
    add_number(item, "absorption", extinction[w] - scattering[w]);
  }
  pool_free(&memory);
}

static void add_outline_files(cJSON *root, const problem_file *file) {
  cJSON *list = got(cJSON_AddArrayToObject(root, "outline_files"));
  const outline_file *own = file->outline_files;
  for (size_t i = 0; i < file->problem.body_count; i++, own++) {
    if (!own->path)
      continue;
    cJSON *item = got(cJSON_CreateObject());
    cJSON_AddItemToArray(list, item);
    add_text(item, "file", own->path);
    add_number(item, "points", own->point_count);
    add_number(item, "loops", imax(1, own->art.count));
    add_text(item, "skipped_rows", own->skipped);
    add_number(item, "moved", own->moved);
  }
}

/* The bytes of the UTF-8 character that starts here, or 0 if there is none (RFC 3629). */
static int character_size(const unsigned char *c) {
  static const long least[] = {0, 0, 0x80, 0x800, 0x10000};
  if (*c < 0xC0 || *c >= 0xF8)
    return *c < 0x80;
  const int size = *c < 0xE0 ? 2 : *c < 0xF0 ? 3 : 4;
  long code = *c & (0x7F >> size);
  for (int i = 1; i < size; i++) {
    if ((c[i] & 0xC0) != 0x80)
      return 0;
    code = code << 6 | (c[i] & 0x3F);
  }
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= least[size] && code <= 0x10FFFF && !surrogate ? size : 0;
}

/* JSON is UTF-8, but --set takes any bytes, and a message may cut a long name within a character.
 */
static void print_utf8(FILE *file, const char *text) {
  while (*text) {
    const int size = character_size((const unsigned char *)text);
    if (size)
      fwrite(text, 1, (size_t)size, file);
    else
      fputs("\uFFFD", file);
    text += imax(size, 1);
  }
}

void write_summary(const solution *self) {
  const pal_report *report = pal_get_report(self->solver);
  cJSON *root = got(cJSON_CreateObject());
  add_number(root, "format_version", FORMAT_VERSION);
  add_text(root, "palwave_version", pal_version());
  add_number(root, "k", self->file->problem.k);
  add_number(root, "tolerance", report->tolerance);
  add_number(root, "error_estimate", report->error_estimate);
  got(cJSON_AddBoolToObject(root, "tolerance_reached", !self->advice));
  add_text(root, "advice", self->advice);
  pool memory = {0};
  add_text(root, "warning", problem_warnings(&memory, self->file, self->solver));
  pool_free(&memory);
  add_number(root, "unknowns", (double)report->unknowns);
  add_number(root, "seconds", self->seconds);
  if (!is_waveguide(self->file)) {
    cJSON *mesh = got(cJSON_AddObjectToObject(root, "mesh"));
    add_number(mesh, "elements", (double)report->elements);
    add_number(mesh, "degree", report->degree);
    add_point(mesh, "center", report->center);
    add_number(mesh, "scatterer_radius", report->radius);
    add_number(mesh, "radius", report->layer_radius);
  }
  cJSON *layer = got(cJSON_AddObjectToObject(root, "layer"));
  add_text(layer, "kind", report->layer.kind);
  add_number(layer, "thickness", report->layer.thickness);
  add_number(layer, "sigma0", report->layer.sigma0);
  add_number(layer, "sigma1", report->layer.sigma1);
  add_number(layer, "degree", report->layer.degree);
  add_waves(root, self);
  add_outline_files(root, self->file);
  cJSON *input = got(cJSON_AddObjectToObject(root, "problem"));
  const settings given = settings_flatten(&self->file->settings);
  for (int i = 0; i < given.count; i++)
    add_text(input, given.items[i].name, given.items[i].value);
  char *text = got(cJSON_Print(root));
  FILE *file = output_file("summary.json");
  print_utf8(file, text);
  fputc('\n', file);
  output_close(file);
  cJSON_free(text);
  cJSON_Delete(root);
}
