/* The kind `layers`: a smooth body of the kind `body`, with the user's own rim, kind of layer, or
 * both. The layer's parameters are left to the library. */
#include "tests/sweep/phrase.h"
#include "tests/sweep/specimen.h"

enum { OUTLINE_SAMPLES = 256 };
typedef enum { RIM_FREE, RIM_CIRCLE, RIM_ELLIPSE, RIM_RECTANGLE, RIM_WAVY, RIM_KINDS } rim_kind;

typedef struct {
  rim_kind kind;
  double aspect; /* its height over its width */
  double ripple;
  int petals;
} rim;

/* The factor by which the rim of half-width 1 must grow to reach x. */
static double gauge(const rim *self, cx x) {
  if (self->kind == RIM_RECTANGLE)
    return fmax(fabs(creal(x)), fabs(cimag(x)) / self->aspect);
  return hypot(creal(x), cimag(x) / self->aspect) /
         (1 + self->ripple * cos(self->petals * carg(x)));
}

/* It clears the body by a tenth of its size at least. */
static void give_rim(uint64_t *state, pool *memory, rim_kind kind, const specimen *body,
                     pal_problem *problem) {
  rim self = {kind, 1};
  if (kind == RIM_ELLIPSE || kind == RIM_RECTANGLE)
    self.aspect = body->kind == ELLIPSE ? draw(state, fmax(0.3, body->aspect), 1)
                                        : draw_size(state, 0.6, 1.6);
  if (kind == RIM_WAVY) {
    self.petals = 2 + draw_index(state, 4);
    self.ripple = draw(state, 0.1, 0.5) / self.petals;
  }
  double size = 0;
  for (int i = 0; i < OUTLINE_SAMPLES; i++)
    size = fmax(size, gauge(&self, specimen_at(TWO_PI * i / OUTLINE_SAMPLES, body)));
  const double a = body->view.unit * size * draw_size(state, 1.1, 2.5), b = a * self.aspect;
  if (kind == RIM_WAVY) {
    problem->layer_radius =
        FORMULA(memory, "%.17g*(1 + %.17g*cos(%d*theta))", a, self.ripple, self.petals);
  } else if (kind == RIM_RECTANGLE) {
    const pal_point corners[] = {{a, b}, {-a, b}, {-a, -b}, {a, -b}};
    pal_point *vertices = TAKE(memory, pal_point, COUNT(corners));
    COPY(vertices, corners, COUNT(corners));
    problem->layer_shape = (pal_shape){.vertices = vertices, .vertex_count = COUNT(corners)};
  } else {
    problem->layer_shape.half_axes = (pal_point){a, b};
  }
}

sweep_result sweep_layers(uint64_t seed, double top_kR, double top_digits) {
  static const char *const rims[] = {"free", "circle", "ellipse", "rectangle", "wavy"};
  static const char *const layers[] = {"pal", "pal", "laguerre", "pml1", "pml2", "pmlinf"};
  pool memory = {0};
  specimen body;
  do
    specimen_draw(&seed, top_kR, &body);
  while (body.kind >= POLYGON);
  body.exact.k = draw_chance(&seed, 0.05) ? draw_size(&seed, 1e-2, 1) : draw_size(&seed, 1, top_kR);
  pal_problem problem = specimen_problem(&body);
  const pal_point center = posed(&body.view, 0);
  const rim_kind kind = (rim_kind)draw_index(&seed, RIM_KINDS);
  if (kind != RIM_FREE) {
    problem.center = &center;
    give_rim(&seed, &memory, kind, &body, &problem);
  }
  if (kind == RIM_FREE || draw_chance(&seed, 0.6)) {
    const int index = draw_index(&seed, COUNT(layers));
    problem.layer.kind = index || kind > RIM_CIRCLE ? layers[index] : "rational";
  }
  const double tolerance = draw_tolerance(&seed, 3, top_digits);
  sweep_result result = specimen_solve(&seed, &body, problem, tolerance);
  describe(&result, rims[kind]);
  describe(&result, problem.layer.kind ? problem.layer.kind : "auto");
  pool_free(&memory);
  return result;
}
