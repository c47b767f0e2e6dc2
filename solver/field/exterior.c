/* The field beyond the mesh, and the far field. Outside a circle the field is the sum of
 * c_m H_m(kr) / H_m(kR) exp(i m theta), with c_m its Fourier coefficients on that circle. A round
 * rim is such a circle. From any other rim, Green's formula carries the field out to one. */
#include "solver/field/exterior.h"

#include "system/blas.h"

/* A side's Gauss rule reaches round-off for points NEAR times its length from its middle. Nearer
 * points need a polynomial times the kernel, for which it is cut into parts. */
static const double NEAR = 1.5, WIDEST_PART = 0.3;
/* The circle beyond a rim that is not round, over the rim's radius: modes fall by this factor. */
static const double CLEAR_OF_RIM = 1.2;
/* Beyond twice the rim's dofs: at CLEAR_OF_RIM so many modes fall to round-off. */
enum { SPARE_MODES = 200 };

/* out (waves x count) = in (waves x terms) weights (terms x count) */
static void combine(int waves, int count, int terms, const cx *in, const cx *weights, cx *out) {
  blas_zgemm('N', 'N', waves, count, terms, 1, in, waves, weights, terms, 0, out, waves);
}

/* On each side of the rim, u and du/dnu times the speed, as polynomials through Gauss points. */
typedef struct {
  const mesh *grid;
  const basis *functions;
  double k;
  cx *x, *normal;
  cx *data;                                 /* [u or flux][side][point][wave] */
  double to_legendre[MAX_NODES][MAX_NODES]; /* [point][degree] */
} rim_trace;

static pal_status trace_rim(pool *memory, field_view view, rim_trace *self, pal_error *error) {
  const interior *inside = view.of->system->inside;
  const basis *b = view.of->system->ring.angular;
  long count = (long)inside->mesh->rim_count * b->Q;
  *self = (rim_trace){inside->mesh,           b,
                      inside->equation.k,     NEW(memory, cx, count),
                      NEW(memory, cx, count), NEW(memory, cx, 2 * count * view.count)};
  site *sites = NEW(memory, site, count);
  if (memory->failed)
    return NO_MEMORY(error);
  for (long i = 0; i < count; i++) {
    const rim_side *side = self->grid->rims + i / b->Q;
    double s = b->node[i % b->Q];
    cx tangent;
    self->x[i] = arc_at(&side->arc, s, &tangent);
    self->normal[i] = -I * tangent * fabs(side->arc.to - side->arc.from);
    sites[i] = side->side < 2 ? (site){side->element, side->side, s}
                              : (site){side->element, s, side->side - 2};
  }
  for (int q = 0; q < b->Q; q++) {
    legendre(b->Q - 1, b->node[q], self->to_legendre[q]);
    for (int j = 0; j < b->Q; j++)
      self->to_legendre[q][j] *= (2 * j + 1) * b->weight[q];
  }
  pal_status status = field_at_sites(view, count, sites, NULL, self->data, error);
  return status ? status
                : field_at_sites(view, count, sites, self->normal, self->data + count * view.count,
                                 error);
}

/* The weights of u and of the flux at y, in Green's formula for the point x. */
static void kernels(double k, cx x, cx y, cx normal, double weight, cx *of_u, cx *of_flux) {
  *of_flux =
      -weight * wave_at(&(wave){PAL_POINT_SOURCE, .amplitude = 1, .source = x}, k, y, normal, of_u);
  *of_u *= weight;
}

/* Legendre moments of both kernels over a part of a side, halved until it is clear of x. */
static void near_moments(const rim_trace *self, const arc *side, cx x, double start, double width,
                         cx moments[2][MAX_NODES]) {
  const basis *b = self->functions;
  cx tangent, middle = arc_at(side, start + width / 2, &tangent);
  double stretch = fabs(side->to - side->from);
  if (width > WIDEST_PART ||
      (cabs(x - middle) < NEAR * width * stretch * cabs(tangent) && width > 1e-12)) {
    near_moments(self, side, x, start, width / 2, moments);
    near_moments(self, side, x, start + width / 2, width / 2, moments);
    return;
  }
  for (int q = 0; q < b->Q; q++) {
    double s = start + width * b->node[q], P[MAX_NODES];
    cx kernel[2], y = arc_at(side, s, &tangent);
    kernels(self->k, x, y, -I * tangent * stretch, width * b->weight[q], kernel, kernel + 1);
    legendre(b->Q - 1, s, P);
    for (int j = 0; j < 2 * b->Q; j++)
      moments[j % 2][j / 2] += kernel[j % 2] * P[j / 2];
  }
}

static void green_weights(const rim_trace *self, cx x, cx *weights) {
  int Q = self->functions->Q;
  long total = (long)self->grid->rim_count * Q;
  for (long first = 0; first < total; first += Q) {
    const cx *y = self->x + first, *normal = self->normal + first;
    cx *of_u = weights + first, *of_flux = of_u + total, moments[2][MAX_NODES] = {{0}};
    bool near = norm2(x - y[Q / 2]) < NEAR * NEAR * norm2(normal[Q / 2]);
    if (near)
      near_moments(self, &self->grid->rims[first / Q].arc, x, 0, 1, moments);
    for (int q = 0; q < Q; q++) {
      of_u[q] = of_flux[q] = 0;
      if (!near)
        kernels(self->k, x, y[q], normal[q], self->functions->weight[q], of_u + q, of_flux + q);
      for (int j = 0; near && j < Q; j++) {
        of_u[q] += self->to_legendre[q][j] * moments[0][j];
        of_flux[q] += self->to_legendre[q][j] * moments[1][j];
      }
    }
  }
}

/* Fourier coefficients on a circle, series[(m + modes) * waves + wave]. */
typedef struct {
  double k, R;
  int modes;
  cx *series;
  cx first, *ratio; /* Hankel functions at kR */
} multipoles;

/* The weights of the series at x. `ratio` is room for `modes` values. */
static void multipole_weights(const multipoles *self, cx x, cx *ratio, cx *weights) {
  double r = cabs(x);
  cx radial = hankel_ratios(self->k * r, self->modes, ratio) / self->first, turn = 1;
  for (int m = 0; m <= self->modes; m++, turn *= x / r) {
    weights[self->modes + m] = radial * turn;
    weights[self->modes - m] = radial * conj(turn);
    if (m < self->modes)
      radial = norm2(radial) < 1e-100
                   ? 0
                   : radial * ratio[m] * conj(self->ratio[m]) / norm2(self->ratio[m]);
  }
}

/* By the series where it holds, and by Green's formula elsewhere. Either may be NULL. */
static pal_status evaluate(const rim_trace *trace, const multipoles *outer, int waves, long count,
                           const cx *points, cx *values, pal_error *error) {
  pal_status status = PAL_OK;
  int nodes = trace ? 2 * trace->grid->rim_count * trace->functions->Q : 0;
  int terms = outer ? 2 * outer->modes + 1 : 0;
#pragma omp parallel
  {
    pool own = {0};
    pal_error cause;
    cx *weights = NEW(&own, cx, imax(nodes, terms)), *ratio = NEW(&own, cx, terms);
#pragma omp for schedule(dynamic, 16) nowait
    for (long i = 0; i < count; i++) {
      if (own.failed)
        continue;
      if (outer && (!trace || cabs(points[i]) >= outer->R)) {
        multipole_weights(outer, points[i], ratio, weights);
        combine(waves, 1, terms, outer->series, weights, values + i * waves);
      } else if (trace) {
        green_weights(trace, points[i], weights);
        combine(waves, 1, nodes, trace->data, weights, values + i * waves);
      }
    }
    share_failure(&status, error, own.failed ? NO_MEMORY(&cause) : PAL_OK, &cause);
    pool_free(&own);
  }
  return status;
}

/* From the dofs of a round rim, whose parameter is the angle. */
static pal_status transform_rim(pool *memory, field_view view, multipoles *self, pal_error *error) {
  const interior *inside = view.of->system->inside;
  const mesh *grid = inside->mesh;
  int n = view.of->system->ring.angular->size, terms = 2 * self->modes + 1,
      rows = n * grid->rim_count;
  double widest = 0;
  for (int i = 0; i < grid->rim_count; i++)
    widest = fmax(widest, fabs(grid->rims[i].arc.to - grid->rims[i].arc.from));
  /* Gauss points for a polynomial times a phase, to round-off: a quarter of the phase would be the
   * limit for large ones. */
  const double spare_points = 14, points_per_radian = 0.35;
  int Q = n / 2 + (int)(spare_points + points_per_radian * widest * self->modes);
  double *node = NEW(memory, double, Q), *weight = NEW(memory, double, Q);
  double *table = NEW(memory, double, n *Q), unused[MAX_SIZE];
  cx *phases = NEW_RAW(memory, cx, (long)terms * Q),
     *moments = NEW_RAW(memory, cx, (long)terms * rows);
  cx *dofs = NEW(memory, cx, (long)rows * view.count);
  if (memory->failed)
    return NO_MEMORY(error);
  gauss_legendre(Q, node, weight);
  for (long i = 0; i < grid->rim_count; i++) {
    const rim_side *side = grid->rims + i;
    const basis *b = edge_on(inside, side->element, side->side)->basis;
    double width = side->arc.to - side->arc.from;
    for (long q = 0; q < Q; q++) {
      b->at(b, node[q], table + n * q, unused);
      cx step = cis(-(side->arc.from + width * node[q])),
         *middle = phases + terms * q + self->modes;
      cx phase = weight[q] * fabs(width) / TWO_PI;
      for (int m = 0; m <= self->modes; m++, phase *= step)
        middle[m] = phase, middle[-m] = conj(phase);
    }
    blas_dgemm('N', 'T', 2 * terms, n, Q, 1, (double *)phases, 2 * terms, table, n, 0,
               (double *)(moments + terms * i * n), 2 * terms);
    for (int j = 0; j < b->size; j++) {
      double sign;
      long dof = interior_side_dof(inside, side->element, side->side, j, &sign);
      for (int w = 0; w < view.count; w++)
        dofs[(i * n + j) * view.count + w] =
            sign * view.of->u[dof * view.of->count + view.first + w];
    }
  }
  blas_zgemm('N', 'T', view.count, terms, rows, 1, dofs, view.count, moments, terms, 0,
             self->series, view.count);
  return PAL_OK;
}

/* From Green's formula at enough evenly spaced points that no mode is aliased. */
static pal_status transform_green(pool *memory, const rim_trace *trace, int waves, int samples,
                                  multipoles *self, pal_error *error) {
  int terms = 2 * self->modes + 1;
  cx *points = NEW(memory, cx, samples), *values = NEW(memory, cx, (long)samples * waves);
  cx *weights = NEW(memory, cx, (long)samples * terms);
  if (memory->failed)
    return NO_MEMORY(error);
  for (int j = 0; j < samples; j++)
    points[j] = self->R * cis(TWO_PI * j / samples);
  for (long i = 0; i < (long)samples * terms; i++)
    weights[i] =
        cis(-TWO_PI * (double)((i % samples) * (i / samples - self->modes) % samples) / samples) /
        samples;
  pal_status status = evaluate(trace, NULL, waves, samples, points, values, error);
  if (!status)
    combine(waves, terms, samples, values, weights, self->series);
  return status;
}

/* *trace stays NULL for a round rim. With `far`, only the modes that reach the far field. */
static pal_status expand(pool *memory, field_view view, double radius, double tolerance, bool far,
                         rim_trace **trace, multipoles *self, pal_error *error) {
  const interior *inside = view.of->system->inside;
  const mesh *grid = inside->mesh;
  bool round = curve_is_circle(grid->rim);
  double k = inside->equation.k, R = grid->rim->far_radius * (round ? 1 : CLEAR_OF_RIM);
  if (round)
    R = creal(grid->rim->half_axes);
  else
    radius = grid->rim->far_radius; /* the discrete traces radiate from the rim itself */
  const int most = 2 * grid->rim_count * view.of->system->ring.angular->size + SPARE_MODES;
  int near_modes = modes_needed(k * radius, k * R, round ? tolerance : 1e-15, most);
  int modes = far ? modes_needed(k * radius, INFINITY, 1e-16, most) : near_modes;
  *self = (multipoles){k, R, modes, NEW(memory, cx, (2L * modes + 1) * view.count),
                       .ratio = NEW(memory, cx, modes)};
  *trace = round ? NULL : NEW(memory, rim_trace, 1);
  if (memory->failed)
    return NO_MEMORY(error);
  self->first = hankel_ratios(k * R, modes, self->ratio);
  if (round)
    return transform_rim(memory, view, self, error);
  pal_status status = trace_rim(memory, view, *trace, error);
  return status ? status
                : transform_green(memory, *trace, view.count, modes + imax(modes, near_modes) + 1,
                                  self, error);
}

static pal_status field_outside(field_view view, double radius, double tolerance, long count,
                                const cx *points, cx *values, pal_error *error) {
  pool memory = {0};
  rim_trace *trace;
  multipoles outer;
  pal_status status = expand(&memory, view, radius, tolerance, false, &trace, &outer, error);
  if (!status)
    status = evaluate(trace, &outer, view.count, count, points, values, error);
  pool_free(&memory);
  return status;
}

pal_status field_anywhere(field_view view, double radius, double tolerance, long count,
                          const cx *points, cx *values, pal_error *error) {
  const curve *rim = view.of->system->inside->mesh->rim;
  /* Right next to the rim Green's formula would cancel, so the polynomials are carried further. */
  const double level = 1 + (curve_is_circle(rim) ? 1e-14 : 1e-6);
  pal_status status;
  pool memory = {0};
  long *origin = NEW(&memory, long, count), within = 0;
  cx *sorted = NEW(&memory, cx, count), *found = NEW(&memory, cx, count * view.count);
  CHECK_POOL(&memory, error);
  for (long i = 0, beyond = count; i < count; i++) {
    const long slot =
        !is_finite(points[i]) || curve_encloses(rim, points[i], level) ? within++ : --beyond;
    origin[slot] = i;
    sorted[slot] = points[i];
  }
  TRY(field_at_points(view, within, sorted, found, error));
  if (within < count)
    TRY(field_outside(view, radius, tolerance, count - within, sorted + within,
                      found + within * view.count, error));
  for (long i = 0; i < count; i++)
    COPY(values + origin[i] * view.count, found + i * view.count, view.count);
done:
  pool_free(&memory);
  return status;
}

pal_status far_field_create(pool *memory, const field *of, double radius, far_field *self,
                            pal_error *error) {
  pal_status status;
  pool scratch = {0};
  rim_trace *trace;
  multipoles outer;
  TRY(expand(&scratch, all_waves(of), radius, 0, true, &trace, &outer, error));
  long W = of->count, M = outer.modes;
  *self = (far_field){outer.modes, of->count, NEW(memory, cx, (2 * M + 1) * W)};
  CHECK_POOL(memory, error);
  /* H_m(kr) ~ sqrt(2 / (pi k r)) exp(i (kr - m pi/2 - pi/4)) */
  cx factor = sqrt(2 / (M_PI * outer.k)) * cis(-M_PI / 4) / outer.first;
  for (long m = 0; m <= M; m++) {
    for (long w = 0; w < W; w++) {
      self->series[(M + m) * W + w] = factor * outer.series[(M + m) * W + w];
      self->series[(M - m) * W + w] = factor * outer.series[(M - m) * W + w];
    }
    if (m < M)
      factor *= -I / outer.ratio[m];
  }
done:
  pool_free(&scratch);
  return status;
}

cx field_excess(const field *of, const wave *incident, int index, cx x) {
  const cx excess = of->waves[index].amplitude - incident[index].amplitude;
  return excess == 0
             ? 0
             : excess * wave_at(incident + index, of->system->inside->equation.k, x, 0, NULL);
}

/* A source at x0 has the far field exp(i pi/4 - i k x0 . direction) / sqrt(8 pi k), whose series is
 * Jacobi and Anger's. */
void far_field_restore(far_field *self, const field *of, const wave *incident) {
  const double k = of->system->inside->equation.k;
  for (long w = 0; w < of->count; w++) {
    const cx excess = of->waves[w].amplitude - incident[w].amplitude, x = incident[w].source;
    for (int m = -self->modes; m <= self->modes && excess != 0; m++)
      self->series[(self->modes + m) * (long)of->count + w] +=
          excess * jn(m, k * cabs(x)) * cis(M_PI / 4 - m * (M_PI / 2 + carg(x))) /
          sqrt(8 * M_PI * k);
  }
}

pal_status far_field_at(const far_field *self, long count, const double *angles, cx *values,
                        pal_error *error) {
  enum { BATCH = 128 };
  pool memory = {0};
  int terms = 2 * self->modes + 1;
  cx *weights = NEW_RAW(&memory, cx, (long)BATCH * terms);
  if (!weights)
    return NO_MEMORY(error);
  for (long first = 0; first < count; first += BATCH) {
    int batch = (int)(count - first < BATCH ? count - first : BATCH);
    for (long i = 0; i < batch; i++) {
      cx step = cis(angles[first + i]), phase = 1, *middle = weights + terms * i + self->modes;
      for (int m = 0; m <= self->modes; m++, phase *= step)
        middle[m] = phase, middle[-m] = conj(phase);
    }
    combine(self->count, batch, terms, self->series, weights, values + first * self->count);
  }
  pool_free(&memory);
  return PAL_OK;
}

cx far_field_of(const far_field *self, int index, double angle) {
  const cx step = cis(angle), *middle = self->series + (long)self->modes * self->count + index;
  cx sum = *middle, phase = step;
  for (long m = 1; m <= self->modes; m++, phase *= step)
    sum += middle[m * self->count] * phase + middle[-m * self->count] * conj(phase);
  return sum;
}

/* By Parseval's theorem. */
double far_field_power(const far_field *self, int index) {
  double sum = 0;
  for (long i = 0; i <= 2L * self->modes; i++)
    sum += norm2(self->series[i * self->count + index]);
  return TWO_PI * sum;
}
