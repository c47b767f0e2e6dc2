/* The x, y rows of a table. */
#ifndef CLI_OUTLINE_H
#define CLI_OUTLINE_H

#include "support/text.h"

pal_status outline_parse(pool *memory, const char *path, char *text, pal_point **points, int *count,
                         pal_error *error);

#endif
