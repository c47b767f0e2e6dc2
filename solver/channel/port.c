#include "solver/channel/port.h"

#include "numerics/system/blas.h"

/* Gauss points for a polynomial times a phase, to round-off: beyond half its degree, so many, and
 * so many for each radian. */
static const double SPARE_POINTS = 14, POINTS_PER_RADIAN = 0.35;

static bool lies_on(const rim_side *side, port_place place) {
  return place == WHOLE_RIM || (creal(arc_at(&side->arc, 0.5, NULL)) > 0) == (place == RIGHT_END);
}

/* Fills in the rows of one side, from `rows` on. */
static bool project_side(const interior *inside, const rim_side *side, port_place place,
                         const shape_list *shapes, cx *rows) {
  pool memory = {0};
  const basis *b = edge_on(inside, side->element, side->side)->basis;
  cx corners[2], normals[2];
  const cx base =
      mesh_map_side(inside->mesh, side->element, side->side, 2, (double[]){0, 1}, corners, normals);
  const double start = place == WHOLE_RIM ? side->arc.from : cimag(base + corners[0]);
  const double run = place == WHOLE_RIM ? side->arc.to - start : cimag(corners[1] - corners[0]);
  const int Q = b->size / 2 +
                (int)(SPARE_POINTS + POINTS_PER_RADIAN * fabs(run) * shapes->steepest),
            M = shapes->count;
  double *node = NEW_RAW(&memory, double, Q), *weight = NEW_RAW(&memory, double, Q);
  double *table = NEW_RAW(&memory, double, b->size *Q), unused[MAX_SIZE];
  cx *values = NEW_RAW(&memory, cx, (long)M * Q);
  const bool good = !memory.failed;
  if (good) {
    gauss_legendre(Q, node, weight);
    for (long q = 0; q < Q; q++) {
      b->at(b, node[q], table + b->size * q, unused);
      for (int m = 0; m < M; m++)
        values[m + M * q] =
            weight[q] * fabs(run) * shapes->at(shapes->context, m, start + run * node[q]);
    }
    blas_dgemm('N', 'T', 2 * M, b->size, Q, 1, (double *)values, 2 * M, table, b->size, 0,
               (double *)rows, 2 * M);
  }
  pool_free(&memory);
  return good;
}

void port_map_side(const interior *inside, const rim_side *side, block *dtn) {
  for (int i = 0; i < edge_on(inside, side->element, side->side)->basis->size; i++) {
    dof_entry *next = dtn->dof_map + dtn->count;
    *next = interior_side_dof(inside, side->element, side->side, i);
    next->row = dtn->count++;
  }
}

bool port_project(pool *memory, const interior *inside, port_place place, const shape_list *shapes,
                  port *self) {
  const mesh *grid = inside->mesh;
  const long M = shapes->count;
  int rows = 0;
  for (const rim_side *side = grid->rims; side < grid->rims + grid->rim_count; side++)
    rows += lies_on(side, place) ? edge_on(inside, side->element, side->side)->basis->size : 0;
  *self = (port){{.factor = 1, .dof_map = NEW(memory, dof_entry, rows)},
                 shapes->count,
                 NEW_RAW(memory, cx, M * rows)};
  block *own = &self->block;
  bool good = !memory->failed;
  for (const rim_side *side = grid->rims; good && side < grid->rims + grid->rim_count; side++) {
    if (!lies_on(side, place))
      continue;
    own->center = creal(arc_at(&side->arc, 0.5, NULL));
    good = project_side(inside, side, place, shapes, self->projection + M * own->count);
    port_map_side(inside, side, own);
  }
  return good;
}

bool port_close(pool *memory, const cx *tests, port *self) {
  const int rows = self->block.count, M = self->orders;
  condensed *matrix = NEW(memory, condensed, 1);
  cx *A = NEW_RAW(memory, cx, (long)rows * rows);
  if (memory->failed)
    return false;
  *matrix = (condensed){.interface = rows, .is_complex = true, .schur = (double *)A};
  blas_zgemm('T', 'N', rows, rows, M, 1, tests, M, self->projection, M, 0, A, rows);
  self->block.matrix = matrix;
  return true;
}
