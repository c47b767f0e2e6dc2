/* The race's tables for reading, in Markdown. */
#include "experiments/race/race.h"

#include <gsl/gsl_statistics_double.h>
#include <limits.h>

bool race_is_tied(const race_results *self, const heat *on, int index, double level) {
  int own[2], other[2], surest = INT_MAX, rivals = 0;
  for (int e = 0; e < self->tuned; e++) {
    race_needs_range(on->scores[e], level, other);
    surest = other[1] ? imin(surest, other[1]) : surest;
  }
  for (int e = 0; e < self->tuned; e++) {
    race_needs_range(on->scores[e], level, other);
    rivals += e != index && other[0] && other[0] <= surest;
  }
  race_needs_range(on->scores[index], level, own);
  return index < self->tuned && own[0] && own[0] <= surest && rivals;
}

enum { CELL = 11 }; /* the least width */

static void print_cell(FILE *file, const char *name, const char *text) {
  fprintf(file, " %-*s |", imax(CELL, 2 + (int)strlen(name)), text);
}

/* With a column for each of the first `count` names. */
static void print_head(FILE *file, const race_results *self, int count) {
  pool memory = {0};
  fprintf(file, "| %-14s |", "track");
  for (int e = 0; e < count; e++)
    print_cell(file, self->names[e], format_text(&memory, "`%s`", self->names[e]));
  fputs("\n|----------------|", file);
  for (int e = 0; e < count; e++)
    fputs("-------------|", file);
  pool_free(&memory);
}

void print_leaderboard(FILE *file, const race_results *self) {
  pool memory = {0};
  fprintf(file,
          "Unknowns needed for a pointwise error of 1e-4 / 1e-8 / 1e-12, in steps of %d. A dash: "
          "more than %d.\n"
          "An = marks a tie for the lead among the tuned layers: they are level, or other starting "
          "points of\n"
          "the tuner make them so. The floor is a computed bound, not a proved one.\n\n",
          SIZE_STEP, SIZES * SIZE_STEP);
  print_head(file, self, self->tuned + FITTED);
  for (const heat *h = self->heats; h < self->heats + self->heat_count; h++) {
    fprintf(file, "\n| %-14s |", h->track);
    for (int e = 0; e < self->tuned + FITTED; e++) {
      const char *text = "";
      for (int i = 0; i < LEVELS && race_has(self, h, e); i++) {
        const int needs = race_tuned_needs(h->scores[e], LEVEL[i]);
        text = format_text(&memory, "%s%s%s%s", text, i ? "/" : "",
                           needs ? format_text(&memory, "%d", needs) : "-",
                           race_is_tied(self, h, e, LEVEL[i]) ? "=" : "");
      }
      print_cell(file, self->names[e], text);
    }
  }
  fputc('\n', file);
  pool_free(&memory);
}

/* An error of 1 or more, or NaN, has none. */
static double digits(double error) {
  return error < 1 ? -log10(fmax(error, ERROR_FLOOR)) : 0;
}

static double shortfall(const score *best, const score *own) {
  return isnan(own->tuned) ? NAN : digits(best->tuned) - digits(own->tuned);
}

void print_distances(FILE *file, const race_results *self) {
  pool memory = {0};
  fprintf(file, "Digits short of the floor, with %d / %d unknowns.\n\n", SIZE_STEP, 2 * SIZE_STEP);
  print_head(file, self, self->tuned + FLOOR);
  for (const heat *h = self->heats; h < self->heats + self->heat_count; h++) {
    const score *best = h->scores[self->tuned + FLOOR];
    if (h->is_modal)
      fprintf(file, "\n| %-14s |", h->track);
    for (int e = 0; e < self->tuned + FLOOR && h->is_modal; e++)
      print_cell(file, self->names[e],
                 format_text(&memory, "%.1f / %.1f", shortfall(best, h->scores[e]),
                             shortfall(best + 1, h->scores[e] + 1)));
  }
  fputc('\n', file);
  pool_free(&memory);
}

void print_robustness(FILE *file, const race_results *self) {
  /* Enough to tell the entrants apart, too few for most to reach round-off. */
  enum { UNKNOWNS = 12 };
  pool memory = {0};
  const size_t count = (size_t)self->heat_count;
  double *tuned = TAKE(&memory, double, 3 * self->heat_count), *off_by_2 = tuned + count,
         *untuned = off_by_2 + count;
  fprintf(file,
          "Correct digits with %d unknowns, as the median over the tracks.\n\n"
          "| entrant | tuned | a factor 2 off | untuned |\n|---|---|---|---|\n",
          UNKNOWNS);
  for (int e = 0; e < self->tuned; e++) {
    for (size_t i = 0; i < count; i++) {
      const score *s = &self->heats[i].scores[e][UNKNOWNS / SIZE_STEP - 1];
      tuned[i] = digits(s->tuned);
      off_by_2[i] = digits(s->off_by_2);
      untuned[i] = digits(s->untuned);
    }
    fprintf(file, "| `%s` | %.1f | %.1f | %.1f |\n", self->names[e],
            gsl_stats_median(tuned, 1, count), gsl_stats_median(off_by_2, 1, count),
            gsl_stats_median(untuned, 1, count));
  }
  pool_free(&memory);
}

void print_costs(FILE *file, const race_results *self) {
  fputs("One 2-D solve to 1e-8, with the layer chosen by the library's model. A layer of your own "
        "keeps its\n"
        "untuned parameters, as it does in a solve.\n\n"
        "| entrant | unknowns | error | ms to choose | ms in all | over `auto` "
        "|\n|---|---|---|---|---|---|\n",
        file);
  for (int e = 0; e < self->tuned + FLOOR; e++) {
    const solve_cost *own = self->costs + e;
    fprintf(file, "| `%s` | %d | %.0e | %.1f | %.1f | ", self->names[e], own->unknowns,
            own->pointwise, 1e3 * own->choosing, 1e3 * own->seconds);
    if (own->pointwise <= COST_TOLERANCE)
      fprintf(file, "%.1f |\n", own->seconds / self->costs[self->tuned + AUTO].seconds);
    else
      fputs("misses 1e-8 |\n", file);
  }
}
