/* How finely a medium must be meshed: a quadtree, split until a polynomial resolves each cell. */
#include "solver/scene/medium.h"

enum { LEAST_POINTS = 12, MOST_POINTS = MAX_DEGREE + 1 };
/* Along a jump the cells double with each level, and the error only halves. So only the first
 * EARLY_CELLS may shrink to FINEST of the radius, and later ones to FINE of it. */
enum { EARLY_CELLS = 300, MOST_CELLS = 6000 };
static const double FINEST = 1e-4, FINE = 0.03;
/* A cell is smooth if its series has fallen by this much, or to this share of the tolerance. */
static const double FALLEN = 2e-3, FAINT = 0.01;
static const double HALF_DIAGONAL = 0.71;

typedef struct {
  const medium *medium;
  sizing *sizes;
  int n; /* Gauss points each way */
  double node[MOST_POINTS];
  double to_legendre[MOST_POINTS * MOST_POINTS];
  departure *values, *work;
  double radius, tolerance;
  double area; /* over which a change of n or f by its own size changes the field by its own size */
  double roughness;
  int cells;
} tree;

typedef struct {
  double tail, top; /* the last Legendre coefficients, and the largest value, over the peak */
  double effect;    /* what that tail does to the field */
  double index;     /* the largest |n| */
  bool exempt;      /* in a solid, or on an edge that the mesh follows */
} verdict;

static double share_of(const medium *m, const departure *value) {
  double size[MEDIUM_PARTS];
  for (int i = 0; i < MEDIUM_PARTS; i++)
    size[i] = sqrt(norm2(value->part[i]));
  return medium_share(m, size);
}

static bool is_solid(const diagram *bodies, cx center, double size) {
  const int top = diagram_outline_at(bodies, center);
  return top >= 0 && bodies->drawing.outlines[top].solid &&
         !spans_nearest(&bodies->spans, center, HALF_DIAGONAL * size).span;
}

static pal_status judge(const tree *self, cx center, double size, verdict *result,
                        pal_error *error) {
  const medium *m = self->medium;
  const int n = self->n;
  const bool on_edge = size < m->edge_radius / 4 && fabs(cabs(m->origin + center - m->edge_center) -
                                                         m->edge_radius) < HALF_DIAGONAL * size;
  *result = (verdict){.index = 1, .exempt = on_edge || is_solid(m->bodies, center, size)};
  if (result->exempt)
    return PAL_OK;
  for (int i = 0; i < n; i++) {
    cx x[MOST_POINTS];
    for (int j = 0; j < n; j++)
      x[j] = m->origin + center + size * CMPLX(self->node[i] - 0.5, self->node[j] - 0.5);
    const pal_status status = medium_at(m, n, x, self->values + i * n, error);
    if (status)
      return status;
  }
  for (const departure *v = self->values; v < self->values + n * n; v++) {
    result->top = fmax(result->top, share_of(m, v));
    result->index = fmax(result->index, sqrt(norm2(1 + v->part[PART_N])));
  }
  const matrix_view transform = {self->to_legendre, n, n};
  tensor_apply(transform, transform, MEDIUM_PARTS, self->values->part, self->work->part,
               self->values->part);
  for (int q = 0; q < n * n; q++)
    if (imax(q / n, q % n) >= n - 2)
      result->tail = fmax(result->tail, share_of(m, self->values + q));
  /* Over a length l, a ripple of n or f changes the field in proportion to l^2, and one of the
   * density in proportion to l. */
  const bool has_density = m->peak[m->problem->polarisation == PAL_HZ ? PART_N : PART_DENSITY] > 0;
  const double ripple = size / (2 * n) / sqrt(self->area);
  result->effect = result->tail * (has_density ? ripple : ripple * ripple);
  return PAL_OK;
}

/* A peak that the survey saw well inside the cell, and that the cell's own points miss by far. */
static bool hides_peak(const medium *m, cx center, double size, double top) {
  const double by_far = 3, inside = 0.48 * size, clearly = 100 * m->negligible;
  for (const medium_sample *s = m->samples; by_far * top < 1 && s < m->samples + m->count; s++) {
    const cx offset = s->x - m->origin - center;
    if (fabs(creal(offset)) < inside && fabs(cimag(offset)) < inside &&
        medium_share(m, s->size) > by_far * top + clearly)
      return true;
  }
  return false;
}

static pal_status descend(tree *self, cx center, double size, pal_error *error) {
  verdict cell;
  if (cabs(center) > self->radius + HALF_DIAGONAL * size)
    return PAL_OK;
  pal_status status = judge(self, center, size, &cell, error);
  if (status || cell.exempt)
    return status;
  const bool smooth = cell.tail <= fmax(FALLEN * cell.top, FAINT * self->tolerance);
  const bool resolved =
      smooth && cell.effect <= self->tolerance && !hides_peak(self->medium, center, size, cell.top);
  /* A jump's series falls so slowly that all its n terms count, and each a few times. */
  const double harm = (smooth ? 1 : 4 * self->n) * cell.effect,
               along_jump = 25; /* cells that add up */
  const bool affordable = ++self->cells < MOST_CELLS &&
                          size > self->radius * (self->cells < EARLY_CELLS ? FINEST : FINE);
  if (!resolved && affordable && (smooth || along_jump * harm > self->tolerance)) {
    cx corner = size / 4 * (1 + I);
    for (int i = 0; i < 4 && !status; i++, corner *= I)
      status = descend(self, center + corner, size / 2, error);
    return status;
  }
  if (!resolved)
    self->roughness += harm;
  if (cell.top > self->medium->negligible) {
    /* A cell resolved with room to spare could be larger: the tail goes like size^n. */
    const double spare =
        resolved ? clamp(pow(self->tolerance / cell.effect, 1.0 / self->n), 1, 2) : 1;
    const double by_wave = self->sizes->wave_sizes[BACKGROUND] / sqrt(cell.index);
    sizing_add(self->sizes, (feature){.at = center,
                                      .radius = HALF_DIAGONAL * size,
                                      .size = fmin(spare * size, by_wave),
                                      .strength = 1});
  }
  return PAL_OK;
}

pal_status medium_add_features(const medium *self, double radius, int degree, double tolerance,
                               sizing *sizes, double *roughness, pal_error *error) {
  const double core = 0.1; /* of the radius: about the width of a medium that fades out there */
  const int n = imax(degree + 1, LEAST_POINTS);
  const double k = self->problem->k;
  pool memory = {0};
  tree cells = {.medium = self,
                .sizes = sizes,
                .n = n,
                .values = NEW(&memory, departure, n * n),
                .work = NEW(&memory, departure, n * n),
                .radius = radius,
                .tolerance = tolerance,
                .area = fmin(1 / (k * k * fmax(1, self->peak[PART_N])), pow(core * radius, 2))};
  double weight[MOST_POINTS];
  gauss_legendre(n, cells.node, weight);
  for (int q = 0; q < n; q++) {
    double *column = cells.to_legendre + n * q;
    legendre(n - 1, cells.node[q], column);
    for (int j = 0; j < n; j++)
      column[j] *= (2 * j + 1) * weight[q];
  }
  const pal_status status =
      memory.failed ? NO_MEMORY(error) : descend(&cells, 0, 2 * radius, error);
  *roughness = cells.roughness;
  pool_free(&memory);
  return status;
}
