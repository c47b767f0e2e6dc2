/* The rows of the race that no tuner makes: the library's own choice, the rational layer, and the
 * floor. */
#include "experiments/race/race.h"
#include "solver/choice/rational.h"

double race_run(const track *course, const layer *absorber) {
  pal_error error;
  double pointwise;
  must(course->run(course->trial, absorber, &pointwise, &error), &error);
  return pointwise;
}

layer race_choose(const track *course, double tolerance, double *pointwise) {
  pal_error error;
  layer choice;
  layer_request request = course->request;
  request.tolerance = tolerance;
  must(layer_choose(&request, &choice, NULL, &error), &error);
  if (pointwise)
    *pointwise = race_run(course, &choice);
  return choice;
}

static score score_of(const track *course, const layer *choice) {
  const double error = choice ? race_run(course, choice) : NAN;
  score self = {error, NAN, error, error, error};
  char name[16];
  if (!choice)
    return self;
  layer_name(choice, name, sizeof name);
  snprintf(self.parameters, PARAMETER_TEXT,
           "kind=%s degree=%d thickness=%.6g sigma0=%.6g sigma1=%.6g", name, choice->degree,
           choice->thickness, choice->sigma0, choice->sigma1);
  return self;
}

/* For each size, what it chooses for the strictest tolerance that it can afford. */
static void run_auto(const track *course, score scores[SIZES]) {
  enum { MOST_DIGITS = 13, STEPS = 3 }; /* those of ERROR_FLOOR; to each digit */
  layer choices[SIZES];
  for (int step = STEPS, fits = 1; step <= MOST_DIGITS * STEPS && fits; step++) {
    const layer choice = race_choose(course, pow(10, -1.0 * step / STEPS), NULL);
    fits = layer_unknowns(&choice) <= SIZES * SIZE_STEP;
    for (int size = 0; size < SIZES; size++)
      if (step == STEPS || layer_unknowns(&choice) <= (size + 1) * SIZE_STEP)
        choices[size] = choice;
  }
  for (int size = 0; size < SIZES; size++)
    scores[size] = layer_unknowns(choices + size) <= (size + 1) * SIZE_STEP
                       ? score_of(course, choices + size)
                       : score_of(course, NULL);
}

static score run_fit(const track *course, layer_request request, int unknowns, int rounds) {
  pal_error error;
  layer fit;
  request.prescribed.degree = unknowns;
  must(rational_fit(&request, rounds, &fit, &(double){0}, &error), &error);
  return score_of(course, &fit);
}

/* Any layer of n unknowns has a symbol of the same type as n fractions. So the best of these fits,
 * and of the others that ran, is the best that is known. */
static score find_floor(const track *course, int size, int others, score scores[][SIZES]) {
  static const int rounds[] = {0, 1, 2, 4, 8, 16};
  layer_request informed = course->request;
  informed.sizes = course->sizes;
  informed.modes = course->modes;
  double least = size ? scores[others][size - 1].tuned : INFINITY;
  for (int i = 0; i < COUNT(rounds); i++)
    least = fmin(least, run_fit(course, informed, (size + 1) * SIZE_STEP, rounds[i]).tuned);
  for (int e = 0; e < others; e++)
    least = fmin(least, scores[e][size].tuned);
  return (score){least, NAN, NAN, least, least};
}

void race_fitted(const track *course, int tuned, score scores[][SIZES]) {
  run_auto(course, scores[tuned + AUTO]);
  for (int size = 0; size < SIZES; size++) {
    scores[tuned + RATIONAL][size] =
        course->sizes ? run_fit(course, course->request, (size + 1) * SIZE_STEP, USUAL_ROUNDS)
                      : score_of(course, NULL);
    scores[tuned + FLOOR][size] =
        course->sizes ? find_floor(course, size, tuned + FLOOR, scores) : score_of(course, NULL);
  }
}
