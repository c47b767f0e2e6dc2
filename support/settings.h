/* The sections and keys of an INI file. */
#ifndef SUPPORT_SETTINGS_H
#define SUPPORT_SETTINGS_H

#include "support/text.h"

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

#endif
