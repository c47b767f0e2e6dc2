/* The modes of a stack, against the textbook equations of a slab and of a surface. */
#include "solver/transverse/stack.h"
#include "tests/common/harness.h"

enum { ROOM = 16 };
static const double ACCURACY = 1e-9;
static const stack_end OPEN = {PAL_PENETRABLE};

static box between(double low, double high) {
  return (box){CMPLX(log(low), -0.05), CMPLX(log(high), 0.05)};
}

/* A symmetric slab has one mode for each half wave across it, and they come by falling beta. */
START_TEST(a_slab_guide_has_all_its_modes) {
  uint64_t state = (uint64_t)_i + 1;
  const double n = draw(&state, 2, 12), width = draw(&state, 1, 8), density = _i % 2 ? n : 1;
  const slab slabs[] = {{1, 1}, {n, density, width}, {1, 1}};
  cx found[ROOM];
  const int count =
      stack_modes(&(stack){3, slabs, {OPEN, OPEN}}, 1, between(1 + 1e-6, 4), ACCURACY, ROOM, found);
  ck_assert_int_eq(count, (int)ceil(width * sqrt(n - 1) / M_PI));
  for (int i = 0; i < count; i++) {
    const cx across = csqrt(n - found[i] * found[i]), decay = csqrt(found[i] * found[i] - 1);
    CLOSE(across * width, i * M_PI + 2 * catan(density * decay / across), 1e-5);
  }
}
END_TEST

START_TEST(a_metal_carries_its_plasmon) {
  const cx metal = CMPLX(-2.3, 1e-3), glass = 2.25, k = 3;
  const slab slabs[] = {{metal, metal}, {glass, glass}};
  cx found[ROOM];
  ck_assert_int_eq(
      stack_modes(&(stack){2, slabs, {OPEN, OPEN}}, k, between(5, 1e6), ACCURACY, ROOM, found), 1);
  CLOSE(found[0] / (k * csqrt(metal * glass / (metal + glass))), 1, ACCURACY);
}
END_TEST

/* The field decays at the rate i k impedance, whatever the density; a hard or soft wall across a
 * gap makes that the rate times a tanh or a coth. */
START_TEST(a_reactive_lining_carries_its_wave) {
  const double gap = 0.02, k = 2, reactance = 40;
  const stack lined = {
      1, &(slab){2, 0.1, gap}, {{PAL_IMPEDANCE, -I * reactance}, {_i ? PAL_SOFT : PAL_HARD}}};
  cx found[ROOM];
  ck_assert_int_eq(stack_modes(&lined, k, between(4, 1e3), ACCURACY, ROOM, found), 1);
  const cx rate = csqrt(found[0] * found[0] - 2 * k * k), ratio = ctanh(rate * gap);
  CLOSE(rate * (_i ? 1 / ratio : ratio) / (k * reactance), 1, 3 * ACCURACY);
}
END_TEST

START_TEST(a_mode_that_round_off_hides_is_reported) {
  const slab slabs[] = {{-1, -1}, {1, 1}};
  const stack cancelling = {2, slabs, {OPEN, OPEN}};
  cx found;
  ck_assert_int_eq(stack_modes(&cancelling, 1, between(2, 1e3), 0.1, 1, &found), 0);
  ck_assert_int_eq(stack_modes(&cancelling, 1, between(2, 1e8), 0.1, 1, &found), 1);
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, a_slab_guide_has_all_its_modes, 0, 12);
  ADD(tests, a_metal_carries_its_plasmon);
  add_test(tests, a_reactive_lining_carries_its_wave, 0, 2);
  ADD(tests, a_mode_that_round_off_hides_is_reported);
}
