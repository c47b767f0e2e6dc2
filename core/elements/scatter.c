/* Boundary conditions, loads and the skeleton solve. */
#include "core/elements/scatter.h"

#include <cblas.h>

static bool has_walls(const interior *inside) {
  return inside->mesh->obstacle && inside->equation.boundary != PAL_PENETRABLE;
}

/* -i k impedance times the mass matrix of a wall. */
static void impedance_block(pool *memory, const interior *inside, const boundary_side *wall,
                            block *result) {
  const basis *b = &inside->basis;
  int n = b->size;
  condensed *matrix = NEW(memory, condensed, 1);
  cx *A = NEW(memory, cx, n * n);
  *result = (block){matrix, {NEW(memory, int, n), NEW(memory, double, n)}};
  if (memory->failed)
    return;
  *matrix = (condensed){.kept = n, .is_complex = true, .schur = (double *)A};
  for (int q = 0; q < b->Q; q++) {
    cx tangent;
    arc_at(&wall->arc, b->node[q], &tangent);
    cx weight = -I * inside->equation.k * inside->equation.impedance * b->weight[q] *
                cabs(tangent) * fabs(wall->arc.to - wall->arc.from);
    for (int i = 0; i < n * n; i++)
      A[i] += weight * (b->value[i % n + n * q] * b->value[i / n + n * q]);
  }
  for (int i = 0; i < n; i++)
    result->place.dof[i] =
        interior_side_dof(inside, wall->element, wall->side, i, result->place.sign + i);
}

pal_status scatterer_create(const interior *inside, const layer *absorber, scatterer *self,
                            pal_error *error) {
  pal_status status;
  pool scratch = {0};
  const mesh *grid = inside->mesh;
  *self = (scatterer){.inside = inside};
  TRY(ring_create(&self->memory, inside, absorber, &self->ring, error));
  self->fixed = NEW(&self->memory, bool, self->ring.dof_count);
  block *blocks = NEW(&scratch, block, grid->element_count + grid->rim_count + grid->wall_count);
  CHECK_POOL(&self->memory, error);
  CHECK_POOL(&scratch, error);
  int count = 0;
  for (int i = 0; i < grid->element_count; i++)
    blocks[count++] = (block){&inside->elements[i].matrix, inside->elements[i].place};
  for (int i = 0; i < grid->rim_count; i++)
    blocks[count++] = self->ring.blocks[i];
  for (const boundary_side *wall = grid->walls; wall < grid->walls + grid->wall_count; wall++) {
    double sign;
    if (inside->equation.boundary == PAL_IMPEDANCE)
      impedance_block(&scratch, inside, wall, blocks + count++);
    for (int i = 0; inside->equation.boundary == PAL_SOFT && i < inside->basis.size; i++)
      self->fixed[interior_side_dof(inside, wall->element, wall->side, i, &sign)] = true;
  }
  CHECK_POOL(&scratch, error);
  TRY(skeleton_create(self->ring.dof_count, self->fixed, count, blocks, !self->ring.table.has_phase,
                      &self->skeleton, error));
done:
  pool_free(&scratch);
  return status;
}

void scatterer_free(scatterer *self) {
  skeleton_free(self->skeleton);
  ring_free(&self->ring);
  pool_free(&self->memory);
  *self = (scatterer){0};
}

long scatterer_unknowns(const scatterer *self) {
  long count = self->ring.dof_count;
  for (int i = 0; i < self->inside->mesh->element_count; i++)
    count += self->inside->elements[i].matrix.hidden;
  for (int i = 0; i < self->ring.count; i++)
    count += self->ring.matrices[i].hidden;
  return count;
}

/* The data of one wall, [function][wave], in buffers->ordered. Soft: the coefficients of
 * -incident, exact at the ends and projected between. Otherwise: the load of the incident wave's
 * residual in the boundary condition. */
static void wall_data(const field *self, const boundary_side *wall,
                      const element_buffers *buffers) {
  const equation *problem = &self->system->inside->equation;
  const basis *b = &self->system->inside->basis;
  bool soft = problem->boundary == PAL_SOFT;
  int W = self->count, n = b->size;
  cx *ends = buffers->work, *out = buffers->ordered;
  cx robin = problem->boundary == PAL_IMPEDANCE ? I * problem->k * problem->impedance : 0;
  for (int end = 0; soft && end < 2; end++) {
    cx x = arc_at(&wall->arc, end, NULL);
    for (int w = 0; w < W; w++)
      ends[end * W + w] = -wave_at(self->waves + w, problem->k, x, 0, NULL);
  }
  for (int q = 0; q < b->Q; q++) {
    double s = b->node[q];
    cx tangent, slope, x = arc_at(&wall->arc, s, &tangent), normal = -I * tangent / cabs(tangent);
    double weight = b->weight[q] * (soft ? 1 : cabs(tangent) * fabs(wall->arc.to - wall->arc.from));
    for (int w = 0; w < W; w++) {
      cx value = wave_at(self->waves + w, problem->k, x, normal, soft ? NULL : &slope);
      buffers->values[q * W + w] =
          weight * (soft ? -value - (1 - s) * ends[w] - s * ends[W + w] : slope + robin * value);
    }
  }
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, 2 * W, n, b->Q, 1, (double *)buffers->values,
              2 * W, b->value, n, 0, (double *)out, 2 * W);
  if (soft)
    COPY(out, ends, 2 * W);
  for (int i = 2; soft && i < n; i++) { /* the bubbles are orthogonal */
    double mass = 0;
    for (int q = 0; q < b->Q; q++)
      mass += b->weight[q] * b->value[i + n * q] * b->value[i + n * q];
    for (int w = 0; w < W; w++)
      out[i * W + w] /= mass;
  }
}

static void add_wall(const field *self, const boundary_side *wall, const element_buffers *buffers) {
  const interior *inside = self->system->inside;
  wall_data(self, wall, buffers);
#pragma omp critical(pal_load)
  for (long i = 0; i < inside->basis.size; i++) {
    double sign;
    long dof = interior_side_dof(inside, wall->element, wall->side, (int)i, &sign), W = self->count;
    for (long w = 0; w < W; w++)
      self->u[dof * W + w] = sign * buffers->ordered[i * W + w] +
                             (self->system->fixed[dof] ? 0 : self->u[dof * W + w]);
  }
}

/* An element's own load, less what its fixed dofs exert on the others. */
static void add_element(const field *self, int index, const element_buffers *buffers, cx *columns) {
  const interior *inside = self->system->inside;
  const interior_element *e = inside->elements + index;
  const int *dof = e->place.dof, kept = e->matrix.kept;
  const bool *fixed = self->system->fixed;
  long W = self->count;
  cx *load = buffers->ordered + e->matrix.hidden * W;
  bool loaded = element_is_loaded(e);
  if (loaded) {
    interior_load(inside, index, self->waves, self->count, buffers);
    condensed_reduce(&e->matrix, self->count, buffers->ordered);
  }
  int count = 0;
  for (int j = 0; j < kept; j++)
    if (dof[j] >= 0 && fixed[dof[j]]) {
      COPY(buffers->values + count * W, self->u + dof[j] * W, W);
      for (int i = 0; i < kept; i++)
        columns[i + kept * count] = e->place.sign[j] * condensed_entry(&e->matrix, i, j);
      count++;
    }
  if (count)
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasTrans, self->count, kept, count, &(cx){-1},
                buffers->values, self->count, columns, kept, &(cx){loaded}, load, self->count);
  else if (!loaded)
    return;
#pragma omp critical(pal_load)
  for (int i = 0; i < kept; i++)
    for (long w = 0; w < W && dof[i] >= 0 && !fixed[dof[i]]; w++)
      self->u[dof[i] * W + w] += e->place.sign[i] * load[i * W + w];
}

pal_status field_solve(const scatterer *system, const wave *waves, int count, field *self,
                       pal_error *error) {
  const interior *inside = system->inside;
  *self = (field){.system = system, .count = count};
  self->waves = NEW(&self->memory, wave, count);
  self->u = NEW(&self->memory, cx, (long)system->ring.dof_count * count);
  if (self->memory.failed)
    return NO_MEMORY(error);
  COPY(self->waves, waves, count);
  pal_status status = PAL_OK;
  int size = inside->basis.size, walls = has_walls(inside) ? inside->mesh->wall_count : 0;
#pragma omp parallel
  {
    pool own = {0};
    pal_error cause;
    element_buffers buffers = element_buffers_create(&own, &inside->basis, count);
    cx *columns = NEW_RAW(&own, cx, 4 * size * size * size);
#pragma omp for schedule(dynamic)
    for (int i = 0; i < walls; i++)
      if (!own.failed)
        add_wall(self, inside->mesh->walls + i, &buffers);
#pragma omp for schedule(dynamic) nowait
    for (int i = 0; i < inside->mesh->element_count; i++)
      if (!own.failed)
        add_element(self, i, &buffers, columns);
    share_failure(&status, error, own.failed ? NO_MEMORY(&cause) : PAL_OK, &cause);
    pool_free(&own);
  }
  return status ? status : skeleton_solve(system->skeleton, count, self->u, error);
}

void field_free(field *self) {
  pool_free(&self->memory);
  *self = (field){0};
}
