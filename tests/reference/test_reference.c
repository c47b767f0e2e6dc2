/* The reference solutions, against stored answers, published values and each other. */
#include "tests/common/harness.h"

#include <gsl/gsl_sf_bessel.h>

static double trefoil(double theta, void *unused) {
  (void)unused;
  return 1 + 0.2 * cos(3 * theta);
}

static double bump(double r, void *unused) {
  (void)unused;
  return 1 + 1.5 * exp(-160 * r * r);
}

static double constant(double r, void *n) {
  (void)r;
  return *(double *)n;
}

static const pal_shape UNIT_DISK = {.half_axes = {1, 1}};

static ref_nystrom *integrals(const ref_problem *problem, const pal_shape *shape, int points) {
  const ref_curve edge = reference_curve(memory, shape);
  ref_nystrom *solution = ref_nystrom_solve(problem, &edge, points);
  ck_assert(solution && ref_nystrom_approach(solution, &edge));
  return solution;
}

/* The largest error in a case's files, of one of the two kinds of solution. The series is about
 * `center`, and its wave is a plane one. */
static double case_error(const char *name, const ref_problem *problem, const ref_nystrom *layers,
                         const ref_series *series, cx center) {
  const csv probes = read_table(format_text(memory, "tests/cases/%s/probes.csv", name));
  const csv far = read_table(format_text(memory, "tests/cases/%s/far_field.csv", name));
  const cx phase = cis(problem->k * dot(cis(problem->angle), center));
  double worst = 0;
  for (int i = 0; i < probes.rows; i++) {
    const cx x = CMPLX(csv_number(&probes, i, "x"), csv_number(&probes, i, "y"));
    const cx value =
        layers ? ref_nystrom_field(layers, x) : phase * ref_series_field(series, x - center);

    worst = worse(worst, cabs(value - complex_cell(&probes, i, "scattered_")));
  }
  for (int i = 0; i < far.rows; i++) {
    const double theta = csv_number(&far, i, "theta");
    const cx value =
        layers ? ref_nystrom_far(layers, theta)
               : phase * ref_series_far(series, theta) * cis(-problem->k * dot(cis(theta), center));

    worst = worse(worst, cabs(value - complex_cell(&far, i, "")));
  }
  return worst;
}

#define TREFOIL                                                                                    \
  { 8, REF_PENETRABLE, 0, 1.4 * 1.4, 9 * M_PI / 20 }

static const pal_point SQUARE[] = {{0.5, 0.5}, {-0.5, 0.5}, {-0.5, -0.5}, {0.5, -0.5}};
static const struct {
  const char *name;
  ref_problem problem;
  pal_shape shape;
  double tolerance;
} CASES[] = {
    {"kite_soft", {1}, {.curve = kite}, 1e-11},
    {"kite_hard", {5, REF_HARD}, {.curve = kite}, 1e-11},
    {"trefoil_penetrable", TREFOIL, {trefoil}, 1e-11},
    {"peanut_impedance", {30, REF_IMPEDANCE, 0.5 + 0.2 * I, .angle = M_PI / 3}, {peanut}, 1e-11},
    {"peanut_near_source", {10, .from_point = true, .source = 0.8 + 0.02 * I}, {peanut}, 1e-11},
    {"square_soft", {5, .angle = -M_PI / 6}, {.vertices = SQUARE, .vertex_count = 4}, 1e-8}};

START_TEST(integrals_match_the_cases) {
  ref_nystrom *solution = integrals(&CASES[_i].problem, &CASES[_i].shape, 600);
  BELOW(case_error(CASES[_i].name, &CASES[_i].problem, solution, NULL, 0), CASES[_i].tolerance);
  ref_nystrom_free(solution);
}
END_TEST

START_TEST(series_match_the_cases) {
  static const char *const names[] = {"gaussian_bump", "disk_low_frequency", "disk_in_metres"};
  const ref_problem problems[] = {{40}, {0.001}, {TWO_PI * 3 / 2500, REF_HARD}};
  ref_series *series = _i ? ref_disk(problems + _i, _i == 1 ? 1 : 400, 0)
                          : ref_radial_medium(problems, bump, NULL, 0.5);
  BELOW(case_error(names[_i], problems + _i, NULL, series, _i == 2 ? 12000 - 3000 * I : 0), 1e-11);
  ref_series_free(series);
}
END_TEST

START_TEST(published_values) {
  ref_nystrom *solution = integrals(&(ref_problem){1}, &(pal_shape){.curve = kite}, 200);
  CLOSE(ref_nystrom_far(solution, 0), CMPLX(-1.62745750, 0.60222591), 1e-8); /* Colton and Kress */
  ref_nystrom_free(solution);
  solution = integrals(&(ref_problem)TREFOIL, &(pal_shape){trefoil}, 400);
  CLOSE(ref_nystrom_field(solution, 1 + I), CMPLX(1.176452635715030, -0.798366817843056),
        1e-11); /* MPSpack */
  ref_nystrom_free(solution);
}
END_TEST

/* k is a Dirichlet or a Neumann eigenvalue of the disk's inside. */
START_TEST(integrals_match_series_at_interior_resonances) {
  const ref_problem problem = {gsl_sf_bessel_zero_Jnu(_i / 4 % 2, 2),
                               (ref_boundary)(_i % 4),
                               0.7 + 0.2 * I,
                               2.25,
                               0.4,
                               _i / 8,
                               1.3 - I};
  ref_nystrom *layers = integrals(&problem, &UNIT_DISK, 160);
  ref_series *series = ref_disk(&problem, 1, 0);
  for (int i = 0; i < 12; i++) {
    const cx x = (1.02 + 0.3 * i * i) * cis(i);
    CLOSE(ref_nystrom_field(layers, x), ref_series_field(series, x), 1e-11);
    CLOSE(ref_nystrom_far(layers, i), ref_series_far(series, i), 1e-11);
  }
  ref_nystrom_free(layers);
  ref_series_free(series);
}
END_TEST

START_TEST(a_constant_radial_medium_is_a_penetrable_disk) {
  double n = 2.25;
  const ref_problem problem = {9, REF_PENETRABLE, 0, n, 1};
  ref_series *medium = ref_radial_medium(&problem, constant, &n, 1),
             *disk = ref_disk(&problem, 1, 0);
  for (int i = 0; i < 12; i++)
    CLOSE(ref_series_field(medium, 1.1 * cis(i)), ref_series_field(disk, 1.1 * cis(i)), 1e-11);
  ref_series_free(medium);
  ref_series_free(disk);
}
END_TEST

/* At low frequency a weak medium scatters 1e-8 of the wave: this is relative to that. */
START_TEST(a_faint_medium_keeps_its_digits) {
  double n = 1.02;
  const ref_problem problem = {1e-3, REF_PENETRABLE, 0, n};
  ref_series *medium = ref_radial_medium(&problem, constant, &n, 1),
             *disk = ref_disk(&problem, 1, 0);
  CLOSE(ref_series_far(medium, 1) / ref_series_far(disk, 1), 1, 1e-10);
  ref_series_free(medium);
  ref_series_free(disk);
}
END_TEST

START_TEST(a_sharp_corner_converges) {
  const pal_shape wedge = {.vertices = (pal_point[]){{0.7, 0}, {-0.3, 0.5}, {-0.4, -0.6}},
                           .vertex_count = 3};
  ref_nystrom *rough = integrals(&(ref_problem){3}, &wedge, 600),
              *fine = integrals(&(ref_problem){3}, &wedge, 850);
  CLOSE(ref_nystrom_far(rough, 1), ref_nystrom_far(fine, 1), 1e-10);
  ref_nystrom_free(rough);
  ref_nystrom_free(fine);
}
END_TEST

START_TEST(theorem_1_lies_within_its_bounds) {
  uint64_t seed = (uint64_t)_i;
  for (int trial = 0; trial < 200; trial++) {
    const double k = trial % 4 ? draw(&seed, 0.5, 40) : floor(draw(&seed, 1, 6)),
                 x = draw(&seed, 0.01, 1);
    const double real = draw(&seed, 1.01, 2), imaginary = draw(&seed, 0.01, 2);
    const int l = (int)draw(&seed, 1, trial % 4 ? 400 : 6);
    double bounds[2];
    ref_guide_bounds(k, l, CMPLX(real, imaginary), x, bounds);
    const double size = cabs(ref_guide_reflection(k, l, CMPLX(real, imaginary), x));
    BELOW(size, bounds[1] * (1 + 1e-12));
    ABOVE(size, bounds[0] * (1 - 1e-12));
  }
}
END_TEST

/* The paper prints -x / S_d. */
START_TEST(theorem_1_is_continuous_at_a_cut_off) {
  const cx end = 1.1 + 0.4 * I;
  CLOSE(ref_guide_reflection(3, 3, end, 0.5), 0.5 / end, 1e-15);
  CLOSE(ref_guide_reflection(3 + 1e-12, 3, end, 0.5), 0.5 / end, 1e-5);
  CLOSE(ref_guide_reflection(3 - 1e-12, 3, end, 0.5), 0.5 / end, 1e-5);
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, integrals_match_the_cases, CASES);
  add_test(tests, series_match_the_cases, 0, 3);
  ADD(tests, published_values);
  add_test(tests, integrals_match_series_at_interior_resonances, 0, 16);
  ADD(tests, a_constant_radial_medium_is_a_penetrable_disk);
  ADD(tests, a_faint_medium_keeps_its_digits);
  ADD(tests, a_sharp_corner_converges);
  add_test(tests, theorem_1_lies_within_its_bounds, 0, 3);
  ADD(tests, theorem_1_is_continuous_at_a_cut_off);
}
