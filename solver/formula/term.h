/* What the parts of a formula mean: names, functions and operators, as nodes. */
#ifndef PAL_FORMULA_TERM_H
#define PAL_FORMULA_TERM_H

#include "solver/formula/token.h"

/* A part of a formula, and what its text tells beyond its value. */
typedef struct {
  int node;
  int degrees;     /* the power of deg in it: 1 for 30deg, 0 for 90deg/30deg or sin(30deg) */
  bool is_number;  /* just digits, and perhaps a sign */
  bool has_name;   /* a variable or a definition */
  bool in_radians; /* it holds pi, or a function that gives an angle */
  bool is_complex; /* an i reaches its value */
} term;

/* The first failure sticks. Terms mean nothing after it, and later steps do nothing. */
typedef struct {
  pal_status status;
  pal_error *error;
  const char *text;
  bool in_definition;
  node_list list;
  const char *const *names;
  const formula_definition *definitions;
  term *defined; /* the definitions that have been read */
  int defined_count;
} term_builder;

static inline bool term_is_bare(term self) {
  return !self.degrees && !self.has_name && !self.in_radians;
}

void term_refuse(term_builder *self, const token *at, const char *cause);

term term_constant(term_builder *self, const token *at, cx value);
term term_named(term_builder *self, const token *name);
term term_degree(term_builder *self, const token *at);

/* A unary operation ignores b. */
term term_apply(term_builder *self, const token *at, operation op, term a, term b);
term term_choose(term_builder *self, const token *at, term condition, term yes, term no);

/* A call takes its arguments one by one. */
typedef struct {
  const token *name;
  const struct function *function;
  int count;
  term result;
} term_call;

term_call term_call_start(term_builder *self, const token *name);
void term_call_add(term_builder *self, term_call *call, term argument);
term term_call_finish(term_builder *self, const term_call *call);

#endif
