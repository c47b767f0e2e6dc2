/* The medium's values. */
#include "solver/scene/medium.h"

/* A part is cut off below this share of the tolerance, times its peak. */
static const double NEGLIGIBLE = 1e-3;

pal_status medium_create(pool *memory, const pal_problem *problem, medium *self, pal_error *error) {
  pal_status status;
  *self = (medium){.problem = problem, .negligible = NEGLIGIBLE * problem->tolerance};
  if (!(problem->extent >= 0 && isfinite(problem->extent)))
    return REFUSE(error, "medium.extent", "the extent must be positive, not %g", problem->extent);
  if (problem->polarisation == PAL_HZ && problem->medium_density)
    return REFUSE(error, "medium.density",
                  "a density cannot stand with the polarisation Hz, in which it is n");
  TRY(given_create(memory, "medium.n", OF_POSITION, problem->medium_n, problem->n,
                   self->parts + PART_N, error));
  TRY(given_create(memory, "medium.f", OF_POSITION, problem->medium_f, problem->f,
                   self->parts + PART_F, error));
  TRY(given_create(memory, "medium.density", OF_POSITION, problem->medium_density,
                   (pal_function){0}, self->parts + PART_DENSITY, error));
done:
  return status;
}

/* Whether a body takes the place of a part at x. */
static bool is_hidden(const medium *self, int part, cx x) {
  const int top = diagram_outline_at(self->bodies, x - self->origin);
  const outline *body = top < 0 ? NULL : self->bodies->drawing.outlines + top;
  return body && (body->solid || (part != PART_F && body->material != BACKGROUND));
}

static pal_status check_value(const medium *self, cx x, departure *value, pal_error *error) {
  const double round_off = 1e-14;
  for (int i = 0; i < MEDIUM_PARTS; i++)
    if (!is_finite(value->part[i])) {
      value->part[i] = 0;
      if (!is_hidden(self, i, x))
        return given_refuse(
            self->parts + i, (double[]){creal(x), cimag(x)},
            self->problem->extent > 0 ? "" : "; if that is beyond the medium, give its extent",
            error);
    }
  const bool from_n = self->problem->polarisation == PAL_HZ;
  const cx n = 1 + value->part[PART_N], density = from_n ? n : 1 + value->part[PART_DENSITY];
  const given *culprit = self->parts + (from_n ? PART_N : PART_DENSITY);
  const char *cause = density == 0 ? "is zero" : cimag(density) < 0 ? "amplifies" : NULL;
  if (!cause && cimag(n * conj(density)) < -round_off * fabs(creal(n) * cimag(density)))
    culprit = self->parts + PART_N, cause = "amplifies";
  if (cause && !is_hidden(self, PART_N, x))
    return REFUSE(
        error, culprit->subject, "%s %s at (%g, %g)%s", culprit->name, cause, creal(x), cimag(x),
        density == 0 ? "" : ": a material with gain has Im(density) < 0 or Im(n / density) < 0");
  if (cause)
    value->part[PART_N] = value->part[PART_DENSITY] = 0;
  return PAL_OK;
}

pal_status medium_at(const medium *self, int count, const cx *x, departure *values,
                     pal_error *error) {
  const double extent = self->problem->extent;
  cx within[MEDIUM_BATCH], found[MEDIUM_BATCH];
  int index[MEDIUM_BATCH], used = 0;
  CLEAR(values, count);
  for (int i = 0; i < count; i++)
    if (extent == 0 || norm2(x[i]) <= extent * extent)
      index[used] = i, within[used++] = x[i];
  pal_status status = PAL_OK;
  for (int part = 0; part < MEDIUM_PARTS && used; part++) {
    if (!is_given(self->parts + part))
      continue;
    TRY(given_values(self->parts + part, used, (const double *)within, found, error));
    for (int i = 0; i < used; i++)
      values[index[i]].part[part] = found[i] - (part != PART_F);
  }
  for (int i = 0; i < used; i++)
    TRY(check_value(self, within[i], values + index[i], error));
done:
  return status;
}

pal_status medium_apply(const void *context, int made_of, int count, const cx *x,
                        medium_value *values, pal_error *error) {
  const medium *self = context;
  pal_status status = PAL_OK;
  if (made_of != BACKGROUND && !is_given(self->parts + PART_F))
    return PAL_OK;
  for (int first = 0; first < count && !status; first += MEDIUM_BATCH) {
    const int batch = imin(MEDIUM_BATCH, count - first);
    cx absolute[MEDIUM_BATCH];
    departure found[MEDIUM_BATCH];
    for (int i = 0; i < batch; i++)
      absolute[i] = self->origin + x[first + i];
    status = medium_at(self, batch, absolute, found, error);
    for (int i = 0; i < batch && !status; i++) {
      cx *part = found[i].part;
      for (int j = 0; j < MEDIUM_PARTS; j++)
        if (fabs(creal(part[j])) + fabs(cimag(part[j])) <= self->negligible * self->peak[j])
          part[j] = 0;
      medium_value *at = values + first + i;
      at->f = part[PART_F];
      if (made_of == BACKGROUND) {
        at->n = 1 + part[PART_N];
        at->density = 1 + part[self->problem->polarisation == PAL_HZ ? PART_N : PART_DENSITY];
      }
    }
  }
  return status;
}

double medium_share(const medium *self, const double size[MEDIUM_PARTS]) {
  double share = 0;
  for (int i = 0; i < MEDIUM_PARTS; i++)
    share = size[i] > 0 ? fmax(share, size[i] / self->peak[i]) : share;
  return share;
}
