#include "tests/common/formulas.h"

#define PICK(self, list) (list)[(int)draw(&(self)->seed, 0, COUNT(list))]

/* In a pattern, A is an operand, D a divisor, S any formula, and N a number. */
static const char *const LEAVES[] = {"x", "y", "theta", "θ", "x",      "y",    "N",
                                     "N", "N", "pi",    "π", "(Ndeg)", "(N°)", "_deg"};
static const char *const NUMBERS[] = {"2", "3", "0.37", ".81", "1.", "1.7e0", "25e-2", "0.013e+2"};
static const char *const SMOOTH[] = {
    "(S)",     "sin(S)",   "cos (S)",     "tan(S)",     "atan(S)",   "exp(S)", "sinh(S)", "cosh(S)",
    "tanh(S)", "asinh(S)", "atan2(S, S)", "sum(S,S,S)", "avg(S, S)", "abs(S)", "(A²)",    "(A**3)",
    "(-A^2)",  "(N^-A)",   "(N^N^N)",     "((S) deg)",  "(x/N deg)", "(A*N°)"};
static const char *const PARTIAL[] = {"sqrt(S)", "log(S)",  "ln(S)",    "log2(S)",  "log10(S)",
                                      "asin(S)", "acos(S)", "acosh(S)", "atanh(S)", "(A^A)"};
static const char *const SWITCHES[] = {"min(S, S)",
                                       "max(S,S,S)",
                                       "floor(S)",
                                       "rint(S)",
                                       "sign(S)",
                                       "(S < S)",
                                       "(S>=S)",
                                       "(S <= S ? S : S)",
                                       "(S > S ? S : S == S ? S : S)",
                                       "(S != S && S < S || S > S)",
                                       "(S < S || S < S && x)",
                                       "(A ? S : S)"};
static const char *const SUMS[] = {"A",     "A",     "A + A",   "A-A*A",    "-A/D",  "A×A – A",
                                   "A·A+A", "A/D/D", "A - A-A", "A*-A + A", "+A--A", "A/D*A"};
static const char *const COMPLEX[] = {"S + i*A", "A + Ni", "A - N j*A", "(A + i*A)*(A - Ni)/D"};

static const char *expand(generator *self, const char *pattern, int depth);

static const char *operand(generator *self, int depth) {
  const double choice = draw(&self->seed, 0, 1);
  if (depth == 0 || choice < 0.4)
    return expand(self, PICK(self, LEAVES), 0);
  if (choice < 0.75)
    return expand(self, PICK(self, SMOOTH), depth - 1);
  return expand(self, self->switches ? PICK(self, SWITCHES) : PICK(self, PARTIAL), depth - 1);
}

static const char *expand(generator *self, const char *pattern, int depth) {
  const char *text = "";
  for (const char *c = pattern; *c; c++) {
    const char *part = (char[]){*c, 0};
    if (*c == 'A')
      part = operand(self, depth);
    else if (*c == 'D')
      part = operand(self, self->switches ? 0 : depth);
    else if (*c == 'S')
      part = expand(self, PICK(self, SUMS), depth);
    else if (*c == 'N')
      part = PICK(self, NUMBERS);
    text = format_text(memory, "%s%s", text, part);
  }
  return text;
}

const char *random_formula(generator *self, bool is_complex) {
  char *text = format_text(memory, "%s", expand(self, is_complex ? PICK(self, COMPLEX) : "S", 2));
  for (char *c = text; *c; c++)
    if (*c >= 'a' && *c <= 'z' && draw(&self->seed, 0, 1) < 0.1)
      *c = (char)(*c - 'a' + 'A');
  return text;
}
