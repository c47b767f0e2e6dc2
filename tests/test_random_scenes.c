/* A quick slice of the sweep's scenes. Errors are in the tolerance's norm. */
#include "tests/common/harness.h"
#include "tests/random/measure.h"

static void check_result(const sweep_result *result) {
  const char *what = format_text(memory, "%s, %s", result->shape, result->boundary);
  ck_assert_msg(result->status == PAL_OK, "%s: %s", what, result->message);
  BELOW(result->reference_error, result->tolerance);
  ck_assert_msg(sweep_is_honest(result), "%s: error %.2g, estimate %.2g", what, result->error,
                result->estimate);
}

START_TEST(the_estimate_is_honest_on_smooth_scenes) {
  const sweep_result result = sweep_scene(2000 + (uint64_t)_i, 8, 6);
  check_result(&result);
}
END_TEST

START_TEST(the_estimate_is_honest_on_scenes_with_corners) {
  const sweep_result result = sweep_corners(2100 + (uint64_t)_i, 5, 5);
  check_result(&result);
}
END_TEST

/* Two NaNs mean a probe in a solid. One is a wrong answer. */
START_TEST(a_probe_lost_by_either_side_is_an_error) {
  const probe_list probes = {2};
  const answer solid = {{2, NAN}, {1}}, open = {{2, 1}, {1}}, wrong = {{2.5, NAN}, {1}};
  CLOSE(answer_error(&probes, &wrong, &solid), 0.25, 1e-15);
  ck_assert(isnan(answer_error(&probes, &solid, &open)));
  ck_assert(isnan(answer_error(&probes, &open, &solid)));
  ck_assert(!sweep_is_honest(&(sweep_result){.tolerance = 1, .estimate = 1, .error = NAN}));
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, the_estimate_is_honest_on_smooth_scenes, 0, 12);
  add_test(tests, the_estimate_is_honest_on_scenes_with_corners, 0, 8);
  ADD(tests, a_probe_lost_by_either_side_is_an_error);
}
