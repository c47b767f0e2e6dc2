/* The libraries inside other people's programs. */
#include "tests/common/harness.h"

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
static const char *const NAMES[][2] = {
    {"cblas_dgemm", "cblas_"}, {"mpi_bcast_", "mpi_"}, {"zmumps_c", " z*mumps"}};

START_TEST(a_hosts_own_libraries_are_not_called) {
  build_host(
      format_text(memory, "#include <stdlib.h>\nvoid %s(void) { abort(); }\n", NAMES[_i][0]));
  EXITS(0, "./host");
  EXITS(0, "nm -D libpalwave.so.1 >names && nm -g " BUILT "/libpalwave.a >>names");
  EXITS(1, "grep -i '%s' names", NAMES[_i][1]);
}
END_TEST

/* Or a host that links palwave before MPI would get the stand-in that comes with MUMPS. */
START_TEST(no_mpi_comes_with_the_library) {
  build_host("#include <stdlib.h>\nvoid mpi_init_(void) __attribute__((weak));\n"
             "__attribute__((constructor)) static void look(void) { if (mpi_init_) abort(); }\n");
  EXITS(0, "./host");
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, a_hosts_own_libraries_are_not_called, NAMES);
  ADD(tests, no_mpi_comes_with_the_library);
}
