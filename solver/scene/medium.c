/* Finding the medium by sampling. */
#include "solver/scene/medium.h"

static const char *const NAMES[] = {"n", "f"}, *const SUBJECTS[] = {"medium.n", "medium.f"};

pal_status medium_at(const medium *self, cx x, cx values[2], pal_error *error) {
  const pal_problem *problem = self->problem;
  const pal_function *functions[] = {&problem->n, &problem->f};
  bool beyond = problem->extent > 0 && norm2(x) > problem->extent * problem->extent;
  for (int i = 0; i < 2; i++) {
    const pal_function *function = functions[i];
    values[i] = beyond || !function->at
                    ? 0
                    : from_public(function->at(creal(x), cimag(x), function->context)) - (i == 0);
    if (is_finite(values[i]))
      continue;
    values[i] = 0;
    if (!self->hole || !curve_encloses(self->hole, x - self->origin, 1))
      return REFUSE(error, SUBJECTS[i], "%s is not finite at (%g, %g)%s", NAMES[i], creal(x),
                    cimag(x),
                    problem->extent > 0 ? "" : "; if that is beyond the medium, give its extent");
  }
  if (cimag(values[0]) < 0)
    return REFUSE(error, SUBJECTS[0], "n amplifies at (%g, %g): its imaginary part is negative",
                  creal(x), cimag(x));
  return PAL_OK;
}

double medium_share(const medium *self, const double size[2]) {
  return fmax(size[0] > 0 ? size[0] / self->peak[0] : 0, size[1] > 0 ? size[1] / self->peak[1] : 0);
}

static pal_status measure(const medium *self, medium_sample *sample, pal_error *error) {
  cx values[2];
  pal_status status = medium_at(self, sample->x, values, error);
  for (int i = 0; i < 2 && !status; i++)
    sample->size[i] = fabs(creal(values[i])) + fabs(cimag(values[i]));
  return status;
}

static pal_status visit(pool *memory, medium *self, cx x, pal_error *error) {
  medium_sample sample = {x};
  if (self->hole && curve_encloses(self->hole, x - self->origin, 1))
    return PAL_OK;
  pal_status status = measure(self, &sample, error);
  for (int i = 0; i < 2; i++)
    self->peak[i] = fmax(self->peak[i], sample.size[i]);
  if (status || medium_share(self, sample.size) <= self->negligible)
    return status;
  self->samples = pool_grow(memory, self->samples, self->count, &self->capacity, sizeof sample);
  if (!self->samples)
    return NO_MEMORY(error);
  self->samples[self->count++] = sample;
  return PAL_OK;
}

static void drop_negligible(medium *self) {
  int kept = 0;
  for (int i = 0; i < self->count; i++)
    if (medium_share(self, self->samples[i].size) > self->negligible)
      self->samples[kept++] = self->samples[i];
  self->count = kept;
}

/* A spiral from far out, with `turn` points to a turn and square cells, down to where the cells are
 * much finer than any mesh of this wavenumber. */
static pal_status scan_spiral(pool *memory, medium *self, cx center, double outer, double inner,
                              double turn, pal_error *error) {
  cx step = exp(-TWO_PI / (turn * turn)) * cis(TWO_PI / turn);
  pal_status status = PAL_OK;
  for (cx x = outer * cis(0.1); !status && norm2(x) > inner * inner; x *= step)
    status = visit(memory, self, center + x, error);
  return status;
}

static pal_status scan_box(pool *memory, medium *self, cx low, cx high, int count,
                           pal_error *error) {
  pal_status status = PAL_OK;
  self->spacing = fmax(creal(high - low), cimag(high - low)) / count;
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count && !status; j++)
      status =
          visit(memory, self,
                low + CMPLX(creal(high - low) * (i + 0.43), cimag(high - low) * (j + 0.61)) / count,
                error);
  return status;
}

static pal_status find(pool *memory, medium *self, int fineness, pal_error *error) {
  double extent = self->problem->extent, k = self->problem->k, turn = 120.3 * fineness;
  if (extent > 0)
    return scan_box(memory, self, -extent * (1 + I), extent * (1 + I), 96 * fineness, error);
  double outer = 2e4 / k;
  pal_status status = scan_spiral(memory, self, 0, outer, 1e-5 / k, turn, error);
  if (!status && self->origin != 0)
    status = scan_spiral(memory, self, self->origin, outer, 1e-5 / k, turn, error);
  drop_negligible(self);
  for (int i = 0; !status && i < self->count; i++) {
    const medium_sample *s = self->samples + i;
    int which = s->size[0] > self->negligible * self->peak[0] ? 0 : 1;
    if (cabs(s->x) > outer / 2 && cabs(s->x - self->origin) > outer / 2)
      return REFUSE(
          error, SUBJECTS[which],
          "%s does not fall to %d within 3000 wavelengths, at (%g, %g): give the medium's extent",
          NAMES[which], !which, creal(s->x), cimag(s->x));
  }
  return status;
}

/* Where the medium ends on the way from `inside` to `outside`; NaN if it only fades there. */
static cx find_end(const medium *self, cx inside, cx outside) {
  cx start = inside;
  medium_sample sample = {0};
  for (int step = 0; step < 60; step++) {
    sample.x = (inside + outside) / 2;
    if (measure(self, &sample, NULL))
      return NAN;
    *(medium_share(self, sample.size) > 0 ? &inside : &outside) = sample.x;
  }
  sample.x = inside + 0.02 * (start - inside);
  return !measure(self, &sample, NULL) && medium_share(self, sample.size) > 100 * self->negligible
             ? inside
             : NAN;
}

static void find_edge(medium *self, cx center, double radius) {
  enum { RAYS = 12 };
  double extent = self->problem->extent;
  cx end[RAYS];
  for (int i = 0; i < 30 * RAYS && extent > 0; i++) {
    medium_sample sample = {extent * (1 - 1e-3) * cis(TWO_PI * i / (30 * RAYS))};
    if (!measure(self, &sample, NULL) && medium_share(self, sample.size) > self->negligible)
      self->edge_radius = extent;
  }
  if (self->edge_radius > 0)
    return;
  for (int i = 0; i < RAYS; i++)
    end[i] =
        find_end(self, center + 0.3 * radius * cis(i + 0.5), center + 1.5 * radius * cis(i + 0.5));
  cx p = end[2] - end[0], q = end[4] - end[0];
  cx middle = end[0] + (norm2(p) * q - norm2(q) * p) / (2 * I * cross(p, q));
  for (int i = 1; i < RAYS; i++)
    if (!(fabs(cabs(end[i] - middle) - cabs(end[0] - middle)) < 1e-7 * radius))
      return;
  self->edge_center = middle;
  self->edge_radius = cabs(end[0] - middle);
}

pal_status medium_survey(pool *memory, medium *self, pal_error *error) {
  if (!self->problem->n.at && !self->problem->f.at)
    return PAL_OK;
  pal_status status = find(memory, self, 1, error);
  if (!status &&
      ((self->problem->n.at && self->peak[0] == 0) || (self->problem->f.at && self->peak[1] == 0)))
    status = find(memory, self, 8, error);
  cx low = 0, high = 0;
  for (int pass = 0; !status && self->count; pass++) { /* zoom in, until the box holds still */
    double width = cabs(high - low);
    drop_negligible(self);
    low = high = self->samples[0].x;
    for (const medium_sample *s = self->samples; s < self->samples + self->count; s++) {
      low = CMPLX(fmin(creal(low), creal(s->x)), fmin(cimag(low), cimag(s->x)));
      high = CMPLX(fmax(creal(high), creal(s->x)), fmax(cimag(high), cimag(s->x)));
    }
    if (pass == 8 || (pass > 0 && fabs(cabs(high - low) - width) < 0.1 * width)) {
      find_edge(self, (low + high) / 2, fmax(creal(high - low), cimag(high - low)) / 2);
      break;
    }
    double margin = pass ? 2 * self->spacing + 0.03 * cabs(high - low)
                         : fmax(self->spacing, 0.03 * cabs(low + high) + 0.05 * cabs(high - low));
    status = scan_box(memory, self, low - margin * (1 + I), high + margin * (1 + I), 56, error);
  }
  return status;
}
