/* Whether a formula is periodic, by its form. One period takes the value v of each node to
 * sign v + step, or to something unknown. */
#include "solver/formula/node.h"

#include <float.h>

/* A step is a whole number of turns to within so many roundings. */
static const double ROUNDINGS = 64;

typedef struct {
  int sign; /* 0: unknown */
  cx step;  /* 0 unless the sign is 1 */
} change;

static const change NONE = {1}, UNKNOWN = {0};

static bool is_none(change a) {
  return a.sign == 1 && a.step == 0;
}

static bool is_whole(cx turns) {
  return cabs(turns - round(creal(turns))) <= ROUNDINGS * DBL_EPSILON * cabs(turns);
}

static change of_sum(change a, change b, double sign) {
  const cx step = a.step + sign * b.step;
  const bool cancels = cabs(step) <= ROUNDINGS * DBL_EPSILON * cabs(a.step);
  return a.sign == b.sign ? (change){a.sign, cancels ? 0 : step} : UNKNOWN;
}

/* Of a function that each `half` period of its own negates, and that has this parity, or none. */
static change of_wave(change a, cx half, int parity) {
  if (a.sign < 0)
    return (change){parity};
  return a.sign && is_whole(a.step / half)
             ? (change){fmod(round(creal(a.step / half)), 2) == 0 ? 1 : -1}
             : UNKNOWN;
}

static change of_node(const formula_node *nodes, const formula_node *own, const change *changes) {
  const change a = changes[own->operands[0]], b = changes[own->operands[1]];
  const formula_node *first = nodes + own->operands[0], *second = nodes + own->operands[1];
  const bool keeps_size = a.step == 0 && b.step == 0;
  switch (own->op) {
  case OP_ADD:
  case OP_SUBTRACT:
    return of_sum(a, b, own->op == OP_ADD ? 1 : -1);
  case OP_NEGATE:
    return (change){a.sign, -a.step};
  case OP_MULTIPLY:
  case OP_DIVIDE:
    if (second->op == OP_CONSTANT)
      return (change){a.sign,
                      own->op == OP_DIVIDE ? a.step / second->constant : a.step * second->constant};
    if (first->op == OP_CONSTANT && own->op == OP_MULTIPLY)
      return (change){b.sign, b.step * first->constant};
    return keeps_size ? (change){a.sign * b.sign} : UNKNOWN;
  case OP_POWER:
    if (a.sign < 0 && second->op == OP_CONSTANT && is_whole(second->constant))
      return (change){is_whole(second->constant / 2) ? 1 : -1};
    break;
  case OP_SQUARE:
  case OP_ABS:
  case OP_HYPOT:
    return keeps_size ? (change){a.sign && b.sign} : UNKNOWN;
  case OP_SIN:
    return of_wave(a, M_PI, -1);
  case OP_COS:
    return of_wave(a, M_PI, 1);
  case OP_TAN:
    return a.sign < 0 ? a : (change){of_wave(a, M_PI, 0).sign != 0};
  case OP_EXP:
    return of_wave(a, I * M_PI, 0);
  case OP_FLOOR:
    return a.sign > 0 && is_whole(a.step) ? (change){1, round(creal(a.step))} : UNKNOWN;
  case OP_LESS:
  case OP_LESS_EQUAL:
    return is_none(of_sum(a, b, -1)) ? NONE : UNKNOWN;
  default:
    break;
  }
  return is_none(a) && is_none(b) && is_none(changes[own->operands[2]]) ? NONE : UNKNOWN;
}

bool formula_has_period(pool *memory, const formula *self, int variable, double period) {
  change *changes = NEW(memory, change, self->count);
  for (int i = 0; changes && i < self->count; i++) {
    const formula_node *own = self->nodes + i;
    changes[i] = own->op == OP_CONSTANT   ? NONE
                 : own->op == OP_VARIABLE ? (change){1, own->variable == variable ? period : 0}
                                          : of_node(self->nodes, own, changes);
  }
  return changes && is_none(changes[self->count - 1]);
}
