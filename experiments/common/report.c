/* The verdicts, as a table and as a page that GitHub shows. */
#include "apps/support/text.h"
#include "experiments/common/claims.h"
#include "experiments/common/experiment.h"

static const char *verdict_of(const csv *claims, int row, const finding *found) {
  return found->problem ? "not reproduced" : csv_text(claims, row, "verdict");
}

static void write_table(const csv *claims, const finding *findings) {
  FILE *file = output_file("claims.csv");
  fputs("id,paper,measured,low,high,verdict,problem\n", file);
  for (int row = 0; row < claims->rows; row++) {
    char measured[32] = "NaN";
    if (!isnan(findings[row].measured))
      snprintf(measured, sizeof measured, "%.3g", findings[row].measured);
    const char *cells[] = {csv_text(claims, row, "id"),
                           csv_text(claims, row, "paper"),
                           measured,
                           csv_text(claims, row, "low"),
                           csv_text(claims, row, "high"),
                           verdict_of(claims, row, findings + row),
                           findings[row].problem ? findings[row].problem : ""};
    for (int i = 0; i < COUNT(cells); i++) {
      csv_print(file, cells[i]);
      fputc(i + 1 < COUNT(cells) ? ',' : '\n', file);
    }
  }
  output_close(file);
}

static void print_tally(FILE *page, const csv *claims, const finding *findings) {
  static const char *const verdicts[] = {"reproduced", "reproduced with a correction",
                                         "not reproduced", "the paper gives no number"};
  fputs("| verdict | claims |\n|---|---|\n", page);
  for (int i = 0; i < COUNT(verdicts); i++) {
    int count = 0;
    for (int row = 0; row < claims->rows; row++)
      count += !strcmp(verdict_of(claims, row, findings + row), verdicts[i]);
    fprintf(page, "| %s | %d |\n", verdicts[i], count);
  }
}

static void print_claims(FILE *page, const char *name, const csv *claims, const finding *findings) {
  const char *header = "\n| claim | paper | measured | verdict |\n|---|---|---|---|\n";
  for (int row = 0; row < claims->rows; row++) {
    const finding *found = findings + row;
    const char *paper = csv_text(claims, row, "paper");
    if (strcmp(found->experiment, name) != 0)
      continue;
    fprintf(page, "%s| %s | %s | %.3g | %s", header, csv_text(claims, row, "claim"),
            *paper ? paper : "–", found->measured, verdict_of(claims, row, found));
    if (found->problem)
      fprintf(page, " (**the check failed**: %s)", found->problem);
    fputs(" |\n", page);
    header = "";
  }
}

/* `palwave race` writes only to its own folder. */
static void add_race(pool *memory, FILE *page, const char *plots) {
  static const char *const tables[] = {"leaderboard.md", "floor.md", "robustness.md", "cost.md"};
  for (int i = 0; i < COUNT(tables); i++) {
    char *table;
    pal_error error;
    must(text_read(memory, format_text(memory, "%s/race/%s", plots, tables[i]), &table, &error),
         &error);
    fprintf(page, "\n%s", table);
  }
  copy_to_output(format_text(memory, "%s/race/race.png", plots), "race.png");
  copy_to_output(format_text(memory, "%s/race/race.pdf", plots), "race.pdf");
}

void write_report(pool *memory, const char *plots, const csv *figures, const csv *claims,
                  const finding *findings) {
  write_table(claims, findings);
  FILE *page = output_file("README.md");
  fputs("# The paper, figure by figure\n\n"
        "`./run_all.sh` writes this page. It recomputes the figures and the table of Yang, Wang "
        "and Gao\n"
        "([arXiv:1910.08884](https://arxiv.org/abs/1910.08884)), and checks each claim against a "
        "band.\n"
        "The bands and their reasons are in [reference/claims.csv](../reference/claims.csv), the\n"
        "corrections in [docs/errata.md](../docs/errata.md), and the versions, hardware and times "
        "in\n"
        "[run.txt](run.txt).\n\n",
        page);
  print_tally(page, claims, findings);
  for (int i = 0; i < figures->rows; i++) {
    const char *name = csv_text(figures, i, "experiment"), *title = csv_text(figures, i, "title");
    fprintf(page, "\n## %s\n\n![%s](%s.png)\n\n%s\n\n    ./run_all.sh %s\n", title, title, name,
            csv_text(figures, i, "caption"), name);
    if (!strcmp(name, "race") && !results_problem(memory, plots, name))
      add_race(memory, page, plots);
    print_claims(page, name, claims, findings);
  }
  output_close(page);
}
