/* Figure 2.2: the error of PML_2 and PML_inf across the guide, from Theorem 1, for the inlet
 * sum of i^l J_l(k) sin(l y). As Im S_d grows, PML_inf's evanescent R_l circle without a limit: the
 * curve is for the layer cut one rounding unit before its end, and the bounds hold for any cut. */
#include "experiments/common/experiment.h"
#include "reference/reference.h"

#include <float.h>

/* J_l(k) falls faster than exponentially past l = k, so the inlet is cut at 2 k, or LEAST_MODES. */
enum { POINTS = 400, LEAST_MODES = 100 };

static void profile(FILE *file, double k, int modes, const cx *inlet, const char *label, cx end,
                    double x) {
  for (int j = 0; j <= POINTS; j++) {
    double y = M_PI * j / POINTS, high = 0, lead = 0;
    cx sum = 0;
    for (int l = 1; l <= modes; l++) {
      double bounds[2];
      cx mode = inlet[l] * ref_guide_mode(k, l, x) * sin(l * y);
      sum += ref_guide_reflection(k, l, end, x) * mode;
      ref_guide_bounds(k, l, end, x, bounds);
      high += bounds[1] * cabs(mode);
      lead = fmax(lead, (bounds[0] + bounds[1]) * cabs(mode));
    }
    fprintf(file, "%s,%g,%.8g,%.8g,%.8g,%.8g\n", label, x, y, cabs(sum), fmax(0, lead - high),
            high);
  }
}

int main(int argc, char **argv) {
  enum { WAVENUMBER, THICKNESS };
  flag flags[] = {{"--k", "the wavenumber", "9.99", .low = 0.01, .high = 200, .most = 1},
                  {"--d", "the layer's thickness", "0.1", .low = 1e-4, .high = 100, .most = 1},
                  {0}};
  experiment run = experiment_start("fig2_2_error_profiles", flags, argc, argv);
  const double k = *flags[WAVENUMBER].values, d = *flags[THICKNESS].values, L = 1;
  const int modes = imax(LEAST_MODES, (int)(2 * k));

  long double *J = TAKE(&run.memory, long double, modes + 1);
  cx *inlet = TAKE(&run.memory, cx, modes + 1), power = 1;
  ref_bessel(k, modes, J, TAKE(&run.memory, long double complex, modes + 1));
  for (int l = 0; l <= modes; l++, power *= I)
    inlet[l] = power * (double)J[l];

  FILE *file = output_file("errors.csv");
  fputs("layer,sigma0,x,y,pointwise,bound_low,bound_high\n", file);
  for (int unbounded = 0; unbounded < 2; unbounded++)
    for (int ratio = 10; ratio <= 100; ratio *= 10) {                  /* sigma0 / k */
      const double integral = unbounded ? -log(DBL_EPSILON) : 1.0 / 3; /* of the profile */
      cx end = CMPLX(L + d, ratio * d * integral);
      const char *label =
          format_text(&run.memory, "%s,%.10g", unbounded ? "pmlinf" : "pml2", ratio * k);
      profile(file, k, modes, inlet, label, end, L / 2);
      profile(file, k, modes, inlet, label, end, L);
    }
  output_close(file);
  fprintf(run.script, "k = %.10g; d = %g; L = %g\n", k, d, L);
  return experiment_finish(&run, run.name);
}
