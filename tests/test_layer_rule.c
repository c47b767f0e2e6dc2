/* The choice of a layer, apart from any solver. test_race.c measures what it chooses. */
#include "solver/choice/layer_rule.h"
#include "tests/common/harness.h"

static const double OVERFLOWING_SLOPES[] = {1e200, 1e-310};

static pal_complex constant_slope(double xi, double kR, const double *parameters, void *context) {
  (void)xi, (void)kR, (void)context;
  return (pal_complex){parameters[0], parameters[0]};
}

START_TEST(a_stretch_that_overflows_is_refused) {
  const pal_stretch stretch = {.slope = constant_slope};
  const layer wish = {
      .kind = layer_custom, .stretch = &stretch, .parameters = {OVERFLOWING_SLOPES[_i]}};
  const layer_request request = {.k = 5, .inner = 1, .outer = 2, .tolerance = 1e-6, .wish = wish};
  layer chosen;
  REFUSED(layer_choose(&request, &chosen, NULL, &error), "too large or too small");
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, a_stretch_that_overflows_is_refused, OVERFLOWING_SLOPES);
}
