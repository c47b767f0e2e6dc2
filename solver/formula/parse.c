/* The grammar, by recursive descent:
 *
 *   choice     = either ["?" choice ":" choice]
 *   either     = both {"||" both}
 *   both       = comparison {"&&" comparison}
 *   comparison = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
 *   sum        = product {("+" | "-") product}
 *   product    = factor {("*" | "/") factor | "deg" [power]}
 *   factor     = ("+" | "-") factor | atom [power]
 *   power      = {"²"} ["^" factor]
 *   atom       = number ["deg" | "i" | "j"] | name | name "(" choice {"," choice} ")"
 *              | "(" choice ")"
 */
#include "solver/formula/term.h"

/* Of brackets, powers and choices within each other. A level takes about 1 kB of stack. */
enum { DEEPEST = 1000 };

typedef struct {
  term_builder terms;
  const token *first, *next;
  int depth;
} parser;

static term choice(parser *self);
static term factor(parser *self, bool leaves_unit);

/* The next token, if it is of this kind. After a failure none is, which ends every loop. */
static const token *take(parser *self, int kind) {
  return !self->terms.status && self->next->kind == kind ? self->next++ : NULL;
}

static const token *take_either(parser *self, int one, int other) {
  return take(self, self->next->kind == one ? one : other);
}

static void refuse(parser *self, const token *at, const char *cause) {
  term_refuse(&self->terms, at, cause);
}

static term apply(parser *self, const token *at, operation op, term a, term b) {
  return term_apply(&self->terms, at, op, a, b);
}

/* For a token that stands after a whole value, and does not continue it. */
static void refuse_next(parser *self) {
  const char *cause = "an operator is missing; a product needs *";
  if (self->next->kind == ',')
    cause = "a comma stands in one number: write decimals with a point, as in 1.5, and no "
            "thousands separator";
  else if (self->next->kind == ')')
    cause = "this closes no bracket";
  else if (self->next->kind == ':')
    cause = "this follows no '?'";
  refuse(self, self->next, cause);
}

static void close_bracket(parser *self, const token *opening) {
  if (self->next->kind == TOKEN_END)
    refuse(self, opening, "this bracket is never closed");
  else if (!take(self, ')'))
    refuse_next(self);
}

/* False if it is too deep. Every cycle of calls passes through here. */
static bool descend(parser *self) {
  if (++self->depth > DEEPEST)
    refuse(self, self->next, "the formula is nested too deeply");
  return !self->terms.status;
}

static bool is_imaginary_unit(const token *word) {
  return word->kind == TOKEN_NAME && (!strcmp(word->name, "i") || !strcmp(word->name, "j"));
}

/* An exponent or a denominator may leave its deg to the product, as in 10^-3 deg and 45/2 deg. */
static term number(parser *self, const token *digits, bool leaves_unit) {
  const token *unit = self->next;
  if (is_imaginary_unit(unit)) {
    if (leaves_unit)
      refuse(self, unit, "this may be in the exponent or not: write a^(2i), or a^2*i");
    self->next++;
    return term_constant(&self->terms, unit, CMPLX(0, digits->number));
  }
  const term value = {term_constant(&self->terms, digits, digits->number).node, .is_number = true};
  if (leaves_unit || !take(self, TOKEN_DEGREES))
    return value;
  return apply(self, unit, OP_MULTIPLY, value, term_degree(&self->terms, unit));
}

static term atom(parser *self, bool leaves_unit) {
  const token *at = self->next;
  if (take(self, TOKEN_NUMBER))
    return number(self, at, leaves_unit);
  if (take(self, '(')) {
    const term inner = choice(self);
    close_bracket(self, at);
    return inner;
  }
  if (!take(self, TOKEN_NAME)) {
    refuse(self, at, "a number, a name or a bracket must stand here");
    return (term){0};
  }
  if (!take(self, '('))
    return term_named(&self->terms, at);
  term_call call = term_call_start(&self->terms, at);
  do
    term_call_add(&self->terms, &call, choice(self));
  while (take(self, ','));
  close_bracket(self, at + 1);
  return term_call_finish(&self->terms, &call);
}

static term power(parser *self, term base) {
  const token *at;
  while ((at = take(self, TOKEN_SQUARED)))
    base = apply(self, at, OP_SQUARE, base, base);
  return (at = take(self, '^')) ? apply(self, at, OP_POWER, base, factor(self, true)) : base;
}

static term factor(parser *self, bool leaves_unit) {
  const token *minus = NULL;
  for (const token *sign; (sign = take_either(self, '+', '-'));)
    if (sign->kind == '-')
      minus = minus ? NULL : sign;
  term result = {0};
  if (descend(self))
    result = power(self, atom(self, leaves_unit));
  self->depth--;
  return minus ? apply(self, minus, OP_NEGATE, result, result) : result;
}

/* The token after the number that comes next, signs apart; NULL if no number does. */
static const token *after_number(const parser *self) {
  const token *at = self->next;
  while (at->kind == '+' || at->kind == '-')
    at++;
  return at->kind == TOKEN_NUMBER ? at + 1 : NULL;
}

/* Whether a product of bare numbers from `start` to `unit` is a count of degrees: nothing
 * multiplies it afterwards, as theta does in 1/30deg*theta and may in (1/30deg). */
static bool counts_degrees(const parser *self, const token *start, const token *unit) {
  const int next = unit[1].kind;
  if (next == '*' || next == '/' || next == '^' || next == TOKEN_SQUARED)
    return false;
  const bool follows_bracket = start > self->first && start[-1].kind == '(';
  const bool is_argument = start > self->first + 1 && start[-2].kind == TOKEN_NAME;
  return next != ')' || !follows_bracket || is_argument;
}

/* In a/30deg the unit belongs to the divisor if a can be an angle, as in theta/30deg and
 * 2*pi/30deg*theta; and to the quotient in 45/2 deg. What is neither is refused. */
static term product(parser *self) {
  const token *start = self->next, *doubtful = NULL;
  term result = factor(self, false), last = result;
  for (const token *at;;) {
    if ((at = take(self, '*'))) {
      last = factor(self, false);
    } else if ((at = take(self, TOKEN_DEGREES))) {
      last = power(self, term_degree(&self->terms, at));
    } else if ((at = take(self, '/'))) {
      const token *unit = after_number(self);
      if (unit && is_imaginary_unit(unit))
        refuse(self, unit, "this may divide or multiply: write a/(2i), or a/2*i");
      const bool in_degrees = unit && unit->kind == TOKEN_DEGREES;
      const bool is_fraction =
          in_degrees && term_is_bare(result) && counts_degrees(self, start, unit);
      if (in_degrees && !is_fraction && !last.has_name && last.degrees != 1)
        doubtful = unit;
      last = factor(self, is_fraction);
    } else {
      break;
    }
    result = apply(self, at, at->kind == '/' ? OP_DIVIDE : OP_MULTIPLY, result, last);
  }
  if (doubtful && !(result.in_radians && result.has_name))
    refuse(self, doubtful,
           "this may divide or multiply: write (45/2) deg or a/(30deg), and pi/3 without deg");
  return result;
}

static term sum(parser *self) {
  term result = product(self);
  for (const token *at; (at = take_either(self, '+', '-'));)
    result = apply(self, at, at->kind == '+' ? OP_ADD : OP_SUBTRACT, result, product(self));
  return result;
}

typedef enum { RISING, FALLING, LEVEL, APART } direction;

static const struct relation {
  int kind;
  operation op;
  direction way;
} RELATIONS[] = {{'<', OP_LESS, RISING},         {TOKEN_AT_MOST, OP_LESS_EQUAL, RISING},
                 {'>', OP_LESS, FALLING},        {TOKEN_AT_LEAST, OP_LESS_EQUAL, FALLING},
                 {TOKEN_EQUAL, OP_EQUAL, LEVEL}, {TOKEN_UNEQUAL, OP_UNEQUAL, APART}};

static const struct relation *take_relation(parser *self) {
  for (int i = 0; i < COUNT(RELATIONS); i++)
    if (take(self, RELATIONS[i].kind))
      return RELATIONS + i;
  return NULL;
}

/* a < b < c is a < b && b < c. */
static term comparison(parser *self) {
  term left = sum(self), result = left;
  for (const struct relation *before = NULL, *link; (link = take_relation(self)); before = link) {
    const token *at = self->next - 1;
    if (before && (link->way != before->way || link->way == APART))
      refuse(self, at, "a chain must run one way, as in 0 < x <= 1: use && or brackets");
    const term right = sum(self);
    const term holds = link->way == FALLING ? apply(self, at, link->op, right, left)
                                            : apply(self, at, link->op, left, right);
    result = before ? apply(self, at, OP_AND, result, holds) : holds;
    left = right;
  }
  return result;
}

static term both(parser *self) {
  term result = comparison(self);
  for (const token *at; (at = take(self, TOKEN_AND));)
    result = apply(self, at, OP_AND, result, comparison(self));
  return result;
}

static term either(parser *self) {
  term result = both(self);
  for (const token *at; (at = take(self, TOKEN_OR));)
    result = apply(self, at, OP_OR, result, both(self));
  return result;
}

static term choice(parser *self) {
  term result = either(self);
  const token *at = take(self, '?');
  if (!at)
    return result;
  if (descend(self)) {
    const term yes = choice(self);
    if (self->next->kind == TOKEN_END || self->next->kind == ')')
      refuse(self, at, "this needs its ':', as in x < 0 ? 1 : 2");
    else if (!take(self, ':'))
      refuse_next(self);
    result = term_choose(&self->terms, at, result, yes, choice(self));
  }
  self->depth--;
  return result;
}

static term whole_text(parser *self, const char *text) {
  term_builder *terms = &self->terms;
  if (!terms->status)
    terms->status = tokens_read(terms->list.memory, text, &self->first, terms->error);
  if (terms->status)
    return (term){0};
  terms->text = text;
  self->next = self->first;
  const term result = choice(self);
  if (self->next->kind != TOKEN_END)
    refuse_next(self);
  return result;
}

/* All are read, used or not; node_list_finish drops the others. */
static pal_status read_definitions(parser *self, const formula_definition *definitions) {
  term_builder *terms = &self->terms;
  int count = 0;
  while (definitions && definitions[count].name)
    count++;
  terms->definitions = definitions;
  terms->defined = NEW(terms->list.memory, term, count);
  if (!terms->defined)
    return NO_MEMORY(terms->error);
  terms->in_definition = true;
  for (int i = 0; i < count; i++) {
    terms->defined[i] = definitions[i].text
                            ? whole_text(self, definitions[i].text)
                            : term_constant(terms, &(token){0}, definitions[i].value);
    terms->defined_count++;
  }
  terms->in_definition = false;
  return terms->status;
}

static formula_unit unit_of(term value) {
  if (value.degrees == 1)
    return FORMULA_DEGREES;
  return term_is_bare(value) ? FORMULA_BARE : FORMULA_RADIANS;
}

pal_status formula_parse_with(pool *memory, const char *text, const char *const *names,
                              const formula_definition *definitions, const formula **self,
                              pal_error *error) {
  pal_status status;
  pool scratch = {0};
  parser reader = {.terms = {.error = error, .text = "", .list = {&scratch}, .names = names}};
  *self = NULL;
  TRY(read_definitions(&reader, definitions));
  const term value = whole_text(&reader, text);
  TRY(reader.terms.status);

  formula *result = NEW(memory, formula, 1);
  char *copy = NEW(memory, char, (long)strlen(text) + 1);
  CHECK_POOL(memory, error);
  COPY(copy, text, strlen(text));
  *result = (formula){.text = copy, .unit = unit_of(value)};
  TRY(node_list_finish(&reader.terms.list, value.node, memory, result, error));
  *self = result;
done:
  pool_free(&scratch);
  return status;
}

pal_status formula_parse(pool *memory, const char *text, const char *const *names,
                         const formula **self, pal_error *error) {
  return formula_parse_with(memory, text, names, NULL, self, error);
}
