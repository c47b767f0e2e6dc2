/* Table 1: the PAL's error on the soft disk against its thickness, beside the printed values. */
#include "apps/support/csv.h"
#include "experiments/common/experiment.h"
#include "experiments/common/paper_disk.h"

enum { PAPER_DEGREE = 30 };

/* NaN for a cell that the paper does not have. */
static double printed_value(const csv *claims, double k, double d, int N) {
  char id[64];
  snprintf(id, sizeof id, "table1_k%g_d%g", k, d);
  for (int row = 0; N == PAPER_DEGREE && row < claims->rows; row++)
    if (!strcmp(csv_text(claims, row, "id"), id))
      return csv_number(claims, row, "paper");
  return NAN;
}

int main(int argc, char **argv) {
  enum { WAVENUMBER, THICKNESS, DEGREE };
  flag flags[] = {
      {"--k", "the wavenumber", "10,50,100,200,300,500", .low = 0.01, .high = 1000, .most = 12},
      {"--d", "R2 - R1", "1,0.5,0.1,0.01,0.001", .low = 1e-5, .high = 100, .most = 12},
      {"--N", "the layer's degree", "30", .low = 1, .high = MAX_LAYER_DEGREE, .most = 6,
       .whole = true},
      {0}};
  experiment run = experiment_start("table1_thickness", flags, argc, argv);
  csv claims;
  csv_parse(&run.memory, embedded_file("claims.csv"), &claims);

  FILE *file = output_file("errors.csv");
  fputs("k,d,N,modal,pointwise,paper\n", file);
  for (int i = 0; i < flags[WAVENUMBER].count; i++) {
    pool memory = {0};
    const double k = flags[WAVENUMBER].values[i];
    const disk_trial trial = paper_disk(&memory, k);
    for (int cell = 0; cell < flags[DEGREE].count * flags[THICKNESS].count; cell++) {
      const double d = flags[THICKNESS].values[cell % flags[THICKNESS].count];
      const int N = (int)flags[DEGREE].values[cell / flags[THICKNESS].count];
      const layer pal = {
          .kind = &layer_pal, .thickness = d / PAPER_R1, .sigma0 = 1, .sigma1 = 1, .degree = N};
      trial_errors errors;
      RUN(&run, disk_trial_run(&trial, &pal, &errors, &run.error));
      fprintf(file, "%.10g,%.10g,%d,%.6e,%.6e,%g\n", k, d, N, errors.modal, errors.pointwise,
              printed_value(&claims, k, d, N));
    }
    pool_free(&memory);
  }
  output_close(file);
  experiment_list(&run, "wavenumbers", flags + WAVENUMBER);
  experiment_list(&run, "thicknesses", flags + THICKNESS);
  experiment_list(&run, "degrees", flags + DEGREE);
  return experiment_finish(&run, run.name);
}
