/* The race's tables and pictures. */
#include "race/race.h"
#include "support/output.h"

#include <gsl/gsl_statistics_double.h>

static void print_count(FILE *file, int unknowns) {
  fprintf(file, unknowns ? ",%d" : ",NaN", unknowns);
}

static void write_tables(int heat_count, const heat *heats, int name_count,
                         const char *const *names) {
  FILE *race = output_file("race.csv"), *board = output_file("leaderboard.csv"),
       *rule = output_file("auto.csv");
  fputs("track,layer,unknowns,pointwise,parameters,off_by_2,untuned\n", race);
  fputs("track,layer,level,unknowns\n", board);
  fputs("track,tolerance,layer,pointwise,unknowns,best_tuned,allowed,paper_rule\n", rule);
  for (const heat *h = heats; h < heats + heat_count; h++) {
    for (int e = 0; e < name_count; e++) {
      for (int size = 0; size < SIZES; size++) {
        const score *s = h->scores[e] + size;
        fprintf(race, "%s,%s,%d,%.3e,%s,%.3e,%.3e\n", h->track, names[e], (size + 1) * SIZE_STEP,
                s->tuned, s->parameters, s->off_by_2, s->untuned);
      }
      for (int i = 0; i < LEVELS; i++) {
        fprintf(board, "%s,%s,%g", h->track, names[e], LEVEL[i]);
        print_count(board, race_tuned_needs(h->scores[e], LEVEL[i]));
        fputc('\n', board);
      }
    }
    for (int i = 0; i < LEVELS; i++) {
      char name[16];
      const int best = race_best_needs(name_count - 1, h->scores, LEVEL[i]);
      layer_name(&h->rule[i].choice, name, sizeof name);
      fprintf(rule, "%s,%g,%s,%.3e", h->track, LEVEL[i], name, h->rule[i].pointwise);
      print_count(rule, layer_unknowns(&h->rule[i].choice));
      print_count(rule, best);
      print_count(rule, race_allowance(best));
      print_count(rule, h->rule[i].paper_rule);
      fputc('\n', rule);
    }
  }
  output_close(race);
  output_close(board);
  output_close(rule);
}

void print_leaderboard(FILE *file, int heat_count, const heat *heats, int name_count,
                       const char *const *names) {
  fprintf(file,
          "Unknowns needed for a pointwise error of 1e-4 / 1e-8 / 1e-12, in steps of %d. "
          "A dash: more than %d.\nA difference of one step is within the tuner's noise.\n\n"
          "| %-14s |",
          SIZE_STEP, SIZES * SIZE_STEP, "track");
  for (int e = 0; e < name_count; e++)
    fprintf(file, " `%s`%*s |", names[e], imax(0, 8 - (int)strlen(names[e])), "");
  fputs("\n|----------------|", file);
  for (int e = 0; e < name_count; e++)
    fputs("------------|", file);
  for (const heat *h = heats; h < heats + heat_count; h++) {
    fprintf(file, "\n| %-14s |", h->track);
    for (int e = 0; e < name_count; e++) {
      int width = 0;
      for (int i = 0; i < LEVELS; i++) {
        const int needs = race_tuned_needs(h->scores[e], LEVEL[i]);
        width += fprintf(file, needs ? "%c%d" : "%c-", i ? '/' : ' ', needs);
      }
      fprintf(file, "%*s|", imax(12, 4 + (int)strlen(names[e])) - width, "");
    }
  }
  fputc('\n', file);
}

/* An error of 1 or more, or NaN, has none. */
static double digits(double error) {
  return error < 1 ? -log10(fmax(error, ERROR_FLOOR)) : 0;
}

void print_robustness(FILE *file, int heat_count, const heat *heats, int name_count,
                      const char *const *names) {
  enum {
    UNKNOWNS = 12
  }; /* enough to tell the entrants apart, too few for most to reach the floor */
  pool memory = {0};
  double *tuned = TAKE(&memory, double, heat_count), *off_by_2 = TAKE(&memory, double, heat_count),
         *untuned = TAKE(&memory, double, heat_count);
  fprintf(file,
          "Correct digits with %d unknowns, as the median over the tracks.\n\n"
          "| entrant | tuned | a factor 2 off | untuned |\n|---|---|---|---|\n",
          UNKNOWNS);
  for (int e = 0; e < name_count - 1; e++) { /* auto has no parameters to be off */
    for (int i = 0; i < heat_count; i++) {
      const score *s = &heats[i].scores[e][UNKNOWNS / SIZE_STEP - 1];
      tuned[i] = digits(s->tuned);
      off_by_2[i] = digits(s->off_by_2);
      untuned[i] = digits(s->untuned);
    }
    const size_t count = (size_t)heat_count;
    fprintf(file, "| `%s` | %.1f | %.1f | %.1f |\n", names[e], gsl_stats_median(tuned, 1, count),
            gsl_stats_median(off_by_2, 1, count), gsl_stats_median(untuned, 1, count));
  }
  pool_free(&memory);
}

static void draw(const char *name, const char *body, const char *tracks, const char *layers) {
  FILE *script = picture_start(name);
  fprintf(script, "tracks = '%s'\nlayers = '%s'\nbuilt_in = %d\n", tracks, layers,
          BUILT_IN_ENTRANTS);
  picture_draw(script, name, body, true);
}

void write_race(int heat_count, const heat *heats, int name_count, const char *const *names) {
  pool memory = {0};
  const char *tracks = "", *layers = "";
  write_tables(heat_count, heats, name_count, names);
  FILE *page = output_file("leaderboard.md");
  print_leaderboard(page, heat_count, heats, name_count, names);
  output_close(page);
  page = output_file("robustness.md");
  print_robustness(page, heat_count, heats, name_count, names);
  output_close(page);
  for (int e = 0; e < name_count; e++)
    layers = format_text(&memory, "%s%s%s", layers, e ? " " : "", names[e]);
  for (int i = 0; i < heat_count; i++) {
    tracks = format_text(&memory, "%s%s%s", tracks, i ? " " : "", heats[i].track);
    draw(heats[i].track, "race.gp", heats[i].track, layers);
  }
  draw("race", "race.gp", tracks, layers);
  pool_free(&memory);
}
