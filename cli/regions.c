/* The bodies in a picture, from the solver's diagram. */
#include "cli/view.h"
#include "support/output.h"

/* The legend has an entry for each solid's condition, for the first few penetrable materials, and
 * one for the rest of those. view.gp has a colour for each. */
enum { FIRST_PENETRABLE = PAL_PENETRABLE, OTHERS = FIRST_PENETRABLE + 5, ENTRIES };

int view_steps(double length, box window) {
  const double step = cabs(window.high - window.low) / 400; /* about four pixels */
  return (int)clamp(ceil(length / step), 1, 64);
}

void view_point(FILE *file, cx x) {
  fprintf(file, "%.16g,%.16g\n", creal(x), cimag(x));
}

static const char *complex_text(pool *memory, cx z) {
  return cimag(z) == 0 ? format_text(memory, "%.4g", creal(z))
                       : format_text(memory, "%.4g%+.4gi", creal(z), cimag(z));
}

const char *material_text(pool *memory, const material *made_of) {
  if (made_of->boundary == PAL_SOFT)
    return "soft";
  if (made_of->boundary == PAL_HARD)
    return "hard";
  if (made_of->boundary == PAL_IMPEDANCE)
    return "impedance";
  const char *n = complex_text(memory, made_of->n);
  if (made_of->density == 1)
    return format_text(memory, "n = %s", n);
  if (made_of->density == made_of->n)
    return format_text(memory, "n = ρ = %s", n);
  return format_text(memory, "n = %s, ρ = %s", n, complex_text(memory, made_of->density));
}

/* The points of every border, in the user's coordinates: those of border b are first[b] up to
 * first[b + 1]. */
typedef struct {
  int *first;
  cx *points;
} tracing;

static int span_steps(const span *piece, box window) {
  return arc_is_straight(&piece->arc) ? 1
                                      : view_steps(cabs(piece->ends[1] - piece->ends[0]), window);
}

/* A border's spans follow each other, in its direction. */
static tracing trace_borders(pool *memory, const scene *world, box window) {
  const diagram *map = &world->map;
  const span *spans = map->spans.spans;
  long most = map->border_count;
  for (int s = 0; s < map->spans.count; s++)
    most += span_steps(spans + s, window);
  tracing result = {TAKE(memory, int, map->border_count + 1), TAKE(memory, cx, most)};
  for (int b = 0, s = 0, count = 0; b < map->border_count; b++) {
    const int *ends = map->borders[b].ends;
    result.points[count++] = world->origin + map->nodes[ends[0]].x;
    for (; s < map->spans.count && spans[s].owner == b; s++)
      for (int i = 1, steps = span_steps(spans + s, window); i <= steps; i++)
        result.points[count++] = world->origin + arc_at(&spans[s].arc, 1.0 * i / steps, &(cx){0});
    result.points[count - 1] = world->origin + map->nodes[ends[1]].x;
    result.first[b + 1] = count;
  }
  return result;
}

/* A blank line lifts the pen. */
static void write_borders(FILE *file, const diagram *map, tracing lines) {
  fputs("x,y\n", file);
  for (int b = 0, pen = -1; b < map->border_count; b++) {
    const border *own = map->borders + b;
    if (own->material[0] == own->material[1])
      continue;
    const bool joined = own->ends[0] == pen;
    if (!joined && pen >= 0)
      fputc('\n', file);
    for (int i = lines.first[b] + joined; i < lines.first[b + 1]; i++)
      view_point(file, lines.points[i]);
    pen = own->ends[1];
  }
}

/* One polygon for all the regions of an entry, holes and all. Each border is run with the entry on
 * its left, from one fixed point and back to it. As many borders leave a node as reach it, so the
 * strokes to that point cancel. */
static void write_region(FILE *file, const diagram *map, tracing lines, const int *entry_of,
                         int entry) {
  const cx hub = lines.points[0];
  view_point(file, hub);
  for (int b = 0; b < map->border_count; b++) {
    const bool left = entry_of[map->borders[b].material[0]] == entry,
               right = entry_of[map->borders[b].material[1]] == entry;
    if (left == right)
      continue;
    const int first = lines.first[b], last = lines.first[b + 1] - 1;
    for (int i = 0; i <= last - first; i++)
      view_point(file, lines.points[left ? first + i : last - i]);
    view_point(file, hub);
  }
  fputs("\n\n", file);
}

/* The entry of each material that shows, or else -1; and the title of each entry in use. */
static int *choose_entries(pool *memory, const scene *world, const char *titles[ENTRIES]) {
  const int count = world->bodies.count + 1;
  int *entry_of = TAKE(memory, int, count), next = FIRST_PENETRABLE;
  bool *shows = TAKE(memory, bool, count);
  for (int b = 0; b < world->map.border_count; b++)
    for (int side = 0; side < 2; side++)
      shows[world->map.borders[b].material[side]] = true;
  for (int m = 0; m < count; m++) {
    entry_of[m] = -1;
    if (m == BACKGROUND || !shows[m])
      continue;
    const material *own = world->bodies.materials + m - 1;
    entry_of[m] = own->boundary == PAL_PENETRABLE ? imin(next++, OTHERS) : (int)own->boundary;
    titles[entry_of[m]] = entry_of[m] == OTHERS ? "other penetrable" : material_text(memory, own);
  }
  return entry_of;
}

void view_bodies(FILE *script, const char *name, const scene *world, box window) {
  pool memory = {0};
  const char *titles[ENTRIES] = {NULL};
  const int *entry_of = choose_entries(&memory, world, titles);
  const tracing lines = trace_borders(&memory, world, window);
  FILE *file = NULL;
  int regions = 0, solids = 0;
  fprintf(script, "array region_title[%d]; array region_entry[%d]\n", ENTRIES, ENTRIES);
  for (int entry = 0; entry < ENTRIES; entry++) {
    if (!titles[entry])
      continue;
    if (!file) {
      file = output_file(format_text(&memory, "%s_regions.csv", name));
      fputs("# x,y of one polygon for each entry of the legend\n", file);
    }
    write_region(file, &world->map, lines, entry_of, entry);
    regions++;
    solids += entry < FIRST_PENETRABLE;
    fprintf(script, "region_title[%d] = '%s'; region_entry[%d] = %d\n", regions, titles[entry],
            regions, entry + 1);
  }
  fprintf(script, "regions = %d; solids = %d\n", regions, solids);
  if (file) {
    output_close(file);
    file = output_file(format_text(&memory, "%s_obstacle.csv", name));
    write_borders(file, &world->map, lines);
    output_close(file);
  }
  pool_free(&memory);
}
