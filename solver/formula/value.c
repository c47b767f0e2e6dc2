/* The value of a formula, and why it has none. */
#include "solver/formula/token.h"

#include <float.h>

/* An imaginary part this small beside the real one is the round-off of a few dozen operations. */
static const double IMAGINARY_NOISE = 64 * DBL_EPSILON;

bool formula_uses(const formula *self, int variable) {
  for (int i = 0; i < self->count; i++)
    if (self->nodes[i].op == OP_VARIABLE && self->nodes[i].variable == variable)
      return true;
  return false;
}

formula_unit formula_unit_of(const formula *self) {
  return self->unit;
}

cx formula_value(const formula *self, const double *variables) {
  cx values[self->count];
  nodes_evaluate(self->nodes, self->count, variables, values);
  return values[self->count - 1];
}

void formula_values(const formula *self, int count, int arity, const double *variables,
                    cx *values) {
  enum { ROOM = 1024 }; /* values at a time, so that they stay in the first cache */
  const int most = imax(1, ROOM / self->count);
  cx all[self->count * most];
  for (int first = 0; first < count; first += most) {
    const long batch = imin(most, count - first);
    nodes_evaluate_many(self->nodes, self->count, batch, arity, variables + (long)first * arity,
                        all);
    COPY(values + first, all + (self->count - 1) * batch, batch);
  }
}

static bool is_real(cx value) {
  return fabs(cimag(value)) <= IMAGINARY_NOISE * fabs(creal(value));
}

/* The operand from which a node has its lack of a quality; negative if the lack is its own. */
static int bad_operand(const formula_node *node, const cx *values, bool (*is_good)(cx)) {
  const int *operands = node->operands;
  if (node->op == OP_CHOOSE && is_good(values[operands[0]]))
    return values[operands[0]] != 0 ? operands[1] : operands[2];
  for (int i = 0; i < operation_arity(node->op); i++)
    if (!is_good(values[operands[i]]))
      return operands[i];
  return -1;
}

/* The node at which the result began to lack that quality. */
static const formula_node *culprit(const formula *self, const double *variables,
                                   bool (*is_good)(cx)) {
  cx values[self->count];
  nodes_evaluate(self->nodes, self->count, variables, values);
  const formula_node *node = self->nodes + self->count - 1;
  for (int next; (next = bad_operand(node, values, is_good)) >= 0;)
    node = self->nodes + next;
  return node;
}

static const char *cause_of_no_value(operation op) {
  if (operation_needs_real(op))
    return "this needs real values, and has one that is not";
  return op == OP_DIVIDE ? "this divides by zero, or overflows" : "this is infinite, or overflows";
}

pal_status formula_finite(const formula *self, const double *variables, cx *value,
                          pal_error *error) {
  *value = formula_value(self, variables);
  if (is_finite(*value))
    return PAL_OK;
  *value = NAN;
  if (!error)
    return PAL_BAD_INPUT;
  const formula_node *node = culprit(self, variables, is_finite);
  return REFUSE(error, "", "the value is not finite, from %s: %s",
                text_mark(self->text, node->place).text, cause_of_no_value(node->origin));
}

pal_status formula_real(const formula *self, const double *variables, double *value,
                        pal_error *error) {
  cx number;
  const pal_status status = formula_finite(self, variables, &number, error);
  *value = is_real(number) ? creal(number) : NAN;
  if (status || is_real(number))
    return status;
  if (!error)
    return PAL_BAD_INPUT;
  return REFUSE(error, "", "the value must be real, but is %g%+gi, from %s", creal(number),
                cimag(number),
                text_mark(self->text, culprit(self, variables, is_real)->place).text);
}
