/* A solution at many points, where other methods serve than for a few. */
#include "solver/field/fourier.h"
#include "solver/field/outgoing.h"
#include "tests/common/scene_api.h"

enum { MANY = 20000, MOST_WAVES = 3 };
static const pal_wave WAVES[MOST_WAVES] = {
    {PAL_PLANE_WAVE, 0.3}, {PAL_PLANE_WAVE, 2}, {PAL_PLANE_WAVE, -1}};
static const pal_point BOX[] = {{1.5, 1.3}, {-1.5, 1.3}, {-1.5, -1.3}, {1.5, -1.3}};

/* The soft unit disk, in a rim that is the solver's own, an ellipse or a rectangle. */
static const struct {
  double k, tolerance;
  pal_shape rim;
  int waves;
} DISKS[] = {{30, 1e-11, .waves = 1},
             {1e-3, 1e-10, .waves = 1},
             {1, 1e-6, {.half_axes = {1.6, 1.3}}, 1},
             {12, 1e-11, {.half_axes = {1.6, 1.3}}, 1},
             {6, 1e-5, {.vertices = BOX, .vertex_count = COUNT(BOX)}, MOST_WAVES}};

static pal_solver *solved_disk(int index) {
  const pal_body body = disk(PAL_SOFT);
  pal_problem problem = problem_of(DISKS[index].k, DISKS[index].tolerance, &body, 1);
  problem.layer_shape = DISKS[index].rim;
  pal_solver *solver;
  OK(pal_create(&problem, &solver, &error));
  OK(pal_solve(solver, WAVES, (size_t)DISKS[index].waves, &error));
  return solver;
}

/* Round the disk, far from it, just outside either rim, and one point again and again. */
static cx draw_point(uint64_t *seed) {
  const cx turn = cis(draw(seed, 0, TWO_PI));
  const double just = 1 + pow(10, draw(seed, -7, -1));
  switch (draw_index(seed, 16)) {
  case 0:
    return pow(10, draw(seed, 0.1, 2)) * turn;
  case 1:
    return just * CMPLX(1.6 * creal(turn), 1.3 * cimag(turn));
  case 2:
    return just * turn / fmax(fabs(creal(turn)) / 1.5, fabs(cimag(turn)) / 1.3);
  case 3:
    return 1.7;
  default:
    return draw(seed, 1, 2.6) * turn;
  }
}

START_TEST(many_points_agree_with_the_series_and_with_one_at_a_time) {
  pal_solver *solver = solved_disk(_i);
  const int W = DISKS[_i].waves;
  uint64_t seed = 1;
  cx *x = TAKE(memory, cx, MANY), *values = TAKE(memory, cx, MANY * W), alone;
  for (int i = 0; i < MANY; i++)
    x[i] = draw_point(&seed);
  OK(pal_field(solver, 0, (size_t)W, (pal_point *)x, MANY, (pal_complex *)values, NULL, &error));
  for (int w = 0; w < W; w++) {
    ref_series *exact =
        ref_disk(&(ref_problem){DISKS[_i].k, REF_SOFT, .angle = WAVES[w].angle}, 1, 0);
    for (int i = w; i < MANY; i += 19)
      CLOSE(values[i * W + w], ref_series_field(exact, x[i]), DISKS[_i].tolerance);
    ref_series_free(exact);
  }
  for (int i = 0; i < 60; i++) {
    OK(pal_field(solver, (size_t)(i % W), 1, (pal_point *)x + i, 1, (pal_complex *)&alone, NULL,
                 &error));
    CLOSE(values[i * W + i % W], alone, 1e-12);
  }
  pal_free(solver);
}
END_TEST

START_TEST(many_directions_agree_with_one_at_a_time) {
  const int index = COUNT(DISKS) - 1;
  pal_solver *solver = solved_disk(index);
  uint64_t seed = 2;
  double angles[1000] = {M_PI, -M_PI, 0, 1e300};
  for (int i = 4; i < COUNT(angles); i++)
    angles[i] = draw(&seed, -10, 10);
  cx *values = TAKE(memory, cx, COUNT(angles) * MOST_WAVES), alone[MOST_WAVES];
  OK(pal_far_field(solver, angles, COUNT(angles), (pal_complex *)values, &error));
  for (int i = 0; i < COUNT(angles); i++) {
    OK(pal_far_field(solver, angles + i, 1, (pal_complex *)alone, &error));
    BELOW(largest_difference(MOST_WAVES, values + i * MOST_WAVES, alone), 1e-13);
  }
  pal_free(solver);
}
END_TEST

/* k and a band of radii, outside the unit circle. */
static const double BANDS[][3] = {{0.01, 1, 1.05}, {100, 1, 1.1}, {300, 1, 1.1},
                                  {200, 2, 2.3},   {256, 40, 60}, {256, 1e140, 2e140}};

/* All its modes are as strong on the circle, which is the hardest case for a table. */
START_TEST(a_random_series_has_the_values_of_its_terms) {
  enum { MODES = 320, TERMS = 2 * MODES + 1, TWO = 2, CHECKED = 200 };
  uint64_t seed = 3;
  multipoles outer = {.waves = TWO, .series = TAKE(memory, cx, TERMS * TWO)};
  ck_assert(cylinder_create(memory, BANDS[_i][0], 1, MODES, &outer.frame));
  for (int i = 0; i < TERMS * TWO; i++)
    outer.series[i] = cis(draw(&seed, 0, TWO_PI));
  cx *x = TAKE(memory, cx, MANY), *values = TAKE(memory, cx, MANY * TWO),
     direct[CHECKED * TWO] = {0};
  for (int i = 0; i < MANY; i++)
    x[i] = draw(&seed, BANDS[_i][1], BANDS[_i][2]) *
           (i < 2 ? CMPLX(-1, i ? 0.0 : -0.0) : cis(draw(&seed, 0, TWO_PI)));
  OK(multipoles_at(&outer, MANY, x, values, &error));
  ck_assert(cylinder_sum(&outer.frame, OUTGOING, TWO, outer.series, 0, CHECKED, x, direct));
  BELOW(relative_difference(CHECKED * TWO, values, direct), 3e-13);
}
END_TEST

START_TEST(scattered_values_have_the_coefficients_of_their_sums) {
  enum { MODES = 64, TERMS = 2 * MODES + 1, ANGLES = 50 };
  const int rows = _i;
  uint64_t seed = 4;
  fourier_table table;
  cx *series = TAKE(memory, cx, TERMS * rows), *direct = TAKE(memory, cx, TERMS * rows);
  ck_assert(fourier_create(memory, MODES, rows, &table));
  fourier_clear(&table);
  for (int i = 0; i < ANGLES; i++) {
    const double angle = i < 2 ? (2 * i - 1) * M_PI : draw(&seed, -M_PI, M_PI);
    cx values[MOST_WAVES];
    for (int row = 0; row < rows; row++) {
      values[row] = cis(draw(&seed, 0, TWO_PI));
      for (int m = -MODES; m <= MODES; m++)
        direct[(m + MODES) * rows + row] += values[row] * cis(-m * angle);
    }
    fourier_add(&table, angle, values);
  }
  for (int row = 0; row < rows; row++)
    fourier_get_row(&table, row, series + row, rows);
  BELOW(relative_difference(TERMS * rows, series, direct), 1e-13);
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, many_points_agree_with_the_series_and_with_one_at_a_time, DISKS);
  ADD(tests, many_directions_agree_with_one_at_a_time);
  ADD_EACH(tests, a_random_series_has_the_values_of_its_terms, BANDS);
  add_test(tests, scattered_values_have_the_coefficients_of_their_sums, 1, MOST_WAVES + 1);
}
