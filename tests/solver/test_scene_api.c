/* What palwave.h promises of bodies, quantities and cancelling. Leaks show with SANITIZE=1. */
#include "tests/common/scene_api.h"

#include <omp.h>
#include <pthread.h>

#define COMPILER "${CC:-cc} ${UNDER_SANITIZERS:+-fsanitize=address,undefined}"
#define LIBRARY "\"$(dirname \"$(command -v palwave)\")\"/libpalwave.so." PAL_VERSION
#define TEXT(text) (&(const pal_quantity){sizeof(pal_quantity), text})

/* Each member that takes a quantity, in each form. */

typedef enum { RADIUS, CURVE_X, CURVE_Y, INDEX, DENSITY, FORCE, INLET, RIM, MEMBERS } member;
typedef enum { AS_TEXT, AS_VALUES, AS_RELEASED } form;

static const char *const FORMULAS[MEMBERS] = {[RADIUS] = "0.8 + 0.1*cos(3*theta)",
                                              [CURVE_X] = "0.7*cos(t) + 0.2*cos(2*t)",
                                              [CURVE_Y] = "0.9*sin(t)",
                                              [INDEX] = "1 + (1 + x + 0.2i)*exp(-30*r^2)",
                                              [DENSITY] = "1 + (1 + r*sin(theta))*exp(-30*r^2)",
                                              [FORCE] = "(x + i)*exp(-30*(x^2 + y^2))",
                                              [INLET] = "sin(y) + i*sin(3*y)",
                                              [RIM] = "1.7 + 0.1*sin(2*theta)"};

/* x is the angle, where that is the one argument. */
static cx value_of(member which, double x, double y) {
  const double bump = exp(-30 * (x * x + y * y));
  const cx values[MEMBERS] = {
      [RADIUS] = 0.8 + 0.1 * cos(3 * x), [CURVE_X] = 0.7 * cos(x) + 0.2 * cos(2 * x),
      [CURVE_Y] = 0.9 * sin(x),          [INDEX] = 1 + (1 + x + 0.2 * I) * bump,
      [DENSITY] = 1 + (1 + y) * bump,    [FORCE] = (x + I) * bump,
      [INLET] = sin(y) + I * sin(3 * y), [RIM] = 1.7 + 0.1 * sin(2 * x)};
  return values[which];
}

/* A callback's context. It fails at call number `failing`, counted from 1, and only then. */
typedef struct {
  member which;
  long failing, calls;
  pthread_t thread;
} caller;

static int count_call(void *context) {
  caller *self = context;
  if (!pthread_equal(self->thread, pthread_self()))
    ck_abort_msg("a callback was called from another thread");
  return ++self->calls == self->failing;
}

static int many_values(size_t count, const double *arguments, pal_complex *values, void *context) {
  const member which = ((caller *)context)->which;
  const bool planar = which >= INDEX && which <= INLET;
  for (size_t i = 0; i < count; i++)
    values[i] = to_public(planar ? value_of(which, arguments[2 * i], arguments[2 * i + 1])
                                 : value_of(which, arguments[i], 0));
  return count_call(context);
}

static double one_radius(double theta, void *context) {
  return creal(value_of(((caller *)context)->which, theta, 0));
}

static pal_point one_point(double t, void *unused) {
  (void)unused;
  return (pal_point){creal(value_of(CURVE_X, t, 0)), creal(value_of(CURVE_Y, t, 0))};
}

static pal_complex one_value(double x, double y, void *context) {
  return to_public(value_of(((caller *)context)->which, x, y));
}

static void give_as_released(caller *self, pal_problem *problem) {
  const pal_function function = {one_value, self};
  const pal_shape star = {.radius = one_radius, .context = self};
  if (self->which <= CURVE_Y) {
    problem->body_count = 0;
    problem->obstacle = self->which == RADIUS ? star : (pal_shape){.curve = one_point};
  } else if (self->which == RIM) {
    problem->layer_shape = star;
  } else {
    pal_function *const slots[MEMBERS] = {
        [INDEX] = &problem->n, [FORCE] = &problem->f, [INLET] = &problem->inlet};
    *slots[self->which] = function;
  }
}

static pal_status solve_in_form(caller *self, form how, double tolerance, cx *values) {
  const member which = self->which;
  const pal_quantity text = {sizeof text, FORMULAS[which]};
  const pal_quantity callback = {sizeof callback, .values = many_values, .context = self};
  pal_body body = which == RIM ? disk(PAL_SOFT) : (pal_body){sizeof body};
  pal_problem problem = problem_of(2.5, tolerance, &body, which <= CURVE_Y || which == RIM);
  const pal_quantity **const slots[MEMBERS] = {&body.radius,
                                               &body.x,
                                               &body.y,
                                               &problem.medium_n,
                                               &problem.medium_density,
                                               &problem.medium_f,
                                               &problem.waveguide_inlet,
                                               &problem.layer_radius};
  const pal_quantity *x = TEXT(FORMULAS[CURVE_X]), *y = TEXT(FORMULAS[CURVE_Y]);
  if (which == CURVE_X || which == CURVE_Y)
    body.x = x, body.y = y;
  problem.waveguide_length = which == INLET ? 10 : 0;
  if (how == AS_RELEASED)
    give_as_released(self, &problem);
  else
    *slots[which] = how == AS_TEXT ? &text : &callback;
  self->calls = 0;
  self->thread = pthread_self();
  const bool driven = which == FORCE || which == INLET;
  return field_of(&problem, driven ? NO_WAVE : PLANE, POINTS, PROBES, values, NULL);
}

START_TEST(every_form_gives_the_same_answer) {
  const double tolerance = 1e-6;
  const form last = _i == DENSITY ? AS_VALUES : AS_RELEASED; /* 1.0.0 had no density */
  caller self = {(member)_i};
  cx values[AS_RELEASED + 1][PROBES];
  for (form how = AS_TEXT; how <= last; how++) {
    OK(solve_in_form(&self, how, tolerance, values[how]));
    ck_assert((self.calls > 0) == (how == AS_VALUES));
    if (how != AS_TEXT)
      BELOW(relative_difference(PROBES, values[how], values[AS_TEXT]), tolerance);
  }
}
END_TEST

/* The first few calls, some spread over the rest, and the last. */
static long next_call(long call, long total) {
  const long next = call < 4 ? call + 1 : call + 1 + total / 20;
  return call < total && next > total ? total : next;
}

START_TEST(a_callback_may_fail_at_any_call) {
  caller self = {(member)_i};
  cx values[PROBES];
  OK(solve_in_form(&self, AS_VALUES, 1e-2, values));
  const long total = self.calls;
  ck_assert_int_gt(total, 0);
  for (self.failing = 1; self.failing <= total; self.failing = next_call(self.failing, total)) {
    const pal_status status = solve_in_form(&self, AS_VALUES, 1e-2, values);
    ck_assert_msg(status == PAL_CANCELLED, "call %ld of %ld: status %d, %s", self.failing, total,
                  status, status ? error.message : "");
    HAS(error.message, "callback");
  }
}
END_TEST

START_TEST(a_cancelled_solver_can_be_used_again) {
  const pal_body body = disk(PAL_HARD);
  caller self = {.thread = pthread_self()};
  pal_problem problem = problem_of(3, 1e-5, &body, 1);
  problem.cancel = count_call;
  problem.progress_context = &self;
  cx values[PROBES];
  OK(field_of(&problem, PLANE, POINTS, PROBES, values, NULL));
  const long total = self.calls;
  int stops = 0;
  for (long failing = 1; failing <= total; failing = next_call(failing, total)) {
    pal_solver *solver;
    self.calls = self.failing = 0;
    OK(pal_create(&problem, &solver, &error));
    self.failing = failing;
    const pal_status status = pal_solve(solver, &PLANE, 1, &error);
    /* How often it asks depends on how the threads share the work. */
    ck_assert_int_eq(status, self.calls >= failing ? PAL_CANCELLED : PAL_OK);
    if (status) {
      stops++;
      REFUSED(pal_field(solver, 0, 1, POINTS, 1, (pal_complex *)values, NULL, &error),
              "no solution");
    }
    self.failing = 0;
    OK(pal_solve(solver, &PLANE, 1, &error));
    OK(pal_field(solver, 0, 1, POINTS, PROBES, (pal_complex *)values, NULL, &error));
    pal_free(solver);
    const ref_problem exact = {problem.k, REF_HARD, .angle = PLANE.angle};
    BELOW(series_error(ref_disk(&exact, 1, 0), values), problem.tolerance);
  }
  ck_assert_int_gt(stops, 1);
}
END_TEST

enum { OF_MEDIUM, OF_GUIDE, OF_GRATING, OF_RESONANCES, OF_SPECTRUM };
static const int RUNS[] = {OF_MEDIUM, OF_GUIDE, OF_GRATING, OF_RESONANCES, OF_SPECTRUM};

static int take_nothing(size_t index, pal_status status, const pal_solver *solver,
                        const char *message, void *context) {
  (void)index, (void)solver, (void)message, (void)context;
  return status != PAL_OK;
}

static pal_status run_of(int kind, caller *self) {
  const pal_body body = disk(PAL_HARD);
  const pal_quantity step = {sizeof step, kind == OF_GUIDE ? "sin(y)" : "1 + (r < 1)"};
  pal_problem problem = problem_of(1.5, 1e-2, &body, kind >= OF_GRATING);
  problem.cancel = count_call;
  problem.progress_context = self;
  problem.medium_n = kind == OF_MEDIUM ? &step : NULL;
  if (kind == OF_GUIDE)
    problem.waveguide_inlet = &step, problem.waveguide_length = 1;
  if (kind == OF_GRATING)
    problem.setting = PAL_GRATING, problem.width = 3;
  if (kind == OF_SPECTRUM)
    return pal_spectrum(&problem, &PLANE, 1, (double[]){1.5, 1.49, 1.48}, 3, take_nothing, NULL,
                        &error);
  pal_solver *solver = NULL;
  pal_resonances *found = NULL;
  pal_status status =
      kind == OF_RESONANCES
          ? pal_find_resonances(&problem, &(pal_window){sizeof(pal_window), 1, 1.01, 0.01}, &found,
                                &error)
          : pal_create(&problem, &solver, &error);
  if (solver)
    status = pal_solve(solver, kind == OF_GUIDE ? &(pal_wave){PAL_NO_WAVE} : &PLANE, 1, &error);
  pal_free(solver);
  pal_free_resonances(found);
  return status;
}

/* Loops pass over their work once it is cancelled, so a stop that got lost would be a wrong answer.
 */
START_TEST(one_request_to_stop_ends_any_run) {
  caller self = {.thread = pthread_self()};
  omp_set_num_threads(1); /* so that it asks as often each time */
  OK(run_of(RUNS[_i], &self));
  const long total = self.calls;
  ck_assert_int_gt(total, 5);
  for (long left = total; left > 0; left -= 1 + left / 2) {
    self.calls = 0;
    self.failing = total + 1 - left;
    ck_assert_int_eq(run_of(RUNS[_i], &self), PAL_CANCELLED);
    ck_assert_int_eq(self.calls, self.failing);
  }
}
END_TEST

START_TEST(a_wrong_size_is_refused) {
  pal_quantity radius = {sizeof radius, "0.5"}, n = {sizeof n, "1 + exp(-9*r^2)"};
  pal_body bodies[] = {disk(PAL_SOFT), {sizeof(pal_body), .radius = &radius, .shift = {3, 0}}};
  pal_problem problem = problem_of(1, 1e-2, bodies, 2);
  problem.medium_n = &n;
  size_t *const sizes[] = {&problem.size, &bodies[0].size, &bodies[1].size, &radius.size, &n.size};
  pal_solver *solver;
  for (int i = 0; i < COUNT(sizes); i++) {
    const size_t right = *sizes[i], wrong[] = {0, sizeof(size_t), right - 1, right + 8, SIZE_MAX};
    for (int j = 0; j < COUNT(wrong); j++) {
      *sizes[i] = wrong[j];
      REFUSED(pal_create(&problem, &solver, &error), "`size`");
      ck_assert(!solver);
    }
    *sizes[i] = right;
  }
  OK(pal_create(&problem, &solver, &error));
  pal_free(solver);
}
END_TEST

START_TEST(a_refusal_points_to_the_name_of_the_body) {
  static const pal_point bow_tie[] = {{0, 0}, {1, 1}, {1, 0}, {0, 2}};
  const struct {
    pal_body body;
    const char *cause;
  } faults[] = {
      {{.shape.half_axes = {1, 1}, .boundary = PAL_PENETRABLE, .n = {2, -1}}, "gain"},
      {{.shape.half_axes = {1, 1}, .scale = -1}, "scale"},
      {{.shape.half_axes = {1, 1}, .radius = TEXT("1")}, "one form"},
      {{.radius = TEXT("1 + thet")}, "thet"},
      {{.x = TEXT("cos(t)"), .y = TEXT("sin(2*t) + 0.3*sin(t)")}, "crosses itself"},
      {{.shape = {.vertices = bow_tie, .vertex_count = COUNT(bow_tie)}}, "crosses itself"}};
  const char names[][5] = {"twin", "twin"}; /* only the pointer tells them apart */
  for (int i = 0; i < COUNT(faults); i++) {
    pal_body bodies[] = {disk(PAL_SOFT), faults[i].body};
    bodies[0].name = names[0];
    bodies[1].name = names[1];
    bodies[1].size = sizeof(pal_body);
    bodies[1].shift.x = 5;
    const pal_problem problem = problem_of(1, 1e-2, bodies, 2);
    pal_solver *solver;
    REFUSED(pal_create(&problem, &solver, &error), faults[i].cause);
    ck_assert_msg(error.subject == names[1], "'%s' for: %s", error.subject, error.message);
  }
}
END_TEST

/* Programs. */

START_TEST(the_library_works_without_its_header) {
  EXITS(0, COMPILER " \"$TOP\"/tests/solver/foreign.c -ldl -o foreign");
  EXITS(0, "./foreign " LIBRARY);
  char *end;
  const double re = strtod(printed, &end), im = strtod(end, NULL);
  const cx n = 2 + 0.1 * I;
  const ref_shell shells[] = {{0.6, {REF_HARD}}, {1, {REF_PENETRABLE, .n = n, .density = n}}};
  ref_series *series = got(ref_shells(&(ref_problem){3}, shells, COUNT(shells)));
  CLOSE(CMPLX(re, im) / ref_series_far(series, 0), 1, 1e-8);
  ref_series_free(series);
}
END_TEST

START_TEST(the_example_passes_its_own_check) {
  EXITS(0, "ln -s " LIBRARY " libpalwave.so.1");
  EXITS(0, COMPILER " -I\"$TOP\"/include \"$TOP\"/examples/scene.c libpalwave.so.1 -lm -o scene");
  EXITS(0, "LD_LIBRARY_PATH=. ./scene");
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, every_form_gives_the_same_answer, 0, MEMBERS);
  add_test(tests, a_callback_may_fail_at_any_call, 0, MEMBERS);
  ADD(tests, a_cancelled_solver_can_be_used_again);
  ADD_EACH(tests, one_request_to_stop_ends_any_run, RUNS);
  ADD(tests, a_wrong_size_is_refused);
  ADD(tests, a_refusal_points_to_the_name_of_the_body);
  ADD(tests, the_library_works_without_its_header);
  ADD(tests, the_example_passes_its_own_check);
}
