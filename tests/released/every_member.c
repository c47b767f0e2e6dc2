/* A user's program of release 1.0.0. It uses every call and member of that header, and checks the
 * answers against series and closed forms. Each structure that it hands over ends at a page that
 * may not be touched, so a library that takes one to be larger crashes. */
#include <palwave.h>

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* No run can be made to give these two. They are checked when today's header compiles this. */
_Static_assert(PAL_FAILED == 1 && PAL_NO_MEMORY == 4, "a status has changed its number");

#define CHECK(condition) check(condition, #condition, __LINE__)
#define FENCED(type, ...) ((type *)fenced(&(type){__VA_ARGS__}, sizeof(type)))

typedef double complex cx;

/* The fields here are under 2.5 in modulus, which turns the tolerance into an absolute bound. */
static const double K = 2, RADIUS = 0.8, TOLERANCE = 1e-6, BOUND = 2.5 * TOLERANCE;
static pal_error *error;

static void check(int condition, const char *text, int line) {
  if (condition)
    return;
  fprintf(stderr, "line %d: %s is false; last message: %s\n", line, text,
          error ? error->message : "");
  exit(1);
}

static void *fenced(const void *value, size_t size) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(pages != MAP_FAILED && !mprotect(pages + page, page, PROT_NONE));
  return memcpy(pages + page - size, value, size);
}

static cx value_of(pal_complex z) {
  return z.re + I * z.im;
}

static pal_problem *new_problem(void) {
  pal_problem problem = pal_problem_default();
  problem.k = K;
  problem.tolerance = TOLERANCE;
  return fenced(&problem, sizeof problem);
}

static pal_solver *solved(const pal_problem *problem, const pal_wave *waves, size_t count) {
  pal_solver *solver;
  CHECK(pal_create(problem, &solver, error) == PAL_OK);
  CHECK(pal_solve(solver, fenced(waves, count * sizeof *waves), count, error) == PAL_OK);
  return solver;
}

static cx scattered_at(const pal_solver *solver, double x, double y) {
  pal_complex *value = FENCED(pal_complex, NAN, NAN);
  CHECK(pal_field(solver, 0, 1, FENCED(pal_point, x, y), 1, value, NULL, error) == PAL_OK);
  return value_of(*value);
}

/* Series for a disk of RADIUS. Points are relative to its centre. */

static cx hankel(int m, double x) {
  return jn(m, x) + I * yn(m, x);
}

/* The scattered H_m for an incident J_m. On the boundary, a u + b du/dr = 0. */
static cx disk_mode(const pal_problem *problem, int m) {
  const double x = K * RADIUS, index = sqrt(problem->obstacle_n.re);
  cx a = problem->boundary == PAL_SOFT, b = problem->boundary != PAL_SOFT;
  if (problem->boundary == PAL_IMPEDANCE)
    a = I * K * value_of(problem->impedance);
  if (problem->boundary == PAL_PENETRABLE) {
    a = -K * index * (jn(m - 1, index * x) - jn(m + 1, index * x)) / 2;
    b = jn(m, index * x);
  }
  const cx H = a * hankel(m, x) + b * K * (hankel(m - 1, x) - hankel(m + 1, x)) / 2;
  const cx J = a * jn(m, x) + b * K * (jn(m - 1, x) - jn(m + 1, x)) / 2;
  return -J / H;
}

enum { MODES = 25 };

/* Its factor of J_m(kr) exp(i m theta). */
static cx incident_mode(const pal_wave *wave, cx center, int m) {
  const cx source = wave->source.x + I * wave->source.y - center;
  if (wave->kind == PAL_POINT_SOURCE)
    return I / 4 * hankel(m, K * cabs(source)) * cexp(-m * carg(source) * I);
  return cexp(I * K * creal(center * cexp(-I * wave->angle)) + m * (M_PI / 2 - wave->angle) * I);
}

static cx disk_field(const pal_problem *problem, const pal_wave *wave, cx center, cx x) {
  cx sum = 0;
  for (int m = -MODES; m <= MODES; m++)
    sum += incident_mode(wave, center, m) * disk_mode(problem, m) *
           hankel(m, K * cabs(x - center)) * cexp(m * carg(x - center) * I);
  return sum;
}

static cx disk_far_field(const pal_problem *problem, const pal_wave *wave, cx center, double to) {
  cx sum = 0;
  for (int m = -MODES; m <= MODES; m++)
    sum += incident_mode(wave, center, m) * disk_mode(problem, m) * cexp(m * (to - M_PI / 2) * I);
  return sum * sqrt(2 / (M_PI * K)) * cexp(-I * (M_PI / 4 + K * creal(center * cexp(-I * to))));
}

/* Callbacks. Each needs its context. */

static double constant_radius(double theta, void *radius) {
  (void)theta;
  return *(double *)radius;
}

static pal_point circle(double t, void *radius) {
  return (pal_point){*(double *)radius * cos(t), *(double *)radius * sin(t)};
}

static void count_message(const char *message, void *count) {
  *(int *)count += *message != 0;
}

static pal_complex quadratic(double xi, double kR, const double *parameters, void *seen_kR) {
  *(double *)seen_kR = kR;
  return (pal_complex){parameters[0], parameters[PAL_MAX_PARAMETERS - 1] * xi * xi};
}

static pal_complex bump(double x, double y, void *steepness) {
  const double height = exp(-*(double *)steepness * (x * x + y * y));
  return (pal_complex){1 + height, 0.5 * height};
}

/* The f for which u = exp(-a r^2) in that medium. */
static pal_complex bump_source(double x, double y, void *steepness) {
  const double a = *(double *)steepness, r2 = x * x + y * y;
  const cx f = (4 * a * (a * r2 - 1) + K * K * value_of(bump(x, y, steepness))) * exp(-a * r2);
  return (pal_complex){creal(f), cimag(f)};
}

static pal_complex two_modes(double x, double y, void *second) {
  (void)x;
  return (pal_complex){sin(y), *(double *)second * sin(3 * y)};
}

static const pal_wave PLANE = {.kind = PAL_PLANE_WAVE, .angle = 0.7}, NONE = {.kind = PAL_NO_WAVE};

static void two_waves_and_the_report(void) {
  const cx center = 1 - 2 * I;
  double radius = RADIUS;
  int messages = 0;
  pal_problem *problem = new_problem();
  problem->obstacle = (pal_shape){.radius = constant_radius, .context = &radius};
  problem->center = FENCED(pal_point, creal(center), cimag(center));
  problem->boundary = PAL_IMPEDANCE;
  problem->impedance = (pal_complex){0.5, 0.2};
  problem->layer_shape.half_axes = (pal_point){1.5, 1.25};
  problem->memory_limit = 2e9;
  problem->progress = count_message;
  problem->progress_context = &messages;
  const pal_wave waves[] = {PLANE, {.kind = PAL_POINT_SOURCE, .source = {4, -1}}};
  pal_solver *solver = solved(problem, waves, 2);

  const pal_point points[] = {{2, -2}, {-5, 3}, {1, -2}};
  const double angles[] = {0.3, 2};
  pal_complex scattered[3][2], total[3], far[2][2];
  CHECK(!pal_field(solver, 0, 2, fenced(points, sizeof points), 3, *scattered, NULL, error));
  CHECK(!pal_field(solver, 1, 1, points, 3, NULL, total, error));
  CHECK(!pal_far_field(solver, angles, 2, *far, error));
  for (int i = 0; i < 2; i++) {
    const cx x = points[i].x + I * points[i].y;
    for (int w = 0; w < 2; w++) {
      CHECK(cabs(value_of(scattered[i][w]) - disk_field(problem, waves + w, center, x)) < BOUND);
      CHECK(cabs(value_of(far[i][w]) - disk_far_field(problem, waves + w, center, angles[i])) <
            BOUND);
    }
    const cx incident = I / 4 * hankel(0, K * cabs(x - (4 - I)));
    CHECK(cabs(value_of(total[i]) - incident - disk_field(problem, waves + 1, center, x)) < BOUND);
  }
  CHECK(isnan(scattered[2][0].re) && messages > 0);

  const pal_report *report = pal_get_report(solver);
  CHECK(report->tolerance == TOLERANCE);
  CHECK(report->error_estimate > 0 && report->error_estimate <= TOLERANCE);
  CHECK(report->elements > 0 && report->unknowns > report->elements && report->unknowns < 10000000);
  CHECK(report->degree > 1 && report->degree < 200);
  CHECK(report->center.x == creal(center) && report->center.y == cimag(center));
  CHECK(report->radius > 0.999 * RADIUS && report->radius < 1.25);
  CHECK(fabs(report->layer_radius - 1.5) < 1e-3);
  CHECK(!strcmp(report->warning, ""));
  const int factorisations = report->factorisations;
  CHECK(factorisations > 0 && factorisations < 100);
  CHECK(pal_solve(solver, waves, 2, NULL) == PAL_OK);
  CHECK(pal_get_report(solver)->factorisations == factorisations);
  pal_free(solver);
}

static void a_named_layer(void) {
  pal_problem *problem = new_problem();
  problem->obstacle.half_axes = (pal_point){RADIUS, RADIUS};
  problem->boundary = PAL_PENETRABLE;
  problem->obstacle_n.re = 1.5;
  problem->layer =
      (pal_layer){.kind = "pml2", .thickness = 1.5, .sigma0 = 6, .sigma1 = 2, .degree = 30};
  problem->layer_shape.half_axes = (pal_point){2, 2};
  pal_solver *solver = solved(problem, &PLANE, 1);
  CHECK(cabs(scattered_at(solver, 1, 1) - disk_field(problem, &PLANE, 0, 1 + I)) < BOUND);
  const pal_layer *used = &pal_get_report(solver)->layer;
  CHECK(!strcmp(used->kind, "pml2") && !used->stretch && used->thickness == 1.5);
  CHECK(used->sigma0 == 6 && used->sigma1 == 2 && used->degree == 30);
  pal_free(solver);

  problem->layer.degree = 3;
  CHECK(pal_create(problem, &solver, NULL) == PAL_OK);
  CHECK(pal_solve(solver, &PLANE, 1, error) == PAL_INACCURATE && *error->message);
  CHECK(pal_get_report(solver)->error_estimate > TOLERANCE);
  CHECK(isfinite(cabs(scattered_at(solver, 1, 1))));
  pal_free(solver);
}

static void a_layer_of_our_own(void) {
  double radius = RADIUS, seen_kR = 0;
  pal_stretch *stretch = FENCED(pal_stretch, .name = "own", .slope = quadratic, .context = &seen_kR,
                                .parameter_count = PAL_MAX_PARAMETERS);
  for (int i = 0; i < PAL_MAX_PARAMETERS; i++) {
    stretch->parameters[i].name = "p";
    stretch->parameters[i].value = 10 + 5 * i;
    stretch->parameters[i].low = 1e-3;
    stretch->parameters[i].high = 1e3;
  }
  pal_problem *problem = new_problem();
  problem->obstacle = (pal_shape){.curve = circle, .context = &radius};
  problem->boundary = PAL_HARD;
  problem->layer = (pal_layer){.stretch = stretch, .degree = 30};
  problem->layer_shape = (pal_shape){.radius = constant_radius, .context = &(double){2}};
  pal_solver *solver = solved(problem, &PLANE, 1);
  CHECK(cabs(scattered_at(solver, 1, 1) - disk_field(problem, &PLANE, 0, 1 + I)) < BOUND);
  CHECK(pal_get_report(solver)->layer.stretch == stretch && fabs(seen_kR - 2 * K) < 1e-3);
  pal_free(solver);
}

/* The answer is from boundary integrals: tests/cases/square_soft/far_field.csv. */
static void a_polygon(void) {
  const pal_point square[] = {{0.5, 0.5}, {-0.5, 0.5}, {-0.5, -0.5}, {0.5, -0.5}};
  pal_problem *problem = new_problem();
  problem->k = 5;
  problem->tolerance = 1e-3;
  problem->obstacle = (pal_shape){.vertices = fenced(square, sizeof square), .vertex_count = 4};
  problem->boundary = PAL_SOFT;
  pal_solver *solver = solved(problem, &(pal_wave){.angle = -M_PI / 6}, 1);
  pal_complex *far = FENCED(pal_complex, NAN, NAN);
  CHECK(pal_far_field(solver, FENCED(double, 0), 1, far, error) == PAL_OK);
  CHECK(cabs(value_of(*far) - (-0.480674 + 0.613061 * I)) < 2.5e-3);
  pal_free(solver);
}

static void a_medium(void) {
  double steepness = 20;
  pal_problem *problem = new_problem();
  problem->n = (pal_function){.at = bump, .context = &steepness};
  problem->f = (pal_function){.at = bump_source, .context = &steepness};
  problem->extent = 1.5;
  pal_solver *solver = solved(problem, &NONE, 1);
  CHECK(cabs(scattered_at(solver, 0.1, 0.2) - exp(-steepness * 0.05)) < BOUND);
  CHECK(*pal_get_report(solver)->warning); /* that f radiates nothing */
  pal_free(solver);

  problem->extent = -1;
  CHECK(pal_create(problem, &solver, error) == PAL_BAD_INPUT && !solver);
  CHECK(!strcmp(error->subject, "medium.extent"));
}

static void a_waveguide(void) {
  double second = 0.5;
  pal_problem *problem = new_problem();
  problem->tolerance = 0;
  problem->waveguide_length = 1;
  problem->inlet = (pal_function){.at = two_modes, .context = &second};
  pal_solver *solver = solved(problem, &NONE, 1);
  const cx exact =
      sin(1) * cexp(I * sqrt(K * K - 1) * 0.5) + I * second * sin(3) * exp(-sqrt(9 - K * K) * 0.5);
  CHECK(cabs(scattered_at(solver, 0.5, 1) - exact) < 2.5e-8);
  CHECK(pal_get_report(solver)->tolerance == 1e-8);
  CHECK(!strcmp(pal_get_report(solver)->layer.kind, "none"));
  pal_free(solver);
}

static void too_little_memory(void) {
  pal_solver *solver;
  pal_problem *problem = new_problem();
  problem->obstacle.half_axes = (pal_point){20, 20};
  problem->memory_limit = 1e5;
  pal_status status = pal_create(problem, &solver, error);
  if (!status)
    status = pal_solve(solver, &PLANE, 1, error);
  CHECK(status == PAL_BAD_INPUT && strstr(error->message, "memory"));
  pal_free(solver);
}

int main(void) {
  error = FENCED(pal_error, .subject = "");
  CHECK(strverscmp(pal_version(), PAL_VERSION) >= 0);
  two_waves_and_the_report();
  a_named_layer();
  a_layer_of_our_own();
  a_polygon();
  a_medium();
  a_waveguide();
  too_little_memory();
  return 0;
}
