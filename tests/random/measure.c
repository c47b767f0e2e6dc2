#include "tests/random/measure.h"

pal_point posed(const pose *view, cx x) {
  x = view->unit * (cis(view->turn) * x + view->place);
  return (pal_point){creal(x), cimag(x)};
}

/* What takes the posed field back to that at the origin. */
static cx phase_at_origin(const pose *view, const ref_problem *wave) {
  return wave->from_point ? 1 : cis(-wave->k * dot(cis(wave->angle + view->turn), view->place));
}

static pal_status read_library(const pal_solver *solver, const pose *view, const probe_list *probes,
                               const ref_problem *waves, int wave_count, answer *answers,
                               pal_error *error) {
  pal_status status;
  pal_point points[MOST_PROBES];
  double directions[DIRECTIONS];
  pal_complex near[MOST_PROBES * MOST_WAVES], far[DIRECTIONS * MOST_WAVES];
  for (int i = 0; i < probes->count; i++)
    points[i] = posed(view, probes->at[i]);
  for (int i = 0; i < DIRECTIONS; i++)
    directions[i] = far_direction(i) + view->turn;
  TRY(pal_field(solver, 0, (size_t)wave_count, points, (size_t)probes->count, near, NULL, error));
  TRY(pal_far_field(solver, directions, DIRECTIONS, far, error));
  for (int w = 0; w < wave_count; w++) {
    const cx phase = phase_at_origin(view, waves + w);
    for (int i = 0; i < probes->count; i++)
      answers[w].near[i] = phase * from_public(near[i * wave_count + w]);
    for (int i = 0; i < DIRECTIONS; i++) {
      const cx lag = cis(waves->k * dot(cis(directions[i]), view->place));
      answers[w].far[i] = phase * lag * from_public(far[i * wave_count + w]) / sqrt(view->unit);
    }
  }
done:
  return status;
}

bool ask_library(pal_problem problem, const pose *view, const probe_list *probes,
                 const ref_problem *waves, int wave_count, answer *answers, sweep_result *result) {
  pal_wave incident[MOST_WAVES];
  for (int w = 0; w < wave_count; w++)
    incident[w] = (pal_wave){waves[w].from_point ? PAL_POINT_SOURCE : PAL_PLANE_WAVE,
                             waves[w].angle + view->turn, posed(view, waves[w].source)};
  problem.k = waves->k / view->unit;
  problem.tolerance = result->tolerance;
  result->estimate = result->error = result->reference_error = NAN;

  pal_error error = {"", ""};
  pal_solver *solver;
  const double start = seconds_now();
  result->status = pal_create(&problem, &solver, &error);
  if (!result->status)
    result->status = pal_solve(solver, incident, (size_t)wave_count, &error);
  result->seconds = seconds_now() - start;
  if (has_answer(result)) {
    result->estimate = pal_get_report(solver)->error_estimate;
    result->factorisations = pal_get_report(solver)->factorisations;
    const pal_status read = read_library(solver, view, probes, waves, wave_count, answers, &error);
    if (read)
      result->status = read;
  }
  snprintf(result->message, sizeof result->message, "%s", result->status ? error.message : "");
  pal_free(solver);
  return has_answer(result);
}

void read_series(ref_series *series, const probe_list *probes, answer *exact) {
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < probes->count; i++)
    exact->near[i] = series ? ref_series_field(series, probes->at[i]) : NAN;
  for (int i = 0; i < DIRECTIONS; i++)
    exact->far[i] = series ? ref_series_far(series, far_direction(i)) : NAN;
  ref_series_free(series);
}

void read_integrals(ref_nystrom *layers, const probe_list *probes, answer *exact) {
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < probes->count; i++)
    exact->near[i] = layers ? ref_nystrom_field(layers, probes->at[i]) : NAN;
  for (int i = 0; i < DIRECTIONS; i++)
    exact->far[i] = layers ? ref_nystrom_far(layers, far_direction(i)) : NAN;
  ref_nystrom_free(layers);
}

double answer_error(const probe_list *probes, const answer *found, const answer *exact) {
  double difference = 0, size = 0;
  for (int i = 0; i < probes->count; i++)
    if (is_finite(found->near[i]) || is_finite(exact->near[i])) {
      difference = worse(difference, cabs(found->near[i] - exact->near[i]));
      size = worse(size, cabs(exact->near[i]));
    }
  return worse(difference / size, relative_difference(DIRECTIONS, found->far, exact->far));
}

void measure_error(reference_solver *solve, void *context, const probe_list *probes,
                   const answer *found, sweep_result *result) {
  enum { MOST_STEPS = 4 };
  const double growth = 1.45;
  answer exact;
  solve(context, 0.7, &exact);
  result->reference_error = INFINITY;
  /* Past some resolution the reference gains only round-off, so its closest pair counts. */
  for (int step = 0; step < MOST_STEPS; step++) {
    const answer rough = exact;
    solve(context, pow(growth, step), &exact);
    const double change = answer_error(probes, &rough, &exact);
    if (change < result->reference_error) {
      result->reference_error = change;
      result->error = answer_error(probes, found, &exact);
    }
    if (result->reference_error < 0.1 * result->estimate)
      break;
  }
}

bool sweep_is_honest(const sweep_result *self) {
  if (!has_answer(self))
    return true;
  const double least = self->error - self->reference_error;
  return least <= 3 * self->estimate && (self->status || least <= self->tolerance);
}
