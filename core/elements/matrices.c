/* Each element's matrix: its form, the order of its unknowns, and its condensation. */
#include "core/elements/interior.h"
#include "numerics/algebra/assemble.h"

#include <float.h>

/* One thread's room for one element. */
typedef struct {
  cx *x, *x_u, *x_v;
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

static pal_status sample_form(const interior *self, int index, const workspace *room, bool *lossy,
                              pal_error *error) {
  const interior_element *e = self->elements + index;
  const int Q = e->along[1]->Q;
  const double k = self->equation.k;
  element_points(self, index, room->x, room->x_u, room->x_v);
  for (int q = 0; q < e->along[0]->Q * Q; q++) {
    const double w = e->along[0]->weight[q / Q] * e->along[1]->weight[q % Q];
    const double J = cross(room->x_u[q], room->x_v[q]);
    if (!(J > 0))
      return FAIL(error, PAL_FAILED, "element %d of the mesh folds over", index);
    const cx x_u = room->x_u[q] / sqrt(J), x_v = room->x_v[q] / sqrt(J); /* so none underflows */
    const cx b = 1 + (e->beta_variation ? e->beta_variation[q] : 0),
             n = e->n + (e->n_variation ? e->n_variation[q] : 0);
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

/* An element to be condensed, and the same one of a coarse space that is to come with it, or NULL.
 */
typedef struct {
  interior_element *own, *coarse;
  numbering used;
  int coarse_widths[MAX_SIZE];
} job;

/* A bubble is interior if |its mass| <= ratio * its stiffness. The others could resonate, so they
 * stay in the skeleton, whose solver pivots. Of each kind, the coarse space's come first, and they
 * go by falling b (kronecker.h). */
static void choose_order(const job *self, double ratio, const workspace *room) {
  enum { INTERIOR, INTERFACE_BUBBLE, ON_SIDE };
  static const struct {
    int kind;
    bool is_coarse;
  } groups[] = {{INTERIOR, true}, {INTERIOR, false},         {INTERFACE_BUBBLE, true},
                {ON_SIDE, true},  {INTERFACE_BUBBLE, false}, {ON_SIDE, false}};
  interior_element *e = self->own, *coarse = self->coarse;
  const int n = e->along[1]->size;
  int count = 0, fewer = 0;
  for (int g = 0; g < COUNT(groups); g++) {
    for (int b = n - 1; b >= 0; b--) {
      for (int a = 0; a < e->along[0]->size; a++) {
        const int i = a * n + b;
        if (b >= self->used.widths[a] || (b < self->coarse_widths[a]) != groups[g].is_coarse)
          continue;
        const bool definite = ratio > 0 && -room->mass[i] <= ratio * room->stiffness[i];
        if (groups[g].kind != (a < 2 || b < 2 ? ON_SIDE : definite ? INTERIOR : INTERFACE_BUBBLE))
          continue;
        room->scale[count] = fabs(room->stiffness[i]) + fabs(room->mass[i]);
        e->order[count++] = i;
        if (groups[g].is_coarse)
          coarse->order[fewer++] = a * coarse->along[1]->size + b;
      }
    }
    if (groups[g].kind == INTERIOR)
      e->own.interior = count, e->own.leading = fewer;
  }
  e->own.interface = count - e->own.interior;
  if (coarse)
    coarse->own.interior = e->own.leading, coarse->own.interface = fewer - e->own.leading;
}

static pal_status condense_lossless(job *self, const workspace *room, bool *stable,
                                    pal_error *error) {
  interior_element *e = self->own;
  const int size = e->own.interior + e->own.interface;
  for (int i = 0; i < size; i++)
    self->used.position[e->order[i]] = condensed_row(&e->own, i);
  self->used.rows = whole_tiles(condensed_row(&e->own, size));
  assemble(e->along, room->parts, &self->used, room->work, room->A);
  return condense_real(&e->own, self->coarse ? &self->coarse->own : NULL, room->A, room->scale,
                       element_is_loaded(e), stable, error);
}

static pal_status condense_lossy(job *self, const workspace *room, bool *stable, pal_error *error) {
  interior_element *e = self->own;
  numbering *used = &self->used;
  pool memory = {0};
  const long size = used->rows = e->own.interior + e->own.interface;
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

/* The mean of n times a function that has some of every degree under `size`, in each direction. */
static cx moment(const interior_element *e, const int size[2]) {
  double weights[2][MAX_NODES] = {{0}};
  for (int i = 0; i < 2 && e->n_variation; i++) {
    const basis *b = e->along[i];
    for (int j = 1; j < size[i]; j++) {
      const double fraction = j == 1 ? 1 : cos(j * j) / sqrt(size[i]);
      for (int q = 0; q < b->Q; q++)
        weights[i][q] += fraction * b->weight[q] * b->slope[j + b->size * q];
    }
  }
  cx sum = 0;
  for (int p = 0, Q = e->along[1]->Q; p < e->along[0]->Q && e->n_variation; p++)
    for (int q = 0; q < Q; q++)
      sum += weights[0][p] * weights[1][q] * e->n_variation[p * Q + q];
  return e->n + sum;
}

/* The stiffening that a coarse matrix needs if it is taken from e's: SHARED_ROUND_OFF + the
 * relative difference of their moments of n. Infinite if it cannot be taken. */
static double allowance(const interior_element *coarse, const interior_element *e) {
  for (int i = 0; i < 2; i++)
    if (!e->along[i]->is_graded || !coarse->along[i]->is_graded)
      return INFINITY;
  if (!lacks_matrix(coarse) || e->beta_variation || coarse->beta_variation ||
      e->block.factor != coarse->block.factor || element_is_loaded(e) != element_is_loaded(coarse))
    return INFINITY;
  const int size[] = {coarse->along[0]->size, coarse->along[1]->size};
  const cx own = moment(e, size);
  return SHARED_ROUND_OFF + cabs(moment(coarse, size) - own) / fmin(1, cabs(own) + DBL_MIN);
}

static bool make_order(interior_element *e) {
  return (e->order = NEW_RAW(&e->own.memory, int, e->along[0]->size * e->along[1]->size));
}

static pal_status condense_element(interior *self, interior *coarse, double max_stiffening,
                                   int index, const workspace *room, pal_error *error) {
  /* For choose_order, tried in turn until A_ii is stable. The first serves all but badly distorted
   * elements, and 0 cannot fail. Graded bubbles are no eigenfunctions, and together resonate at a
   * lower k than each alone, so they need |mass| <= GRADED_FACTOR * ratio * stiffness. */
  static const double ratios[] = {0.55, 0.25, 0.1, 0}, GRADED_FACTOR = 0.6;
  interior_element *e = self->elements + index;
  bool lossy = false, stable = false;
  pal_status status = sample_form(self, index, room, &lossy, error);
  const double raise = coarse && !lossy ? allowance(coarse->elements + index, e) : INFINITY;
  job both = {e, coarse && raise <= max_stiffening ? coarse->elements + index : NULL,
              .used.position = room->position};
  if (!status && (!make_order(e) || (both.coarse && !make_order(both.coarse))))
    status = NO_MEMORY(error);
  for (int a = 0; a < e->along[0]->size; a++)
    both.used.widths[a] = element_width(self, index, a);
  for (int a = 0; both.coarse && a < both.coarse->along[0]->size; a++)
    both.coarse_widths[a] = element_width(coarse, index, a);
  assemble_diagonals(e->along, room->parts, room->work, room->stiffness, room->mass);
  for (int attempt = 0; attempt < COUNT(ratios) && !status && !stable; attempt++) {
    choose_order(&both, ratios[attempt] * (e->along[1]->is_graded ? GRADED_FACTOR : 1), room);
    status = (lossy ? condense_lossy : condense_lossless)(&both, room, &stable, error);
  }
  if (!status)
    element_stiffen(e, self->equation.stiffening, room->scale + e->own.interior);
  if (!status && both.coarse)
    element_stiffen(both.coarse, raise, room->scale + e->own.interior);
  return status;
}

pal_status interior_condense(interior *self, interior *coarse, double max_stiffening,
                             pal_error *error) {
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
        outcome = condense_element(self, coarse, max_stiffening, index, &room, &cause);
    }
    merge_failure(&status, error, outcome, &cause);
    pool_free(&own);
  }
  return status;
}
