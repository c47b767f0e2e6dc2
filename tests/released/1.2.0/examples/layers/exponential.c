/* A layer whose stretch grows exponentially, so that it spans many scales of wavelength.
 *
 *   cc -shared -fPIC $(pkg-config --cflags palwave) exponential.c -o exponential.so -lm
 *   palwave race --layer exponential.so --track cutoff
 *
 * A program can give the same structure to the solver, as problem.layer.stretch. */
#include <math.h>
#include <palwave.h>

static pal_complex slope(double xi, double kR, const double *parameters, void *context) {
  (void)kR, (void)context;
  double growth = exp(parameters[2] * xi);
  return (pal_complex){parameters[0] * growth, parameters[1] * growth};
}

const pal_stretch palwave_layer = {
    .name = "exponential",
    .slope = slope,
    .parameter_count = 3,
    .parameters = {{"real", 1, 1e-3, 1e2}, {"imag", 1, 1e-3, 1e2}, {"rate", 3, 0, 15}}};
