/* The collocation reference, against series and boundary integrals. Errors are the largest of the
 * scattered field, for a plane wave of height 1. */
#include "reference/collocation.h"
#include "tests/common/harness.h"

#include <gsl/gsl_sf_bessel.h>

enum { RAYS = 23, ON_EACH = 9, POINTS = RAYS * ON_EACH, ORDER = 16 };
static const double SIZE = 0.3;

/* Round scatterers stand off the origin, so that no patch lines up with them. */
static const cx CENTER = 0.08 - 0.05 * I;
static const double CORE = 0.3, COAT = 0.55; /* radii */

static double circle(double theta, void *radius) {
  const cx center = CENTER * cis(-theta);
  return creal(center) + sqrt(pow(*(double *)radius, 2) - pow(cimag(center), 2));
}

static double box(double theta, void *unused) {
  (void)unused;
  return fmin(0.85 / fabs(cos(theta)), 0.6 / fabs(sin(theta)));
}

static double empty(cx x) {
  (void)x;
  return 1;
}

/* It jumps to 1 at r = COAT. */
static const double COAT_N = 1.5, COAT_RISE = 0.1;
static double coat(cx x) {
  return COAT_N - COAT_RISE / norm2(x - CENTER);
}

static ref_medium round_medium(double k, double angle, double (*n)(cx x)) {
  return (ref_medium){.k = k,
                      .angle = angle,
                      .obstacle = {circle, (void *)&CORE},
                      .edge = {circle, (void *)&COAT},
                      .n = n};
}

/* From `gap` off the obstacle to well beyond the patches. */
static cx *probes(const ref_medium *medium, double gap) {
  cx *points = TAKE(memory, cx, POINTS);
  for (int ray = 0; ray < RAYS; ray++) {
    const double theta = 2 * M_PI * ray / RAYS;
    const double wall = medium->obstacle.radius(theta, medium->obstacle.context);
    for (int i = 0; i < ON_EACH; i++)
      points[ray * ON_EACH + i] = (wall + gap + 0.02 * i * i) * cis(theta);
  }
  return points;
}

static double error_of(const ref_medium *medium, int order, const cx *points, const cx *exact) {
  cx values[POINTS];
  ck_assert(ref_collocation(medium, SIZE, order, POINTS, points, values));
  return largest_difference(POINTS, values, exact);
}

static cx phase_at_center(const ref_medium *medium) {
  return cis(medium->k * dot(cis(medium->angle), CENTER));
}

/* The last is the first Dirichlet resonance of the disk. */
static const double WAVENUMBERS[] = {0.1, 3, 20, 2.404825557695773 / 0.3};

START_TEST(a_soft_disk_matches_its_series) {
  const ref_medium medium = round_medium(WAVENUMBERS[_i], 1 + 2 * _i, empty);
  ref_series *series = ref_disk(&(ref_problem){.k = medium.k, .angle = medium.angle}, CORE, 0);
  ck_assert(series);
  const cx *points = probes(&medium, 0);
  cx exact[POINTS];
  for (int i = 0; i < POINTS; i++)
    exact[i] = phase_at_center(&medium) * ref_series_field(series, points[i] - CENTER);
  ref_series_free(series);
  BELOW(error_of(&medium, ORDER, points, exact), 1e-10);
}
END_TEST

START_TEST(a_peanut_in_a_box_matches_boundary_integrals) {
  const double corner = atan2(0.6, 0.85);
  const ref_medium medium = {.k = 15,
                             .angle = M_PI / 3,
                             .obstacle = {peanut},
                             .edge = {box},
                             .corner_count = 4,
                             .corners = (double[]){-corner, corner, M_PI - corner, M_PI + corner},
                             .n = empty};
  const cx *points = probes(&medium, 0.02);
  const cx *exact = reference_field(memory, &(ref_problem){.k = medium.k, .angle = medium.angle},
                                    &(pal_shape){.radius = peanut}, POINTS, points, 1e-11);
  BELOW(error_of(&medium, ORDER, points, exact), 1e-10);
}
END_TEST

/* J + i Y of real order, and x times its derivative. */
static cx hankel(double order, double x) {
  return CMPLX(gsl_sf_bessel_Jnu(order, x), gsl_sf_bessel_Ynu(order, x));
}

static cx hankel_slope(double order, double x) {
  return order * hankel(order, x) - x * hankel(order + 1, x);
}

/* Mode m of the coated disk's scattered field, over i^m. In the coat the total field is the Bessel
 * function of order sqrt(m^2 + k^2 COAT_RISE) that vanishes on the core. */
static cx coated_mode(double k, int m, double r) {
  const double order = sqrt(m * m + k * k * COAT_RISE), inner_k = k * sqrt(COAT_N);
  const cx wall = conj(hankel(order, inner_k * CORE));
  const double u = cimag(wall * hankel(order, inner_k * COAT));
  const double slope = cimag(wall * hankel_slope(order, inner_k * COAT));
  const cx H = hankel(m, k * COAT), mismatch = u * hankel_slope(m, k * COAT) - slope * H;
  const cx amplitude = -creal(mismatch) / mismatch;
  if (r >= COAT)
    return amplitude * hankel(m, k * r);
  const double profile = cimag(wall * hankel(order, inner_k * r)) / u;
  return (creal(H) + amplitude * H) * profile - creal(hankel(m, k * r));
}

START_TEST(a_graded_coat_converges_to_its_series) {
  enum { MODES = 40 };
  const ref_medium medium = round_medium(12, -0.7, coat);
  const cx *points = probes(&medium, 0);
  cx exact[POINTS] = {0};
  for (int i = 0; i < POINTS; i++) {
    const cx x = points[i] - CENTER;
    for (int m = 0; m < MODES; m++)
      exact[i] += (m ? 2 : 1) * cis(m * M_PI / 2) * cos(m * (carg(x) - medium.angle)) *
                  coated_mode(medium.k, m, cabs(x));
    exact[i] *= phase_at_center(&medium);
  }
  /* Two orders gain a digit, so the gap between them bounds the error of the higher. */
  for (int order = 6; order <= 10; order += 2)
    BELOW(error_of(&medium, order + 2, points, exact),
          0.1 * error_of(&medium, order, points, exact));
  BELOW(error_of(&medium, ORDER, points, exact), 1e-10);
}
END_TEST

START_TEST(there_is_no_field_in_the_obstacle) {
  const ref_medium medium = round_medium(1, 0, empty);
  cx values[2];
  ck_assert(ref_collocation(&medium, SIZE, 4, 2, (cx[]){CENTER + 0.29, CENTER + 0.31}, values));
  ck_assert(!is_finite(values[0]) && is_finite(values[1]));
}
END_TEST

START_TEST(what_cannot_be_solved_is_refused) {
  const cx point = 2;
  cx value;
  ref_medium medium = round_medium(1, 0, empty);
  ck_assert(!ref_collocation(&medium, SIZE, 1, 1, &point, &value));
  ck_assert(!ref_collocation(&medium, SIZE, REF_MAX_ORDER + 1, 1, &point, &value));
  const double sizes[] = {0, 1e-6, 10, NAN};
  for (int i = 0; i < COUNT(sizes); i++)
    ck_assert(!ref_collocation(&medium, sizes[i], 4, 1, &point, &value));
  medium.corner_count = 2;
  medium.corners = (double[]){1, 0};
  ck_assert(!ref_collocation(&medium, SIZE, 4, 1, &point, &value));
  medium.corner_count = 0;
  medium.obstacle = (ref_star){peanut}; /* crosses the edge */
  ck_assert(!ref_collocation(&medium, SIZE, 4, 1, &point, &value));
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, a_soft_disk_matches_its_series, WAVENUMBERS);
  ADD(tests, a_peanut_in_a_box_matches_boundary_integrals);
  ADD(tests, a_graded_coat_converges_to_its_series);
  ADD(tests, there_is_no_field_in_the_obstacle);
  ADD(tests, what_cannot_be_solved_is_refused);
}
