#include "program.h"

#include <gsl/gsl_errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <time.h>

extern const char *const embedded_files[]; /* path, text, path, text, ..., NULL: see embed.sh */

static const char *program_name = "palwave";

void program_start(const char *name) {
  program_name = name;
  gsl_set_error_handler_off();
  signal(SIGXFSZ, SIG_IGN); /* a file-size limit then shows as a failed write */
}

static void say(const char *label, const char *format, va_list arguments) {
  fflush(stdout);
  fprintf(stderr, "%s: %s", program_name, label);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
}

void die(int status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  say("", format, arguments);
  va_end(arguments);
  exit(status);
}

void warn(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  say("warning: ", format, arguments);
  va_end(arguments);
}

void must(pal_status status, const pal_error *error) {
  if (status)
    die(status == PAL_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILURE, "%s", error->message);
}

void *got(void *pointer) {
  if (!pointer)
    die(EXIT_FAILURE, "out of memory");
  return pointer;
}

char *format_text(pool *memory, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = TAKE(memory, char, length + 1);
  va_start(arguments, format);
  vsnprintf(text, (size_t)length + 1, format, arguments);
  va_end(arguments);
  return text;
}

bool take_flag(int argc, char **argv, int *index, const char *flag, const char **value) {
  const char *argument = argv[*index];
  size_t length = strlen(flag);
  if (strncmp(argument, flag, length) != 0 || (argument[length] && argument[length] != '='))
    return false;
  if (!argument[length] && ++*index == argc)
    die(EXIT_BAD_INPUT, "%s needs a value", flag);
  *value = argument[length] ? argument + length + 1 : argv[*index];
  return true;
}

double largest_difference(int count, const cx *a, const cx *b) {
  double largest = 0;
  for (int i = 0; i < count; i++)
    largest = worse(largest, cabs(a[i] - b[i]));
  return largest;
}

double relative_difference(int count, const cx *a, const cx *exact) {
  double size = 0;
  for (int i = 0; i < count; i++)
    size = worse(size, cabs(exact[i]));
  return largest_difference(count, a, exact) / size;
}

double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

const char *embedded_file(const char *path) {
  for (const char *const *entry = embedded_files; *entry; entry += 2)
    if (!strcmp(*entry, path))
      return entry[1];
  die(EXIT_FAILURE, "%s was not compiled in", path);
}
