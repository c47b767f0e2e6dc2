/* The references for radial media, radial sources and inlets, each against another method. */
#include "reference/inlet.h"
#include "reference/radial.h"
#include "tests/common/harness.h"

#include <gsl/gsl_integration.h>

enum { POINTS = 8, ANGLES = 3 };
static const cx PLACES[POINTS] = {0, 3e-5, 0.3 * I, -0.5, 0.4 + 0.4 * I, 1.0, 1.00005 * I, -3 + I};
static const double ANGLE[ANGLES] = {0, 1, 4};

typedef struct {
  cx near[POINTS], far[ANGLES];
} fields;

static ref_request request_of(fields *self) {
  *self = (fields){0};
  return (ref_request){POINTS, ANGLES, PLACES, ANGLE, self->near, self->far};
}

static fields by_modes(const ref_problem *wave, const ref_profile *profile, double resolution) {
  fields found;
  const ref_request request = request_of(&found);
  ck_assert(ref_profile_solve(wave, profile, resolution, &request));
  return found;
}

/* From point number `first` on. It frees the series. */
static double series_error(ref_series *series, int first, const fields *found) {
  fields exact;
  ck_assert_ptr_nonnull(series);
  for (int i = first; i < POINTS; i++)
    exact.near[i] = ref_series_field(series, PLACES[i]);
  for (int i = 0; i < ANGLES; i++)
    exact.far[i] = ref_series_far(series, ANGLE[i]);
  ref_series_free(series);
  return worse(relative_difference(POINTS - first, found->near + first, exact.near + first),
               relative_difference(ANGLES, found->far, exact.far));
}

static const double RADII[] = {1e-4, 0.5, 1, 1.0001};

static ref_material shell_at(double r, const void *context) {
  const ref_shell *shell = context;
  while (r > shell->radius)
    shell++;
  return shell->inside;
}

/* Each of the four conditions on the second circle, with a plane wave and with a source. */
START_TEST(modes_match_the_series_for_shells) {
  const ref_boundary boundary = (ref_boundary)(_i / 2);
  const ref_shell shells[] = {
      {RADII[0], {REF_PENETRABLE, .n = 5000, .density = 1}},
      {RADII[1], {boundary, 0.7 + 0.2 * I, 12, 0.1}},
      {RADII[2], {REF_PENETRABLE, .n = 2 + 0.3 * I, .density = 3 + 0.2 * I}},
      {RADII[3], {REF_PENETRABLE, .n = 30, .density = 50}}};
  const ref_problem wave = {.k = 6, .angle = 0.4, .from_point = _i % 2, .source = 1 - 1.5 * I};
  const fields found = by_modes(&wave, &(ref_profile){{COUNT(RADII), RADII}, shell_at, shells}, 1);
  const int first = boundary == REF_PENETRABLE ? 0 : 3;
  ck_assert(is_finite(found.near[2]) == !first);
  BELOW(series_error(ref_shells(&wave, shells, COUNT(shells)), first, &found), 1e-12);
}
END_TEST

START_TEST(a_point_rounded_into_a_solid_is_on_it) {
  const ref_shell disk = {1 + 2e-16, {REF_SOFT}};
  const ref_problem wave = {.k = 2};
  const fields found = by_modes(&wave, &(ref_profile){{1, &disk.radius}, shell_at, &disk}, 1);
  CLOSE(found.near[5], -cis(wave.k), 1e-14);
}
END_TEST

static double lens_n(double r, void *context) {
  (void)context;
  return 2 - r * r;
}

static ref_material lens_at(double r, const void *context) {
  (void)context;
  return (ref_material){REF_PENETRABLE, .n = lens_n(r, NULL), .density = 1};
}

/* At the lower k the scattered field is 1e-6 of the incident one. */
START_TEST(modes_match_an_adaptive_integrator_for_a_lens) {
  const ref_problem wave = {.k = _i ? 20 : 1e-3, .angle = 2};
  const ref_profile lens = {{1, RADII + 2}, lens_at};
  const fields found = by_modes(&wave, &lens, 1), finer = by_modes(&wave, &lens, 2);
  BELOW(series_error(ref_radial_medium(&wave, lens_n, NULL, 1), 5, &found), 1e-11);
  BELOW(relative_difference(POINTS, found.near, finer.near), 1e-10);
}
END_TEST

START_TEST(modes_refuse_a_source_within_the_medium) {
  fields found;
  const ref_request request = request_of(&found);
  const ref_problem wave = {.k = 1, .from_point = true, .source = 0.5};
  ck_assert(!ref_profile_solve(&wave, &(ref_profile){{1, RADII + 2}, lens_at}, 1, &request));
}
END_TEST

static const double K = 7;

static cx unit_source(double r, const void *context) {
  (void)r, (void)context;
  return 1;
}

/* For f = 1 in a disc of radius a, u is 1 / k^2 plus a multiple of J_0 within, and one of H_0
 * beyond. */
START_TEST(a_uniform_disc_radiates_its_closed_form) {
  const double a = RADII[1];
  const cx center = 0.1 - 0.2 * I, scale = -I * M_PI_2 * a / K, H1 = ref_hankel(1, K * a);
  fields found;
  const ref_request request = request_of(&found);
  ck_assert(ref_emitter_add(K, &(ref_emitter){{1, &a}, unit_source, NULL, center}, 1, &request));
  for (int i = 0; i < POINTS; i++) {
    const double r = cabs(PLACES[i] - center);
    const cx H0 = ref_hankel(0, K * r);
    CLOSE(found.near[i], r < a ? 1 / (K * K) + scale * H1 * creal(H0) : scale * creal(H1) * H0,
          1e-15);
  }
  const double far = 1e8; /* leaves 1 / (k far), and the rounding of the phase */
  for (int i = 0; i < ANGLES; i++) {
    const cx H0 = ref_hankel(0, K * cabs(far * cis(ANGLE[i]) - center));
    CLOSE(found.far[i], scale * creal(H1) * H0 * sqrt(far) * cis(-K * far), 1e-8);
  }
}
END_TEST

/* laplacian u + k^2 u, for u = exp(-(r / width)^2) */
static cx silent_source(double r, const void *context) {
  const double width = *(const double *)context, t = r / width;
  return (4 * (t * t - 1) / (width * width) + K * K) * exp(-t * t);
}

START_TEST(a_chosen_field_is_recovered_from_its_source) {
  const double width = RADII[_i], ends[] = {width, 2.5 * width, 4 * width, 7 * width};
  fields found;
  const ref_request request = request_of(&found);
  ck_assert(
      ref_emitter_add(K, &(ref_emitter){{COUNT(ends), ends}, silent_source, &width}, 1, &request));
  for (int i = 0; i < POINTS; i++)
    CLOSE(found.near[i], exp(-norm2(PLACES[i] / width)), 1e-13);
  CLOSE(found.far[1], 0, 1e-13);
}
END_TEST

static const ref_inlet_part PARTS[] = {{REF_SEGMENT, 0.5, 0.5, 1, 0.3 * I},
                                       {REF_SEGMENT, 2, 1e-4, 2 - I, 5},
                                       {REF_BELL, 1.3, 0.2, 1 + I},
                                       {REF_BELL, 2.2, 1e-4, 1},
                                       {REF_SINE, .height = 2, .mode = 3}};

/* At k = 0 the field is the inlet's integral against the strip's Poisson kernel. */
START_TEST(the_inlets_series_matches_poissons_integral) {
  enum { NODES = 20, PANELS = 100 };
  const ref_inlet_part *part = PARTS + _i;
  const double middle = part->kind == REF_SINE ? M_PI_2 : part->middle;
  const double reach =
      part->kind == REF_SINE ? M_PI_2 : (part->kind == REF_BELL ? 6.2 : 1) * part->width;
  const double x = 0.05, y = middle + 0.03, step = 2 * reach / PANELS;
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(NODES);
  cx exact = 0, found;
  for (int panel = 0; panel < PANELS; panel++)
    for (size_t i = 0; i < NODES; i++) {
      double s, weight;
      const double from = middle - reach + step * panel;
      gsl_integration_glfixed_point(from, from + step, i, &s, &weight, rule);
      exact += weight * ref_inlet_at(part, 1, s) * sinh(x) / TWO_PI *
               (1 / (cosh(x) - cos(y - s)) - 1 / (cosh(x) - cos(y + s)));
    }
  gsl_integration_glfixed_table_free(rule);
  ck_assert(ref_inlet_field(0, part, 1, 40, 1, &(cx){CMPLX(x, y)}, &found));
  CLOSE(found, exact, 1e-10 * cabs(exact)); /* a narrow part's ends are rounded, by 1e-16 / width */
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, modes_match_the_series_for_shells, 0, 8);
  add_test(tests, modes_match_an_adaptive_integrator_for_a_lens, 0, 2);
  ADD(tests, a_point_rounded_into_a_solid_is_on_it);
  ADD(tests, modes_refuse_a_source_within_the_medium);
  ADD(tests, a_uniform_disc_radiates_its_closed_form);
  add_test(tests, a_chosen_field_is_recovered_from_its_source, 0, 2);
  ADD_EACH(tests, the_inlets_series_matches_poissons_integral, PARTS);
}
