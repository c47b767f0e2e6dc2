/* Problem files with several bodies and materials, as a user runs them. */
#include "tests/common/results.h"

#include <cjson/cJSON.h>

static const char *const CASES[] = {
    "coated_wire_hz", "crescent",    "emitter_in_rod", "fish_in_water", "narrow_gap",
    "open_channel",   "rod_lattice", "split_ring",     "three_bodies",  "touching_blocks"};

START_TEST(each_scene_meets_its_tolerance) {
  expect_stored_case(format_text(memory, "scenes/%s", CASES[_i]));
}
END_TEST

#define WAVE "[wave]\nk = 2\n"
#define DISK "[obstacle]\nradius = 0.4\n"
#define GLASS DISK "boundary = penetrable\n"
#define POST "[obstacle Left post]\nradius = 0.4\n"
#define SQUARE "[obstacle]\nvertices = 0 0, 1 0, 1 1, 0 1\n"
#define TOLERANCE 1e-6

static void solve(const char *text, const char *flags, const char *folder) {
  write_scratch("p.ini", text);
  EXITS(0,
        "palwave solve p.ini --no-plots --out %s --set solver.tolerance=%g --set wave.angle=0.3 "
        "--set output.far_field=12 %s",
        folder, TOLERANCE, flags);
}

static double far_field_difference(void) {
  return file_error(scratch("one/far_field.csv"), scratch("other/far_field.csv"), "");
}

/* The flags go with `other`. */
static const struct {
  const char *one, *other, *flags;
} SAME[] = {
    {WAVE DISK "lattice = 3 2 1 -1.5", WAVE DISK "copies = 0 0, 1 0, 2 0, 0 -1.5, 1 -1.5, 2 -1.5"},
    {WAVE DISK "copies = 1 0, 0 1", WAVE DISK "center = 1 0\n" DISK "shift = 0 1"},
    {WAVE GLASS "n = (1.5+0.1i)^2", WAVE GLASS "index = 1.5+0.1i"},
    {WAVE GLASS "n = 2.25", WAVE "speed = 300\n" GLASS "speed = 200"},
    {WAVE GLASS "n = 2\ndensity = 3", WAVE "density = 1000\n" GLASS "n = 2\ndensity = 3000"},
    {WAVE GLASS "n = 2\ndensity = 2", WAVE "polarization = hz\n" GLASS "n = 2"},
    {WAVE "[medium]\nn = 1 + exp(-9*(x^2 + y^2))\ndensity = 1 + exp(-9*r^2)",
     WAVE "polarisation = Hz\n[medium]\nn = 1 + exp(-9*r^2)"},
    {WAVE DISK, "[wave]\nwavelength = pi\n" DISK},
    {WAVE DISK, WAVE DISK "boundary = conductor"},
    {WAVE DISK "boundary = hard", WAVE "polarisation = Hz\n" DISK "boundary = conductor"},
    {WAVE "[obstacle]\nvertices = 1 2, 1 2.5, 0.5 2.5, 0.5 2",
     WAVE SQUARE "shift = 1 2\nrotate = 90deg\nscale = 0.5"},
    {WAVE DISK "center = 0 2",
     WAVE "[obstacle]\nradius = 0.2\ncenter = 1 0\nscale = 2\nrotate = pi/2"},
    {WAVE SQUARE, WAVE SQUARE "center = 0.3 0.4"},
    {WAVE SQUARE, WAVE SQUARE "smooth = 30deg"},
    {WAVE SQUARE, WAVE "[obstacle]\nvertices = 0 0, 2 0, 2 1, 0 1\n"
                       "[obstacle]\nvertices = 1 -1, 3 -1, 3 2, 1 2\nboundary = empty"},
    {WAVE DISK "boundary = hard", "[obstacle]\nboundary = hard\n" WAVE DISK},
    {WAVE DISK, "[wave]\nwavelength = 1\n" DISK, "--set wave.k=2"},
    {WAVE DISK, "[wave]\nk = 1\n" DISK, "--set wave.wavelength=pi"},
    {WAVE GLASS "n = 4", "[wave]\nfrequency = 9\nspeed = 2\n" GLASS "speed = 1", "--set wave.k=2"},
    {WAVE GLASS "n = 4", WAVE GLASS "n = 3", "--set obstacle.index=2"},
    {WAVE DISK, WAVE, "--set obstacle.radius=0.4"},
    {WAVE DISK "boundary = hard", WAVE POST, "--set obstacle.boundary=hard"},
    {WAVE DISK "shift = 1 0\n" DISK "boundary = hard", WAVE POST DISK,
     "--set 'obstacle.left Post.shift=1 0' --set obstacle.boundary=hard"}};

START_TEST(two_statements_of_a_scene_agree) {
  solve(SAME[_i].one, "", "one");
  solve(SAME[_i].other, SAME[_i].flags ? SAME[_i].flags : "", "other");
  BELOW(far_field_difference(), 2 * TOLERANCE);
}
END_TEST

START_TEST(smoothed_samples_of_a_circle_are_the_circle) {
  enum { SAMPLES = 48 };
  const char *rows = "x,y";
  for (int i = 0; i < SAMPLES; i++) {
    const cx point = 0.4 * cis(TWO_PI * i / SAMPLES);
    rows = format_text(memory, "%s\n%.17g,%.17g", rows, creal(point), cimag(point));
  }
  write_scratch("ring#1.csv", rows);
  solve(WAVE "[obstacle traced]\nfile = ring#1.csv\nsmooth = yes", "", "one");
  solve(WAVE DISK, "", "other");
  BELOW(far_field_difference(), 2 * TOLERANCE);
}
END_TEST

static const char *const BAD_SCENES[][3] = {
    {WAVE DISK "[obstacle Bow]\nvertices = 0 0, 2 2, 2 0, 0 2",
     "p.ini:6: obstacle 'Bow': ", "(1, 1)"},
    {WAVE DISK "[obstacle]\nx = cos(t)\ny = sin(2*t)", "p.ini:6: obstacle 2: ", "crosses itself"},
    {WAVE "[obstacle a]\nx = cos(t)\ny = sin(s)", "p.ini:5: obstacle 'a': ", "«s»"},
    {WAVE POST "[obstacle left POST]\nradius = 1", "p.ini:5: two obstacles", "p.ini:3"},
    {WAVE POST "[obstacle b]\nboundary = hard", "p.ini:6: obstacle 'b': ", "no shape"},
    {WAVE POST "[obstacle]\nboundary = hard", "p.ini:6: obstacle 2: ", "no shape"},
    {WAVE DISK "boundary = soft\n[obstacle]\nboundary = hard", "p.ini:7: ", "set twice"},
    {WAVE POST "rotation = 1", "p.ini:5: ", "unknown key"},
    {WAVE POST "index = 2", "p.ini:5: obstacle 'Left post': ", "needs boundary = penetrable"},
    {WAVE POST "boundary = empty\ndensity = 2", "p.ini:6: ", "needs boundary = penetrable"},
    {WAVE GLASS, "p.ini:5: ", "needs its n"},
    {WAVE GLASS "n = 2\nindex = 2", "p.ini:7: ", "cannot stand with obstacle.n"},
    {WAVE GLASS "n = 2\nspeed = 2", "p.ini:7: ", "cannot stand with obstacle.n"},
    {WAVE GLASS "speed = 2", "p.ini:6: ", "needs wave.speed"},
    {WAVE "speed = 1\n" GLASS "speed = -2", "p.ini:7: ", "must be positive"},
    {WAVE GLASS "index = -1.5", "p.ini:6: ", "must not be negative"},
    {WAVE GLASS "index = 1.5-0.1i", "p.ini:6: ", "gain"},
    {WAVE GLASS "index = 0", "p.ini:6: ", "other than 0"},
    {WAVE POST GLASS "n = 2-0.1i", "p.ini:8: obstacle 2: ", "gain"},
    {WAVE GLASS "n = 2\ndensity = 1-0.1i", "p.ini:7: ", "gain"},
    {WAVE GLASS "n = 2\ndensity = 0", "p.ini:7: ", "must not be 0"},
    {WAVE POST "boundary = impedance\nimpedance = -1", "p.ini:6: ", "amplify"},
    {WAVE "polarisation = Hz\n" GLASS "n = 2\ndensity = 2", "p.ini:8: ", "Hz"},
    {WAVE "polarisation = Hz\n[medium]\ndensity = 2", "p.ini:5: ", "Hz"},
    {WAVE "polarisation = TE", "p.ini:3: ", "use Ez or Hz"},
    {WAVE "wavelength = 1", "p.ini:3: ", "cannot stand with wave.k"},
    {WAVE DISK "copies = 0 0\nlattice = 2 2 1 1", "p.ini:6: ", "cannot stand with obstacle.copies"},
    {WAVE DISK "lattice = 1e9 1e9 1 1", "p.ini:5: ", "limit"},
    {WAVE DISK "lattice = 150 100 1 1\n" DISK "lattice = 150 100 1 1", "p.ini:8: ", "limit"},
    {WAVE DISK "lattice = 0.5 0.5 2 2", "p.ini:5: ", "whole counts"},
    {WAVE DISK "lattice = 2 2 1 0", "p.ini:5: ", "on top of each other"},
    {WAVE DISK "scale = 0", "p.ini:5: ", "must be positive"},
    {WAVE DISK "smooth = yes", "p.ini:5: ", "needs vertices or a file"},
    {WAVE SQUARE "smooth = 30", "p.ini:5: ", "30deg"},
    {WAVE DISK "[medium]\nf = 1\ndensity = 1 + exp(-q)", "p.ini:7: ", "«q»"},
    {WAVE DISK "[layer]\nkind = pal\nshape = radius = 2 + q", "p.ini:7: ", "«q»"},
    {WAVE POST "[layer]\nshape = circle 1\ncenter = 1 0", "p.ini:6: ", "obstacle 'Left post'"}};

START_TEST(bad_scenes_name_line_and_cause) {
  write_scratch("p.ini", BAD_SCENES[_i][0]);
  EXITS(2, "palwave solve p.ini --no-plots");
  HAS(printed, BAD_SCENES[_i][1]);
  HAS(printed, BAD_SCENES[_i][2]);
}
END_TEST

static const char *const BAD_OVERRIDES[][2] = {
    {"obstacle.radius=1", "say which obstacle"},
    {"obstacle.c.radius=1", "has no [obstacle c]"},
    {"obstacle.b.radus=1", "--set obstacle.b.radus: unknown key"},
    {"obstacle.b.scale=-1", "--set obstacle.b.scale: obstacle 'b': "}};

START_TEST(an_override_never_adds_a_body) {
  write_scratch("p.ini", WAVE POST "[obstacle b]\nradius = 0.1");
  EXITS(2, "palwave solve p.ini --no-plots --set %s", BAD_OVERRIDES[_i][0]);
  HAS(printed, BAD_OVERRIDES[_i][1]);
}
END_TEST

START_TEST(what_has_no_effect_gets_a_warning) {
  solve(WAVE POST "[obstacle]\nradius = 1", "", "o");
  HAS(printed, "obstacle 'Left post' is hidden entirely");
  solve(WAVE POST "[obstacle]\nx = 2 + cos(t)\ny = sin(t)\ncenter = 3 0", "", "o");
  HAS(printed, "p.ini:8: center moves only a radius");
}
END_TEST

static const struct {
  const char *scene;
  pal_point center;
} CENTERS[] = {{SQUARE, {0.5, 0.5}},
               {SQUARE "center = 0 0", {0, 0}},
               {SQUARE "center = 0.2 0.1\nshift = 1 0", {1.2, 0.1}},
               {DISK "center = 1 0\n" DISK "center = 0 2", {0.5, 1}},
               {DISK "center = 1 0\n[layer]\ncenter = 0.5 0.25", {0.5, 0.25}}};

START_TEST(the_layer_is_centred_as_stated) {
  solve(format_text(memory, WAVE "%s", CENTERS[_i].scene), "--set 'layer.shape=circle 2.5'", "o");
  cJSON *summary = cJSON_Parse(read_text(scratch("o/summary.json")));
  const cJSON *center = cJSON_GetObjectItem(cJSON_GetObjectItem(summary, "mesh"), "center");
  CLOSE(cJSON_GetNumberValue(cJSON_GetArrayItem(center, 0)), CENTERS[_i].center.x, 1e-9);
  CLOSE(cJSON_GetNumberValue(cJSON_GetArrayItem(center, 1)), CENTERS[_i].center.y, 1e-9);
  cJSON_Delete(summary);
}
END_TEST

START_TEST(the_summary_names_each_key_once) {
  solve(WAVE DISK, "", "o");
  HAS(read_text(scratch("o/summary.json")), "\"obstacle.radius\"");
  solve(WAVE DISK "shift = 1 0\n" POST DISK "shift = 0 1", "", "o");
  EXITS(0, "grep -o '\"obstacle.*radius\"' o/summary.json");
  ck_assert_str_eq(printed, "\"obstacle[1].radius\"\n\"obstacle.Left post.radius\"\n"
                            "\"obstacle[3].radius\"\n");
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, each_scene_meets_its_tolerance, CASES);
  ADD_EACH(tests, two_statements_of_a_scene_agree, SAME);
  ADD(tests, smoothed_samples_of_a_circle_are_the_circle);
  ADD_EACH(tests, bad_scenes_name_line_and_cause, BAD_SCENES);
  ADD_EACH(tests, an_override_never_adds_a_body, BAD_OVERRIDES);
  ADD(tests, what_has_no_effect_gets_a_warning);
  ADD_EACH(tests, the_layer_is_centred_as_stated, CENTERS);
  ADD(tests, the_summary_names_each_key_once);
}
