/* A complex formula as real arithmetic. What is real by its form stays cheap, since the builder
 * drops terms that are zero. */
#include "solver/bounds/program.h"
#include "solver/formula/node.h"

static int of(builder *b, action does, int u) {
  return build_operation(b, does, u, u);
}
static int add(builder *b, int u, int v) {
  return build_operation(b, DO_ADD, u, v);
}
static int multiply(builder *b, int u, int v) {
  return build_operation(b, DO_MULTIPLY, u, v);
}
static int scale(builder *b, double factor, int u) {
  return multiply(b, build_constant(b, factor), u);
}
static int subtract(builder *b, int u, int v) {
  return add(b, u, scale(b, -1, v));
}
/* u < 0 ? below : otherwise */
static int pick(builder *b, int u, int below, int otherwise) {
  return build_choice(b, DO_PICK, below, otherwise, build_step(b, u));
}
static int is_negative(builder *b, int u) {
  return scale(b, -1, build_step(b, u));
}
static int negation(builder *b, int condition) {
  return subtract(b, build_constant(b, 1), condition);
}
static int minimum(builder *b, int u, int v) {
  return build_choice(b, DO_MIN, u, v, build_step(b, subtract(b, u, v)));
}
static int sign(builder *b, int u) {
  return subtract(b, build_step(b, u), build_step(b, scale(b, -1, u)));
}

static number real(builder *b, int u) {
  return (number){u, build_constant(b, 0)};
}
static bool is_real(const builder *b, number z) {
  return is_the_constant(b, z.im, 0);
}
static number swapped(number z) {
  return (number){z.im, z.re};
}
static number conjugate(builder *b, number z) {
  return (number){z.re, scale(b, -1, z.im)};
}
static number scaled(builder *b, double factor, number z) {
  return (number){scale(b, factor, z.re), scale(b, factor, z.im)};
}
static number sum(builder *b, number z, number w) {
  return (number){add(b, z.re, w.re), add(b, z.im, w.im)};
}
static number shifted(builder *b, double by, number z) {
  return (number){add(b, z.re, build_constant(b, by)), z.im};
}
static number product(builder *b, number z, number w) {
  return (number){subtract(b, multiply(b, z.re, w.re), multiply(b, z.im, w.im)),
                  add(b, multiply(b, z.re, w.im), multiply(b, z.im, w.re))};
}
static int squared_modulus(builder *b, number z) {
  return add(b, of(b, DO_SQUARE, z.re), of(b, DO_SQUARE, z.im));
}
static int modulus(builder *b, number z) {
  return is_real(b, z) ? build_choice(b, DO_ABS, z.re, z.re, build_step(b, z.re))
                       : build_power(b, squared_modulus(b, z), 0.5);
}
static int argument(builder *b, number z) {
  return is_real(b, z) ? scale(b, M_PI, is_negative(b, z.re))
                       : build_choice(b, DO_ANGLE, z.im, z.re, build_step(b, z.im));
}
static number polar(builder *b, int radius, int angle) {
  return (number){multiply(b, radius, of(b, DO_COS, angle)),
                  multiply(b, radius, of(b, DO_SIN, angle))};
}

static number quotient(builder *b, number z, number w) {
  const number above = is_real(b, w) ? z : product(b, z, conjugate(b, w));
  const int below = is_real(b, w) ? w.re : squared_modulus(b, w);
  return (number){build_operation(b, DO_DIVIDE, above.re, below),
                  build_operation(b, DO_DIVIDE, above.im, below)};
}

number build_inverse(builder *self, number z) {
  return quotient(self, real(self, build_constant(self, 1)), z);
}

static number exponential(builder *b, number z) {
  return polar(b, of(b, DO_EXP, z.re), z.im);
}

static number logarithm(builder *b, number z) {
  return (number){of(b, DO_LOG, modulus(b, z)), argument(b, z)};
}

static number constant_power(builder *b, number z, double p) {
  const double most_factors = 64;
  if (p == floor(p) && is_real(b, z))
    return real(b, build_power(b, z.re, p));
  if (p == floor(p) && fabs(p) <= most_factors) {
    number result = real(b, build_constant(b, 1));
    for (int n = (int)fabs(p); n; n /= 2, z = product(b, z, z))
      result = n % 2 ? product(b, result, z) : result;
    return p < 0 ? build_inverse(b, result) : result;
  }
  const int size = build_power(b, modulus(b, z), p);
  if (!is_real(b, z))
    return polar(b, size, scale(b, p, argument(b, z)));
  const double cosine = 2 * p == floor(2 * p) ? 0 : cos(M_PI * p);
  return (number){pick(b, z.re, scale(b, cosine, size), size),
                  pick(b, z.re, scale(b, sin(M_PI * p), size), build_constant(b, 0))};
}

static number power(builder *b, number z, number w) {
  if (!b->memory->failed && is_real(b, w) && b->code[w.re].does == DO_CONSTANT)
    return constant_power(b, z, b->code[w.re].constant);
  return exponential(b, product(b, w, logarithm(b, z)));
}

static number sine(builder *b, number z) {
  return (number){multiply(b, of(b, DO_SIN, z.re), of(b, DO_COSH, z.im)),
                  multiply(b, of(b, DO_COS, z.re), of(b, DO_SINH, z.im))};
}

static number cosine(builder *b, number z) {
  return (number){multiply(b, of(b, DO_COS, z.re), of(b, DO_COSH, z.im)),
                  scale(b, -1, multiply(b, of(b, DO_SIN, z.re), of(b, DO_SINH, z.im)))};
}

/* (t + i s sin y cos y) / (t^2 + s cos^2 y), with t = tanh x and s = 1 - t^2: nothing overflows. */
static number hyperbolic_tangent(builder *b, number z) {
  const int t = of(b, DO_TANH, z.re);
  if (is_real(b, z))
    return real(b, t);
  const int c = of(b, DO_COS, z.im), s = negation(b, of(b, DO_SQUARE, t));
  const number above = {t, multiply(b, s, multiply(b, of(b, DO_SIN, z.im), c))};
  return quotient(b, above,
                  real(b, add(b, of(b, DO_SQUARE, t), multiply(b, s, of(b, DO_SQUARE, c)))));
}

/* Kahan, "Branch cuts for complex elementary functions" (1987). Both roots are taken on z's side of
 * the real axis, so that a cut has the values from above. */
static number arcsine(builder *b, number z) {
  const number left = constant_power(b, shifted(b, 1, conjugate(b, scaled(b, -1, z))), 0.5),
               right = constant_power(b, shifted(b, 1, z), 0.5);
  return (number){argument(b, (number){product(b, conjugate(b, left), right).re, z.re}),
                  of(b, DO_ASINH, product(b, left, right).im)};
}

static number area_tangent(builder *b, number z) {
  const number left = logarithm(b, shifted(b, 1, conjugate(b, scaled(b, -1, z))));
  return scaled(b, 0.5, sum(b, logarithm(b, shifted(b, 1, z)), scaled(b, -1, conjugate(b, left))));
}

/* That of a quotient jumps where the denominator changes sign, and is smooth on each side. */
static int real_arctangent(builder *b, int u) {
  const rational_form parts = build_rational_form(b, u);
  if (b->memory->failed || b->code[parts.below].is_nonnegative)
    return of(b, DO_ATAN, u);
  const int side = pick(b, parts.below, build_constant(b, -1), build_constant(b, 1));
  return argument(b, (number){multiply(b, side, parts.below), multiply(b, side, parts.above)});
}

static number tangent(builder *b, number z) {
  return is_real(b, z) ? quotient(b, sine(b, z), cosine(b, z))
                       : swapped(hyperbolic_tangent(b, swapped(z)));
}

static number area_cosine(builder *b, number z) {
  return logarithm(b, sum(b, z,
                          product(b, constant_power(b, shifted(b, 1, z), 0.5),
                                  constant_power(b, shifted(b, -1, z), 0.5))));
}

static int are_equal(builder *b, number z, number w) {
  const number gap = sum(b, z, scaled(b, -1, w));
  return multiply(b, negation(b, of(b, DO_SQUARE, sign(b, gap.re))),
                  negation(b, of(b, DO_SQUARE, sign(b, gap.im))));
}

/* clang-format off */
static int real_result(builder *b, operation op, number z, number w) {
  const int u = z.re, v = w.re;
  switch (op) {
  case OP_IMAG:       return z.im;
  case OP_ABS:        return modulus(b, z);
  case OP_ARG:        return argument(b, z);
  case OP_HYPOT:      return modulus(b, (number){u, v});
  case OP_ATAN2:      return argument(b, (number){v, u});
  case OP_FLOOR:      return of(b, DO_FLOOR, u);
  case OP_SIGN:       return sign(b, u);
  case OP_MIN:        return minimum(b, u, v);
  case OP_MAX:        return scale(b, -1, minimum(b, scale(b, -1, u), scale(b, -1, v)));
  case OP_LESS:       return is_negative(b, subtract(b, u, v));
  case OP_LESS_EQUAL: return negation(b, is_negative(b, subtract(b, v, u)));
  case OP_EQUAL:      return are_equal(b, z, w);
  case OP_UNEQUAL:    return negation(b, are_equal(b, z, w));
  case OP_AND:        return multiply(b, u, v);
  case OP_OR:         return negation(b, multiply(b, negation(b, u), negation(b, v)));
  default:            return u;
  }
}

/* Swapping the parts of z and of f(z) turns sin into sinh, tan into tanh, and so on. */
static number result(builder *b, operation op, number z, number w) {
  switch (op) {
  case OP_ADD:      return sum(b, z, w);
  case OP_SUBTRACT: return sum(b, z, scaled(b, -1, w));
  case OP_MULTIPLY: return product(b, z, w);
  case OP_DIVIDE:   return quotient(b, z, w);
  case OP_POWER:    return power(b, z, w);
  case OP_NEGATE:   return scaled(b, -1, z);
  case OP_SQUARE:   return product(b, z, z);
  case OP_SQRT:     return constant_power(b, z, 0.5);
  case OP_EXP:      return exponential(b, z);
  case OP_LOG:      return logarithm(b, z);
  case OP_LOG2:     return scaled(b, 1 / M_LN2, logarithm(b, z));
  case OP_LOG10:    return scaled(b, 1 / M_LN10, logarithm(b, z));
  case OP_SIN:      return sine(b, z);
  case OP_COS:      return cosine(b, z);
  case OP_TAN:      return tangent(b, z);
  case OP_ASIN:     return arcsine(b, z);
  case OP_ACOS:     return shifted(b, M_PI_2, scaled(b, -1, arcsine(b, z)));
  case OP_SINH:     return swapped(sine(b, swapped(z)));
  case OP_COSH:     return conjugate(b, cosine(b, swapped(z)));
  case OP_TANH:     return hyperbolic_tangent(b, z);
  case OP_ACOSH:    return area_cosine(b, z);
  case OP_ATANH:    return area_tangent(b, z);
  case OP_CONJ:     return conjugate(b, z);
  case OP_ATAN:
    return is_real(b, z) ? real(b, real_arctangent(b, z.re)) : swapped(area_tangent(b, swapped(z)));
  case OP_ASINH:
    return is_real(b, z) ? real(b, of(b, DO_ASINH, z.re)) : swapped(arcsine(b, swapped(z)));
  default:          return real(b, real_result(b, op, z, w));
  }
}
/* clang-format on */

static number choice(builder *b, number condition, number z, number otherwise) {
  const int step = scale(b, -1, condition.re);
  return (number){build_choice(b, DO_PICK, z.re, otherwise.re, step),
                  build_choice(b, DO_PICK, z.im, otherwise.im, step)};
}

static bool is_condition(const formula *source, int index) {
  return operation_is_condition(source->nodes[index].op);
}

int build_coordinate(builder *self, int axis) {
  const int own = build_operation(self, axis ? DO_Y : DO_X, 0, 0);
  return axis && self->lift != 0
             ? build_operation(self, DO_ADD, own, build_constant(self, -self->lift))
             : own;
}

number build_formula(builder *self, const formula *source) {
  number *made = NEW(self->memory, number, source->count);
  for (int i = 0; i < source->count && made; i++) {
    const formula_node *node = source->nodes + i;
    const number *z = made + node->operands[0], *w = made + node->operands[1],
                 *otherwise = made + node->operands[2];
    if (node->op == OP_CONSTANT) {
      made[i] = (number){build_constant(self, creal(node->constant)),
                         build_constant(self, cimag(node->constant))};
    } else if (node->op == OP_VARIABLE) {
      made[i] = real(self, build_coordinate(self, node->variable));
    } else if (node->op == OP_CHOOSE) {
      made[i] = choice(self, *z, *w, *otherwise);
    } else if (node->op == OP_MULTIPLY && (is_condition(source, node->operands[0]) ||
                                           is_condition(source, node->operands[1]))) {
      const bool is_first = is_condition(source, node->operands[0]);
      made[i] =
          choice(self, is_first ? *z : *w, is_first ? *w : *z, real(self, build_constant(self, 0)));
    } else {
      made[i] = result(self, node->op, *z, *w);
    }
  }
  return made ? made[source->count - 1] : (number){0};
}
