/* Cutting a formula into tokens. Nothing here asks the locale what a letter or a number is. */
#include "solver/formula/token.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_TEXT = 10000, BLANK = -1 };

#define DIGITS "0123456789"

/* Signs of more than one byte. */
static const struct {
  const char *spelling;
  int kind;
} SIGNS[] = {{"**", '^'},
             {"×", '*'},
             {"·", '*'},
             {"–", '-'},
             {"−", '-'},
             {"²", TOKEN_SQUARED},
             {"°", TOKEN_DEGREES},
             {"<=", TOKEN_AT_MOST},
             {">=", TOKEN_AT_LEAST},
             {"==", TOKEN_EQUAL},
             {"!=", TOKEN_UNEQUAL},
             {"&&", TOKEN_AND},
             {"||", TOKEN_OR},
             {"\u00A0", BLANK}};

static const char *const GREEK[][2] = {{"π", "pi"}, {"θ", "theta"}};

static bool starts_with(const char *text, const char *start) {
  return !strncmp(text, start, strlen(start));
}

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/* Whether a byte is in the middle of a character of UTF-8. */
static bool continues(char c) {
  return (c & 0xC0) == 0x80;
}

static int number_length(const char *text) {
  const char *end = text + strspn(text, DIGITS);
  if (*end == '.')
    end += 1 + strspn(end + 1, DIGITS);
  if (*end == 'e' || *end == 'E') {
    const char *power = end + 1 + (end[1] == '+' || end[1] == '-');
    if (is_digit(*power))
      end = power + strspn(power, DIGITS);
  }
  return (int)(end - text);
}

/* Appends the letter or digit at `text` to a name. Returns its bytes, or 0 if it is neither. */
static int copy_letter(const char *text, char **out) {
  for (int i = 0; i < COUNT(GREEK); i++)
    if (starts_with(text, GREEK[i][0])) {
      *out = stpcpy(*out, GREEK[i][1]);
      return (int)strlen(GREEK[i][0]);
    }
  const char c = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
  if (!(c >= 'a' && c <= 'z') && !is_digit(c) && c != '_')
    return 0;
  *(*out)++ = c;
  return 1;
}

/* Fills in all but the start. `words` is room for names and digits, and moves past what is kept.
 * False for a character that has no meaning. */
static bool read_token(const char *text, locale_t plain, char **words, token *self) {
  int *length = &self->place.length;
  if (is_digit(*text) || (*text == '.' && is_digit(text[1]))) {
    self->kind = TOKEN_NUMBER;
    *length = number_length(text);
    *stpncpy(*words, text, (size_t)*length) = 0;
    self->number = strtod_l(*words, NULL, plain);
    return true;
  }
  const char *name = *words;
  for (int bytes; (bytes = copy_letter(text + *length, words));)
    *length += bytes;
  if (*length) {
    *(*words)++ = 0;
    self->kind = strcmp(name, "deg") != 0 ? TOKEN_NAME : TOKEN_DEGREES;
    self->name = name;
    return true;
  }
  for (int i = 0; i < COUNT(SIGNS); i++)
    if (starts_with(text, SIGNS[i].spelling)) {
      self->kind = SIGNS[i].kind;
      *length = (int)strlen(SIGNS[i].spelling);
      return true;
    }
  self->kind = strchr(" \t\r\n", *text) ? BLANK : (unsigned char)*text;
  for (*length = 1; *text & 0x80 && continues(text[*length]);)
    ++*length;
  return self->kind == BLANK || strchr("+-*/^<>?:(),", *text);
}

static const char *advice_on(char c) {
  if (c == '=')
    return "the comparisons are <, <=, >, >=, == and !=";
  if (c == '|' || c == '&')
    return "write abs(a) for a modulus, && for 'and', and || for 'or'";
  if (strchr("[]{}", c))
    return "only round brackets group";
  return "a formula cannot hold this character";
}

pal_status tokens_read(pool *memory, const char *text, const token **tokens, pal_error *error) {
  const int size = (int)strnlen(text, LONGEST_TEXT + 1);
  if (size > LONGEST_TEXT)
    return REFUSE(error, "", "a formula may have at most %d characters", LONGEST_TEXT);
  token *next = NEW(memory, token, size + 1);
  char *words = NEW(memory, char, 3 * size + 1); /* the two bytes of θ make "theta" and its end */
  const locale_t plain = next && words ? newlocale(LC_ALL_MASK, "C", (locale_t)0) : (locale_t)0;
  if (!plain)
    return NO_MEMORY(error);
  pal_status status = PAL_OK;
  *tokens = next;
  for (int at = 0; at < size;) {
    token found = {.place.start = at};
    if (!read_token(text + at, plain, &words, &found))
      TRY(text_refuse(text, found.place, advice_on(text[at]), error));
    if (isinf(found.number))
      TRY(text_refuse(text, found.place, "this number is not finite in double precision", error));
    if (found.kind != BLANK)
      *next++ = found;
    at += found.place.length;
  }
  *next = (token){TOKEN_END, {size, 0}};
done:
  freelocale(plain);
  return status;
}

marked_text text_mark(const char *text, text_span place) {
  enum { SHOWN = 24 }; /* bytes before the place, of it, and after it */
  const bool has_place = place.start >= 0;
  const int size = (int)strlen(text), start = imax(place.start, 0);
  int cuts[] = {imax(start - SHOWN, 0), start, start + imin(place.length, SHOWN), 0};
  cuts[3] = imin(cuts[2] + SHOWN, size);
  for (int i = 0; i < COUNT(cuts); i++)
    for (int moves = 0; moves < 3 && cuts[i] > 0 && continues(text[cuts[i]]); moves++)
      cuts[i]--;
  for (int i = 1; i < COUNT(cuts); i++)
    cuts[i] = imax(cuts[i], cuts[i - 1]);
  int column = 1;
  for (int i = 0; i < start; i++)
    column += !continues(text[i]);

  marked_text result;
  const char *before = cuts[0] > 0 ? "..." : "", *after = cuts[3] < size ? "..." : "";
  if (has_place)
    snprintf(result.text, sizeof result.text, "'%s%.*s«%.*s»%.*s%s' at column %d", before,
             cuts[1] - cuts[0], text + cuts[0], cuts[2] - cuts[1], text + cuts[1],
             cuts[3] - cuts[2], text + cuts[2], after, column);
  else
    snprintf(result.text, sizeof result.text, "a name in '%.*s%s'", cuts[3], text, after);
  for (char *c = result.text; *c; c++)
    if ((unsigned char)*c < ' ')
      *c = ' ';
  return result;
}

pal_status text_refuse(const char *text, text_span place, const char *cause, pal_error *error) {
  return REFUSE(error, "", "cannot read %s: %s", text_mark(text, place).text, cause);
}
