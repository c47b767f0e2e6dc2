/* Patches fill the space between the obstacle and a circle, and follow the medium's edge. Their
 * responses are joined in pairs until only the circle's ports are left. There the Hankel series
 * closes the problem exactly, and it gives the field beyond. */
#include "reference/patch.h"
#include "reference/reference.h"

#include <cblas.h>
#include <gsl/gsl_integration.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { IN_OBSTACLE = -1, BEYOND_CIRCLE = -2 }; /* owners that are no patch */

/* The circle over the edge's largest radius: it leaves the outer patches some thickness. */
static const double CLEARANCE = 1.1;

/* A point this little inside the obstacle, relative to its radius, is on it but for rounding. */
static const double ON_OBSTACLE = 1e-12;

/* More patches than this along the circle would not fit in memory. */
static const double MAX_SECTORS = 1000;

static double star_radius(const ref_star *star, double theta) {
  return star->radius(theta, star->context);
}

double ref_ring_radius(const ref_patches *grid, int ring, double theta) {
  const double edge = star_radius(&grid->medium->edge, theta);
  const int beyond = ring - grid->medium_rings;
  if (beyond >= 0)
    return edge + (grid->radius - edge) * beyond / (grid->rings - grid->medium_rings);
  const double wall = star_radius(&grid->medium->obstacle, theta);
  return wall + (edge - wall) * ring / grid->medium_rings;
}

double ref_point_angle(const ref_patches *grid, double complex x) {
  const double turns = (carg(x) - grid->angles[0]) / (2 * M_PI);
  return grid->angles[0] + 2 * M_PI * (turns - floor(turns));
}

/* The medium's rings are thinner, as its shortest wavelength is. */
static bool choose_rings(ref_patches *grid, double size) {
  enum { RAYS = 1024, DEPTHS = 16 };
  double nearest = INFINITY, farthest = 0, widest = 0, densest = 1;
  for (int i = 0; i < RAYS; i++) {
    const double theta = 2 * M_PI * i / RAYS, edge = star_radius(&grid->medium->edge, theta);
    const double wall = star_radius(&grid->medium->obstacle, theta);
    if (!(0 < wall && wall < edge))
      return false;
    nearest = fmin(nearest, edge);
    farthest = fmax(farthest, edge);
    widest = fmax(widest, edge - wall);
    for (int j = 0; j < DEPTHS; j++) {
      const double r = wall + (edge - wall) * (j + 0.5) / DEPTHS;
      densest = fmax(densest, grid->medium->n(r * cexp(I * theta)));
    }
  }
  grid->radius = CLEARANCE * farthest;
  if (!(size <= grid->radius && size * MAX_SECTORS >= 2 * M_PI * grid->radius))
    return false;
  grid->medium_rings = (int)ceil(sqrt(densest) * widest / size);
  grid->rings = grid->medium_rings + (int)ceil((grid->radius - nearest) / size);
  return true;
}

/* Equal sectors from each corner to the next. */
static bool choose_sectors(ref_patches *grid, double size) {
  const ref_medium *medium = grid->medium;
  const int arcs = medium->corner_count ? medium->corner_count : 1;
  const double *corners = medium->corner_count ? medium->corners : &(double){0};
  grid->angles = calloc((size_t)(MAX_SECTORS + arcs + 1), sizeof *grid->angles);
  if (!grid->angles)
    return false;
  grid->angles[0] = corners[0];
  for (int arc = 0; arc < arcs; arc++) {
    const double from = corners[arc], to = arc + 1 < arcs ? corners[arc + 1] : *corners + 2 * M_PI;
    if (!(from < to && to <= *corners + 2 * M_PI))
      return false;
    const int count = (int)ceil((to - from) * grid->radius / size);
    for (int i = 1; i <= count; i++)
      grid->angles[++grid->sectors] = from + (to - from) * i / count;
  }
  return true;
}

static bool choose_rule(ref_patches *grid) {
  gsl_integration_fixed_workspace *rule =
      gsl_integration_fixed_alloc(gsl_integration_fixed_legendre, (size_t)grid->order, -1, 1, 0, 0);
  if (!rule)
    return false;
  for (int i = 0; i < grid->order; i++) {
    grid->node[i] = gsl_integration_fixed_nodes(rule)[i];
    grid->weight[i] = gsl_integration_fixed_weights(rule)[i];
  }
  gsl_integration_fixed_free(rule);
  return true;
}

static int owner_of(const ref_patches *grid, double complex x) {
  const double r = cabs(x), theta = ref_point_angle(grid, x);
  if (r >= grid->radius)
    return BEYOND_CIRCLE;
  if (!(r >= (1 - ON_OBSTACLE) * ref_ring_radius(grid, 0, theta)))
    return IN_OBSTACLE;
  int ring = 0, sector = 0;
  while (ring + 1 < grid->rings && r > ref_ring_radius(grid, ring + 1, theta))
    ring++;
  while (sector + 1 < grid->sectors && theta > grid->angles[sector + 1])
    sector++;
  return ring * grid->sectors + sector;
}

/* Of the rings x sectors patches from `first` on, whose own responses it frees. */
static ref_response join_block(const ref_patches *grid, ref_response *first, int rings,
                               int sectors) {
  if (rings * sectors == 1)
    return *first;
  ref_response halves[2];
  if (rings > sectors) {
    halves[0] = join_block(grid, first, rings / 2, sectors);
    halves[1] = join_block(grid, first + rings / 2 * grid->sectors, rings - rings / 2, sectors);
  } else {
    halves[0] = join_block(grid, first, rings, sectors / 2);
    halves[1] = join_block(grid, first + sectors / 2, rings, sectors - sectors / 2);
  }
  return ref_response_join(halves);
}

static ref_response whole_response(const ref_patches *grid) {
  const int count = grid->rings * grid->sectors;
  ref_response *patches = calloc((size_t)count, sizeof *patches);
  if (!patches)
    return (ref_response){0};
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < count; i++)
    patches[i] = ref_patch_response(grid, i / grid->sectors, i % grid->sectors);
  const ref_response whole = join_block(grid, patches, grid->rings, grid->sectors);
  free(patches);
  return whole;
}

/* The scattered field beyond the circle is the sum over |m| <= last of
 * amplitude[last + m] H_|m|(kr) / H_|m|(kR) exp(i m theta). */
typedef struct {
  int last;
  long double complex *H, *work; /* H_m(kR); and room for as many */
  double complex *amplitude;
} hankel_series;

/* The last mode that Gauss's rule integrates well against the field, in the widest sector. */
static int last_mode(const ref_patches *grid) {
  double widest = 0;
  for (int i = 0; i < grid->sectors; i++)
    widest = fmax(widest, grid->angles[i + 1] - grid->angles[i]);
  return (int)(grid->order / widest);
}

/* u_r / u of an outgoing mode on the circle: the Dirichlet-to-Neumann map. */
static double complex outgoing_slope(const ref_patches *grid, const hankel_series *series, int m) {
  const long double complex *H = series->H + abs(m);
  return abs(m) / grid->radius - grid->medium->k * (double complex)(H[1] / H[0]);
}

static double complex plane_wave(const ref_medium *medium, double complex x) {
  return cexp(I * medium->k * creal(x * cexp(-I * medium->angle)));
}

/* data, ports x (modes + 1): u_r - i eta u of each outgoing mode, and last of the plane wave.
 * analysis, modes x ports: from values to Fourier coefficients.
 * system, modes x (modes + 1): minus the coefficients of u_r + i eta u of the same fields. */
static void fill_circle(const ref_patches *grid, const ref_response *whole,
                        const hankel_series *series, double complex *data, double complex *analysis,
                        double complex *system) {
  const ref_medium *medium = grid->medium;
  const long modes = 2 * series->last + 1, ports = whole->ports;
  const double complex i_eta = I * grid->eta;
  for (long port = 0; port < ports; port++) {
    const int node = whole->label[port] % grid->order;
    const int sector = whole->label[port] / grid->order / 2 % grid->sectors; /* undoes ref_port */
    const double theta = ref_sector_angle(grid, sector, grid->node[node]);
    const double width = grid->angles[sector + 1] - grid->angles[sector];
    const double complex wave = plane_wave(medium, grid->radius * cexp(I * theta));
    const double complex wave_slope = I * medium->k * cos(theta - medium->angle);
    data[port + ports * modes] = (wave_slope - i_eta) * wave;
    for (int j = 0; j < modes; j++) {
      const int m = j - series->last;
      const double complex mode = cexp(I * (m * theta)), slope = outgoing_slope(grid, series, m);
      data[port + ports * j] = (slope - i_eta) * mode;
      analysis[j + modes * port] = conj(mode) * grid->weight[node] * width / (4 * M_PI);
      system[j + modes * j] = -(slope + i_eta);
      system[j + modes * modes] -= analysis[j + modes * port] * (wave_slope + i_eta) * wave;
    }
  }
}

/* Finds the amplitudes for which the plane wave plus the series has, on the circle, the same
 * u_r + i eta u as the patches answer. Gives the scattered field at the patches' points. */
static bool add_circle_dtn(const ref_patches *grid, const ref_response *whole,
                           const hankel_series *series, double complex *values) {
  const int modes = 2 * series->last + 1, ports = whole->ports, rows = whole->rows;
  const long columns = modes + 1;
  double complex *data = calloc((size_t)(columns * (2 * ports + rows + modes)), sizeof *data);
  int *pivot = malloc((size_t)modes * sizeof *pivot);
  bool good = data && pivot;
  if (good) {
    double complex *analysis = data + columns * ports, *answers = analysis + columns * ports;
    double complex *system = answers + columns * rows, *load = system + (long)modes * modes;
    const double complex one = 1;
    fill_circle(grid, whole, series, data, analysis, system);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, modes + 1, ports, &one,
                whole->matrix, rows, data, ports, &one, answers, rows);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, modes, modes + 1, ports, &one, analysis,
                modes, answers, rows, &one, system, modes);
    good = !LAPACKE_zgesv_work(LAPACK_COL_MAJOR, modes, 1, system, modes, pivot, load, modes);
    for (int j = 0; j < modes; j++)
      series->amplitude[j] = -load[j];
    double complex *total = answers + (long)modes * rows;
    cblas_zgemv(CblasColMajor, CblasNoTrans, rows, modes, &one, answers, rows, series->amplitude, 1,
                &one, total, 1);
    for (int row = ports; row < rows; row++) {
      const int point = whole->label[row];
      values[point] = total[row] - plane_wave(grid->medium, grid->points[point]);
    }
  }
  free(data);
  free(pivot);
  return good;
}

static double complex series_at(const hankel_series *series, double k, double complex x) {
  double complex sum = 0;
  ref_bessel(k * cabs(x), series->last, NULL, series->work);
  for (int m = -series->last; m <= series->last; m++) {
    const double complex radial = (double complex)(series->work[abs(m)] / series->H[abs(m)]);
    sum += series->amplitude[series->last + m] * radial * cexp(I * (m * carg(x)));
  }
  return sum;
}

static bool solve(const ref_patches *grid, double complex *values) {
  const int last = last_mode(grid);
  const hankel_series series = {.last = last,
                                .H = calloc((size_t)last + 2, sizeof *series.H),
                                .work = calloc((size_t)last + 2, sizeof *series.work),
                                .amplitude =
                                    calloc(2 * (size_t)last + 1, sizeof *series.amplitude)};
  ref_response whole = whole_response(grid);
  bool good = whole.matrix && series.H && series.work && series.amplitude;
  if (good) {
    ref_bessel(grid->medium->k * grid->radius, last + 1, NULL, series.H);
    good = add_circle_dtn(grid, &whole, &series, values);
  }
  for (int i = 0; good && i < grid->point_count; i++)
    if (grid->owner[i] == BEYOND_CIRCLE)
      values[i] = series_at(&series, grid->medium->k, grid->points[i]);
    else if (grid->owner[i] == IN_OBSTACLE)
      values[i] = NAN;
  ref_response_free(&whole);
  free(series.H);
  free(series.work);
  free(series.amplitude);
  return good;
}

bool ref_collocation(const ref_medium *medium, double size, int order, int count,
                     const double complex *points, double complex *values) {
  if (order < 2 || order > REF_MAX_ORDER)
    return false;
  /* On a patch u_nu / u runs from 1 / size to order^2 / size. An eta between loses fewest digits.
   */
  ref_patches grid = {.medium = medium,
                      .order = order,
                      .eta = fmax(medium->k, order / size),
                      .point_count = count,
                      .points = points,
                      .owner = calloc((size_t)count + 1, sizeof *grid.owner)};
  bool good =
      grid.owner && choose_rings(&grid, size) && choose_sectors(&grid, size) && choose_rule(&grid);
  for (int i = 0; good && i < count; i++)
    grid.owner[i] = owner_of(&grid, points[i]);
  good = good && solve(&grid, values);
  free(grid.angles);
  free(grid.owner);
  return good;
}
