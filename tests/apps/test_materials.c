/* Material files: each format's index, what is refused, and what the commands say of them. */
#include "apps/cli/problem/material_file.h"
#include "tests/common/harness.h"
#include "tests/sweep/draw.h"

#include <cjson/cJSON.h>

static const double RED = 633e-9;
static const double NM_AT_1_EV = 1239.841984332; /* CODATA's hc, to 13 digits */

static pal_status parse(const char *text, material_file *self) {
  const pal_status status = material_file_parse(memory, "m", text, strlen(text), self, &error);
  if (!status)
    material_file_settle(memory, self, 1, &RED);
  return status;
}

static cx index_of(const char *text, const char *warning) {
  material_file file;
  OK(parse(text, &file));
  if (*warning)
    HAS(file.warning, warning);
  else
    ck_assert_str_eq(file.warning, "");
  return material_file_index(&file, RED);
}

static void write_wire(void) {
  write_scratch("p.ini", "[wave]\nwavelength = 633\nlength_unit = nm\n[obstacle]\nradius = 40\n"
                         "boundary = penetrable\nmaterial = m\n[solver]\ntolerance = 1e-3\n"
                         "[spectrum]\nvariable = wavelength\nfrom = 600\nto = 700\npoints = 2\n");
}

static cx index_in_summary(const char *name) {
  cJSON *summary = cJSON_Parse(read_text(scratch("results/summary.json")));
  const cJSON *pair = cJSON_GetObjectItem(
      cJSON_GetArrayItem(cJSON_GetObjectItem(summary, "material_files"), 0), name);
  const cx index = CMPLX(cJSON_GetNumberValue(cJSON_GetArrayItem(pair, 0)),
                         cJSON_GetNumberValue(cJSON_GetArrayItem(pair, 1)));
  cJSON_Delete(summary);
  return index;
}

/* A file that is marked `warn` may be read in another unit, if the warning gives its index. */
START_TEST(every_stored_file_gives_its_index) {
  const csv cases = read_table("tests/cases/materials/expected.csv");
  ABOVE(cases.rows, 11);
  write_wire();
  for (int i = 0; i < cases.rows; i++) {
    const cx exact = complex_cell(&cases, i, "index_");
    EXITS(0, "cp \"$TOP\"/tests/cases/materials/%s m && palwave solve p.ini --no-plots",
          csv_text(&cases, i, "file"));
    if (*csv_text(&cases, i, "may")) {
      HAS(printed, format_text(memory, "%g%+gi in nm", creal(exact), cimag(exact)));
      HAS(read_text(scratch("results/summary.json")), "states no unit, and was read in um");
    } else {
      CLOSE(index_in_summary("index"), exact, 1e-13);
      ck_assert_msg(!strstr(printed, "warning"), "%s", printed);
    }
  }
}
END_TEST

START_TEST(the_index_shown_is_the_one_solved_with) {
  write_wire();
  write_scratch("m", "eV,eps1,eps2\n1.5,-8.96,1.2\n2.5,-8.96,1.2\n");
  EXITS(0, "palwave solve p.ini --no-plots --out a --set obstacle.index=0.2+3i");
  EXITS(0, "palwave solve p.ini --no-plots");
  HAS(printed, "m: table of permittivities, in eV; index 0.2+3i\n");
  HAS(read_text(scratch("results/summary.json")), "\"unit\":\t\"eV\"");
  const csv one = read_table(scratch("a/far_field.csv")),
            other = read_table(scratch("results/far_field.csv"));
  CLOSE(complex_cell(&one, 0, "") / complex_cell(&other, 0, ""), 1, 1e-10);
  EXITS(0, "palwave check p.ini --no-plots");
  HAS(printed, "in eV; index 0.2+3i\n");
}
END_TEST

START_TEST(a_spectrum_shows_its_ends_and_warns) {
  write_wire();
  write_scratch("m", "600 0.2 3\n700 0.1 4\n");
  EXITS(0, "palwave spectrum p.ini --no-plots");
  HAS(printed, "in nm; index 0.2+3i at the first point, 0.1+4i at the last");
  HAS(printed, "warning: m: the table states no unit, and was read in nm");
  CLOSE(index_in_summary("index"), 0.2 + 3 * I, 1e-13);
  CLOSE(index_in_summary("last_index"), 0.1 + 4 * I, 1e-13);
}
END_TEST

static const char *const CHANGED[] = {"tabulated.yml", "sellmeier.yml", "woollam.mat",
                                      "sopra_records.mat", "sopra_steps.nk"};

START_TEST(saved_points_notice_a_changed_file) {
  write_wire();
  EXITS(0,
        "cp \"$TOP\"/tests/cases/materials/%s m && palwave spectrum p.ini --no-plots --part 1/2 && "
        "sed -i -E 's/(0\\.12?|1\\.0)([^0-9])/\\11\\2/' m",
        CHANGED[_i]);
  EXITS(2, "palwave spectrum p.ini --no-plots");
  HAS(printed, "another problem");
}
END_TEST

#define FORMULA(number, coefficients)                                                              \
  "DATA:\n  - type: formula " #number "\n    wavelength_range: 0.5 1\n"                            \
  "    coefficients: " coefficients "\n"
#define TABULATED(parts, rows) "  - type: tabulated " parts "\n    data: |\n      " rows "\n"

START_TEST(each_formula_is_the_published_one) {
  const double x = 0.633, y = x * x, L = 1 / (y - 0.028),
               lorenz = 0.2 + 0.1 * y / (y - 0.07) - 0.01 * y;
  const struct {
    const char *text;
    double n;
  } cases[] = {
      {FORMULA(1, "0.1 0.7 0.07 0.9 9.9"),
       sqrt(1.1 + 0.7 * y / (y - 0.0049) + 0.9 * y / (y - 98.01))},
      {FORMULA(2, "0.1 0.7 -0.07 0.9 99"), sqrt(1.1 + 0.7 * y / (y + 0.07) + 0.9 * y / (y - 99))},
      {FORMULA(3, "2 -0.01 2 0.02 -2 3E-4 -4"), sqrt(2 - 0.01 * y + 0.02 / y + 3e-4 / (y * y))},
      {FORMULA(4, "2 0.3 1 0.2 2 0.5 0 90 1 -0.01 2 0.02 -1"),
       sqrt(2 + 0.3 * x / (y - 0.04) + 0.5 / (y - 90) - 0.01 * y + 0.02 / x)},
      {FORMULA(5, "1.5 0.004 -2 0.1 0.5"), 1.5 + 0.004 / y + 0.1 * sqrt(x)},
      {FORMULA(6, "1e-4 0.05 238 0.002 57"), 1.0001 + 0.05 / (238 - 1 / y) + 0.002 / (57 - 1 / y)},
      {FORMULA(7, "3.4 0.1 0.01 -0.02 0.03 0.04"),
       3.4 + 0.1 * L + 0.01 * L * L - 0.02 * y + 0.03 * y * y + 0.04 * y * y * y},
      {FORMULA(8, "0.2 0.1 0.07 -0.01"), sqrt((1 + 2 * lorenz) / (1 - lorenz))},
      {FORMULA(9, "2.5 0.02 0.03 0.04 1.5 0.9"),
       sqrt(2.5 + 0.02 / (y - 0.03) + 0.04 * (x - 1.5) / ((x - 1.5) * (x - 1.5) + 0.9))}};
  for (int i = 0; i < COUNT(cases); i++)
    CLOSE(index_of(cases[i].text, ""), cases[i].n, 1e-14);
}
END_TEST

START_TEST(a_formula_keeps_to_its_range_and_to_that_of_its_k) {
  material_file file;
  OK(parse(FORMULA(4, "4 0 0 0 0 0 0 0 0") TABULATED("k", "0.6 0.1\n      2 0.1"), &file));
  CLOSE(material_file_index(&file, 1e-6), 2 + 0.1 * I, 1e-15); /* where its empty terms are 0/0 */
  ck_assert(isnan(creal(material_file_index(&file, 1.001e-6))));
  ck_assert(isnan(creal(material_file_index(&file, 0.599e-6))));
  REFUSED(material_file_refuse(&file, 0.599e-6, 1e-9, &error), "from 600 to 1000");
  HAS(error.message, "no k");
  OK(parse(FORMULA(3, "-1"), &file));
  ck_assert(isnan(creal(material_file_index(&file, RED))));
  REFUSED(material_file_refuse(&file, RED, 1e-9, &error), "no real");
}
END_TEST

/* Each has the index 2 + i at 633 nm. With it stands a part of its warning. */
static const char *const GOOD[][2] = {
    {"wl,n,k\n# energy (eV),n,k\n0.4,2,1\n3,2,1\n", "comment on line 2"},
    {"wl,n,k\n0.4,2,1\n# lambda, eps1, eps2\n3,2,1\n", "comment on line 3"},
    {"# wavelength n k\n# (eV)\n1 2 1\n3 2 1\n", ""},
    {"Wavelength,n,k\nnm,-,-\n---,---,---\n600,2,1\n700,2,1\n", ""},
    {"Wavelength (\u00c5);n;k\n6000;2;1\n7000;2;1\n", ""},
    {"Opt. Const. of Gen-Osc vs. nm\nWavelength (nm)\te1\te2\n600\t3\t4\t\n700\t3\t4\t\n", ""},
    {"# Photon energy [eV], Im(eps), Re(eps)\n1.9, 4, 3\n2, 4, 3\n", ""},
    {"E/eV \u03b5' \u03b5''\n1.9 3 4\n2 3 4\n", ""},
    {"wavenumber (cm-1),n_imag,n_real\n15000,1,2\n16000,1,2\n", ""},
    {"'nm','n'\n600,2\n700,2\n\neV,k\n1,1\n3,1\n", ""},
    {"Wavelength (m),Refractive index,Extinction coefficient\n6e-7,2,1\n7e-7,2,1\n", ""},
    {"\r\neV\r\nE1E2\r\n1.9 3 4\r\n2 3 4\r\n", ""},
    {"1 1.5 2.5 1\n2 1\n2 1\n", ""},
    {"2 0.5 0.7 1\n2 1\n2 1\n", ""},
    {"3 15000 16000 1\n2 1\n2 1\n", ""},
    {"DATA:\n" TABULATED("k", "0.633 1") TABULATED("n", "0.5 2\n      0.7 2"), ""},
    {"DATA:\n- {range: 0.5 1, coefficients: 2, type: formula 5}\n- {type: tabulated k, data: 0.633 "
     "1}",
     ""},
    {"DATA: measured\nGlass\nwl,n,k\n0.5,2,1\n0.7,2,1\n", ""},
    {"Glass\nCauchy\nwl,n,k\n0.5,2,1\n0.7,2,1\n", ""},
    {"wl,n,k\n0.5,2,1\n2.5,2,1\n", ""},
    {"0.7 2 1\n0.6 2 1\n0.6 5 5\n0.5 5 5\n", ""},
    {FORMULA(5, "2") TABULATED("nk", "0.633 3 1"), "n is given again on line 5"},
    {"wl,n,k\n0.5,9,9\n0.7,2,1\n0.6,2,1\n0.8,9,9\n", "out of order about 633 nm"},
    {"wavelength,n,k\n600,2,1\n700,2,1\n", "was read in nm, since in um"},
    {"0.6 2 1\n0.7 2 1\n1.9 3 0\n2 3 0\n", "2+1i in um, 3 in eV: state the unit"},
    {"wl,n,k\n0.6,2,1\n0.7,2,1\n600,3,0\n700,3,0\n", "2+1i in um, 3 in nm: state the unit"}};

START_TEST(a_file_is_read_as_people_have_it) {
  CLOSE(index_of(GOOD[_i][0], GOOD[_i][1]), 2 + I, 1e-14);
}
END_TEST

static const char *const BAD[][2] = {
    {"DATA:\n" TABULATED("n2", "0.8 2e-20"), "m:2: this is the nonlinear index n2"},
    {"wl,n2\n0.8,2e-20\n", "nonlinear index n2"},
    {"DATA:\n" TABULATED("k", "0.8 1"), "only the loss"},
    {"# a\nDATA:\n" TABULATED("nk", "0.6 1 0\n      0.7 1"), "m:6: '0.7 1' is not a row of 3"},
    {FORMULA(10, "1"), "unknown type 'formula 10'"},
    {FORMULA(1, "0.7 0.07"), "m:4: formula 1 cannot have 2 coefficients"},
    {FORMULA(8, "1 2 3 4 5"), "too many"},
    {FORMULA(1, "0 x 1"), "coefficients must be"},
    {FORMULA(1, "[0, 1, 1]"), "plain text"},
    {FORMULA(1, "0") "    unit: nm\n", "unknown key 'unit'"},
    {FORMULA(1, "0") "    type: tabulated k\n", "type is given twice"},
    {FORMULA(1, "0") TABULATED("k", "2 1"), "no wavelength in common"},
    {FORMULA(1, "0") TABULATED("n", "2 1"), "m:5: this entry gives n again"},
    {FORMULA(1, "0") " x: 1\n", "m:5: this is not valid YAML"},
    {FORMULA(1, "0") "A: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "nested deeper"},
    {"DATA:\n  - type: formula 1\n    coefficients: 0\n", "has no wavelength_range"},
    {"Oxide\nCAUCHY\n2.1 0.01 0.007 0 1.5 4000\n", "'CAUCHY' in place of a unit"},
    {"VERSION*1*\nFORMAT*1*\nPOINTS*2*\nDATA1*1*633*2*1*\n", "has 1 rows"},
    {"VERSION*1*\nFORMAT*2*\nPOINTS*1*\nDATA1*1*633*2*1*\n", "m:2: this FORMAT record"},
    {"4 500 700 2\n2 1\n2 1\n", "promises 3"},
    {"energy,n,k\n1,2,1\n3,2,1\n", "not named in 'energy,n,k'"},
    {"wl,n,eps2\n0.6,2,1\n", "not named"},
    {"wl,n\n0.6,2\nwl,eps2\n0.6,2\n", "second table"},
    {"eV,n,k\n0,2,1\n3,2,1\n", "must be positive"},
    {"wl,n\n0.5,2\n0.6,2\n0.7,2\n0.5,3\n0.6,3\n0.7,3\n", "one table followed another"}};

START_TEST(what_is_not_understood_is_named) {
  REFUSED(parse(BAD[_i][0], &(material_file){0}), BAD[_i][1]);
}
END_TEST

START_TEST(noise_is_no_gain_but_gain_is) {
  ck_assert(index_of("nm,eps1,eps2\n633,-9,-1e-17\n", "") == 3 * I);
  ck_assert(index_of("nm,eps1,eps2\n633,-9,-0\n", "") == 3 * I);
  write_wire();
  write_scratch("m", "nm,n,k\n633,2,-1e-9\n");
  EXITS(2, "palwave check p.ini --no-plots");
  HAS(printed, "has gain");
  write_scratch("m", "nm,eps1,eps2\n633,-9,-1\n");
  EXITS(2, "palwave check p.ini --no-plots");
  HAS(printed, "has gain");
}
END_TEST

START_TEST(electronvolts_are_never_assumed) {
  write_wire();
  write_scratch("m", "1.5 2 1\n3 2 1\n");
  EXITS(2, "palwave check p.ini --no-plots");
  HAS(printed, "if it is not in um, state the unit");
}
END_TEST

/* Rows of a curve, in any order and unit, give the chord between the two that are nearest. */
START_TEST(neither_order_nor_unit_matters) {
  enum { ROWS = 9, STEP = 50, FIRST = 400 };
  static const char *const units[] = {"nm", "um", "angstrom", "eV", "1/cm"};
  uint64_t state = (uint64_t)_i;
  cx rows[ROWS];
  int order[ROWS] = {0};
  for (int i = 0; i < ROWS; i++) {
    const int other = draw_index(&state, i + 1);
    order[i] = order[other];
    order[other] = i;
    rows[i] = draw(&state, 1, 4);
    rows[i] += I * draw(&state, 0, 4);
  }
  const char *text = format_text(memory, "%s,n,k\n", units[_i % COUNT(units)]);
  for (int i = 0; i < ROWS; i++) {
    const double nm = FIRST + STEP * order[i],
                 positions[] = {nm, nm / 1e3, nm * 10, NM_AT_1_EV / nm, 1e7 / nm};
    text = format_text(memory, "%s%.17g,%.17g,%.17g\n", text, positions[_i % COUNT(units)],
                       creal(rows[order[i]]), cimag(rows[order[i]]));
  }
  material_file file;
  OK(parse(text, &file));
  for (int i = 0; i + 1 < ROWS; i++) {
    const double t = draw(&state, 0.01, 0.99);
    CLOSE(material_file_index(&file, 1e-9 * (FIRST + STEP * (i + t))),
          (1 - t) * rows[i] + t * rows[i + 1], 1e-10);
  }
}
END_TEST

void add_tests(TCase *tests) {
  ADD(tests, every_stored_file_gives_its_index);
  ADD(tests, the_index_shown_is_the_one_solved_with);
  ADD(tests, a_spectrum_shows_its_ends_and_warns);
  ADD_EACH(tests, saved_points_notice_a_changed_file, CHANGED);
  ADD(tests, each_formula_is_the_published_one);
  ADD(tests, a_formula_keeps_to_its_range_and_to_that_of_its_k);
  ADD_EACH(tests, a_file_is_read_as_people_have_it, GOOD);
  ADD_EACH(tests, what_is_not_understood_is_named, BAD);
  ADD(tests, noise_is_no_gain_but_gain_is);
  ADD(tests, electronvolts_are_never_assumed);
  add_test(tests, neither_order_nor_unit_matters, 0, 20);
}
