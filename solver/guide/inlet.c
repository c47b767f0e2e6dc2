#include "solver/guide/inlet.h"

#include "numerics/base/basis.h"

/* A callback is sampled on this many panels, or on more as its smallest feature asks. No inlet has
 * more than MOST_PANELS, which take 100 MB. */
enum { USUAL_PANELS = 256, MOST_PANELS = 1 << 18 };
/* The widest gap between a panel's points, over its width. */
static const double WIDEST_GAP = 1.6 / PANEL_POINTS;
/* A panel this narrow holds a jump, which rounding places no better. */
static const double NARROWEST = 4e-15;
/* Rounding y moves a value by its slope times this. */
static const double ROUNDING = 1e-15;
/* Modes follow a panel if the last turns by this many radians across it. */
static const double FOLLOWED = 4 * PANEL_POINTS;

pal_status inlet_at(const input_function *source, double y, cx *value, pal_error *error) {
  const double x[] = {0, y};
  const pal_status status = input_values(source, 1, x, value, error);
  return status || is_finite(*value) ? status : input_refuse(source, x, "", error);
}

cx panel_at(const inlet *owner, const panel *self, double fraction) {
  cx sum = 0;
  double total = 0;
  for (int q = 0; q < PANEL_POINTS; q++) {
    if (fraction == owner->node[q])
      return self->values[q];
    const double weight = owner->barycentric[q] / (fraction - owner->node[q]);
    sum += weight * self->values[q];
    total += weight;
  }
  return sum / total;
}

static double variation(const panel *self) {
  double sum = 0;
  for (int q = 1; q < PANEL_POINTS; q++)
    sum += cabs(self->values[q] - self->values[q - 1]);
  return sum;
}

static pal_status sample(inlet *self, panel *own, pal_error *error) {
  pal_status status = PAL_OK;
  for (int q = 0; q < PANEL_POINTS && !status; q++) {
    status = inlet_at(self->source, own->from + self->node[q] * (own->to - own->from),
                      own->values + q, error);
    self->peak = fmax(self->peak, cabs(own->values[q]));
  }
  return status;
}

/* Tried between the points, and beyond the outermost, where a jump would hide from all of them. */
static pal_status misfit_of(const inlet *self, const panel *own, double *misfit, pal_error *error) {
  const double width = own->to - own->from, edge = fmin(NARROWEST / width, self->node[0]);
  const double positions[] = {edge, 0.1, 0.3, 0.5, 0.7, 0.9, 1 - edge};
  pal_status status = PAL_OK;
  *misfit = 0;
  for (int i = 0; i < COUNT(positions) && !status; i++) {
    cx value;
    status = inlet_at(self->source, own->from + positions[i] * width, &value, error);
    *misfit = status ? 0 : fmax(*misfit, cabs(value - panel_at(self, own, positions[i])));
  }
  return status;
}

static pal_status add_panels(pool *memory, inlet *self, panel own, double accuracy,
                             pal_error *error) {
  pal_status status;
  const double width = own.to - own.from, middle = own.from + width / 2;
  double misfit = 0;
  TRY(sample(self, &own, error));
  if (width > 2 * NARROWEST)
    TRY(misfit_of(self, &own, &misfit, error));
  const double rounding = ROUNDING * own.to * variation(&own) / width;
  if (misfit > accuracy * self->peak + PANEL_POINTS * rounding && self->count < MOST_PANELS) {
    TRY(add_panels(memory, self, (panel){own.from, middle}, accuracy, error));
    return add_panels(memory, self, (panel){middle, own.to}, accuracy, error);
  }
  const bool holds_jump = misfit > 1e-3 * variation(&own) && misfit <= PANEL_POINTS * rounding;
  if (misfit > self->misfit && !holds_jump)
    self->misfit = misfit, self->worst_at = middle;
  self->panels = pool_grow(memory, self->panels, self->count, &self->capacity, sizeof own);
  CHECK_POOL(memory, error);
  self->panels[self->count++] = own;
done:
  return status;
}

pal_status inlet_create(pool *memory, const input_function *source, double smallest_feature,
                        double accuracy, inlet *self, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  line_survey known;
  *self = (inlet){source};
  gauss_legendre(PANEL_POINTS, self->node, self->weight);
  for (int q = 0; q < PANEL_POINTS; q++)
    self->barycentric[q] =
        (q % 2 ? -1 : 1) * sqrt(self->node[q] * (1 - self->node[q]) * self->weight[q]);
  TRY(input_survey(&scratch, &source, 1, I, M_PI, &known, error));
  if (!source->formula) {
    const double wanted = smallest_feature > 0 ? ceil(M_PI * WIDEST_GAP / smallest_feature) : 0;
    if (wanted > MOST_PANELS / 2.0)
      TRY(REFUSE(error, source->subject, "the inlet's smallest feature must be at least %.1g",
                 2 * M_PI * WIDEST_GAP / MOST_PANELS));
    const int count = imax(USUAL_PANELS, (int)wanted);
    known = (line_survey){count + 1, .knots = NEW(&scratch, double, count + 1)};
    CHECK_POOL(&scratch, error);
    for (int i = 0; i <= count; i++)
      known.knots[i] = M_PI * i / count;
    self->feature_size = M_PI * WIDEST_GAP / count;
  }
  for (int pass = 0; pass < 2; pass++) /* the first finds the peak */
    for (int i = 0; i + 1 < known.knot_count; i++) {
      panel own = {known.knots[i], known.knots[i + 1]};
      TRY(pass ? add_panels(memory, self, own, accuracy, error) : sample(self, &own, error));
    }
done:
  pool_free(&scratch);
  return status;
}

double inlet_roughness(const inlet *self, int modes) {
  double sum = 0;
  cx before = 0;
  for (const panel *own = self->panels; own < self->panels + self->count; own++) {
    sum += cabs(panel_at(self, own, 0) - before);
    sum += (own->to - own->from) * modes < FOLLOWED ? variation(own) : 0;
    before = panel_at(self, own, 1);
  }
  return sum + cabs(before);
}
