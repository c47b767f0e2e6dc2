/* Text files as people save them. Like every reader, these return PAL_BAD_INPUT with a message, and
 * die only when memory runs out. */
#ifndef SUPPORT_TEXT_H
#define SUPPORT_TEXT_H

#include "apps/support/program.h"

enum { MAX_FILE_BYTES = 4 << 20 };

/* From UTF-8, -16 or -32, or a legacy code page, to UTF-8 with plain line ends, spaces, quotes and
 * minus signs. */
pal_status text_decode(pool *memory, const char *bytes, size_t size, char **text, pal_error *error);
pal_status text_read(pool *memory, const char *path, char **text, pal_error *error);

/* Of a file past the limit, one byte more than that. */
pal_status bytes_read(pool *memory, const char *path, size_t limit, char **bytes, size_t *size,
                      pal_error *error);

/* Each changes its argument, and returns a part of it. */
char *trim(char *text);
char *unquote(char *text);
char *lower(char *text);

/* The choice most like `word`, or NULL if none is near. The list ends with NULL. */
const char *nearest_word(const char *word, const char *const *choices);

/* Puts "where: " before the message. */
pal_status blame(pal_status status, const char *where, pal_error *error);

#endif
