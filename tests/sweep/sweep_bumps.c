/* The kind `bumps`: an outline with a narrow bump or notch, given by its radius. It is checked
 * against the same outline as x(t), y(t), with a parameter that lingers on the bump, and by
 * reciprocity. */
#include "tests/sweep/phrase.h"

enum { ON_BUMP = 13, ROUND_OUTLINE = 24, OPEN_PROBES = 50 };

/* radius = 1 + oval cos(2 theta) + height exp(-(chord / width)^2), with the unit circle's chord
 * from the bump's angle to theta. */
typedef struct {
  double oval, angle, width, height;
} outline;

static cx outline_at(const outline *self, double theta) {
  const double chord = 2 * sin((theta - self->angle) / 2) / self->width;
  return (1 + self->oval * cos(2 * theta) + self->height * exp(-chord * chord)) * cis(theta);
}

/* `past` is theta less the bump's angle. */
static const char *say_radius(writer *out, const outline *self, const char *theta,
                              const char *past) {
  return SAY(out, "(1 + %.17g*cos(2*%s) + %s*exp(-(2*sin(%s/2)/%.17g)^2))", self->oval, theta,
             say_number(out, self->height), past, self->width);
}

/* Near t = pi the angle moves like lag s + s^3 / 6, so the bump takes up about width^(1/3) of t. */
static void give_curve(writer *out, const outline *self, pal_body *body) {
  const double lag = pow(self->width, 2.0 / 3);
  const char *past = SAY(out, "(t - pi + %.17g*sin(t))", 1 - lag);
  const char *theta = SAY(out, "(%.17g + %s)", self->angle, past);
  const char *radius = say_radius(out, self, theta, past);
  body->x = FORMULA(&out->memory, "%s*cos%s", radius, theta);
  body->y = FORMULA(&out->memory, "%s*sin%s", radius, theta);
}

static pal_problem problem_of(pal_body *body, const pose *view) {
  pal_problem problem = pal_problem_default();
  body->scale = view->unit;
  body->rotate = view->turn;
  body->shift = posed(view, 0);
  problem.bodies = body;
  problem.body_count = 1;
  return problem;
}

static void draw_probes(uint64_t *state, const outline *self, probe_list *probes) {
  for (int i = 0; i < ON_BUMP; i++) {
    const cx x = outline_at(self, self->angle + self->width * (i - (ON_BUMP - 1) / 2.0) / 2);
    add_probe(probes, x);
    add_probe(probes, x * (1 + self->width * draw_size(state, 0.1, 30)));
    add_probe(probes, x * (1 - self->width * draw_size(state, 0.1, 3)));
  }
  for (int i = 0; i < ROUND_OUTLINE; i++)
    add_probe(probes, outline_at(self, draw(state, 0, TWO_PI)));
  scatter_probes(state, OPEN_PROBES, 2, probes);
}

sweep_result sweep_bumps(uint64_t seed, double top_kR, double top_digits) {
  static const char *const boundaries[] = {"soft", "hard", "impedance", "penetrable"};
  outline self = {draw_chance(&seed, 0.5) ? draw(&seed, 0, 0.2) : 0};
  self.angle = draw(&seed, 0, TWO_PI);
  self.width = draw_size(&seed, FINEST_FEATURE, 1e-2);
  self.height = self.width * draw_size(&seed, 0.2, 3);
  self.height *= draw_sign(&seed);
  probe_list probes = {0};
  answer found;
  draw_probes(&seed, &self, &probes);
  writer out = draw_writer(&seed);
  pal_body by_radius = {sizeof by_radius, .boundary = (pal_boundary)draw_index(&seed, 4)};
  if (by_radius.boundary == PAL_IMPEDANCE)
    by_radius.impedance.re = draw(&seed, 0.1, 2);
  if (by_radius.boundary == PAL_PENETRABLE) {
    by_radius.n.re = draw(&seed, 1.3, 4);
    by_radius.density.re = draw_size(&seed, 0.2, 5);
  }
  pal_body by_curve = by_radius;
  by_radius.radius =
      FORMULA(&out.memory, "%s",
              say_radius(&out, &self, "theta", SAY(&out, "(theta - %.17g)", self.angle)));
  give_curve(&out, &self, &by_curve);
  sweep_result result = {
      .shape = self.height > 0 ? "bump" : "notch", .wave = "plane", .check = "self", .bodies = 1};
  describe(&result, boundaries[by_radius.boundary]);
  result.kR = draw_size(&seed, 0.5, top_kR);
  result.tolerance = draw_tolerance(&seed, 3, top_digits);
  ref_problem wave = {result.kR};
  draw_reversible_angle(&seed, &wave);
  const pose moved = draw_other_pose(&seed, &out.view);
  if (ask_library(problem_of(&by_radius, &out.view), &out.view, &probes, &wave, 1, &found, &result))
    measure_restated(problem_of(&by_curve, &moved), &moved, &probes, &wave, true, 1, &found,
                     &result);
  pool_free(&out.memory);
  return result;
}
