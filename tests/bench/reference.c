/* The right answer to a case, by no code of the solver.
 *
 *   bench_reference CASE
 *
 * Prints x,y,re,im; a direction is x = angle, y = NaN. It fails unless two resolutions agree. */
#include "tests/bench/integrals.h"

static const double AGREEMENT = 3e-11;

/* The medium is cut off at `radius`. The series is about the bump's centre, so phases carry it to
 * the origin. */
static void solve_by_series(const bench_case *self, double radius, cx *values) {
  const double k = self->problem.k;
  ref_series *series =
      got(ref_radial_medium(&(ref_problem){k, .angle = ANGLE}, bump_profile, NULL, radius));
  for (int i = 0; i < VALUES; i++) {
    double theta = i < PROBES ? 0 : self->directions[i - PROBES];
    values[i] =
        cis(k * dot(cis(ANGLE), BUMP_CENTER)) *
        (i < PROBES ? ref_series_field(series, from_point(self->probes[i]) - BUMP_CENTER)
                    : ref_series_far(series, theta) * cis(-k * dot(cis(theta), BUMP_CENTER)));
  }
  ref_series_free(series);
}

int main(int argc, char **argv) {
  program_start("bench_reference");
  if (argc != 2)
    die(EXIT_BAD_INPUT, "usage: bench_reference CASE");
  bench_case self;
  case_named(argv[1], &self);
  cx coarse[VALUES], fine[VALUES];
  if (self.problem.n.at) {
    solve_by_series(&self, 0.99 * BUMP_RADIUS, coarse);
    solve_by_series(&self, BUMP_RADIUS, fine);
  } else {
    solve_by_integrals(&self, self.ample_nodes - self.ample_nodes / 7, coarse);
    solve_by_integrals(&self, self.ample_nodes, fine);
  }
  const double difference = case_error(coarse, fine);
  fprintf(stderr, "%s: two references differ by %.1e\n", argv[1], difference);
  puts("x,y,re,im");
  for (int i = 0; i < VALUES; i++)
    printf("%.17g,%.17g,%.17g,%.17g\n", i < PROBES ? self.probes[i].x : self.directions[i - PROBES],
           i < PROBES ? self.probes[i].y : NAN, creal(fine[i]), cimag(fine[i]));
  return !(difference <= AGREEMENT);
}
