/* Uses the shared library as a foreign-function interface does: with no header, no inline function
 * and no structure passed by value. test_scene_api.c builds it and checks what it prints, which is
 * the forward far field of a coated wire.
 *
 *   foreign LIBRARY */
#include <dlfcn.h>
#include <stddef.h>
#include <stdio.h>

typedef struct {
  size_t size;
  const char *formula;
  int (*values)(size_t count, const double *arguments, double *values, void *context);
  void *context;
} quantity;

typedef struct {
  void *radius, *curve, *context, *vertices;
  size_t vertex_count;
  double half_axes[2];
} shape;

typedef struct {
  size_t size;
  const char *name;
  shape shape;
  const quantity *radius, *x, *y;
  double center[2], smooth, scale, rotate, shift[2];
  const double *copies;
  size_t copy_count;
  int boundary;
  double impedance[2], n[2], density[2];
} body;

typedef struct {
  size_t size;
  double k, tolerance;
  shape obstacle;
  const double *center;
  int boundary;
  double impedance[2], obstacle_n[2];
  void *n[2], *f[2];
  double extent, waveguide_length;
  void *inlet[2];
  struct {
    const void *kind, *stretch;
    double thickness, sigma0, sigma1;
    int degree;
  } layer;
  shape layer_shape;
  double memory_limit;
  void *progress, *progress_context;
  const body *bodies;
  size_t body_count;
  int polarisation;
  const quantity *medium_n, *medium_density, *medium_f, *waveguide_inlet, *layer_radius;
  int (*cancel)(void *context);
} problem;

typedef struct {
  int kind;
  double angle, source[2];
} wave;

typedef struct {
  const char *subject;
  char message[504];
} failure;

enum { PENETRABLE = 3, CONDUCTOR = 5, HZ = 1 };

static int core_radius(size_t count, const double *theta, double *values, void *radius) {
  (void)theta;
  for (size_t i = 0; i < count; i++) {
    values[2 * i] = *(double *)radius;
    values[2 * i + 1] = 0;
  }
  return 0;
}

static int count_and_go_on(void *count) {
  ++*(int *)count;
  return 0;
}

int main(int argc, char **argv) {
  void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (!library) {
    fprintf(stderr, "%s\n", argc == 2 ? dlerror() : "usage: foreign LIBRARY");
    return 1;
  }
  int (*create)(const problem *, void **, failure *) = dlsym(library, "pal_create");
  int (*solve)(void *, const wave *, size_t, failure *) = dlsym(library, "pal_solve");
  int (*far_field)(void *, const double *, size_t, double *, failure *) =
      dlsym(library, "pal_far_field");
  void (*release)(void *) = dlsym(library, "pal_free");
  if (!create || !solve || !far_field || !release)
    return 1;

  const quantity coat = {sizeof coat, "1/2"};
  const quantity core = {sizeof core, .values = core_radius, .context = &(double){0.6}};
  const body bodies[] = {
      {sizeof(body), "coat", .radius = &coat, .scale = 2, .boundary = PENETRABLE, .n = {2, 0.1}},
      {sizeof(body), "core", .radius = &core, .boundary = CONDUCTOR}};
  int asked = 0;
  const problem wire = {.size = sizeof wire,
                        .k = 3,
                        .tolerance = 1e-8,
                        .progress_context = &asked,
                        .bodies = bodies,
                        .body_count = 2,
                        .polarisation = HZ,
                        .cancel = count_and_go_on};
  void *solver;
  failure error;
  double angle = 0.5, far[2];
  const int failed = create(&wire, &solver, &error) ||
                     solve(solver, &(wave){.angle = angle}, 1, &error) ||
                     far_field(solver, &angle, 1, far, &error);
  release(solver);
  if (failed)
    fprintf(stderr, "%s\n", error.message);
  else
    printf("%.17g %.17g\n", far[0], far[1]);
  return failed || !asked;
}
