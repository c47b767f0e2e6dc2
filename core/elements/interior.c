#include "core/elements/interior.h"

#include "core/elements/assemble.h"
#include "core/geometry/twins.h"

/* One thread's room for one element. */
typedef struct {
  cx *x, *x_u, *x_v;
  medium_value *values;
  form_samples parts[2]; /* real and imaginary */
  double *stiffness, *mass, *scale, *work;
  tile_matrix A;
  int *position;
} workspace;

static workspace workspace_create(pool *memory, const interior *inside) {
  long work = 0, size = 0, points = inside->most_points;
  for (const interior_element *e = inside->elements;
       e < inside->elements + inside->mesh->element_count; e++) {
    work = work > assemble_work_size(e->along) ? work : assemble_work_size(e->along);
    size = imax((int)size, e->along[0]->size * e->along[1]->size);
  }
  workspace self = {.x = NEW(memory, cx, points),
                    .x_u = NEW(memory, cx, points),
                    .x_v = NEW(memory, cx, points),
                    .values = NEW(memory, medium_value, points),
                    .stiffness = NEW(memory, double, size),
                    .mass = NEW(memory, double, size),
                    .scale = NEW(memory, double, size),
                    .work = tiles_take(memory, work),
                    .A = tiles_create(memory, (int)size + 3 * TILE),
                    .position = NEW(memory, int, size)};
  for (int i = 0; i < 2; i++)
    self.parts[i] = (form_samples){NEW(memory, double, points), NEW(memory, double, points),
                                   NEW(memory, double, points), NEW(memory, double, points)};
  return self;
}

static cx map_points(const interior *self, int index, const workspace *room) {
  const basis *const *b = self->elements[index].along;
  return mesh_map(self->mesh, index, b[0]->Q, b[0]->node, b[1]->Q, b[1]->node, room->x, room->x_u,
                  room->x_v);
}

/* At `count` points, which are relative to `corner`. */
static pal_status evaluate_medium(const interior *self, int index, cx corner, int count, cx *x,
                                  medium_value *values, pal_error *error) {
  const equation *problem = &self->equation;
  const int made_of = self->mesh->patches[self->mesh->elements[index].patch].material;
  const material *body =
      made_of ? problem->bodies + made_of - 1 : &(material){.n = 1, .density = 1};
  for (int q = 0; q < count; q++) {
    x[q] += corner;
    values[q] = (medium_value){body->n, body->density};
  }
  return problem->medium ? problem->medium(problem->context, made_of, count, x, values, error)
                         : PAL_OK;
}

/* The element's own beta and n are those nearest corner 0, where a source may lie. */
static pal_status sample_medium(interior *self, int index, const workspace *room,
                                pal_error *error) {
  interior_element *e = self->elements + index;
  const int points = self->equation.medium ? e->along[0]->Q * e->along[1]->Q : 1;
  const cx corner = self->equation.medium ? map_points(self, index, room) : 0;
  const pal_status status =
      evaluate_medium(self, index, corner, points, room->x, room->values, error);
  const medium_value *at = room->values;
  e->block.factor = 1 / at->density;
  e->n = at->n;
  for (int q = 0; q < points && !status; q++) {
    const cx b = at[q].density == at->density ? 1 : at->density / at[q].density;
    const cx sample[] = {b - 1, b * at[q].n - e->n, b * at[q].f};
    cx **store[] = {&e->ripple, &e->contrast, &e->source};
    for (int i = 0; i < COUNT(sample); i++) {
      if (sample[i] == 0)
        continue;
      if (!*store[i] && !(*store[i] = NEW(&self->memory, cx, points)))
        return NO_MEMORY(error);
      (*store[i])[q] = sample[i];
    }
  }
  return status;
}

static pal_status sample_impedance(interior *self, interior_edge *edge, pal_error *error) {
  const int solid = mesh_beyond(self->mesh, edge->element, edge->side), Q = edge->basis->Q;
  if (solid <= 0 || self->equation.bodies[solid - 1].boundary != PAL_IMPEDANCE)
    return PAL_OK;
  if (!(edge->robin = NEW(&self->memory, cx, Q)))
    return NO_MEMORY(error);
  cx x[MAX_NODES], normal[MAX_NODES];
  medium_value values[MAX_NODES];
  const cx corner =
      mesh_map_side(self->mesh, edge->element, edge->side, Q, edge->basis->node, x, normal);
  const double inside = 1e-12; /* past the round-off of a jump of the density along the wall */
  for (int q = 0; q < Q && self->equation.medium; q++)
    x[q] -= inside * normal[q] * (1 + cabs(corner) / cabs(normal[q]));
  const pal_status status = evaluate_medium(self, edge->element, corner, Q, x, values, error);
  for (int q = 0; q < Q; q++)
    edge->robin[q] =
        I * self->equation.k * self->equation.bodies[solid - 1].impedance / values[q].density;
  return status;
}

static pal_status sample_form(const interior *self, int index, const workspace *room, bool *lossy,
                              pal_error *error) {
  const interior_element *e = self->elements + index;
  const int Q = e->along[1]->Q;
  const double k = self->equation.k;
  map_points(self, index, room);
  for (int q = 0; q < e->along[0]->Q * Q; q++) {
    const double w = e->along[0]->weight[q / Q] * e->along[1]->weight[q % Q];
    const double J = cross(room->x_u[q], room->x_v[q]);
    if (!(J > 0))
      return FAIL(error, PAL_FAILED, "element %d of the mesh folds over", index);
    const cx x_u = room->x_u[q] / sqrt(J), x_v = room->x_v[q] / sqrt(J); /* so none underflows */
    const cx b = 1 + (e->ripple ? e->ripple[q] : 0), n = e->n + (e->contrast ? e->contrast[q] : 0);
    for (int part = 0; part < 2; part++) {
      const double stiffness = w * (part ? cimag(b) : creal(b));
      room->parts[part].uu[q] = stiffness * norm2(x_v);
      room->parts[part].uv[q] = -stiffness * dot(x_u, x_v);
      room->parts[part].vv[q] = stiffness * norm2(x_u);
      room->parts[part].mass[q] = -k * k * w * J * (part ? cimag(n) : creal(n));
    }
    *lossy |= cimag(b) != 0 || cimag(n) != 0;
  }
  return PAL_OK;
}

int element_width(const interior *self, int index, int a) {
  const interior_element *e = self->elements + index;
  const int m = e->along[0]->size, n = e->along[1]->size;
  if (a == 0 && self->mesh->elements[index].edge[0] < 0) /* a side that is a point */
    return 2;
  if (a <= 2 || e->norm == 0)
    return n;
  const double room = pow(1 - pow((a - 2.0) / (m - 2), e->norm), 1 / e->norm);
  return 2 + (int)ceil(room * (n - 2));
}

/* An element to be condensed, and the same one of a lesser space that is to come with it, or NULL.
 */
typedef struct {
  interior_element *own, *lesser;
  numbering used;
  int lesser_widths[MAX_SIZE];
} job;

/* Hides the bubbles whose mass is under `share` of their stiffness. The others could resonate, so
 * they stay in the skeleton, whose solver pivots. Of each kind, the lesser space's come first, and
 * they go by falling b (kronecker.h). */
static void choose_order(const job *self, double share, const workspace *room) {
  enum { HIDDEN, KEPT_BUBBLE, ON_SIDE };
  static const struct {
    int kind;
    bool is_lesser;
  } groups[] = {{HIDDEN, true},  {HIDDEN, false},      {KEPT_BUBBLE, true},
                {ON_SIDE, true}, {KEPT_BUBBLE, false}, {ON_SIDE, false}};
  interior_element *e = self->own, *lesser = self->lesser;
  const int n = e->along[1]->size;
  int count = 0, fewer = 0;
  for (int g = 0; g < COUNT(groups); g++) {
    for (int b = n - 1; b >= 0; b--) {
      for (int a = 0; a < e->along[0]->size; a++) {
        const int i = a * n + b;
        if (b >= self->used.widths[a] || (b < self->lesser_widths[a]) != groups[g].is_lesser)
          continue;
        const bool definite = share > 0 && -room->mass[i] <= share * room->stiffness[i];
        if (groups[g].kind != (a < 2 || b < 2 ? ON_SIDE : definite ? HIDDEN : KEPT_BUBBLE))
          continue;
        room->scale[count] = fabs(room->stiffness[i]) + fabs(room->mass[i]);
        e->order[count++] = i;
        if (groups[g].is_lesser)
          lesser->order[fewer++] = a * lesser->along[1]->size + b;
      }
    }
    if (groups[g].kind == HIDDEN)
      e->own.hidden = count, e->own.leading = fewer;
  }
  e->own.kept = count - e->own.hidden;
  if (lesser)
    lesser->own.hidden = e->own.leading, lesser->own.kept = fewer - e->own.leading;
}

static pal_status condense_lossless(job *self, const workspace *room, bool *stable,
                                    pal_error *error) {
  interior_element *e = self->own;
  const int size = e->own.hidden + e->own.kept;
  for (int i = 0; i < size; i++)
    self->used.position[e->order[i]] = condensed_row(&e->own, i);
  self->used.rows = whole_tiles(condensed_row(&e->own, size));
  assemble(e->along, room->parts, &self->used, room->work, room->A);
  return condense_real(&e->own, self->lesser ? &self->lesser->own : NULL, room->A, room->scale,
                       element_is_loaded(e), stable, error);
}

static pal_status condense_lossy(job *self, const workspace *room, bool *stable, pal_error *error) {
  interior_element *e = self->own;
  numbering *used = &self->used;
  pool memory = {0};
  const long size = used->rows = e->own.hidden + e->own.kept;
  cx *A = NEW_RAW(&memory, cx, size * size);
  for (int i = 0; i < size; i++)
    used->position[e->order[i]] = i;
  for (int part = 0; A && part < 2; part++)
    assemble_plain(e->along, room->parts + part, used, room->work, room->A, 2, (double *)A + part);
  for (long j = 0; A && j < size; j++)
    room->scale[j] += fabs(cimag(A[j + size * j]));
  const pal_status status =
      A ? condense_complex(&e->own, A, (int)size, (banding){1, 0}, room->scale, true, stable, error)
        : NO_MEMORY(error);
  pool_free(&memory);
  return status;
}

static bool lacks_matrix(const interior_element *e) {
  return e->block.matrix == &e->own && !e->order;
}

/* Where a medium varies, each space takes its own samples, so that they differ by what those miss.
 */
static bool nests(const interior_element *lesser, const interior_element *e) {
  for (int i = 0; i < 2; i++)
    if (!e->along[i]->is_graded || !lesser->along[i]->is_graded)
      return false;
  return lacks_matrix(lesser) && lesser->n == e->n && cimag(e->n) == 0 && !e->ripple &&
         !e->contrast && !lesser->ripple && !lesser->contrast && !lesser->source == !e->source;
}

static bool make_order(interior_element *e) {
  return (e->order = NEW_RAW(&e->own.memory, int, e->along[0]->size * e->along[1]->size));
}

static pal_status condense_element(interior *self, interior *lesser, int index,
                                   const workspace *room, pal_error *error) {
  /* The first is safe on all but badly distorted elements. The last hides nothing, so cannot fail.
   */
  static const double shares[] = {0.55, 0.25, 0.1, 0};
  const double graded =
      0.6; /* of those: such bubbles are no eigenfunctions, and mix to lower ones */
  interior_element *e = self->elements + index;
  job both = {e, lesser && nests(lesser->elements + index, e) ? lesser->elements + index : NULL,
              .used.position = room->position};
  bool lossy = false, stable = false;
  pal_status status = sample_form(self, index, room, &lossy, error);
  if (!status && (!make_order(e) || (both.lesser && !make_order(both.lesser))))
    status = NO_MEMORY(error);
  for (int a = 0; a < e->along[0]->size; a++)
    both.used.widths[a] = element_width(self, index, a);
  for (int a = 0; both.lesser && a < both.lesser->along[0]->size; a++)
    both.lesser_widths[a] = element_width(lesser, index, a);
  assemble_diagonals(e->along, room->parts, room->work, room->stiffness, room->mass);
  for (int attempt = 0; attempt < COUNT(shares) && !status && !stable; attempt++) {
    choose_order(&both, shares[attempt] * (e->along[1]->is_graded ? graded : 1), room);
    status = (lossy ? condense_lossy : condense_lossless)(&both, room, &stable, error);
  }
  return status;
}

static pal_status condense_all(interior *self, interior *lesser, pal_error *error) {
  pal_status status = PAL_OK;
#pragma omp parallel
  {
    pool own = {0};
    pal_error cause;
    const workspace room = workspace_create(&own, self);
    pal_status outcome = own.failed ? NO_MEMORY(&cause) : PAL_OK;
#pragma omp for schedule(dynamic) nowait
    for (int index = 0; index < self->mesh->element_count; index++) {
      outcome = outcome ? outcome : check_cancel(&cause);
      if (!outcome && lacks_matrix(self->elements + index))
        outcome = condense_element(self, lesser, index, &room, &cause);
    }
    share_failure(&status, error, outcome, &cause);
    pool_free(&own);
  }
  return status;
}

static bool is_uniform(const interior_element *e) {
  return !e->ripple && !e->contrast && !e->source;
}

/* An element keeps its norm from one interior to the next. A lesser matrix lasts as long as that of
 * the `richer` element, which may be NULL. */
static void take_over(interior_element *self, interior_element *from,
                      const interior_element *richer) {
  if (self->block.matrix != &self->own || from->block.matrix != &from->own ||
      self->along[0] != from->along[0] || self->along[1] != from->along[1] ||
      (from->own.is_lesser && !(richer && richer->order)))
    return;
  self->own = from->own;
  self->order = from->order;
  from->own = (condensed){0};
}

/* All but the elements' matrices, unless they are taken over. */
static pal_status start(const mesh *grid, const interior_request *wanted, const interior *richer,
                        pal_error *error) {
  interior *self = wanted->result, *earlier = wanted->earlier;
  const element_space *spaces = wanted->spaces;
  *self = (interior){.mesh = grid, .equation = wanted->equation};
  pal_status status = PAL_OK;
  pool scratch = {0};
  const int count = self->mesh->element_count;
  interior_element *all = self->elements = NEW(&self->memory, interior_element, count);
  CHECK_POOL(&self->memory, error);
  for (int i = 0; i < count; i++) {
    all[i] = (interior_element){.along = {spaces[i].along[0], spaces[i].along[1]},
                                .norm = spaces[i].norm};
    self->most_points = imax(self->most_points, all[i].along[0]->Q * all[i].along[1]->Q);
  }
  const workspace room = workspace_create(&scratch, self);
  CHECK_POOL(&scratch, error);
  for (int i = 0; i < count; i++) {
    TRY(sample_medium(self, i, &room, error));
    const interior_element *twin = all + spaces[i].twin;
    const bool alike = is_uniform(all + i) && is_uniform(twin) && twin->n == all[i].n;
    all[i].block.matrix = alike ? &twin->own : &all[i].own;
    if (earlier && earlier->elements)
      take_over(all + i, earlier->elements + i, richer ? richer->elements + i : NULL);
  }
  if (earlier)
    interior_free(earlier);
done:
  pool_free(&scratch);
  return status;
}

static pal_status finish(const interior_request *wanted, interior *lesser, pal_error *error) {
  pal_status status;
  interior *self = wanted->result;
  interior_element *all = self->elements;
  TRY(condense_all(self, lesser, error));
  for (int i = 0; i < self->mesh->element_count; i++)
    all[i].order = all[i].order ? all[i].order : all[wanted->spaces[i].twin].order;
  TRY(interior_number(self, error));
  for (int i = 0; i < self->mesh->edge_count; i++)
    TRY(sample_impedance(self, self->edges + i, error));
done:
  return status;
}

pal_status interior_create_in(const mesh *grid, const interior_request *wanted, pal_error *error) {
  const pal_status status = start(grid, wanted, NULL, error);
  return status ? status : finish(wanted, NULL, error);
}

pal_status interior_create_pair(const mesh *grid, const interior_request *lesser,
                                const interior_request *richer, pal_error *error) {
  pal_status status;
  *lesser->result = (interior){0};
  TRY(start(grid, richer, NULL, error));
  TRY(start(grid, lesser, richer->result, error));
  TRY(finish(richer, lesser->result, error));
  TRY(finish(lesser, NULL, error));
done:
  return status;
}

pal_status interior_create(const mesh *grid, const equation *problem, int degree, interior *self,
                           pal_error *error) {
  *self = (interior){0};
  basis *polynomials = NEW(&self->memory, basis, 1);
  element_space *spaces = NEW(&self->memory, element_space, grid->element_count);
  const int *twins = mesh_twins(&self->memory, grid);
  if (!twins)
    return NO_MEMORY(error);
  for (int i = 0; i < grid->element_count; i++)
    spaces[i] = (element_space){{polynomials, polynomials}, twins[i]};
  const bool round = curve_is_circle(grid->rim); /* the kind that the layer takes (ring.c) */
  const pal_status status =
      (round ? basis_create : basis_create_graded)(&self->memory, degree, polynomials, error);
  return status ? status
                : interior_create_in(grid, &(interior_request){self, *problem, spaces}, error);
}

void interior_free(interior *self) {
  for (int i = 0; self->elements && i < self->mesh->element_count; i++)
    pool_free(&self->elements[i].own.memory);
  pool_free(&self->memory);
  *self = (interior){0};
}
