/* The race of absorbing layers (docs/race.md). */
#ifndef CLI_RACE_H
#define CLI_RACE_H

#include "solver/choice/layer_rule.h"
#include "solver/formula/formula.h"
#include "support/settings.h"
#include "support/values.h"

/* Tracks (race_tracks.c). */

/* A problem with an exact answer. Threads may share it. */
typedef struct {
  const char *name;
  layer_request request; /* what the library's rule is told, but for the tolerance */
  double R1;             /* the layer's largest radius; 1 in the waveguide */
  int budget;            /* layers that the optimiser may try, for each entrant and size */
  pal_status (*run)(const void *trial, const layer *absorber, double *pointwise, pal_error *error);
  const void *trial;
  void (*release)(const void *trial); /* may be NULL */
} track;

extern const char *const TRACK_NAMES[]; /* up to a NULL */

track track_named(pool *memory, const char *name);

/* The soft unit disk in a plane wave; or, if source > 0, lit from (source, 0). */
track disk_track(pool *memory, double k, double R1, double source);
track guide_track(pool *memory, double k, double L, int modes);

/* The soft unit disk in a rectangle, by the 2-D solver (race_rectangle.c). */
track rectangle_track(pool *memory);

/* Entrants (race_entrants.c). */

/* Must not be moved. One thread at a time may use it. */
typedef struct {
  layer model;         /* the kind */
  pal_stretch stretch; /* the name and parameters; and the slope, of a user's layer */
  const char *path;    /* of a user's layer */
  const formula *slope;
} entrant;

enum { BUILT_IN_ENTRANTS = 6 };

void entrant_built_in(int index, entrant *self);

/* From an INI file or a shared object. */
pal_status entrant_load(pool *memory, const char *path, entrant *self, pal_error *error);
pal_status entrant_parse(pool *memory, const char *path, const char *text, entrant *self,
                         pal_error *error);

void entrant_untuned(const entrant *self, const track *course, double *parameters);
layer entrant_layer(const entrant *self, const track *course, const double *parameters,
                    int unknowns);

/* "name=value ...", in a buffer of PARAMETER_TEXT. */
enum { PARAMETER_TEXT = 400 };
void entrant_describe(const entrant *self, const double *parameters, char *text);

/* Tuning (race_tuning.c). */

enum { SIZES = 6, SIZE_STEP = 4, LEVELS = 3 };
static const double LEVEL[LEVELS] = {1e-4, 1e-8, 1e-12};
/* Errors count as equal below this, so that round-off does not steer the search. */
static const double ERROR_FLOOR = 1e-13;

/* An entrant with (size + 1) SIZE_STEP unknowns. Errors are pointwise. */
typedef struct {
  double tuned, off_by_2, untuned;
  char parameters[PARAMETER_TEXT];
} score;

pal_status race_tune(const entrant *who, const track *course, score scores[SIZES],
                     pal_error *error);

/* The library's own choice for a tolerance, and its true error. */
layer race_choose(const track *course, double tolerance, double *pointwise);

/* That choice as an entrant: for each size, the strictest tolerance that it can afford. */
void race_auto(const track *course, score scores[SIZES]);

/* The unknowns that an untuned entrant needs for an error; 0 if MOST_UNTUNED are too few. */
enum { MOST_UNTUNED = 64 };
int race_untuned_needs(const entrant *who, const track *course, double level);

/* The least size that reaches an error, in unknowns; 0 if none does. */
int race_tuned_needs(const score scores[SIZES], double level);

/* The same, for the best of several entrants. */
int race_best_needs(int entrants, const score scores[][SIZES], double level);

/* The unknowns that the library's rule should stay within, given that best: half as many again, or
 * one step more, which is as finely as the best is known. */
static inline int race_allowance(int best) {
  return best ? imax(best + SIZE_STEP, 3 * best / 2) : 0;
}

/* Results (race_results.c). */

enum { MAX_ENTRANTS = 16 };

typedef struct {
  const char *track;
  score scores[MAX_ENTRANTS + 1][SIZES]; /* `auto` follows the last entrant */
  struct {
    layer choice;
    double pointwise;
    int paper_rule;
  } rule[LEVELS];
} heat;

/* Into the open output. `names` ends with "auto". */
void write_race(int heat_count, const heat *heats, int name_count, const char *const *names);
void print_leaderboard(FILE *file, int heat_count, const heat *heats, int name_count,
                       const char *const *names);
void print_robustness(FILE *file, int heat_count, const heat *heats, int name_count,
                      const char *const *names);

#endif
