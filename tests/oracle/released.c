/* Formulas, through muparser. It computes with real numbers only, so i is a variable: a formula
 * that is at most quadratic in it is known from three values. */
#include "tests/oracle/released.h"

#include <ctype.h>
#include <muParserDLL.h>

enum { LONGEST = 10000 };

static bool in_word(char c) {
  return isalnum((unsigned char)c) || c == '_';
}

static bool starts_word(const char *text, const char *word) {
  return !strncmp(text, word, strlen(word)) && !in_word(text[strlen(word)]);
}

/* Copies a number; with a suffix, as a product in brackets. */
static const char *copy_number(const char *c, char **out) {
  const char *end = c + strspn(c, "0123456789.");
  const char *power = *end == 'e' ? end + 1 + (end[1] == '+' || end[1] == '-') : end;
  if (power > end && isdigit((unsigned char)*power))
    end = power + strspn(power, "0123456789");
  const char *suffix = end + strspn(end, " \t");
  static const char *const units[][2] = {{"deg", "_deg"}, {"°", "_deg"}, {"i", "i"}, {"j", "i"}};
  for (int i = 0; i < COUNT(units); i++)
    if (starts_word(suffix, units[i][0])) {
      *out += sprintf(*out, "(%.*s*%s)", (int)(end - c), c, units[i][1]);
      return suffix + strlen(units[i][0]);
    }
  *out += sprintf(*out, "%.*s", (int)(end - c), c);
  return end;
}

/* Into muparser's spelling; `out` has room for six times the text. */
static pal_status respell(const char *c, char *out, bool *has_unit, pal_error *error) {
  static const char *const spellings[][2] = {
      {"**", "^"}, {"π", "pi"},  {"θ", "theta"}, {"×", "*"},   {"·", "*"},  {"–", "-"},
      {"²", "^2"}, {"==", "=="}, {"<=", "<="},   {">=", ">="}, {"!=", "!="}};
  char *start = out;
  for (int depth = 0; *c;) {
    int i = 0;
    while (i < COUNT(spellings) && strncmp(c, spellings[i][0], strlen(spellings[i][0])) != 0)
      i++;
    if (i < COUNT(spellings)) {
      out = stpcpy(out, spellings[i][1]);
      c += strlen(spellings[i][0]);
    } else if (isdigit((unsigned char)*c) || *c == '.') {
      c = copy_number(c, &out);
    } else if (starts_word(c, "deg")) {
      out = stpcpy(out, "*_deg");
      c += 3;
    } else if (in_word(*c)) {
      while (in_word(*c))
        *out++ = *c++;
      while (c[strspn(c, " \t")] == '(' && *c != '(') /* muparser wants no space before it */
        c++;
    } else if (*c == ',' && depth == 0) {
      return REFUSE(error, "",
                    "a comma stands in one number: write decimals with a point, as in 1.5, and no "
                    "thousands separator");
    } else if (*c == '=' || *c == '"' || (!isprint((unsigned char)*c) && *c != '\t')) {
      return REFUSE(error, "", "a formula cannot hold the character at '%.12s'", c);
    } else {
      depth += (*c == '(') - (*c == ')');
      *out++ = *c++;
    }
  }
  *out = 0;
  for (const char *at = start; *at; at++)
    *has_unit |= (at == start || !in_word(at[-1])) && starts_word(at, "i");
  return PAL_OK;
}

pal_status released_compile(const char *text, const char *const *names, bool may_be_complex,
                            released *self, pal_error *error) {
  *self = (released){0};
  if (strlen(text) > LONGEST)
    return REFUSE(error, "", "a formula may have at most %d characters", LONGEST);
  pal_status status;
  pool memory = {0};
  char *expression = TAKE(&memory, char, 6 * (long)strlen(text) + 1);
  TRY(respell(lower(format_text(&memory, "%s", text)), expression, &self->is_complex, error));
  if (self->is_complex && !may_be_complex)
    TRY(REFUSE(error, "", "'%.60s' must be real", text));
  void *parser = self->parser = got(mupCreate(muBASETYPE_FLOAT));
  mupClearConst(parser); /* its own pi is short of digits */
  mupDefineConst(parser, "pi", M_PI);
  mupDefineConst(parser, "_deg", M_PI / 180);
  mupDefineFun1(parser, "log", log, true);
  mupDefineFun1(parser, "floor", floor, true);
  mupDefineVar(parser, "i", &self->unit);
  const char *usable = "pi";
  for (int i = 0; names && names[i]; i++) {
    mupDefineVar(parser, names[i], self->variables + i);
    usable = format_text(&memory, "%s, %s", usable, names[i]);
  }
  mupSetExpr(parser, expression);
  if (!mupError(parser))
    mupEval(parser);
  else
    TRY(REFUSE(error, "", "cannot read '%.60s': %.100s", text, mupGetErrorMsg(parser)));
  if (mupError(parser))
    TRY(REFUSE(error, "",
               "cannot read '%.60s': %.100s (a product needs *; the names here are %.80s)", text,
               mupGetErrorMsg(parser), usable));
done:
  pool_free(&memory);
  return status;
}

static double with_unit(released *self, double unit) {
  self->unit = unit;
  return mupEval(self->parser);
}

cx released_value(released *self) {
  double constant = with_unit(self, 0);
  if (!self->is_complex)
    return constant;
  double plus = with_unit(self, 1), minus = with_unit(self, -1), check = with_unit(self, 0.3);
  double linear = (plus - minus) / 2, square = (plus + minus) / 2 - constant;
  double noise = 1e-15 * (fabs(plus) + fabs(minus) + fabs(constant)) + 1e-300;
  if (!(fabs(constant + 0.3 * linear + 0.09 * square - check) <= 100 * noise)) {
    self->misused_unit |= isfinite(check);
    return NAN;
  }
  return CMPLX(constant - (fabs(square) > noise ? square : 0), linear);
}

void released_free(released *self) {
  if (self->parser)
    mupRelease(self->parser);
  self->parser = NULL;
}
