/* One solver on one benchmark case, from the problem to 64 probes and 360 far-field directions.
 *
 *   bench_solve CASE reference            prints x,y,re,im; a direction is x = angle, y = NaN
 *   bench_solve CASE palwave|nystrom FILE prints a row of times.csv, with errors against that FILE
 *
 * A case is a shape and k: peanut_k30, kite_k20, gaussian_k40. */
#include "bench/measure.h"
#include "support/csv.h"
#include "verify/shapes.h"

#include <stdlib.h>

enum { PROBES = 64, DIRECTIONS = 360, VALUES = PROBES + DIRECTIONS };
static const double ANGLE = M_PI / 3, TOLERANCE = 1e-8, BUMP_RADIUS = 0.42;
#define BUMP_CENTER CMPLX(0.3, 0.2)

typedef struct {
  pal_problem problem;
  ref_problem exact;
  pal_point probes[PROBES];
  double directions[DIRECTIONS];
  int nodes; /* of the boundary-integral solver */
  cx values[VALUES];
} job;

static double bump_profile(double r, void *context) {
  (void)context;
  return 1 + 1.5 * exp(-160 * r * r);
}

static pal_complex bump(double x, double y, void *context) {
  return (pal_complex){bump_profile(sqrt(norm2(CMPLX(x, y) - BUMP_CENTER)), context), 0};
}

static job job_named(const char *name) {
  job self = {pal_problem_default()};
  const char *suffix = strstr(name, "_k");
  self.problem.k = suffix ? strtod(suffix + 2, NULL) : 0;
  self.problem.tolerance = TOLERANCE;
  if (!strncmp(name, "peanut", 6))
    self.problem.obstacle.radius = peanut;
  else if (!strncmp(name, "kite", 4))
    self.problem.obstacle.curve = kite, self.problem.boundary = PAL_HARD;
  else if (!strncmp(name, "gaussian", 8))
    self.problem.n.at = bump;
  else
    die(EXIT_BAD_INPUT, "unknown case '%s'", name);
  self.exact = (ref_problem){self.problem.k, (ref_boundary)self.problem.boundary, .angle = ANGLE};
  for (int i = 0; i < PROBES; i++) {
    double t = TWO_PI * i / PROBES;
    cx x = self.problem.n.at ? BUMP_CENTER + BUMP_RADIUS * cis(t)
                             : 1.1 * shape_at(t, &self.problem.obstacle);
    self.probes[i] = (pal_point){creal(x), cimag(x)};
  }
  for (int i = 0; i < DIRECTIONS; i++)
    self.directions[i] = TWO_PI * i / DIRECTIONS;
  return self;
}

static void run_palwave(void *context) {
  job *self = context;
  pal_error error;
  pal_solver *solver;
  pal_complex *out = (pal_complex *)self->values;
  must(pal_create(&self->problem, &solver, &error), &error);
  must(pal_solve(solver, &(pal_wave){PAL_PLANE_WAVE, ANGLE}, 1, &error), &error);
  must(pal_field(solver, 0, 1, self->probes, PROBES, out, NULL, &error), &error);
  must(pal_far_field(solver, self->directions, DIRECTIONS, out + PROBES, &error), &error);
  pal_free(solver);
}

static void run_nystrom(void *context) {
  job *self = context;
  const ref_curve boundary = {shape_at, &self->problem.obstacle};
  ref_nystrom *solution = got(ref_nystrom_solve(&self->exact, &boundary, self->nodes));
  got(ref_nystrom_approach(solution, &boundary) ? solution : NULL);
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < VALUES; i++)
    self->values[i] = i < PROBES ? ref_nystrom_field(solution, from_point(self->probes[i]))
                                 : ref_nystrom_far(solution, self->directions[i - PROBES]);
  ref_nystrom_free(solution);
}

/* The series is about the bump's centre, so phases carry it to the origin. */
static void run_series(job *self) {
  ref_series *series = got(ref_radial_medium(&self->exact, bump_profile, NULL, BUMP_RADIUS));
  const double k = self->problem.k;
  for (int i = 0; i < VALUES; i++) {
    double theta = i < PROBES ? 0 : self->directions[i - PROBES];
    self->values[i] =
        cis(k * dot(cis(ANGLE), BUMP_CENTER)) *
        (i < PROBES ? ref_series_field(series, from_point(self->probes[i]) - BUMP_CENTER)
                    : ref_series_far(series, theta) * cis(-k * dot(cis(theta), BUMP_CENTER)));
  }
  ref_series_free(series);
}

static void print_reference(job *self) {
  self->nodes = (int)(400 + 10 * self->problem.k);
  if (self->problem.n.at)
    run_series(self);
  else
    run_nystrom(self);
  puts("x,y,re,im");
  for (int i = 0; i < VALUES; i++)
    printf("%.17g,%.17g,%.17g,%.17g\n",
           i < PROBES ? self->probes[i].x : self->directions[i - PROBES],
           i < PROBES ? self->probes[i].y : NAN, creal(self->values[i]), cimag(self->values[i]));
}

static double error_of(const job *self, const cx *exact) {
  return worse(relative_difference(PROBES, self->values, exact),
               relative_difference(DIRECTIONS, self->values + PROBES, exact + PROBES));
}

int main(int argc, char **argv) {
  program_start("bench_solve");
  if (argc < 3 || (argc == 3) != !strcmp(argv[2], "reference"))
    die(EXIT_BAD_INPUT, "usage: bench_solve CASE reference | CASE palwave|nystrom REFERENCE.csv");
  job self = job_named(argv[1]);
  if (argc == 3) {
    print_reference(&self);
    return 0;
  }
  pool memory = {0};
  csv table;
  cx exact[VALUES];
  if (!csv_read(&memory, argv[3], &table) || table.rows != VALUES)
    die(EXIT_BAD_INPUT, "%s is not a reference", argv[3]);
  for (int i = 0; i < VALUES; i++)
    exact[i] = CMPLX(csv_number(&table, i, "re"), csv_number(&table, i, "im"));
  pool_free(&memory);

  const double at_start = peak_megabytes();
  const bool nystrom = !strcmp(argv[2], "nystrom");
  if (nystrom && self.problem.n.at)
    return 0;
  /* Like NGSolve, the boundary integrals get a free search for their least resolution. */
  for (int nodes = 40; nystrom && nodes < 3000 && !(error_of(&self, exact) <= TOLERANCE);
       nodes += nodes / 20) {
    self.nodes = nodes;
    run_nystrom(&self);
  }
  const double seconds = best_seconds(nystrom ? run_nystrom : run_palwave, &self);
  printf("%s,%s,%.4g,%.1f,%.2e,%.1f\n", argv[1], argv[2], seconds, peak_megabytes(),
         error_of(&self, exact), at_start);
  return !(error_of(&self, exact) <= TOLERANCE);
}
