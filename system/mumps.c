/* MUMPS does not check all its allocations, and stops the program after some that it does. So its
 * copy calls the guarded_ functions below for memory and to stop (see mumps.mk), and they jump back
 * here. That would leave its global variables half changed, so each instance has a set of its own:
 * an instance is then just that set and its blocks, and can be dropped at any point. */
#include "system/mumps.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

extern char mumps_globals[], mumps_globals_end[]; /* see mumps.ld */

struct mumps {
  ZMUMPS_STRUC_C parameters;
  void **blocks; /* that MUMPS holds: some dozens */
  size_t count, capacity;
  jmp_buf escape;
  pal_status status;
  char globals[];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static mumps *running;

static size_t size_of_globals(void) {
  return (size_t)(mumps_globals_end - mumps_globals);
}

mumps *mumps_create(void) {
  mumps *self = calloc(1, sizeof *self + size_of_globals());
  pthread_mutex_lock(&lock);
  if (self)
    memcpy(self->globals, mumps_globals, size_of_globals());
  pthread_mutex_unlock(&lock);
  return self;
}

ZMUMPS_STRUC_C *mumps_parameters(mumps *self) {
  return &self->parameters;
}

static void swap_globals(mumps *self) {
  for (size_t i = 0, size = size_of_globals(); i < size; i++) {
    const char own = self->globals[i];
    self->globals[i] = mumps_globals[i];
    mumps_globals[i] = own;
  }
}

pal_status mumps_run(mumps *self, int job) {
  if (self->status)
    return self->status;
  self->parameters.job = job;
  pthread_mutex_lock(&lock);
  running = self;
  swap_globals(self);
  if (!setjmp(self->escape))
    zmumps_c(&self->parameters);
  swap_globals(self);
  running = NULL;
  pthread_mutex_unlock(&lock);
  return self->status;
}

void mumps_free(mumps *self) {
  if (!self)
    return;
  for (size_t i = 0; i < self->count; i++)
    free(self->blocks[i]);
  free(self->blocks);
  free(self);
}

/* What MUMPS calls. */

static _Noreturn void escape(pal_status status) {
  running->status = status;
  longjmp(running->escape, 1);
}

static void *needed(void *block) {
  if (!block)
    escape(PAL_NO_MEMORY);
  return block;
}

/* Where a block is listed; a new place for NULL, or for a block that Fortran's runtime made. */
static void **place_of(void *block) {
  mumps *self = running;
  for (size_t i = self->count; block && i-- > 0;)
    if (self->blocks[i] == block)
      return self->blocks + i;
  if (self->count == self->capacity) {
    self->blocks = needed(realloc(self->blocks, (2 * self->capacity + 64) * sizeof(void *)));
    self->capacity = 2 * self->capacity + 64;
  }
  self->blocks[self->count] = block;
  return self->blocks + self->count++;
}

void *guarded_realloc(void *block, size_t size) {
  void **place = place_of(block);
  return *place = needed(realloc(block, size ? size : 1));
}

void *guarded_malloc(size_t size) {
  return guarded_realloc(NULL, size);
}

void *guarded_calloc(size_t count, size_t size) {
  void **place = place_of(NULL);
  return *place = needed(calloc(count ? count : 1, size));
}

void guarded_free(void *block) {
  void **place = place_of(block);
  *place = running->blocks[--running->count];
  free(block);
}

/* Fortran's TRIM, the one routine of its runtime that allocates in these jobs. The caller frees a
 * result that is not empty. */
void guarded_trim(size_t *length, const char **result, size_t size, const char *text) {
  while (size && text[size - 1] == ' ')
    size--;
  *length = size;
  *result = size ? memcpy(guarded_malloc(size), text, size) : "";
}

_Noreturn void guarded_stop(void) {
  escape(PAL_FAILED);
}
