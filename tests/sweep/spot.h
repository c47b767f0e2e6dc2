/* A round feature of a medium or a source: a function of the distance r from its centre. */
#ifndef SPOT_H
#define SPOT_H

#include "tests/sweep/phrase.h"

/* With t = r / width, or for those that have a radius, (r - radius) / width: */
typedef enum {
  SPOT_BELL,  /* exp(-t^2) */
  SPOT_DISC,  /* 1 for t < 1 */
  SPOT_CONE,  /* 1 - t, down to 0 */
  SPOT_DOME,  /* 1 - t^2, down to 0 */
  SPOT_RING,  /* 1 for 0 < t < 1; has a radius */
  SPOT_RIDGE, /* 1 - |t|, down to 0; has a radius, above its width */
  SPOT_DECAY, /* 1 / cosh t */
  SPOT_POWER, /* (1 + t^2)^-6 */
  SPOT_SWELL  /* exp(-t^2); has a radius, above 6.5 widths */
} spot_kind;

typedef struct {
  spot_kind kind;
  double width, radius;
  cx center, height;
} spot;

enum { MOST_SPOT_ENDS = 13 };

const char *spot_name(const spot *self);

/* The context is a spot. */
cx spot_at(double r, const void *context);

/* The ends of its smooth pieces. Beyond the last it is 0, to round-off. Returns their number. */
int spot_ends(const spot *self, double ends[MOST_SPOT_ENDS]);

/* Those of several spots about one centre, in rising order. `ends` has room for all of each. */
int spots_ends(const spot *spots, int count, double *ends);

/* The integral of its modulus over the plane, for a height of 1, within a factor of a few. */
double spot_area(const spot *self);

/* Whether a jump or kink of it is nearly tangent to one of the others'. */
bool spot_grazes(const spot *self, const spot *others, int count);

const char *say_spot(writer *out, const spot *self);

/* Adds 16 probes at most: at its centre, and on and beside its first edges. */
void probe_spot(uint64_t *state, const spot *self, probe_list *probes);

/* The field of a source f that is their sum. */
void read_emitters(double k, const spot *spots, int count, double resolution,
                   const probe_list *probes, answer *exact);

#endif
