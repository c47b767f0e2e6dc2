/* The references for a ground, a duct and a grating: against stored answers, closed forms, each
 * other and the balance of power. Errors are absolute, for a unit incident wave or source. */
#include "reference/channel.h"
#include "tests/common/oval.h"

/* The last probe, and the first order's amplitudes, of the cases of these names in cases/open. */
static const struct {
  const char *name;
  ref_channel channel;
  ref_body body;
  cx probe, field, reflection, transmission;
} CASES[] = {{"duct_near_cutoff",
              {REF_DUCT, REF_SOFT, M_PI, {9.999, .angle = 3}},
              {OVAL(1.2 * I, 0.5, 0.5), FLUID(2, 1), 70},
              40 + 1.1 * I,
              -1.37176171436778e-01 - 1.50800466131795e-01 * I,
              4.23511630580219e-02 - 1.74788263869876e-02 * I,
              3.74208968029569e-01 + 1.11466967978546e-01 * I},
             {"duct_rod",
              {REF_DUCT, REF_HARD, 1, {8}},
              {OVAL(0.4 * I, 0.3, 0.2), {REF_HARD}, 70},
              25 + 0.3 * I,
              -2.01739059846896e-01 + 3.15191002568603e-01 * I,
              -1.06185731066281e-01 + 1.38649039526863e-01 * I,
              7.88237106126327e-01 + 4.58151553351494e-02 * I},
             {"grating_rods",
              {REF_GRATING, .width = 1, {10, .angle = 0.4}},
              {OVAL(0.1 * I, 0.3, 0.3), FLUID(4, 4), 70},
              -6 + 7.3 * I,
              1.17870518442453e-01 - 3.67861359227345e-01 * I,
              -3.38888601140054e-02 + 1.57453430972444e-02 * I,
              -5.32867200175381e-01 + 6.34215494596897e-01 * I},
             {"grating_wood_anomaly",
              {REF_GRATING, .width = 1, {4 * M_PI, .angle = M_PI / 6}},
              {OVAL(0, 0.2, 0.3), {REF_SOFT}, 70},
              3 + 0.2 * I,
              6.67928264816068e-01 - 2.95461899539041e-01 * I,
              -7.66149748652009e-02 - 6.58831011032694e-01 * I,
              3.13590505837153e-01 - 1.08050157258634e-01 * I}};

START_TEST(bodies_match_the_stored_cases) {
  ref_periodic *found = ref_periodic_bodies(&CASES[_i].channel, &CASES[_i].body, 1);
  ck_assert_msg(found, "%s", CASES[_i].name);
  int first;
  ref_open_orders(&CASES[_i].channel, &first);
  CLOSE(ref_periodic_field(found, CASES[_i].probe), CASES[_i].field, 1e-11);
  CLOSE(ref_periodic_amplitude(found, first, REF_REFLECTED), CASES[_i].reflection, 1e-11);
  CLOSE(ref_periodic_amplitude(found, first, REF_TRANSMITTED), CASES[_i].transmission, 1e-11);
  ref_periodic_free(found);
}
END_TEST

START_TEST(images_match_the_rod_over_a_mirror) {
  const ref_channel ground = {REF_GROUND, REF_SOFT, .wave = {7, .angle = -50 * M_PI / 180}};
  const ref_body rod = {OVAL(0.3 + 0.8 * I, 0.7, 0.5), FLUID(3, 1), 90};
  int count = 1;
  ref_body *both = ref_with_images(&ground, &rod, &count);
  ref_nystrom *whole = ref_nystrom_scene(&ground.wave, both, count);
  CLOSE(ref_ground_field(&ground, whole, 0.3 + 0.8 * I),
        2.66243968507668 - 7.01381856784526e-01 * I, 1e-11);
  CLOSE(ref_ground_far(&ground, whole, M_PI_4), 3.22795461425221 - 1.03859685110948 * I, 1e-11);
  ck_assert(isnan(creal(ref_ground_field(&ground, whole, 2 - 1e-9 * I))));
  ref_nystrom_free(whole);
  free(both);
}
END_TEST

/* What an order of unit amplitude carries, over the width. */
static double unit_power(const ref_channel *channel, int order) {
  return creal(ref_order_of(channel, order).kx) * (channel->setting == REF_DUCT && order ? 0.5 : 1);
}

static double outgoing_power(const ref_channel *channel, const ref_periodic *found) {
  int first;
  const int count = ref_open_orders(channel, &first);
  double sum = 0;
  for (int order = first; order < first + count; order++)
    for (ref_end end = REF_REFLECTED; end <= REF_TRANSMITTED; end++)
      sum += unit_power(channel, order) * norm2(ref_periodic_amplitude(found, order, end));
  return sum;
}

static void expect_balance(const ref_channel *channel, ref_periodic *found, double tolerance) {
  ck_assert(found);
  CLOSE(outgoing_power(channel, found) / unit_power(channel, ref_incident_order(channel)), 1,
        tolerance);
  ref_periodic_free(found);
}

static const ref_channel AWKWARD[] = {
    {REF_GRATING, .width = 1, {TWO_PI}},                    /* two orders at their cut-offs */
    {REF_GRATING, .width = 1, {TWO_PI * (1 + 1e-12)}},      /* and just above them */
    {REF_GRATING, .width = 1, {5, .angle = M_PI_2 - 1e-5}}, /* grazing */
    {REF_GRATING, .width = 1, {1e-2, .angle = -1}},         /* far under a wavelength */
    {REF_GRATING, .width = 12, {5, .angle = 0.2}},          /* and far over one */
    {REF_DUCT, REF_SOFT, 1, {TWO_PI, .angle = 1}}};         /* at a cut-off */

/* A coated core, and beside it a rod that is half in the wall or across the period's edge. */
static const ref_body LOSSLESS[] = {{OVAL(0.55 * I, 0.3, 0.25), FLUID(2, 3), 64},
                                    {OVAL(0.05 + 0.55 * I, 0.1, 0.1), {REF_HARD}, 40},
                                    {OVAL(0.6, 0.15, 0.2), {REF_IMPEDANCE, 0.5 * I}, 50}};

START_TEST(bodies_without_loss_keep_the_power) {
  expect_balance(AWKWARD + _i, ref_periodic_bodies(AWKWARD + _i, LOSSLESS, COUNT(LOSSLESS)), 1e-10);
}
END_TEST

/* Green's function of the empty duct, as its sum of modes. */
static cx duct_green(const ref_channel *duct, cx x) {
  enum { MODES = 60 };
  double (*shape)(double) = duct->walls == REF_SOFT ? sin : cos;
  const cx source = duct->wave.source;
  cx sum = 0;
  for (int n = 0; n < MODES; n++) {
    const double ky = n * M_PI / duct->width;
    const cx kx = csqrt(duct->wave.k * duct->wave.k - ky * ky);
    sum += (n ? 1 : 0.5) * I / (kx * duct->width) * shape(ky * cimag(x)) *
           shape(ky * cimag(source)) * cexp(I * kx * fabs(creal(x - source)));
  }
  return sum;
}

/* The source is outside a body of the background's material, and then inside it. */
START_TEST(a_source_in_an_empty_duct_gives_the_sum_of_modes) {
  const ref_channel duct = {REF_DUCT,
                            _i ? REF_SOFT : REF_HARD,
                            1,
                            {7, .from_point = true, .source = _i ? 0.5 * I : 0.5 + 0.9 * I}};
  ref_periodic *found =
      ref_periodic_bodies(&duct, &(ref_body){OVAL(0.5 * I, 0.3, 0.3), REF_BACKGROUND, 60}, 1);
  const cx probes[] = {-0.25 + 0.6 * I, -0.5 + I, 0.9, 30 + 0.2 * I};
  for (int i = 0; i < COUNT(probes); i++)
    CLOSE(ref_periodic_field(found, probes[i]) +
              0.25 * I * ref_hankel(0, 7 * cabs(probes[i] - duct.wave.source)),
          duct_green(&duct, probes[i]), 1e-12);
  ref_periodic_free(found);
}
END_TEST

/* The power that leaves is the imaginary part of the total field at the source. */
START_TEST(a_source_at_a_cut_off_gives_the_power_that_leaves) {
  const ref_channel duct = {
      REF_DUCT, REF_HARD, 1, {TWO_PI, .from_point = true, .source = -0.8 + 0.1 * I}};
  ref_periodic *found = ref_periodic_bodies(&duct, LOSSLESS, 1);
  CLOSE(outgoing_power(&duct, found), 0.25 + cimag(ref_periodic_field(found, duct.wave.source)),
        1e-11);
  ref_periodic_free(found);
}
END_TEST

/* Three strips, of which the middle one has this material. Its edges may ripple. */
typedef struct {
  ref_material inside;
  double ripples[2];
} slab;

static const double THICKNESS = 0.4;

static double slab_edge(int i, double y, const void *context) {
  const slab *self = context;
  return (i - 1) * THICKNESS + (i == 1 || i == 2 ? self->ripples[i - 1] * cos(TWO_PI * y) : 0);
}

static ref_material slab_at(int i, cx x, const void *context) {
  (void)x;
  return i == 1 ? ((const slab *)context)->inside : (ref_material)REF_BACKGROUND;
}

static ref_periodic *solve_slab(const ref_channel *channel, const slab *self, int harmonics) {
  return ref_periodic_strips(channel, &(ref_strips){3, slab_edge, slab_at, self}, harmonics, 16);
}

START_TEST(a_flat_slab_gives_airys_formula) {
  const ref_channel *channel = AWKWARD + _i;
  const slab glass = {FLUID(3 + 0.2 * I, 2)}, liner = {{REF_IMPEDANCE, 0.7}};
  const int order = ref_incident_order(channel);
  const double k = channel->wave.k;
  const cx kx = ref_order_of(channel, order).kx,
           inner = csqrt(k * k * (glass.inside.n - 1) + kx * kx);
  const cx face = (kx - inner / 2) / (kx + inner / 2), trip = cexp(2 * I * inner * THICKNESS),
           echoes = 1 / (1 - face * face * trip);
  ref_periodic *found = solve_slab(channel, &glass, 0), *blocked = solve_slab(channel, &liner, 0);
  CLOSE(ref_periodic_amplitude(found, order, REF_REFLECTED), face * (1 - trip) * echoes, 1e-12);
  CLOSE(ref_periodic_amplitude(found, order, REF_TRANSMITTED),
        (1 - face * face) * cexp(I * (inner - kx) * THICKNESS) * echoes, 1e-12);
  CLOSE(ref_periodic_amplitude(blocked, order, REF_REFLECTED), (kx - 0.7 * k) / (kx + 0.7 * k),
        1e-11);
  CLOSE(ref_periodic_amplitude(blocked, order, REF_TRANSMITTED), 0, 1e-15);
  ck_assert(isnan(creal(ref_periodic_field(blocked, 0.2 + 0.5 * I))));
  ref_periodic_free(found);
  ref_periodic_free(blocked);
}
END_TEST

static ref_material lined_at(int i, cx x, const void *context) {
  return i == 2 ? (ref_material){REF_IMPEDANCE, 0.7} : slab_at(i, x, context);
}

/* The wall's condition has no density in it. */
START_TEST(a_slab_on_an_impedance_wall_gives_its_closed_form) {
  const ref_channel grating = {REF_GRATING, .width = 1, {5}};
  const slab glass = {FLUID(4, 3)};
  const cx echo = (2 - 0.7) / (2 + 0.7) * cis(20 * THICKNESS), face = (1 - 2.0 / 3) / (1 + 2.0 / 3);
  ref_periodic *found =
      ref_periodic_strips(&grating, &(ref_strips){3, slab_edge, lined_at, &glass}, 0, 16);
  CLOSE(ref_periodic_amplitude(found, 0, REF_REFLECTED), (face + echo) / (1 + face * echo), 1e-12);
  ref_periodic_free(found);
}
END_TEST

/* At a Wood anomaly. And whatever shape its edges have, a slab of the background's material
 * scatters nothing. */
START_TEST(a_rippled_slab_keeps_the_power) {
  const ref_channel grating = {REF_GRATING, .width = 1, {TWO_PI / 1.5, .angle = M_PI / 6}};
  const slab glass = {FLUID(2, 3), {0.03, -0.02}}, air = {REF_BACKGROUND, {0.03, -0.02}},
             liner = {{REF_IMPEDANCE, I}, {0.03}};
  expect_balance(&grating, solve_slab(&grating, &glass, 10), 1e-10);
  expect_balance(&grating, solve_slab(&grating, &liner, 10), 1e-10);
  ref_periodic *found = solve_slab(AWKWARD + 3, &air, 8);
  CLOSE(ref_periodic_field(found, 0.1 + 3.3 * I), 0, 1e-11);
  ref_periodic_free(found);
}
END_TEST

START_TEST(what_cannot_be_solved_is_refused) {
  const ref_channel crowded = {REF_GRATING, .width = 0.4, {1}},
                    closed = {REF_DUCT, REF_SOFT, 1, {M_PI, .angle = 1}},
                    lamp = {REF_GRATING, .width = 1, {1, .from_point = true, .source = 2}};
  ck_assert(!ref_periodic_bodies(&crowded, LOSSLESS, 1));
  ck_assert(!ref_periodic_bodies(&closed, LOSSLESS, 1));
  ck_assert(!ref_periodic_bodies(&lamp, LOSSLESS, 1));
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, bodies_match_the_stored_cases, CASES);
  ADD(tests, images_match_the_rod_over_a_mirror);
  ADD_EACH(tests, bodies_without_loss_keep_the_power, AWKWARD);
  add_test(tests, a_source_in_an_empty_duct_gives_the_sum_of_modes, 0, 2);
  ADD(tests, a_source_at_a_cut_off_gives_the_power_that_leaves);
  ADD_EACH(tests, a_flat_slab_gives_airys_formula, AWKWARD);
  ADD(tests, a_slab_on_an_impedance_wall_gives_its_closed_form);
  ADD(tests, a_rippled_slab_keeps_the_power);
  ADD(tests, what_cannot_be_solved_is_refused);
}
