/* The scripts in examples/sweep. */
#include "tests/common/harness.h"

#define SCRIPTS "\"$TOP\"/examples/sweep"

static const char DISK[] = "[wave]\nk = 1\n[obstacle]\nradius = 1\n[solver]\ntolerance = 1e-2\n";

/* Slurm's variables for each array, and what its tasks do: fail, or solve these k. */
static const struct {
  const char *tasks;
  int min, max, step;
  const char *outcome;
} ARRAYS[] = {{"3 5 7", 3, 7, 2, "k 1 2 3 4\n"}, {"1 4 9", 1, 9, 1, "2 2 2\n"}};

START_TEST(an_array_solves_every_point_or_is_refused) {
  write_scratch("p.ini", DISK);
  EXITS(0,
        "export SLURM_SUBMIT_DIR=" SCRIPTS " SLURM_ARRAY_TASK_COUNT=3 SLURM_ARRAY_TASK_MIN=%d "
        "SLURM_ARRAY_TASK_MAX=%d SLURM_ARRAY_TASK_STEP=%d; { for task in %s; do "
        "SLURM_ARRAY_TASK_ID=$task " SCRIPTS "/sweep.sbatch p.ini 1 1 4 o >log 2>&1 || echo $?; "
        "done; " SCRIPTS "/gather.sh o >log 2>&1 && cut -d, -f1 o/spectrum.csv; } | xargs",
        ARRAYS[_i].min, ARRAYS[_i].max, ARRAYS[_i].step, ARRAYS[_i].tasks);
  ck_assert_str_eq(printed, ARRAYS[_i].outcome);
}
END_TEST

START_TEST(a_wavenumber_has_one_folder_and_one_row) {
  write_scratch("p.ini", DISK);
  EXITS(0, "for k in 1.0 1.00 1 1.50 10; do " SCRIPTS "/point.sh p.ini $k o >log || exit; done; "
           "LC_ALL=C ls o | xargs");
  ck_assert_str_eq(printed, "k_1 k_1.5 k_10 problem.ini\n");
  EXITS(0, "cp -r o/k_1 o/k_1.0 && " SCRIPTS "/gather.sh o"); /* as an earlier release named it */
  ck_assert_int_eq(read_table(scratch("o/spectrum.csv")).rows, 3);
}
END_TEST

START_TEST(a_sweep_takes_any_name_and_spares_separate_solves) {
  write_scratch("p.ini", DISK);
  EXITS(0, "o=\"it's a {} \\`sweep\\`\"; " SCRIPTS "/point.sh p.ini 5 \"$o\" && " SCRIPTS
           "/gather.sh \"$o\" && cp -r \"$o\" before && " SCRIPTS
           "/sweep.sh p.ini 2 -0.5 1 \"$o\" -j2 && "
           "diff -r -x spectrum -x .sweep before \"$o\" && mv \"$o\" o");
  ck_assert_int_eq(read_table(scratch("o/spectrum/spectrum.csv")).rows, 3);
  EXITS(2, "palwave spectrum p.ini --set spectrum.from=1 --set spectrum.to=2 --out o");
  HAS(printed, "did not write");
}
END_TEST

static const char *const RECIPES[] = {"examples/sweep/sweep.sbatch", "docs/spectra.md"};

/* Where there are several clusters, --parsable prints the cluster's name too. */
START_TEST(the_gathering_job_depends_on_a_number) {
  EXITS(0,
        "sbatch() { [[ $1 == --parsable ]] && echo '7;north' || echo \"$1\"; }; "
        "eval \"$(sed -nE 's/^#? *(job=|sbatch )/\\1/p' \"$TOP\"/%s)\"",
        RECIPES[_i]);
  ck_assert_str_eq(printed, "--dependency=afterany:7\n");
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, an_array_solves_every_point_or_is_refused, ARRAYS);
  ADD_EACH(tests, the_gathering_job_depends_on_a_number, RECIPES);
  ADD(tests, a_sweep_takes_any_name_and_spares_separate_solves);
  ADD(tests, a_wavenumber_has_one_folder_and_one_row);
}
