/* The text of formulas. Places and lengths are those of the problem at the origin; the text is that
 * of the posed one. Where users have several ways to say a thing, one is drawn. */
#ifndef PHRASE_H
#define PHRASE_H

#include "tests/sweep/measure.h"

/* A copy in the pool, with its size set. */
const pal_quantity *kept(pool *memory, pal_quantity quantity);
#define FORMULA(memory, ...)                                                                       \
  kept(memory, (pal_quantity){.formula = format_text(memory, __VA_ARGS__)})

typedef struct {
  pool memory; /* holds every text */
  uint64_t state;
  pose view;
} writer;

/* With a pose of its own, often one that leaves the origin in place. Free its pool at the end. */
writer draw_writer(uint64_t *state);

#define SAY(writer, ...) format_text(&(writer)->memory, __VA_ARGS__)

/* Each result can stand as a factor. */

const char *say_number(writer *self, cx value);
const char *say_length(writer *self, double length);

/* The distance from a point, and its square. */
const char *say_distance(writer *self, cx center);
const char *say_square(writer *self, cx center);

/* The coordinate from `origin` along a unit vector. */
const char *say_along(writer *self, cx origin, cx direction);

/* These are 1 where they hold, and otherwise 0. */
const char *say_less(writer *self, const char *lesser, const char *greater);
const char *say_between(writer *self, const char *low, const char *value, const char *high);
const char *say_in_disc(writer *self, cx center, double radius);
/* Convex and anticlockwise. */
const char *say_in_polygon(writer *self, const cx *corners, int count);

/* The value where such a condition holds, and otherwise 0. */
const char *say_where(writer *self, const char *condition, cx value);

/* The greater of the value and 0. */
const char *say_positive_part(writer *self, const char *value);

#endif
