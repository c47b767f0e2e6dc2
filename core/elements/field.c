/* Evaluating a solution in the mesh and in the layer. */
#include "core/elements/scatter.h"

#include <cblas.h>

static void gather(field_view view, const block *part, cx *kept) {
  for (long i = 0; i < part->matrix->kept; i++) {
    long dof = part->place.dof[i];
    for (int w = 0; w < view.count; w++)
      kept[i * view.count + w] =
          dof < 0 ? 0 : part->place.sign[i] * view.of->u[dof * view.of->count + view.first + w];
  }
}

void field_coefficients(field_view view, int index, const element_buffers *buffers) {
  const interior *inside = view.of->system->inside;
  const interior_element *e = inside->elements + index;
  long W = view.count;
  if (element_is_loaded(e))
    interior_load(inside, index, view.of->waves + view.first, view.count, buffers);
  gather(view, &(block){&e->matrix, e->place}, buffers->ordered + e->matrix.hidden * W);
  condensed_recover(&e->matrix, view.count, element_is_loaded(e), buffers->ordered);
  for (int i = 0; i < e->matrix.hidden + e->matrix.kept; i++)
    COPY(buffers->values + e->order[i] * W, buffers->ordered + i * W, W);
}

/* out = keep out + scale * sum of first[a] second[b] coefficients[a][b][wave]. */
static void contract(int n, int waves, const double *first, const double *second, double scale,
                     double keep, const element_buffers *buffers, cx *out) {
  int reals = 2 * waves;
  cblas_dgemv(CblasColMajor, CblasNoTrans, reals * n, n, 1, (double *)buffers->values, reals * n,
              first, 1, 0, (double *)buffers->work, 1);
  cblas_dgemv(CblasColMajor, CblasNoTrans, reals, n, scale, (double *)buffers->work, reals, second,
              1, keep, (double *)out, 1);
}

static void evaluate(field_view view, site at, const cx *along, const element_buffers *buffers,
                     cx *out) {
  const interior *inside = view.of->system->inside;
  int n = inside->basis.size;
  double u[MAX_DEGREE + 1], du[MAX_DEGREE + 1], v[MAX_DEGREE + 1], dv[MAX_DEGREE + 1];
  basis_at(&inside->basis, at.u, u, du);
  basis_at(&inside->basis, at.v, v, dv);
  CLEAR(out, view.count);
  CLEAR(buffers->work, n * view.count); /* gemv scales its output, which would keep a NaN */
  if (!along) {
    contract(n, view.count, u, v, 1, 0, buffers, out);
    return;
  }
  cx x, x_u, x_v;
  mesh_map(inside->mesh, at.element, 1, &at.u, 1, &at.v, &x, &x_u, &x_v);
  contract(n, view.count, du, v, cross(*along, x_v) / cross(x_u, x_v), 0, buffers, out);
  contract(n, view.count, u, dv, cross(x_u, *along) / cross(x_u, x_v), 1, buffers, out);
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
    element_buffers buffers = element_buffers_create(&own, &inside->basis, view.count);
#pragma omp for schedule(dynamic) nowait
    for (int index = 0; index < inside->mesh->element_count; index++) {
      if (own.failed || !head[index])
        continue;
      field_coefficients(view, index, &buffers);
      for (long i = head[index] - 1; i >= 0; i = next[i] - 1)
        evaluate(view, sites[i], along ? along + i : NULL, &buffers, values + i * view.count);
    }
    share_failure(&status, error, own.failed ? NO_MEMORY(&cause) : PAL_OK, &cause);
    pool_free(&own);
  }
done:
  pool_free(&memory);
  return status;
}

pal_status field_at_points(field_view view, long count, const cx *points, cx *values,
                           pal_error *error) {
  const interior *inside = view.of->system->inside;
  const mesh *grid = inside->mesh;
  const curve *hole = inside->equation.boundary == PAL_PENETRABLE ? NULL : grid->obstacle;
  /* A point on the wall, to round-off, is outside it. */
  double wall = hole ? 1 - 1e-13 - 4 * hole->noise / hole->near_radius : 0;
  pal_status status;
  pool memory = {0};
  site *sites = NEW(&memory, site, count);
  CHECK_POOL(&memory, error);
  site hint = {.element = -1};
  long lost = 0;
#pragma omp parallel for schedule(dynamic, 1024) firstprivate(hint) reduction(+ : lost)
  for (long i = 0; i < count; i++) {
    sites[i].element = -1;
    if (!hole || !curve_encloses(hole, points[i], wall)) {
      hint = sites[i] = mesh_locate(grid, points[i], hint);
      lost += hint.element < 0;
    }
  }
  if (lost)
    TRY(FAIL(error, PAL_FAILED, "%ld points could not be found in the mesh", lost));
  TRY(field_at_sites(view, count, sites, NULL, values, error));
done:
  pool_free(&memory);
  return status;
}

pal_status field_in_layer(const field *self, int index, long count, const cx *points, cx *values,
                          pal_error *error) {
  const interior *inside = self->system->inside;
  const mesh *grid = inside->mesh;
  const ring *layers = &self->system->ring;
  const layer *absorber = &layers->table.description;
  long n = inside->basis.size, m = layers->table.size;
  pool memory = {0};
  cx *all = NEW(&memory, cx, n * m * layers->count);
  if (!all)
    return NO_MEMORY(error);
  for (int i = 0; i < layers->count; i++) {
    const block *part = layers->blocks + i;
    gather((field_view){self, index, 1}, part, all + n * m * i + part->matrix->hidden);
    condensed_recover(part->matrix, 1, false, all + n * m * i);
  }
#pragma omp parallel for schedule(dynamic, 1024)
  for (long p = 0; p < count; p++) {
    if (curve_encloses(grid->rim, points[p], 1) ||
        !curve_encloses(grid->rim, points[p], 1 + absorber->thickness))
      continue;
    double t = curve_ray(grid->rim, carg(points[p]));
    double radial[MAX_LAYER_DEGREE + 1], unused[MAX_LAYER_DEGREE + 1], angular[MAX_DEGREE + 1];
    layer_basis(absorber, (curve_level(grid->rim, points[p]) - 1) / absorber->thickness, radial,
                unused);
    for (int i = 0; i < layers->count; i++) {
      const arc *a = &grid->rims[i].arc;
      double s = 0.5 + remainder(t - (a->from + a->to) / 2, TWO_PI) / (a->to - a->from);
      if (fabs(s - 0.5) > 0.5 + 1e-9)
        continue;
      basis_at(&inside->basis, s, angular, NULL);
      values[p] = 0;
      for (long j = 0; j < n * m; j++)
        values[p] += radial[j / n] * angular[j % n] * all[n * m * i + layers->position[j]];
      break;
    }
  }
  pool_free(&memory);
  return PAL_OK;
}
