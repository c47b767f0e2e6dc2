/* How finely a medium must be meshed: a quadtree, split until a polynomial resolves each cell. */
#include "core/base/basis.h"
#include "solver/scene/medium.h"

enum { MOST_CELLS = 6000 };

typedef struct {
  const medium *medium;
  sizing *sizes;
  int n; /* Gauss points each way */
  double node[(MAX_DEGREE + 1)];
  double to_legendre[(MAX_DEGREE + 1) * (MAX_DEGREE + 1)];
  double radius, tolerance;
  double area; /* over which a change of the medium's own size changes the field by its own size */
  double roughness;
  int cells;
} tree;

typedef struct {
  double tail, top; /* the last Legendre coefficients, and the largest value, over the peak */
  double index;     /* the largest |n| */
  bool exempt;      /* in the hole, or on an edge that the mesh follows */
} verdict;

static pal_status judge(const tree *self, cx center, double size, verdict *result,
                        pal_error *error) {
  const medium *m = self->medium;
  int n = self->n;
  cx values[2 * (MAX_DEGREE + 1) * (MAX_DEGREE + 1)] = {0},
                                                 work[2 * (MAX_DEGREE + 1) * (MAX_DEGREE + 1)];
  *result = (verdict){.index = 1, .exempt = m->hole};
  for (int q = 0; q < n * n; q++) {
    cx x = center + size * CMPLX(self->node[q / n] - 0.5, self->node[q % n] - 0.5),
       *v = values + 2 * q;
    if (medium_at(m, m->origin + x, v, error))
      return PAL_BAD_INPUT;
    result->exempt = result->exempt && curve_encloses(m->hole, x, 1);
    result->top =
        fmax(result->top, medium_share(m, (double[]){sqrt(norm2(v[0])), sqrt(norm2(v[1]))}));
    result->index = fmax(result->index, sqrt(norm2(1 + v[0])));
  }
  const matrix_view transform = {self->to_legendre, n, n};
  tensor_apply(transform, transform, 2, values, work, values);
  for (int q = 0; q < n * n; q++)
    if (imax(q / n, q % n) >= n - 2)
      result->tail = fmax(
          result->tail, medium_share(m, (double[]){cabs(values[2 * q]), cabs(values[2 * q + 1])}));
  if (m->edge_is_meshed && size < m->edge_radius / 4)
    result->exempt |=
        fabs(cabs(m->origin + center - m->edge_center) - m->edge_radius) < 0.71 * size;
  return PAL_OK;
}

/* A peak that the survey saw and the cell's own points miss. */
static bool hides_peak(const medium *m, cx center, double size, double top) {
  for (const medium_sample *s = m->samples; top < 0.3 && s < m->samples + m->count; s++) {
    cx offset = s->x - m->origin - center;
    if (fabs(creal(offset)) < 0.48 * size && fabs(cimag(offset)) < 0.48 * size &&
        medium_share(m, s->size) > 3 * top + 100 * m->negligible)
      return true;
  }
  return false;
}

static pal_status descend(tree *self, cx center, double size, pal_error *error) {
  verdict cell;
  if (cabs(center) > self->radius + 0.71 * size)
    return PAL_OK;
  pal_status status = judge(self, center, size, &cell, error);
  if (status || cell.exempt)
    return status;
  /* A ripple of the medium over a length l changes the field in proportion to l^2. */
  double ripple = size / (2 * self->n), effect = cell.tail * ripple * ripple / self->area;
  bool smooth = cell.tail <= fmax(2e-3 * cell.top, 0.01 * self->tolerance);
  bool resolved =
      smooth && effect <= self->tolerance && !hides_peak(self->medium, center, size, cell.top);
  /* Along a jump the cells double with each level, and the error only halves. */
  bool affordable =
      ++self->cells < MOST_CELLS && size > self->radius * (self->cells < 300 ? 1e-4 : 0.03);
  if (!resolved && affordable && (smooth || 100 * self->n * effect > self->tolerance)) {
    cx corner = size / 4 * (1 + I);
    for (int i = 0; i < 4 && !status; i++, corner *= I)
      status = descend(self, center + corner, size / 2, error);
    return status;
  }
  if (!resolved)
    self->roughness += (smooth ? 1 : 4 * self->n) * effect;
  if (cell.top > self->medium->negligible) {
    /* A cell resolved with room to spare could be larger: the tail goes like size^n. */
    double spare = resolved ? clamp(pow(self->tolerance / effect, 1.0 / self->n), 1, 2) : 1;
    sizing_add(self->sizes, (feature){center, 0.6 * size,
                                      fmin(spare * size, self->sizes->outside / sqrt(cell.index))});
  }
  return PAL_OK;
}

pal_status medium_add_features(const medium *self, double radius, int degree, double tolerance,
                               sizing *sizes, double *roughness, pal_error *error) {
  tree cells = {self, sizes, imax(degree + 1, 12), .radius = radius, .tolerance = tolerance};
  double weight[(MAX_DEGREE + 1)], k = self->problem->k;
  gauss_legendre(cells.n, cells.node, weight);
  for (int q = 0; q < cells.n; q++) {
    double *column = cells.to_legendre + cells.n * q;
    legendre(cells.n - 1, cells.node[q], column);
    for (int j = 0; j < cells.n; j++)
      column[j] *= (2 * j + 1) * weight[q];
  }
  cells.area = fmin(1 / (k * k * fmax(1, self->peak[0])), 0.01 * radius * radius);
  pal_status status = descend(&cells, 0, 2 * radius, error);
  *roughness = cells.roughness;
  return status;
}
