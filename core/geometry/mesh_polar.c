/* The polar mesh: one patch for each sector of each band, cut into rings. */
#include "core/geometry/mesh.h"

/* Band 0 lies inside the obstacle, and band 1 between it and the rim. */
static patch make_patch(const curve *const curves[2], int band, bool filled, const double *angles) {
  patch p = {.material = !band, .beyond = {band && !filled, band ? LAYER : 0}};
  for (int side = !band; side < 2; side++) {
    const curve *c = curves[band + side - 1];
    p.side[side] = (arc){c, curve_ray(c, angles[0]), curve_ray(c, angles[1])};
    p.corner[side] = arc_at(p.side + side, 0, NULL);
    p.corner[side + 2] = arc_at(p.side + side, 1, NULL);
  }
  return p;
}

static pal_status fill(pool *memory, const curve *const curves[2], bool filled, int sectors,
                       const double *angles, int per_band, mesh *self, pal_error *error) {
  const int rings = per_band * (1 + filled);
  *self = (mesh){.rim = curves[1],
                 .patches = NEW(memory, patch, 2L * sectors),
                 .elements = NEW(memory, element, (long)sectors * rings)};
  if (memory->failed)
    return NO_MEMORY(error);
  const int innermost = filled ? 1 : sectors; /* vertices on the first level */
  self->vertex_count = innermost + sectors * rings;
  for (int band = !filled, level = 0; band < 2; band++, level += per_band)
    for (int j = 0; j < sectors; j++) {
      for (int ring = 0; ring < per_band; ring++) {
        element *e = self->elements + self->element_count++;
        *e = (element){self->patch_count, (double)ring / per_band, (ring + 1.0) / per_band};
        for (int corner = 0; corner < 4; corner++) {
          int at = level + ring + corner % 2, around = (j + corner / 2) % sectors;
          e->vertex[corner] = at ? innermost + (at - 1) * sectors + around : around % innermost;
        }
      }
      self->patches[self->patch_count++] = make_patch(curves, band, filled, angles + j);
    }
  return mesh_finish(memory, self, error);
}

pal_status mesh_polar(pool *memory, const curve *obstacle, const curve *rim, bool filled,
                      int sectors, int rings, mesh *self, pal_error *error) {
  const curve *cornered = curve_has_corners(rim) ? rim : obstacle;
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
    double ideal_end = round(sectors * (corner[i + 1] - corner[0]) / TWO_PI);
    int end = (int)clamp(ideal_end, start + 1, sectors - (corners - 1 - i));
    for (int j = start; j <= end; j++)
      angles[j] = corner[i] + (corner[i + 1] - corner[i]) * (j - start) / (end - start);
    start = end;
  }
  return fill(memory, (const curve *[]){obstacle, rim}, filled, sectors, angles, rings, self,
              error);
}
