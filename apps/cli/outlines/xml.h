/* An XML file as a tree, read by Expat. Nothing outside the file is ever opened. */
#ifndef CLI_XML_H
#define CLI_XML_H

#include "apps/cli/outlines/sheet.h"

enum { MAX_ELEMENTS = 500000, MAX_NESTING = 200 };

typedef struct xml_element {
  const char *name;        /* without the namespace, if that is SVG's or none; or else "" */
  const char **attributes; /* names and values in turn, and then NULL; xlink:href is href */
  char *text;              /* of a `style`, or NULL */
  int line, index, bytes;  /* the last, about those of its start tag */
  struct xml_element *parent, *first_child, *next;
} xml_element;

typedef struct {
  int count, capacity;
  xml_element **elements; /* in the file's order, so the root is first */
} xml_tree;

xml_tree xml_parse(sheet *page, const char *bytes, size_t size);

/* Its value, or NULL. */
const char *xml_attribute(const xml_element *self, const char *name);

static inline bool xml_is(const xml_element *self, const char *name) {
  return !strcmp(self->name, name);
}

#endif
