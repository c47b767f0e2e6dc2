#include "solver/scene/given.h"

#include <stdarg.h>
#include <stdio.h>

pal_status given_copy(const void *from, size_t least, void *to, size_t size, const char *type,
                      pal_error *error) {
  const size_t known = *(const size_t *)from;
  if (known < least || known > size || known % sizeof(void *))
    return REFUSE(error, "",
                  "the `size` of a %s must be its sizeof, in a release no later than " PAL_VERSION
                  ", and not %zu",
                  type, known);
  memset(to, 0, size);
  memcpy(to, from, known);
  return PAL_OK;
}

pal_status given_create(pool *memory, const char *subject, given_arguments arguments,
                        const pal_quantity *quantity, pal_function function, given *self,
                        pal_error *error) {
  static const char *const names[][3] = {
      [OF_THETA] = {"theta"}, [OF_T] = {"t"}, [OF_POSITION] = {"x", "y"}};
  static const formula_definition polar[] = {{"r", "hypot(x, y)"}, {"theta", "atan2(y, x)"}, {0}};
  *self = (given){.subject = subject,
                  .name = strchr(subject, '.') + 1,
                  .function = function,
                  .arity = arguments == OF_POSITION ? 2 : 1};
  if (!quantity)
    return PAL_OK;
  const size_t first_size = offsetof(pal_quantity, context) + sizeof(void *);
  pal_status status =
      given_copy(quantity, first_size, &self->quantity, sizeof *quantity, "pal_quantity", error);
  if (!status && (function.at || !self->quantity.formula == !self->quantity.values))
    status = REFUSE(error, subject, "give %s in exactly one form", self->name);
  if (!status && self->quantity.formula)
    status = formula_parse_with(memory, self->quantity.formula, names[arguments],
                                arguments == OF_POSITION ? polar : NULL, &self->formula, error);
  if (status && error)
    error->subject = subject;
  return status;
}

pal_status given_values(const given *self, int count, const double *arguments, cx *values,
                        pal_error *error) {
  if (self->quantity.values) {
    for (int i = 0; i < count; i++)
      values[i] = CMPLX(NAN, 0); /* what a callback leaves out is not taken for a value */
    if (self->quantity.values((size_t)count, arguments, (pal_complex *)values,
                              self->quantity.context))
      return FAIL(error, PAL_CANCELLED, "the callback for %s failed", self->subject);
    return PAL_OK;
  }
  for (int i = 0; i < count; i++, arguments += self->arity)
    values[i] =
        self->formula
            ? formula_value(self->formula, arguments)
            : from_public(self->function.at(arguments[0], arguments[1], self->function.context));
  return PAL_OK;
}

pal_status given_refuse(const given *self, const double *arguments, const char *advice,
                        pal_error *error) {
  pal_error cause = {.message = ""};
  cx unused;
  if (self->formula)
    formula_finite(self->formula, arguments, &unused, &cause);
  return REFUSE(error, self->subject, "%s is not finite at (%g, %g)%s%.300s%s", self->name,
                arguments[0], arguments[1], *cause.message ? ": " : "", cause.message, advice);
}

/* The core's callbacks cannot fail, so the first failure is kept here, and they return NaN. */
typedef struct {
  const given *parts[2];
  pal_status status;
  pal_error cause;
} tracer;

static double coordinate(tracer *self, int part, double t) {
  const given *own = self->parts[part];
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
  } else if (!(self->status = given_values(own, 1, &t, &called, &self->cause))) {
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

pal_status given_curve(pool *memory, const given *x, const given *y, curve *result,
                       pal_error *error) {
  tracer trace = {.parts = {x, y}};
  pal_shape shape = {
      .radius = y ? NULL : radius_at, .curve = y ? point_at : NULL, .context = &trace};
  const double constant =
      !y && x->formula && !formula_uses(x->formula, 0) ? radius_at(0, &trace) : 0;
  if (constant > 0)
    shape = (pal_shape){.half_axes = {constant, constant}};
  const pal_status status = curve_create(memory, &shape, x->subject, result, error);
  if (trace.status && error)
    *error = trace.cause;
  return trace.status ? trace.status : status;
}

void add_warning(char list[WARNING_SIZE], const char *format, ...) {
  char line[WARNING_SIZE / 4];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  const size_t used = strlen(list);
  if (used + strlen(line) + 2 <= WARNING_SIZE)
    snprintf(list + used, WARNING_SIZE - used, "%s%s", used ? "\n" : "", line);
}
