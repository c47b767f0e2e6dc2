/* Reading what people write: text files, INI settings, formulas, lists and outlines. Readers return
 * PAL_BAD_INPUT with a message, and die only when memory runs out. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include "program.h"

/* Text (text.c). */

enum { MAX_FILE_BYTES = 4 << 20 };

/* From UTF-8, -16 or -32, or a legacy code page, to UTF-8 with plain line ends, spaces, quotes and
 * minus signs. */
pal_status text_decode(pool *memory, const char *bytes, size_t size, char **text, pal_error *error);
pal_status text_read(pool *memory, const char *path, char **text, pal_error *error);

/* Each changes its argument, and returns a part of it. */
char *trim(char *text);
char *unquote(char *text);
char *lower(char *text);

/* The choice most like `word`, or NULL if none is near. The list ends with NULL. */
const char *nearest_word(const char *word, const char *const *choices);

/* Puts "where: " before the message. */
pal_status blame(pal_status status, const char *where, pal_error *error);

/* Settings (settings.c). */

typedef struct {
  const char *name;  /* "section.key", in lower case; "section" for a header */
  char *value;       /* NULL for a header */
  const char *where; /* "file:line" */
  bool semicolon;    /* its comment looks like more items of a list */
  bool overridden;   /* set on the command line */
} setting;

typedef struct {
  pool *memory;
  const char *path;
  int count, capacity;
  setting *items;
} settings;

pal_status settings_parse(pool *memory, const char *path, const char *text, settings *self,
                          pal_error *error);

/* "section.key=value"; an empty value takes the key out. */
pal_status settings_override(settings *self, const char *assignment, pal_error *error);
void settings_remove(settings *self, const char *name);

/* Refuses any name not in `known`, which ends with NULL. "section.*" there allows all its keys. */
pal_status settings_check(const settings *self, const char *const *known, pal_error *error);
const setting *settings_find(const settings *self, const char *name);

/* Formulas (formula.c). */

enum { MAX_VARIABLES = 2 + PAL_MAX_PARAMETERS };

/* One thread at a time may evaluate it. */
typedef struct {
  void *parser;
  double variables[MAX_VARIABLES], unit; /* unit stands for i */
  bool is_complex;
  bool misused_unit; /* some evaluation met i in a function, and gave NaN */
} formula;

/* `names` lists the variables, up to a NULL. The formula must not be moved, and needs formula_free
 * even after a failure. */
pal_status formula_compile(const char *text, const char *const *names, bool may_be_complex,
                           formula *self, pal_error *error);
cx formula_value(formula *self);
void formula_free(formula *self);
#define MISUSED_UNIT "i may only multiply or be squared: write exp(i*a) as cos(a) + i*sin(a)"

/* Numbers and lists (values.c). Every number may be a formula, and must be finite. */

pal_status read_complex(const char *text, cx *value, pal_error *error);
pal_status read_number(const char *text, double *value, pal_error *error);
pal_status read_whole(const char *text, int least, int most, int *value, pal_error *error);

/* Exactly `count` numbers, with spaces between. */
pal_status read_tuple(pool *memory, const char *text, int count, double *values, pal_error *error);

/* "a, b, first:step:last" and "x y, x y"; at most `most` items. */
pal_status read_numbers(pool *memory, const char *text, int most, double **values, int *count,
                        pal_error *error);
pal_status read_points(pool *memory, const char *text, int most, pal_point **points, int *count,
                       pal_error *error);

/* The x, y rows of a table (outline.c). */
pal_status outline_parse(pool *memory, const char *path, char *text, pal_point **points, int *count,
                         pal_error *error);

#endif
