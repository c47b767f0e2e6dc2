/* The check of the architecture can fail. */
#include "tests/common/harness.h"

static const char *const BREACHES[][3] = {
    {"numerics/base", "\"core/layers/layer.h\"", "numerics/base/ may not include"},
    {"core/elements", "<solver/scene/scene.h>", "core/elements/ may not include"},
    {"reference", "\"palwave.h\"", "reference/ may not include"},
    {"experiments/common", "\"apps/cli/problem/problem.h\"", "experiments/ may not include"},
    {"experiments/race", "\"experiments/race/../../apps/cli/problem/problem.h\"",
     "experiments/race/ may not include"},
    {"core/extra", "<math.h>", "not in the table"}};

START_TEST(an_include_against_the_order_is_found) {
  const char *const *breach = BREACHES[_i];
  EXITS(0, "ln -s \"$TOP\"/.ci . && mkdir -p %s", breach[0]);
  write_scratch(format_text(memory, "%s/a.c", breach[0]),
                format_text(memory, "#include %s\n", breach[1]));
  EXITS(1, "\"$TOP\"/.ci/includes %s/a.c", breach[0]);
  HAS(printed, breach[2]);
}
END_TEST

START_TEST(a_cycle_in_the_table_is_found) {
  EXITS(0, "mkdir .ci");
  write_scratch(".ci/folders.md", "| `a/` | job | `b/` |\n| `b/` | job | `a/` |\n");
  EXITS(1, "\"$TOP\"/.ci/includes");
  HAS(printed, "does not stand above it");
}
END_TEST

START_TEST(a_line_past_the_limit_of_the_core_is_found) {
  EXITS(0, "mkdir -p core/a core/b && seq 3000 >core/a/a.c && seq 300 >core/b/b.h");
  EXITS(0, "\"$TOP\"/.ci/core_size");
  EXITS(1, "echo >>core/b/b.h && \"$TOP\"/.ci/core_size");
  HAS(printed, "core/ has 3301 lines");
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, an_include_against_the_order_is_found, BREACHES);
  ADD(tests, a_cycle_in_the_table_is_found);
  ADD(tests, a_line_past_the_limit_of_the_core_is_found);
}
