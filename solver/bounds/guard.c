/* The sign of a guard, by switches whose own guards have no poles and no square roots. The curves
 * of y/x < 1 and y < sqrt(1 - x^2) run into those, where they could not be followed. */
#include "solver/bounds/program.h"

enum { DEEPEST = 8 }; /* instructions into a guard; each step down may double the work */

static int add(builder *b, int u, int v) {
  return build_operation(b, DO_ADD, u, v);
}
static int multiply(builder *b, int u, int v) {
  return build_operation(b, DO_MULTIPLY, u, v);
}
static int minus(builder *b, int u) {
  return multiply(b, build_constant(b, -1), u);
}
static int pick(builder *b, int step, int below, int otherwise) {
  return build_choice(b, DO_PICK, below, otherwise, step);
}
static int modulus(builder *b, int u) {
  return build_choice(b, DO_ABS, u, u, build_operation(b, DO_STEP, u, u));
}

static rational_form as_rational_form(builder *b, int index, int depth) {
  const rational_form whole = {index, build_constant(b, 1)};
  if (b->memory->failed || depth == DEEPEST)
    return whole;
  const instruction own = b->code[index];
  const bool is_power = own.does == DO_POWER && own.constant == floor(own.constant);
  if (!is_power && own.does != DO_SQUARE && own.does != DO_ABS &&
      (own.does < DO_ADD || own.does > DO_DIVIDE))
    return whole;
  const rational_form u = as_rational_form(b, own.a, depth + 1),
                      v = own.b == own.a ? u : as_rational_form(b, own.b, depth + 1);
  const bool divides =
      is_power ? own.constant < 0 : own.does == DO_DIVIDE && b->code[own.b].does != DO_CONSTANT;
  if (!divides && u.below == whole.below && v.below == whole.below)
    return whole;
  switch (own.does) {
  case DO_ADD:
    return u.below == v.below ? (rational_form){add(b, u.above, v.above), u.below}
                              : (rational_form){add(b, multiply(b, u.above, v.below),
                                                    multiply(b, v.above, u.below)),
                                                multiply(b, u.below, v.below)};
  case DO_DIVIDE:
    return (rational_form){multiply(b, u.above, v.below), multiply(b, u.below, v.above)};
  case DO_ABS:
    return (rational_form){modulus(b, u.above), modulus(b, u.below)};
  case DO_POWER:
    return (rational_form){build_power(b, divides ? u.below : u.above, fabs(own.constant)),
                           build_power(b, divides ? u.above : u.below, fabs(own.constant))};
  default:
    return (rational_form){multiply(b, u.above, v.above), multiply(b, u.below, v.below)};
  }
}

rational_form build_rational_form(builder *self, int index) {
  return as_rational_form(self, index, 0);
}

/* rest + factor sqrt(under), where the root counts as 0 if `under` is negative. */
typedef struct {
  int rest, factor, under; /* under is -1 if there is no such root */
} surd;

static surd as_surd(builder *b, int index, int depth) {
  const surd whole = {index, build_constant(b, 0), -1};
  if (b->memory->failed || depth == DEEPEST)
    return whole;
  const instruction own = b->code[index], second = b->code[own.b];
  if (own.does == DO_PICK && own.a == whole.factor && second.does == DO_POWER &&
      second.constant == 0.5 && b->code[second.a].does == DO_ABS &&
      b->code[second.a].step == own.step)
    return (surd){whole.factor, build_constant(b, 1), b->code[second.a].a};
  if (own.does < DO_ADD || own.does > DO_DIVIDE)
    return whole;
  const surd u = as_surd(b, own.a, depth + 1), v = as_surd(b, own.b, depth + 1);
  if (u.under < 0 && (v.under < 0 || own.does == DO_DIVIDE))
    return whole;
  const surd root = u.under < 0 ? v : u;
  const int other = u.under < 0 ? own.a : own.b;
  return (surd){build_operation(b, own.does, root.rest, other),
                own.does == DO_ADD ? root.factor : build_operation(b, own.does, root.factor, other),
                root.under};
}

static int plain_step(builder *b, int guard) {
  return build_operation(b, DO_STEP, guard, guard);
}

/* Where the two terms differ in sign, that with the larger square wins. */
static int step_without_root(builder *b, int guard) {
  const surd own = as_surd(b, guard, 0);
  if (own.under < 0)
    return plain_step(b, guard);
  const int lead = add(b, multiply(b, own.rest, own.rest),
                       minus(b, multiply(b, multiply(b, own.factor, own.factor), own.under)));
  const int rest = plain_step(b, own.rest), factor = plain_step(b, own.factor);
  return pick(b, plain_step(b, own.under), rest,
              pick(b, rest, pick(b, factor, build_constant(b, -1), plain_step(b, minus(b, lead))),
                   pick(b, factor, plain_step(b, lead), build_constant(b, 0))));
}

int build_step(builder *self, int guard) {
  const rational_form own = build_rational_form(self, guard);
  return pick(self, step_without_root(self, own.below),
              step_without_root(self, minus(self, own.above)), step_without_root(self, own.above));
}
