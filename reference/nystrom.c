/* The Nystrom method. In each region the field is the source's wave, if it lies there, plus layer
 * potentials on the region's walls, at the region's wavenumber. A wall with waves on both sides has
 * two densities, which the sides share, and the two conditions of continuity (after Mueller). The
 * wall of a solid has one density and one condition. */
#include "reference/nystrom.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* A spurious resonance is a field that the potentials make on the wrong sides of a wall. These
 * weights make that field obey a problem that has none. At a solid it meets an absorbing wall (the
 * combined potential D - i eta S). At an interface it meets the two wavenumbers swapped, with
 * densities of the phase of k; by Green's identity the two sides' energies then lie in one half
 * plane, even for a lossless metal. The factor rho on the dipole cancels the hypersingular part. */
static void choose_potentials(ref_wall *wall) {
  const ref_grid *grid = wall->grids;
  double perimeter = 0;
  for (int j = 0; j < grid->count; j++)
    perimeter += cabs(grid->nodes[j].tangent) * 2 * M_PI / grid->count;
  for (ref_side *side = wall->sides; side < wall->sides + wall->side_count; side++) {
    double complex k = side->medium->k, rho = side->medium->material.density;
    if (wall->solid) {
      side->dipole = 1;
      side->charge = -I * side->sign * fmax(cabs(k), M_PI / perimeter) * k / cabs(k);
    } else {
      side->dipole = rho;
      side->charge = rho * k / cabs(rho * k);
    }
  }
}

ref_equations ref_equations_at(const ref_nystrom *scene, const ref_wall *wall, const ref_side *side,
                               int i) {
  long row = wall->first + i;
  if (!wall->solid)
    return (ref_equations){.count = 2,
                           .row = {row, row + wall->grids->count},
                           .value = {side->sign, 0},
                           .flux = {0, side->sign / side->medium->material.density}};
  if (wall->solid->boundary == REF_SOFT)
    return (ref_equations){.count = 1, .row = {row}, .value = {1}};
  double complex robin =
      wall->solid->boundary == REF_IMPEDANCE ? I * scene->wave.k * wall->solid->impedance : 0;
  return (ref_equations){.count = 1,
                         .row = {row},
                         .value = {robin * cabs(wall->grids->nodes[i].tangent)},
                         .flux = {side->sign}};
}

/* The columns of the dipole and of the charge at a node, and their factors. */
typedef struct {
  double complex *dipole_column, *charge_column;
  double complex dipole, charge;
} unknowns;

static unknowns unknowns_at(const ref_system *self, const ref_wall *wall, const ref_side *side,
                            int j) {
  double complex *column = self->A + (wall->first + j) * self->height;
  unknowns at = {.dipole_column = column,
                 .charge_column = column,
                 .dipole = side->dipole,
                 .charge = side->charge};
  if (wall->solid) /* the charge is the dipole, times the speed */
    at.charge *= sqrt(ref_square(wall->grids->nodes[j].tangent));
  else
    at.charge_column += wall->grids->count * self->height;
  return at;
}

static inline void add_influence(const ref_equations *to, const unknowns *from,
                                 const ref_influence *by) {
  for (int e = 0; e < to->count; e++) {
    from->dipole_column[to->row[e]] +=
        from->dipole * (to->value[e] * by->dipole_value + to->flux[e] * by->dipole_flux);
    from->charge_column[to->row[e]] +=
        from->charge * (to->value[e] * by->charge_value + to->flux[e] * by->charge_flux);
  }
}

bool ref_add_walls(const ref_system *self, const ref_uniform *medium, const ref_wall *skipped,
                   const ref_node *at, const ref_equations *to) {
  for (ref_wall *wall = self->scene->walls; wall < self->scene->walls + self->scene->count;
       wall++) {
    const ref_side *facing = ref_side_facing(wall, medium);
    if (!facing || wall == skipped)
      continue;
    ref_influence *row = ref_influence_row(wall, medium->k, at);
    if (!row)
      return false;
    for (int j = 0; j < wall->grids->count; j++) {
      const unknowns from = unknowns_at(self, wall, facing, j);
      add_influence(to, &from, row + j);
    }
    free(row);
  }
  return true;
}

void ref_add_wave(const ref_problem *wave, double complex k, double complex factor,
                  const ref_node *at, const ref_equations *to, double complex *column) {
  double complex flux,
      value = ref_incident(wave, k, at->anchor + at->offset, -I * at->tangent, &flux);
  for (int e = 0; e < to->count; e++)
    column[to->row[e]] += factor * (to->value[e] * value + to->flux[e] * flux);
}

/* In these three, `rows` has the equations of each node of `wall`, as seen from `side`. */
static void add_own_wall(const ref_system *self, const ref_wall *wall, const ref_side *side,
                         const ref_equations *rows, const ref_operators *ops) {
  long n = wall->grids->count;
#pragma omp parallel for
  for (int j = 0; j < wall->grids->count; j++) {
    const unknowns from = unknowns_at(self, wall, side, j);
    for (long i = 0; i < n; i++) {
      double jump = i == j ? side->sign / 2 : 0;
      ref_influence by = {.dipole_value = ops->K[i + n * j] + jump,
                          .charge_value = ops->S[i + n * j]};
      if (ops->T) {
        by.dipole_flux = ops->T[i + n * j];
        by.charge_flux = ops->K[j + n * i] - jump;
      }
      add_influence(rows + i, &from, &by);
    }
  }
}

static bool add_other_walls(const ref_system *self, const ref_wall *wall, const ref_side *side,
                            const ref_equations *rows) {
  bool good = true;
#pragma omp parallel for schedule(dynamic, 8) reduction(&& : good)
  for (int i = 0; i < wall->grids->count; i++)
    good = good && ref_add_walls(self, side->medium, wall, wall->grids->nodes + i, rows + i);
  return good;
}

static void add_incident(const ref_system *self, const ref_wall *wall, const ref_side *side,
                         const ref_equations *rows) {
  for (int i = 0; i < wall->grids->count; i++)
    ref_add_wave(&self->scene->wave, side->medium->k, -1, wall->grids->nodes + i, rows + i,
                 self->load);
}

static bool add_equations(const ref_system *self, const ref_wall *wall) {
  ref_equations *rows = calloc((size_t)wall->grids->count, sizeof *rows);
  ref_operators ops[2] = {0};
  bool good = rows && ref_operators_create(wall, ops);
  for (int s = 0; good && s < wall->side_count; s++) {
    const ref_side *side = wall->sides + s;
    for (int i = 0; i < wall->grids->count; i++)
      rows[i] = ref_equations_at(self->scene, wall, side, i);
    if (side->medium == self->scene->lit)
      add_incident(self, wall, side, rows);
    add_own_wall(self, wall, side, rows, ops + s);
    good = add_other_walls(self, wall, side, rows);
  }
  free(rows);
  free(ops[0].S);
  free(ops[1].S);
  return good;
}

static bool keep_densities(ref_wall *wall, const double complex *solution) {
  ref_grid *grid = wall->grids;
  int n = grid->count;
  grid->dipole = malloc(2 * (size_t)n * sizeof *grid->dipole);
  if (!grid->dipole)
    return false;
  grid->charge = grid->dipole + n;
  for (int j = 0; j < n; j++) {
    grid->dipole[j] = solution[j];
    grid->charge[j] = wall->solid ? cabs(grid->nodes[j].tangent) * solution[j] : solution[n + j];
  }
  return !wall->harmonic_count || ref_wall_spectrum(wall);
}

bool ref_system_create(ref_nystrom *scene, int more_rows, int more_columns, ref_system *self) {
  ref_wall *end = scene->walls + scene->count;
  int size = 0;
  for (ref_wall *wall = scene->walls; wall < end; wall++) {
    choose_potentials(wall);
    wall->first = size;
    size += wall->side_count * wall->grids->count;
  }
  *self = (ref_system){scene, size, size + more_rows};
  const long columns = size + more_columns;
  self->A = size ? calloc((size_t)(self->height * (columns + 1)), sizeof *self->A) : NULL;
  if (!self->A)
    return false;
  self->load = self->A + self->height * columns;
  bool good = true;
  for (const ref_wall *wall = scene->walls; good && wall < end; wall++)
    good = !wall->side_count || add_equations(self, wall);
  return good;
}

bool ref_system_eliminate(const ref_system *self) {
  double complex *rest = self->A + self->height * self->size;
  const int height = (int)self->height, columns = (int)((self->load - rest) / height) + 1;
  int *pivot = malloc((size_t)self->size * sizeof *pivot);
  bool good = pivot && !LAPACKE_zgesv_work(LAPACK_COL_MAJOR, self->size, columns, self->A, height,
                                           pivot, rest, height);
  free(pivot);
  return good;
}

bool ref_system_keep(const ref_system *self) {
  ref_wall *walls = self->scene->walls;
  bool good = true;
  for (ref_wall *wall = walls; good && wall < walls + self->scene->count; wall++)
    good = !wall->side_count || keep_densities(wall, self->load + wall->first);
  return good;
}

ref_nystrom *ref_nystrom_create(const ref_problem *wave, const ref_body *bodies, int count) {
  ref_nystrom *self = calloc(1, sizeof *self + (size_t)count * sizeof *self->walls);
  if (!self)
    return NULL;
  self->wave = *wave;
  self->count = count;
  bool good = ref_uniform_create(wave->k, &(ref_material)REF_BACKGROUND, &self->background);
  for (int i = 0; good && i < count; i++)
    good = bodies[i].points >= 3 &&
           ref_wall_create(&bodies[i].curve, bodies[i].points | 1, self->walls + i) &&
           ref_uniform_create(wave->k, &bodies[i].inside, &self->walls[i].inside);
  if (good && ref_arrange(self))
    return self;
  ref_nystrom_free(self);
  return NULL;
}

static ref_nystrom *solved(ref_nystrom *self) {
  ref_system system = {0};
  bool good = self && ref_system_create(self, 0, 0, &system) && ref_system_eliminate(&system) &&
              ref_system_keep(&system);
  free(system.A);
  if (!good)
    ref_nystrom_free(self);
  return good ? self : NULL;
}

ref_nystrom *ref_nystrom_solve(const ref_problem *problem, const ref_curve *curve, int points) {
  return solved(
      ref_nystrom_create(problem, &(ref_body){*curve, ref_material_of(problem), points}, 1));
}

ref_nystrom *ref_nystrom_scene(const ref_problem *wave, const ref_body *bodies, int count) {
  for (int i = 0; i < count; i++)
    if (!bodies[i].curve.at)
      return NULL;
  return count > 0 ? solved(ref_nystrom_create(wave, bodies, count)) : NULL;
}

void ref_nystrom_free(ref_nystrom *self) {
  for (int i = 0; self && i < self->count; i++)
    ref_wall_free(self->walls + i);
  free(self);
}
