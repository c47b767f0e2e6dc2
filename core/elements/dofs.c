/* The skeleton's dofs, and how each element's unknowns depend on them. */
#include "core/elements/interior.h"

/* Between the centroids of a quadrilateral, at u = 1/2, and of a triangle, at 2/3. The dissection
 * needs an element's place only roughly. */
static const double CENTER_U = 0.6;

dof_entry interior_side_dof(const interior *self, int index, int side, int mode) {
  const element *e = self->mesh->elements + index;
  const int ends[] = {e->vertex[SIDE_CORNERS[side][0]], e->vertex[SIDE_CORNERS[side][1]]};
  return (dof_entry){mode, mode < 2 ? ends[mode] : edge_on(self, index, side)->first + mode - 2,
                     mode >= 2 && mode % 2 && ends[0] > ends[1] ? -1 : 1};
}

int interior_map_side(const interior *self, int index, int side, const basis *own, const int *rows,
                      int stride, dof_entry *dof_map) {
  const basis *shared = edge_on(self, index, side)->basis;
  const int n = shared->size;
  double samples[MAX_NODES * (MAX_DEGREE + 1)], fit[(MAX_DEGREE + 1) * (MAX_DEGREE + 1)];
  const bool nests = own == shared || (own->is_graded && shared->is_graded);
  if (!nests) { /* polynomials of a lower degree, which the fit reproduces */
    double unused[MAX_SIZE];
    for (int q = 0; q < own->Q + 2; q++)
      shared->at(shared, q < 2 ? q : own->node[q - 2], samples + n * q, unused);
    basis_fit(own, n, samples, fit);
  }
  int count = 0;
  for (int mode = 2; mode < n; mode++) {
    const dof_entry t = interior_side_dof(self, index, side, mode);
    if (nests)
      dof_map[count++] = (dof_entry){rows[mode * stride], t.dof, t.weight};
    for (int j = 2 + mode % 2; !nests && j < own->size; j += 2)
      dof_map[count++] = (dof_entry){rows[j * stride], t.dof, t.weight * fit[mode + n * j]};
  }
  return count;
}

static void join_edges(interior *self) {
  const mesh *grid = self->mesh;
  for (int index = 0; index < grid->element_count; index++)
    for (int side = 0; side < 4; side++) {
      if (grid->elements[index].edge[side] < 0)
        continue;
      const interior_element *e = self->elements + index;
      const basis *own = e->along[side < 2];
      interior_edge *edge = self->edges + grid->elements[index].edge[side];
      if (edge->basis) {
        edge->jump -= e->block.factor;
        edge->basis = own->size < edge->basis->size ? own : edge->basis;
      } else {
        const bool on_rim = mesh_beyond(grid, index, side) == LAYER;
        *edge = (interior_edge){own, .element = index, .side = side, e->block.factor - on_rim};
      }
    }
  self->dof_count = grid->vertex_count;
  for (interior_edge *edge = self->edges; edge < self->edges + grid->edge_count; edge++) {
    edge->first = self->dof_count;
    self->dof_count += edge->basis->size - 2;
  }
}

/* `row` and `dof_map` are room. */
static int map_element(interior *self, int index, int *row, dof_entry *dof_map) {
  const interior_element *e = self->elements + index;
  const element *cell = self->mesh->elements + index;
  const int n = e->along[1]->size;
  int count = 0;
  for (int i = 0; i < e->block.matrix->interface; i++) {
    const int function = e->order[e->block.matrix->interior + i], a = function / n,
              b = function % n;
    row[function] = i;
    if ((a < 2) == (b < 2))
      dof_map[count++] = (dof_entry){i, a < 2 ? cell->vertex[a + 2 * b] : self->dof_count++, 1};
  }
  for (int side = 0; side < 4; side++)
    if (cell->edge[side] >= 0)
      count += side < 2 ? interior_map_side(self, index, side, e->along[1], row + side * n, 1,
                                            dof_map + count)
                        : interior_map_side(self, index, side, e->along[0], row + side - 2, n,
                                            dof_map + count);
  return count;
}

pal_status interior_number(interior *self, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  int *row = NEW_RAW(&scratch, int, self->most_points);
  dof_entry *dof_map = NEW_RAW(&scratch, dof_entry, 4 * SIDE_ENTRIES + self->most_points);
  self->edges = NEW(&self->memory, interior_edge, self->mesh->edge_count);
  CHECK_POOL(&scratch, error);
  CHECK_POOL(&self->memory, error);
  join_edges(self);
  for (int index = 0; index < self->mesh->element_count; index++) {
    block *part = &self->elements[index].block;
    part->center = mesh_point(self->mesh, (site){index, CENTER_U, 0.5});
    part->count = map_element(self, index, row, dof_map);
    part->dof_map = NEW_RAW(&self->memory, dof_entry, part->count);
    CHECK_POOL(&self->memory, error);
    COPY(part->dof_map, dof_map, part->count);
  }
done:
  pool_free(&scratch);
  return status;
}
