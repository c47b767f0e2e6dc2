/* The libraries inside other people's programs. */
#include "tests/common/harness.h"

#include <cblas.h>
#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#define COMPILER "${CC:-cc} ${UNDER_SANITIZERS:+-fsanitize=address,undefined} -I\"$TOP\"/include"
#define BUILT "\"$(dirname \"$(command -v palwave)\")\""

/* The example, which checks its own answer, with `more` linked before the shared library. */
static void build_host(const char *more) {
  write_scratch("more.c", more);
  EXITS(0,
        "ln -s " BUILT "/libpalwave.so." PAL_VERSION " libpalwave.so.1 && " COMPILER
        " -rdynamic more.c \"$TOP\"/examples/scatter.c libpalwave.so.1 -Wl,-rpath,. -lm -o host");
}

/* A name that a host may have, as a call and as the pattern of its kind. */
static const char *const NAMES[][2] = {{"cblas_dgemm", "cblas_"}, {"mpi_bcast_", "mpi_"}};

START_TEST(a_hosts_own_libraries_are_not_called) {
  build_host(
      format_text(memory, "#include <stdlib.h>\nvoid %s(void) { abort(); }\n", NAMES[_i][0]));
  EXITS(0, "./host");
  EXITS(0, "nm -D libpalwave.so.1 >names && nm -g " BUILT "/libpalwave.a >>names");
  EXITS(1, "grep -i '%s' names", NAMES[_i][1]);
}
END_TEST

static pal_status solve(pal_problem problem) {
  pal_solver *solver;
  problem.k = 3, problem.tolerance = 1e-3;
  pal_status status = pal_create(&problem, &solver, &error);
  status = status ? status : pal_solve(solver, &(pal_wave){PAL_PLANE_WAVE}, 1, &error);
  pal_free(solver);
  return status;
}

static double note_threads(double theta, void *most) {
  (void)theta;
  *(int *)most = imax(*(int *)most, omp_get_max_threads());
  return 1;
}

START_TEST(threads_keep_to_what_openblas_was_built_for) {
  HAS(openblas_get_config(), "MAX_THREADS=");
  const int built_for = (int)strtol(strrchr(openblas_get_config(), '=') + 1, NULL, 10);
  int most = 0;
  omp_set_num_threads(3 * built_for);
  OK(solve(
      (pal_problem){sizeof(pal_problem), .obstacle = {.radius = note_threads, .context = &most}}));
  ck_assert_int_eq(most, built_for);
  ck_assert_int_eq(omp_get_max_threads(), 3 * built_for);
}
END_TEST

/* The host has used all its address space but 50 MB, which is less than a buffer of OpenBLAS's. */
START_TEST(a_host_near_its_limit_gets_an_answer) {
  const pal_problem problem = {sizeof problem, .obstacle.half_axes = {1, 1}, .memory_limit = 1e9};
  const int resource = _i ? RLIMIT_DATA : RLIMIT_AS;
  const char *key = _i ? "VmData:" : "VmSize:";
  EXITS(0, "grep %s /proc/%d/status", key, getpid());
  const rlim_t used = 1024 * strtoul(printed + strlen(key), NULL, 10);
  struct rlimit limit;
  omp_set_num_threads(2);
  ck_assert(!getrlimit(resource, &limit));
  limit.rlim_cur = used + 50000000;
  ck_assert(!setrlimit(resource, &limit));
  ck_assert_int_eq(solve(problem), PAL_NO_MEMORY);
  HAS(error.message, "ulimit");
  limit.rlim_cur = used + 600000000;
  ck_assert(!setrlimit(resource, &limit));
  for (int again = 0; again < 2; again++)
    OK(solve(problem));
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, a_hosts_own_libraries_are_not_called, NAMES);
  ADD(tests, threads_keep_to_what_openblas_was_built_for);
  if (!getenv("UNDER_SANITIZERS"))
    add_test(tests, a_host_near_its_limit_gets_an_answer, 0, 2);
}
