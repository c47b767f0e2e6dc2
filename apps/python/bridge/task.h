/* The whole of a bridge, and how the command's code runs in a program that is not ours. */
#ifndef PAL_BRIDGE_TASK_H
#define PAL_BRIDGE_TASK_H

#include "apps/cli/problem/problem.h"
#include "apps/python/bridge/bridge.h"

typedef struct {
  bridge shown;
  pool memory;
  const bridge_request *request;
  problem_file file;
  double next_poll;
} task;

typedef pal_status task_step(task *self, void *argument, pal_error *error);

/* Runs a step in the C locale. If it dies, which it does only for want of memory, that is
 * PAL_NO_MEMORY, and its scratch memory is lost. What it warns of joins the bridge's warnings. */
pal_status guarded(bridge *self, task_step *step, void *argument, pal_error *error);

#endif
