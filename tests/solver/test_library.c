/* The public interface: solving to a tolerance. */
#include "tests/common/harness.h"

#include <pthread.h>

enum { PROBES = 24 };
static const pal_wave PLANE = {PAL_PLANE_WAVE, 0.4}, NO_WAVE = {PAL_NO_WAVE};

typedef struct {
  pal_problem problem;
  pal_wave wave;
  pal_point points[PROBES];
  cx values[PROBES];
  pal_status status;
  pal_error error;
  double estimate;
  char warning[256];
} job;

/* The probes spiral out from `radius`. */
static job job_for(double k, double tolerance, double radius) {
  job self = {pal_problem_default(), PLANE};
  self.problem.k = k;
  self.problem.tolerance = tolerance;
  for (int i = 0; i < PROBES; i++)
    self.points[i] = (pal_point){(radius + 0.004 * i * i) * cos(2.4 * i),
                                 (radius + 0.004 * i * i) * sin(2.4 * i)};
  return self;
}

static void *run(void *context) {
  job *self = context;
  pal_solver *solver;
  self->status = pal_create(&self->problem, &solver, &self->error);
  if (!self->status)
    self->status = pal_solve(solver, &self->wave, 1, &self->error);
  if (!self->status || self->status == PAL_INACCURATE) {
    if (pal_field(solver, 0, 1, self->points, PROBES, (pal_complex *)self->values, NULL,
                  &self->error))
      self->status = PAL_FAILED;
    self->estimate = pal_get_report(solver)->error_estimate;
    snprintf(self->warning, sizeof self->warning, "%s", pal_get_report(solver)->warning);
  }
  pal_free(solver);
  return NULL;
}

static pal_status outcome(job *self) {
  run(self);
  error = self->error;
  return self->status;
}

static double disk_error(const job *self) {
  const pal_problem *p = &self->problem;
  ref_series *series =
      ref_disk(&(ref_problem){p->k, (ref_boundary)p->boundary, from_public(p->impedance),
                              from_public(p->obstacle_n), self->wave.angle,
                              self->wave.kind == PAL_POINT_SOURCE, from_point(self->wave.source)},
               1, 0);
  cx exact[PROBES];
  for (int i = 0; i < PROBES; i++)
    exact[i] = ref_series_field(series, from_point(self->points[i]));
  ref_series_free(series);
  return relative_difference(PROBES, self->values, exact);
}

static job disk_job(double k, double tolerance) {
  job self = job_for(k, tolerance, 1);
  self.problem.obstacle.half_axes = (pal_point){1, 1};
  return self;
}

/* Each also has a random unit of length and a random place. */
START_TEST(the_estimate_is_honest_on_random_problems) {
  const sweep_result result = sweep_run(1000 + (uint64_t)_i, 12, 8);
  ck_assert_int_eq(result.status, PAL_OK);
  BELOW(result.reference_error, result.tolerance);
  ck_assert_msg(sweep_is_honest(&result), "%s %s: error %.2g, estimate %.2g", result.boundary,
                result.shape, result.error, result.estimate);
}
END_TEST

/* One of its probes lies where the element map's round-off stalls Newton's method. */
START_TEST(a_probe_is_found_despite_round_off) {
  const sweep_result result = sweep_run(3301, 60, 11);
  BELOW(result.error, result.tolerance);
}
END_TEST

START_TEST(the_ends_of_the_range_are_met) {
  static const double ends[][2] = {
      {1e-3, 1e-11}, {1e-3, 1e-2}, {200, 1e-2}, {200, 1e-6}, {20, 1e-11}};
  job self = disk_job(ends[_i][0], ends[_i][1]);
  self.problem.boundary = _i % 2 ? PAL_SOFT : PAL_HARD;
  OK(outcome(&self));
  BELOW(disk_error(&self), fmin(ends[_i][1], 3 * self.estimate));
}
END_TEST

/* Zero at a whispering-gallery resonance of mode m in the unit disk with n = 4. */
static double gallery_mismatch(int m, double k) {
  return creal(ref_bessel_slope(m, 2 * k)) - (m - k * yn(m + 1, k) / yn(m, k));
}

/* The resonance magnifies the error, so that the first mesh and degree fall short. */
START_TEST(a_sharp_resonance_is_refined) {
  const int m = 12 + 4 * _i;
  double low = 0.5 * m, high = low;
  while (gallery_mismatch(m, high) > 0)
    low = high, high += 0.01;
  for (int step = 0; step < 50; step++)
    *(gallery_mismatch(m, (low + high) / 2) > 0 ? &low : &high) = (low + high) / 2;
  job self = disk_job(low, 1e-3);
  self.problem.boundary = PAL_PENETRABLE;
  self.problem.obstacle_n.re = 4;
  OK(outcome(&self));
  BELOW(disk_error(&self), fmin(1e-3, 3 * self.estimate));
}
END_TEST

START_TEST(sources_may_be_near_or_far) {
  job self = disk_job(5, 1e-7);
  self.wave = (pal_wave){PAL_POINT_SOURCE, .source = {0, _i ? 1e5 : 1.1}};
  OK(outcome(&self));
  BELOW(disk_error(&self), 1e-7);
}
END_TEST

/* On a soft obstacle the scattered field is minus the incident one, however near the source is. */
START_TEST(a_source_a_hair_from_the_wall_is_resolved) {
  job self = disk_job(5, 1e-6);
  self.wave = (pal_wave){PAL_POINT_SOURCE, .source = {1 + 1e-6, 0}};
  cx exact[PROBES];
  for (int i = 0; i < PROBES; i++) {
    const cx x = cis(1e-7 * pow(2, i));
    self.points[i] = (pal_point){creal(x), cimag(x)};
    exact[i] = -0.25 * I * ref_hankel(0, 5 * cabs(x - 1 - 1e-6));
  }
  OK(outcome(&self));
  BELOW(relative_difference(PROBES, self.values, exact), 1e-6);
}
END_TEST

/* u = exp(-a r^2 + 3 i x), about (0.3, -0.1), in an index with or without loss. */
static const double SHARPNESS = 30, WAVENUMBER = 6;

static cx manufactured(double x, double y) {
  return cexp(-SHARPNESS * norm2(CMPLX(x - 0.3, y + 0.1)) + 3 * I * x);
}

static pal_complex index_at(double x, double y, void *loss) {
  return to_public(1 + CMPLX(1 + x * y, *(double *)loss) * exp(-25 * (x * x + y * y)));
}

static pal_complex source_at(double x, double y, void *loss) {
  const cx along_x = -2 * SHARPNESS * (x - 0.3) + 3 * I, along_y = -2 * SHARPNESS * (y + 0.1);
  return to_public((along_x * along_x + along_y * along_y - 4 * SHARPNESS +
                    WAVENUMBER * WAVENUMBER * from_public(index_at(x, y, loss))) *
                   manufactured(x, y));
}

START_TEST(a_manufactured_solution_is_recovered) {
  double loss = 0.5 * _i;
  job self = job_for(WAVENUMBER, 1e-7, 0.25);
  self.wave = NO_WAVE;
  self.problem.n = (pal_function){index_at, &loss};
  self.problem.f = (pal_function){source_at, &loss};
  OK(outcome(&self));
  HAS(self.warning, "far field vanishes");
  for (int i = 0; i < PROBES; i++)
    CLOSE(self.values[i], manufactured(self.points[i].x, self.points[i].y), 1e-7);
}
END_TEST

START_TEST(a_reentrant_corner_meets_the_tolerance) {
  static const pal_point ell[] = {{-0.5, -0.5}, {0.7, -0.5}, {0.7, 0},
                                  {0, 0},       {0, 0.6},    {-0.5, 0.6}};
  job self = job_for(4, 1e-5, 1.05);
  self.problem.obstacle = (pal_shape){.vertices = ell, .vertex_count = COUNT(ell)};
  self.problem.boundary = (pal_boundary)_i;
  self.points[0] = (pal_point){0.2, 0.2};
  OK(outcome(&self));
  const ref_curve edge = reference_curve(memory, &self.problem.obstacle);
  ref_nystrom *solution =
      ref_nystrom_solve(&(ref_problem){4, (ref_boundary)_i, .angle = PLANE.angle}, &edge, 800);
  cx exact[PROBES];
  for (int i = 0; i < PROBES; i++)
    exact[i] = ref_nystrom_field(solution, from_point(self.points[i]));
  ref_nystrom_free(solution);
  BELOW(relative_difference(PROBES, self.values, exact), 1e-5);
}
END_TEST

START_TEST(a_named_layer_is_tuned_to_the_tolerance) {
  static const char *const kinds[] = {"pal",    "pml0",     "pml1",    "pml2",
                                      "pmlinf", "laguerre", "rational"};
  job self = disk_job(8, 1e-5);
  self.problem.layer.kind = kinds[_i];
  OK(outcome(&self));
  BELOW(disk_error(&self), fmin(1e-5, 3 * self.estimate));
}
END_TEST

/* Too low a degree; and a PML whose reflection no degree can cure. */
START_TEST(a_bad_layer_is_reported) {
  job self = disk_job(8, 1e-6);
  self.problem.layer =
      _i ? (pal_layer){"pml1", NULL, 0.3, 1, 0, 30} : (pal_layer){"pal", NULL, 0.01, 1, 1, 3};
  ck_assert_int_eq(outcome(&self), PAL_INACCURATE);
  HAS(error.message, "the chosen layer reflects");
  ABOVE(disk_error(&self), 1e-4);
  BELOW(disk_error(&self), 3 * self.estimate);
}
END_TEST

/* Both automatic layers reflect alike here, so their difference does not show it. */
START_TEST(a_rim_too_small_for_any_layer_is_reported) {
  job self = disk_job(1e-3, 1e-4);
  self.problem.layer_shape.half_axes = (pal_point){2, 2.1};
  ck_assert_int_eq(outcome(&self), PAL_INACCURATE);
  HAS(error.message, "leave its shape out");
  BELOW(disk_error(&self), self.estimate);
}
END_TEST

START_TEST(the_rational_layer_takes_a_round_rim_and_a_degree_alone) {
  job self = disk_job(3, 1e-4);
  self.problem.layer = (pal_layer){"rational", .sigma0 = _i};
  self.problem.layer_shape.half_axes = (pal_point){2, _i ? 2 : 1.9};
  ck_assert_int_eq(outcome(&self), PAL_BAD_INPUT);
  HAS(error.message, _i ? "no sigmas" : "needs a circular truncation boundary");
}
END_TEST

START_TEST(an_unsafe_tilt_draws_a_warning) {
  job self = job_for(3, 1e-4, 2);
  self.problem.obstacle.half_axes = (pal_point){1.3, 0.15};
  self.problem.layer_shape = rectangle_shape(memory, 1.5, 0.3);
  self.problem.layer = (pal_layer){"pal", NULL, 0.5, 4, 1, 10};
  ck_assert_int_eq(outcome(&self), PAL_INACCURATE);
  HAS(self.warning, "sigma0/sigma1");
}
END_TEST

START_TEST(waves_share_a_factorisation) {
  job alone = disk_job(6, 1e-7);
  OK(outcome(&alone));
  const pal_wave waves[] = {{PAL_PLANE_WAVE, 2}, PLANE, {PAL_POINT_SOURCE, .source = {5, 0}}};
  pal_solver *solver;
  cx values[PROBES];
  OK(pal_create(&alone.problem, &solver, &error));
  OK(pal_solve(solver, waves, 1, &error));
  const int factorisations = pal_get_report(solver)->factorisations;
  OK(pal_solve(solver, waves, 3, &error));
  ck_assert_int_eq(pal_get_report(solver)->factorisations, factorisations);
  OK(pal_field(solver, 1, 1, alone.points, PROBES, (pal_complex *)values, NULL, &error));
  BELOW(largest_difference(PROBES, values, alone.values), 1e-12);
  REFUSED(pal_field(solver, 2, 2, alone.points, 1, NULL, NULL, &error), "3 waves");
  pal_free(solver);
}
END_TEST

START_TEST(two_threads_solve_their_own_problems) {
  job jobs[] = {disk_job(5, 1e-8), disk_job(9, 1e-7)};
  jobs[1].problem.boundary = PAL_HARD;
  for (int round = 0; round < 3; round++) {
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
      ck_assert(!pthread_create(threads + i, NULL, run, jobs + i));
    for (int i = 0; i < 2; i++) {
      ck_assert(!pthread_join(threads[i], NULL) && jobs[i].status == PAL_OK);
      BELOW(disk_error(jobs + i), jobs[i].problem.tolerance);
    }
  }
}
END_TEST

static pal_complex inlet(double x, double y, void *unused) {
  (void)x, (void)unused;
  return (pal_complex){sin(y) + sin(3 * y) + sin(4 * y), 0};
}

/* k = 3 is a cut-off: the guide's own condition holds there, and a PML does not. */
START_TEST(the_waveguide_knows_its_error) {
  job self = job_for(_i == 1 ? 3.5 : 3, 1e-8, 0);
  self.wave = NO_WAVE;
  self.problem.waveguide_length = 1;
  self.problem.inlet.at = inlet;
  self.problem.layer.kind = (const char *[]){NULL, "pal", "pml1"}[_i];
  if (_i == 2)
    self.problem.layer = (pal_layer){"pml1", NULL, 0.5, 10, 0, 30};
  cx exact[PROBES] = {0};
  for (int i = 0; i < PROBES; i++) {
    self.points[i] = (pal_point){(i + 1.0) / PROBES, fmod(i, M_PI)};
    for (int l = 1; l <= 4; l += 1 + (l == 1))
      exact[i] += ref_guide_mode(self.problem.k, l, self.points[i].x) * sin(l * self.points[i].y);
  }
  ck_assert_int_eq(outcome(&self), _i < 2 ? PAL_OK : PAL_INACCURATE);
  BELOW(relative_difference(PROBES, self.values, exact), 3 * self.estimate);
}
END_TEST

static pal_point figure_of_eight(double t, void *unused) {
  (void)unused;
  return (pal_point){cos(t), sin(2 * t)};
}

START_TEST(bad_problems_are_refused) {
  const job good = disk_job(5, 1e-4);
  job self;
#define REFUSED_WITH(change, cause)                                                                \
  self = good, (change);                                                                           \
  REFUSED(outcome(&self), cause)
  REFUSED_WITH(self.problem.k = NAN, "k must be positive");
  REFUSED_WITH(self.problem.k = 1e5, "too large for memory");
  REFUSED_WITH(self.problem.memory_limit = 1e4, "too large for memory");
  REFUSED_WITH(self.problem.tolerance = 1e-13, "tolerance");
  REFUSED_WITH(self.problem.size = 8, "pal_problem_default");
  REFUSED_WITH(self.problem.obstacle = (pal_shape){.curve = figure_of_eight}, "crosses itself");
  REFUSED_WITH(self.problem.boundary = PAL_PENETRABLE, "needs a finite n");
  REFUSED_WITH(self.problem.layer.kind = "cpml", "unknown layer");
  REFUSED_WITH(self.problem.layer.sigma0 = -1, "sigma0");
  REFUSED_WITH(self.problem.layer_shape = rectangle_shape(memory, 2, 0.9), "cuts the obstacle");
  REFUSED_WITH(self.wave.kind = PAL_POINT_SOURCE, "inside the obstacle");
  REFUSED(pal_far_field(NULL, NULL, 0, NULL, &error), "no solution");
  ck_assert_int_eq(pal_create(NULL, NULL, NULL), PAL_BAD_INPUT);
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, the_estimate_is_honest_on_random_problems, 0, 24);
  ADD(tests, a_probe_is_found_despite_round_off);
  add_test(tests, the_ends_of_the_range_are_met, 0, 5);
  add_test(tests, a_sharp_resonance_is_refined, 0, 3);
  add_test(tests, sources_may_be_near_or_far, 0, 2);
  ADD(tests, a_source_a_hair_from_the_wall_is_resolved);
  add_test(tests, a_manufactured_solution_is_recovered, 0, 2);
  add_test(tests, a_reentrant_corner_meets_the_tolerance, PAL_SOFT, PAL_IMPEDANCE);
  add_test(tests, a_named_layer_is_tuned_to_the_tolerance, 0, 7);
  add_test(tests, the_rational_layer_takes_a_round_rim_and_a_degree_alone, 0, 2);
  add_test(tests, a_bad_layer_is_reported, 0, 2);
  ADD(tests, a_rim_too_small_for_any_layer_is_reported);
  ADD(tests, an_unsafe_tilt_draws_a_warning);
  ADD(tests, waves_share_a_factorisation);
  ADD(tests, two_threads_solve_their_own_problems);
  add_test(tests, the_waveguide_knows_its_error, 0, 3);
  ADD(tests, bad_problems_are_refused);
}
