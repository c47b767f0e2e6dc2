/* The rim as interfaces. Its corners, and the nodes where it meets a wall, are none of the
 * field's. */
#include "solver/geometry/arrangement.h"

#include <stdlib.h>

/* A corner of the rim this near a wall's end, in its parameter, is that end. */
static const double SAME_PLACE = 1e-9;

int rim_most_stops(const drawing *given) {
  return given->rim ? given->rim->count + 1 + 2 * given->wall_count : 0;
}

static int by_parameter(const void *first, const void *second) {
  const stop *a = first, *b = second;
  return (a->t > b->t) - (a->t < b->t);
}

static int stop_at_walls(const arrangement *self, stop *stops) {
  const curve *rim = self->drawing.rim;
  const double start = rim->count ? rim->pieces->start : 0;
  int count = 0;
  for (int n = 0; n < self->node_count && count < 2 * self->drawing.wall_count; n++) {
    if (self->nodes[n].degree != 1 || self->nodes[n].singular)
      continue;
    const double t = curve_ray(rim, carg(self->nodes[n].x));
    stops[count++] = (stop){-1, n, t - TWO_PI * floor((t - start) / TWO_PI)};
  }
  return count;
}

bool arrangement_add_rim(pool *memory, arrangement *self) {
  const curve *rim = self->drawing.rim;
  stop *stops = NEW(memory, stop, rim_most_stops(&self->drawing));
  if (!stops)
    return false;
  const int at_walls = stop_at_walls(self, stops);
  int count = at_walls;
  for (int i = 0; i < imax(1, rim->count); i++) {
    const double t = rim->count ? rim->pieces[i].start : 0;
    bool is_new = curve_has_corners(rim) ? rim->pieces[i].corner : !count;
    for (int j = 0; j < at_walls; j++)
      is_new &= fabs(remainder(t - stops[j].t, TWO_PI)) > SAME_PLACE;
    if (!is_new)
      continue;
    stops[count++] = (stop){-1, self->node_count, t};
    self->nodes[self->node_count++] = (node){.x = curve_at(rim, t, NULL)};
  }
  qsort(stops, (size_t)count, sizeof *stops, by_parameter);
  for (int i = 0; i < count; i++) {
    const stop *from = stops + i, *to = stops + (i + 1) % count;
    const arc along = {rim, from->t, to->t + (i + 1 == count ? TWO_PI : 0)};
    if (arrangement_wall(self, &(viewpoint){arc_at(&along, 0.5, NULL)}) >= 0)
      continue;
    self->interfaces[self->interface_count++] = (interface){.arc = along,
                                                            .outline = -1,
                                                            .ends = {from->node, to->node},
                                                            .material = {BACKGROUND, LAYER},
                                                            .meshed = {true, false}};
    self->nodes[from->node].degree++;
    self->nodes[to->node].degree++;
  }
  return true;
}
