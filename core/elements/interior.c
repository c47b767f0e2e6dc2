#include "core/elements/interior.h"

/* One thread's room for one element. */
typedef struct {
  cx *x, *x_u, *x_v;
  form_samples real, imaginary;
  double *stiffness, *mass, *scale, *work, *A;
  int *position;
} workspace;

static form_samples form_create(pool *memory, int points) {
  return (form_samples){NEW(memory, double, points), NEW(memory, double, points),
                        NEW(memory, double, points), NEW(memory, double, points)};
}

static workspace workspace_create(pool *memory, const basis *functions) {
  int points = functions->Q * functions->Q, nn = functions->size * functions->size;
  return (workspace){NEW(memory, cx, points),
                     NEW(memory, cx, points),
                     NEW(memory, cx, points),
                     form_create(memory, points),
                     form_create(memory, points),
                     NEW(memory, double, nn),
                     NEW(memory, double, nn),
                     NEW(memory, double, nn),
                     NEW_RAW(memory, double, assemble_work_size(functions)),
                     NEW_RAW(memory, double, (long)nn *nn),
                     NEW(memory, int, nn)};
}

static void map_gauss_points(const interior *self, int index, cx *x, cx *x_u, cx *x_v) {
  const basis *b = &self->basis;
  mesh_map(self->mesh, index, b->Q, b->node, b->Q, b->node, x, x_u, x_v);
}

static pal_status sample_medium(interior *self, int index, pal_error *error) {
  const equation *problem = &self->equation;
  interior_element *e = self->elements + index;
  bool in_body = self->mesh->patches[self->mesh->elements[index].patch].in_body;
  if (!in_body && !problem->medium)
    return PAL_OK;
  int points = self->basis.Q * self->basis.Q;
  cx x[MAX_NODES * MAX_NODES], unused[MAX_NODES * MAX_NODES];
  map_gauss_points(self, index, x, unused, unused);
  for (int q = 0; q < points; q++) {
    cx n = 1, f = 0;
    pal_status status =
        problem->medium ? problem->medium(problem->context, x[q], &n, &f, error) : 0;
    if (status)
      return status;
    cx sample[] = {(in_body ? problem->body_n : n) - 1, f};
    cx **store[] = {&e->contrast, &e->source};
    for (int i = 0; i < 2; i++) {
      if (sample[i] != 0 && !*store[i] && !(*store[i] = NEW(&self->memory, cx, points)))
        return NO_MEMORY(error);
      if (sample[i] != 0)
        (*store[i])[q] = sample[i];
    }
  }
  return PAL_OK;
}

static pal_status sample_form(const interior *self, int index, const workspace *room, bool *lossy,
                              pal_error *error) {
  const basis *b = &self->basis;
  const cx *contrast = self->elements[index].contrast;
  double k = self->equation.k;
  map_gauss_points(self, index, room->x, room->x_u, room->x_v);
  for (int q = 0; q < b->Q * b->Q; q++) {
    double w = b->weight[q / b->Q] * b->weight[q % b->Q], J = cross(room->x_u[q], room->x_v[q]);
    if (!(J > 0))
      return FAIL(error, PAL_FAILED, "element %d of the mesh folds over", index);
    cx mass = -k * k * w * J * (1 + (contrast ? contrast[q] : 0));
    room->real.uu[q] = w * norm2(room->x_v[q]) / J;
    room->real.uv[q] = -w * dot(room->x_u[q], room->x_v[q]) / J;
    room->real.vv[q] = w * norm2(room->x_u[q]) / J;
    room->real.mass[q] = creal(mass);
    room->imaginary.mass[q] = cimag(mass);
    *lossy |= cimag(mass) != 0;
  }
  return PAL_OK;
}

/* Hides the bubbles whose mass is under `share` of their stiffness. The others could resonate, so
 * they stay in the skeleton, whose solver pivots. */
static void choose_order(interior_element *e, int size, double share, const workspace *room) {
  int count = 0;
  for (int group = 0; group < 3; group++) {
    for (int i = 0; i < size * size; i++) {
      bool bubble = i / size >= 2 && i % size >= 2;
      if (group != (!bubble ? 2 : share == 0 || -room->mass[i] > share * room->stiffness[i]))
        continue;
      room->scale[count] = room->stiffness[i] + fabs(room->mass[i]);
      room->position[i] = count;
      e->order[count++] = i;
    }
    if (group == 0)
      e->matrix.hidden = count;
  }
  e->matrix.kept = count - e->matrix.hidden;
}

static pal_status condense_lossy(const interior *self, interior_element *e,
                                 const pair_tables *tables, const workspace *room,
                                 pal_error *error) {
  pool memory = {0};
  long nn = (long)self->basis.size * self->basis.size;
  cx *A = NEW(&memory, cx, nn * nn);
  for (int part = 0; A && part < 2; part++) {
    assemble(&self->basis, tables, part ? &room->imaginary : &room->real, room->position,
             room->work, room->A);
    for (long j = 0; j < nn; j++)
      for (long i = j; i < nn; i++)
        A[j + nn * i] = A[i + nn * j] += (part ? I : 1) * room->A[i + nn * j];
  }
  pal_status status = A ? condense_complex(&e->matrix, A, 1, true, error) : NO_MEMORY(error);
  pool_free(&memory);
  return status;
}

static pal_status condense_element(interior *self, int index, const pair_tables *tables,
                                   const workspace *room, pal_error *error) {
  interior_element *e = self->elements + index;
  bool lossy = false;
  pal_status status = sample_form(self, index, room, &lossy, error);
  if (status)
    return status;
  assemble_diagonals(&self->basis, tables, &room->real, room->work, room->stiffness, room->mass);
  static const double shares[] = {0.55, 0.25, 0.1, 0}; /* the last hides nothing, so cannot fail */
  for (int attempt = 0; attempt < COUNT(shares); attempt++) {
    choose_order(e, self->basis.size, shares[attempt], room);
    if (lossy)
      return condense_lossy(self, e, tables, room, error);
    assemble(&self->basis, tables, &room->real, room->position, room->work, room->A);
    status = condense_real(&e->matrix, room->A, room->scale, element_is_loaded(e), error);
    if (status != PAL_INACCURATE)
      break;
  }
  return status;
}

int interior_side_dof(const interior *self, int index, int side, int mode, double *sign) {
  const element *e = self->mesh->elements + index;
  int ends[] = {e->vertex[SIDE_CORNERS[side][0]], e->vertex[SIDE_CORNERS[side][1]]};
  *sign = mode >= 2 && mode % 2 && ends[0] > ends[1] ? -1 : 1;
  if (mode < 2)
    return ends[mode];
  return e->edge[side] < 0
             ? -1
             : self->mesh->vertex_count + e->edge[side] * (self->basis.degree - 1) + mode - 2;
}

static pal_status number_dofs(interior *self, pal_error *error) {
  int size = self->basis.size;
  self->dof_count = self->mesh->vertex_count + self->mesh->edge_count * (size - 2);
  for (int index = 0; index < self->mesh->element_count; index++) {
    interior_element *e = self->elements + index;
    e->place = (placement){NEW(&self->memory, int, e->matrix.kept),
                           NEW(&self->memory, double, e->matrix.kept)};
    if (self->memory.failed)
      return NO_MEMORY(error);
    for (int i = 0; i < e->matrix.kept; i++) {
      int a = e->order[e->matrix.hidden + i] / size, b = e->order[e->matrix.hidden + i] % size;
      e->place.sign[i] = 1;
      e->place.dof[i] = a < 2   ? interior_side_dof(self, index, a, b, e->place.sign + i)
                        : b < 2 ? interior_side_dof(self, index, 2 + b, a, e->place.sign + i)
                                : self->dof_count++;
    }
  }
  return PAL_OK;
}

pal_status interior_create(const mesh *grid, const equation *problem, int degree, interior *self,
                           pal_error *error) {
  pal_status status;
  pool scratch = {0};
  *self = (interior){.mesh = grid, .equation = *problem};
  TRY(basis_create(&self->memory, degree, &self->basis, error));
  int nn = self->basis.size * self->basis.size;
  self->elements = NEW(&self->memory, interior_element, grid->element_count);
  int *orders = NEW_RAW(&self->memory, int, (long)nn * grid->element_count);
  pair_tables tables = pair_tables_create(&scratch, &self->basis);
  CHECK_POOL(&self->memory, error);
  CHECK_POOL(&scratch, error);
  for (int index = 0; index < grid->element_count; index++) {
    self->elements[index].order = orders + (long)nn * index;
    TRY(sample_medium(self, index, error));
  }
#pragma omp parallel
  {
    pool own = {0};
    pal_error cause;
    workspace room = workspace_create(&own, &self->basis);
    pal_status outcome = own.failed ? NO_MEMORY(&cause) : PAL_OK;
#pragma omp for schedule(dynamic) nowait
    for (int index = 0; index < grid->element_count; index++)
      if (!outcome)
        outcome = condense_element(self, index, &tables, &room, &cause);
    share_failure(&status, error, outcome, &cause);
    pool_free(&own);
  }
  TRY(status);
  TRY(number_dofs(self, error));
done:
  pool_free(&scratch);
  return status;
}

void interior_free(interior *self) {
  for (int i = 0; self->elements && i < self->mesh->element_count; i++)
    pool_free(&self->elements[i].matrix.memory);
  pool_free(&self->memory);
  *self = (interior){0};
}

element_buffers element_buffers_create(pool *memory, const basis *functions, int waves) {
  long count = (long)functions->Q * functions->Q * waves;
  return (element_buffers){NEW_RAW(memory, cx, count), NEW_RAW(memory, cx, count),
                           NEW_RAW(memory, cx, count)};
}

void interior_load(const interior *self, int index, const wave *waves, int count,
                   const element_buffers *buffers) {
  const basis *b = &self->basis;
  const interior_element *e = self->elements + index;
  double k = self->equation.k;
  cx x[MAX_NODES * MAX_NODES], *x_u = buffers->work, *x_v = buffers->ordered;
  map_gauss_points(self, index, x, x_u, x_v);
  for (long q = 0; q < b->Q * b->Q; q++) {
    double weight = b->weight[q / b->Q] * b->weight[q % b->Q] * cross(x_u[q], x_v[q]);
    cx contrast = e->contrast ? k * k * weight * e->contrast[q] : 0;
    cx source = e->source ? weight * e->source[q] : 0;
    for (int w = 0; w < count; w++)
      buffers->values[q * count + w] =
          (contrast != 0 ? contrast * wave_at(waves + w, k, x[q], 0, NULL) : 0) - source;
  }
  tensor_apply(b->value, false, b->size, b->Q, count, buffers->values, buffers->work,
               buffers->values);
  for (long i = 0; i < b->size * b->size; i++)
    COPY(buffers->ordered + i * count, buffers->values + (long)e->order[i] * count, count);
}
