#include "tests/common/harness.h"

#include <libgen.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static pool own_memory;
pool *const memory = &own_memory;
pal_error error;
const char *printed = "";
static char root[] = "/tmp/palwave-test-XXXXXX";
static const char *folder;

const char *scratch(const char *name) {
  return format_text(memory, "%s/%s", folder, name);
}

void write_scratch(const char *name, const char *text) {
  FILE *file = fopen(scratch(name), "w");
  ck_assert(file && fputs(text, file) >= 0 && !fclose(file));
}

char *read_text(const char *path) {
  char *text;
  OK(text_read(memory, path, &text, &error));
  return text;
}

csv read_table(const char *path) {
  csv table;
  ck_assert_msg(csv_read(memory, path, &table) && table.rows > 0, "cannot read %s", path);
  return table;
}

cx complex_cell(const csv *table, int row, const char *prefix) {
  return CMPLX(csv_number(table, row, format_text(memory, "%sre", prefix)),
               csv_number(table, row, format_text(memory, "%sim", prefix)));
}

int shell(const char *format, ...) {
  char command[4096];
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(command, sizeof command, format, arguments);
  va_end(arguments);
  ck_assert_msg(length >= 0 && length < (int)sizeof command,
                "a command is too long to be run whole");
  setenv("COMMAND", command, 1);
  const char *log = format_text(memory, "%s.log", folder);
  const int status =
      system(format_text(memory, "cd %s && { echo; bash -c \"$COMMAND\"; } >%s 2>&1", folder, log));
  printed = read_text(log) + 1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

void add_test(TCase *tests, const TTest *test, int first, int end) {
  const char *word = getenv("ONLY");
  if (!word || strstr(test->name, word))
    tcase_add_loop_test(tests, test, first, end);
}

static void set_up(void) {
  folder = got(mkdtemp(format_text(memory, "%s/XXXXXX", root)));
}

static void tear_down(void) {
  pool_free(memory);
}

int main(int argc, char **argv) {
  (void)argc;
  program_start("test");
  char *top = got(getcwd(NULL, 0)), *self = got(realpath(argv[0], NULL));
  setenv("TOP", top, 1);
  const char *name = format_text(memory, "%s", strrchr(self, '/') + 1);
  setenv("PATH", format_text(memory, "%s:%s", dirname(self), getenv("PATH")), 1);
  free(top);
  free(self);
  got(mkdtemp(root));

  Suite *suite = suite_create(name);
  TCase *tests = tcase_create("all");
  tcase_set_timeout(tests, 600);
  tcase_add_checked_fixture(tests, set_up, tear_down);
  add_tests(tests);
  suite_add_tcase(suite, tests);
  SRunner *runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  const int failed = srunner_ntests_failed(runner) + !srunner_ntests_run(runner);
  srunner_free(runner);
  const int left = system(format_text(memory, "rm -rf %s", root));
  pool_free(memory);
  return failed || left;
}
