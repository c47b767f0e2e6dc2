/* The curve on which a program without switches is zero, followed from one of its points. */
#ifndef PAL_PATH_H
#define PAL_PATH_H

#include "solver/bounds/walk.h"

typedef struct {
  uint64_t guard; /* the hash of its output */
  int count, capacity;
  leg *legs; /* by rising arc length, each starting where the one before ends */
  bool closed;
  int recent; /* the leg that path_passes looks at first */
} path;

/* Whether samples show all of a guard in a box, and its gradient there stays near `gradient`. Its
 * zeros are then one nearly straight curve, or none. */
bool is_regular(const enclosure *guard, cx gradient);

/* Goes both ways, until the curve closes, leaves the window, or comes to a point where it is not
 * regular. Each step lowers *budget, and none is taken at 0. A failure is left to the pool. */
path path_follow(pool *memory, const program *guard, cx start, box window, long *budget);

/* On its shortest leg; or `otherwise`, if it has none. */
cx path_hardest_point(const path *self, cx otherwise);

cx path_at(const path *self, double s);
bool path_passes(path *self, cx x, double within);

#endif
