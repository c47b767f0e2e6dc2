/* Time and memory of large scenes, at a tolerance of 1e-6. Prints CSV.
 *
 *   bench_size [CASE]
 *
 * With no case it runs them all, each in a process of its own. Nothing in them absorbs, so the
 * optical theorem is a check: its residual is |scattering / extinction - 1|. */
#include "tests/bench/measure.h"
#include "tests/sweep/sweep.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Over twice the largest k times diameter, so the trapezoidal rule is exact for |far field|^2. */
enum { DIRECTIONS = 512 };
static const double TOLERANCE = 1e-6, ANGLE = 0.3, POLYGON_K = 10;

typedef struct size_case size_case;
struct size_case {
  const char *name;
  void (*build)(pool *memory, const size_case *self, pal_problem *problem);
  int count; /* of rods or vertices */
  pal_boundary boundary;
  bool irregular;
};

static pal_body plain_body(const size_case *self) {
  return (pal_body){sizeof(pal_body), .boundary = self->boundary,
                    .n = {self->boundary == PAL_PENETRABLE ? 4 : 0}};
}

/* Rods of radius 0.25 fill a square of unit pitch, row by row. 1,000 take 32 columns, which are 20
 * wavelengths. Irregular ones have radii from 0.2 to 0.3, and move by up to 0.1 each way. */
static void build_rods(pool *memory, const size_case *self, pal_problem *problem) {
  const int columns = (int)ceil(sqrt(self->count));
  const double jitter = self->irregular ? 0.1 : 0;
  pal_body *rods = TAKE(memory, pal_body, self->count);
  uint64_t seed = 1;
  for (int i = 0; i < self->count; i++) {
    const int row = i / columns, column = i % columns;
    const double radius = 0.25 + draw(&seed, -jitter, jitter) / 2;
    rods[i] = plain_body(self);
    rods[i].shape.half_axes = (pal_point){radius, radius};
    rods[i].shift.x = column - (columns - 1) / 2.0 + draw(&seed, -jitter, jitter);
    rods[i].shift.y = row - (columns - 1) / 2.0 + draw(&seed, -jitter, jitter);
  }
  problem->k = TWO_PI * 20 / 32;
  problem->bodies = rods;
  problem->body_count = (size_t)self->count;
}

/* Of radius 1. An irregular one follows a curve with seven waves, and each vertex moves
 * by up to a third of the regular one's edge in a random direction. */
static void build_polygon(pool *memory, const size_case *self, pal_problem *problem) {
  const double edge = TWO_PI / self->count;
  pal_point *vertices = TAKE(memory, pal_point, self->count);
  uint64_t seed = 1;
  for (int i = 0; i < self->count; i++) {
    cx x = cis(edge * i);
    if (self->irregular) {
      const double noise = draw(&seed, 0, edge / 3);
      x = x * (0.9 + 0.1 * cos(7 * edge * i)) + noise * cis(draw(&seed, 0, TWO_PI));
    }
    vertices[i] = (pal_point){creal(x), cimag(x)};
  }
  pal_body *body = TAKE(memory, pal_body, 1);
  *body = plain_body(self);
  body->shape = (pal_shape){.vertices = vertices, .vertex_count = (size_t)self->count};
  problem->k = POLYGON_K;
  problem->bodies = body;
  problem->body_count = 1;
}

/* The polygons' circle, to show what their corners cost. */
static void build_disk(pool *memory, const size_case *self, pal_problem *problem) {
  pal_body *body = TAKE(memory, pal_body, 1);
  *body = plain_body(self);
  body->shape.half_axes = (pal_point){1, 1};
  problem->k = POLYGON_K;
  problem->bodies = body;
  problem->body_count = 1;
}

static const size_case CASES[] = {{"rods_100", build_rods, 100, PAL_PENETRABLE},
                                  {"rods_400", build_rods, 400, PAL_PENETRABLE},
                                  {"rods_1000", build_rods, 1000, PAL_PENETRABLE},
                                  {"jittered_100", build_rods, 100, PAL_PENETRABLE, true},
                                  {"jittered_1000", build_rods, 1000, PAL_PENETRABLE, true},
                                  {"disk_hard", build_disk, 1, PAL_HARD},
                                  {"disk_penetrable", build_disk, 1, PAL_PENETRABLE},
                                  {"square_hard", build_polygon, 4, PAL_HARD},
                                  {"square_penetrable", build_polygon, 4, PAL_PENETRABLE},
                                  {"polygon_soft", build_polygon, 360, PAL_SOFT},
                                  {"polygon_hard", build_polygon, 360, PAL_HARD},
                                  {"polygon_penetrable", build_polygon, 360, PAL_PENETRABLE},
                                  {"polygon_rough", build_polygon, 360, PAL_HARD, true}};

/* far[0] is the forward direction. */
static double optical_residual(double k, const cx *far) {
  double scattering = 0;
  for (int i = 0; i < DIRECTIONS; i++)
    scattering += TWO_PI / DIRECTIONS * norm2(far[i]);
  const double extinction = -sqrt(8 * M_PI / k) * creal(cis(M_PI_4) * far[0]);
  return fabs(scattering / extinction - 1);
}

/* The seconds run from the problem to its far field. A case that misses the tolerance has a row. */
static int run(const size_case *self) {
  pool memory = {0};
  pal_problem problem = pal_problem_default();
  problem.tolerance = TOLERANCE;
  self->build(&memory, self, &problem);
  double directions[DIRECTIONS];
  for (int i = 0; i < DIRECTIONS; i++)
    directions[i] = ANGLE + TWO_PI * i / DIRECTIONS;

  pal_solver *solver;
  pal_error error;
  cx far[DIRECTIONS];
  const double start = seconds_now();
  pal_status status = pal_create(&problem, &solver, &error);
  if (!status)
    status = pal_solve(solver, &(pal_wave){PAL_PLANE_WAVE, ANGLE}, 1, &error);
  if (status)
    warn("%s: %s", self->name, error.message);
  if (!status || status == PAL_INACCURATE) {
    must(pal_far_field(solver, directions, DIRECTIONS, (pal_complex *)far, &error), &error);
    const pal_report *report = pal_get_report(solver);
    printf("%s,%d,%zu,%zu,%.3f,%.0f,%.1e,%.1e\n", self->name, self->count, report->elements,
           report->unknowns, seconds_now() - start, peak_megabytes(), report->error_estimate,
           optical_residual(problem.k, far));
  }
  pal_free(solver);
  pool_free(&memory);
  return (int)status;
}

static bool passes_alone(const size_case *self) {
  fflush(stdout);
  const pid_t child = fork();
  if (child == 0)
    exit(run(self));
  int status;
  if (child < 0 || waitpid(child, &status, 0) < 0)
    die(1, "cannot run a process");
  if (WIFSIGNALED(status))
    warn("%s: %s", self->name, strsignal(WTERMSIG(status)));
  return status == 0;
}

int main(int argc, char **argv) {
  program_start("bench_size");
  const size_case *chosen = NULL;
  for (int i = 0; i < COUNT(CASES) && argc == 2; i++)
    if (!strcmp(argv[1], CASES[i].name))
      chosen = CASES + i;
  if (argc > 1 && !chosen) {
    for (int i = 0; i < COUNT(CASES); i++)
      fprintf(stderr, "%s\n", CASES[i].name);
    die(EXIT_BAD_INPUT, "usage: bench_size [CASE], with one of the cases above");
  }
  puts("case,bodies_or_vertices,elements,unknowns,seconds,megabytes,estimate,optical_residual");
  if (chosen)
    return run(chosen);
  int failures = 0;
  for (int i = 0; i < COUNT(CASES); i++)
    failures += !passes_alone(CASES + i);
  return failures > 0;
}
