/* A private copy of sequential MUMPS that cannot end its host. */
#ifndef PAL_MUMPS_H
#define PAL_MUMPS_H

#include "palwave.h"

#include <zmumps_c.h>

typedef struct mumps mumps;

/* NULL if memory runs out. */
mumps *mumps_create(void);

/* What MUMPS's manual calls mumps_par. */
ZMUMPS_STRUC_C *mumps_parameters(mumps *self);

/* Calls MUMPS, one instance at a time. PAL_OK means that it returned: see its INFOG. Otherwise an
 * allocation failed or it tried to stop the program, and the instance can only be freed. */
pal_status mumps_run(mumps *self, int job);

/* Takes the place of MUMPS's job -2. */
void mumps_free(mumps *self);

#endif
