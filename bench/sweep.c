/* The error estimate against the true error, on random problems. Prints CSV.
 *
 *   bench_sweep FIRST_SEED COUNT TOP_KR */
#include "tests/random/sweep.h"

#include <stdlib.h>

int main(int argc, char **argv) {
  program_start("bench_sweep");
  if (argc != 4)
    die(EXIT_BAD_INPUT, "usage: bench_sweep FIRST_SEED COUNT TOP_KR");
  const unsigned long first = strtoul(argv[1], NULL, 10), count = strtoul(argv[2], NULL, 10);
  int dishonest = 0;
  puts("seed,shape,boundary,wave,kR,tolerance,status,estimate,error,reference_error,honest,seconds,"
       "factorisations");
  for (unsigned long seed = first; seed < first + count; seed++) {
    const sweep_result r = sweep_run(seed, strtod(argv[3], NULL), 11);
    dishonest += !sweep_is_honest(&r);
    printf("%lu,%s,%s,%s,%.4g,%.0e,%d,%.2e,%.2e,%.2e,%d,%.3f,%d\n", seed, r.shape, r.boundary,
           r.wave, r.kR, r.tolerance, (int)r.status, r.estimate, r.error, r.reference_error,
           sweep_is_honest(&r), r.seconds, r.factorisations);
    fflush(stdout);
  }
  return dishonest > 0;
}
