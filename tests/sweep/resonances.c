/* A window of resonances: how it is drawn and searched, and the verdict on its list. */
#include "tests/sweep/measure.h"

enum { MOST_MODES = 12 }; /* more only make the search slow */

/* No resonance is within this many tolerances of a window's edge, where the count is in doubt. */
static const double CLEARANCE = 2;

ref_window draw_window(uint64_t *state, cx target, double widest, double tolerance) {
  const double least = 2 * CLEARANCE * tolerance * cabs(target);
  double beyond[3]; /* left, right and below */
  for (int i = 0; i < 3; i++)
    beyond[i] = least + (draw_chance(state, 0.15) ? draw_size(state, least, 0.01)
                                                  : draw_size(state, 0.01, widest));
  ref_window window = {fmax(creal(target) - beyond[0], creal(target) / 2),
                       creal(target) + beyond[1], fabs(cimag(target)) + beyond[2]};
  if (draw_chance(state, 0.08)) {
    window.from = window.to;
    window.to += beyond[0];
  }
  return window;
}

bool list_poles(const ref_resonator *circles, ref_window window, double tolerance,
                resonance_list *exact) {
  const double margin = CLEARANCE * tolerance * hypot(window.to, window.damping);
  const ref_window wider = {window.from - margin, window.to + margin, window.damping + margin};
  ref_root poles[MOST_RESONANCES];
  exact->count = ref_poles(circles, wider, poles, MOST_RESONANCES);
  for (int i = 0; i < exact->count; i++) {
    const cx k = exact->k[i] = poles[i].z;
    exact->error[i] = poles[i].error;
    if (creal(k) < window.from + margin || creal(k) > window.to - margin ||
        -cimag(k) > window.damping - margin)
      return false;
  }
  return exact->count >= 0 && exact->count <= MOST_MODES;
}

/* The window and the list are those of the problem at unit size. */
static bool search(pal_problem problem, ref_window window, double unit, resonance_list *found,
                   sweep_result *result) {
  const pal_window scaled = {sizeof scaled, window.from / unit, window.to / unit,
                             window.damping / unit};
  problem.tolerance = result->tolerance;
  result->estimate = result->error = result->reference_error = NAN;
  show_search(&problem, &scaled);
  pal_error error = {"", ""};
  pal_resonances *list;
  const double start = seconds_now();
  result->status = pal_find_resonances(&problem, &scaled, &list, &error);
  result->seconds = seconds_now() - start;
  snprintf(result->message, sizeof result->message, "%s", result->status ? error.message : "");
  if (!has_answer(result))
    return false;
  pal_complex k[MOST_RESONANCES];
  if (pal_list_resonances(list, NULL, NULL) > MOST_RESONANCES)
    die(1, "the library lists more than %d resonances", MOST_RESONANCES);
  found->count = (int)pal_list_resonances(list, k, found->error);
  for (int i = 0; i < found->count; i++)
    found->k[i] = unit * from_public(k[i]);
  pal_free_resonances(list);
  return true;
}

static double distance(cx found, cx exact) {
  return cabs(found - exact) / cabs(exact);
}

/* Gives each found value a partner of its own, the closest pairs first. False if one is NaN. */
static bool pair_off(const resonance_list *found, const resonance_list *exact, int *partners) {
  bool paired[MOST_RESONANCES] = {0}, taken[MOST_RESONANCES] = {0};
  for (int pairs = 0; pairs < found->count; pairs++) {
    int own = -1, other = -1;
    double least = INFINITY;
    for (int i = 0; i < found->count; i++)
      for (int j = 0; j < exact->count; j++)
        if (!paired[i] && !taken[j] && distance(found->k[i], exact->k[j]) < least) {
          least = distance(found->k[i], exact->k[j]);
          own = i;
          other = j;
        }
    if (own < 0)
      return false;
    paired[own] = taken[other] = true;
    partners[own] = other;
  }
  return true;
}

/* Whether a value that misses its partner is false, or one copy too many of another resonance. */
static bool is_stray(cx k, cx partner, const resonance_list *exact, double tolerance) {
  const double far_off = 10; /* times the tolerance: nearer, it is only inaccurate */
  for (int j = 0; j < exact->count && distance(k, partner) > tolerance; j++)
    if (distance(k, exact->k[j]) <= tolerance)
      return true;
  return distance(k, partner) > far_off * tolerance;
}

/* Wrong is worst; then the larger fraction of the estimate. */
static double badness(const sweep_result *pair) {
  const double fraction = (pair->error - pair->reference_error) / pair->estimate;
  return sweep_is_wrong(pair) || isnan(fraction) || pair->estimate < 0 ? INFINITY : fraction;
}

void measure_resonances(const resonance_list *found, const resonance_list *exact,
                        sweep_result *result) {
  int partners[MOST_RESONANCES] = {0};
  bool whole = found->count == exact->count && pair_off(found, exact, partners);
  for (int i = 0; whole && i < found->count; i++)
    whole = !is_stray(found->k[i], exact->k[partners[i]], exact,
                      fmax(result->tolerance, found->error[i]));
  result->error = whole ? 0 : INFINITY;
  result->estimate = whole || result->status == PAL_OK ? result->tolerance : INFINITY;
  result->reference_error = 0;
  for (int i = 0; i < found->count; i++)
    if (!is_finite(found->k[i]))
      result->error = NAN;
  for (int i = 0; whole && i < found->count; i++) {
    sweep_result pair = *result;
    pair.error = distance(found->k[i], exact->k[partners[i]]);
    pair.estimate = found->error[i];
    pair.reference_error = exact->error[partners[i]];
    if (i == 0 || sweep_is_wrong(&pair) || badness(&pair) > badness(result))
      *result = pair;
  }
}

void measure_search(pal_problem problem, ref_window window, double unit,
                    const resonance_list *exact, sweep_result *result) {
  resonance_list found = {0};
  if (search(problem, window, unit, &found, result))
    measure_resonances(&found, exact, result);
  show_resonances(&found, exact, unit);
}
