/* The race's files. */
#include "apps/support/output.h"
#include "experiments/race/race.h"

static void print_count(FILE *file, int unknowns) {
  fprintf(file, unknowns ? ",%d" : ",NaN", unknowns);
}

static void write_scores(const race_results *self) {
  FILE *race = output_file("race.csv"), *board = output_file("leaderboard.csv");
  fputs("track,layer,unknowns,pointwise,parameters,off_by_2,untuned\n", race);
  fputs("track,layer,level,unknowns,tie\n", board);
  for (const heat *h = self->heats; h < self->heats + self->heat_count; h++)
    for (int e = 0; e < self->tuned + FITTED && race_has(self, h, e); e++) {
      for (int size = 0; size < SIZES; size++) {
        const score *s = h->scores[e] + size;
        fprintf(race, "%s,%s,%d,%.3e,%s,%.3e,%.3e\n", h->track, self->names[e],
                (size + 1) * SIZE_STEP, s->tuned, s->parameters, s->off_by_2, s->untuned);
      }
      for (int i = 0; i < LEVELS; i++) {
        fprintf(board, "%s,%s,%g", h->track, self->names[e], LEVEL[i]);
        print_count(board, race_tuned_needs(h->scores[e], LEVEL[i]));
        fprintf(board, ",%d\n", race_is_tied(self, h, e, LEVEL[i]));
      }
    }
  output_close(race);
  output_close(board);
}

static void write_rule(const race_results *self) {
  FILE *file = output_file("auto.csv");
  fputs("track,tolerance,layer,pointwise,unknowns,best_tuned,allowed,paper_rule\n", file);
  for (const heat *h = self->heats; h < self->heats + self->heat_count; h++)
    for (int i = 0; i < LEVELS; i++) {
      char name[16];
      const int best = race_best_needs(self->tuned, h->scores, LEVEL[i]);
      layer_name(&h->rule[i].choice, name, sizeof name);
      fprintf(file, "%s,%g,%s,%.3e", h->track, LEVEL[i], name, h->rule[i].pointwise);
      print_count(file, layer_unknowns(&h->rule[i].choice));
      print_count(file, best);
      print_count(file, race_allowance(best));
      print_count(file, h->rule[i].paper_rule);
      fputc('\n', file);
    }
  output_close(file);
}

static void write_costs(const race_results *self) {
  FILE *file = output_file("cost.csv");
  fputs("layer,unknowns,pointwise,choosing_seconds,seconds\n", file);
  for (int e = 0; e < self->tuned + FLOOR; e++) {
    fputs(self->names[e], file);
    print_count(file, self->costs[e].unknowns);
    fprintf(file, ",%.3e,%.3e,%.3e\n", self->costs[e].pointwise, self->costs[e].choosing,
            self->costs[e].seconds);
  }
  output_close(file);
}

static void draw(const race_results *self, const char *name, const char *tracks,
                 const char *layers) {
  FILE *script = picture_start(name);
  fprintf(script, "tracks = '%s'\nlayers = '%s'\nbuilt_in = %d; tuned = %d\n", tracks, layers,
          BUILT_IN_ENTRANTS, self->tuned);
  picture_draw(script, name, "race.gp", true);
}

void write_race(const race_results *self) {
  static const struct {
    const char *name;
    void (*print)(FILE *, const race_results *);
  } pages[] = {{"leaderboard.md", print_leaderboard},
               {"floor.md", print_distances},
               {"robustness.md", print_robustness},
               {"cost.md", print_costs}};
  pool memory = {0};
  const char *tracks = "", *layers = "";
  write_scores(self);
  write_rule(self);
  write_costs(self);
  for (int i = 0; i < COUNT(pages); i++) {
    FILE *page = output_file(pages[i].name);
    pages[i].print(page, self);
    output_close(page);
  }
  for (int e = 0; e < self->tuned + FITTED; e++)
    layers = format_text(&memory, "%s%s%s", layers, e ? " " : "", self->names[e]);
  for (int i = 0; i < self->heat_count; i++) {
    tracks = format_text(&memory, "%s%s%s", tracks, i ? " " : "", self->heats[i].track);
    draw(self, self->heats[i].track, self->heats[i].track, layers);
  }
  draw(self, "race", tracks, layers);
  pool_free(&memory);
}
