/* How every random problem is shown to the library, and its answer measured. */
#ifndef RANDOM_MEASURE_H
#define RANDOM_MEASURE_H

#include "reference/reference.h"
#include "tests/random/sweep.h"

enum { MOST_PROBES = 256, DIRECTIONS = 90, MOST_WAVES = 2 };

/* A problem is drawn at about unit size at the origin. The library sees it turned, moved to
 * `place`, and then scaled by `unit`. */
typedef struct {
  double unit, turn;
  cx place;
} pose;

pal_point posed(const pose *view, cx x);

typedef struct {
  int count;
  cx at[MOST_PROBES];
} probe_list;

/* Of the problem at the origin. The scattered field is NaN in a solid. */
typedef struct {
  cx near[MOST_PROBES], far[DIRECTIONS];
} answer;

static inline double far_direction(int i) {
  return TWO_PI * i / DIRECTIONS;
}

static inline bool has_answer(const sweep_result *result) {
  return result->status == PAL_OK || result->status == PAL_INACCURATE;
}

/* Solves to the result's tolerance, with the waves' k, and records in it how that went. Only
 * `problem` is already posed. Returns whether there are answers, one for each wave. */
bool ask_library(pal_problem problem, const pose *view, const probe_list *probes,
                 const ref_problem *waves, int wave_count, answer *answers, sweep_result *result);

/* These free the reference. If it is NULL, the answer is NaN. */
void read_series(ref_series *series, const probe_list *probes, answer *exact);
void read_integrals(ref_nystrom *layers, const probe_list *probes, answer *exact);

/* In the tolerance's norm. NaN unless the two agree on which probes are in a solid. */
double answer_error(const probe_list *probes, const answer *found, const answer *exact);

/* Gives the reference's answer at a resolution, of which 1 is the usual. */
typedef void reference_solver(void *context, double resolution, answer *exact);

/* Sets the result's error and reference_error. */
void measure_error(reference_solver *solve, void *context, const probe_list *probes,
                   const answer *found, sweep_result *result);

#endif
