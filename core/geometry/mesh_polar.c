/* The polar mesh: one patch for each sector of each band, cut into rings. */
#include "core/geometry/mesh.h"

static patch make_patch(const region *where, int band, const double *angles) {
  patch p = {.in_body = where->has_obstacle && band == 0};
  for (int side = band ? 0 : 1; side < 2; side++) {
    const curve *c = where->curves[band + side - 1];
    p.side[side] = (arc){c, curve_ray(c, angles[0]), curve_ray(c, angles[1])};
    p.corner[side] = arc_at(p.side + side, 0, NULL);
    p.corner[side + 2] = arc_at(p.side + side, 1, NULL);
  }
  return p;
}

static pal_status fill(pool *memory, const region *where, int sectors, const double *angles,
                       int per_band, mesh *self, pal_error *error) {
  int first = where->filled ? 0 : 1, rings = per_band * (where->count - first);
  *self = (mesh){.obstacle = where->has_obstacle ? where->curves[0] : NULL,
                 .rim = where->curves[where->count - 1],
                 .patches = NEW(memory, patch, (long)sectors * where->count),
                 .elements = NEW(memory, element, (long)sectors * rings)};
  if (memory->failed)
    return NO_MEMORY(error);
  int innermost = where->filled ? 1 : sectors; /* vertices on the first level */
  self->vertex_count = innermost + sectors * rings;
  for (int band = first, level = 0; band < where->count; band++, level += per_band)
    for (int j = 0; j < sectors; j++) {
      for (int ring = 0; ring < per_band; ring++) {
        element *e = self->elements + self->element_count++;
        *e = (element){self->patch_count, (double)ring / per_band, (ring + 1.0) / per_band};
        for (int corner = 0; corner < 4; corner++) {
          int at = level + ring + corner % 2, around = (j + corner / 2) % sectors;
          e->vertex[corner] = at ? innermost + (at - 1) * sectors + around : around % innermost;
        }
      }
      self->patches[self->patch_count++] = make_patch(where, band, angles + j);
    }
  return mesh_finish(memory, self, error);
}

pal_status mesh_polar(pool *memory, const region *where, int sectors, int rings, mesh *self,
                      pal_error *error) {
  const curve *cornered = where->curves[0];
  for (int i = 1; i < where->count; i++)
    if (curve_has_corners(where->curves[i]))
      cornered = where->curves[i];
  double *angles = NEW(memory, double, sectors + 1),
         *corner = NEW(memory, double, cornered->count + 2);
  if (memory->failed)
    return NO_MEMORY(error);
  int corners = 0;
  for (int i = 0; i < cornered->count; i++)
    if (cornered->pieces[i].corner) {
      double angle = carg(curve_at(cornered, cornered->pieces[i].start, NULL));
      corner[corners] = corners && angle < corner[0] ? angle + TWO_PI : angle;
      corners++;
    }
  corners = imax(corners, 1);
  corner[corners] = corner[0] + TWO_PI;
  if (sectors < imax(3, corners))
    return REFUSE(error, "", "this polar mesh needs at least %d sectors", imax(3, corners));
  for (int i = 0, start = 0; i < corners; i++) {
    double share = round(sectors * (corner[i + 1] - corner[0]) / TWO_PI);
    int end = (int)clamp(share, start + 1, sectors - (corners - 1 - i));
    for (int j = start; j <= end; j++)
      angles[j] = corner[i] + (corner[i + 1] - corner[i]) * (j - start) / (end - start);
    start = end;
  }
  return fill(memory, where, sectors, angles, rings, self, error);
}
