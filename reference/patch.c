/* Collocation on one patch. Its coordinates s and v run over [-1, 1], outward and round:
 * r = middle(theta) + s half(theta), and theta is linear in v. The field is a sum of T_i(s) T_j(v)
 * with i, j < order + 2. The equation holds at order x order Gauss points and the boundary
 * condition at `order` on each side. That is four conditions too few, as the corners have none, so
 * the four terms with both i, j >= order are left out. */
#include "reference/patch.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_TERMS = REF_MAX_ORDER + 2 };

typedef struct {
  const ref_patches *grid;
  int ring, sector;
  int terms;                                 /* in each direction */
  double spread;                             /* d theta / d v */
  double middle[MAX_TERMS], half[MAX_TERMS]; /* Chebyshev series in v */
} patch;

/* A differential operator at (s, v): of[a][b] multiplies d^a/ds^a d^b/dv^b. */
typedef struct {
  double s, v;
  double complex of[3][3];
} functional;

/* T[d][i] is the d-th derivative of T_i at x. */
static void chebyshev(int terms, double x, double T[3][MAX_TERMS]) {
  for (int d = 0; d < 3; d++) {
    T[d][0] = d == 0;
    T[d][1] = d == 0 ? x : d == 1;
    for (int i = 2; i < terms; i++)
      T[d][i] = 2 * x * T[d][i - 1] - T[d][i - 2] + (d ? 2 * d * T[d - 1][i - 1] : 0);
  }
}

static patch patch_create(const ref_patches *grid, int ring, int sector) {
  patch self = {.grid = grid,
                .ring = ring,
                .sector = sector,
                .terms = grid->order + 2,
                .spread = (grid->angles[sector + 1] - grid->angles[sector]) / 2};
  for (int j = 0; j < self.terms; j++) {
    double phase = M_PI * (j + 0.5) / self.terms;
    double theta = ref_sector_angle(grid, sector, cos(phase));
    double inner = ref_ring_radius(grid, ring, theta);
    double outer = ref_ring_radius(grid, ring + 1, theta);
    for (int i = 0; i < self.terms; i++) {
      double weight = (i ? 2 : 1) * cos(i * phase) / self.terms;
      self.middle[i] += weight * (outer + inner) / 2;
      self.half[i] += weight * (outer - inner) / 2;
    }
  }
  return self;
}

/* The radius at (s, v), and the derivatives of s as a function of r and theta. */
typedef struct {
  double r, s_r, s_theta, s_theta_theta;
} metric;

static metric metric_at(const patch *self, double s, double v) {
  double T[3][MAX_TERMS], r[3] = {0}, half[3] = {0}; /* with their derivatives in theta */
  chebyshev(self->terms, v, T);
  for (int d = 0; d < 3; d++) {
    double scale = pow(self->spread, -d);
    for (int i = 0; i < self->terms; i++) {
      r[d] += scale * T[d][i] * (self->middle[i] + s * self->half[i]);
      half[d] += scale * T[d][i] * self->half[i];
    }
  }
  double s_theta = -r[1] / half[0];
  return (metric){.r = r[0],
                  .s_r = 1 / half[0],
                  .s_theta = s_theta,
                  .s_theta_theta = -(r[2] + 2 * s_theta * half[1]) / half[0]};
}

/* u_rr + u_r / r + u_theta_theta / r^2 + k^2 n u */
static functional helmholtz(const patch *self, double s, double v) {
  const ref_patches *grid = self->grid;
  const ref_medium *medium = grid->medium;
  const metric at = metric_at(self, s, v);
  double complex x = at.r * cexp(I * ref_sector_angle(grid, self->sector, v));
  double n = self->ring < grid->medium_rings ? medium->n(x) : 1, r2 = at.r * at.r;
  functional result = {s, v};
  result.of[0][0] = medium->k * medium->k * n;
  result.of[1][0] = (at.s_r / at.r + at.s_theta_theta / r2);
  result.of[2][0] = (at.s_r * at.s_r + at.s_theta * at.s_theta / r2);
  result.of[1][1] = 2 * at.s_theta / (self->spread * r2);
  result.of[0][2] = 1 / (self->spread * self->spread * r2);
  return result;
}

/* u_nu - i eta u at a Gauss point of the arc s = sign, or of the ray v = sign. */
static functional incoming(const patch *self, bool on_arc, int sign, double along) {
  functional result = {on_arc ? sign : along, on_arc ? along : sign};
  const metric at = metric_at(self, result.s, result.v);
  result.of[0][0] = -I * self->grid->eta;
  if (on_arc) {
    double gradient = hypot(at.s_r, at.s_theta / at.r);
    result.of[1][0] = sign * gradient;
    result.of[0][1] = sign * at.s_theta / (self->spread * at.r * at.r * gradient);
  } else {
    result.of[1][0] = sign * at.s_theta / at.r;
    result.of[0][1] = sign / (self->spread * at.r);
  }
  return result;
}

static functional value_at(const patch *self, double complex x) {
  const ref_patches *grid = self->grid;
  double v = (ref_point_angle(grid, x) - grid->angles[self->sector]) / self->spread - 1;
  const metric middle = metric_at(self, 0, v);
  return (functional){(cabs(x) - middle.r) * middle.s_r, v, .of[0][0] = 1};
}

/* The functional of each term, in a row of a matrix with `rows` rows. */
static void fill_row(const patch *self, functional f, double complex *row, long rows) {
  const int order = self->grid->order;
  double S[3][MAX_TERMS], V[3][MAX_TERMS];
  chebyshev(self->terms, f.s, S);
  chebyshev(self->terms, f.v, V);
  for (int j = 0; j < self->terms; j++) {
    double complex factor[3];
    for (int a = 0; a < 3; a++)
      factor[a] = f.of[a][0] * V[0][j] + f.of[a][1] * V[1][j] + f.of[a][2] * V[2][j];
    for (int i = 0; i < (j < order ? self->terms : order); i++, row += rows)
      *row = factor[0] * S[0][i] + factor[1] * S[1][i] + factor[2] * S[2][i];
  }
}

/* The conditions in `system`, those at the ports first; the response's rows in `outputs`. */
static void fill(const patch *self, int size, double complex *system, double complex *outputs,
                 const ref_response *response) {
  const ref_patches *grid = self->grid;
  int condition = 0, output = 0;
  for (int side = 0; side < 4; side++) { /* the inner arc is last, as it may have no ports */
    const bool on_arc = side >= 2, far = side % 2 == 0;
    const int ring = self->ring + (far && on_arc), sector = self->sector + (far && !on_arc);
    for (int i = 0; i < grid->order; i++) {
      if (on_arc && ring == 0) {
        const functional soft = {-1, grid->node[i], .of[0][0] = 1};
        fill_row(self, soft, system + condition++, size);
        continue;
      }
      functional data = incoming(self, on_arc, far ? 1 : -1, grid->node[i]);
      fill_row(self, data, system + condition++, size);
      data.of[0][0] *= -1;
      fill_row(self, data, outputs + output, response->rows);
      response->label[output++] = ref_port(grid, ring, sector, on_arc, i);
    }
  }
  for (int j = 0; j < grid->order; j++)
    for (int i = 0; i < grid->order; i++)
      fill_row(self, helmholtz(self, grid->node[i], grid->node[j]), system + condition++, size);
  for (int i = 0; i < grid->point_count; i++)
    if (grid->owner[i] == self->ring * grid->sectors + self->sector) {
      fill_row(self, value_at(self, grid->points[i]), outputs + output, response->rows);
      response->label[output++] = i;
    }
}

ref_response ref_patch_response(const ref_patches *grid, int ring, int sector) {
  const patch self = patch_create(grid, ring, sector);
  const int size = grid->order * (grid->order + 4), ports = (ring ? 4 : 3) * grid->order;
  int rows = ports;
  for (int i = 0; i < grid->point_count; i++)
    rows += grid->owner[i] == ring * grid->sectors + sector;
  ref_response response = ref_response_create(ports, rows);
  double complex *system = calloc((size_t)size * (size_t)(size + ports + rows), sizeof *system);
  int *pivot = malloc((size_t)size * sizeof *pivot);
  bool good = response.matrix && system && pivot;
  if (good) {
    double complex *solutions = system + size * size, *outputs = solutions + size * ports;
    fill(&self, size, system, outputs, &response);
    for (int i = 0; i < ports; i++)
      solutions[i + size * i] = 1;
    for (int i = 0; i < size; i++) /* rows of one size pivot well: this gains two digits */
      cblas_zdscal(size + ports, 1 / cblas_dznrm2(size, system + i, size), system + i, size);
    good = !LAPACKE_zgesv_work(LAPACK_COL_MAJOR, size, ports, system, size, pivot, solutions, size);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, ports, size, &(double complex){1},
                outputs, rows, solutions, size, &(double complex){0}, response.matrix, rows);
  }
  free(system);
  free(pivot);
  if (!good)
    ref_response_free(&response);
  return response;
}
