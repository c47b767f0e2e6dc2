/* The library's rule for layers, on random problems that it was not fitted to: its unknowns beside
 * those of the best tuned entrant. Prints CSV.
 *
 *   bench_rule FIRST_SEED COUNT */
#include "experiments/race/race.h"
#include "tests/sweep/sweep.h"

#include <stdlib.h>

int main(int argc, char **argv) {
  program_start("bench_rule");
  if (argc != 3)
    die(EXIT_BAD_INPUT, "usage: bench_rule FIRST_SEED COUNT");
  const unsigned long first = strtoul(argv[1], NULL, 10), count = strtoul(argv[2], NULL, 10);
  puts("seed,problem,k,gap,tolerance,pointwise,unknowns,auto_needs,best_tuned");
  for (unsigned long seed = first; seed < first + count; seed++) {
    static const char *const kinds[] = {"disk", "waveguide", "source"};
    pool memory = {0};
    uint64_t state = seed;
    const int kind = (int)(seed % 3);
    const double k = pow(10, draw(&state, kind ? 0.3 : -3, kind ? 1.5 : 2.2));
    const double gap = fmin(draw(&state, 0.15, 1.2), 20 / k);
    const track course = kind == 1 ? guide_track(&memory, k, gap, 40)
                                   : disk_track(&memory, k, 1 + gap, kind ? 1 + gap / 2 : 0);
    score scores[BUILT_IN_ENTRANTS + FITTED][SIZES];
#pragma omp parallel for schedule(dynamic)
    for (int e = 0; e < BUILT_IN_ENTRANTS; e++) {
      entrant who;
      pal_error error;
      entrant_built_in(e, &who);
      must(race_tune(&who, &course, scores[e], &error), &error);
    }
    race_fitted(&course, BUILT_IN_ENTRANTS, scores);
    for (int i = 0; i < LEVELS; i++) {
      double pointwise;
      const layer choice = race_choose(&course, LEVEL[i], &pointwise);
      const int best = race_best_needs(BUILT_IN_ENTRANTS, scores, LEVEL[i]);
      printf("%lu,%s,%.4g,%.3g,%g,%.2e,%d,%d,%d\n", seed, kinds[kind], k, gap, LEVEL[i], pointwise,
             layer_unknowns(&choice), race_tuned_needs(scores[BUILT_IN_ENTRANTS + AUTO], LEVEL[i]),
             best);
    }
    fflush(stdout);
    pool_free(&memory);
  }
  return 0;
}
