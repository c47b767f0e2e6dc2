/* Calls that die rather than fail. They need nothing of program.c but `die`, which a program that
 * must not exit defines for itself. */
#include "apps/support/program.h"

#include <stdarg.h>
#include <stdlib.h>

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
