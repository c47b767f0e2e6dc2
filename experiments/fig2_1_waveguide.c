/* Figure 2.1: the semi-infinite waveguide, and the same closed by a layer. Both show the wave of
 * Figure 2.3's inlet: exact on the left, and computed with the PAL on the right. */
#include "core/modal/waveguide.h"
#include "experiments/common/experiment.h"
#include "reference/reference.h"

enum { MODES = 30, COLUMNS = 240, ROWS = 420 };

static void write_field(const char *name, pool *memory, double length, const cx *modes) {
  cx *values = TAKE(memory, cx, ROWS * COLUMNS);
  for (int row = 0; row < ROWS; row++)
    for (int l = 1; l <= MODES; l++) {
      double across = sin(l * M_PI * (row + 0.5) / ROWS);
      for (int i = 0; i < COLUMNS; i++)
        values[row * COLUMNS + i] += modes[l + (MODES + 1) * i] * across;
    }
  const cx step = CMPLX(length / COLUMNS, M_PI / ROWS);
  picture_matrix(name, ROWS, COLUMNS, step / 2, step, values);
}

int main(int argc, char **argv) {
  experiment run = experiment_start("fig2_1_waveguide", NULL, argc, argv);
  const double k = 29.9, L = 1, d = 0.5, shown = 2;
  const cx inlet[MODES + 1] = {[5] = 1, [30] = -1};
  const layer pal = {.kind = &layer_pal, .thickness = d, .sigma0 = 1, .sigma1 = 1, .degree = 40};

  double x[COLUMNS];
  cx *modes = TAKE(&run.memory, cx, (MODES + 1) * COLUMNS);
  for (int i = 0; i < COLUMNS; i++) {
    x[i] = L * (i + 0.5) / COLUMNS;
    for (int l = 1; l <= MODES; l++)
      modes[l + (MODES + 1) * i] = inlet[l] * ref_guide_mode(k, l, shown * x[i] / L);
  }
  write_field("exact.csv", &run.memory, shown, modes);
  RUN(&run, waveguide_solve(k, L, &pal, MODES, inlet, COLUMNS, x, modes, &run.error));
  write_field("computed.csv", &run.memory, L, modes);

  fprintf(run.script, "L = %g; d = %g; shown = %g\n", L, d, shown);
  return experiment_finish(&run, run.name);
}
