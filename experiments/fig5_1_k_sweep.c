/* Figure 5.1: PAL, PML_1 and PML_inf on the soft disk, with the paper's parameters. */
#include "experiments/common/experiment.h"
#include "experiments/common/paper_disk.h"

/* The paper's values for k = 50, 100, ..., 300; for other k, sigma0 k is interpolated. */
static double pml1_sigma0(double k) {
  static const double sigma0[] = {5.16, 2.78, 1.89, 1.43, 1.15, 1.01};
  const double spacing = 50, position = clamp(k / spacing - 1, 0, COUNT(sigma0) - 1);
  const int i = imin((int)position, COUNT(sigma0) - 2); /* entry i is for k = (i + 1) spacing */
  const double from_below = (i + 1 - position) * (i + 1) * sigma0[i];
  const double from_above = (position - i) * (i + 2) * sigma0[i + 1];
  return spacing * (from_below + from_above) / k;
}

int main(int argc, char **argv) {
  enum { WAVENUMBER, THICKNESS, DEGREE };
  flag flags[] = {{"--k", "the wavenumber", "50:50:300", .low = 0.01, .high = 1000, .most = 12},
                  {"--d", "R2 - R1", "0.2", .low = 1e-5, .high = 100, .most = 1},
                  {"--N", "the layer's degree", "2:2:40", .low = 1, .high = MAX_LAYER_DEGREE,
                   .most = 200, .whole = true},
                  {0}};
  experiment run = experiment_start("fig5_1_k_sweep", flags, argc, argv);
  const double d = *flags[THICKNESS].values, thickness = d / PAPER_R1;
  const int degrees = flags[DEGREE].count;

  FILE *file = output_file("errors.csv");
  fputs("layer,k,N,modal,pointwise\n", file);
  for (int j = 0; j < flags[WAVENUMBER].count; j++) {
    pool memory = {0};
    const double k = flags[WAVENUMBER].values[j];
    const disk_trial trial = paper_disk(&memory, k);
    const layer rivals[] = {
        {.kind = &layer_pal, .thickness = thickness, .sigma0 = 1, .sigma1 = 1},
        {.kind = &layer_pml, .order = 1, .thickness = thickness, .sigma0 = pml1_sigma0(k)},
        {.kind = &layer_pmlinf, .thickness = thickness, .sigma0 = 1 / (k * d)}};
    trial_errors *errors = TAKE(&memory, trial_errors, COUNT(rivals) * degrees);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < COUNT(rivals) * degrees; i++) {
      pal_error error;
      layer absorber = rivals[i / degrees];
      absorber.degree = (int)flags[DEGREE].values[i % degrees];
      must(disk_trial_run(&trial, &absorber, errors + i, &error), &error);
    }
    for (int i = 0; i < COUNT(rivals) * degrees; i++) {
      char name[16];
      layer_name(rivals + i / degrees, name, sizeof name);
      fprintf(file, "%s,%.10g,%g,%.6e,%.6e\n", name, k, flags[DEGREE].values[i % degrees],
              errors[i].modal, errors[i].pointwise);
    }
    pool_free(&memory);
  }
  output_close(file);
  experiment_list(&run, "wavenumbers", flags + WAVENUMBER);
  return experiment_finish(&run, run.name);
}
