#include "solver/meshing/sizing.h"

void sizing_add(sizing *self, feature wanted) {
  feature *room =
      pool_grow(self->memory, self->features, self->count, &self->capacity, sizeof wanted);
  if (room) {
    self->features = room;
    room[self->count++] = wanted;
  }
}

bool sizing_finish(sizing *self) {
  box *boxes = NEW_RAW(self->memory, box, self->count);
  double *sizes = NEW_RAW(self->memory, double, self->count);
  for (int i = 0; i < self->count && !self->memory->failed; i++) {
    boxes[i] = box_about(self->features[i].at, self->features[i].ring + self->features[i].radius);
    sizes[i] = self->features[i].size;
  }
  return box_tree_create(self->memory, self->count, boxes, sizes, &self->tree);
}

double sizing_by_features(const sizing *self, cx x, double most, const feature **cause) {
  const feature *least = NULL;
  box_search search = box_search_start(&self->tree, box_about(x, 0));
  /* Features that allow the same but for round-off need not all be visited. */
  for (int i; (i = box_search_next(&search, most * (1 - 1e-9))) >= 0;) {
    const feature *f = self->features + i;
    const double size = f->size + greater(fabs(length_of(x - f->at) - f->ring) - f->radius, 0);
    if (size < most)
      most = size, least = f;
  }
  if (cause)
    *cause = least;
  return most;
}
