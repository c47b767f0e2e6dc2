#include "solver/spectrum/ease.h"

/* An element may lose a degree if this many times its error is still within the target. It is the
 * gain of a degree where the field is smooth, with a margin for the change of k: a solve that then
 * misses costs twice as much. Fitted to the least time of bench/spectrum.c. */
static const double HEADROOM = 30;
/* Below this, a tail says little about the next degree down. */
enum { LEAST_DEGREE = 4 };

pal_status ease_degrees(const refiner *solved, resolution fineness, bool *eased, pal_error *error) {
  pal_status status;
  pool memory = {0};
  const plan *chosen = &solved->plan;
  const int count = chosen->fit.mesh.element_count;
  double *tails = NEW(&memory, double, count);
  /* Congruent elements of one degree share a matrix, so they go down together. */
  float(*worst)[TOP_DEGREE + 1] = pool_take(&memory, count, sizeof *worst, true);
  CHECK_POOL(&memory, error);
  TRY(level_tails(solved->coarse, solved->fine, tails, error));
  for (int i = 0; i < count; i++) {
    float *group = worst[chosen->shape[i]] + fineness.degree[i];
    *group = fmaxf(*group, (float)tails[i]);
  }
  /* As in refinement, the largest tail is taken to account for the gap. */
  const double largest = largest_entry(count, tails),
               spread = largest > 0 ? fmax(1, solved->gap / largest) : 1;
  *eased = false;
  for (int i = 0; i < count; i++) {
    const int least = LEAST_DEGREE + imax(chosen->lag[i][0], chosen->lag[i][1]);
    const double now = spread * worst[chosen->shape[i]][fineness.degree[i]];
    if (fineness.degree[i] > least && HEADROOM * now <= solved->target)
      fineness.degree[i]--, *eased = true;
  }
  for (int i = 0; i < chosen->corner_count; i++)
    if (fineness.wedge[i] > 0 && HEADROOM * solved->gap <= solved->target)
      fineness.wedge[i]--, *eased = true;
done:
  pool_free(&memory);
  return status;
}
