#include "numerics/base/base.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Each block starts with a link to the one before it. OpenBLAS's vector kernels may read a little
 * past the end of an array, hence the padding. */
enum { LINK = sizeof(max_align_t), PADDING = 64 };

void *pool_take(pool *memory, long count, size_t size, bool zero) {
  char *block = NULL;
  if (!memory->failed && count >= 0 && (size_t)count < SIZE_MAX / 2 / size) {
    size_t bytes = LINK + (size_t)count * size + PADDING;
    block = zero ? calloc(1, bytes) : malloc(bytes);
  }
  if (!block) {
    memory->failed = true;
    return NULL;
  }
  *(void **)block = memory->last;
  memory->last = block;
  return block + LINK;
}

void *pool_grow(pool *memory, void *array, int count, int *capacity, size_t size) {
  if (count < *capacity)
    return array;
  void *larger = pool_take(memory, 3L * count + 16, size, false);
  if (larger && count)
    memcpy(larger, array, size * (size_t)count);
  if (larger)
    *capacity = 3 * count + 16;
  return larger;
}

void pool_free(pool *memory) {
  void *block = memory->last;
  *memory = (pool){0}; /* first, since the pool may live in one of its own blocks */
  while (block) {
    void *earlier = *(void **)block;
    free(block);
    block = earlier;
  }
}

void set_error(pal_error *error, const char *subject, const char *format, ...) {
  if (!error)
    return;
  va_list arguments;
  va_start(arguments, format);
  error->subject = subject;
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
}

pal_status check_cancel(pal_error *error) {
  return is_cancelled() ? FAIL(error, PAL_CANCELLED, "the solve was cancelled") : PAL_OK;
}

void merge_failure(pal_status *shared, pal_error *error, pal_status own, const pal_error *cause) {
  if (own == PAL_OK)
    return;
#pragma omp critical(pal_failure)
  if (*shared == PAL_OK) {
    *shared = own;
    if (error)
      *error = *cause;
  }
}
