/* A random scene, drawn at about unit size at the origin. */
#ifndef SKETCH_H
#define SKETCH_H

#include "tests/sweep/measure.h"

enum { MOST_FIGURES = 5, MOST_CORNERS = 6, FIGURE_SAMPLES = 128 };

typedef enum {
  FIGURE_DISK,
  FIGURE_ELLIPSE,
  FIGURE_FLOWER,
  FIGURE_CRESCENT,
  FIGURE_POLYGON
} figure_kind;

/* How the library is told of a smooth outline. */
typedef enum { BY_SHAPE, BY_TEXT, BY_VALUES } figure_form;

/* One body. Before it is scaled, rotated and shifted, a smooth one just fits in the unit disk. */
typedef struct {
  figure_kind kind;
  figure_form form;
  double width; /* an ellipse's, a flower's ripple's or a crescent's */
  double sweep; /* a flower's petals, or half the angle that a crescent spans */
  int corner_count;
  cx corners[MOST_CORNERS];

  double scale, rotate;
  cx shift;
  bool is_copy; /* of the one before, but for its shift */

  const char *material;
  pal_boundary boundary;
  ref_material inside;
} figure;

/* Outlines (figure.c). */

/* The point at t in [0, 2 pi]. The context is a figure. */
cx figure_at(double t, const void *context);

/* The distance from the outline, negative outside it. It is exact for disks and polygons, and
 * otherwise within about 2e-3 of the scale. */
double figure_depth(const figure *self, cx x);

/* The least distance between two outlines, as nearly. */
double figure_gap(const figure *self, const figure *other);

/* The figure and the copies that follow it, for the library. They must outlive the body. */
pal_body figure_body(pool *memory, figure *self, int count, const pose *view);

/* Scenes (sketch.c). */

typedef enum {
  SKETCH_SINGLE,
  SKETCH_GROUP,
  SKETCH_CLOSE,
  SKETCH_APART,
  SKETCH_SIZES,
  SKETCH_NESTED,
  SKETCH_SHELLS,
  SKETCH_OVERLAP, /* this and those after it have corners */
  SKETCH_FAN,
  SKETCH_BRICKS,
  SKETCH_KINDS
} sketch_kind;

typedef struct {
  sketch_kind kind;
  pal_polarisation polarisation;
  int count;
  figure figures[MOST_FIGURES]; /* each is painted over those before it */
  double radius;                /* about the origin */
  ref_problem wave;
  probe_list probes; /* the first is at the wave's source, or where that would be */
} sketch;

/* The figures, their materials and the radius. */
void sketch_draw(uint64_t *state, sketch_kind kind, sketch *self);

/* One figure's material. */
void draw_solid(uint64_t *state, pal_polarisation polarisation, figure *self);
void draw_penetrable(uint64_t *state, const sketch *scene, figure *self);

/* Shifts the figures, and finds the radius anew. */
void sketch_move(sketch *self, cx by);

/* The figures as the library's bodies. It points into the sketch. */
pal_problem sketch_problem(pool *memory, sketch *self, const pose *view);

/* The last figure that holds x, or NULL. */
const figure *sketch_figure_at(const sketch *self, cx x);

/* The wave and the probes (sketch_wave.c). */
void sketch_light(uint64_t *state, double top_kR, sketch *self);

/* Whether x is in no solid, and clear of every outline. */
bool sketch_can_hold_source(const sketch *self, cx x);

/* A result that describes the scene, with a tolerance of so many digits. */
sweep_result sketch_describe(uint64_t *state, const sketch *self, double fewest_digits,
                             double top_digits);

/* The reference for a scene of smooth figures (sketch_check.c). */

/* With points for so many digits, if the scene is `clearance` from its images or copies. */
void sketch_bodies(const sketch *self, double digits, double resolution, double clearance,
                   ref_body *bodies);

/* Of SKETCH_SHELLS. Returns their number. */
int sketch_shells(const sketch *self, ref_shell *shells);

/* Measures an answer in free space. */
void sketch_measure(const sketch *self, const answer *found, sweep_result *result);

#endif
