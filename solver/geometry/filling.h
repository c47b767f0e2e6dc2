/* How several outlines make one body. */
#ifndef PAL_FILLING_H
#define PAL_FILLING_H

#include <stdbool.h>

/* Where several outlines fill: where they wind round a point, or enclose it an odd number of times.
 * NESTED is EVEN_ODD for outlines that must not cross. */
typedef enum { NONZERO, EVEN_ODD, NESTED } fill_rule;

/* A body may be a run of fills, each a run of outlines. All zeros make an outline a body by itself.
 */
typedef struct {
  int earlier, earlier_in_body; /* outlines before this one, in its fill and in its body */
  int count;                    /* in its fill, if that is NESTED */
  fill_rule rule;
  bool erases;     /* it takes away from its own body, so that the bodies before that show */
  bool turns_back; /* the outline winds -1 times round its inside, whichever way its curve runs */
} filling;

#endif
