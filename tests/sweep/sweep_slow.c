/* The kinds `slow_waves` and `slow_modes`: a stack of circles that carries a slow wave. The first
 * lights it, and is checked against the series. The second asks for its resonances, and is checked
 * against the poles of the series. */
#include "tests/sweep/stack.h"

/* A plane wave holds too little of a higher order to excite it. */
enum { TOP_ORDER = 150, TOP_PLANE_ORDER = 16, TOP_SEARCHED_ORDER = 100 };

sweep_result sweep_slow_waves(uint64_t seed, double top_kR, double top_digits) {
  stack circles;
  probe_list probes = {0};
  answer found;
  ref_problem wave = {.from_point = draw_chance(&seed, 0.8)};
  stack_draw(&seed, wave.from_point ? TOP_ORDER : TOP_PLANE_ORDER, top_kR, false, &circles);
  const bool is_tuned = draw_chance(&seed, 0.6);
  const double detuning = is_tuned ? draw_size(&seed, 1e-5, 1e-2) : draw(&seed, 0.01, 0.2);
  wave.k = circles.k * (1 + draw_sign(&seed) * detuning);
  wave.source = stack_draw_source(&seed, &circles);
  wave.angle = carg(wave.source);
  stack_probe(&seed, &circles, wave.angle, &probes);
  sweep_result result = {.check = "series", .wave = wave.from_point ? "point" : "plane"};
  result.tolerance = draw_tolerance(&seed, 2, fmin(top_digits, stack_digits(&circles, detuning)));
  stack_describe(&circles, &result);
  writer out = draw_writer(&seed);
  if (ask_library(stack_problem(&out, &circles), &out.view, &probes, &wave, 1, &found, &result))
    measure_shells(&wave, circles.shells, circles.count, &probes, &found, &result);
  pool_free(&out.memory);
  return result;
}

/* Loss has moved the mode from k. Returns where it is, or 0 if that is far. */
static cx find_mode(const stack *circles) {
  const double reach = 0.05 * circles->k;
  const ref_window near = {circles->k - reach, circles->k + reach, reach};
  ref_root pole;
  const ref_resonator exact = {circles->shells, circles->count};
  return ref_poles_of_order(&exact, circles->order, near, &pole, 1) == 1 ? pole.z : 0;
}

sweep_result sweep_slow_modes(uint64_t seed, double top_kR, double top_digits) {
  const double most_neighbours = 3; /* on each side; as a rule they are k / order apart */
  sweep_result result = {.check = "poles", .wave = "none"};
  stack circles;
  ref_window window = {0};
  resonance_list exact = {0};
  for (bool drawn = false; !drawn;) {
    stack_draw(&seed, TOP_SEARCHED_ORDER, top_kR, true, &circles);
    result.tolerance = draw_tolerance(&seed, 3, fmin(top_digits, stack_digits(&circles, 1)));
    const cx target = find_mode(&circles);
    if (target != 0) {
      window = draw_window(&seed, target, fmin(0.3, most_neighbours * circles.k / circles.order),
                           result.tolerance);
      drawn = list_poles(&(ref_resonator){circles.shells, circles.count}, window, result.tolerance,
                         &exact);
    }
  }
  stack_describe(&circles, &result);
  writer out = draw_writer(&seed);
  measure_search(stack_problem(&out, &circles), window, out.view.unit, &exact, &result);
  pool_free(&out.memory);
  return result;
}
