/* The hidden folder in which the results for the folder `name` are made (see output.h). */
#ifndef OUTPUT_STAGE_H
#define OUTPUT_STAGE_H

#include "apps/support/program.h"

/* Makes one in `parent`, from which it inherits what any new folder would. It is this run's until
 * *lock is closed. NULL, with errno set, if that fails. */
char *stage_create(pool *memory, const char *parent, const char *name, int *lock);

/* Removes those that killed runs on this machine left in `parent`. */
void stage_clear_up(pool *memory, const char *parent, const char *name);

/* Gives the stage the folder's group and mode. True if it can then take the folder's place with no
 * change of owner, permissions or attributes. */
bool stage_imitate(const char *stage, const char *folder);

/* Gives it a visible name that no later run removes. Returns where it now is. */
const char *stage_keep(pool *memory, const char *stage);

void stage_remove(const char *stage);

#endif
