#include "solver/formula/term.h"

#include <stdio.h>

enum { ANY = 0 };

static const struct function {
  const char *name;
  operation op;
  int arguments;
} FUNCTIONS[] = {
    {"sqrt", OP_SQRT, 1},   {"exp", OP_EXP, 1},     {"log", OP_LOG, 1},    {"ln", OP_LOG, 1},
    {"log2", OP_LOG2, 1},   {"log10", OP_LOG10, 1}, {"sin", OP_SIN, 1},    {"cos", OP_COS, 1},
    {"tan", OP_TAN, 1},     {"asin", OP_ASIN, 1},   {"acos", OP_ACOS, 1},  {"atan", OP_ATAN, 1},
    {"sinh", OP_SINH, 1},   {"cosh", OP_COSH, 1},   {"tanh", OP_TANH, 1},  {"asinh", OP_ASINH, 1},
    {"acosh", OP_ACOSH, 1}, {"atanh", OP_ATANH, 1}, {"abs", OP_ABS, 1},    {"arg", OP_ARG, 1},
    {"real", OP_REAL, 1},   {"imag", OP_IMAG, 1},   {"conj", OP_CONJ, 1},  {"atan2", OP_ATAN2, 2},
    {"hypot", OP_HYPOT, 2}, {"floor", OP_FLOOR, 1}, {"rint", OP_FLOOR, 1}, {"sign", OP_SIGN, 1},
    {"min", OP_MIN, ANY},   {"max", OP_MAX, ANY},   {"sum", OP_ADD, ANY},  {"avg", OP_ADD, ANY}};

void term_refuse(term_builder *self, const token *at, const char *cause) {
  if (!self->status)
    self->status = text_refuse(self->text, at->place, cause, self->error);
}

/* Adds a word to the message of a refusal. */
static void mention(const term_builder *self, const char *word, bool is_first) {
  if (!self->error)
    return;
  char *message = self->error->message;
  const size_t used = strlen(message);
  snprintf(message + used, sizeof self->error->message - used, "%s %s", is_first ? "" : ",", word);
}

/* `result` with the node filled in. */
static term add_node(term_builder *self, const token *at, formula_node node, term result) {
  if (self->status)
    return result;
  node.place = self->in_definition ? (text_span){-1, 0} : at->place;
  result.node = node_list_add(&self->list, node);
  if (self->list.memory->failed)
    self->status = NO_MEMORY(self->error);
  else if (result.node < 0)
    term_refuse(self, at, "the formula has too many parts");
  else if (self->list.nodes[result.node].op == OP_CONSTANT)
    result.is_complex &= fabs(cimag(self->list.nodes[result.node].constant)) > 0;
  return result;
}

term term_constant(term_builder *self, const token *at, cx value) {
  return add_node(self, at, (formula_node){OP_CONSTANT, .constant = value},
                  (term){.is_complex = true});
}

term term_degree(term_builder *self, const token *at) {
  return (term){term_constant(self, at, M_PI / 180).node, .degrees = 1};
}

static const struct function *find_function(const char *name) {
  for (int i = 0; i < COUNT(FUNCTIONS); i++)
    if (!strcmp(name, FUNCTIONS[i].name))
      return FUNCTIONS + i;
  return NULL;
}

static void refuse_name(term_builder *self, const token *name) {
  if (find_function(name->name))
    term_refuse(self, name, "a function needs brackets round its argument, as in sin(2*x)^2");
  if (!strcmp(name->name, "inf") || !strcmp(name->name, "nan"))
    term_refuse(self, name, "this is not finite");
  if (!strcmp(name->name, "e"))
    term_refuse(self, name, "write exp(a) for e^a, and a number without spaces, as in 1e-3");
  if (self->status)
    return;
  term_refuse(self, name, "unknown name; the names here are pi, i");
  for (int i = 0; self->names && self->names[i]; i++)
    mention(self, self->names[i], false);
  for (int i = 0; i < self->defined_count; i++)
    mention(self, self->definitions[i].name, false);
}

/* The caller's names come first, so that a layer's parameter may be called `real` or `j`. */
static bool find_name(term_builder *self, const token *at, term *result) {
  const char *name = at->name;
  for (int i = 0; self->names && self->names[i]; i++)
    if (!strcmp(name, self->names[i])) {
      *result =
          add_node(self, at, (formula_node){OP_VARIABLE, .variable = i}, (term){.has_name = true});
      return true;
    }
  for (int i = 0; i < self->defined_count; i++)
    if (!strcmp(name, self->definitions[i].name)) {
      *result = self->defined[i];
      result->has_name = true;
      return true;
    }
  if (!strcmp(name, "pi"))
    *result = (term){term_constant(self, at, M_PI).node, .in_radians = true};
  else if (!strcmp(name, "i") || !strcmp(name, "j"))
    *result = term_constant(self, at, I);
  else if (!strcmp(name, "_deg")) /* undocumented, but release 1.0.0 reads it */
    *result = term_degree(self, at);
  else
    return false;
  return true;
}

term term_named(term_builder *self, const token *name) {
  term result = {0};
  if (!find_name(self, name, &result))
    refuse_name(self, name);
  return result;
}

/* Like the 90 of 90 - 30 deg: more than a turn if it were in radians. */
static bool lacks_degrees(const term_builder *self, term number, term angle) {
  const formula_node *nodes = self->list.nodes;
  return number.is_number && angle.degrees == 1 && !angle.has_name &&
         fabs(creal(nodes[number.node].constant)) > TWO_PI;
}

/* The traits of op(a, b). */
static term combine(operation op, term a, term b) {
  term result = {.is_number = a.is_number && op == OP_NEGATE,
                 .has_name = a.has_name || b.has_name,
                 .in_radians = a.in_radians || b.in_radians,
                 .is_complex = a.is_complex || b.is_complex};
  switch (op) {
  case OP_MULTIPLY:
    result.degrees = a.degrees + b.degrees;
    break;
  case OP_DIVIDE:
    result.degrees = a.degrees - b.degrees;
    break;
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_NEGATE:
  case OP_ABS:
  case OP_MIN:
  case OP_MAX:
  case OP_CHOOSE:
    result.degrees = a.degrees ? a.degrees : b.degrees;
    break;
  case OP_ASIN:
  case OP_ACOS:
  case OP_ATAN:
  case OP_ATAN2:
  case OP_ARG:
    result.in_radians = true;
    break;
  default:
    break;
  }
  if (operation_is_condition(op) || (op >= OP_REAL && op <= OP_ARG))
    result.is_complex = false;
  return result;
}

/* The node for `a` as a condition: a != 0, unless it is one already. */
static int truth(term_builder *self, const token *at, term a) {
  if (self->status || operation_is_condition(self->list.nodes[a.node].op))
    return a.node;
  const formula_node node = {OP_UNEQUAL, {a.node, term_constant(self, at, 0).node}};
  return add_node(self, at, node, a).node;
}

term term_apply(term_builder *self, const token *at, operation op, term a, term b) {
  if (self->status)
    return a;
  if (operation_arity(op) == 1)
    b = a;
  if (operation_needs_real(op) && (a.is_complex || b.is_complex))
    term_refuse(self, at, "this needs real values: take abs, real or imag of a complex one");
  if ((op == OP_ADD || op == OP_SUBTRACT) &&
      (lacks_degrees(self, a, b) || lacks_degrees(self, b, a)))
    term_refuse(self, at, "only one side is in degrees: write 90deg - 30deg, or (90 - 30) deg");
  if (op == OP_AND || op == OP_OR) {
    a.node = truth(self, at, a);
    b.node = truth(self, at, b);
  }
  return add_node(self, at, (formula_node){op, {a.node, b.node}}, combine(op, a, b));
}

term term_choose(term_builder *self, const token *at, term condition, term yes, term no) {
  term result = combine(OP_CHOOSE, yes, no);
  result.has_name |= condition.has_name;
  const formula_node node = {OP_CHOOSE, {truth(self, at, condition), yes.node, no.node}};
  return add_node(self, at, node, result);
}

term_call term_call_start(term_builder *self, const token *name) {
  const term_call call = {name, find_function(name->name)};
  term value;
  if (!call.function && find_name(self, name, &value))
    term_refuse(self, name, "this is no function, and a product needs *");
  if (!call.function && !self->status) {
    term_refuse(self, name, "unknown function; the functions are");
    for (int i = 0; i < COUNT(FUNCTIONS); i++)
      mention(self, FUNCTIONS[i].name, i == 0);
  }
  return call;
}

void term_call_add(term_builder *self, term_call *call, term argument) {
  if (self->status)
    return;
  call->result = call->count++
                     ? term_apply(self, call->name, call->function->op, call->result, argument)
                     : argument;
}

term term_call_finish(term_builder *self, const term_call *call) {
  if (self->status)
    return call->result;
  const struct function *function = call->function;
  const token *at = call->name;
  term result = call->result;
  if (function->arguments != ANY && call->count != function->arguments)
    term_refuse(self, at,
                function->arguments == 1 ? "this takes one argument, and decimals take a point"
                                         : "this takes two arguments");
  if (!strcmp(function->name, "avg"))
    result = term_apply(self, at, OP_DIVIDE, result, term_constant(self, at, call->count));
  if (!strcmp(function->name, "rint"))
    result = term_apply(self, at, OP_ADD, result, term_constant(self, at, 0.5));
  return function->arguments == 1 ? term_apply(self, at, function->op, result, result) : result;
}
