/* Curves from what the caller gave. The fit is told where a formula has its features and corners,
 * and is tried on a callback at many more points than it needs. */
#include "numerics/base/basis.h"
#include "solver/input/input.h"

/* A callback is tried at this many points, or at up to the second as its smallest feature asks. */
enum { USUAL_WITNESSES = 2048, MOST_WITNESSES = 1 << 20 };

/* The core's callbacks cannot fail, so the first failure is kept here, and they return NaN. */
typedef struct {
  const input_function *parts[2];
  pal_status status;
  pal_error cause;
} tracer;

static double coordinate(tracer *self, int part, double t) {
  const input_function *own = self->parts[part];
  const char *variable = self->parts[1] ? "t" : "theta";
  double value = NAN;
  cx called;
  pal_error why;
  if (self->status)
    return NAN;
  if (own->formula) {
    if (formula_real(own->formula, &t, &value, &why))
      self->status =
          REFUSE(&self->cause, own->subject, "%s is not finite and real at %s = %g: %.400s",
                 own->name, variable, t, why.message);
  } else if (!(self->status = input_values(own, 1, &t, &called, &self->cause))) {
    value = cimag(called) == 0 ? creal(called) : NAN;
  }
  return value;
}

static double radius_at(double theta, void *context) {
  return coordinate(context, 0, theta);
}

static pal_point point_at(double t, void *context) {
  const double x = coordinate(context, 0, t);
  return (pal_point){x, coordinate(context, 1, t)};
}

/* The greatest speed, from the chords between some points. */
static double top_speed(const pal_shape *shape) {
  enum { POINTS = 256 };
  double top = 0;
  cx before = 0;
  for (int i = 0; i <= POINTS; i++) {
    const double t = TWO_PI * i / POINTS;
    const cx x = shape->curve ? from_point(shape->curve(t, shape->context))
                              : shape->radius(t, shape->context) * cis(t);
    top = i ? fmax(top, cabs(x - before) * POINTS / TWO_PI) : 0;
    before = x;
  }
  return top;
}

/* `known` is from the formulas. `watch` is NULL if there is no callback. */
static pal_status fit(pool *memory, const pal_shape *shape, const line_survey *known,
                      lookout *watch, const char *subject, curve *result, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  const double length = watch ? TWO_PI * top_speed(shape) : 0;
  const double wanted = watch && watch->stated > 0 ? ceil(length / watch->stated) : 0;
  if (wanted > MOST_WITNESSES)
    return REFUSE(error, subject,
                  "a callback's smallest feature must be at least 1/%d of its outline",
                  MOST_WITNESSES);
  const int even = watch ? imax(USUAL_WITNESSES, (int)wanted) : 0;
  double *witnesses = NEW(&scratch, double, even + (long)SHOWING_POINTS * known->knot_count);
  double node[SHOWING_POINTS], weight[SHOWING_POINTS];
  curve_hints hints = {0, known->break_count, witnesses, known->breaks};
  CHECK_POOL(&scratch, error);
  gauss_legendre(SHOWING_POINTS, node, weight);
  for (int i = 0; i < even; i++)
    witnesses[hints.witness_count++] = TWO_PI * (i + 0.5) / even;
  for (const double *knot = known->knots; knot && knot + 1 < known->knots + known->knot_count;
       knot++)
    for (int q = 0; q < SHOWING_POINTS; q++)
      witnesses[hints.witness_count++] = knot[0] + node[q] * (knot[1] - knot[0]);
  if (watch)
    watch->looked_for = fmax(watch->looked_for, length / even);
  *result = (curve){0};
  TRY(curve_fit(memory, shape, &hints, subject, result, error));
  TRY(curve_finish(memory, subject, result, error));
done:
  pool_free(&scratch);
  return status;
}

pal_status input_shape(pool *memory, const pal_shape *shape, const char *subject, lookout *watch,
                       curve *result, pal_error *error) {
  pal_shape rest = *shape;
  rest.radius = NULL;
  rest.curve = NULL;
  return shape_given(&rest) || !shape->radius == !shape->curve
             ? curve_create(memory, shape, subject, result, error)
             : fit(memory, shape, &(line_survey){0}, watch, subject, result, error);
}

pal_status input_curve(pool *memory, const input_function *x, const input_function *y,
                       lookout *watch, curve *result, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  tracer trace = {.parts = {x, y}};
  const pal_shape shape = {
      .radius = y ? NULL : radius_at, .curve = y ? point_at : NULL, .context = &trace};
  const double constant =
      !y && x->formula && !formula_uses(x->formula, 0) ? radius_at(0, &trace) : 0;
  if (constant > 0)
    return curve_create(memory, &(pal_shape){.half_axes = {constant, constant}}, x->subject, result,
                        error);
  line_survey known;
  TRY(input_survey(&scratch, trace.parts, y ? 2 : 1, 1, TWO_PI, &known, error));
  status = fit(memory, &shape, &known, x->formula && (!y || y->formula) ? NULL : watch, x->subject,
               result, error);
  if (trace.status && error)
    *error = trace.cause;
done:
  pool_free(&scratch);
  return trace.status ? trace.status : status;
}
