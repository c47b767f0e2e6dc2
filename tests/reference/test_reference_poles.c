/* The reference's resonances, against stored answers and mpmath. Errors are relative. */
#include "reference/poles.h"
#include "tests/common/harness.h"

#include <gsl/gsl_sf_bessel.h>

enum { ROOM = 32 };

/* By mpmath, with 40 digits. */
static const struct {
  int m;
  cx z, J, H;
} BESSEL[] = {{0, 0.3 - 1.2 * I, 1.3580186443124314 + 0.21195634311306541 * I,
               2.6366432402651174 + 0.23997872730943126 * I},
              {1, 2.5 - 1e-09 * I, 0.49709410246427405 + 2.4722141745390764e-10 * I,
               0.49709410290397715 + 0.1459181382140072 * I},
              {7, 3.0 - 2.5 * I, -0.0063055549607749714 + 0.018918517732071132 * I,
               -2.0374994347107438 + 1.0934740033529762 * I},
              {12, 20.0 - 9.0 * I, -151.70429544869572 - 85.043675621579368 * I,
               -303.40849947690214 - 170.08734690304033 * I},
              {40, 6.0 - 4.0 * I, -6.7917397012512694e-27 + 1.9486546651566119e-26 * I,
               -3.6436881856669178e+23 + 1.332380358091216e+23 * I},
              {3, 2.0 + 5.0 * I, -9.5502729799015444 + 6.2111709302002014 * I,
               -0.0035544003291401046 + 0.0030068711336937132 * I}};

START_TEST(bessel_functions_match_mpmath_under_the_axis) {
  for (int above = 0; above <= imin(1, BESSEL[_i].m); above++) {
    long double complex J[2], H[2];
    ref_bessel_orders(BESSEL[_i].z, BESSEL[_i].m - above, J, H);
    CLOSE(J[above] / BESSEL[_i].J, 1, 1e-14);
    CLOSE(H[above] / BESSEL[_i].H, 1, 1e-14);
  }
}
END_TEST

static long double complex cubic(cx z, const void *roots) {
  const cx *root = roots;
  return (z - root[0]) * (z - root[1]) * (z - root[2]);
}

static int roots_of_cubic(const cx exact[3], ref_root *roots, int room) {
  return ref_roots(&(ref_analytic){cubic, exact, 3}, 1 - I, 3 + I, roots, room);
}

static int copies_of(cx k, const ref_root *roots, int count, double tolerance) {
  int copies = 0;
  for (int i = 0; i < count; i++)
    copies += cabs(roots[i].z / k - 1) <= tolerance && roots[i].error <= tolerance;
  return copies;
}

START_TEST(a_close_pair_by_an_edge_is_parted) {
  const cx exact[] = {1.3 - 0.999999 * I, 1.300001 - 0.999999 * I, 3.000001};
  ref_root roots[ROOM];
  ck_assert_int_eq(roots_of_cubic(exact, roots, ROOM), 2);
  for (int i = 0; i < 2; i++)
    ck_assert_int_eq(copies_of(exact[i], roots, 2, 1e-15), 1);
}
END_TEST

START_TEST(roots_that_cannot_be_counted_are_refused) {
  ref_root roots[ROOM];
  ck_assert_int_eq(roots_of_cubic((cx[]){2, 2, 5}, roots, ROOM), -1);
  ck_assert_int_eq(roots_of_cubic((cx[]){2, 1 + 0.3 * I, 5}, roots, ROOM), -1);
  ck_assert_int_eq(roots_of_cubic((cx[]){2, NAN, 5}, roots, ROOM), -1);
  ck_assert_int_eq(roots_of_cubic((cx[]){2, 2.5, 5}, roots, 1), -1);
}
END_TEST

static const struct {
  const char *name;
  ref_shell disk;
  ref_window window;
} CASES[] = {{"hard_disk", {1, {REF_HARD}}, {1, 4.5, 1.3}},
             {"whispering_gallery", {1, {REF_PENETRABLE, .n = 4, .density = 1}}, {9, 10, 0.05}}};

/* They have 13 decimals, and each is double. */
START_TEST(poles_match_the_cases) {
  const csv table =
      read_table(format_text(memory, "tests/cases/resonances/%s/resonances.csv", CASES[_i].name));
  ref_root poles[ROOM];
  const int count = ref_poles(&(ref_resonator){&CASES[_i].disk, 1}, CASES[_i].window, poles, ROOM);
  ck_assert_int_eq(count, table.rows);
  for (int i = 0; i < count; i++)
    ck_assert_int_eq(copies_of(complex_cell(&table, i, ""), poles, count, 1e-13), 2);
}
END_TEST

/* The value is mpmath's root of the determinant of the three conditions, in J and Y. */
START_TEST(a_coated_impedance_matches_mpmath) {
  const ref_shell shells[] = {{0.5, {REF_IMPEDANCE, 0.5 - 0.25 * I}},
                              {1, {REF_PENETRABLE, .n = 4 + 0.2 * I, .density = 3}}};
  const cx exact = 1.702383133624799 - 0.39580310467844682 * I;
  ref_root poles[ROOM];
  const int count = ref_poles(&(ref_resonator){shells, 2}, (ref_window){1, 4, 2}, poles, ROOM);
  ck_assert_int_eq(copies_of(exact, poles, count, 1e-14), 2);
}
END_TEST

/* A soft cavity of radius 1 rings at the roots of J_0 and J_1. The outside is damped far more. */
START_TEST(a_ground_keeps_the_modes_of_its_own_symmetry) {
  const ref_shell shells[] = {{1, REF_BACKGROUND}, {1.2, {REF_SOFT}}};
  const ref_resonator scenes[] = {
      {shells, 2}, {shells, 2, true, REF_HARD}, {shells, 2, true, REF_SOFT}};
  const int copies[][2] = {{1, 2}, {1, 1}, {0, 1}};
  ref_root poles[ROOM];
  const int count = ref_poles(scenes + _i, (ref_window){2, 4, 0.1}, poles, ROOM);
  ck_assert_int_eq(count, copies[_i][0] + copies[_i][1]);
  ck_assert_int_eq(copies_of(gsl_sf_bessel_zero_J0(1), poles, count, 1e-14), copies[_i][0]);
  ck_assert_int_eq(copies_of(gsl_sf_bessel_zero_J1(1), poles, count, 1e-14), copies[_i][1]);
}
END_TEST

/* Their orders are far above the materials' own. The lowest root of each is from a separate
 * program. */
#define METAL(value)                                                                               \
  { REF_PENETRABLE, .n = (value), .density = (value) }
static const struct {
  ref_shell shells[3];
  int shell_count, count;
  ref_window window;
  double lowest;
} SLOW_WAVES[] = {{{{0.98011693, METAL(-6)}, {0.99, REF_BACKGROUND}, {1, METAL(-6)}},
                   3,
                   2,
                   {1.5, 2.5, 0.05},
                   1.99995323357319},
                  {{{1, METAL(-2.253)}, {1.5, {REF_PENETRABLE, .n = 2.25, .density = 2.25}}},
                   2,
                   8,
                   {2, 2.1, 0.01},
                   2.01897923963634},
                  {{{0.999, {REF_IMPEDANCE, -5 * I}}, {1, REF_BACKGROUND}, {1.2, {REF_HARD}}},
                   3,
                   22,
                   {2, 2.5, 0.01},
                   2.03551413270815}};

START_TEST(the_orders_searched_hold_the_slow_waves) {
  ref_root poles[ROOM];
  const ref_resonator circles = {SLOW_WAVES[_i].shells, SLOW_WAVES[_i].shell_count};
  const int count = ref_poles(&circles, SLOW_WAVES[_i].window, poles, ROOM);
  ck_assert_int_eq(count, SLOW_WAVES[_i].count);
  ck_assert_int_eq(copies_of(SLOW_WAVES[_i].lowest, poles, count, 1e-10), 2);
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, the_orders_searched_hold_the_slow_waves, SLOW_WAVES);
  ADD_EACH(tests, bessel_functions_match_mpmath_under_the_axis, BESSEL);
  ADD(tests, a_close_pair_by_an_edge_is_parted);
  ADD(tests, roots_that_cannot_be_counted_are_refused);
  ADD_EACH(tests, poles_match_the_cases, CASES);
  ADD(tests, a_coated_impedance_matches_mpmath);
  add_test(tests, a_ground_keeps_the_modes_of_its_own_symmetry, 0, 3);
}
