/* Programs, their bounds and their discontinuities, against the formulas' own values and exact
 * geometry. */
#include "numerics/base/basis.h"
#include "solver/discontinuity/discontinuities.h"
#include "solver/geometry/arrangement.h"
#include "tests/common/formulas.h"

typedef struct {
  const formula *source;
  const program *rule;
  enclosure *found;
} subject;

static subject subject_of(const char *text) {
  static const char *const names[] = {"x", "y", NULL};
  static const formula_definition polar[] = {{"r", "hypot(x, y)"}, {"theta", "atan2(y, x)"}, {0}};
  subject self;
  OK(formula_parse_with(memory, text, names, polar, &self.source, &error));
  builder code = {memory, .shares = true};
  const number value = build_formula(&code, self.source);
  self.rule = got((void *)builder_finish(&code, 2, (int[]){value.re, value.im}, memory));
  self.found = got(enclosures_for(memory, self.rule));
  return self;
}

static cx value_at(const subject *self, cx x) {
  return formula_value(self->source, (double[]){creal(x), cimag(x)});
}

static const enclosure *enclosed(const subject *self, box area, int part) {
  program_enclose(self->rule, area, self->found);
  return self->found + self->rule->outputs[part];
}

static cx draw_point(uint64_t *seed, double reach) {
  const double x = draw(seed, -reach, reach);
  return CMPLX(x, draw(seed, -reach, reach));
}

static void expect_same_value(const subject *self, const char *text, cx x) {
  const cx expected = value_at(self, x);
  const enclosure re = *enclosed(self, box_about(x, 0), 0),
                  im = *enclosed(self, box_about(x, 0), 1);
  ck_assert_msg(cabs(CMPLX(re.value, im.value) - expected) <=
                    1e-9 * (1 + cabs(expected)) + 100 * (re.noise + im.noise),
                "%s at %.17g %.17g is %g%+gi, not %g%+gi", text, creal(x), cimag(x), re.value,
                im.value, creal(expected), cimag(expected));
}

static const char *const FUNCTIONS[] = {
    "sqrt(%s)",  "exp(%s)",     "log(%s)",   "log2(%s)", "log10(%s)", "sin(%s)",  "cos(%s)",
    "tan(%s)",   "asin(%s)",    "acos(%s)",  "atan(%s)", "sinh(%s)",  "cosh(%s)", "tanh(%s)",
    "asinh(%s)", "acosh(%s)",   "atanh(%s)", "abs(%s)",  "arg(%s)",   "conj(%s)", "(%s)^-3",
    "(%s)^1.3",  "(%s)^(0.5i)", "(%s)^y",    "1/(%s)",   "2^(%s)",    "(%s)^70",  "imag(%s)"};

/* On the axes, where the cuts lie, and off them. */
START_TEST(each_function_keeps_its_branch) {
  static const char *const arguments[] = {"x", "i*x", "x + i*y"};
  uint64_t seed = 1;
  for (int i = 0; i < COUNT(arguments); i++) {
    const char *text = FUNCTIONS[_i], *hole = strstr(text, "%s");
    text = format_text(memory, "%.*s%s%s", (int)(hole - text), text, arguments[i], hole + 2);
    const subject self = subject_of(text);
    for (int j = 0; j < 40; j++)
      expect_same_value(&self, text, draw_point(&seed, 3));
  }
}
END_TEST

START_TEST(random_formulas_stay_within_their_bounds) {
  enum { FORMULAS = 500, POINTS = 12 };
  generator random = {.seed = 40 + (uint64_t)_i, .switches = _i % 2};
  int compared = 0, bounded = 0;
  for (int trial = 0; trial < FORMULAS; trial++) {
    const char *text = random_formula(&random, trial % 4 == 0);
    const subject self = subject_of(text);
    const double half = pow(10, draw(&random.seed, -4, 0.5));
    const cx center = draw_point(&random.seed, 2);
    const enclosure parts[] = {*enclosed(&self, box_about(center, half), 0),
                               *enclosed(&self, box_about(center, half), 1)};
    bounded += isfinite(interval_width(parts[0].range));
    for (int i = 0; i < POINTS; i++) {
      const cx x = center + draw_point(&random.seed, half), value = value_at(&self, x);
      /* A program has no value where a square overflows on the way. */
      if (!(cabs(value) < 1e6) || isnan(enclosed(&self, box_about(x, 0), 0)->value +
                                        enclosed(&self, box_about(x, 0), 1)->value))
        continue;
      compared++;
      expect_same_value(&self, text, x);
      for (int part = 0; part < 2; part++) {
        const double own = part ? cimag(value) : creal(value), margin = 1e-9 * (1 + cabs(value));
        ck_assert_msg(own >= parts[part].range.low - margin &&
                          own <= parts[part].range.high + margin,
                      "%s at %.17g %.17g is %g, not in [%g, %g]", text, creal(x), cimag(x), own,
                      parts[part].range.low, parts[part].range.high);
      }
    }
  }
  ABOVE(compared, 0.8 * FORMULAS * POINTS);
  ABOVE(bounded, 0.8 * FORMULAS);
}
END_TEST

/* Each has a feature of height 1e-6 at (0.3, 0.2), far narrower than the gaps between samples. */
static const char *const HIDDEN[] = {"x + 1e-6*exp(-1e12*((x-0.3)^2 + (y-0.2)^2))",
                                     "x + 1e-18/(1e-12 + (x-0.3)^2 + (y-0.2)^2)",
                                     "x + 1e-6*(tanh(1e7*(x-0.3) + 9) - tanh(1e7*(x-0.3) - 9))/2",
                                     "x + 1e-6*cos(x-0.3)^1e12",
                                     "x + 1e-6*(((((((1-(x-0.3)^2/2)^9)^9)^9)^9)^9)^9)^9",
                                     "x + 1e-6*max(0, 1 - 1e7*abs(y-0.2))",
                                     "x + 1e-6*(hypot(x-0.3, y-0.2) < 1e-9)",
                                     "sin(x)/x + 1e-6/cosh(1e7*(y-0.2))"};

START_TEST(a_narrow_feature_is_in_the_error_bound) {
  const subject self = subject_of(HIDDEN[_i]);
  ABOVE(error_bound_of(enclosed(&self, box_about(0.1, 0.9), 0)), 0.99e-6);
  ck_assert(is_plain(enclosed(&self, box_about(CMPLX(0.8, 0.7), 0.01), 0)));
}
END_TEST

START_TEST(only_true_poles_are_unbounded) {
  static const char *const bounded[] = {"sin(x)/x", "(1 - cos(x))/x^2", "x/r",
                                        "x > 0 ? exp(-1/x) : 0"};
  static const char *const unbounded[] = {"1/x", "sin(x)/x^2", "1/r", "exp(-1/x)"};
  const subject finite = subject_of(bounded[_i]), infinite = subject_of(unbounded[_i]);
  BELOW(interval_most(enclosed(&finite, box_about(CMPLX(0.1, 0.13), 0.5), 0)->range), 2);
  ck_assert(isinf(error_bound_of(enclosed(&infinite, box_about(CMPLX(0.1, 0.13), 0.5), 0))));
}
END_TEST

START_TEST(a_line_is_cut_where_the_form_changes) {
  line_survey found;
  const subject self = subject_of("abs(x - 1) + (2 < x < 2 + 1e-9) + floor(x/2.5) + (x > 3)*0");
  const double exact[] = {1, 2, 2 + 1e-9, 2.5};
  OK(program_survey_line(memory, self.rule, 1, 4, &found, &error));
  ck_assert_int_eq(found.break_count, COUNT(exact));
  for (int i = 0; i < COUNT(exact); i++)
    CLOSE(found.breaks[i], exact[i], 2e-15);
  REFUSED(program_survey_line(memory, subject_of("sin(1e9*x)").rule, 1, 4, &found, &error),
          "too many features");
}
END_TEST

static const struct {
  const char *text;
  double length; /* of its discontinuities */
} DISCONTINUITIES[] = {
    {"r < 1", TWO_PI},
    {"0.5 < r < 0.50001", TWO_PI * 1.00001},
    {"abs(x) < 1 && abs(y) < 0.25", 5},
    {"abs(x) + abs(y) < 1", 4 * M_SQRT2},
    {"max(0, 1 - max(abs(x), abs(y)))", 8 + 4 * M_SQRT2},
    {"hypot(max(abs(x) - 0.5, 0), y) < 0.5", 2 + M_PI},
    {"r < 1 && abs(theta) < 0.5", 3},
    {"r < 1 && x*y > 0", 4 + M_PI},
    {"r < 1 && abs(y/x) < 1", 4 + M_PI},
    {"r < 1 && tan(theta) > 1", 4 + M_PI_2},
    {"(r < 1)*atan(y/x)", 2 + TWO_PI},
    {"r < 1.5*cos(theta)", 1.5 * M_PI},
    {"0 < y < sqrt(1 - x^2)", 2 + M_PI},
    {"abs(y - 0.1) < 2*sqrt(0.25 - x^2/4)", TWO_PI},
    {"floor(3*max(0, 1 - r))", TWO_PI}, /* at 1/3 and 2/3; the kink at 1 changes nothing */
    {"(r < 1)*cos(3*theta)", TWO_PI},
    {"hypot(x - 1.2, y - 0.7) < 1e-5", TWO_PI * 1e-5},
    {"exp(-r^2)*(x != 0.5)", 0}};

static bool is_never_faint(const void *context, const program *rule, const enclosure *found,
                           box area) {
  (void)context, (void)rule, (void)found, (void)area;
  return false;
}

static bool is_tiny(void *context, const program *rule, const enclosure *found, box area,
                    bool give_up) {
  (void)context, (void)rule, (void)found;
  return give_up || creal(area.high - area.low) < 1e-9;
}

/* Two guards may find one discontinuity, which the arrangement then has once. */
START_TEST(discontinuities_have_their_exact_length) {
  enum { POINTS = 30 };
  const subject self = subject_of(DISCONTINUITIES[_i].text);
  discontinuity_list list = {0};
  double length = 0, at[POINTS], weight[POINTS];
  OK(discontinuities_find(
      memory, &(discontinuity_request){self.rule, box_about(0, 2), is_never_faint, is_tiny}, &list,
      &(cx){0}, &error));
  gauss_legendre(POINTS, at, weight);
  outline *outlines = TAKE(memory, outline, list.count);
  for (int i = 0; i < list.count; i++)
    outlines[i] =
        (outline){&list.discontinuities[i].curve, KEEP, .is_open = list.discontinuities[i].is_open};
  arrangement map;
  OK(arrangement_create(memory, &(drawing){list.count, outlines}, &map, &(fault){0}, &error));
  for (const span *s = map.spans.spans; s && s < map.spans.spans + map.spans.count; s++)
    for (int q = 0; q < POINTS; q++) {
      cx tangent;
      arc_at(&s->arc, at[q], &tangent);
      length += weight[q] * (s->arc.to - s->arc.from) * cabs(tangent);
    }
  CLOSE(length, DISCONTINUITIES[_i].length, 1e-12);
}
END_TEST

static void expect_alike(double batched, double alone, const char *text) {
  ck_assert_msg(batched == alone || (isnan(batched) && isnan(alone)), "%s is %g, not %g", text,
                batched, alone);
}

START_TEST(many_points_have_the_values_of_each_alone) {
  enum { FORMULAS = 40, POINTS = 150 };
  generator random = {.seed = (uint64_t)_i + 1, .switches = _i % 2};
  for (int i = 0; i < FORMULAS; i++) {
    const char *text = random_formula(&random, !random.switches);
    const subject own = subject_of(text);
    cx x[POINTS], values[POINTS];
    double *many = TAKE(memory, double, own.rule->count *POINTS),
           *one = TAKE(memory, double, own.rule->count);
    for (int j = 0; j < POINTS; j++)
      x[j] = draw_point(&random.seed, 2);
    formula_values(own.source, POINTS, 2, (double *)x, values);
    program_run_many(own.rule, POINTS, x, many);
    for (int j = 0; j < POINTS; j++) {
      expect_alike(creal(values[j]), creal(value_at(&own, x[j])), text);
      expect_alike(cimag(values[j]), cimag(value_at(&own, x[j])), text);
      program_run(own.rule, x[j], one);
      for (const int *out = own.rule->outputs; out < own.rule->outputs + 2; out++)
        expect_alike(many[*out * POINTS + j], one[*out], text);
    }
  }
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, each_function_keeps_its_branch, FUNCTIONS);
  add_test(tests, random_formulas_stay_within_their_bounds, 0, 4);
  ADD_EACH(tests, a_narrow_feature_is_in_the_error_bound, HIDDEN);
  add_test(tests, only_true_poles_are_unbounded, 0, 4);
  ADD(tests, a_line_is_cut_where_the_form_changes);
  ADD_EACH(tests, discontinuities_have_their_exact_length, DISCONTINUITIES);
  add_test(tests, many_points_have_the_values_of_each_alone, 0, 2);
}
