/* Faults of the machine, and awkward names: results stay whole, and messages clear. */
#include "tests/common/harness.h"

#include <sched.h>
#include <unistd.h>

/* Leaves results in o, and a copy of them in kept. */
static void solve_once(void) {
  write_scratch("p.ini", "[wave]\nk = 3\n[obstacle]\nradius = 1\n[solver]\ntolerance = "
                         "1e-3\n[output]\nprobes = 2 0.5\n");
  EXITS(0, "palwave solve p.ini --out o --no-plots && cp -r o kept");
}

static void expect_untouched(void) {
  EXITS(0, "diff -r o kept && LC_ALL=C ls -A");
  ck_assert_str_eq(printed, "kept\no\np.ini\n");
}

/* A limit on the size of files stands in for a full disk: it hits a table, or the VTK file. */
START_TEST(a_full_disk_loses_nothing) {
  solve_once();
  EXITS(1, "ulimit -f %d; palwave solve p.ini --out o --set wave.k=4", _i ? 500 : 8);
  HAS(printed, "earlier results are untouched");
  expect_untouched();
}
END_TEST

/* Too little for OpenBLAS, and then too little for the problem. ASan itself needs terabytes. */
START_TEST(a_memory_limit_gives_a_message) {
  const char flag = "vd"[_i];
  solve_once();
  setenv("OMP_NUM_THREADS", "1", 1);
  EXITS(1, "ulimit -%c 120000; palwave solve p.ini --out o", flag);
  HAS(printed, "out of memory");
  HAS(printed, format_text(memory, "`ulimit -%c`", flag));
  EXITS(2, "ulimit -%c 460000; palwave solve p.ini --out o --set wave.k=900", flag);
  HAS(printed, "too large for memory");
  expect_untouched();
  EXITS(0, "ulimit -%c 460000; palwave solve p.ini --out o --no-plots", flag);
}
END_TEST

START_TEST(help_needs_no_room_for_a_solve) {
  EXITS(0,
        "palwave --version >a && palwave solve --help >>a && ulimit -%c 120000 && "
        "palwave --version >b && palwave solve --help >>b && cmp a b",
        "vd"[_i]);
}
END_TEST

/* As in a batch job: OpenBLAS still prepares for every core. */
START_TEST(cores_that_are_not_ours_take_address_space) {
  solve_once();
  unsetenv("OMP_NUM_THREADS");
  EXITS(sysconf(_SC_NPROCESSORS_CONF) > 1,
        "ulimit -v 460000; taskset -c %d palwave solve p.ini --out o --no-plots", sched_getcpu());
}
END_TEST

START_TEST(an_unwritable_folder_is_named) {
  solve_once();
  EXITS(1, "palwave solve p.ini --out p.ini/o");
  HAS(printed, "cannot create 'p.ini/o'");
  EXITS(1, "palwave solve p.ini --out p.ini");
  HAS(printed, "cannot write to 'p.ini'");
  expect_untouched();
}
END_TEST

START_TEST(without_gnuplot_the_numbers_are_written) {
  solve_once();
  EXITS(0, "own=$(command -v palwave); PATH=/nowhere \"$own\" solve p.ini --out n && test -s "
           "n/probes.csv -a -s n/field.gp -a ! -e n/field.png");
  HAS(printed, "gnuplot is not installed");
}
END_TEST

/* The stand-in for gnuplot acts while the new results are half made. */
static void put_gnuplot(const char *action) {
  write_scratch("../gnuplot", format_text(memory, "#!/bin/sh\n%s\n", action));
  EXITS(0, "chmod +x ../gnuplot");
}

static const char *const GNUPLOT_FAULTS[] = {"echo unknown or ambiguous terminal type >&2; exit 1",
                                             "echo half >\"${4%.gp}.png\"", "kill -SEGV $$",
                                             "true"};

START_TEST(a_failing_gnuplot_costs_only_the_pictures) {
  setenv("OMP_NUM_THREADS", "1", 1); /* for the same round-off in both runs */
  solve_once();
  put_gnuplot(GNUPLOT_FAULTS[_i]);
  EXITS(0, "echo earlier >o/field.png && echo stale >o/probes.csv && "
           "PATH=$PWD/..:$PATH palwave solve p.ini --out o");
  HAS(printed, "warning: gnuplot could not draw");
  HAS(printed, _i ? "" : "ambiguous terminal");
  EXITS(0, "cmp o/probes.csv kept/probes.csv && test -s o/summary.json -a -s o/field.gp -a -s "
           "o/field.vtk && ! ls o/*.png");
}
END_TEST

START_TEST(an_experiment_without_its_figure_fails_but_keeps_its_data) {
  put_gnuplot("exit 1");
  EXITS(1, "PATH=$PWD/..:$PATH fig3_1_layers --out f");
  EXITS(0, "test -s f/run.csv && gnuplot f/fig3_1_layers.gp && test -s f/fig3_1_layers.png");
}
END_TEST

START_TEST(sigint_loses_nothing) {
  solve_once();
  put_gnuplot("kill -INT $PPID; exec sleep 20");
  EXITS(130, "PATH=$PWD/..:$PATH palwave solve p.ini --out o --set wave.k=4");
  HAS(printed, "interrupted");
  expect_untouched();
}
END_TEST

START_TEST(sigkill_loses_nothing) {
  solve_once();
  put_gnuplot("kill -KILL $PPID");
  EXITS(137, "PATH=$PWD/..:$PATH palwave solve p.ini --out o --set wave.k=4");
  EXITS(0, "diff -r o kept");
  EXITS(2, "palwave solve p.ini --out o --set wave.k=1e6"); /* the next run clears up */
  expect_untouched();
}
END_TEST

START_TEST(other_files_in_the_folder_stay) {
  solve_once();
  EXITS(0, "echo mine >o/notes.txt && palwave solve p.ini --out o --no-plots --set wave.k=4 && "
           "grep -q mine o/notes.txt");
  EXITS(1, "cmp -s o/probes.csv kept/probes.csv");
}
END_TEST

START_TEST(awkward_paths_stay_text) {
  solve_once();
  setenv("NAME", "d'é \"q\" `touch ran` $(touch ran); -x", 1);
  EXITS(0, "mkdir \"$NAME\" && cp p.ini \"$NAME/$NAME.ini\" && palwave solve \"$NAME/$NAME.ini\" "
           "--out \"$NAME/$NAME\"");
  EXITS(0, "rm \"$NAME/$NAME/field.png\" && gnuplot \"$NAME/$NAME/field.gp\" && test -s "
           "\"$NAME/$NAME/field.png\"");
  EXITS(0, "fig3_1_layers --out \"$NAME/f\" && test -s \"$NAME/f/fig3_1_layers.pdf\"");
  EXITS(0, "test -z \"$(find . -name ran)\"");
}
END_TEST

START_TEST(a_decimal_comma_locale_changes_nothing) {
  solve_once();
  const char *german = "env LOCPATH=$PWD LC_ALL=de.UTF-8 OMP_NUM_THREADS=1";
  EXITS(0, "localedef -i de_DE -f UTF-8 ./de.UTF-8; %s locale decimal_point", german);
  ck_assert_str_eq(printed, ",\n");
  EXITS(0, "%s palwave solve p.ini --set 'obstacle.radius=0.9+0.1*cos(theta)' --out a", german);
  EXITS(0, "LC_ALL=C.UTF-8 OMP_NUM_THREADS=1 palwave solve p.ini --set "
           "'obstacle.radius=0.9+0.1*cos(theta)' --out b");
  EXITS(0, "sed -i /seconds/d [ab]/summary.json && diff -r a b");
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, a_full_disk_loses_nothing, 0, 2);
  if (!getenv("UNDER_SANITIZERS")) {
    add_test(tests, a_memory_limit_gives_a_message, 0, 2);
    add_test(tests, help_needs_no_room_for_a_solve, 0, 2);
    ADD(tests, cores_that_are_not_ours_take_address_space);
  }
  ADD(tests, an_unwritable_folder_is_named);
  ADD(tests, without_gnuplot_the_numbers_are_written);
  ADD_EACH(tests, a_failing_gnuplot_costs_only_the_pictures, GNUPLOT_FAULTS);
  ADD(tests, an_experiment_without_its_figure_fails_but_keeps_its_data);
  ADD(tests, sigint_loses_nothing);
  ADD(tests, sigkill_loses_nothing);
  ADD(tests, other_files_in_the_folder_stay);
  ADD(tests, awkward_paths_stay_text);
  ADD(tests, a_decimal_comma_locale_changes_nothing);
}
