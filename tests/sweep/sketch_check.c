/* The reference for a scene of smooth figures. */
#include "tests/sweep/sketch.h"

typedef struct {
  const sketch *scene;
  double digits; /* that the reference needs */
} reference_task;

/* A first guess, which measure_error raises until two resolutions agree. */
static double points_needed(const sketch *self, const figure *body, double digits,
                            double clearance) {
  /* Points for each digit, or for each radian of the wave. */
  static const double for_shape[] = {
      [FIGURE_DISK] = 3, [FIGURE_ELLIPSE] = 7, [FIGURE_FLOWER] = 12, [FIGURE_CRESCENT] = 22};
  const double for_gap = 2.5, for_source = 3, for_wavelength = 6;
  double per_digit = fmax(for_shape[body->kind], for_gap * sqrt(body->scale / clearance)),
         index = 1;
  for (const figure *other = self->figures; other < self->figures + self->count; other++) {
    if (other == body || figure_depth(other, figure_at(0, body)) > 0)
      index = fmax(index, sqrt(cabs(other->inside.n)));
    if (other != body)
      per_digit = fmax(per_digit, for_gap * sqrt(body->scale / figure_gap(body, other)));
  }
  if (self->wave.from_point)
    per_digit =
        fmax(per_digit, for_source * body->scale / fabs(figure_depth(body, self->wave.source)));
  return 24 + digits * per_digit + for_wavelength * self->wave.k * index * body->scale;
}

void sketch_bodies(const sketch *self, double digits, double resolution, double clearance,
                   ref_body *bodies) {
  for (int i = 0; i < self->count; i++) {
    const figure *body = self->figures + i;
    const int points = (int)(resolution * points_needed(self, body, digits, clearance));
    bodies[i] = (ref_body){{figure_at, body}, body->inside, points};
  }
}

static void solve_integrals(void *context, double resolution, answer *exact) {
  const reference_task *task = context;
  const sketch *self = task->scene;
  ref_body bodies[MOST_FIGURES];
  sketch_bodies(self, task->digits, resolution, INFINITY, bodies);
  ref_nystrom *layers = ref_nystrom_scene(&self->wave, bodies, self->count);
  for (int i = 0; i < self->count && layers; i++)
    got(ref_nystrom_approach(layers, &bodies[i].curve) ? layers : NULL);
  read_integrals(layers, &self->probes, exact);
}

int sketch_shells(const sketch *self, ref_shell *shells) {
  for (int i = 0; i < self->count; i++)
    shells[self->count - 1 - i] = (ref_shell){self->figures[i].scale, self->figures[i].inside};
  return self->count;
}

void sketch_measure(const sketch *self, const answer *found, sweep_result *result) {
  if (self->kind == SKETCH_SHELLS) {
    ref_shell shells[MOST_FIGURES];
    measure_shells(&self->wave, shells, sketch_shells(self, shells), &self->probes, found, result);
  } else {
    reference_task task = {self, reference_digits(result)};
    measure_error(solve_integrals, &task, &self->probes, found, result);
  }
}
