/* Figure 2.3: the largest error in the guide against the layer's degree, for the inlet
 * sin(5y) - sin(30y). The paper prints the PAL's stretch with a factor 1/k that its figure cannot
 * have had (docs/errata.md), so both forms run. */
#include "experiments/common/experiment.h"
#include "experiments/verify/trial.h"
#include "reference/reference.h"

enum { MODES = 30, POSITIONS = 401 };

/* Theorem 1's error for a PML that ends at `end`; for an infinite end, its bounds. */
static void theorem_levels(const guide_trial *trial, cx end, double levels[2]) {
  pool memory = {0};
  const trial_grid *grid = &trial->grid;
  cx *errors = TAKE(&memory, cx, (MODES + 1) * grid->positions);
  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < grid->positions; i++)
      for (int l = 1; l <= MODES; l++) {
        double bounds[2], x = grid->position[i];
        ref_guide_bounds(trial->k, l, end, x, bounds);
        errors[l + (MODES + 1) * i] =
            grid->exact[l + (MODES + 1) * i] *
            (isinf(cimag(end)) ? bounds[side] : ref_guide_reflection(trial->k, l, end, x));
      }
    levels[side] = trial_measure(grid, errors).pointwise;
  }
  pool_free(&memory);
}

int main(int argc, char **argv) {
  enum { WAVENUMBER, THICKNESS, DEGREE };
  flag flags[] = {{"--k", "the wavenumber", "29.9", .low = 0.01, .high = 1000, .most = 1},
                  {"--d", "the layer's thickness", "0.1,0.5", .low = 1e-4, .high = 100, .most = 6},
                  {"--N", "the layer's degree", "5:5:100", .low = 1, .high = MAX_LAYER_DEGREE,
                   .most = 200, .whole = true},
                  {0}};
  experiment run = experiment_start("fig2_3_waveguide_convergence", flags, argc, argv);
  const double k = *flags[WAVENUMBER].values, L = 1;
  const cx inlet[MODES + 1] = {[5] = 1, [30] = -1};
  const guide_trial trial = guide_trial_create(&run.memory, k, L, MODES, inlet, POSITIONS);

  FILE *file = output_file("errors.csv");
  fputs("layer,d,N,pointwise,theorem_low,theorem_high\n", file);
  for (int j = 0; j < flags[THICKNESS].count; j++) {
    const double d = flags[THICKNESS].values[j], pml_sigma0 = 10;
    struct {
      const char *name;
      layer layer;
      cx end; /* of a PML */
    } rivals[] = {
        {"pal", {.kind = &layer_pal, .thickness = d, .sigma0 = 1, .sigma1 = 1}},
        {"pal_as_printed", {.kind = &layer_pal, .thickness = d, .sigma0 = 1 / k, .sigma1 = 1}},
        {"pml1",
         {.kind = &layer_pml, .order = 1, .thickness = d, .sigma0 = pml_sigma0},
         .end = CMPLX(L + d, pml_sigma0 * d / 2)},
        {"pmlinf",
         {.kind = &layer_pmlinf, .thickness = d, .sigma0 = pml_sigma0},
         .end = CMPLX(L + d, INFINITY)}};
    for (int i = 0; i < COUNT(rivals); i++) {
      double levels[2] = {0, 0}; /* the PAL is exact */
      if (rivals[i].end != 0)
        theorem_levels(&trial, rivals[i].end, levels);
      for (int n = 0; n < flags[DEGREE].count; n++) {
        trial_errors errors;
        rivals[i].layer.degree = (int)flags[DEGREE].values[n];
        RUN(&run, guide_trial_run(&trial, &rivals[i].layer, &errors, &run.error));
        fprintf(file, "%s,%.10g,%d,%.6e,%.6e,%.6e\n", rivals[i].name, d, rivals[i].layer.degree,
                errors.pointwise, levels[0], levels[1]);
      }
    }
  }
  output_close(file);
  fprintf(run.script, "k = %g\n", k);
  experiment_list(&run, "thicknesses", flags + THICKNESS);
  return experiment_finish(&run, run.name);
}
