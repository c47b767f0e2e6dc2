/* A fit is verified on smaller and smaller squares, until the bounds say that samples show all. */
#include "solver/medium/fit.h"

#include <float.h>

/* Over the medium's `negligible`: the effect that may hide in a fit's square, and one that is too
 * small to look into. */
static const double MAY_HIDE = 10, IGNORED = 0.01;
/* A fit misses by up to this many times its tail with nothing hidden. */
static const double OF_TAIL = 8;
/* The widest gap between n Gauss points is this, over n. */
static const double WIDEST_GAP = 1.6;
/* So that any formula is done with in a few seconds. An enclosure costs this many runs. */
static const double MOST_WORK = 1e9, ENCLOSING = 20;
/* No square is split below this share of its distance from the origin, or of the fit's side. */
static const double FINEST = 1e-14;

void fitter_start(pool *memory, const medium *of, int points, double smallest, fitter *self) {
  const int n = points;
  *self = (fitter){.medium = of,
                   .n = n,
                   .widest = smallest * n / WIDEST_GAP,
                   .series = NEW(memory, departure, n * n),
                   .values = NEW(memory, departure, n * n),
                   .fitted = NEW(memory, departure, n * n),
                   .work = NEW(memory, departure, n * n),
                   .found = enclosures_for(memory, of->rule),
                   .results = NEW(memory, double, 2L * of->rule->count + 2),
                   .work_left = MOST_WORK};
  gauss_legendre(n, self->node, self->weight);
  for (int q = 0; q < n; q++) {
    double *column = self->to_legendre + n * q;
    legendre(n - 1, self->node[q], column);
    for (int j = 0; j < n; j++)
      column[j] *= (2 * j + 1) * self->weight[q];
  }
}

/* Fills in `values`, by x and then y. What has no value counts as 0 here, and is refused by the
 * element that meets it. */
static pal_status sample(fitter *self, const program *rule, box area, part_set parts,
                         pal_error *error) {
  const medium *m = self->medium;
  const int n = self->n;
  const double side = creal(area.high - area.low);
  pal_status status = PAL_OK;
  CLEAR(self->values, n * n);
  for (int i = 0; i < n && !status; i++) {
    departure *row = self->values + i * n;
    cx x[MOST_FIT_POINTS];
    for (int j = 0; j < n; j++)
      x[j] = area.low + side * CMPLX(self->node[i], self->node[j]);
    if (parts & m->callbacks)
      status = medium_at(m, m->callbacks, n, x, row, error);
    for (int j = 0; j < n && (parts & m->formulas); j++) {
      program_run(rule, x[j], self->results);
      for (int part = 0; part < MEDIUM_PARTS; part++) {
        const cx value = CMPLX(self->results[rule->outputs[2 * part]],
                               self->results[rule->outputs[2 * part + 1]]);
        row[j].part[part] += is_finite(value) ? value : 0;
      }
    }
  }
  return status;
}

/* What is left of 1 + a little in a series, once the 1 is taken off. See medium_rounding. */
static double rounding_of(int part) {
  return part == PART_F ? 0 : 2 * DBL_EPSILON;
}

pal_status fit_sample(fitter *self, medium_fit *fit, pal_error *error) {
  const int n = self->n;
  const matrix_view transform = {self->to_legendre, n, n};
  const pal_status status = sample(self, fit->rule, fit->area, fit->parts, error);
  tensor_apply(transform, transform, MEDIUM_PARTS, self->values->part, self->work->part,
               self->series->part);
  fit->index = 1;
  for (int part = 0; part < MEDIUM_PARTS; part++) {
    double top = 0, tail = 0;
    for (int q = 0; q < n * n && has_part(fit->parts, part); q++) {
      top = fmax(top, norm2(self->values[q].part[part]));
      if (imax(q / n, q % n) >= n - 2)
        tail = fmax(tail, norm2(self->series[q].part[part]));
      if (part == PART_N)
        fit->index = fmax(fit->index, sqrt(norm2(1 + self->values[q].part[part])));
    }
    fit->top[part] = sqrt(top);
    fit->tail[part] = fmax(0, sqrt(tail) - rounding_of(part));
  }
  return status;
}

typedef struct {
  fitter *fitter;
  const medium_fit *fit;
  double side;
  double effect;
  omission omitted;
  cx moments[3][MEDIUM_PARTS]; /* of the miss, against 1, x and y, as means over the fit's square */
  pal_error *error;
} verifier;

static void count_hidden(verifier *self, int part, double height, double length) {
  const medium *m = self->fitter->medium;
  self->effect += medium_effect(m, part, height, length);
  medium_omit(m, part, height, length, &self->omitted);
}

/* Counts what stands out from the fit's own error. What is as low but of one sign shows in the
 * moments, since the fit's own error has none. */
static pal_status compare(verifier *self, const program *rule, box area) {
  fitter *tool = self->fitter;
  const int n = tool->n;
  const double side = creal(area.high - area.low), share = side / self->side;
  const cx start = (area.low - self->fit->area.low) / self->side;
  double across[MOST_FIT_POINTS * MOST_FIT_POINTS], up[MOST_FIT_POINTS * MOST_FIT_POINTS];
  for (int q = 0; q < n; q++) {
    legendre(n - 1, creal(start) + share * tool->node[q], across + n * q);
    legendre(n - 1, cimag(start) + share * tool->node[q], up + n * q);
  }
  tensor_apply((matrix_view){across, n, n, true}, (matrix_view){up, n, n, true}, MEDIUM_PARTS,
               tool->series->part, tool->work->part, tool->fitted->part);
  const pal_status status = sample(tool, rule, area, self->fit->parts, self->error);
  tool->work_left -= (double)n * n * (rule->count + n);
  for (int part = 0; part < MEDIUM_PARTS; part++) {
    double excess = 0;
    for (int q = 0; q < n * n && has_part(self->fit->parts, part); q++) {
      const cx miss = tool->values[q].part[part] - tool->fitted[q].part[part];
      const double weight = tool->weight[q / n] * tool->weight[q % n];
      excess += weight *
                fmax(0, sqrt(norm2(miss)) - OF_TAIL * (self->fit->tail[part] + rounding_of(part)));
      const double against[] = {1, across[n * (q / n) + 1], up[n * (q % n) + 1]};
      for (int i = 0; i < COUNT(against); i++)
        self->moments[i][part] += weight * share * share * against[i] * miss;
    }
    count_hidden(self, part, excess, side);
  }
  return status;
}

static pal_status look_into(verifier *self, const program *rule, box area) {
  fitter *tool = self->fitter;
  const medium *m = tool->medium;
  const double side = creal(area.high - area.low);
  const part_set parts = self->fit->parts;
  double doubts[MEDIUM_PARTS] = {0}, effect = 0;
  if (self->effect > MAY_HIDE * m->negligible)
    return PAL_OK;
  if (parts & m->formulas)
    program_enclose(rule, area, tool->found);
  tool->work_left -= ENCLOSING * rule->count;
  const bool can_split = tool->work_left > 0 && side > FINEST * fmax(cabs(area.low), self->side);
  for (int part = 0; part < MEDIUM_PARTS; part++)
    if (has_part(parts & m->formulas, part)) {
      doubts[part] = fmax(0, part_doubt(rule, tool->found, part) - rounding_of(part));
      if (isinf(doubts[part]) && side <= FINEST * fmax(cabs(area.low), self->side))
        doubts[part] = m->peak[part];
      effect += medium_effect(m, part, doubts[part], side);
    }
  pal_status status = PAL_OK;
  if ((effect > IGNORED * m->negligible && can_split) ||
      (parts & m->callbacks && side > tool->widest)) {
    cx corner = side / 4 * (1 + I);
    for (int i = 0; i < 4 && !status; i++, corner *= I)
      status = look_into(self, rule, box_about((area.low + area.high) / 2 + corner, side / 4));
    return status;
  }
  for (int part = 0; part < MEDIUM_PARTS; part++)
    count_hidden(self, part, doubts[part], side);
  return side < 0.75 * self->side ? compare(self, rule, area) : PAL_OK;
}

pal_status fit_verify(fitter *self, const medium_fit *fit, bool *hides, omission *omitted,
                      pal_error *error) {
  verifier check = {self, fit, creal(fit->area.high - fit->area.low), .error = error};
  const pal_status status = look_into(&check, fit->rule, fit->area);
  for (int part = 0; part < MEDIUM_PARTS; part++)
    for (int i = 0; i < COUNT(check.moments); i++)
      count_hidden(&check, part, fmax(0, cabs(check.moments[i][part]) - rounding_of(part)),
                   check.side);
  *hides = !(check.effect <= MAY_HIDE * self->medium->negligible);
  if (!*hides) {
    omitted->forcing += check.omitted.forcing;
    omitted->contrast += check.omitted.contrast;
  }
  return status;
}
