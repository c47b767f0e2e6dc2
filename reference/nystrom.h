/* Shared by the parts of the boundary-integral solver. In reading order:
 *   boundary.c   a curve, its nodes, and interpolation between grids
 *   regions.c    which curve lies in which, and where a point lies
 *   operators.c  the quadrature of the layer potentials on curves
 *   nystrom.c    the equations
 *   potential.c  the field of their solution */
#ifndef REFERENCE_NYSTROM_H
#define REFERENCE_NYSTROM_H

#include "reference/uniform.h"

/* The point is anchor + offset: two points near one corner then subtract without cancellation. */
typedef struct {
  double complex anchor, offset, tangent, bend; /* bend: the second derivative */
} ref_node;

/* Nodes evenly spaced in the parameter. The densities are NULL until they are known, and `charge`
 * includes the speed. */
typedef struct {
  int count;
  ref_node *nodes;
  double complex *dipole, *charge;
} ref_grid;

/* One term, coefficient exp(i m t), of a smooth curve. */
typedef struct {
  int m;
  double complex coefficient;
} ref_harmonic;

/* A wall gives the medium on this side `dipole` times the double-layer potential of its dipole
 * density, plus `charge` times the single-layer potential of its charge density. */
typedef struct {
  const ref_uniform *medium;
  double sign; /* 1 outside, -1 inside */
  double complex dipole, charge;
} ref_side;

enum { REF_LEVELS = 8 };

/* A curve between two regions. */
typedef struct {
  ref_curve curve; /* as given; it is not called once the wall is made */
  double complex center;
  double reach;       /* the farthest that a smooth curve gets from the origin */
  int harmonic_count; /* zero for a polygon */
  ref_harmonic *harmonics;
  ref_grid grids[REF_LEVELS]; /* the solver's, then ever finer ones for near points */
  double complex *spectrum;   /* of the dipole, then of the charge: see ref_wall_spectrum */
  ref_uniform inside;
  const ref_material *solid; /* on either side, or NULL */
  int depth;                 /* how many walls enclose this one */
  int side_count;    /* those that carry waves: the wall has so many unknowns at each node */
  ref_side sides[2]; /* the outer first */
  long first;        /* of its unknowns */
} ref_wall;

/* A region is known by the address of its medium: `background`, or a wall's `inside`. */
struct ref_nystrom {
  ref_problem wave;
  ref_uniform background;
  const ref_uniform *lit; /* the region that holds the source, or that the plane wave comes from */
  int count;
  ref_wall walls[];
};

/* The component of a along the outward normal at a node, times the speed. */
static inline double ref_outward(double complex a, const ref_node *at) {
  return creal(a) * cimag(at->tangent) - cimag(a) * creal(at->tangent);
}

static inline double complex ref_gap(const ref_node *a, const ref_node *b) {
  return (a->anchor - b->anchor) + (a->offset - b->offset);
}

static inline double ref_square(double complex a) {
  return creal(a) * creal(a) + cimag(a) * cimag(a);
}

/* boundary.c */

/* Fills in the curve and its first grid, of an odd count. Free the wall even after a failure. */
bool ref_wall_create(const ref_curve *curve, int count, ref_wall *self);
void ref_wall_free(ref_wall *self);

/* A smooth wall at t + s. Its offset from the anchor, the point at t, is accurate for tiny s. */
ref_node ref_wall_node(const ref_wall *self, double t, double s);

/* How many nodes the trapezoidal rule needs for a potential at x, less the density's share. */
double ref_wall_need(const ref_wall *self, double complex x);

/* The coarsest grid with `count` nodes or more, made if need be. NULL if there can be none. */
const ref_grid *ref_wall_refine(ref_wall *self, double count);

/* Fills in `spectrum` from the first grid's densities: modes 0 to count / 2, then the negative. */
bool ref_wall_spectrum(ref_wall *self);

/* The transpose of trigonometric interpolation. Each of `rows` rows of `fine` weights becomes, in
 * its first `count` places, the weights that do the same on the grid of that count. */
bool ref_restrict(double complex *weights, int rows, int fine, int count);

/* regions.c */

/* Where a point lies with respect to a wall. One on the wall is put a hair towards the waves. */
typedef struct {
  bool inside, on;
  double t;              /* of a smooth wall, near the point */
  double complex offset; /* from the wall's point at t */
} ref_place;

ref_place ref_wall_place(const ref_wall *self, double complex x);
const ref_uniform *ref_region_at(const ref_nystrom *self, double complex x);
const ref_side *ref_side_facing(const ref_wall *self, const ref_uniform *medium); /* or NULL */

/* Finds each wall's sides, and the lit region. False if walls cross or the source is misplaced. */
bool ref_arrange(ref_nystrom *self);

/* operators.c */

/* What a unit dipole and a unit charge at one node do at another. A flux is the derivative along
 * the outward normal, times the speed. These are the kernels of K, S, T and K'. */
typedef struct {
  double complex dipole_value, charge_value, dipole_flux, charge_flux;
} ref_influence;

/* A wall's operators on itself, without the jumps: n x n, by columns. K' is the transpose of K.
 * T is NULL on a soft wall. With two sides, only the difference of their T is right. */
typedef struct {
  double complex *S, *K, *T;
} ref_operators;

/* For each side that carries waves. Free each S, and no more, even after a failure. */
bool ref_operators_create(const ref_wall *wall, ref_operators sides[2]);

/* The influence of each node of a wall at a node of another. The caller frees it. NULL if the two
 * are too near. Threads may call this at once. */
ref_influence *ref_influence_row(ref_wall *wall, double complex k, const ref_node *at);

/* nystrom.c */

/* The walls and their regions, with no densities yet. */
ref_nystrom *ref_nystrom_create(const ref_problem *wave, const ref_body *bodies, int count);

/* The walls' `size` equations and unknowns come first. A caller may border them with its own. */
typedef struct {
  ref_nystrom *scene;
  int size;
  long height;
  double complex *A, *load; /* by columns; the load is the last */
} ref_system;

/* What a value and a flux at a node count for in one or two equations. */
typedef struct {
  int count;
  long row[2];
  double complex value[2], flux[2];
} ref_equations;

/* Fills in the equations of free space. Free A, even after a failure. */
bool ref_system_create(ref_nystrom *scene, int more_rows, int more_columns, ref_system *self);

/* Those of a wall's node i, as seen from one side. */
ref_equations ref_equations_at(const ref_nystrom *scene, const ref_wall *wall, const ref_side *side,
                               int i);

/* Adds the potentials of the walls that face a medium, but for one, which may be NULL. */
bool ref_add_walls(const ref_system *self, const ref_uniform *medium, const ref_wall *skipped,
                   const ref_node *at, const ref_equations *to);

/* Adds a multiple of an incident wave, of wavenumber k, to a column. */
void ref_add_wave(const ref_problem *wave, double complex k, double complex factor,
                  const ref_node *at, const ref_equations *to, double complex *column);

/* Solves the walls' equations for each later column, in place. */
bool ref_system_eliminate(const ref_system *self);

/* Takes the walls' densities from the load. */
bool ref_system_keep(const ref_system *self);

/* potential.c */

/* What the walls that face a medium send to x. */
double complex ref_potentials(const ref_nystrom *self, const ref_uniform *medium, double complex x);

#endif
