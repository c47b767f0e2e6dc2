/* The properties that decide what shows, from attributes and from CSS with simple selectors. */
#include "cli/outlines/svg.h"

#include <stdlib.h>
#include <strings.h>

static const char *const NAMES[] = {
    [FILL] = "fill",       [FILL_RULE] = "fill-rule",           [FILL_OPACITY] = "fill-opacity",
    [STROKE] = "stroke",   [STROKE_OPACITY] = "stroke-opacity", [STROKE_WIDTH] = "stroke-width",
    [COLOR] = "color",     [VISIBILITY] = "visibility",         [DISPLAY] = "display",
    [OPACITY] = "opacity", [OVERFLOWING] = "overflow",          [CLIP_PATH] = "clip-path",
    [MASK] = "mask"};
static const char *const RESHAPERS[] = {"transform",
                                        "transform-origin",
                                        "transform-box",
                                        "translate",
                                        "rotate",
                                        "scale",
                                        "d",
                                        "r",
                                        "rx",
                                        "ry",
                                        "cx",
                                        "cy",
                                        "x",
                                        "y"};

/* A value's rank is that of its source, plus its place in the style sheets. */
enum {
  MAX_RULES = 100000,
  BY_ANY = MAX_RULES,
  BY_TAG = 2 * BY_ANY,
  BY_CLASS = 2 * BY_TAG,
  BY_ID = 2 * BY_CLASS,
  BY_STYLE = 2 * BY_ID,
  IMPORTANT = 2 * BY_STYLE
};

typedef struct {
  svg_style style;
  int ranks[PROPERTIES];
} ranked_style;

typedef struct {
  const char *selector; /* *, tag, .class, #id, tag.class or tag#id */
  ranked_style sets;
} css_rule;

typedef struct {
  sheet *page;
  int count, capacity;
  css_rule *rules;
} rule_list;

static void merge(ranked_style *self, const ranked_style *other, int more) {
  for (int i = 0; i < PROPERTIES; i++)
    if (other->style.values[i] && other->ranks[i] + more >= self->ranks[i]) {
      self->style.values[i] = other->style.values[i];
      self->ranks[i] = other->ranks[i] + more;
    }
}

static void blank_comments(char *text) {
  for (char *start = text; (start = strstr(start, "/*"));) {
    char *end = strstr(start + 2, "*/");
    const size_t length = end ? (size_t)(end + 2 - start) : strlen(start);
    memset(start, ' ', length);
    start += length;
  }
}

/* Changes the text. False if it sets nothing that matters. */
static bool read_declarations(char *text, ranked_style *result) {
  bool matters = false;
  *result = (ranked_style){0};
  while (text) {
    char *value = strsep(&text, ";");
    const char *name = lower(trim(strsep(&value, ":")));
    int which = 0;
    while (which < RESHAPING && strcmp(name, NAMES[which]) != 0)
      which++;
    bool known = which < RESHAPING;
    for (int i = 0; i < COUNT(RESHAPERS); i++)
      known |= !strcmp(name, RESHAPERS[i]);
    if (!value || !known)
      continue;
    const char *plain = trim(strsep(&value, "!"));
    if (which == RESHAPING && !strcasecmp(plain, "none"))
      continue;
    ranked_style one = {0};
    one.style.values[which] = which == RESHAPING ? name : plain;
    merge(result, &one, value ? IMPORTANT : 0);
    matters = true;
  }
  return matters;
}

/* 0 if it is not simple. */
static int rank_of(const char *selector) {
  const size_t tag = strcspn(selector, ".#");
  if (!strcmp(selector, "*"))
    return BY_ANY;
  if (!*selector || strpbrk(selector, SVG_BLANKS "*>+~[:\\@|") ||
      (selector[tag] && strpbrk(selector + tag + 1, ".#")))
    return 0;
  return (tag ? BY_TAG : 0) + (selector[tag] == '.' ? BY_CLASS : selector[tag] ? BY_ID : 0);
}

static void add_rules(rule_list *self, char *selectors, char *body, int line) {
  ranked_style sets;
  for (const bool matters = read_declarations(body, &sets);
       matters && selectors && !self->page->status;) {
    css_rule next = {trim(strsep(&selectors, ","))};
    if (!rank_of(next.selector))
      sheet_refuse(self->page, line,
                   "the style sheet's selector '%.40s' is more than a tag, a class or an id: set "
                   "the styles on the elements",
                   next.selector);
    if (self->count == MAX_RULES)
      sheet_refuse(self->page, line, "the style sheets are past the limit of %d rules", MAX_RULES);
    merge(&next.sets, &sets, rank_of(next.selector) + self->count);
    APPEND(self->page, self->rules, self->count, self->capacity, next);
  }
}

static void read_style_sheet(rule_list *self, char *text, int line) {
  blank_comments(text);
  while (text && !self->page->status) {
    char *selectors = strsep(&text, "{"), *body = strsep(&text, "}");
    if (body && strchr(body, '{'))
      sheet_refuse(self->page, line,
                   "the style sheet's block '%.40s' is not read: set the styles on the elements",
                   trim(selectors));
    /* What stands before the last semicolon is an @import, which serves for fonts, or a @charset.
     */
    if (strstr(selectors, "@import") && !strcasestr(selectors, "font"))
      sheet_refuse(self->page, line,
                   "a style sheet in another file is not read: put the styles in the drawing");
    if (body)
      add_rules(self, strrchr(selectors, ';') ? strrchr(selectors, ';') + 1 : selectors, body,
                line);
  }
}

static int by_selector(const void *first, const void *second) {
  return strcmp(((const css_rule *)first)->selector, ((const css_rule *)second)->selector);
}

/* Leaves one rule for each selector, in order. */
static void index_rules(rule_list *self) {
  int kept = 0;
  if (self->rules)
    qsort(self->rules, (size_t)self->count, sizeof *self->rules, by_selector);
  for (int i = 0; self->rules && i < self->count; i++)
    if (kept && !by_selector(self->rules + kept - 1, self->rules + i))
      merge(&self->rules[kept - 1].sets, &self->rules[i].sets, 0);
    else
      self->rules[kept++] = self->rules[i];
  self->count = kept;
}

static void apply_rule(const rule_list *self, const char *selector, ranked_style *style) {
  const css_rule *found =
      bsearch(&(css_rule){selector}, self->rules, (size_t)self->count, sizeof *found, by_selector);
  if (found)
    merge(style, &found->sets, 0);
}

/* For each word of the attribute, the rules for it with the tag and without. */
static void apply_by(const rule_list *self, const xml_element *element, const char *attribute,
                     char mark, ranked_style *style) {
  pool scratch = {0};
  for (const char *word = xml_attribute(element, attribute);
       word && *(word += strspn(word, SVG_BLANKS));) {
    const int length = (int)strcspn(word, SVG_BLANKS);
    const char *selector = format_text(&scratch, "%.20s%c%.*s", element->name, mark, length, word);
    apply_rule(self, selector, style);
    apply_rule(self, strchr(selector, mark), style);
    pool_free(&scratch);
    word += length;
  }
}

static svg_style style_of(const rule_list *self, const xml_element *element) {
  ranked_style style = {0}, own;
  pool *memory = &self->page->scratch;
  for (int i = 0; i < RESHAPING; i++)
    if (xml_attribute(element, NAMES[i]))
      style.style.values[i] = trim(format_text(memory, "%s", xml_attribute(element, NAMES[i])));
  if (xml_attribute(element, "transform-origin"))
    style.style.values[RESHAPING] = "transform-origin";
  if (self->rules) {
    apply_rule(self, "*", &style);
    apply_rule(self, element->name, &style);
    apply_by(self, element, "class", '.', &style);
    apply_by(self, element, "id", '#', &style);
  }
  if (xml_attribute(element, "style")) {
    char *text = format_text(memory, "%s", xml_attribute(element, "style"));
    blank_comments(text);
    read_declarations(text, &own);
    merge(&style, &own, BY_STYLE);
  }
  return style.style;
}

svg_style *svg_styles(sheet *page, const xml_tree *tree) {
  rule_list self = {page};
  svg_style *styles = TAKE(&page->scratch, svg_style, tree->count);
  for (int i = 0; i < tree->count; i++)
    if (tree->elements[i]->text)
      read_style_sheet(&self, tree->elements[i]->text, tree->elements[i]->line);
  index_rules(&self);
  for (int i = 0; i < tree->count; i++)
    styles[i] = style_of(&self, tree->elements[i]);
  return styles;
}

bool svg_has(const svg_style *self, svg_property which, const char *value) {
  return self->values[which] && !strcasecmp(self->values[which], value);
}

double svg_amount(const svg_style *self, svg_property which) {
  const char *text = self->values[which];
  double value;
  return text && svg_number(&text, &value) ? fmax(value, 0) / (*text == '%' ? 100 : 1) : 1;
}

svg_style svg_inherit(const svg_style *parent, const svg_style *own) {
  svg_style result = *own;
  for (int i = 0; i < PROPERTIES; i++)
    if (svg_has(own, (svg_property)i, "inherit") || (i < INHERITED && !own->values[i]))
      result.values[i] = parent->values[i];
  return result;
}
