/* The references for several bodies of any material: against stored answers, each other, and laws
 * that any solution obeys. Errors are the largest over the points named, for a unit incident wave
 * or source. */
#include "tests/common/oval.h"

#include <gsl/gsl_sf_bessel.h>

/* From mpmath's besselj and besselk, at 40 digits. */
static const struct {
  int m;
  cx z, J, H;
} CYLINDER[] = {{0, 1e-05 + 2e-05 * I, 1.000000000075 - 1.0000000000375e-10 * I,
                 0.2951672345702561 - 6.890860285770266 * I},
                {1, 1e-05 + 2e-05 * I, 5.000000000687501e-06 + 1.0000000000125e-05 * I,
                 -25464.79082113571 - 12732.3954804458 * I},
                {0, 0 + 1.99 * I, 2.263752939941148 + 0 * I, 0 - 0.07340338501239192 * I},
                {1, 1.4 + 1.4 * I, 0.9826327640863662 + 0.3057686009792979 * I,
                 0.04998655787337263 - 0.1506573162660259 * I},
                {0, 2.01 + 1e-06 * I, 0.2181268213258147 - 5.760600909548213e-07 * I,
                 0.2181267199221926 + 0.5114172599874511 * I},
                {1, -3 + 0.5 * I, -0.3614967984040317 - 0.1933616149791251 * I,
                 0.2249072351450757 - 0.1792467584808918 * I},
                {0, 7 + 20 * I, 36129118.19227333 - 21974138.3076277 * I,
                 2.745990820803666e-10 - 2.254900914354455e-10 * I},
                {1, 60 + 0.25 * I, 0.04801322109296612 - 0.0233049244845203 * I,
                 0.03644066572117717 + 0.07147389339702852 * I},
                {0, 0 + 300 * I, 4.475847367935052e+128 + 0 * I, 0 - 2.37057777088586e-132 * I},
                {12, 3 + 4 * I, -4.575260598773186e-05 - 0.0001358221799082547 * I,
                 165.090787629945 + 70.59325672986847 * I},
                {90, 25 + 2 * I, 6.870057017945716e-41 + 4.920165695272887e-41 * I,
                 -2.512319983465665e+37 - 3.557983706287819e+37 * I}};

START_TEST(bessel_functions_match_mpmath) {
  enum { LAST = 90 };
  const int m = CYLINDER[_i].m;
  long double complex J[LAST + 1], H[LAST + 1];
  ref_bessel_complex(CYLINDER[_i].z, m ? m : 1, J, H);
  CLOSE(J[m] / CYLINDER[_i].J, 1, 1e-14);
  CLOSE(H[m] / CYLINDER[_i].H, 1, 1e-14);
  if (m < 2) {
    cx low_J[2], low_H[2];
    ref_hankel_pair(CYLINDER[_i].z, low_H);
    ref_bessel_pair(CYLINDER[_i].z, low_H, low_J);
    CLOSE(low_J[m] / CYLINDER[_i].J, 1, 1e-14);
    CLOSE(low_H[m] / CYLINDER[_i].H, 1, 1e-14);
  }
}
END_TEST

START_TEST(hankel_functions_match_gsl_on_both_axes) {
  uint64_t seed = 1;
  for (int trial = 0; trial < 500; trial++) {
    const double x = pow(10, draw(&seed, -3, 2));
    cx H[2];
    ref_hankel_pair(CMPLX(x, 1e-30), H);
    CLOSE(H[0] / ref_hankel(0, x), 1, 1e-14);
    CLOSE(H[1] / ref_hankel(1, x), 1, 1e-14);
    ref_hankel_pair(CMPLX(0, x), H);
    CLOSE(I * M_PI_2 * H[0] / gsl_sf_bessel_K0(x), 1, 1e-14);
    CLOSE(-M_PI_2 * H[1] / gsl_sf_bessel_K1(x), 1, 1e-14);
  }
}
END_TEST

static cx kite_at(double t, const void *unused) {
  (void)unused;
  return from_point(kite(t, NULL));
}

static cx crescent_at(double t, const void *unused) {
  (void)unused;
  return (1 + 0.25 * cos(t)) * cis(2.5 * sin(t));
}

#define SQUARED(x) ((x) * (x))
#define GOLD (-11.685 + 1.2672 * I)

static ref_nystrom *solved(const ref_problem *wave, const ref_body *bodies, int count) {
  ref_nystrom *solution = ref_nystrom_scene(wave, bodies, count);
  ck_assert(solution);
  return solution;
}

static cx total(const ref_nystrom *solution, const ref_problem *wave, cx x) {
  const cx incident = wave->from_point ? 0.25 * I * ref_hankel(0, wave->k * cabs(x - wave->source))
                                       : cis(wave->k * dot(cis(wave->angle), x));
  return incident + ref_nystrom_field(solution, x);
}

static void check_case(const char *name, const ref_problem *wave, const ref_body *bodies,
                       int count) {
  const double accuracy = 1e-10; /* of the tables */
  const csv probes = read_table(format_text(memory, "tests/cases/scenes/%s/probes.csv", name));
  const csv far = read_table(format_text(memory, "tests/cases/scenes/%s/far_field.csv", name));
  ck_assert(probes.rows > 0 && far.rows > 0);
  ref_nystrom *solution = solved(wave, bodies, count);
  for (int i = 0; i < probes.rows; i++) {
    const cx x = CMPLX(csv_number(&probes, i, "x"), csv_number(&probes, i, "y"));
    CLOSE(ref_nystrom_field(solution, x), complex_cell(&probes, i, "scattered_"), accuracy);
  }
  for (int i = 0; i < far.rows; i++)
    CLOSE(ref_nystrom_far(solution, csv_number(&far, i, "theta")), complex_cell(&far, i, ""),
          accuracy);
  ref_nystrom_free(solution);
}

static const struct {
  const char *name;
  ref_problem wave;
  int count;
  ref_body bodies[3];
} CASES[] = {{"coated_wire_hz",
              {TWO_PI / 0.633},
              2,
              {{OVAL(0, 0.15, 0.15), FLUID(2.25, 2.25), 60},
               {OVAL(0.04 + 0.02 * I, 0.05, 0.05), FLUID(GOLD, GOLD), 60}}},
             {"crescent", {8, .angle = 0.2}, 1, {{{crescent_at}, {REF_HARD}, 500}}},
             {"emitter_in_rod",
              {5, .from_point = true, .source = 0.3 + 0.1 * I},
              1,
              {{OVAL(0, 1, 0.7), FLUID(4, 2), 120}}},
             {"fish_in_water",
              {TWO_PI * 38000 / 1490, .angle = -M_PI / 2},
              2,
              {{OVAL(0, 0.1, 0.02), FLUID(SQUARED(1490.0 / 1570), 1.04), 240},
               {OVAL(0.01 + 0.004 * I, 0.03, 0.006), FLUID(SQUARED(1490.0 / 345), 0.0012), 160}}},
             {"narrow_gap",
              {4, .angle = 1},
              2,
              {{OVAL(-1.01, 1, 1), {REF_HARD}, 224}, {OVAL(1.01, 1, 1), {REF_HARD}, 224}}},
             {"three_bodies",
              {6, .angle = 0.4},
              3,
              {{{kite_at}, {REF_HARD}, 240},
               {OVAL(2.2 + I, 0.5, 0.5), {REF_SOFT}, 60},
               {OVAL(2 - I, 0.8, 0.4), FLUID(2.25 + 0.1 * I, 1), 100}}}};

START_TEST(integrals_match_the_scenes) {
  check_case(CASES[_i].name, &CASES[_i].wave, CASES[_i].bodies, CASES[_i].count);
}
END_TEST

START_TEST(integrals_match_the_rod_lattice) {
  oval rods[24];
  ref_body bodies[COUNT(rods)];
  int count = 0;
  for (int x = -2; x <= 2; x++)
    for (int y = -2; y <= 2; y++)
      if (x || y) {
        rods[count] = (oval){CMPLX(x, y), 0.2, 0.2};
        bodies[count] = (ref_body){{oval_at, rods + count}, FLUID(11.56, 1), 23};
        count++;
      }
  check_case("rod_lattice", &(ref_problem){2.3, .from_point = true, .source = 0.1 + 0.05 * I},
             bodies, count);
}
END_TEST

enum { MOST_SHELLS = 3 };

/* Compares the two methods at the centre, at the source, far away, and on and about each circle.
 * The integrals get the circles in reverse order, unevenly sampled, and some of them clockwise. */
static void check_shells(const ref_problem *wave, const ref_shell *shells, int count, int points) {
  static const double offsets[] = {-0.2, -1e-3, -1e-10, 0, 1e-7, 0.03};
  const double accuracy = 1e-11;
  oval circles[MOST_SHELLS];
  ref_body bodies[MOST_SHELLS];
  cx probes[2 + MOST_SHELLS * COUNT(offsets)] = {0, wave->source};
  int probe_count = 2, in_waves = 0;
  for (int i = 0; i < count; i++) {
    const double r = shells[i].radius;
    circles[i] = (oval){0, r, i % 2 ? -r : r, 0.1};
    bodies[count - 1 - i] = (ref_body){{oval_at, circles + i}, shells[i].inside, points};
    for (int j = 0; j < COUNT(offsets); j++)
      probes[probe_count++] = r * (1 + offsets[j]) * cis(i + j);
  }
  ref_nystrom *layers = solved(wave, bodies, count);
  ref_series *series = ref_shells(wave, shells, count);
  ck_assert(series && ref_nystrom_approach(layers, &bodies->curve));
  for (int i = 0; i < probe_count; i++) {
    const cx value = ref_nystrom_field(layers, probes[i]),
             exact = ref_series_field(series, probes[i]);
    if (is_finite(value) || is_finite(exact)) {
      CLOSE(value, exact, accuracy);
      in_waves++;
    }
    CLOSE(ref_nystrom_far(layers, i), ref_series_far(series, i), accuracy);
  }
  ABOVE(in_waves, 0.5 * COUNT(offsets));
  ref_nystrom_free(layers);
  ref_series_free(series);
}

/* Each value of _i puts the source in one ring, or takes a plane wave, and makes one ring solid,
 * or none. Densities run from 1e-3 to 1e3, and some rings are metals. */
START_TEST(integrals_match_series_on_random_shells) {
  static const double radii[MOST_SHELLS] = {0.25, 0.5, 1}, sources[] = {0.1, 0.35, 0.7, 1.6};
  uint64_t seed = (uint64_t)_i;
  const int lit = _i / 4, solid = _i % 4;
  ref_problem wave = {pow(10, draw(&seed, -1, 0.5)), .from_point = lit < COUNT(sources)};
  wave.angle = draw(&seed, 0, TWO_PI);
  wave.source = wave.from_point ? sources[lit] * cis(wave.angle) : 0;
  ref_shell shells[MOST_SHELLS];
  for (int i = 0; i < MOST_SHELLS; i++) {
    ref_material inside = {i == solid && i != lit ? (ref_boundary)(_i % 3) : REF_PENETRABLE,
                           0.7 + 0.2 * I};
    inside.n = draw(&seed, -4, 4);
    inside.n += I * draw(&seed, 0.1, 1);
    inside.density = pow(10, draw(&seed, -3, 3)) * (1 + 0.02 * I);
    if (draw(&seed, 0, 1) < 0.3)
      inside.density = inside.n;
    shells[i] = (ref_shell){radii[i], inside};
  }
  check_shells(&wave, shells, MOST_SHELLS, 134);
}
END_TEST

static const struct {
  double k;
  int points, count;
  ref_shell shells[2];
} EXTREMES[] = {
    {4, 340, 1, {{1, FLUID(-25 + I, -25 + I)}}},         /* across it J_0 grows by 1e17 */
    {1e-3, 60, 1, {{1, FLUID(19, 0.0012)}}},             /* a bubble at low frequency */
    {3, 80, 1, {{1, FLUID(6 - 0.7 * I, -3 + 0.2 * I)}}}, /* a negative index: Re k < 0 inside */
    {4,
     62,
     2,
     {{0.99, {REF_HARD}}, {1, FLUID(3, 2)}}}}; /* a coat far thinner than the nodes' step */

START_TEST(integrals_match_series_at_extremes) {
  check_shells(&(ref_problem){EXTREMES[_i].k, .angle = 0.4}, EXTREMES[_i].shells,
               EXTREMES[_i].count, EXTREMES[_i].points);
}
END_TEST

/* With the wavenumbers swapped, a lossless metal disk becomes a well, which binds a mode where
 * J_1 / J_0 = K_1 / K_0. Mueller's own equations are singular there. */
START_TEST(a_lossless_metal_has_no_spurious_resonance) {
  double low = 1, high = 2.4;
  for (int step = 0; step < 60; step++) {
    const double k = (low + high) / 2;
    *(j1(k) / j0(k) < gsl_sf_bessel_K1(k) / gsl_sf_bessel_K0(k) ? &low : &high) = k;
  }
  check_shells(&(ref_problem){low}, &(ref_shell){1, FLUID(-1, 1)}, 1, 60);
}
END_TEST

START_TEST(a_core_has_no_spurious_resonance) {
  const ref_shell shells[] = {{0.5, {(ref_boundary)(_i % 2)}}, {1, FLUID(4, 3)}};
  check_shells(&(ref_problem){gsl_sf_bessel_zero_Jnu(_i < 2 ? 0 : 1, 1)}, shells, 2, 80);
}
END_TEST

/* A lossy body with a hole, a metal grain in the hole, and an absorbing post beside them. The
 * field at x of a source at y, times the density at y, is symmetric. */
START_TEST(sources_and_probes_are_reciprocal) {
  const ref_body bodies[] = {{OVAL(0, 1.2, 0.9), FLUID(2 + 0.3 * I, 3 + 0.2 * I), 150},
                             {OVAL(0.4, 0.5, 0.55), REF_BACKGROUND, 150},
                             {OVAL(0.4 - 0.2 * I, 0.2, 0.15), FLUID(GOLD, GOLD), 80},
                             {OVAL(2 * I, 0.6, 0.3), {REF_IMPEDANCE, 0.5 - 0.2 * I}, 80}};
  const cx places[] = {-0.6, 0.4 + 0.25 * I, 0.42 - 0.2 * I, 2 + I};
  const cx densities[] = {3 + 0.2 * I, 1, GOLD, 1};
  const ref_problem plane = {3, .angle = 0.7};
  ref_nystrom *lit = solved(&plane, bodies, COUNT(bodies));
  cx green[COUNT(places)][COUNT(places)];
  for (int i = 0; i < COUNT(places); i++) {
    const ref_problem wave = {plane.k, .from_point = true, .source = places[i]};
    ref_nystrom *solution = solved(&wave, bodies, COUNT(bodies));
    for (int j = 0; j < COUNT(places); j++)
      green[i][j] = i == j ? 0 : densities[i] * total(solution, &wave, places[j]);
    for (int j = 0; j < i; j++)
      CLOSE(green[i][j] / green[j][i], 1, 1e-10);
    /* A plane wave is a source far away. */
    const cx far =
        ref_nystrom_far(solution, plane.angle + M_PI) * sqrt(8 * M_PI * plane.k) / cis(M_PI / 4);
    CLOSE(densities[i] * (far + cis(plane.k * dot(cis(plane.angle), places[i]))),
          total(lit, &plane, places[i]), 1e-10);
    ref_nystrom_free(solution);
  }
  ref_nystrom_free(lit);
}
END_TEST

/* Without loss, all that leaves the forward wave is scattered. */
START_TEST(the_optical_theorem_holds) {
  enum { DIRECTIONS = 100 };
  const ref_body bodies[] = {{OVAL(0, 1.2, 0.9), FLUID(2, 0.3), 120},
                             {OVAL(0.3, 0.5, 0.3), {REF_IMPEDANCE, 0.8 * I}, 90},
                             {OVAL(2 * I, 0.6, 0.3), FLUID(-4, -4), 120},
                             {OVAL(2 + I, 0.3, 0.4), {REF_SOFT}, 60}};
  const ref_problem wave = {4, .angle = 1};
  ref_nystrom *solution = solved(&wave, bodies, COUNT(bodies));
  double scattered = 0;
  for (int i = 0; i < DIRECTIONS; i++)
    scattered += norm2(ref_nystrom_far(solution, TWO_PI * i / DIRECTIONS)) * TWO_PI / DIRECTIONS;
  const cx forward = cis(M_PI / 4) * ref_nystrom_far(solution, wave.angle);
  CLOSE(-sqrt(8 * M_PI / wave.k) * creal(forward) / scattered, 1, 1e-11);
  ref_nystrom_free(solution);
}
END_TEST

/* A dense, slow fluid fills a hole in a solid, and holds the source and a core of that solid. The
 * slope along the normal out of the solid is a one-sided difference of fourth order. */
START_TEST(the_field_on_a_wall_obeys_its_condition) {
  static const double stencil[] = {-25.0 / 12, 4, -3, 4.0 / 3, -0.25}, step = 1e-4;
  const ref_material solid = {(ref_boundary)_i, _i == REF_IMPEDANCE ? 0.7 + 0.2 * I : 0};
  const oval walls[] = {{-0.3, 0.3, 0.15}, {0, 1, -0.7}}; /* the solid is on the left of each */
  const ref_body bodies[] = {{{oval_at, walls}, solid, 100},
                             {{oval_at, walls + 1}, FLUID(2 + 0.1 * I, 5), 140},
                             {OVAL(0, 2, 2), solid, 40}};
  const ref_problem wave = {3, .from_point = true, .source = 0.4 + 0.1 * I};
  ref_nystrom *solution = solved(&wave, bodies, COUNT(bodies));
  for (int t = 0; t < 6; t++) {
    const oval *wall = walls + t % 2;
    const cx x = oval_at(t, wall), normal = cis(atan2(wall->width * sin(t), wall->height * cos(t)));
    cx slope = 0;
    for (int j = 0; j < COUNT(stencil); j++)
      slope += stencil[j] * total(solution, &wave, x + j * step * normal) / step;
    if (solid.boundary == REF_SOFT)
      CLOSE(total(solution, &wave, x), 0, 1e-12);
    else
      CLOSE(slope, -I * wave.k * solid.impedance * total(solution, &wave, x), 1e-9);
    ck_assert(!is_finite(ref_nystrom_field(solution, x - 1e-11 * normal)));
  }
  CLOSE(total(solution, &wave, 3), 0, 1e-15);
  ref_nystrom_free(solution);
}
END_TEST

static cx diamond_at(double t, const void *unused) {
  (void)unused;
  return cis(t) / (fabs(cos(t)) + fabs(sin(t)));
}

START_TEST(what_cannot_be_solved_is_refused) {
  const ref_problem plane = {1}, buried = {1, .from_point = true, .source = 0.5},
                    touching = {1, .from_point = true, .source = I};
  const ref_body disk = {OVAL(0, 1, 1), {REF_SOFT}, 40};
  const ref_body others[] = {{OVAL(1, 1, 1), {REF_SOFT}, 40},   /* crossing */
                             {OVAL(2, 1, 1), {REF_SOFT}, 40},   /* tangent */
                             {OVAL(3, 1, 1), FLUID(2, 0), 40},  /* no density */
                             {OVAL(0, 1, 1), FLUID(2, 1), 40}}; /* the same curve */
  for (int i = 0; i < COUNT(others); i++)
    ck_assert(!ref_nystrom_scene(&plane, (ref_body[]){disk, others[i]}, 2));
  ck_assert(!ref_nystrom_scene(&plane, &(ref_body){{diamond_at}, {REF_SOFT}, 40}, 1));
  ck_assert(!ref_nystrom_scene(&buried, &disk, 1) && !ref_nystrom_scene(&touching, &disk, 1));
  const ref_shell shells[] = {{1, {REF_SOFT}}, {0.5, {REF_SOFT}}};
  ck_assert(!ref_shells(&buried, shells, 1) && !ref_shells(&touching, shells, 1));
  ck_assert(!ref_shells(&plane, shells, 2));
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, bessel_functions_match_mpmath, CYLINDER);
  ADD(tests, hankel_functions_match_gsl_on_both_axes);
  ADD_EACH(tests, integrals_match_the_scenes, CASES);
  ADD(tests, integrals_match_the_rod_lattice);
  add_test(tests, integrals_match_series_on_random_shells, 0, 20);
  ADD_EACH(tests, integrals_match_series_at_extremes, EXTREMES);
  ADD(tests, a_lossless_metal_has_no_spurious_resonance);
  add_test(tests, a_core_has_no_spurious_resonance, 0, 4);
  ADD(tests, sources_and_probes_are_reciprocal);
  ADD(tests, the_optical_theorem_holds);
  add_test(tests, the_field_on_a_wall_obeys_its_condition, 0, 3);
  ADD(tests, what_cannot_be_solved_is_refused);
}
