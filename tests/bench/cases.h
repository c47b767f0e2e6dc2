/* The benchmark's cases. Each is a plane wave's scattered field at 64 probes and in 360 directions.
 * A name is a scene and k, as in peanut_k30, but the rods and the wire have a k of their own.
 * rival_cases.py describes the same scenes to NGSolve. */
#ifndef CASES_H
#define CASES_H

#include "apps/support/program.h"
#include "experiments/verify/shapes.h"

#include <stdlib.h>

enum { PROBES = 64, DIRECTIONS = 360, VALUES = PROBES + DIRECTIONS, ROD_COLUMNS = 10 };
enum { MOST_BODIES = ROD_COLUMNS * ROD_COLUMNS };
static const double ANGLE = M_PI / 3, TOLERANCE = 1e-8, BUMP_RADIUS = 0.42;
static const double STANDOFF = 1.1; /* probes lie on an outline, or its circle, enlarged so much */
#define BUMP_CENTER CMPLX(0.3, 0.2)

typedef struct {
  pal_problem problem;
  pal_body disks[MOST_BODIES]; /* the problem's bodies, if it has no obstacle */
  pal_point probes[PROBES];
  double directions[DIRECTIONS];
  /* Boundary-integral nodes on each body: too few for any accuracy, and enough for a reference. */
  int fewest_nodes, ample_nodes;
} bench_case;

static inline pal_point point_at(cx x) {
  return (pal_point){creal(x), cimag(x)};
}

static inline double bump_profile(double r, void *context) {
  (void)context;
  return 1 + 1.5 * exp(-160 * r * r);
}

static inline pal_complex bump(double x, double y, void *context) {
  return (pal_complex){bump_profile(sqrt(norm2(CMPLX(x, y) - BUMP_CENTER)), context), 0};
}

static inline void add_disk(bench_case *self, cx center, double radius, pal_complex n) {
  self->problem.bodies = self->disks;
  self->disks[self->problem.body_count++] =
      (pal_body){sizeof(pal_body), .shape.half_axes = {radius, radius}, .shift = point_at(center),
                 .boundary = PAL_PENETRABLE, .n = n};
}

static inline void probe_circle(bench_case *self, cx center, double radius) {
  for (int i = 0; i < PROBES; i++)
    self->probes[i] = point_at(center + radius * cis(TWO_PI * i / PROBES));
}

static inline void set_curve(bench_case *self, pal_shape shape, pal_boundary boundary) {
  self->problem.obstacle = shape;
  self->problem.boundary = boundary;
  for (int i = 0; i < PROBES; i++)
    self->probes[i] = point_at(STANDOFF * shape_at(TWO_PI * i / PROBES, &shape));
  self->fewest_nodes = (int)(20 + self->problem.k);
  self->ample_nodes = (int)(400 + 7 * self->problem.k);
}

static inline void set_l_shape(bench_case *self) {
  static const pal_point vertices[] = {{-1, -1}, {1, -1}, {1, 0}, {0, 0}, {0, 1}, {-1, 1}};
  self->problem.obstacle = (pal_shape){.vertices = vertices, .vertex_count = COUNT(vertices)};
  self->problem.boundary = PAL_HARD;
  probe_circle(self, 0, STANDOFF * M_SQRT2);
  self->fewest_nodes = 200;
  self->ample_nodes = (int)(1200 + 30 * self->problem.k);
}

/* The rods of size.c. Each of the inner 64 has a probe, at an angle of its own. */
static inline void set_rods(bench_case *self) {
  const double radius = 0.25, middle = (ROD_COLUMNS - 1) / 2.0;
  int probes = 0;
  for (int row = 0; row < ROD_COLUMNS; row++)
    for (int column = 0; column < ROD_COLUMNS; column++) {
      const cx center = CMPLX(column - middle, row - middle);
      add_disk(self, center, radius, (pal_complex){4, 0});
      if (row % (ROD_COLUMNS - 1) && column % (ROD_COLUMNS - 1)) {
        self->probes[probes] = point_at(center + STANDOFF * radius * cis(TWO_PI * probes / PROBES));
        probes++;
      }
    }
  self->problem.k = TWO_PI * 20 / 32;
  self->fewest_nodes = 11;
  self->ample_nodes = 31;
}

/* Gold, off the centre of a glass coat, in light of 0.633 micrometres. */
static inline void set_wire(bench_case *self) {
  const double coat = 0.15;
  add_disk(self, 0, coat, (pal_complex){2.25, 0});
  add_disk(self, CMPLX(0.04, 0.02), 0.05, (pal_complex){-11.685, 1.2672});
  probe_circle(self, 0, STANDOFF * coat);
  self->problem.k = TWO_PI / 0.633;
  self->problem.polarisation = PAL_HZ;
  self->fewest_nodes = 11;
  self->ample_nodes = 100;
}

/* The problem points into the case, which therefore must not move. */
static inline void case_named(const char *name, bench_case *self) {
  *self = (bench_case){pal_problem_default()};
  const char *suffix = strstr(name, "_k");
  self->problem.k = suffix ? strtod(suffix + 2, NULL) : 0;
  self->problem.tolerance = TOLERANCE;
  for (int i = 0; i < DIRECTIONS; i++)
    self->directions[i] = TWO_PI * i / DIRECTIONS;
  if (!strncmp(name, "peanut_k", 8))
    set_curve(self, (pal_shape){.radius = peanut}, PAL_SOFT);
  else if (!strncmp(name, "kite_k", 6))
    set_curve(self, (pal_shape){.curve = kite}, PAL_HARD);
  else if (!strncmp(name, "lshape_k", 8))
    set_l_shape(self);
  else if (!strcmp(name, "rods_100"))
    set_rods(self);
  else if (!strcmp(name, "wire_hz"))
    set_wire(self);
  else if (!strncmp(name, "gaussian_k", 10)) {
    self->problem.n.at = bump;
    probe_circle(self, BUMP_CENTER, BUMP_RADIUS);
  }
  if (!(self->problem.k > 0) || !(self->ample_nodes || self->problem.n.at))
    die(EXIT_BAD_INPUT, "unknown case '%s'", name);
}

/* The worse of the probes' and the far field's, each relative to its largest value. */
static inline double case_error(const cx *values, const cx *exact) {
  return worse(relative_difference(PROBES, values, exact),
               relative_difference(DIRECTIONS, values + PROBES, exact + PROBES));
}

#endif
