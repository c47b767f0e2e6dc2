/* Waves that are far shorter than those of the materials round them. A field's error is the largest
 * at the probes over its largest modulus there, and a resonance's is relative to |k|. */
#include "tests/common/results.h"
#include "tests/common/scene_api.h"

static const char *const DRIVEN[] = {"gap_plasmon", "gap_plasmon_untuned",
                                     "reactive_core_in_light_coat"};

START_TEST(a_driven_wave_meets_its_tolerance) {
  EXITS(0, "palwave solve \"$TOP\"/tests/cases/slow_waves/%s/problem.ini --no-plots", DRIVEN[_i]);
  BELOW(file_error(scratch("results/probes.csv"),
                   format_text(memory, "tests/cases/slow_waves/%s/probes.csv", DRIVEN[_i]),
                   "scattered_"),
        estimate_below("results", summary_number("results", "tolerance")));
}
END_TEST

/* The first is the quickest. */
static const struct {
  const char *name;
  int status;
  double bound;
  const char *says;
} RESONANT[] = {{"lined_gap_resonances", 0, 1e-4, "22 resonances"},
                {"reactive_core_in_light_coat_resonances", 0, 1e-6, "4 resonances"},
                {"gap_plasmon_resonances", 0, 1e-6, "2 resonances"},
                {"metal_rod_in_medium_resonances", 0, 1e-4, "8 resonances"},
                {"exceptional_point", 3, 1e-7, "at an exceptional point"}};

START_TEST(its_resonances_are_all_listed) {
  const char *folder = format_text(memory, "tests/cases/slow_waves/%s", RESONANT[_i].name);
  EXITS(RESONANT[_i].status, "palwave resonances \"$TOP\"/%s/problem.ini --no-plots", folder);
  HAS(printed, RESONANT[_i].says);
  const csv found = read_table(scratch("results/resonances.csv")),
            exact = read_table(format_text(memory, "%s/resonances.csv", folder));
  ck_assert_int_eq(found.rows, exact.rows);
  estimate_below("results", RESONANT[_i].bound);
  for (int i = 0; i < exact.rows; i++)
    CLOSE(complex_cell(&found, i, "") / complex_cell(&exact, i, ""), 1,
          csv_number(&found, i, "error_estimate"));
}
END_TEST

/* A film of 1e-5 holds some 50,000 wavelengths of its plasmon. */
static pal_status film_field(pal_wave wave, cx *scattered) {
  pal_body bodies[] = {disk(PAL_PENETRABLE), disk(PAL_EMPTY)};
  bodies[0].n.re = -4;
  bodies[1].shape.half_axes = (pal_point){1 - 1e-5, 1 - 1e-5};
  pal_problem problem = problem_of(2, 1e-4, bodies, 2);
  problem.polarisation = PAL_HZ;
  return field_of(&problem, wave, POINTS, PROBES, scattered, NULL);
}

START_TEST(a_wave_that_nothing_drives_needs_no_mesh) {
  const ref_shell shells[] = {{1 - 1e-5, REF_BACKGROUND},
                              {1, {REF_PENETRABLE, .n = -4, .density = -4}}};
  cx scattered[PROBES];
  OK(film_field((pal_wave){PAL_PLANE_WAVE}, scattered));
  BELOW(series_error(ref_shells(&(ref_problem){.k = 2}, shells, 2), scattered), 1e-4);
}
END_TEST

static const char *const CHANNELS[] = {"[duct]\nwidth = 1", "[grating]\nperiod = 1"};

/* Its ends are no corners, since it meets its own images there. The answer is Airy's. */
START_TEST(nothing_drives_the_wave_on_a_flat_film) {
  const cx n = CMPLX(-2, 0.01), phase = 2e-4 * csqrt(n),
           transmitted = 1 / (ccos(phase) - I * csin(phase) * (csqrt(n) + 1 / csqrt(n)) / 2);
  write_scratch("p.ini", format_text(memory,
                                     "[wave]\nk = 2\npolarisation = Hz\n%s\n[obstacle]\n"
                                     "vertices = 0 0, 1e-4 0, 1e-4 1, 0 1\nboundary = penetrable\n"
                                     "n = -2+0.01i\n[solver]\ntolerance = 1e-6\n"
                                     "[output]\nprobes = 1e-4 0.3\n",
                                     CHANNELS[_i]));
  EXITS(0, "palwave solve p.ini --no-plots");
  const csv probes = read_table(scratch("results/probes.csv"));
  CLOSE(complex_cell(&probes, 0, "total_"), transmitted, 1e-6 * cabs(transmitted - cis(2e-4)));
}
END_TEST

/* It is not meshed, and the first degrees are far too low for it. */
START_TEST(a_damped_wave_is_resolved_after_a_stall) {
  const double k = 0.71835, source = 1.15, bore = 0.81782;
  const cx n = CMPLX(-0.993, 0.004);
  const ref_shell shells[] = {{bore, REF_BACKGROUND}, {1, {REF_PENETRABLE, .n = n, .density = n}}};
  pal_body bodies[] = {disk(PAL_PENETRABLE), disk(PAL_EMPTY)};
  bodies[0].n = to_public(n);
  bodies[1].shape.half_axes = (pal_point){bore, bore};
  pal_problem problem = problem_of(k, 1e-2, bodies, 2);
  problem.polarisation = PAL_HZ;
  cx scattered[PROBES];
  OK(field_of(&problem, (pal_wave){PAL_POINT_SOURCE, .source = {source, 0}}, POINTS, PROBES,
              scattered, NULL));
  BELOW(series_error(
            ref_shells(&(ref_problem){.k = k, .from_point = true, .source = source}, shells, 2),
            scattered),
        1e-2);
}
END_TEST

START_TEST(a_driven_wave_that_is_too_short_is_named) {
  cx scattered[PROBES];
  ck_assert_int_eq(film_field((pal_wave){PAL_POINT_SOURCE, .source = {1.0002, 0}}, scattered),
                   PAL_INACCURATE);
  HAS(error.message, "a slow wave of wavelength 0.00012");
  HAS(error.message, "past the limit");
}
END_TEST

/* Between a hard wall and a lining of reactance X across a gap d, gamma tanh(gamma d) = k X, with
 * gamma^2 = beta^2 - k^2. The mode has 15 waves in the period. */
START_TEST(a_gap_that_runs_through_a_grating_resonates) {
  write_scratch("p.ini", "[grating]\nperiod = 1\n[obstacle]\nvertices = -0.1 0, 0 0, 0 1, -0.1 1\n"
                         "boundary = hard\n[obstacle]\nvertices = 1e-3 0, 0.1 0, 0.1 1, 1e-3 1\n"
                         "boundary = impedance\nimpedance = -5i\n[solver]\ntolerance = 1e-5\n"
                         "[resonances]\nfrom = 1.7\nto = 1.8\ndamping = 0.01\n");
  EXITS(0, "palwave resonances p.ini --no-plots");
  const csv found = read_table(scratch("results/resonances.csv"));
  ck_assert_int_eq(found.rows, 2);
  const cx k = complex_cell(&found, 0, ""), gamma = csqrt(pow(15 * TWO_PI, 2) - k * k);
  CLOSE(gamma * ctanh(1e-3 * gamma) / (5 * k), 1, 1e-5);
}
END_TEST

/* The lining's reactance rises as k falls, so that its wave shortens on the way down. */
START_TEST(a_spectrum_meets_a_wave_that_its_first_mesh_lacks) {
  write_scratch("p.ini", "[wave]\nsource = 1.2 0\n[obstacle]\nradius = 1\nboundary = impedance\n"
                         "impedance = k > 2.1 ? 1 : -20i\n[solver]\ntolerance = 1e-3\n"
                         "[spectrum]\nfrom = 2.047378\nto = 2.2\npoints = 2\n"
                         "[output]\nprobes = 1.3 0.4, 0.2 1.5, 1.1 1.1, 2 0.1, 9 3, -1 0\n");
  EXITS(0, "OMP_NUM_THREADS=1 palwave spectrum p.ini --no-plots");
  ref_series *exact = ref_shells(&(ref_problem){.k = 2.047378, .from_point = true, .source = 1.2},
                                 &(ref_shell){1, {REF_IMPEDANCE, .impedance = -20 * I}}, 1);
  ck_assert(exact);
  const csv probes = read_table(scratch("results/probes.csv"));
  CLOSE(complex_cell(&probes, 5, "scattered_") / ref_series_field(exact, -1), 1, 1e-3);
  ref_series_free(exact);
}
END_TEST

/* A jump whose comparison has no slope is not meshed. */
START_TEST(an_empty_list_needs_a_mesh_that_follows_the_medium) {
  write_scratch("p.ini", "[medium]\nn = (r - 1)^3 < 0 ? 9 : 1\n[solver]\ntolerance = 1e-4\n"
                         "[resonances]\nfrom = 0.4\nto = 0.41\ndamping = 0.001\n");
  EXITS(3, "palwave resonances p.ini --no-plots");
  HAS(printed, "does not follow the medium");
}
END_TEST

void add_tests(TCase *tests) {
  const bool is_slow = getenv("UNDER_SANITIZERS"); /* where each search takes most of a minute */
  ADD_EACH(tests, a_driven_wave_meets_its_tolerance, DRIVEN);
  add_test(tests, its_resonances_are_all_listed, 0, is_slow ? 1 : COUNT(RESONANT));
  ADD(tests, a_wave_that_nothing_drives_needs_no_mesh);
  ADD_EACH(tests, nothing_drives_the_wave_on_a_flat_film, CHANNELS);
  ADD(tests, a_damped_wave_is_resolved_after_a_stall);
  ADD(tests, a_driven_wave_that_is_too_short_is_named);
  ADD(tests, a_gap_that_runs_through_a_grating_resonates);
  ADD(tests, a_spectrum_meets_a_wave_that_its_first_mesh_lacks);
  ADD(tests, an_empty_list_needs_a_mesh_that_follows_the_medium);
}
