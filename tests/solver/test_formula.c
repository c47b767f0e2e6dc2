/* Formulas mean what a physicist reads, or are refused at their place. */
#include "solver/formula/node.h"
#include "tests/common/formulas.h"
#include "tests/oracle/released.h"

#include <locale.h>

#define DEGREE (M_PI / 180)

static const char *const NAMES[] = {"x", "y", "theta", NULL};
static const double POINT[] = {2, -3, 0.5};

static const formula *parsed(const char *text) {
  const formula *result;
  ck_assert_msg(!formula_parse(memory, text, NAMES, &result, &error), "%.200s: %s", text,
                error.message);
  return result;
}

static char *repeated(const char *part, int count) {
  char *text = TAKE(memory, char, (long)strlen(part) * count + 1), *end = text;
  for (int i = 0; i < count; i++)
    end = stpcpy(end, part);
  return text;
}

/* At POINT. */
static const struct {
  const char *text;
  cx value;
} MEANINGS[] = {{"-x^2", -4},
                {"2^3^2", 512},
                {"2^-x*3", 0.75},
                {"--x", 2},
                {"x²^3", 64},
                {"3 − 1", 2},
                {"1 < x < 3", 1},
                {"0.5 < x < 1", 0},
                {"3 > x >= 2 > y", 1},
                {"x == 2 == 2", 1},
                {"(0.5 < x) <= 1", 1},
                {"0.5 && 1", 1},
                {"45/2 deg", 22.5 * DEGREE},
                {"-3*45/2°", -67.5 * DEGREE},
                {"abs(45/2deg)", 22.5 * DEGREE},
                {"(theta - 45/2 deg)", 0.5 - 22.5 * DEGREE},
                {"(90 - 30)°", 60 * DEGREE},
                {"10^-3 deg", 1e-3 * DEGREE},
                {"theta/30deg", 0.5 / (30 * DEGREE)},
                {"2*pi/30deg*theta", 6},
                {"10 + 90deg/30deg", 13},
                {"2i^2", -4},
                {"1/(2i)", -0.5 * I},
                {"j*0.5 J", -0.5},
                {"abs(0.6+0.8i)", 1},
                {"1 - 100/(x^2 + 0.3i*x)", 1 - 400 / 16.36 + 60 / 16.36 * I},
                {"real(x + i*y) + 10*imag(conj(x + i*y))", 32},
                {"sqrt(-4)", 2 * I},
                {"sqrt(conj(-4 + 0i))", 2 * I},
                {"sqrt(-(x + 0*i)^2)", 2 * I},
                {"sqrt(exp(-i*pi))", I},
                {"log(-x/2)", M_PI *I},
                {"arg(-x)", M_PI},
                {"arg(-0)", 0},
                {"(-4)^0.25", 1 + I},
                {"(-x)^3", -8},
                {"(1 + i)^-2", -0.5 * I},
                {"0^(1 + i)", 0},
                {"i^2 < 0", 1},
                {"abs(x + i*y) > 3.6", 1},
                {"i*x == 2i", 1},
                {"hypot(y, 2*x)", 5},
                {"x > 1 ? 5 : 1/(x - 2)", 5},
                {"exp(-(1 + i)/(x - 2)^2)", 0},
                {"max(0, sqrt(1 - x^2))", 0},
                {"sqrt(1 - x^2) > 0.5", 0},
                {"sqrt(1 - x^2) < 0.5 && x < 1", 0},
                {"sqrt(1 - x^2) < 0.5 || x > 1", 1},
                {"(x - 2)/abs(x - 2) > 0.5", 0}};

START_TEST(formulas_mean_what_is_read) {
  const cx value = formula_value(parsed(MEANINGS[_i].text), POINT), exact = MEANINGS[_i].value;
  ck_assert_msg(cabs(value - exact) <= 1e-15 * cabs(exact), "%s is %.17g%+.17gi", MEANINGS[_i].text,
                creal(value), cimag(value));
}
END_TEST

/* Each side by other operations than the other, for z anywhere in the plane. */
static const char *const IDENTITIES[][2] = {{"exp(z)", "exp(x)*(cos(y) + i*sin(y))"},
                                            {"log(z)", "log(hypot(x, y)) + i*atan2(y, x)"},
                                            {"sqrt(z)", "sqrt(abs(z))*exp(i*arg(z)/2)"},
                                            {"z^(0.3 + i)", "exp((0.3 + i)*ln(z))"},
                                            {"z^-3", "1/(z*z²)"},
                                            {"2^log2(z)", "10^log10(z)"},
                                            {"z*conj(z)", "real(z)^2 + imag(z)^2"},
                                            {"sin(z)", "(exp(i*z) - exp(-i*z))/(2i)"},
                                            {"cos(z)", "cosh(i*z)"},
                                            {"tan(z)", "sin(z)/cos(z)"},
                                            {"tanh(z)", "sinh(z)/cosh(z)"},
                                            {"asinh(z)", "log(z + sqrt(z^2 + 1))"},
                                            {"acosh(z)", "log(z + sqrt(z + 1)*sqrt(z - 1))"},
                                            {"atanh(z)", "(log(1 + z) - log(1 - z))/2"},
                                            {"asin(z)", "-i*asinh(i*z)"},
                                            {"acos(z)", "pi/2 - asin(z)"},
                                            {"atan(z)", "-i*atanh(i*z)"},
                                            {"asin(x)", "asin(x + 1e-100i)"},
                                            {"acosh(x)", "acosh(x + 1e-100i)"},
                                            {"x^y", "(x + 1e-100i)^y"}};

START_TEST(complex_identities_hold) {
  const formula_definition definitions[] = {{"z", "x + i*y"}, {NULL}};
  const formula *sides[2];
  for (int i = 0; i < 2; i++)
    OK(formula_parse_with(memory, IDENTITIES[_i][i], NAMES, definitions, sides + i, &error));
  uint64_t seed = (uint64_t)_i;
  for (int trial = 0; trial < 200; trial++) {
    const double at[] = {draw(&seed, -3, 3), draw(&seed, -3, 3)};
    const cx left = formula_value(sides[0], at);
    CLOSE(left, formula_value(sides[1], at), 1e-13 * (1 + cabs(left)));
  }
}
END_TEST

static const char *const UNREADABLE[][2] = {
    {"", "'«»' at column 1: a number, a name or a bracket"},
    {"1 + * 2", "'1 + «*» 2' at column 5: a number"},
    {"2π", "'2«π»' at column 2: an operator is missing; a product needs *"},
    {"θ²·z", "'θ²·«z»' at column 4: unknown name; the names here are pi, i, x, y, theta"},
    {"x(1 + y)", "«x»(1 + y)' at column 1: this is no function"},
    {"1 + sine(x)", "«sine»(x)' at column 5: unknown function; the functions are sqrt, exp,"},
    {"sin^2(x)", "«sin»^2(x)' at column 1: a function needs brackets"},
    {"e^x", "write exp(a)"},
    {"2*(x + (1)", "'2*«(»x + (1)' at column 3: this bracket is never closed"},
    {"x)", "closes no bracket"},
    {"1,5", "a comma"},
    {"sin(1,5)", "takes one argument"},
    {"atan2(x)", "takes two arguments"},
    {"x ? 1", "«?» 1' at column 3: this needs its ':'"},
    {"x = 1", "the comparisons are"},
    {"|x|", "write abs(a)"},
    {"x\xFF", "cannot hold this character"},
    {"1e400", "not finite"},
    {"-Inf", "not finite"},
    {"x²5", "an operator is missing"},
    {"0 < x > y", "«>» y' at column 7: a chain must run one way"},
    {"x < 1 == y < 1", "a chain"},
    {"x != y != 1", "a chain"},
    {"pi/3 deg", "'pi/3 «deg»' at column 6: this may divide or multiply"},
    {"x*45/2 deg", "may divide or multiply"},
    {"1/30deg*theta", "may divide or multiply"},
    {"(1/30deg)*theta", "may divide or multiply"},
    {"90 - 30 deg", "only one side is in degrees"},
    {"1/2i", "'1/2«i»' at column 4: this may divide or multiply"},
    {"exp(pi/2 i)", "may divide or multiply"},
    {"10^-3i", "in the exponent"},
    {"i*x < 1", "«<» 1' at column 5: this needs real values"},
    {"max(2, i)", "needs real values"},
    {"floor(x > 0 ? 1 : exp(i*x))", "needs real values"}};

START_TEST(doubtful_formulas_are_refused_at_their_place) {
  const formula *result;
  REFUSED(formula_parse(memory, UNREADABLE[_i][0], NAMES, &result, &error), UNREADABLE[_i][1]);
  ck_assert(formula_parse(memory, UNREADABLE[_i][0], NAMES, &result, NULL) == PAL_BAD_INPUT);
}
END_TEST

static const char *const NOT_REAL[][2] = {
    {"1 + sqrt(cos(x))", "must be real, but is 1+0.645094i, from '1 + «sqrt»(cos(x))'"},
    {"2*sqrt(-4) + x", "from '2*«sqrt»(-4) + x'"},
    {"x + 1e-9i", "must be real"},
    {"x < 1 ? log(y) : 3 + 1/(x - 2)", "3 + 1«/»(x - 2)' at column 23: this divides by zero"},
    {"1 + log(0)", "not finite, from '1 + «log»(0)'"},
    {"sqrt(y) < 1 ? 1 : 2", "«<» 1 ? 1 : 2' at column 9: this needs real values"},
    {"min(1, sqrt(y)) > 0", "«min»"},
    {"floor(log(y))", "«floor»"},
    {"max(0, exp(1000*x)/cosh(1000*x))", "«exp»"},
    {"0/0 > x ? 1 : 2", "«/»"},
    {"0/0 ? 1 : 2", "«/»"}};

START_TEST(a_bad_value_is_refused_with_its_cause) {
  double value;
  REFUSED(formula_real(parsed(NOT_REAL[_i][0]), POINT, &value, &error), NOT_REAL[_i][1]);
  ck_assert(isnan(value));
}
END_TEST

START_TEST(round_off_leaves_a_value_real) {
  const formula *product = parsed("(0.1 + 0.7i)*(3 - 21i)*x");
  double value;
  ck_assert(cimag(formula_value(product, POINT)) != 0);
  OK(formula_real(product, POINT, &value, &error));
  CLOSE(value, 30, 1e-14);
  ck_assert(formula_value(parsed("1 + exp(-i*pi)"), NULL) == 0);
}
END_TEST

START_TEST(definitions_stand_for_constants_and_formulas) {
  const char *const names[] = {"x", "y", "unused", NULL};
  const formula_definition definitions[] = {
      {"k", .value = 4}, {"wavelength", "2*pi/k"}, {"r", "hypot(x, y)"}, {"pole", "1/x"}, {NULL}};
  const formula *result;
  OK(formula_parse_with(memory, "R/wavelength", names, definitions, &result, &error));
  CLOSE(formula_value(result, (double[]){3, 4}), 10 / M_PI, 1e-15);
  ck_assert(formula_uses(result, 0) && formula_uses(result, 1) && !formula_uses(result, 2));
  OK(formula_parse_with(memory, "k > 5 ? r : 1/k", names, definitions, &result, &error));
  ck_assert(!formula_uses(result, 0) && formula_value(result, NULL) == 0.25);
  REFUSED(formula_parse_with(memory, "q", names, definitions, &result, &error), "k, wavelength, r");
  OK(formula_parse_with(memory, "2*pole", names, definitions, &result, &error));
  cx value;
  REFUSED(formula_finite(result, (double[]){0}, &value, &error), "from a name in '2*pole'");
}
END_TEST

START_TEST(parts_are_shared_and_constants_folded) {
  /* x, x^2, 1/8, the product, its sine, its cosine, and the sum */
  ck_assert_int_eq(parsed("sin(x^2*2^-3) + cos(X**2*(1/8))")->count, 7);
}
END_TEST

START_TEST(long_formulas_are_read_or_refused) {
  const char *sum = repeated("x+", 2400);
  const formula *result;
  ck_assert(formula_value(parsed(format_text(memory, "%s%s1", sum, sum)), POINT) == 9601);
  REFUSED(formula_parse(memory, format_text(memory, "%sz+%s1", sum, sum), NAMES, &result, &error),
          "x+x+«z»+x+x");
  HAS(error.message, "...' at column 4801: unknown name");
  REFUSED(formula_parse(memory, repeated("x+", 5001), NAMES, &result, &error), "at most 10000");

  const char *nest = format_text(memory, "%s1%s", repeated("1+(", 900), repeated(")", 900));
  ck_assert(formula_value(parsed(nest), NULL) == 901);
  static const char *const openings[] = {"(", "x^", "sin(", "x?", "x?1:"};
  for (int i = 0; i < COUNT(openings); i++)
    REFUSED(formula_parse(memory, repeated(openings[i], 2000), NAMES, &result, &error), "deeply");
}
END_TEST

START_TEST(the_hosts_locale_changes_nothing) {
  shell("localedef -i de_DE -f UTF-8 ./de.UTF-8");
  setenv("LOCPATH", scratch(""), 1);
  ck_assert(setlocale(LC_NUMERIC, "de.UTF-8") && *localeconv()->decimal_point == ',');
  ck_assert(formula_value(parsed("1.25*X"), POINT) == 2.5);
}
END_TEST

static cx released_at(released *old, const double *at, double stretch) {
  for (int i = 0; i < 3; i++)
    old->variables[i] = at[i] * stretch;
  return released_value(old);
}

START_TEST(released_formulas_keep_their_values) {
  enum { FORMULAS = 1000, POINTS = 4 };
  generator random = {.seed = (uint64_t)_i, .switches = _i % 2};
  int compared = 0;
  for (int trial = 0; trial < FORMULAS; trial++) {
    const char *text = random_formula(&random, trial % 4 == 0);
    const formula *own = parsed(text);
    released old;
    OK(released_compile(text, NAMES, true, &old, &error));
    for (int i = 0; i < POINTS; i++) {
      double at[3];
      for (int j = 0; j < COUNT(at); j++)
        at[j] = draw(&random.seed, -1, 2);
      const cx expected = released_at(&old, at, 1), value = formula_value(own, at);
      if (!is_finite(expected))
        continue;
      compared++;
      ck_assert_msg(cabs(value - expected) <= 1e-9 * (1 + cabs(expected)),
                    "%s at %.17g %.17g %.17g is %.17g%+gi, not %.17g%+gi", text, at[0], at[1],
                    at[2], creal(value), cimag(value), creal(expected), cimag(expected));
    }
    released_free(&old);
  }
  ABOVE(compared, 0.5 * FORMULAS * POINTS);
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, formulas_mean_what_is_read, MEANINGS);
  ADD_EACH(tests, complex_identities_hold, IDENTITIES);
  ADD_EACH(tests, doubtful_formulas_are_refused_at_their_place, UNREADABLE);
  ADD_EACH(tests, a_bad_value_is_refused_with_its_cause, NOT_REAL);
  ADD(tests, round_off_leaves_a_value_real);
  ADD(tests, definitions_stand_for_constants_and_formulas);
  ADD(tests, parts_are_shared_and_constants_folded);
  ADD(tests, long_formulas_are_read_or_refused);
  ADD(tests, the_hosts_locale_changes_nothing);
  add_test(tests, released_formulas_keep_their_values, 0, 4);
}
