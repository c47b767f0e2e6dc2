/* Separation of variables. Each scatterer says what r u_r / u must be on its circle. */
#include "reference/reference.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <stdlib.h>

struct ref_series {
  double k, direction;
  int modes;
  long double complex coefficient[]; /* of H_m(kr) */
};

/* pair = {u, r u_r} of the total field, up to a factor. */
typedef bool (*condition)(int m, const void *context, double complex pair[2]);

static ref_series *match(const ref_problem *problem, double radius, int modes, condition inside,
                         const void *context) {
  double x = problem->k * radius, distance = cabs(problem->source);
  if (problem->from_point && !(distance > 1.02 * radius))
    return NULL;
  if (!modes)
    modes = (int)(x + 12 * cbrt(x) + 14 + (problem->from_point ? 36 / log(distance / radius) : 0));
  size_t count = (size_t)modes + 2;
  ref_series *self = malloc(sizeof *self + count * sizeof *self->coefficient);
  long double *J = malloc(count * sizeof *J);
  long double complex *H = malloc(2 * count * sizeof *H), power = 1;
  bool good = self && J && H;
  if (good) {
    *self = (ref_series){problem->k, problem->from_point ? carg(problem->source) : problem->angle,
                         modes};
    ref_bessel(x, modes + 1, J, H);
    if (problem->from_point)
      ref_bessel(problem->k * distance, modes + 1, NULL, H + count);
  }
  for (int m = 0; good && m <= modes; m++, power *= I) {
    double complex pair[2];
    good = inside(m, context, pair);
    long double complex incident = problem->from_point ? 0.25 * I * H[count + (size_t)m] : power;
    self->coefficient[m] = -incident * (pair[0] * (m * J[m] - x * J[m + 1]) - pair[1] * J[m]) /
                           (pair[0] * (m * H[m] - x * H[m + 1]) - pair[1] * H[m]);
  }
  free(J);
  free(H);
  if (!good)
    free(self);
  return good ? self : NULL;
}

typedef struct {
  const ref_problem *problem;
  double radius;
  double (*n)(double r, void *context);
  void *context;
  int m;
} body;

static bool disk_condition(int m, const void *context, double complex pair[2]) {
  const body *disk = context;
  const ref_problem *problem = disk->problem;
  double x = problem->k * disk->radius;
  pair[0] = problem->boundary != REF_SOFT;
  pair[1] = problem->boundary == REF_SOFT         ? 1
            : problem->boundary == REF_IMPEDANCE  ? -I * x * problem->impedance
            : problem->boundary == REF_PENETRABLE ? ref_bessel_slope(m, x * csqrt(problem->n))
                                                  : 0;
  return true;
}

ref_series *ref_disk(const ref_problem *problem, double radius, int modes) {
  return match(problem, radius, modes, disk_condition, &(body){problem, radius});
}

/* With u = r^m w and s = log r: w_ss + 2 m w_s + (kr)^2 n w = 0. */
static int radial_equation(double s, const double w[], double slope[], void *context) {
  const body *medium = context;
  double r = exp(s), kr = medium->problem->k * r;
  slope[0] = w[1];
  slope[1] = -2 * medium->m * w[1] - kr * kr * medium->n(r, medium->context) * w[0];
  return GSL_SUCCESS;
}

static bool medium_condition(int m, const void *context, double complex pair[2]) {
  enum { LEGS = 400 };
  body medium = *(const body *)context;
  medium.m = m;
  gsl_odeiv2_system system = {radial_equation, NULL, 2, &medium};
  const double slope = fmin(1, pow(medium.problem->k * medium.radius, 2)); /* the size of w_s */
  gsl_odeiv2_driver *driver =
      gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, 1e-3, 1e-16 * slope, 1e-15);
  double s = log(1e-9 * fmin(medium.radius, 1 / medium.problem->k)), w[] = {1, 0};
  bool good = driver;
  for (int leg = 1; good && leg <= LEGS; leg++) { /* rescaled as it goes, since w falls fast */
    good = gsl_odeiv2_driver_apply(driver, &s, log(medium.radius * leg / LEGS), w) == GSL_SUCCESS;
    double size = exp2(round(log2(hypot(w[0], w[1]))));
    w[0] /= size, w[1] /= size;
    gsl_odeiv2_driver_reset(driver);
  }
  if (driver)
    gsl_odeiv2_driver_free(driver);
  pair[0] = w[0];
  pair[1] = m * w[0] + w[1];
  return good;
}

ref_series *ref_radial_medium(const ref_problem *problem, double (*n)(double r, void *context),
                              void *context, double radius) {
  return match(problem, radius, 0, medium_condition, &(body){problem, radius, n, context});
}

bool ref_series_modes(const ref_series *self, double r, double complex *values) {
  long double complex *H = malloc(((size_t)self->modes + 2) * sizeof *H);
  if (!H)
    return false;
  ref_bessel(self->k * r, self->modes + 1, NULL, H);
  for (int m = 0; m <= self->modes; m++)
    values[m] = (double complex)(self->coefficient[m] * H[m]);
  free(H);
  return true;
}

double complex ref_series_field(const ref_series *self, double complex x) {
  double complex *values = malloc(((size_t)self->modes + 1) * sizeof *values), sum = 0;
  bool good = values && ref_series_modes(self, cabs(x), values);
  for (int m = 0; good && m <= self->modes; m++)
    sum += (m ? 2 : 1) * values[m] * cos(m * (carg(x) - self->direction));
  free(values);
  return good ? sum : NAN;
}

double complex ref_series_far(const ref_series *self, double theta) {
  double complex sum = 0, power = 1;
  for (int m = 0; m <= self->modes; m++, power *= -I)
    sum += (m ? 2 : 1) * (double complex)self->coefficient[m] * power *
           cos(m * (theta - self->direction));
  return sqrt(2 / (M_PI * self->k)) * cexp(-I * M_PI / 4) * sum;
}

void ref_series_free(ref_series *self) {
  free(self);
}
