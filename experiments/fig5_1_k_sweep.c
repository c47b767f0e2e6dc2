/* Figure 5.1: PAL, PML_1 and PML_inf on the soft disk, with the paper's parameters. */
#include "experiments/common/experiment.h"
#include "experiments/common/paper_disk.h"

/* The paper's values for k = 50, 100, ..., 300; for other k, sigma0 k is interpolated. */
static double pml1_sigma0(double k) {
  static const double sigma0[] = {5.16, 2.78, 1.89, 1.43, 1.15, 1.01};
  double position = clamp(k / 50 - 1, 0, 5);
  int i = imin((int)position, 4);
  return 50 *
         ((i + 1 - position) * (i + 1) * sigma0[i] + (position - i) * (i + 2) * sigma0[i + 1]) / k;
}

int main(int argc, char **argv) {
  flag flags[] = {{"--k", "the wavenumber", "50:50:300", 0.01, 1000, 12},
                  {"--d", "R2 - R1", "0.2", 1e-5, 100, 1},
                  {"--N", "the layer's degree", "2:2:40", 1, MAX_LAYER_DEGREE, 200, true},
                  {0}};
  experiment run = experiment_start("fig5_1_k_sweep", flags, argc, argv);
  const double d = *flags[1].values, thickness = d / PAPER_R1;
  const int degrees = flags[2].count;

  FILE *file = output_file("errors.csv");
  fputs("layer,k,N,modal,pointwise\n", file);
  for (int j = 0; j < flags[0].count; j++) {
    pool memory = {0};
    const double k = flags[0].values[j];
    const disk_trial trial = paper_disk(&memory, k);
    const layer rivals[] = {{&layer_pal, 0, thickness, 1, 1},
                            {&layer_pml, 1, thickness, pml1_sigma0(k)},
                            {&layer_pmlinf, 0, thickness, 1 / (k * d)}};
    trial_errors *errors = TAKE(&memory, trial_errors, COUNT(rivals) * degrees);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < COUNT(rivals) * degrees; i++) {
      pal_error error;
      layer absorber = rivals[i / degrees];
      absorber.degree = (int)flags[2].values[i % degrees];
      must(disk_trial_run(&trial, &absorber, errors + i, &error), &error);
    }
    for (int i = 0; i < COUNT(rivals) * degrees; i++) {
      char name[16];
      layer_name(rivals + i / degrees, name, sizeof name);
      fprintf(file, "%s,%.10g,%g,%.6e,%.6e\n", name, k, flags[2].values[i % degrees],
              errors[i].modal, errors[i].pointwise);
    }
    pool_free(&memory);
  }
  output_close(file);
  experiment_list(&run, "wavenumbers", flags);
  return experiment_finish(&run, run.name);
}
