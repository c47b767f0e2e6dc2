/* Each mode is integrated outward, twice: through the medium, and through free space. The scattered
 * field is the difference. The two share their steps, so a weak scatterer keeps its digits. */
#include "reference/radial.h"
#include "reference/uniform.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef long double complex wide;

/* E-folds that take a mode below round-off. */
static const double FADED = 38;

/* u and r u_r / rho, in the medium and in free space. */
typedef struct {
  wide u, flux;
  long double free_u, free_flux;
} state;

typedef struct {
  double low, high, k; /* k is about the largest wavenumber in it */
} piece;

typedef struct {
  double r;
  int index; /* in the request */
  state value;
} stop;

typedef struct {
  const ref_profile *profile;
  double k, resolution;
  int m, stop_count;
  int core; /* the outermost solid piece, or -1 */
  piece *pieces;
  stop *stops; /* the points within the medium, by radius */
} journey;

static state plus(state a, long double factor, state b) {
  return (state){a.u + factor * b.u, a.flux + factor * b.flux, a.free_u + factor * b.free_u,
                 a.free_flux + factor * b.free_flux};
}

/* At an end of the piece, the limit from within. */
static ref_material material_at(const journey *self, const piece *in, double r) {
  r = fmin(fmax(r, in->low * (1 + DBL_EPSILON)), in->high * (1 - DBL_EPSILON));
  return self->profile->at(r, self->profile->context);
}

static state slope(const journey *self, const piece *in, long double r, state y) {
  ref_material here = material_at(self, in, (double)r);
  if (here.boundary != REF_PENETRABLE)
    here = (ref_material)REF_BACKGROUND;
  const long double inverse = 1 / r, barrier = inverse * self->m * self->m,
                    wave = r * self->k * self->k;
  const double complex lightness = conj(here.density) / creal(here.density * conj(here.density));
  return (state){here.density * y.flux * inverse, (barrier - wave * here.n) * lightness * y.u,
                 y.free_flux * inverse, (barrier - wave) * y.free_u};
}

/* Gragg's midpoint rule, extrapolated to the order 2 COLUMNS. */
static state step(const journey *self, const piece *in, double from, double to, state y) {
  enum { COLUMNS = 8 };
  const state first = slope(self, in, from, y);
  state table[COLUMNS];
  for (int j = 1; j <= COLUMNS; j++) {
    const long double h = ((long double)to - from) / (2 * j);
    state before = y, now = plus(y, h, first);
    for (int i = 1; i < 2 * j; i++) {
      const state next = plus(before, 2 * h, slope(self, in, from + i * h, now));
      before = now;
      now = next;
    }
    table[j - 1] = now;
    for (int i = j - 1; i > 0; i--)
      table[i - 1] =
          plus(table[i], (long double)(i * i) / (j * j - i * i), plus(table[i], -1, table[i - 1]));
  }
  return table[0];
}

/* A step spans at most one radian or e-fold, a quarter of the radius, and an eighth of the piece.
 */
static state advance(const journey *self, const piece *in, double from, double to, state y) {
  while (from < to) {
    const double h = fmin(from / fmax(4, hypot(self->m, in->k * from)), (in->high - in->low) / 8);
    const double next = fmin(to, fmax(from + h / self->resolution, nextafter(from, to)));
    y = step(self, in, from, next, y);
    from = next;
  }
  return y;
}

/* So far within the mode's first turning point that it is negligible, or for m = 0 constant. */
static double start_radius(const journey *self) {
  const double margin = 0.31; /* 1 - log 2: J_m grows by so much less than r^m, for each order */
  const piece *in = self->pieces, *last = in + self->profile->pieces.count - 1;
  if (!self->m)
    return fmin(in->high, 1 / in->k) * exp(-FADED / 2);
  while (in < last && in->k * in->high < self->m)
    in++;
  return fmax(in->low, fmin(in->high, self->m / in->k)) * exp(-margin - FADED / self->m);
}

static void meet_solid(const journey *self, const piece *solid, state *y) {
  const ref_material wall = material_at(self, solid, solid->high);
  const bool is_last = self->core == self->profile->pieces.count - 1;
  const double complex density = is_last ? 1 : material_at(self, solid + 1, 0).density;
  y->u = wall.boundary != REF_SOFT;
  y->flux = wall.boundary == REF_IMPEDANCE ? -I * self->k * solid->high * wall.impedance / density
                                           : wall.boundary == REF_SOFT;
}

/* Fills in the stops, and returns the state at the last radius. */
static state integrate(const journey *self) {
  double r = start_radius(self);
  state y = {1, self->m, 1, self->m};
  stop *next = self->stops, *end = next + self->stop_count;
  for (; next < end && next->r < r; next++)
    next->value = self->m ? (state){0} : y;
  for (int i = 0; i < self->profile->pieces.count; i++) {
    const piece *in = self->pieces + i;
    if (in->high <= r)
      continue;
    for (; next < end && next->r < in->high; r = next++->r)
      y = next->value = advance(self, in, r, next->r, y);
    y = advance(self, in, r, in->high, y);
    r = in->high;
    if (i == self->core)
      meet_solid(self, in, &y);
  }
  return y;
}

static int by_radius(const void *a, const void *b) {
  const double first = ((const stop *)a)->r, second = ((const stop *)b)->r;
  return (first > second) - (first < second);
}

/* Returns the largest k r. */
static double survey(journey *self) {
  const ref_pieces *pieces = &self->profile->pieces;
  double phase = 0;
  for (int i = 0; i < pieces->count; i++) {
    piece *in = self->pieces + i;
    *in = (piece){i ? pieces->ends[i - 1] : 0, pieces->ends[i], self->k};
    for (int j = 0; j <= 2; j++) {
      const ref_material here = material_at(self, in, in->low + j * (in->high - in->low) / 2);
      if (here.boundary == REF_PENETRABLE)
        in->k = fmax(in->k, self->k * sqrt(cabs(here.n)));
      else
        self->core = i;
    }
    phase = fmax(phase, in->k * in->high);
  }
  return phase;
}

static void list_stops(journey *self, double radius, const ref_request *request) {
  const double core = self->core < 0 ? 0 : self->pieces[self->core].high;
  for (int i = 0; i < request->point_count; i++) {
    const double r = cabs(request->points[i]);
    request->near[i] = r < core * (1 - REF_ON_CURVE) ? NAN : 0;
    if (fmax(r, core) < radius * (1 - REF_ON_CURVE))
      self->stops[self->stop_count++] = (stop){fmax(r, core), i};
  }
  qsort(self->stops, (size_t)self->stop_count, sizeof *self->stops, by_radius);
}

/* The incident mode has the value and flux `incident`, and H_m those of `outgoing`. Adds the mode
 * at the stops, and returns the amplitude of H_m. */
static wide add_mode(const journey *self, const wide incident[2], const wide outgoing[2],
                     double direction, const ref_request *request) {
  const state y = integrate(self);
  const wide free_amplitude = (incident[0] * y.free_u + incident[1] * y.free_flux) /
                              (y.free_u * y.free_u + y.free_flux * y.free_flux);
  const wide factor =
      (self->m ? 2 : 1) * free_amplitude / (y.u * outgoing[1] - y.flux * outgoing[0]);
  const wide amplitude = factor * (y.free_u * outgoing[1] - y.free_flux * outgoing[0]);
  for (const stop *at = self->stops; at < self->stops + self->stop_count; at++)
    request->near[at->index] +=
        (double complex)(amplitude * at->value.u -
                         (self->m ? 2 : 1) * free_amplitude * at->value.free_u) *
        cos(self->m * (carg(request->points[at->index]) - direction));
  return factor * (y.free_u * y.flux - y.free_flux * y.u);
}

/* H is room for the modes' Hankel functions. */
static void add_outgoing(double k, double radius, double direction, int modes,
                         const wide *amplitudes, wide *H, const ref_request *request) {
  for (int i = 0; i < request->point_count; i++) {
    const double complex x = request->points[i];
    if (cabs(x) < radius * (1 - REF_ON_CURVE))
      continue;
    ref_bessel(k * cabs(x), modes, NULL, H);
    for (int m = 0; m <= modes; m++)
      request->near[i] += (double complex)(amplitudes[m] * H[m]) * cos(m * (carg(x) - direction));
  }
  for (int i = 0; i < request->angle_count; i++) {
    double complex sum = 0, power = sqrt(2 / (M_PI * k)) * cexp(-I * M_PI_4);
    for (int m = 0; m <= modes; m++, power *= -I)
      sum += (double complex)amplitudes[m] * power * cos(m * (request->angles[i] - direction));
    request->far[i] = sum;
  }
}

bool ref_profile_solve(const ref_problem *wave, const ref_profile *profile, double resolution,
                       const ref_request *request) {
  const double nearest = 1.02, radius = profile->pieces.ends[profile->pieces.count - 1];
  const double k = wave->k, distance = wave->from_point ? cabs(wave->source) : INFINITY;
  const double direction = wave->from_point ? carg(wave->source) : wave->angle;
  journey self = {.profile = profile,
                  .k = k,
                  .resolution = resolution,
                  .core = -1,
                  .pieces = calloc((size_t)profile->pieces.count, sizeof *self.pieces),
                  .stops = calloc((size_t)request->point_count + 1, sizeof *self.stops)};
  wide *J = NULL;
  if (self.pieces && self.stops && distance > nearest * radius) {
    const double x = survey(&self);
    const int modes =
        (int)(x + sqrt(resolution) * (12 * cbrt(x) + 14 + FADED / log(distance / radius)));
    const size_t length = (size_t)modes + 2;
    if ((J = calloc(4 * length, sizeof *J))) {
      wide *H = J + length, *lit = H + length, *amplitudes = lit + length, power = 1;
      list_stops(&self, radius, request);
      ref_bessel_complex(k * radius, modes + 1, J, H);
      if (wave->from_point)
        ref_bessel(k * distance, modes, NULL, lit);
      for (int m = 0; m <= modes; m++, power *= I) {
        const wide weight = wave->from_point ? 0.25 * I * lit[m] : power;
        const wide incident[] = {weight * J[m], weight * (m * J[m] - k * radius * J[m + 1])};
        const wide outgoing[] = {H[m], m * H[m] - k * radius * H[m + 1]};
        self.m = m;
        amplitudes[m] = add_mode(&self, incident, outgoing, direction, request);
      }
      add_outgoing(k, radius, direction, modes, amplitudes, H, request);
    }
  }
  const bool good = J;
  free(J);
  free(self.pieces);
  free(self.stops);
  return good;
}
