/* One solver on one case of cases.h, timed from the problem to its probes and far field.
 *
 *   bench_solve time  CASE palwave|nystrom REFERENCE.csv   a row of times.csv
 *   bench_solve curve CASE palwave|nystrom REFERENCE.csv   rows of curves.csv
 *
 * The reference is from bench_reference. Boundary integrals print nothing for a medium. */
#include "apps/support/csv.h"
#include "tests/bench/integrals.h"
#include "tests/bench/measure.h"

enum { FEWEST_DIGITS = 2, MOST_DIGITS = 10 };
static const double CURVE_EFFORT = 0.15; /* seconds: see best_seconds_within */

typedef struct {
  const char *name;
  bench_case setup;
  int nodes;             /* of the boundary integrals */
  double latest_seconds; /* of their search */
  cx values[VALUES], exact[VALUES];
  pal_status status;
  pal_error error;
  double megabytes; /* the peak after one run; later ones add the allocator's leftovers */
} job;

static void run_palwave(void *context) {
  job *self = context;
  const bench_case *setup = &self->setup;
  pal_error error;
  pal_solver *solver;
  pal_complex *out = (pal_complex *)self->values;
  must(pal_create(&setup->problem, &solver, &error), &error);
  self->status = pal_solve(solver, &(pal_wave){PAL_PLANE_WAVE, ANGLE}, 1, &self->error);
  must(self->status == PAL_INACCURATE ? PAL_OK : self->status, &self->error);
  must(pal_field(solver, 0, 1, setup->probes, PROBES, out, NULL, &error), &error);
  must(pal_far_field(solver, setup->directions, DIRECTIONS, out + PROBES, &error), &error);
  pal_free(solver);
  if (!self->megabytes)
    self->megabytes = peak_megabytes();
}

static void run_nystrom(void *context) {
  job *self = context;
  solve_by_integrals(&self->setup, self->nodes, self->values);
  if (!self->megabytes)
    self->megabytes = peak_megabytes();
}

static double error_of(const job *self) {
  return case_error(self->values, self->exact);
}

static void read_exact(const char *path, cx *exact) {
  pool memory = {0};
  csv table;
  if (!csv_read(&memory, path, &table) || table.rows != VALUES)
    die(EXIT_BAD_INPUT, "%s is not a reference", path);
  for (int i = 0; i < VALUES; i++)
    exact[i] = CMPLX(csv_number(&table, i, "re"), csv_number(&table, i, "im"));
  pool_free(&memory);
}

/* Like NGSolve, the boundary integrals get a free search for their least resolution. It stops
 * short of the reference's own, where the error would vanish for no good reason. */
static bool refine_until(job *self, double tolerance) {
  while (!self->nodes || !(error_of(self) <= tolerance)) {
    self->nodes = self->nodes ? self->nodes + 2 + self->nodes / 20 : self->setup.fewest_nodes;
    if (self->nodes >= self->setup.ample_nodes)
      return false;
    const double start = seconds_now();
    solve_by_integrals(&self->setup, self->nodes, self->values);
    self->latest_seconds = seconds_now() - start;
  }
  return true;
}

static bool print_time(job *self, bool nystrom) {
  const double at_start = peak_megabytes();
  if (nystrom && !refine_until(self, TOLERANCE))
    die(EXIT_FAILURE, "boundary integrals miss the tolerance on %s", self->name);
  const double seconds = best_seconds(nystrom ? run_nystrom : run_palwave, self);
  must(self->status, &self->error);
  printf("%s,%s,%.4g,%.1f,%.2e,%.1f\n", self->name, nystrom ? "nystrom" : "palwave", seconds,
         self->megabytes, error_of(self), at_start);
  return error_of(self) <= TOLERANCE;
}

static void print_curve_rows(job *self, bool nystrom) {
  for (int digits = FEWEST_DIGITS; digits <= MOST_DIGITS; digits++) {
    const int before = self->nodes;
    self->setup.problem.tolerance = pow(10, -digits);
    if (nystrom && !refine_until(self, self->setup.problem.tolerance))
      return;
    if (nystrom && self->nodes == before)
      continue;
    const double seconds =
        self->latest_seconds > 10 * CURVE_EFFORT
            ? self->latest_seconds
            : best_seconds_within(CURVE_EFFORT, nystrom ? run_nystrom : run_palwave, self);
    if (self->status)
      warn("%s: %s", self->name, self->error.message);
    printf("%s,%s,%d,%.4g,%.2e\n", self->name, nystrom ? "nystrom" : "palwave", digits, seconds,
           error_of(self));
  }
}

int main(int argc, char **argv) {
  program_start("bench_solve");
  const bool timed = argc == 5 && !strcmp(argv[1], "time"),
             nystrom = argc == 5 && !strcmp(argv[3], "nystrom");
  if (argc != 5 || !(timed || !strcmp(argv[1], "curve")) ||
      !(nystrom || !strcmp(argv[3], "palwave")))
    die(EXIT_BAD_INPUT, "usage: bench_solve time|curve CASE palwave|nystrom REFERENCE.csv");
  job self = {argv[2]};
  case_named(self.name, &self.setup);
  read_exact(argv[4], self.exact);
  if (nystrom && self.setup.problem.n.at)
    return 0;
  if (timed)
    return !print_time(&self, nystrom);
  print_curve_rows(&self, nystrom);
  return 0;
}
