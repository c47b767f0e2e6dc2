#include "tests/common/results.h"

#include <cjson/cJSON.h>
#include <unistd.h>

double summary_number(const char *folder, const char *name) {
  cJSON *summary = cJSON_Parse(read_text(scratch(format_text(memory, "%s/summary.json", folder))));
  const double value = cJSON_GetNumberValue(cJSON_GetObjectItem(summary, name));
  cJSON_Delete(summary);
  ck_assert_msg(!isnan(value), "the summary in %s has no number '%s'", folder, name);
  return value;
}

double estimate_below(const char *folder, double bound) {
  const double estimate = summary_number(folder, "error_estimate");
  BELOW(estimate, bound);
  return estimate;
}

double file_error(const char *path, const char *exact_path, const char *prefix) {
  const csv found = read_table(path), exact = read_table(exact_path);
  ck_assert_int_eq(found.rows, exact.rows);
  double worst = 0, size = 0;
  for (int i = 0; i < exact.rows; i++) {
    worst = worse(worst, cabs(complex_cell(&found, i, prefix) - complex_cell(&exact, i, prefix)));
    size = worse(size, cabs(complex_cell(&exact, i, prefix)));
  }
  return worst / size;
}

void expect_stored_case(const char *name) {
  EXITS(0, "palwave solve \"$TOP\"/tests/cases/%s/problem.ini --out o --no-plots", name);
  const double tolerance = summary_number("o", "tolerance"), stored_digits = 1e-12;
  const double bound = fmin(tolerance, estimate_below("o", tolerance) + stored_digits);
  BELOW(file_error(scratch("o/probes.csv"), format_text(memory, "tests/cases/%s/probes.csv", name),
                   "scattered_"),
        bound);
  static const char *const more[][2] = {
      {"far_field", ""}, {"modes", "reflection_"}, {"modes", "transmission_"}};
  for (int i = 0; i < COUNT(more); i++) {
    const char *exact = format_text(memory, "tests/cases/%s/%s.csv", name, more[i][0]);
    const char *found = scratch(format_text(memory, "o/%s.csv", more[i][0]));
    /* A table that only one side has fails when it is read. */
    if (!access(exact, F_OK) || !access(found, F_OK))
      BELOW(file_error(found, exact, more[i][1]), bound);
  }
}
