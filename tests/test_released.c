/* What release 1.0.0 promised still holds (tests/released/README.md). */
#include "tests/common/harness.h"

#include <cjson/cJSON.h>

#define RELEASE "tests/released/1.0.0"
#define FROM_RELEASE "\"$TOP\"/" RELEASE
#define COMPILER "${CC:-cc} ${UNDER_SANITIZERS:+-fsanitize=address,undefined} -D_GNU_SOURCE"
#define LIBRARY "\"$(dirname \"$(command -v palwave)\")\"/libpalwave.so." PAL_VERSION

/* Relative, of a number that no mesh has touched. */
static const double ROUND_OFF = 1e-13;

static const char *const PROGRAMS[] = {RELEASE "/examples/scatter.c",
                                       "tests/released/every_member.c"};

/* Each program checks its own answers. It finds the library by the name that the release had. */
START_TEST(an_old_program_runs_with_this_library) {
  EXITS(0, "ln -s " LIBRARY " libpalwave.so.1");
  EXITS(0, COMPILER " -I" FROM_RELEASE " \"$TOP\"/%s libpalwave.so.1 -lm -o old", PROGRAMS[_i]);
  EXITS(0, "LD_LIBRARY_PATH=. ldd old");
  HAS(printed, "libpalwave.so.1 => ./libpalwave.so.1");
  EXITS(0, "LD_LIBRARY_PATH=. ./old");
  EXITS(0, COMPILER " -I\"$TOP\"/include -Werror -fsyntax-only \"$TOP\"/%s", PROGRAMS[_i]);
}
END_TEST

/* A program that was linked with the release asks for each name with its version. */
START_TEST(the_library_keeps_its_symbols) {
  EXITS(0, "nm -D --defined-only " LIBRARY " | sed 's/.* //; s/@@/@/' >found");
  EXITS(1, "grep -vxFf found " FROM_RELEASE "/written/symbols.txt");
}
END_TEST

/* A run's results are in the scratch folder of its name. */

static const char *stored_path(const char *run, const char *file) {
  return format_text(memory, RELEASE "/written/%s/%s", run, file);
}

static const char *found_path(const char *run, const char *file) {
  return scratch(format_text(memory, "%s/%s", run, file));
}

static void check_file_names(const char *run) {
  EXITS(0, "set -o pipefail; grep ^%s/ " FROM_RELEASE "/written/files.txt | xargs ls >/dev/null",
        run);
}

typedef struct {
  const char *name;
  csv stored, found;
} table_pair;

/* Checks that the released columns stand in their places. A table may have no rows. */
static table_pair read_pair(const char *run, const char *file) {
  table_pair pair = {format_text(memory, "%s/%s", run, file)};
  ck_assert_msg(csv_read(memory, stored_path(run, file), &pair.stored) &&
                    csv_read(memory, found_path(run, file), &pair.found),
                "cannot read %s", pair.name);
  for (int i = 0; i < pair.stored.columns; i++)
    ck_assert_msg(i < pair.found.columns && !strcmp(pair.stored.cells[i], pair.found.cells[i]),
                  "%s: column %d is no longer %s", pair.name, i + 1, pair.stored.cells[i]);
  return pair;
}

static void check_close(const char *where, const char *what, cx found, cx stored, double bound) {
  const double difference = cabs(found - stored);
  ck_assert_msg(difference <= bound + ROUND_OFF * fmax(1, cabs(stored)),
                "%s: %s has moved by %.3g, and may by %.3g", where, what, difference, bound);
}

/* Problem files. */

typedef struct {
  const char *name;
  cJSON *stored, *found; /* the summaries */
  double accuracy;       /* of the two runs together, in the tolerance's norm */
} run;

static double number(const cJSON *object, const char *name) {
  return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(object, name));
}

/* A run that misses its tolerance promises only its estimate. */
static double accuracy_of(const cJSON *summary) {
  return worse(number(summary, "tolerance"), number(summary, "error_estimate"));
}

/* NULL if the problem file leaves the key out. */
static const char *given(const run *self, const char *key) {
  return cJSON_GetStringValue(
      cJSON_GetObjectItem(cJSON_GetObjectItem(self->stored, "problem"), key));
}

/* The largest modulus of a wave's "field" or "far_field". */
static double scale_of(const run *self, int wave_number, const char *column) {
  const csv scales = read_table(RELEASE "/written/scales.csv");
  int first = 0;
  while (first < scales.rows && strcmp(csv_text(&scales, first, "name"), self->name) != 0)
    first++;
  ck_assert_int_lt(first + wave_number, scales.rows);
  return csv_number(&scales, first + wave_number, column);
}

/* Every stride-th row was stored. Columns that end in "re" and "im" hold the solution; the others
 * say where it was taken. */
static void check_values(const run *self, const char *file, const char *scale, int stride) {
  const table_pair pair = read_pair(self->name, file);
  ck_assert_int_eq(pair.found.rows, (long)stride * pair.stored.rows);
  for (int row = 0; row < pair.stored.rows; row++) {
    const char *where = format_text(memory, "%s, row %d", pair.name, row + 1);
    const int wave_number = (int)csv_number(&pair.stored, row, "wave");
    const double bound = self->accuracy * scale_of(self, wave_number, scale);
    for (int i = 0; i < pair.stored.columns; i++) {
      const char *column = pair.stored.cells[i];
      const char *ending = strchr(column, '_') ? strchr(column, '_') + 1 : column;
      const double stored = csv_number(&pair.stored, row, column);
      if (isnan(stored)) {
        ck_assert_str_eq(csv_text(&pair.found, stride * row, column), "NaN");
      } else if (!strcmp(ending, "re")) {
        const char *prefix = format_text(memory, "%.*s", (int)(ending - column), column);
        check_close(where, column, complex_cell(&pair.found, stride * row, prefix),
                    complex_cell(&pair.stored, row, prefix), bound);
      } else if (strcmp(ending, "im") != 0) {
        check_close(where, column, csv_number(&pair.found, stride * row, column), stored, 0);
      }
    }
  }
}

/* What the far field's error allows, by the integral of its square and by the optical theorem. */
static double cross_section_bound(const run *self, int wave_number, const char *name) {
  const double size = scale_of(self, wave_number, "far_field"), change = self->accuracy * size;
  const double scattering = TWO_PI * change * (2 * size + change);
  const double extinction = sqrt(8 * M_PI / number(self->stored, "k")) * change;
  if (!strcmp(name, "absorption"))
    return scattering + extinction;
  return !strcmp(name, "scattering") ? scattering : extinction;
}

/* How far a member's value may move: INFINITY where it is the solver's own choice. A path is as in
 * "mesh.center"; the items of an array share its path. */
static double freedom(const run *self, const char *path, const cJSON *parent) {
  static const char *const choices[] = {
      "palwave_version", "error_estimate", "advice",      "unknowns",
      "seconds",         "mesh.elements",  "mesh.degree", "mesh.scatterer_radius"};
  static const double SAMPLED_RIM = 1e-4; /* a rim's centre and radius are found from samples */
  for (int i = 0; i < COUNT(choices); i++)
    if (!strcmp(path, choices[i]))
      return INFINITY;
  if (!strcmp(path, "mesh.center") || !strcmp(path, "mesh.radius"))
    return given(self, "layer.shape") || given(self, "layer.radius") ? SAMPLED_RIM : INFINITY;
  if (!strcmp(path, "layer.kind") &&
      (given(self, "layer.thickness") || given(self, "layer.sigma0")))
    return 0;
  if (!strncmp(path, "layer.", strlen("layer.")))
    return given(self, path) && strcmp(given(self, path), "auto") != 0 ? 0 : INFINITY;
  if (strstr(path, "cross_sections.") && strcmp(path, "cross_sections.wave") != 0)
    return cross_section_bound(self, (int)number(parent, "wave"), strchr(path, '.') + 1);
  return 0;
}

static void check_member(const run *self, const char *path, const cJSON *parent,
                         const cJSON *stored, const cJSON *found) {
  ck_assert_msg(found, "%s: %s is missing", self->name, path);
  if (!strcmp(path, "warning")) { /* one may come or go */
    ck_assert(cJSON_IsString(found) || cJSON_IsNull(found));
    return;
  }
  ck_assert_msg(found->type == stored->type, "%s: %s has changed its type", self->name, path);
  if (cJSON_IsNumber(stored))
    check_close(self->name, path, found->valuedouble, stored->valuedouble,
                freedom(self, path, parent));
  if (cJSON_IsString(stored) && freedom(self, path, parent) == 0)
    ck_assert_str_eq(found->valuestring, stored->valuestring);
  if (cJSON_IsArray(stored))
    ck_assert_int_eq(cJSON_GetArraySize(found), cJSON_GetArraySize(stored));
  int index = 0;
  for (const cJSON *item = stored->child; item; item = item->next)
    if (cJSON_IsArray(stored))
      check_member(self, path, stored, item, cJSON_GetArrayItem(found, index++));
    else
      check_member(self, format_text(memory, "%s%s%s", path, *path ? "." : "", item->string),
                   stored, item, cJSON_GetObjectItemCaseSensitive(found, item->string));
}

START_TEST(an_old_problem_gives_the_same_results) {
  enum { DEFAULT_FAR_FIELD_STRIDE = 15 }; /* as in record.sh */
  const csv runs = read_table(RELEASE "/runs.csv");
  run self = {csv_text(&runs, _i, "name")};
  const int expected = (int)csv_number(&runs, _i, "status");
  const int status = shell("palwave solve " FROM_RELEASE "/%s --out %s",
                           csv_text(&runs, _i, "arguments"), self.name);
  ck_assert_msg(status == expected, "%s exits with %d: %.600s", self.name, status, printed);
  if (expected == EXIT_BAD_INPUT) { /* for what is on one of its lines, and not for its absence */
    const char *file = format_text(memory, "%s.ini:", self.name), *place = strstr(printed, file);
    ck_assert_msg(place && strspn(place + strlen(file), "0123456789"), "no line in: %s", printed);
    EXITS(0, "test ! -e %s", self.name);
    return;
  }
  check_file_names(self.name);
  self.stored = cJSON_Parse(read_text(stored_path(self.name, "summary.json")));
  self.found = cJSON_Parse(read_text(found_path(self.name, "summary.json")));
  ck_assert(self.stored && self.found);
  self.accuracy = accuracy_of(self.stored) + accuracy_of(self.found);
  /* So that no run passes by owning up to a far larger error. */
  BELOW(accuracy_of(self.found), (expected ? 10 : 1) * accuracy_of(self.stored));
  check_values(&self, "probes.csv", "field", 1);
  if (!given(&self, "waveguide.inlet"))
    check_values(&self, "far_field.csv", "far_field",
                 given(&self, "output.far_field") ? 1 : DEFAULT_FAR_FIELD_STRIDE);
  check_member(&self, "", NULL, self.stored, self.found);
  cJSON_Delete(self.stored);
  cJSON_Delete(self.found);
}
END_TEST

/* The race. */

/* "real=1 imag=2" gives "real imag". */
static const char *parameter_names(const csv *table, int row) {
  char *names = format_text(memory, "%s", csv_text(table, row, "parameters")), *end = names;
  for (const char *c = names; *c; c += *c == '=' ? strcspn(c, " ") : 1)
    if (*c != '=')
      *end++ = *c;
  *end = 0;
  return names;
}

/* Entrants may be added, so a row may have moved. */
static int same_entry(const table_pair *pair, int row) {
  const char *name = csv_text(&pair->stored, row, "layer");
  const double unknowns = csv_number(&pair->stored, row, "unknowns");
  for (int i = 0; i < pair->found.rows; i++)
    if (!strcmp(csv_text(&pair->found, i, "layer"), name) &&
        csv_number(&pair->found, i, "unknowns") == unknowns)
      return i;
  ck_abort_msg("%s has no result with %g unknowns", name, unknowns);
}

/* An untuned error owes nothing to the tuner, so it must stay. */
START_TEST(old_layers_enter_the_race) {
  static const double PRINTED_DIGITS = 2e-3, TRACK_ACCURACY = 1e-12;
  EXITS(0, COMPILER " -shared -fPIC -I" FROM_RELEASE " " FROM_RELEASE
                    "/examples/layers/exponential.c -o exponential.so -lm");
  EXITS(0, "palwave race --layer exponential.so --layer " FROM_RELEASE
           "/examples/layers/pml2.ini --track disk --out race");
  check_file_names("race");
  read_pair("race", "leaderboard.csv");
  read_pair("race", "auto.csv");
  const table_pair pair = read_pair("race", "race.csv");
  ck_assert_int_gt(pair.stored.rows, 0);
  for (int row = 0; row < pair.stored.rows; row++) {
    const int found = same_entry(&pair, row);
    const char *name = csv_text(&pair.stored, row, "layer");
    if (!strcmp(name, "auto"))
      continue;
    const double untuned = csv_number(&pair.stored, row, "untuned");
    const double slack = PRINTED_DIGITS * untuned + TRACK_ACCURACY;
    check_close(name, "untuned", csv_number(&pair.found, found, "untuned"), untuned, slack);
    BELOW(csv_number(&pair.found, found, "pointwise"), untuned + slack);
    ck_assert_str_eq(parameter_names(&pair.found, found), parameter_names(&pair.stored, row));
  }
}
END_TEST

void add_tests(TCase *tests) {
  csv runs;
  if (!csv_read(memory, RELEASE "/runs.csv", &runs))
    die(EXIT_FAILURE, "cannot read " RELEASE "/runs.csv");
  ADD_EACH(tests, an_old_program_runs_with_this_library, PROGRAMS);
  ADD(tests, the_library_keeps_its_symbols);
  add_test(tests, an_old_problem_gives_the_same_results, 0, runs.rows);
  ADD(tests, old_layers_enter_the_race);
}
