/* The race, and the rule that came from it. */
#include "race/race.h"
#include "tests/common/harness.h"

static track quick_disk(void) {
  track course = track_named(memory, "disk");
  course.budget = 60;
  return course;
}

START_TEST(pml2_as_a_file_is_the_built_in) {
  const track course = quick_disk();
  entrant both[2];
  score scores[2][SIZES];
  entrant_built_in(3, both);
  OK(entrant_load(memory, "examples/layers/pml2.ini", both + 1, &error));
  for (int i = 0; i < 2; i++)
    OK(race_tune(both + i, &course, scores[i], &error));
  for (int size = 0; size < SIZES; size++) {
    CLOSE(scores[1][size].tuned, scores[0][size].tuned, 1e-3 * scores[0][size].tuned + 1e-13);
    CLOSE(scores[1][size].untuned, scores[0][size].untuned, 1e-12);
  }
}
END_TEST

START_TEST(tuning_repeats_and_helps) {
  const track course = quick_disk();
  entrant who;
  score scores[2][SIZES];
  entrant_built_in(0, &who);
  for (int i = 0; i < 2; i++)
    OK(race_tune(&who, &course, scores[i], &error));
  for (int size = 0; size < SIZES; size++) {
    ck_assert_str_eq(scores[0][size].parameters, scores[1][size].parameters);
    BELOW(scores[0][size].tuned, scores[0][size].untuned + 1e-13);
  }
  BELOW(scores[0][1].tuned, 0.5 * scores[0][1].untuned);
}
END_TEST

/* None of these is a track. bench/rule.c measures the rule's economy on many more. */
START_TEST(the_rule_predicts_its_error_elsewhere) {
  uint64_t seed = (uint64_t)_i;
  const double k = pow(10, draw(&seed, _i % 2 ? 0.3 : -2, 1.7)), gap = draw(&seed, 0.1, 1);
  const track course = _i % 2 ? guide_track(memory, k, gap, 30) : disk_track(memory, k, 1 + gap, 0);
  for (int digits = 3; digits <= 9; digits += 3) {
    double pointwise;
    race_choose(&course, pow(10, -digits), &pointwise);
    BELOW(pointwise, 1.5 * pow(10, -digits)); /* a model: pal_solve checks what it chooses */
  }
}
END_TEST

/* Errors under the floor count as the floor, and a layer that fails has no digits. */
START_TEST(robustness_is_the_median_of_the_digits) {
  const score at_12[] = {{.tuned = 1e-16, .off_by_2 = NAN, .untuned = 1e-2},
                         {.tuned = 1e-4, .off_by_2 = 1e-5, .untuned = 1e-9},
                         {.tuned = 1e-15, .off_by_2 = 50, .untuned = 1e-3}};
  const char *const names[] = {"own", "auto"};
  const char *const rows[] = {"| `own` | 8.5 | 2.5 | 5.5 |\n", "| `own` | 13.0 | 0.0 | 3.0 |\n"};
  heat *heats = TAKE(memory, heat, COUNT(at_12));
  for (int i = 0; i < COUNT(at_12); i++)
    heats[i].scores[0][12 / SIZE_STEP - 1] = at_12[i];
  FILE *file = got(fopen(scratch("table"), "w"));
  print_robustness(file, 2 + _i, heats, COUNT(names), names);
  ck_assert(!fclose(file));
  ck_assert_str_eq(strstr(read_text(scratch("table")), "| `"), rows[_i]);
}
END_TEST

static const char *const BAD_LAYERS[][2] = {
    {"slope = 1 - i*xi", "amplifies outgoing waves"},
    {"slope = i - 1", "amplifies evanescent waves"},
    {"slope = 1 + xi", "does not absorb"},
    {"slope = 1 + i*exp(1e4*xi)", "is not finite"},
    {"slope = 1 + i*sigma", "l.ini:2: cannot read"},
    {"slope = max(1, i*xi)", "needs real values"},
    {"slope = 1 + i*a\n[parameters]\na = 1, 5, 2", "range of a"},
    {"name = `ls`\nslope = 1 + i", "a layer's name"},
    {"slop = 1", "the nearest is slope"}};

START_TEST(a_bad_layer_is_refused_with_its_cause) {
  write_scratch("l.ini", format_text(memory, "[layer]\n%s\n", BAD_LAYERS[_i][0]));
  EXITS(2, "palwave race --layer l.ini --track disk --out o");
  HAS(printed, BAD_LAYERS[_i][1]);
  EXITS(0, "test ! -e o");
}
END_TEST

START_TEST(a_layer_enters_from_c) {
  EXITS(0,
        "cc -shared -fPIC -I\"$TOP\"/include \"$TOP\"/examples/layers/exponential.c -o own.so -lm");
  EXITS(0, "palwave race --layer own.so --track disk --out o && test -s o/disk.png -a -s "
           "o/leaderboard.csv");
  HAS(printed, "exponential");
  HAS(read_text(scratch("o/robustness.md")), "| `exponential` |");
  const csv table = read_table(scratch("o/race.csv"));
  ck_assert_int_eq(table.rows, SIZES * (BUILT_IN_ENTRANTS + 2));
  for (int row = SIZES - 1; row < table.rows; row += SIZES)
    BELOW(csv_number(&table, row, "pointwise"), 1e-6);
  EXITS(2, "palwave race --track moon");
}
END_TEST

void add_tests(TCase *tests) {
  ADD(tests, pml2_as_a_file_is_the_built_in);
  ADD(tests, tuning_repeats_and_helps);
  add_test(tests, the_rule_predicts_its_error_elsewhere, 0, 8);
  add_test(tests, robustness_is_the_median_of_the_digits, 0, 2);
  ADD_EACH(tests, a_bad_layer_is_refused_with_its_cause, BAD_LAYERS);
  ADD(tests, a_layer_enters_from_c);
}
