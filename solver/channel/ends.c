#include "solver/channel/ends.h"

#include "system/blas.h"

/* Gauss points for a polynomial times a phase, to round-off: beyond half its degree, so many, and
 * so many for each radian. */
static const double SPARE_POINTS = 14, POINTS_PER_RADIAN = 0.35;

static int end_of(const rim_side *side) {
  return creal(arc_at(&side->arc, 0.5, NULL)) > 0;
}

static pal_status find_symbols(pool *scratch, const closing *wanted, const channel_ends *self,
                               cx *symbols, pal_error *error) {
  const order_list *orders = &self->orders;
  const double scale = to_guide_units(&wanted->channel);
  layer_modes closure;
  if (wanted->absorber) {
    layer scaled = *wanted->absorber;
    scaled.thickness *= scale;
    const pal_status status =
        layer_modes_create(scratch, &scaled, true, wanted->channel.k / scale, &closure, error);
    if (status)
      return status;
  }
  for (int i = 0; i < orders->count; i++) {
    const cx kx = orders->kx[i];
    const double doubt = wanted->nudge * order_doubt(&wanted->channel, orders->first + i);
    symbols[i] = wanted->absorber ? scale * layer_symbol(&closure, fabs(orders->ky[i]) / scale)
                 : kx == 0        ? self->stand_in
                                  : -I * (kx + doubt / (2 * kx));
    if (!is_finite(symbols[i]))
      return REFUSE(error, "layer", "the layer's matrix is singular or not finite");
  }
  return PAL_OK;
}

/* Fills in the rows of one side, from `rows` on. */
static bool project_side(const channel *of, const order_list *orders, const interior *inside,
                         const rim_side *side, cx *rows) {
  pool memory = {0};
  const basis *b = edge_on(inside, side->element, side->side)->basis;
  cx corners[2], normals[2];
  const cx base =
      mesh_map_side(inside->mesh, side->element, side->side, 2, (double[]){0, 1}, corners, normals);
  const double start = cimag(base + corners[0]), rise = cimag(corners[1] - corners[0]);
  const double phase = fabs(rise) * fmax(fabs(orders->ky[0]), orders->ky[orders->count - 1]);
  const int Q = b->size / 2 + (int)(SPARE_POINTS + POINTS_PER_RADIAN * phase), M = orders->count;
  double *node = NEW_RAW(&memory, double, Q), *weight = NEW_RAW(&memory, double, Q);
  double *table = NEW_RAW(&memory, double, b->size *Q), unused[MAX_SIZE];
  cx *shapes = NEW_RAW(&memory, cx, (long)M * Q);
  const bool good = !memory.failed;
  if (good) {
    gauss_legendre(Q, node, weight);
    for (long q = 0; q < Q; q++) {
      b->at(b, node[q], table + b->size * q, unused);
      for (int m = 0; m < M; m++)
        shapes[m + M * q] = weight[q] * fabs(rise) / order_norm(of, orders->ky[m]) *
                            conj(order_shape(of, orders->ky[m], start + rise * node[q]));
    }
    blas_dgemm('N', 'T', 2 * M, b->size, Q, 1, (double *)shapes, 2 * M, table, b->size, 0,
               (double *)rows, 2 * M);
  }
  pool_free(&memory);
  return good;
}

/* The matrix is the sum over the orders of symbol norm conj(projection) projection. */
static bool close_end(pool *memory, const channel *of, const interior *inside, const cx *symbols,
                      int end, channel_ends *self) {
  const mesh *grid = inside->mesh;
  const long M = self->orders.count;
  int rows = 0;
  for (const rim_side *side = grid->rims; side < grid->rims + grid->rim_count; side++)
    rows += end_of(side) == end ? edge_on(inside, side->element, side->side)->basis->size : 0;
  pool scratch = {0};
  condensed *matrix = NEW(memory, condensed, 1);
  cx *A = NEW_RAW(memory, cx, (long)rows * rows), *tests = NEW_RAW(&scratch, cx, M * rows);
  cx *projection = self->projection[end] = NEW_RAW(memory, cx, M * rows);
  block *own = self->blocks + end;
  *own = (block){matrix, 1, 0, NEW(memory, tie, rows)};
  bool good = !memory->failed && tests;
  for (const rim_side *side = grid->rims; good && side < grid->rims + grid->rim_count; side++) {
    if (end_of(side) != end)
      continue;
    own->center = self->x[end] = creal(arc_at(&side->arc, 0.5, NULL));
    good = project_side(of, &self->orders, inside, side, projection + M * own->count);
    for (int i = 0; i < edge_on(inside, side->element, side->side)->basis->size; i++) {
      tie *next = own->ties + own->count;
      next->row = own->count++;
      next->dof = interior_side_dof(inside, side->element, side->side, i, &next->weight);
    }
  }
  if (good) {
    *matrix = (condensed){.kept = rows, .is_complex = true, .schur = (double *)A};
    for (long i = 0; i < M * rows; i++)
      tests[i] = symbols[i % M] * order_norm(of, self->orders.ky[i % M]) * conj(projection[i]);
    blas_zgemm('T', 'N', rows, rows, (int)M, 1, tests, (int)M, projection, (int)M, 0, A, rows);
  }
  pool_free(&scratch);
  return good;
}

pal_status ends_create(pool *memory, const closing *wanted, const interior *inside,
                       const wave *incident, channel_ends *self, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  const channel *of = &wanted->channel;
  *self = (channel_ends){orders_create(memory, of, incident, wanted->gap),
                         .stand_in = wanted->absorber ? 0 : -I * of->k};
  cx *symbols = NEW_RAW(&scratch, cx, self->orders.count);
  CHECK_POOL(memory, error);
  CHECK_POOL(&scratch, error);
  TRY(find_symbols(&scratch, wanted, self, symbols, error));
  for (int end = 0; end < 2; end++)
    TRY(close_end(memory, of, inside, symbols, end, self) ? PAL_OK : NO_MEMORY(error));
done:
  pool_free(&scratch);
  return status;
}

void ends_project(const channel_ends *self, int end, const field *of, int index, cx *amplitudes) {
  const block *own = self->blocks + end;
  const long M = self->orders.count;
  CLEAR(amplitudes, M);
  for (const tie *t = own->ties; t < own->ties + own->count; t++) {
    const cx value = t->weight * field_outgoing(of, t->dof, index);
    for (long m = 0; m < M; m++)
      amplitudes[m] += self->projection[end][m + M * t->row] * value;
  }
}
