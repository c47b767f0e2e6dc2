/* A layer element's matrix is a short sum of Kronecker products, radial by angular. */
#include "core/elements/ring.h"

#include <cblas.h>

/* The rim at an element's Gauss points, with the derivative by the element's own coordinate. */
typedef struct {
  cx gamma[MAX_NODES], tangent[MAX_NODES];
  double orientation;
} outline;

static void sample_outline(const basis *functions, const arc *along, outline *self) {
  self->orientation = along->to > along->from ? 1 : -1;
  for (int q = 0; q < functions->Q; q++) {
    self->gamma[q] = arc_at(along, functions->node[q], self->tangent + q);
    self->tangent[q] *= along->to - along->from;
  }
}

/* Whether one is the other rotated, to round-off. */
static bool congruent(const outline *a, const outline *b, int Q) {
  cx turn = b->gamma[0] / a->gamma[0];
  if (fabs(norm2(turn) - 1) > 1e-14)
    return false;
  for (int q = 0; q < Q; q++)
    if (norm2(turn * a->tangent[q] - b->tangent[q]) > 1e-27 * norm2(b->tangent[q]) ||
        norm2(turn * a->gamma[q] - b->gamma[q]) > 1e-28 * norm2(b->gamma[q]))
      return false;
  return true;
}

typedef struct {
  int count;
  layer_term terms[MAX_LAYER_TERMS];
  cx *radial; /* table.size^2 x count */
} expansion;

/* angular[test + size trial], for one term. */
static void angular_matrix(const basis *functions, const outline *rim, double k, layer_term term,
                           cx *work, cx *angular) {
  int n = functions->size;
  const double *test = term.test == PART_T ? functions->slope : functions->value;
  for (int q = 0; q < functions->Q; q++) {
    cx factor = rim->orientation * functions->weight[q] *
                layer_angular_factor(term, k, rim->gamma[q], rim->tangent[q]);
    for (int i = 0; i < n; i++)
      work[i + n * q] = factor * test[i + n * q];
  }
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, 2 * n, n, functions->Q, 1, (double *)work,
              2 * n, term.trial == PART_T ? functions->slope : functions->value, n, 0,
              (double *)angular, 2 * n);
}

static pal_status condense_element(const ring *self, const interior *inside, const expansion *form,
                                   const outline *rim, condensed *matrix, pal_error *error) {
  pal_status status;
  pool memory = {0};
  int n = inside->basis.size, m = self->table.size;
  long total = (long)n * m;
  cx *A = NEW_RAW(&memory, cx, total * total), *angular = NEW_RAW(&memory, cx, n * n * form->count);
  cx *work = NEW_RAW(&memory, cx, n * imax(n * m, inside->basis.Q));
  CHECK_POOL(&memory, error);
  for (int t = 0; t < form->count; t++)
    angular_matrix(&inside->basis, rim, inside->equation.k, form->terms[t], work,
                   angular + n * n * t);
  for (int c = 0; c < m; c++) {
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasTrans, n * n, m, form->count, &(cx){1}, angular,
                n * n, form->radial + m * c, m * m, &(cx){0}, work, n * n);
    for (int d = 0; d < n; d++) {
      cx *column = A + total * self->position[c * n + d];
      for (int a = 0; a < m; a++)
        for (int b = 0; b < n; b++)
          column[self->position[a * n + b]] = work[b + n * (d + n * a)];
    }
  }
  /* On a round rim the angular bubbles, being eigenfunctions, do not couple. */
  TRY(condense_complex(matrix, A, curve_is_circle(inside->mesh->rim) ? n - 2 : 1, false, error));
done:
  pool_free(&memory);
  return status;
}

/* Kept: the functions on the rim, then those on the two rays. */
static void order_functions(int n, int m, int *position) {
  int hidden = (m - 1) * (n - 2);
  for (int a = 0; a < m; a++)
    for (int b = 0; b < n; b++)
      position[a * n + b] = a == 0  ? hidden + b
                            : b < 2 ? hidden + n + b * (m - 1) + a - 1
                                    : (b - 2) * (m - 1) + a - 1;
}

static void place_element(ring *self, const interior *inside, int index, int *first_on_ray) {
  const boundary_side *side = inside->mesh->rims + index;
  placement place = self->blocks[index].place;
  int n = inside->basis.size, unknowns = self->table.size - 1;
  for (int b = 0; b < n; b++)
    place.dof[b] = interior_side_dof(inside, side->element, side->side, b, place.sign + b);
  for (int end = 0; end < 2; end++) {
    int *first = first_on_ray + place.dof[end];
    if (!*first) {
      *first = self->dof_count;
      self->dof_count += unknowns;
    }
    for (int a = 0; a < unknowns; a++) {
      place.dof[n + end * unknowns + a] = *first + a;
      place.sign[n + end * unknowns + a] = 1;
    }
  }
}

pal_status ring_create(pool *memory, const interior *inside, const layer *absorber, ring *self,
                       pal_error *error) {
  pal_status status;
  pool scratch = {0};
  const mesh *grid = inside->mesh;
  *self = (ring){.count = grid->rim_count, .dof_count = inside->dof_count};
  TRY(layer_tabulate(memory, absorber, false, inside->equation.k * grid->rim->far_radius,
                     &self->table, error));
  int n = inside->basis.size, m = self->table.size, kept = n + 2 * (m - 1), distinct = 0;
  expansion form = {.radial = NEW(&scratch, cx, m * m * MAX_LAYER_TERMS)};
  outline *outlines = NEW(&scratch, outline, self->count);
  int *first_on_ray = NEW(&scratch, int, grid->vertex_count);
  int *models = NEW(&scratch, int, self->count);
  self->matrices = NEW(memory, condensed, self->count);
  self->blocks = NEW(memory, block, self->count);
  self->position = NEW(memory, int, n *m);
  int *dofs = NEW(memory, int, (long)kept * self->count);
  double *signs = NEW(memory, double, (long)kept * self->count);
  CHECK_POOL(memory, error);
  CHECK_POOL(&scratch, error);

  form.count = layer_terms(self->table.has_phase, form.terms);
  for (int t = 0; t < form.count; t++)
    layer_add_radial(&self->table, form.terms[t], 1, form.radial + m * m * t);
  order_functions(n, m, self->position);
  for (int i = 0; i < self->count; i++) {
    sample_outline(&inside->basis, &grid->rims[i].arc, outlines + i);
    int model = 0;
    while (model < distinct && !congruent(outlines + models[model], outlines + i, inside->basis.Q))
      model++;
    if (model == distinct)
      models[distinct++] = i;
    self->matrices[i] = (condensed){.hidden = n * m - kept, .kept = kept};
    self->blocks[i] =
        (block){self->matrices + models[model], {dofs + (long)kept * i, signs + (long)kept * i}};
    place_element(self, inside, i, first_on_ray);
  }
#pragma omp parallel for schedule(dynamic)
  for (int j = 0; j < distinct; j++) {
    pal_error cause;
    pal_status outcome = condense_element(self, inside, &form, outlines + models[j],
                                          self->matrices + models[j], &cause);
    share_failure(&status, error, outcome, &cause);
  }
done:
  pool_free(&scratch);
  return status;
}

void ring_free(ring *self) {
  for (int i = 0; self->matrices && i < self->count; i++)
    pool_free(&self->matrices[i].memory);
  *self = (ring){0};
}
