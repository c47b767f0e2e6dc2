/* A problem solved by pal_spectrum over a band of k, with every point measured. */
#ifndef RANDOM_BAND_H
#define RANDOM_BAND_H

#include "tests/sweep/phrase.h"

/* With few, the library keeps a mesh; with the most, it also lowers the degrees on the way. */
enum { FEW_POINTS = 7, MOST_POINTS = 60, MOST_FOLLOWED = 8 };

typedef struct {
  double low, high;
  int count; /* equally spaced, with both ends */
  /* The materials are drawn at `high`. An impedance, and n - 1, go like 1 / k to this power, but
   * for those that would then pass through 0. */
  int power;
  int followed;
  ref_material *materials[MOST_FOLLOWED], at_high[MOST_FOLLOWED];
} band;

band band_draw(uint64_t *state, double low, double high, int most_points);

/* Has a material of the reference follow k. Every body's must. */
void band_follow(band *self, ref_material *material);

/* Measures one point. The wave's k and the followed materials are then that point's. */
typedef void point_check(void *context, const answer *found, sweep_result *result);

/* Gives the result the gravest point's findings. Only `problem` is already posed. */
void band_measure(const band *self, pal_problem problem, writer *out, probe_list *probes,
                  ref_problem *wave, point_check *check, void *context, sweep_result *result);

#endif
