/* Smooth bodies that repeat along y, after Barnett and Greengard. In one cell the background's
 * field is that of the bodies and their near copies, plus that of a ring of proxy sources which
 * stand for the far copies. It is made quasi-periodic across the cell, and matched to sums of
 * orders at its ends. No periodic Green's function is formed, so a cut-off is no special case. */
#include "reference/periodic.h"
#include "reference/nystrom.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* The cell's ends are MARGIN periods beyond the scene, over which the last of EVANESCENT orders
 * falls by exp(-2 pi MARGIN EVANESCENT) = 1e-15. */
static const double MARGIN = 0.25;
enum { EVANESCENT = 22 };

/* The ring and the far copies are RING times the cell's radius from its centre. The proxies then
 * err by RING^(-PROXIES / 2) = 1e-15, once there are also two for each wavelength round the cell.
 */
static const double RING = 2;
enum { PROXIES = 100 };

typedef struct {
  ref_nystrom *scene;
  double period, bloch; /* the field gains the phase `bloch` in each period */
  double complex center;
  double radius;
  int near, proxies; /* the near copies are -near, ..., near */
  double complex *strengths;
} cell;

static double complex phase(const cell *self, double periods) {
  return cexp(I * (self->bloch * periods));
}

static ref_problem proxy(const cell *self, int i) {
  return (ref_problem){.from_point = true,
                       .source = self->center +
                                 RING * self->radius * cexp(2 * M_PI * I * i / self->proxies)};
}

/* Whether the background holds a source, which then repeats like the bodies. */
static bool has_sources(const cell *self) {
  return self->scene->wave.from_point && self->scene->lit == &self->scene->background;
}

static void lay_out(cell *self, double ends[2]) {
  const ref_nystrom *scene = self->scene;
  const double complex start = scene->wave.from_point ? scene->wave.source : scene->walls->center;
  double left = creal(start), right = left, low = cimag(start), high = low;
  for (const ref_wall *wall = scene->walls; wall < scene->walls + scene->count; wall++)
    for (const ref_node *at = wall->grids->nodes; at < wall->grids->nodes + wall->grids->count;
         at++) {
      const double complex x = at->anchor + at->offset;
      left = fmin(left, creal(x));
      right = fmax(right, creal(x));
      low = fmin(low, cimag(x));
      high = fmax(high, cimag(x));
    }
  ends[0] = left - MARGIN * self->period;
  ends[1] = right + MARGIN * self->period;
  self->center = (left + right + I * (low + high)) / 2;
  self->radius = hypot(ends[1] - ends[0], fmax(high - low, self->period)) / 2;
  self->near = (int)((RING * self->radius + (high - low) / 2) / self->period);
  self->proxies = PROXIES + (int)(2 * scene->wave.k * self->radius);
}

static bool copies_are_apart(const cell *self) {
  const ref_nystrom *scene = self->scene;
  for (const ref_wall *wall = scene->walls; wall < scene->walls + scene->count; wall++)
    for (const ref_node *at = wall->grids->nodes; at < wall->grids->nodes + wall->grids->count;
         at++)
      for (int copy = -1; copy <= 1; copy += 2)
        if (ref_region_at(scene, at->anchor + at->offset + I * (copy * self->period)) !=
            &scene->background)
          return false;
  return true;
}

static bool add_copy(const cell *self, const ref_system *system, int copy, double sign, ref_node at,
                     ref_equations to) {
  const ref_nystrom *scene = self->scene;
  at.anchor -= I * (copy * self->period);
  for (int e = 0; e < to.count; e++) {
    to.value[e] *= sign * phase(self, copy);
    to.flux[e] *= sign * phase(self, copy);
  }
  if (has_sources(self))
    ref_add_wave(&scene->wave, scene->wave.k, -1, &at, &to, system->load);
  return ref_add_walls(system, &scene->background, NULL, &at, &to);
}

static void add_proxies(const cell *self, const ref_system *system, double complex factor,
                        const ref_node *at, const ref_equations *to) {
  for (int i = 0; i < self->proxies; i++) {
    const ref_problem source = proxy(self, i);
    ref_add_wave(&source, self->scene->wave.k, factor, at, to,
                 system->A + (system->size + i) * system->height);
  }
}

/* The proxies and the near copies, other than the bodies themselves. */
static bool add_neighbours(const cell *self, const ref_system *system, const ref_node *at,
                           const ref_equations *to) {
  add_proxies(self, system, 1, at, to);
  bool good = true;
  for (int copy = -self->near; good && copy <= self->near; copy++)
    good = !copy || add_copy(self, system, copy, 1, *at, *to);
  return good;
}

static bool couple_walls(const cell *self, const ref_system *system) {
  const ref_nystrom *scene = self->scene;
  bool good = true;
  for (const ref_wall *wall = scene->walls; wall < scene->walls + scene->count; wall++) {
    const ref_side *side = ref_side_facing(wall, &scene->background);
    for (int i = 0; side && good && i < wall->grids->count; i++) {
      const ref_equations to = ref_equations_at(scene, wall, side, i);
      good = add_neighbours(self, system, wall->grids->nodes + i, &to);
    }
  }
  return good;
}

/* A value and a flux are matched at each node of the cell's sides. */
static ref_equations matching(long row) {
  return (ref_equations){2, {row, row + 1}, .value = {1, 0}, .flux = {0, 1}};
}

/* Chebyshev's points, of which a flux is taken along `normal` and over a typical wavenumber. */
static ref_node side_node(const cell *self, double complex middle, double complex half,
                          double complex normal, int i, int count) {
  return (ref_node){middle, half * cos(M_PI * (i + 0.5) / count),
                    I * normal / (self->scene->wave.k + 2 * M_PI / self->period)};
}

/* u(x + i period) / phase - u(x) = 0. All but the two outermost copies cancel, so a body may cross
 * the cell's side. */
static bool make_periodic(const cell *self, const ref_system *system, double length, long row,
                          int count) {
  bool good = true;
  for (int i = 0; good && i < count; i++) {
    ref_node at = side_node(self, self->center - I * self->period / 2, length / 2, I, i, count);
    const ref_equations to = matching(row + 2 * i);
    good = add_copy(self, system, -self->near - 1, 1, at, to) &&
           add_copy(self, system, self->near, -1, at, to);
    add_proxies(self, system, -1, &at, &to);
    at.anchor += I * self->period;
    add_proxies(self, system, phase(self, -1), &at, &to);
  }
  return good;
}

static bool match_orders(const ref_periodic *whole, const ref_system *system, int end, long row,
                         int count) {
  const cell *self = whole->method;
  bool good = true;
  for (int i = 0; good && i < count; i++) {
    const ref_node at = side_node(self, whole->ends[end] + I * cimag(self->center),
                                  I * self->period / 2, end ? 1 : -1, i, count);
    const ref_equations to = matching(row + 2 * i);
    good = add_copy(self, system, 0, 1, at, to) && add_neighbours(self, system, &at, &to);
    for (int j = 0; j < whole->count; j++) {
      const ref_order order = ref_order_of(&whole->channel, whole->first + j);
      double complex *column =
          system->A + (system->size + self->proxies + end * whole->count + j) * system->height;
      column[to.row[0]] = -cexp(I * order.ky * cimag(at.anchor + at.offset));
      column[to.row[1]] = column[to.row[0]] * I * order.kx * cabs(at.tangent);
    }
  }
  return good;
}

/* The densities are eliminated first, since the empty cell is singular at a cut-off. What remains
 * is consistent but of deficient rank, and is solved by least squares. The load ends as the
 * solution. */
static bool solve_bordered(const ref_system *system, int columns) {
  const double rank_limit = 1e-15; /* of a pivot, over the largest: round-off */
  const double complex one = 1, minus_one = -1;
  const int size = system->size, height = (int)system->height, rows = height - size;
  double complex *border = system->A + system->height * size;
  int *pivot = calloc((size_t)columns, sizeof *pivot), rank;
  bool good = pivot && ref_system_eliminate(system);
  if (good) {
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, columns + 1, size, &minus_one,
                system->A + size, height, border, height, &one, border + size, height);
    good = !LAPACKE_zgelsy(LAPACK_COL_MAJOR, rows, columns, 1, border + size, height,
                           system->load + size, height, pivot, rank_limit, &rank);
    cblas_zgemv(CblasColMajor, CblasNoTrans, size, columns, &minus_one, border, height,
                system->load + size, 1, &one, system->load, 1);
  }
  free(pivot);
  return good;
}

static bool solve(ref_periodic *whole) {
  cell *self = whole->method;
  ref_nystrom *scene = self->scene;
  lay_out(self, whole->ends);
  /* Chebyshev's points need pi for each wavelength. The proxies take as many as a side can see. */
  const int along = self->proxies / 2, across = (int)(M_PI_2 * whole->count);
  const int columns = self->proxies + 2 * whole->count;
  ref_system system = {0};
  self->strengths = malloc((size_t)self->proxies * sizeof *self->strengths);
  bool good = self->strengths && copies_are_apart(self) &&
              ref_system_create(scene, 2 * along + 4 * across, columns, &system) &&
              couple_walls(self, &system) &&
              make_periodic(self, &system, whole->ends[1] - whole->ends[0], system.size, along);
  for (int end = 0; good && end < 2; end++)
    good = match_orders(whole, &system, end, system.size + 2 * (along + end * across), across);
  good = good && solve_bordered(&system, columns) && ref_system_keep(&system);
  if (good) {
    cblas_zcopy(self->proxies, system.load + system.size, 1, self->strengths, 1);
    cblas_zcopy(2 * whole->count, system.load + system.size + self->proxies, 1, whole->amplitudes,
                1);
  }
  free(system.A);
  for (int i = 0; good && i < scene->count; i++)
    good = ref_nystrom_approach(scene, &scene->walls[i].curve);
  return good;
}

/* In a copy of the scene, that copy's source is not the incident wave. */
static double complex other_source(const ref_problem *wave, double complex x,
                                   double complex moved) {
  if (!wave->from_point || moved == x)
    return 0;
  return ref_incident(wave, wave->k, moved, 0, NULL) - ref_incident(wave, wave->k, x, 0, NULL);
}

static double complex field_between(const ref_periodic *whole, double complex x) {
  const cell *self = whole->method;
  const ref_nystrom *scene = self->scene;
  const ref_problem *wave = &scene->wave;
  const double home = round(cimag(x - self->center) / self->period);
  double complex sum = 0;
  for (int i = -self->near; i <= self->near; i++) {
    const double copy = home + i;
    const double complex moved = x - I * (copy * self->period);
    if (ref_region_at(scene, moved) != &scene->background)
      return phase(self, copy) * ref_nystrom_field(scene, moved) + other_source(wave, x, moved);
    sum += phase(self, copy) * ref_potentials(scene, &scene->background, moved);
    if (has_sources(self) && copy != 0)
      sum += ref_incident(wave, wave->k, moved, 0, NULL);
  }
  for (int i = 0; i < self->proxies; i++) {
    const ref_problem source = proxy(self, i);
    sum += phase(self, home) * self->strengths[i] *
           ref_incident(&source, wave->k, x - I * (home * self->period), 0, NULL);
  }
  const bool holds_wave =
      scene->lit == &scene->background && (!wave->from_point || fabs(home) <= self->near);
  return sum + ref_direct_field(wave, &scene->background, holds_wave, x);
}

static void release(void *method) {
  cell *self = method;
  ref_nystrom_free(self->scene);
  free(self->strengths);
  free(self);
}

ref_periodic *ref_periodic_bodies(const ref_channel *channel, const ref_body *bodies, int count) {
  const double period = ref_period(channel), ky = ref_order_of(channel, 0).ky;
  const int middle = (int)lround(-ky * period / (2 * M_PI)),
            reach = (int)ceil(channel->wave.k * period / (2 * M_PI)) + EVANESCENT;
  ref_periodic *whole =
      count > 0 ? ref_periodic_create(channel, middle - reach, middle + reach) : NULL;
  ref_body *all = whole ? ref_with_images(channel, bodies, &count) : NULL;
  cell *self = all ? malloc(sizeof *self) : NULL;
  if (self) {
    *self = (cell){ref_nystrom_create(&whole->wave, all, count), period, ky * period};
    whole->method = self;
    whole->between = field_between;
    whole->release = release;
  }
  free(all);
  if (self && self->scene && solve(whole))
    return whole;
  ref_periodic_free(whole);
  return NULL;
}
