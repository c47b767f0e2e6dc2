/* Evaluating a solution in the mesh and in the layer. */
#include "core/elements/scatter.h"

#include "numerics/algebra/thin.h"
#include "numerics/system/blas.h"

void field_gather(field_view view, const block *part, dof_kinds from, cx *u_interface) {
  const long W = view.count;
  CLEAR(u_interface, part->matrix->interface * W);
  for (const dof_entry *t = part->dof_map; t < part->dof_map + part->count; t++) {
    const cx *u = view.of->u + (long)t->dof * view.of->count + view.first;
    if (from == ALL_DOFS || view.of->system->fixed[t->dof] == (from == FIXED_DOFS))
      thin_add(W, t->weight, u, u_interface + t->row * W);
  }
}

void field_coefficients(field_view view, int index, const element_buffers *buffers) {
  const interior_element *e = view.of->system->inside->elements + index;
  const condensed *matrix = e->block.matrix;
  const long W = view.count;
  if (element_is_loaded(e) && view.of->loads)
    for (long i = 0; i < matrix->interior; i++)
      thin_copy(W, view.of->loads[index] + i * view.of->count + view.first,
                buffers->ordered + i * W);
  else if (element_is_loaded(e))
    element_load(view, index, buffers);
  field_gather(view, &e->block, ALL_DOFS, buffers->ordered + matrix->interior * W);
  condensed_recover(matrix, view.count, element_is_loaded(e), buffers->ordered, buffers->work);
  CLEAR(buffers->values, e->along[0]->size * e->along[1]->size * W); /* some go unused */
  for (int i = 0; i < matrix->interior + matrix->interface; i++)
    thin_copy(W, buffers->ordered + i * W, buffers->values + e->order[i] * W);
}

/* out += scale * the sum of first[a] second[b] coefficients[a][b][wave]. */
static void contract(const basis *const along[2], int waves, const double *first,
                     const double *second, double scale, const element_buffers *buffers, cx *out) {
  const int reals = 2 * waves, n = along[1]->size;
  CLEAR(buffers->work, n * waves); /* gemv scales its output, which would keep a NaN */
  blas_dgemv('N', reals * n, along[0]->size, 1, (double *)buffers->values, reals * n, first, 1, 0,
             (double *)buffers->work, 1);
  blas_dgemv('N', reals, n, scale, (double *)buffers->work, reals, second, 1, 1, (double *)out, 1);
}

static void evaluate(field_view view, site at, const cx *along, const element_buffers *buffers,
                     cx *out) {
  const interior *inside = view.of->system->inside;
  const basis *const *b = inside->elements[at.element].along;
  double u[MAX_SIZE], du[MAX_SIZE], v[MAX_SIZE], dv[MAX_SIZE];
  b[0]->at(b[0], at.u, u, du);
  b[1]->at(b[1], at.v, v, dv);
  CLEAR(out, view.count);
  if (!along) {
    contract(b, view.count, u, v, 1, buffers, out);
    return;
  }
  cx x, x_u, x_v;
  mesh_map(inside->mesh, at.element, 1, &at.u, 1, &at.v, &x, &x_u, &x_v);
  contract(b, view.count, du, v, cross(*along, x_v) / cross(x_u, x_v), buffers, out);
  contract(b, view.count, u, dv, cross(x_u, *along) / cross(x_u, x_v), buffers, out);
}

pal_status field_at_sites(field_view view, long count, const site *sites, const cx *along,
                          cx *values, pal_error *error) {
  const interior *inside = view.of->system->inside;
  pal_status status;
  pool memory = {0};
  /* For each element a list of its sites, counted from 1. */
  long *head = NEW(&memory, long, inside->mesh->element_count), *next = NEW(&memory, long, count);
  CHECK_POOL(&memory, error);
  for (long i = 0; i < count; i++)
    if (sites[i].element >= 0) {
      next[i] = head[sites[i].element];
      head[sites[i].element] = i + 1;
    } else {
      for (int w = 0; w < view.count; w++)
        values[i * view.count + w] = CMPLX(NAN, NAN);
    }
#pragma omp parallel
  {
    pool own = {0};
    pal_error cause;
    element_buffers buffers = element_buffers_create(&own, inside, view.count);
#pragma omp for schedule(dynamic) nowait
    for (int index = 0; index < inside->mesh->element_count; index++) {
      if (own.failed || !head[index] || is_cancelled())
        continue;
      field_coefficients(view, index, &buffers);
      for (long i = head[index] - 1; i >= 0; i = next[i] - 1)
        evaluate(view, sites[i], along ? along + i : NULL, &buffers, values + i * view.count);
    }
    merge_failure(&status, error, own.failed ? NO_MEMORY(&cause) : check_cancel(&cause), &cause);
    pool_free(&own);
  }
done:
  pool_free(&memory);
  return status;
}

pal_status field_in_layer(const field *self, int index, long count, const cx *points, cx *values,
                          pal_error *error) {
  const mesh *grid = self->system->inside->mesh;
  const ring *layers = &self->system->ring;
  const layer *absorber = &layers->table.description;
  long n = layers->angular->size, m = layers->table.size;
  pool memory = {0};
  cx *all = NEW(&memory, cx, n * m * layers->count);
  if (!all)
    return NO_MEMORY(error);
  for (int i = 0; i < layers->count; i++) {
    const block *part = layers->blocks + i;
    field_gather((field_view){self, index, 1}, part, ALL_DOFS,
                 all + n * m * i + part->matrix->interior);
    condensed_recover(part->matrix, 1, false, all + n * m * i, NULL);
  }
#pragma omp parallel for schedule(dynamic, 1024)
  for (long p = 0; p < count; p++) {
    if (curve_encloses(grid->rim, points[p], 1) ||
        !curve_encloses(grid->rim, points[p], 1 + absorber->thickness))
      continue;
    double t = curve_ray(grid->rim, carg(points[p]));
    double radial[MAX_LAYER_DEGREE + 1], unused[MAX_LAYER_DEGREE + 1], angular[MAX_DEGREE + 1];
    layer_basis(absorber, (curve_gauge(grid->rim, points[p]) - 1) / absorber->thickness, radial,
                unused);
    for (int i = 0; i < layers->count; i++) {
      const arc *a = &grid->rims[i].arc;
      double s = 0.5 + remainder(t - (a->from + a->to) / 2, TWO_PI) / (a->to - a->from);
      if (fabs(s - 0.5) > 0.5 + 1e-9)
        continue;
      layers->angular->at(layers->angular, layers->flipped[i] ? 1 - s : s, angular, unused);
      values[p] = 0;
      for (long j = 0; j < n * m; j++)
        values[p] += radial[j / n] * angular[j % n] * all[n * m * i + layers->position[j]];
      break;
    }
  }
  pool_free(&memory);
  return PAL_OK;
}
