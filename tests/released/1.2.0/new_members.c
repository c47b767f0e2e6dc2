/* A user's program of release 1.2.0. It uses every call, member and constant that this header has
 * beyond release 1.0.0's; ../every_member.c uses the rest. The answers are checked against series
 * and closed forms. Each structure that it hands over ends at a page that may not be touched, so a
 * library that takes one to be larger crashes. */
#include <palwave.h>

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define CHECK(condition) check(condition, #condition, __LINE__)
#define FENCED(type, ...) ((type *)fenced(&(type){__VA_ARGS__}, sizeof(type)))
#define SIZED(type, ...) FENCED(type, .size = sizeof(type), __VA_ARGS__)
#define FORMULA(text) SIZED(pal_quantity, .formula = text)
#define PROBLEM(...) SIZED(pal_problem, .k = K, .tolerance = TOLERANCE, __VA_ARGS__)
#define ONE_BODY(...) .bodies = SIZED(pal_body, __VA_ARGS__), .body_count = 1
#define DISK .shape.half_axes = {RADIUS, RADIUS}

typedef double complex cx;

/* The fields here are under 4 in modulus, which turns the tolerance into an absolute bound. */
static const double K = 2, RADIUS = 0.8, TOLERANCE = 1e-6, BOUND = 4 * TOLERANCE;
static const pal_wave PLANE = {.kind = PAL_PLANE_WAVE}, NONE = {.kind = PAL_NO_WAVE};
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

static pal_solver *solved(const pal_problem *problem, pal_wave wave) {
  pal_solver *solver;
  CHECK(pal_create(problem, &solver, error) == PAL_OK);
  CHECK(pal_solve(solver, fenced(&wave, sizeof wave), 1, error) == PAL_OK);
  return solver;
}

static cx scattered_at(const pal_solver *solver, cx x) {
  pal_complex value;
  CHECK(!pal_field(solver, 0, 1, &(pal_point){creal(x), cimag(x)}, 1, &value, NULL, error));
  return value_of(value);
}

static pal_powers powers_of(const pal_solver *solver) {
  pal_powers *powers = FENCED(pal_powers, 0);
  CHECK(pal_get_powers(solver, powers, error) == PAL_OK);
  return *powers;
}

/* Series for a disk of RADIUS, in a plane wave along x. */

typedef struct {
  pal_boundary boundary;
  double impedance, index, density;
} disk;

static const disk SOFT = {PAL_SOFT}, HARD = {PAL_HARD};
enum { MODES = 25 };

static cx hankel(int m, double x) {
  return jn(m, x) + I * yn(m, x);
}

/* The scattered H_m for an incident J_m. On the boundary, a u + b du/dr / k = 0. */
static cx disk_mode(disk of, double k, int m) {
  const double x = k * RADIUS;
  cx a = of.boundary == PAL_SOFT ? 1 : I * of.impedance, b = of.boundary != PAL_SOFT;
  if (of.boundary == PAL_PENETRABLE) {
    a = -of.index / of.density * (jn(m - 1, of.index * x) - jn(m + 1, of.index * x)) / 2;
    b = jn(m, of.index * x);
  }
  return -(a * jn(m, x) + b * (jn(m - 1, x) - jn(m + 1, x)) / 2) /
         (a * hankel(m, x) + b * (hankel(m - 1, x) - hankel(m + 1, x)) / 2);
}

static cx disk_field(disk of, cx center, cx x) {
  cx sum = 0;
  for (int m = -MODES; m <= MODES; m++)
    sum += disk_mode(of, K, m) * hankel(m, K * cabs(x - center)) *
           cexp(I * m * (M_PI / 2 + carg(x - center)));
  return sum * cexp(I * K * creal(center));
}

static void check_disk(const pal_problem *problem, disk of, cx center, double bound) {
  pal_solver *solver = solved(problem, PLANE);
  const cx x = center + 1 + I;
  CHECK(cabs(scattered_at(solver, x) - disk_field(of, center, x)) < bound);
  pal_free(solver);
}

/* Callbacks. Each needs its context. */

static int constant(size_t count, const double *arguments, pal_complex *values, void *value) {
  (void)arguments;
  for (size_t i = 0; i < count; i++)
    values[i] = (pal_complex){*(double *)value, 0};
  return *(double *)value < 0;
}

static int proportional(size_t count, const double *k, pal_complex *values, void *factor) {
  for (size_t i = 0; i < count; i++)
    values[i] = (pal_complex){*(double *)factor * k[i], 0};
  return 0;
}

/* The f for which u = exp(-a r^2). */
static int gaussian_source(size_t count, const double *xy, pal_complex *values, void *steepness) {
  for (size_t i = 0; i < count; i++, xy += 2) {
    const double a = *(double *)steepness, r2 = xy[0] * xy[0] + xy[1] * xy[1];
    values[i] = (pal_complex){(4 * a * (a * r2 - 1) + K * K) * exp(-a * r2), 0};
  }
  return 0;
}

static int count_and_stop(void *calls) {
  return ++*(int *)calls;
}

static pal_complex constant_slope(double xi, double kR, const double *parameters, void *context) {
  (void)xi, (void)kR, (void)context;
  return (pal_complex){parameters[0], parameters[1]};
}

static pal_complex outgoing_phase(double xi, double kR, int flat, const double *parameters,
                                  void *seen_flat) {
  (void)xi, (void)kR;
  *(int *)seen_flat = flat;
  return (pal_complex){0, parameters[0]};
}

static void outlines_and_their_places(void) {
  check_disk(
      PROBLEM(ONE_BODY(.radius = FORMULA("0.4"), .center = {0.5, 0}, .scale = 2, .rotate = M_PI / 2,
                       .shift = {1, 0}, .copies = FENCED(pal_point, 0, 2), .copy_count = 1)),
      SOFT, 1 + 3 * I, BOUND);
  check_disk(PROBLEM(ONE_BODY(.x = FORMULA("0.8*cos(t)"), .y = FORMULA("0.8*sin(t)"),
                              .boundary = PAL_CONDUCTOR),
                     .polarisation = PAL_HZ, .layer_radius = FORMULA("1.5 + 0.1*cos(2*theta)")),
             HARD, 0, BOUND);
  enum { SAMPLES = 32 }; /* as a polygon, these would be 1e-2 off */
  pal_point samples[SAMPLES];
  for (int i = 0; i < SAMPLES; i++)
    samples[i] =
        (pal_point){RADIUS * cos(2 * M_PI * i / SAMPLES), RADIUS * sin(2 * M_PI * i / SAMPLES)};
  check_disk(PROBLEM(ONE_BODY(.shape = {.vertices = samples, .vertex_count = SAMPLES},
                              .smooth = M_PI, .boundary = PAL_CONDUCTOR),
                     .polarisation = PAL_EZ),
             SOFT, 0, 1e-4);
}

static void painting(void) {
  const pal_body bodies[] = {
      {.size = sizeof(pal_body), .shape.half_axes = {0.5, 0.5}, .boundary = PAL_HARD},
      {.size = sizeof(pal_body), .shape.half_axes = {1.1, 1.1}, .boundary = PAL_EMPTY},
      {.size = sizeof(pal_body), DISK, .boundary = PAL_PENETRABLE, .n = {2.25}, .density = {3}}};
  check_disk(PROBLEM(.bodies = fenced(bodies, sizeof bodies), .body_count = 3),
             (disk){PAL_PENETRABLE, .index = 1.5, .density = 3}, 0, BOUND);

  static const char name[] = "amplifier";
  pal_solver *solver;
  CHECK(pal_create(
            PROBLEM(ONE_BODY(.name = name, DISK, .boundary = PAL_IMPEDANCE, .impedance = {-1})),
            &solver, error) == PAL_BAD_INPUT);
  CHECK(error->subject == name);
}

static void materials_and_media(void) {
  const disk glass = {PAL_PENETRABLE, .index = 1.5, .density = 3};
  check_disk(PROBLEM(ONE_BODY(DISK, .boundary = PAL_PENETRABLE, .n_of_k = FORMULA("2.25*frequency"),
                              .density_of_k = SIZED(pal_quantity, .values = proportional,
                                                    .context = &(double){3 / K})),
                     .speed = 2 * M_PI / K),
             glass, 0, BOUND);
  check_disk(PROBLEM(.medium_n = FORMULA("r < 0.8 ? 2.25 : 1"),
                     .medium_density = FORMULA("x^2 + y^2 < 0.64 ? 3 : 1")),
             glass, 0, BOUND);

  double steepness = 20;
  pal_solver *solver = solved(
      PROBLEM(.medium_f = SIZED(pal_quantity, .values = gaussian_source, .context = &steepness),
              .extent = 1.5, .smallest_feature = 0.002),
      NONE);
  CHECK(cabs(scattered_at(solver, 0.1 + 0.2 * I) - exp(-steepness * 0.05)) < BOUND);
  CHECK(pal_get_report(solver)->feature_size > 0 && pal_get_report(solver)->feature_size <= 0.002);
  pal_free(solver);

  solver = solved(PROBLEM(.waveguide_length = 1, .waveguide_inlet = FORMULA("sin(y)")), NONE);
  CHECK(cabs(scattered_at(solver, 0.5 + I) - sin(1) * cexp(I * sqrt(K * K - 1) * 0.5)) < BOUND);
  CHECK(pal_get_report(solver)->feature_size == 0);
  pal_free(solver);
}

static pal_status attempt(const pal_problem *problem) {
  pal_solver *solver;
  pal_status status = pal_create(problem, &solver, error);
  status = status ? status : pal_solve(solver, &PLANE, 1, error);
  pal_free(solver);
  return status;
}

static void stopping(void) {
  int calls = 0;
  CHECK(attempt(PROBLEM(ONE_BODY(DISK), .cancel = count_and_stop, .progress_context = &calls)) ==
        PAL_CANCELLED);
  CHECK(calls > 0);
  CHECK(attempt(PROBLEM(ONE_BODY(.radius = SIZED(pal_quantity, .values = constant,
                                                 .context = &(double){-1})))) == PAL_CANCELLED);
}

static void a_layer_with_a_form(void) {
  _Static_assert(PAL_CLOSED_END == 0 && PAL_FREE_END == 1, "a basis has changed its number");
  int flat = -1;
  const pal_stretch *stretch =
      FENCED(pal_stretch, .name = "own", .slope = constant_slope, .context = &flat,
             .parameter_count = 2, .parameters = {{"real", 0.2, 0.1, 1}, {"imag", 0.5, 0.1, 1}});
  check_disk(PROBLEM(ONE_BODY(DISK), .layer = {.stretch = stretch, .degree = 40},
                     .layer_shape.half_axes = {2, 2},
                     .layer_form = SIZED(pal_stretch_form, .basis = PAL_HALF_LINE,
                                         .factor_slope = outgoing_phase)),
             SOFT, 0, BOUND);
  CHECK(flat == 0);
}

/* A half-buried disk scatters the wave and its mirror image as a whole disk does. */
static void a_ground(void) {
  const double angle = -0.7;
  const cx x = 1 + I;
  for (int sign = -1; sign <= 1; sign += 2) {
    pal_solver *solver = solved(
        PROBLEM(ONE_BODY(DISK), .setting = PAL_GROUND, .walls = sign > 0 ? PAL_HARD : PAL_SOFT),
        (pal_wave){.angle = angle});
    const cx exact =
        disk_field(SOFT, 0, x * cexp(-I * angle)) + sign * disk_field(SOFT, 0, x * cexp(I * angle));
    CHECK(cabs(scattered_at(solver, x) - exact) < BOUND);
    pal_free(solver);
  }
}

/* A slab with n = 2.25 from x = 0 to 0.5, across the whole channel. Only `order` is excited. */
static void check_slab(pal_setting setting, pal_wave wave, double ky, int order, int first_order) {
  const double width = 4, length = 0.5;
  const pal_point slab[] = {{0, 0}, {length, 0}, {length, width}, {0, width}};
  pal_solver *solver = solved(/* the walls are left soft */
                              PROBLEM(ONE_BODY(.shape = {.vertices = slab, .vertex_count = 4},
                                               .boundary = PAL_PENETRABLE, .n = {2.25}),
                                      .setting = setting, .width = width),
                              wave);
  const double outer = sqrt(K * K - ky * ky), inner = sqrt(2.25 * K * K - ky * ky);
  const double face = (outer - inner) / (outer + inner);
  const cx turn = cexp(2 * I * inner * length), echoes = 1 - face * face * turn;
  const cx reflection = face * (1 - turn) / echoes,
           transmission = (1 - face * face) * cexp(I * (inner - outer) * length) / echoes;
  int first;
  size_t count;
  pal_complex amplitudes[3][2];
  double powers[3][2];
  CHECK(!pal_modes(solver, 0, &first, &count, NULL, NULL, error));
  CHECK(first == first_order && count == (setting == PAL_DUCT ? 2 : 3));
  CHECK(!pal_modes(solver, 0, &first, &count, *amplitudes, *powers, error));
  CHECK(cabs(value_of(amplitudes[order - first][0]) - reflection) < BOUND);
  CHECK(cabs(value_of(amplitudes[order - first][1]) - transmission) < BOUND);
  CHECK(fabs(powers[order - first][1] - pow(cabs(transmission), 2)) < BOUND);
  const pal_powers sums = powers_of(solver);
  CHECK(fabs(sums.reflected - pow(cabs(reflection), 2)) < BOUND && isnan(sums.scattering));
  CHECK(fabs(sums.transmitted - pow(cabs(transmission), 2)) < BOUND);
  pal_free(solver);
}

static const double SPECTRUM[] = {2, 0.5, 1.25};

static int take_point(size_t index, pal_status status, const pal_solver *solver,
                      const char *message, void *taken) {
  CHECK(index < 3 && status == PAL_OK && !*message);
  const double k = SPECTRUM[index];
  double scattering = 0, extinction = 0;
  for (int m = -MODES; m <= MODES; m++) {
    const cx mode = disk_mode((disk){PAL_IMPEDANCE, .impedance = k / 4}, k, m);
    scattering += 4 / k * pow(cabs(mode), 2);
    extinction -= 4 / k * creal(mode);
  }
  const pal_powers powers = powers_of(solver);
  CHECK(fabs(powers.scattering - scattering) < TOLERANCE * scattering && isnan(powers.reflected));
  CHECK(fabs(powers.extinction - extinction) < TOLERANCE * extinction);
  CHECK(fabs(powers.absorption - (extinction - scattering)) < TOLERANCE * extinction);
  return (*(int *)taken += 1 << index) < 0;
}

static void a_spectrum(void) {
  const pal_problem *problem =
      PROBLEM(ONE_BODY(DISK, .boundary = PAL_IMPEDANCE, .impedance_of_k = FORMULA("k/4")),
              .setting = PAL_FREE_SPACE);
  const pal_taker taker = take_point;
  int taken = 0;
  CHECK(!pal_spectrum(problem, &PLANE, 1, fenced(SPECTRUM, sizeof SPECTRUM), 3, taker, &taken,
                      error));
  CHECK(taken == 7);
  taken = -100;
  CHECK(pal_spectrum(problem, &PLANE, 1, SPECTRUM, 3, taker, &taken, error) == PAL_CANCELLED);
}

/* Order 0 of a slab with index 2 and length 1, lit at an angle a, has the Fabry-Perot resonance
 * exp(i k q) = (cos a + q) / (cos a - q), with q^2 = 4 - sin^2 a. Its mode is odd about the middle.
 */
static void resonances(void) {
  const double period = 0.5, angle = 0.3, q = sqrt(4 - pow(sin(angle), 2));
  const cx exact = (M_PI - I * log((q + cos(angle)) / (q - cos(angle)))) / q;
  const pal_point slab[] = {{-0.5, 0}, {0.5, 0}, {0.5, period}, {-0.5, period}};
  pal_resonances *found;
  CHECK(!pal_find_resonances(
      PROBLEM(ONE_BODY(.shape = {.vertices = slab, .vertex_count = 4}, .boundary = PAL_PENETRABLE,
                       .n = {4}),
              .setting = PAL_GRATING, .width = period),
      SIZED(pal_window, .from = 1.2, .to = 2, .damping = 0.8, .angle = angle), &found, error));
  CHECK(pal_list_resonances(found, NULL, NULL) == 1);
  pal_complex *k = FENCED(pal_complex, NAN, NAN), mode[2];
  double *estimate = FENCED(double, NAN);
  pal_list_resonances(found, k, estimate);
  CHECK(cabs(value_of(*k) - exact) < TOLERANCE * cabs(exact) && *estimate <= TOLERANCE);
  CHECK(!pal_resonance_mode(found, 0, (pal_point[]){{0.1, 0.2}, {0.4, 0.2}}, 2, mode, error));
  CHECK(cabs(value_of(mode[0]) / value_of(mode[1]) -
             csin(exact * q * 0.1) / csin(exact * q * 0.4)) < sqrt(TOLERANCE));
  pal_free_resonances(found);
}

int main(void) {
  error = FENCED(pal_error, .subject = "");
  outlines_and_their_places();
  painting();
  materials_and_media();
  stopping();
  a_layer_with_a_form();
  a_ground();
  check_slab(PAL_DUCT, (pal_wave){.kind = PAL_MODE, .angle = 2}, 2 * M_PI / 4, 2, 1);
  check_slab(PAL_GRATING, (pal_wave){.angle = 0.1}, K * sin(0.1), 0, -1);
  a_spectrum();
  resonances();
  return 0;
}
