/* What the releases promised still holds (tests/released/README.md). */
#include "tests/common/harness.h"

#include <cjson/cJSON.h>
#include <limits.h>
#include <unistd.h>

#define COMPILER "${CC:-cc} ${UNDER_SANITIZERS:+-fsanitize=address,undefined} -D_GNU_SOURCE"
#define LIBRARY "\"$(dirname \"$(command -v palwave)\")\"/libpalwave.so." PAL_VERSION

/* Relative, of a number that no mesh has touched. */
static const double ROUND_OFF = 1e-13;

static const char *const RELEASES[] = {"1.0.0", "1.2.0"};

/* The folder of the running test's release. Shell commands have it in $RELEASE. */
static const char *release;

static void use_release(const char *version) {
  release = format_text(memory, "tests/released/%s", version);
  char path[PATH_MAX];
  ck_assert(realpath(release, path) && !setenv("RELEASE", path, true));
}

static const struct {
  const char *release, *source;
} PROGRAMS[] = {{"1.0.0", "examples/scatter.c"}, {"1.0.0", "../every_member.c"},
                {"1.2.0", "examples/scatter.c"}, {"1.2.0", "../every_member.c"},
                {"1.2.0", "examples/scene.c"},   {"1.2.0", "new_members.c"}};

/* Each program checks its own answers. It finds the library by the name that the release had. */
START_TEST(an_old_program_runs_with_this_library) {
  use_release(PROGRAMS[_i].release);
  const char *source = PROGRAMS[_i].source;
  EXITS(0, "ln -s " LIBRARY " libpalwave.so.1");
  EXITS(0, COMPILER " -I\"$RELEASE\" \"$RELEASE\"/%s libpalwave.so.1 -lm -o old", source);
  EXITS(0, "LD_LIBRARY_PATH=. ldd old");
  HAS(printed, "libpalwave.so.1 => ./libpalwave.so.1");
  EXITS(0, "LD_LIBRARY_PATH=. ./old");
  EXITS(0, COMPILER " -I\"$TOP\"/include -Werror -fsyntax-only \"$RELEASE\"/%s", source);
}
END_TEST

/* A program that was linked with the release asks for each name with its version. */
START_TEST(the_library_keeps_its_symbols) {
  use_release(RELEASES[_i]);
  EXITS(0, "nm -D --defined-only " LIBRARY " | sed 's/.* //; s/@@/@/' >found");
  EXITS(1, "grep -vxFf found \"$RELEASE\"/written/symbols.txt");
}
END_TEST

/* The other tests run each of them. */
START_TEST(the_help_keeps_its_commands_and_flags) {
  use_release(RELEASES[COUNT(RELEASES) - 1]);
  EXITS(0, "names() { grep -oE -e '--[a-z-]+|^ *(Usage: )?palwave [a-z]+'; }; "
           "palwave --help | names >found && names <\"$RELEASE\"/written/help.txt >stored");
  EXITS(1, "grep -vxFf found stored");
  EXITS(0, "palwave --version | grep -xE 'palwave 1(\\.[0-9]+){2}'");
}
END_TEST

/* A run's results are in the scratch folder of its name. */

static const char *stored_path(const char *run, const char *file) {
  return format_text(memory, "%s/written/%s/%s", release, run, file);
}

static const char *found_path(const char *run, const char *file) {
  return scratch(format_text(memory, "%s/%s", run, file));
}

static bool is_stored(const char *run, const char *file) {
  return !access(stored_path(run, file), F_OK);
}

static void check_file_names(const char *run) {
  EXITS(
      0,
      "set -o pipefail; sed -n '\\|^%s/|p' \"$RELEASE\"/written/files.txt | xargs -r ls >/dev/null",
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
  const char *name, *command, *arguments;
  int status;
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
  const csv scales = read_table(stored_path(".", "scales.csv"));
  int first = 0;
  while (first < scales.rows && strcmp(csv_text(&scales, first, "name"), self->name) != 0)
    first++;
  ck_assert_int_lt(first + wave_number, scales.rows);
  return csv_number(&scales, first + wave_number, column);
}

/* How far a stored cell may move. A pair of columns that end in "re" and "im" is one complex cell.
 * The bounds are those of the docs; a column that has none says where the values were taken. */
typedef double cell_bound(const run *self, const csv *table, int row, const char *column);

static int wave_in(const csv *table, int row) {
  return (int)csv_number(table, row, "wave");
}

static bool ends_with(const char *text, const char *ending) {
  return strlen(text) >= strlen(ending) && !strcmp(strchr(text, 0) - strlen(ending), ending);
}

static double probe_bound(const run *self, const csv *table, int row, const char *column) {
  return ends_with(column, "_re") ? self->accuracy * scale_of(self, wave_in(table, row), "field")
                                  : 0;
}

static double far_field_bound(const run *self, const csv *table, int row, const char *column) {
  return !strcmp(column, "re") ? self->accuracy * scale_of(self, wave_in(table, row), "far_field")
                               : 0;
}

/* A power is the square of an amplitude of at most 1. */
static double mode_bound(const run *self, const csv *table, int row, const char *column) {
  return ends_with(column, "_power") ? 2 * self->accuracy : probe_bound(self, table, row, column);
}

static double spectrum_bound(const run *self, const csv *table, int row, const char *column) {
  if (!strcmp(column, "error_estimate"))
    return INFINITY;
  if (!strcmp(column, "scattering"))
    return self->accuracy * csv_number(table, row, column);
  if (!strcmp(column, "extinction") || !strcmp(column, "absorption"))
    return self->accuracy * csv_number(table, row, "extinction");
  return ends_with(column, "_power") ? self->accuracy : 0;
}

/* The other columns follow from k, to first order. */
static double resonance_bound(const run *self, const csv *table, int row, const char *column) {
  const cx k = complex_cell(table, row, "");
  const double change = self->accuracy * cabs(k), value = csv_number(table, row, column);
  if (!strcmp(column, "error_estimate"))
    return INFINITY;
  if (!strcmp(column, "quality"))
    return fabs(cimag(k)) > change ? value * change * (1 / creal(k) + 2 / fabs(cimag(k)))
                                   : INFINITY;
  return !strcmp(column, "re") ? change : value * change / creal(k);
}

static const struct {
  const char *file;
  cell_bound *bound;
} TABLES[] = {{"probes.csv", probe_bound},
              {"far_field.csv", far_field_bound},
              {"modes.csv", mode_bound},
              {"spectrum.csv", spectrum_bound},
              {"resonances.csv", resonance_bound}};

/* Every stride-th row was stored. */
static void check_table(const run *self, const char *file, cell_bound *bound_of, int stride) {
  const table_pair pair = read_pair(self->name, file);
  ck_assert_msg((pair.found.rows + stride - 1) / stride == pair.stored.rows, "%s has %d rows",
                pair.name, pair.found.rows);
  for (int row = 0; row < pair.stored.rows; row++) {
    const char *where = format_text(memory, "%s, row %d", pair.name, row + 1);
    for (int i = 0; i < pair.stored.columns; i++) {
      const char *column = pair.stored.cells[i];
      const char *ending = strchr(column, '_') ? strchr(column, '_') + 1 : column;
      const double stored = csv_number(&pair.stored, row, column);
      const double found = csv_number(&pair.found, stride * row, column);
      const double bound = bound_of(self, &pair.stored, row, column);
      if (isnan(stored)) {
        ck_assert_str_eq(csv_text(&pair.found, stride * row, column),
                         csv_text(&pair.stored, row, column));
      } else if (isinf(bound)) {
        ck_assert_msg(!isnan(found), "%s: %s is no number", where, column);
      } else if (!strcmp(ending, "re")) {
        const char *prefix = format_text(memory, "%.*s", (int)(ending - column), column);
        check_close(where, column, complex_cell(&pair.found, stride * row, prefix),
                    complex_cell(&pair.stored, row, prefix), bound);
      } else if (strcmp(ending, "im") != 0) {
        check_close(where, column, found, stored, bound);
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
  static const char *const choices[] = {"palwave_version",
                                        "error_estimate",
                                        "advice",
                                        "unknowns",
                                        "seconds",
                                        "mesh.elements",
                                        "mesh.degree",
                                        "mesh.scatterer_radius",
                                        "outline_files.moved"};
  static const double SAMPLED_RIM = 1e-4; /* a rim's centre and radius are found from samples */
  for (int i = 0; i < COUNT(choices); i++)
    if (!strcmp(path, choices[i]))
      return INFINITY;
  if (!strcmp(path, "mesh.center") || !strcmp(path, "mesh.radius"))
    return given(self, "layer.shape") || given(self, "layer.radius") ? SAMPLED_RIM : INFINITY;
  if (!strcmp(path, "outline_files.file")) /* it holds the path of the problem file */
    return INFINITY;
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

static void check_results(run self) {
  enum { DEFAULT_FAR_FIELD_STRIDE = 15 }; /* as in record.sh */
  check_file_names(self.name);
  if (!strcmp(self.command, "check"))
    return;
  self.stored = cJSON_Parse(read_text(stored_path(self.name, "summary.json")));
  self.found = cJSON_Parse(read_text(found_path(self.name, "summary.json")));
  ck_assert(self.stored && self.found);
  self.accuracy = accuracy_of(self.stored) + accuracy_of(self.found);
  /* So that no run passes by owning up to a far larger error. */
  BELOW(accuracy_of(self.found), (self.status ? 10 : 1) * accuracy_of(self.stored));
  for (int i = 0; i < COUNT(TABLES); i++) {
    const bool is_thinned = TABLES[i].bound == far_field_bound && !given(&self, "output.far_field");
    if (is_stored(self.name, TABLES[i].file))
      check_table(&self, TABLES[i].file, TABLES[i].bound,
                  is_thinned ? DEFAULT_FAR_FIELD_STRIDE : 1);
  }
  check_member(&self, "", NULL, self.stored, self.found);
  cJSON_Delete(self.stored);
  cJSON_Delete(self.found);
}

static void start(const run *self, const char *flags) {
  const int status = shell("palwave %s \"$RELEASE\"/%s %s --out %s", self->command, self->arguments,
                           flags, self->name);
  ck_assert_msg(status == self->status, "%s exits with %d: %.600s", self->name, status, printed);
}

static csv runs_of(const char *version) {
  csv runs;
  if (!csv_read(memory, format_text(memory, "tests/released/%s/runs.csv", version), &runs))
    die(EXIT_FAILURE, "cannot read the runs of release %s", version);
  return runs;
}

/* The runs are numbered through all the releases. */
static run use_run(int index) {
  int which = 0;
  csv runs = runs_of(RELEASES[which]);
  while (index >= runs.rows && which + 1 < COUNT(RELEASES)) {
    index -= runs.rows;
    runs = runs_of(RELEASES[++which]);
  }
  use_release(RELEASES[which]);
  const char *command = csv_text(&runs, index, "command");
  return (run){csv_text(&runs, index, "name"), *command ? command : "solve",
               csv_text(&runs, index, "arguments"), (int)csv_number(&runs, index, "status")};
}

START_TEST(an_old_problem_gives_the_same_results) {
  const run self = use_run(_i);
  start(&self, "");
  if (self.status != EXIT_BAD_INPUT) {
    check_results(self);
    return;
  }
  /* It is refused for what is on one of its lines, and not for its absence. */
  const char *file = format_text(memory, "%s.ini:", self.name), *place = strstr(printed, file);
  ck_assert_msg(place && strspn(place + strlen(file), "0123456789"), "no line in: %s", printed);
  EXITS(0, "test ! -e %s", self.name);
}
END_TEST

static void restore_saved_points(const run *self) {
  EXITS(0, "run=%s; rm -rf $run; mkdir $run; cp -r \"$RELEASE\"/written/$run/spectrum_points $run",
        self->name);
}

/* The release has saved part 1 of 2. Those points are kept, by either way of finishing. */
START_TEST(an_old_spectrum_resumes) {
  const run self = use_run(_i);
  restore_saved_points(&self);
  start(&self, "");
  HAS(printed, "missing of the 2 parts: 2\n");
  HAS(printed, "points are saved already");
  ck_assert_msg(!strstr(printed, "are not used"), "%s", printed);
  check_results(self);
  restore_saved_points(&self);
  start(&self, "--part 2/2");
  start(&self, "--gather");
  check_results(self);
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
  use_release(RELEASES[_i]);
  EXITS(0, COMPILER " -shared -fPIC -I\"$RELEASE\" \"$RELEASE\"/examples/layers/exponential.c -o "
                    "exponential.so -lm");
  EXITS(0, "layers=(exponential.so \"$RELEASE\"/examples/layers/*.ini); "
           "palwave race \"${layers[@]/#/--layer=}\" --track disk --out race");
  check_file_names("race");
  read_pair("race", "leaderboard.csv");
  read_pair("race", "auto.csv");
  const table_pair pair = read_pair("race", "race.csv");
  ck_assert_int_gt(pair.stored.rows, 0);
  for (int row = 0; row < pair.stored.rows; row++) {
    const int found = same_entry(&pair, row);
    const char *name = csv_text(&pair.stored, row, "layer");
    const double untuned = csv_number(&pair.stored, row, "untuned");
    if (!strcmp(name, "auto") ||
        isnan(untuned)) /* it is fitted, and has no parameters of its own */
      continue;
    const double slack = PRINTED_DIGITS * untuned + TRACK_ACCURACY;
    check_close(name, "untuned", csv_number(&pair.found, found, "untuned"), untuned, slack);
    BELOW(csv_number(&pair.found, found, "pointwise"), untuned + slack);
    ck_assert_str_eq(parameter_names(&pair.found, found), parameter_names(&pair.stored, row));
  }
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, an_old_program_runs_with_this_library, PROGRAMS);
  ADD_EACH(tests, the_library_keeps_its_symbols, RELEASES);
  ADD(tests, the_help_keeps_its_commands_and_flags);
  int count = 0;
  for (int i = 0; i < COUNT(RELEASES); i++) {
    const csv runs = runs_of(RELEASES[i]);
    for (int row = 0; row < runs.rows; row++, count++)
      if (!strcmp(csv_text(&runs, row, "command"), "spectrum"))
        add_test(tests, an_old_spectrum_resumes, count, count + 1);
  }
  add_test(tests, an_old_problem_gives_the_same_results, 0, count);
  ADD_EACH(tests, old_layers_enter_the_race, RELEASES);
}
