/* The exact pieces that drawings are made of. */
#ifndef CLI_SEGMENT_H
#define CLI_SEGMENT_H

#include "solver/geometry/boxes.h"

/* (x, y) goes to x * along_x + y * along_y + shift. */
typedef struct {
  cx along_x, along_y, shift;
} affine;

#define UNMOVED ((affine){1, I, 0})

static inline cx affine_vector(affine map, cx v) {
  return creal(v) * map.along_x + cimag(v) * map.along_y;
}
static inline cx affine_point(affine map, cx x) {
  return affine_vector(map, x) + map.shift;
}
/* `inner` acts first. */
static inline affine affine_after(affine outer, affine inner) {
  return (affine){affine_vector(outer, inner.along_x), affine_vector(outer, inner.along_y),
                  affine_point(outer, inner.shift)};
}

/* Exact at multiples of 90. */
cx cis_degrees(double angle);

enum { MAX_SEGMENT_DEGREE = 11 };

/* A Bezier curve on 0 <= t <= 1, of which a line is one. Or, with a sweep, the elliptic arc
 * centre + u cos(sweep t) + v sin(sweep t) from points[0], sheared by whatever it takes to end at
 * points[1]. */
typedef struct {
  int degree;
  cx points[MAX_SEGMENT_DEGREE + 1];
  double weights[MAX_SEGMENT_DEGREE + 1]; /* positive; or all 0 for a polynomial */
  double sweep;
  cx u, v;
} segment;

segment segment_line(cx from, cx to);
/* A sweep of TWO_PI closes it exactly. */
segment segment_arc(cx center, cx u, cx v, double sweep);

static inline cx segment_end(const segment *self) {
  return self->points[self->degree];
}
static inline bool segment_is_line(const segment *self) {
  return self->degree == 1 && self->sweep == 0;
}

/* Relative to its start. `tangent` may be NULL. */
cx segment_offset(const segment *self, double t, cx *tangent);
cx segment_at(const segment *self, double t);

/* These two are from SEGMENT_STEPS chords. */
enum { SEGMENT_STEPS = 16 };
double segment_length(const segment *self);
box segment_box(const segment *self);

segment segment_mapped(segment self, affine map);
segment segment_reversed(segment self);

/* Moves its start (0) or end (1), with the handle there. */
void segment_move_end(segment *self, int end, cx to);

#endif
