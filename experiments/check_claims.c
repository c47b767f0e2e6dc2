/* Checks every claim against the experiments' data, and writes the report. */
#include "apps/support/output.h"
#include "experiments/common/claims.h"

#include <stdlib.h>

static const char USAGE[] =
    "Usage: check_claims [--claims FILE] [--plots DIR] [--out DIR] [NAME]...\n\n"
    "Checks reference/claims.csv against the data in plots/, and writes claims.csv and README.md\n"
    "into paper_figures/. Exits 1 if a value is missing, stale or outside its band. With NAMEs,\n"
    "only those experiments count, and the report is left alone unless all others are in order.\n";

typedef struct {
  const char **names;
  int name_count, counted, failed;
  bool others_fail;
} tally;

static void note(tally *self, const char *experiment, const char *id, const char *problem) {
  bool counts = !self->name_count;
  for (int i = 0; i < self->name_count; i++)
    counts |= !strcmp(self->names[i], experiment);
  self->counted += counts;
  self->failed += counts && problem;
  self->others_fail |= !counts && problem;
  if (counts && problem)
    fprintf(stderr, "check_claims: %s: %s\n", id, problem);
}

int main(int argc, char **argv) {
  program_start("check_claims");
  pool memory = {0};
  const char *list = "reference/claims.csv", *plots = "plots", *folder = "paper_figures";
  tally seen = {.names = TAKE(&memory, const char *, argc)};
  for (int i = 1; i < argc; i++) {
    if (take_flag(argc, argv, &i, "--claims", &list) ||
        take_flag(argc, argv, &i, "--plots", &plots) || take_flag(argc, argv, &i, "--out", &folder))
      continue;
    if (!strcmp(argv[i], "--help") || !strcmp(argv[i], "-h")) {
      pool_free(&memory);
      return fputs(USAGE, stdout) < 0;
    }
    if (argv[i][0] == '-')
      die(EXIT_BAD_INPUT, "unknown flag '%s': see --help", argv[i]);
    seen.names[seen.name_count++] = argv[i];
  }
  csv claims, figures;
  if (!csv_read(&memory, list, &claims) || claims.rows < 1)
    die(EXIT_FAILURE, "%s is missing, empty or damaged", list);
  csv_parse(&memory, embedded_file("figures.csv"), &figures);

  for (int row = 0; row < figures.rows; row++) {
    const char *name = csv_text(&figures, row, "experiment");
    note(&seen, name, name, results_problem(&memory, plots, name));
  }
  const int experiments = seen.counted;
  if (experiments < seen.name_count)
    die(EXIT_BAD_INPUT, "each NAME must be an experiment's whole name, given once");
  finding *findings = TAKE(&memory, finding, claims.rows);
  for (int row = 0; row < claims.rows; row++) {
    findings[row] = claim_check(&memory, plots, &claims, row);
    note(&seen, findings[row].experiment, csv_text(&claims, row, "id"), findings[row].problem);
  }
  if (!seen.others_fail) {
    output_open(folder);
    write_report(&memory, plots, &figures, &claims, findings);
    output_commit(NULL);
  }
  printf("Checked %d claims of %d experiment%s: %d failed.\n", seen.counted - experiments,
         experiments, experiments > 1 ? "s" : "", seen.failed);
  pool_free(&memory);
  return seen.failed > 0;
}
