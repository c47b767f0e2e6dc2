/* Stands in for apps/support/program.c, whose `die` would end the host, and whose `warn` prints. */
#include "apps/python/bridge/task.h"

#include <locale.h>
#include <setjmp.h>
#include <stdarg.h>

typedef struct {
  task *task;
  pal_error *error;
  jmp_buf way_out;
} guard;

static _Thread_local guard *innermost; /* a callback may solve a problem of its own */

void die(int status, const char *format, ...) {
  (void)status;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(innermost->error->message, sizeof innermost->error->message, format, arguments);
  va_end(arguments);
  longjmp(innermost->way_out, 1);
}

void warn(const char *format, ...) {
  char line[8192];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  task *own = innermost->task;
  own->shown.warnings = format_text(&own->memory, "%s%s\n", own->shown.warnings, line);
}

static pal_status attempt(guard *own, task_step *step, void *argument) {
  if (setjmp(own->way_out))
    return PAL_NO_MEMORY;
  return step(own->task, argument, own->error);
}

pal_status guarded(bridge *self, task_step *step, void *argument, pal_error *error) {
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain)
    return NO_MEMORY(error);
  const locale_t before = uselocale(plain);
  guard own = {(task *)self, error}, *outer = innermost;
  innermost = &own;
  const pal_status status = attempt(&own, step, argument);
  innermost = outer;
  uselocale(before);
  freelocale(plain);
  return status;
}
