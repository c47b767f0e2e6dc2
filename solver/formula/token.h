/* The words of a formula's text, and how a message points to one. */
#ifndef PAL_FORMULA_TOKEN_H
#define PAL_FORMULA_TOKEN_H

#include "solver/formula/node.h"

/* A sign of one character, such as '+' or '(', is its own kind. */
enum {
  TOKEN_END = 0,
  TOKEN_NUMBER = 256,
  TOKEN_NAME,
  TOKEN_DEGREES,
  TOKEN_SQUARED,
  TOKEN_AT_MOST,
  TOKEN_AT_LEAST,
  TOKEN_EQUAL,
  TOKEN_UNEQUAL,
  TOKEN_AND,
  TOKEN_OR
};

typedef struct {
  int kind;
  text_span place;
  double number;
  const char *name; /* in lower case, with pi and theta spelt out */
} token;

/* The list ends with TOKEN_END. */
pal_status tokens_read(pool *memory, const char *text, const token **tokens, pal_error *error);

/* "'2*«sine»(x)' at column 3", with little of a long text. */
typedef struct {
  char text[140];
} marked_text;
marked_text text_mark(const char *text, text_span place);

pal_status text_refuse(const char *text, text_span place, const char *cause, pal_error *error);

#endif
