/* Table 1: the PAL's error on the soft disk against its thickness, beside the printed values. */
#include "experiments/common/experiment.h"
#include "experiments/common/paper_disk.h"
#include "support/csv.h"

/* NaN for a cell that the paper does not have. */
static double printed_value(const csv *claims, double k, double d, int N) {
  char id[64];
  snprintf(id, sizeof id, "table1_k%g_d%g", k, d);
  for (int row = 0; N == 30 && row < claims->rows; row++)
    if (!strcmp(csv_text(claims, row, "id"), id))
      return csv_number(claims, row, "paper");
  return NAN;
}

int main(int argc, char **argv) {
  flag flags[] = {{"--k", "the wavenumber", "10,50,100,200,300,500", 0.01, 1000, 12},
                  {"--d", "R2 - R1", "1,0.5,0.1,0.01,0.001", 1e-5, 100, 12},
                  {"--N", "the layer's degree", "30", 1, MAX_LAYER_DEGREE, 6, true},
                  {0}};
  experiment run = experiment_start("table1_thickness", flags, argc, argv);
  csv claims;
  csv_parse(&run.memory, embedded_file("claims.csv"), &claims);

  FILE *file = output_file("errors.csv");
  fputs("k,d,N,modal,pointwise,paper\n", file);
  for (int i = 0; i < flags[0].count; i++) {
    pool memory = {0};
    const double k = flags[0].values[i];
    const disk_trial trial = paper_disk(&memory, k);
    for (int cell = 0; cell < flags[2].count * flags[1].count; cell++) {
      const double d = flags[1].values[cell % flags[1].count];
      const layer pal = {&layer_pal, 0, d / PAPER_R1,
                         1,          1, (int)flags[2].values[cell / flags[1].count]};
      trial_errors errors;
      RUN(&run, disk_trial_run(&trial, &pal, &errors, &run.error));
      fprintf(file, "%.10g,%.10g,%d,%.6e,%.6e,%g\n", k, d, pal.degree, errors.modal,
              errors.pointwise, printed_value(&claims, k, d, pal.degree));
    }
    pool_free(&memory);
  }
  output_close(file);
  experiment_list(&run, "wavenumbers", flags);
  experiment_list(&run, "thicknesses", flags + 1);
  experiment_list(&run, "degrees", flags + 2);
  return experiment_finish(&run, run.name);
}
