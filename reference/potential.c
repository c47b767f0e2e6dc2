/* The field of a solved boundary integral equation. */
#include "reference/nystrom.h"

#include <gsl/gsl_integration.h>
#include <math.h>

/* The potentials' integrand, at a point that is `gap` beyond the node y. */
static double complex integrand(const ref_side *side, double complex gap, const ref_node *y,
                                double complex dipole, double complex charge) {
  double complex k = side->medium->k, H[2];
  double r = sqrt(ref_square(gap));
  ref_hankel_pair(k * r, H);
  return 0.25 * I *
         (k * H[1] * (ref_outward(gap, y) / r) * side->dipole * dipole +
          H[0] * side->charge * charge);
}

static double complex by_trapezoids(const ref_grid *grid, const ref_side *side, double complex x) {
  double complex sum = 0;
  for (int j = 0; j < grid->count; j++) {
    const ref_node *y = grid->nodes + j;
    sum += integrand(side, x - y->anchor - y->offset, y, grid->dipole[j], grid->charge[j]);
  }
  return sum * 2 * M_PI / grid->count;
}

/* The sum of a spectrum of n modes at t, by Horner's rule. */
static double complex density_at(const double complex *spectrum, int n, double t) {
  double complex turn = cexp(I * t), positive = 0, negative = 0;
  for (int m = n / 2; m > 0; m--) {
    positive = (positive + spectrum[m]) * turn;
    negative = (negative + spectrum[n - m]) * conj(turn);
  }
  return spectrum[0] + positive + negative;
}

enum { GAUSS_POINTS = 16 };

typedef struct {
  const ref_wall *wall;
  const ref_side *side;
  ref_place place;
  gsl_integration_glfixed_table *rule;
} near_point;

/* The integral over place.t + [from, to], halved until each panel is its own length from the point.
 * Gauss's rule then errs by (2 + sqrt 3)^(-2 GAUSS_POINTS). */
static double complex over_panel(const near_point *self, double from, double to) {
  const double shortest = 1e-20; /* far below the hair of ref_wall_place */
  const ref_wall *wall = self->wall;
  double middle = (from + to) / 2;
  ref_node y = ref_wall_node(wall, self->place.t, middle);
  if (cabs(self->place.offset - y.offset) < (to - from) * cabs(y.tangent))
    return to - from < shortest ? NAN
                                : over_panel(self, from, middle) + over_panel(self, middle, to);
  int n = wall->grids->count;
  double complex sum = 0;
  for (size_t i = 0; i < GAUSS_POINTS; i++) {
    double s, weight;
    gsl_integration_glfixed_point(from, to, i, &s, &weight, self->rule);
    y = ref_wall_node(wall, self->place.t, s);
    double complex dipole = density_at(wall->spectrum, n, self->place.t + s),
                   charge = density_at(wall->spectrum + n, n, self->place.t + s);
    sum += weight * integrand(self->side, self->place.offset - y.offset, &y, dipole, charge);
  }
  return sum;
}

/* For a point at any distance from a smooth wall. No panel holds over two periods of any mode. */
static double complex by_panels(const ref_wall *wall, const ref_side *side, double complex x) {
  const near_point point = {.wall = wall,
                            .side = side,
                            .place = ref_wall_place(wall, x),
                            .rule = gsl_integration_glfixed_table_alloc(GAUSS_POINTS)};
  if (!point.rule)
    return NAN;
  int half = wall->grids->count / 8 + 4; /* so many each way round; a few, for the curve's sake */
  double complex sum = 0;
  for (int i = -half; i < half; i++)
    sum += over_panel(&point, M_PI * i / half, M_PI * (i + 1) / half);
  gsl_integration_glfixed_table_free(point.rule);
  return sum;
}

static double complex potential(const ref_wall *wall, const ref_side *side, double complex x) {
  bool smooth = wall->harmonic_count > 0;
  double need = ref_wall_need(wall, x) + (smooth ? wall->grids->count / 2.0 : 0);
  for (const ref_grid *grid = wall->grids; grid < wall->grids + REF_LEVELS; grid++)
    if (grid->dipole && grid->count >= need)
      return by_trapezoids(grid, side, x);
  return smooth ? by_panels(wall, side, x) : NAN;
}

double complex ref_potentials(const ref_nystrom *self, const ref_uniform *medium,
                              double complex x) {
  double complex sum = 0;
  for (const ref_wall *wall = self->walls; wall < self->walls + self->count; wall++) {
    const ref_side *side = ref_side_facing(wall, medium);
    if (side)
      sum += potential(wall, side, x);
  }
  return sum;
}

double complex ref_nystrom_field(const ref_nystrom *self, double complex x) {
  const ref_uniform *medium = ref_region_at(self, x);
  if (medium->material.boundary != REF_PENETRABLE)
    return NAN;
  return ref_direct_field(&self->wave, medium, medium == self->lit, x) +
         ref_potentials(self, medium, x);
}

double complex ref_nystrom_far(const ref_nystrom *self, double theta) {
  double k = self->wave.k;
  double complex direction = cexp(I * theta), sum = 0;
  for (const ref_wall *wall = self->walls; wall < self->walls + self->count; wall++) {
    const ref_side *side = ref_side_facing(wall, &self->background);
    const ref_grid *grid = wall->grids;
    for (int j = 0; side && j < grid->count; j++) {
      const ref_node *y = grid->nodes + j;
      double complex dipole = -I * k * ref_outward(direction, y) * side->dipole * grid->dipole[j];
      sum += (dipole + side->charge * grid->charge[j]) * (2 * M_PI / grid->count) *
             cexp(-I * k * creal((y->anchor + y->offset) * conj(direction)));
    }
  }
  sum *= ref_source_far(k, 0, theta);
  return self->lit == &self->background ? sum : sum - ref_source_far(k, self->wave.source, theta);
}
