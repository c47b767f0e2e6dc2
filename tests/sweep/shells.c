/* Concentric circles, by two methods. */
#include "tests/sweep/measure.h"

enum { MOST_SHELLS = 8 };

/* Times the outermost radius. A nearer source has too many orders to integrate one by one. */
static const double NEAR_SOURCE = 1.2;

typedef struct {
  const ref_shell *shells;
  int count;
} onion;

static ref_material material_at(double r, const void *context) {
  const onion *self = context;
  for (int i = 0; i < self->count; i++)
    if (r < self->shells[i].radius)
      return self->shells[i].inside;
  return (ref_material)REF_BACKGROUND;
}

/* The differential equations take no source within the circles. Its far field follows by
 * reciprocity, from a plane wave's field at the source. */
static void far_by_reciprocity(const ref_problem *wave, const ref_profile *profile, cx *far) {
  const cx gamma = cis(M_PI_4) / sqrt(8 * M_PI * wave->k);
  const cx density = profile->at(cabs(wave->source), profile->context).density;
  probe_list turned = {0};
  answer reverse;
  for (int i = 0; i < DIRECTIONS; i++)
    add_probe(&turned, wave->source * cis(-far_direction(i)));
  read_profile(&(ref_problem){.k = wave->k, .angle = M_PI}, profile, 1, &turned, &reverse);
  for (int i = 0; i < DIRECTIONS; i++) {
    const cx incident = cis(-wave->k * creal(turned.at[i]));
    far[i] = gamma * ((incident + reverse.near[i]) / density - incident);
  }
}

/* In another unit of length the series has other round-off. */
static const double UNITS[] = {0.7, 1.3, 0.9, 1.1};

static void sum_rescaled(ref_problem wave, const onion *circles, double unit, probe_list probes,
                         answer *exact) {
  ref_shell shells[MOST_SHELLS];
  wave.k /= unit;
  wave.source *= unit;
  for (int i = 0; i < probes.count; i++)
    probes.at[i] *= unit;
  for (int i = 0; i < circles->count; i++)
    shells[i] = (ref_shell){unit * circles->shells[i].radius, circles->shells[i].inside};
  read_series(ref_shells(&wave, shells, circles->count), &probes, exact);
  for (int i = 0; i < DIRECTIONS; i++)
    exact->far[i] /= sqrt(unit);
}

void measure_series(const ref_problem *wave, const ref_shell *shells, int count,
                    const probe_list *probes, const answer *found, sweep_result *result) {
  answer exact = {0}, second = {0};
  read_series(ref_shells(wave, shells, count), probes, &exact);
  sum_rescaled(*wave, &(onion){shells, count}, UNITS[0], *probes, &second);
  measure_by_two(probes, found, &exact, &second, result);
  /* Where round-off could decide the verdict, one sample of it is too few. */
  for (int i = 1; i < COUNT(UNITS) && !(result->error < result->estimate); i++) {
    sum_rescaled(*wave, &(onion){shells, count}, UNITS[i], *probes, &second);
    result->reference_error = worse(result->reference_error, answer_error(probes, &second, &exact));
  }
}

void measure_shells(const ref_problem *wave, const ref_shell *shells, int count,
                    const probe_list *probes, const answer *found, sweep_result *result) {
  const double outermost = shells[count - 1].radius,
               distance = wave->from_point ? cabs(wave->source) : INFINITY;
  if (distance > outermost && distance < NEAR_SOURCE * outermost) {
    measure_series(wave, shells, count, probes, found, result);
    return;
  }
  const onion circles = {shells, count};
  double ends[MOST_SHELLS], core = 0;
  for (int i = 0; i < count; i++) {
    ends[i] = shells[i].radius;
    if (shells[i].inside.boundary != REF_PENETRABLE)
      core = ends[i];
  }
  const ref_profile profile = {{count, ends}, material_at, &circles};
  answer exact = {0}, second = {0};
  read_series(ref_shells(wave, shells, count), probes, &exact);
  if (distance < outermost) {
    sum_rescaled(*wave, &circles, UNITS[0], *probes, &second);
    if (distance > core)
      far_by_reciprocity(wave, &profile, second.far);
  } else {
    read_profile(wave, &profile, 1, probes, &second);
    /* In a hollow of a solid the total field is 0, and needs no second opinion. */
    for (int i = 0; i < probes->count; i++)
      if (cabs(probes->at[i]) < core && !is_finite(second.near[i]))
        second.near[i] = exact.near[i];
  }
  measure_by_two(probes, found, &exact, &second, result);
}
