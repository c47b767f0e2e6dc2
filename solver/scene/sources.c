/* Where the point sources lie: in the open, in a material, or on a border. */
#include "solver/scene/scene.h"

/* A source this many tolerances of the diagram from a border is on it: no mesh could part them. */
static const double ON_BORDER = 1e3;
/* A source inside a solid by no more than this share of its size was meant for its surface, and
 * typed to four decimals. */
static const double TYPED = 1e-4;

static pal_status place_source(const scene *self, wave_list *list, int index, pal_error *error) {
  const diagram *map = &self->map;
  cx *source = &list->waves[index].source;
  const cx x = *source, absolute = self->origin + x;
  const foot nearest = spans_nearest(&map->spans, x, INFINITY);
  const int top = diagram_outline_at(map, x);
  const outline *body = top < 0 ? NULL : map->drawing.outlines + top;
  if (nearest.span && nearest.distance <= ON_BORDER * map->tolerance) {
    *source = diagram_snap(map, x, 2 * ON_BORDER * map->tolerance, nearest.point);
    list->moved = fmax(list->moved, cabs(*source - x));
    list->marked[index] = true;
  } else if (body && body->solid) {
    char title[BODY_TITLE];
    const double typed = TYPED * cabs(map->bounds[top].high - map->bounds[top].low) / 2;
    body_title(&self->bodies, self->bodies.body_of[top], title);
    if (!nearest.span || nearest.distance > typed)
      return REFUSE(error, "wave.source", "the source at (%g, %g) lies inside %s", creal(absolute),
                    cimag(absolute), title);
    *source = diagram_snap(map, x, 2 * typed, nearest.point);
    list->marked[index] = true;
    add_warning(
        list->warning,
        "the source at (%g, %g) lies just inside %s, and was moved by %.2g onto its surface",
        creal(absolute), cimag(absolute), title, cabs(*source - x));
  } else {
    const bool varies = self->medium.peak[PART_N] > 0 || self->medium.peak[PART_DENSITY] > 0;
    const bool among =
        cabs(x) <= self->radius && (!self->has_rim || curve_encloses(&self->rim, x, self->level));
    list->marked[index] = (body && body->material != BACKGROUND) || (varies && among);
  }
  return PAL_OK;
}

pal_status scene_waves(pool *memory, const scene *self, const pal_wave *asked, int count,
                       wave_list *result, pal_error *error) {
  pal_status status;
  *result = (wave_list){count, NEW(memory, wave, count), NEW(memory, bool, count)};
  CHECK_POOL(memory, error);
  for (int i = 0; i < count; i++) {
    const pal_wave *w = asked + i;
    if (w->kind > PAL_NO_WAVE || (w->kind == PAL_PLANE_WAVE && !isfinite(w->angle)))
      return REFUSE(error, "wave.angle", "wave %d has no finite angle, or is of no known kind", i);
    result->waves[i] = wave_create(w, self->problem->k, self->origin);
    if (w->kind != PAL_POINT_SOURCE)
      continue;
    if (!isfinite(self->problem->k * norm2(result->waves[i].source)))
      return REFUSE(error, "wave.source", "the source of wave %d is not finite", i);
    TRY(place_source(self, result, i, error));
  }
done:
  return status;
}
