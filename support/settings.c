/* INI files, through inih. */
#include "support/settings.h"

#include <ctype.h>
#include <ini.h>

enum { MAX_SETTINGS = 1000 };

typedef struct {
  settings *self;
  const char *rest;
  int line;
  bool continues;      /* this line carries on the value above */
  size_t length, room; /* of the last value */
  pal_status status;
  pal_error *error;
} parser;

static setting *add(settings *self, const char *name, const char *where) {
  self->items =
      got(pool_grow(self->memory, self->items, self->count, &self->capacity, sizeof(setting)));
  self->items[self->count] = (setting){name, .where = where};
  return self->items + self->count++;
}

static const char *here(const parser *p) {
  return format_text(p->self->memory, "%s:%d", p->self->path, p->line);
}

static char *plain_name(pool *memory, const char *text, size_t length) {
  return lower(unquote(format_text(memory, "%.*s", (int)length, text)));
}

/* inih would take every indented line for a continuation; here only one without '=' is. */
static char *next_line(char *buffer, int size, void *context) {
  parser *p = context;
  if (!*p->rest || p->status)
    return NULL;
  const char *start = p->rest + strspn(p->rest, " \t"), *end = start + strcspn(start, "\n");
  const settings *self = p->self;
  p->line++;
  p->continues = start > p->rest && !strchr("[;#\n", *start) &&
                 start[strcspn(start, "=;#\n")] != '=' && self->count &&
                 self->items[self->count - 1].value;
  snprintf(buffer, (size_t)size, "%s%.*s", p->continues ? " " : "", (int)(end - start), start);
  p->rest = end + (*end != 0);
  if (self->count >= MAX_SETTINGS)
    p->status = REFUSE(p->error, "", "%s: more than %d keys and sections", here(p), MAX_SETTINGS);
  const char *close = *start == '[' ? memchr(start, ']', (size_t)(end - start)) : NULL;
  if (close && !strchr(";#\n", close[1 + strspn(close + 1, " \t")]))
    p->status = REFUSE(p->error, "",
                       "%s: text follows the section's name: give it a line of its own", here(p));
  if (close)
    add(p->self, plain_name(self->memory, start + 1, (size_t)(close - start - 1)), here(p));
  return buffer;
}

/* In a file's name a comment needs a space before it. */
static bool cut_comment(char *value, bool is_path) {
  char *c = value, *close = *c && strchr("\"'", *c) ? strchr(c + 1, *c) : NULL;
  for (c = close ? close : c; *c; c++)
    if (strchr(";#", *c) &&
        (!is_path || c == value || c - 1 == close || isspace((unsigned char)c[-1])))
      break;
  bool semicolon =
      *c == ';' && strpbrk(c, "0123456789") && !c[strspn(c, "0123456789.,;+-*/ \tpideg")];
  *c = 0;
  return semicolon;
}

static int take(void *context, const char *section, const char *key, const char *given) {
  parser *p = context;
  settings *self = p->self;
  char *value = format_text(self->memory, "%s", given ? given : "");
  if (p->continues) {
    setting *last = self->items + self->count - 1;
    last->semicolon |= cut_comment(value, false);
    value = trim(value);
    size_t needed = p->length + strlen(value) + 2;
    if (needed > p->room)
      last->value =
          memcpy(TAKE(self->memory, char, (long)(p->room = 2 * needed)), last->value, p->length);
    p->length += (size_t)snprintf(last->value + p->length, p->room - p->length, " %s", value);
    return 1;
  }
  const char *name =
      format_text(self->memory, "%s.%s", plain_name(self->memory, section, strlen(section)),
                  plain_name(self->memory, key, strlen(key)));
  const setting *earlier = settings_find(self, name);
  if (earlier)
    p->status = REFUSE(p->error, "", "%s: %.60s is set twice; the first is at %s", here(p), name,
                       earlier->where);
  setting *item = add(self, name, here(p));
  item->semicolon = cut_comment(value, !strcmp(name, "obstacle.file"));
  item->value = unquote(value);
  p->length = p->room = strlen(item->value);
  return 1;
}

pal_status settings_parse(pool *memory, const char *path, const char *text, settings *self,
                          pal_error *error) {
  *self = (settings){memory, path};
  parser p = {self, text, .error = error};
  ini_use_stack = ini_allow_inline_comments = false;
  ini_stop_on_first_error = true;
  ini_initial_alloc = ini_max_line = (int)strlen(text) + 8;
  int line = ini_parse_stream(next_line, &p, take, &p);
  if (line < 0)
    return NO_MEMORY(error);
  if (!p.status && line > 0)
    return REFUSE(error, "", "%s: expected [section] or key = value", here(&p));
  return p.status;
}

const setting *settings_find(const settings *self, const char *name) {
  for (int i = 0; i < self->count; i++)
    if (!strcmp(self->items[i].name, name))
      return self->items + i;
  return NULL;
}

void settings_remove(settings *self, const char *name) {
  const setting *item = settings_find(self, name);
  if (item)
    memmove((setting *)item, item + 1, sizeof *item * (size_t)(self->items + --self->count - item));
}

pal_status settings_override(settings *self, const char *assignment, pal_error *error) {
  size_t length = strcspn(assignment, "=");
  if (!assignment[length] || !memchr(assignment, '.', length))
    return REFUSE(error, "", "--set needs section.key=value, not '%.100s'", assignment);
  const char *name = plain_name(self->memory, assignment, length);
  char *value = unquote(format_text(self->memory, "%s", assignment + length + 1));
  bool present = settings_find(self, name);
  settings_remove(self, name);
  if (*value || !present) { /* an empty one is then reported, as a misspelling may be */
    setting *item = add(self, name, format_text(self->memory, "--set %.60s", name));
    item->value = value;
    item->overridden = true;
  }
  return PAL_OK;
}

static pal_status unknown(const settings *self, const setting *item, const char *const *known,
                          pal_error *error) {
  const char *key = item->value ? strchr(item->name, '.') + 1 : NULL, *elsewhere = NULL;
  int section = key ? (int)(key - item->name) - 1 : (int)strlen(item->name), count = 0,
      siblings = 0;
  while (known[count])
    count++;
  const char **sections = TAKE(self->memory, const char *, count + 1),
             **keys = TAKE(self->memory, const char *, count + 1);
  for (int i = 0; i < count; i++) {
    const char *own_key = strchr(known[i], '.') + 1;
    sections[i] = format_text(self->memory, "%.*s", (int)(own_key - known[i]) - 1, known[i]);
    if ((int)strlen(sections[i]) == section && !strncmp(sections[i], item->name, (size_t)section))
      keys[siblings++] = own_key;
    else if (key && !elsewhere && !strcmp(key, own_key))
      elsewhere = sections[i];
  }
  const char *name = siblings ? key : format_text(self->memory, "%.*s", section, item->name);
  if (!name)
    return PAL_OK;
  if (elsewhere && (siblings || !section))
    return REFUSE(error, "", "%s: the key '%s' belongs in [%s]", item->where, key, elsewhere);
  if (key && !section)
    return REFUSE(error, "", "%s: the key '%.60s' stands before any [section]", item->where, key);
  const char *near = nearest_word(name, siblings ? keys : sections), *list = "";
  for (int i = 0; !near && i < (siblings ? siblings : count); i++)
    if (siblings || !i || strcmp(sections[i], sections[i - 1]) != 0)
      list = format_text(self->memory, "%s%s%s", list, *list ? ", " : "",
                         siblings ? keys[i] : sections[i]);
  return REFUSE(error, "", "%s: unknown %s '%.60s'; %s %s", item->where,
                siblings ? "key" : "section", name, near ? "the nearest is" : "the choices are",
                near ? near : list);
}

pal_status settings_check(const settings *self, const char *const *known, pal_error *error) {
  for (const setting *item = self->items; item && item < self->items + self->count; item++) {
    bool found = false;
    for (const char *const *name = known; *name && item->value; name++)
      found |= strchr(*name, '*') ? !strncmp(*name, item->name, strlen(*name) - 1)
                                  : !strcmp(*name, item->name);
    if (!found && unknown(self, item, known, error))
      return PAL_BAD_INPUT;
    if (item->value && !*item->value)
      return REFUSE(error, "", "%s: %.60s has no value", item->where, item->name);
  }
  return PAL_OK;
}
