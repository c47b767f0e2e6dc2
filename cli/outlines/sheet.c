#include "cli/outlines/sheet.h"

#include "solver/scene/bodies.h"

#include <stdarg.h>

static const char *with_place(sheet *self, int line, const char *format, va_list arguments) {
  char cause[sizeof self->error->message];
  vsnprintf(cause, sizeof cause, format, arguments);
  const char *path = self->result->path;
  return line ? format_text(self->memory, "%s:%d: %s", path, line, cause)
              : format_text(self->memory, "%s: %s", path, cause);
}

void sheet_refuse(sheet *self, int line, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  if (!self->status)
    self->status = REFUSE(self->error, "", "%s", with_place(self, line, format, arguments));
  va_end(arguments);
}

void sheet_warn(sheet *self, int line, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *before = self->result->warning, *text = with_place(self, line, format, arguments);
  self->result->warning = *before ? format_text(self->memory, "%s\n%s", before, text) : text;
  va_end(arguments);
}

void sheet_omit(sheet *self, int line) {
  self->first_omitted = self->omitted++ ? self->first_omitted : line;
}

bool sheet_spend(sheet *self, double bytes, int line) {
  if ((self->work += bytes) > 2.0 * MAX_DRAWING_BYTES)
    sheet_refuse(self, line, "with its copies written out, the drawing is past the limit of %d MiB",
                 2 * MAX_DRAWING_BYTES >> 20);
  return !self->status;
}

box_tree sheet_tree(sheet *self, int count, const box *boxes) {
  box_tree tree;
  got(box_tree_create(&self->scratch, count, boxes, NULL, &tree) ? self : NULL);
  return tree;
}

void strand_add(sheet *page, strand *self, segment next) {
  bool in_range = cabs(next.u) < 1e100 && cabs(next.v) < 1e100 && isfinite(next.sweep);
  for (int i = 0; i <= next.degree; i++)
    in_range &= cabs(next.points[i]) < 1e100;
  if (!in_range)
    sheet_refuse(page, self->line, "a coordinate is beyond 1e100");
  if (++page->segments > MAX_SEGMENTS)
    sheet_refuse(page, self->line, "the drawing has more lines and curves than the limit of %d",
                 MAX_SEGMENTS);
  if (page->status)
    return;
  if (!self->capacity) /* most hold one, and pool_grow would start with room for many */
    self->segments = TAKE(&page->scratch, segment, self->capacity = 1);
  APPEND(page, self->segments, self->count, self->capacity, next);
}

box strand_box(const strand *self) {
  box bounds = EMPTY_BOX;
  for (int i = 0; i < self->count; i++)
    bounds = box_union(bounds, segment_box(self->segments + i));
  return bounds;
}

void sheet_fill(sheet *self, int count, strand *loops, fill_rule rule, bool erases) {
  artwork *art = &self->result->art;
  const int first = art->count;
  for (int i = 0; i < count && !self->status; i++) {
    drawn_loop next;
    if (!loop_create(self, loops + i, &next))
      continue;
    if (art->count == MAX_OUTLINES)
      sheet_refuse(self, loops[i].line, "the drawing has more loops than the limit of %d",
                   MAX_OUTLINES);
    next.fill = (filling){.earlier = art->count - first,
                          .earlier_in_body = art->count,
                          .rule = rule,
                          .erases = erases,
                          .turns_back = rule == NONZERO && next.fill.turns_back};
    art->loops = got(pool_grow(self->memory, art->loops, art->count, &self->capacity, sizeof next));
    art->loops[art->count++] = next;
  }
  for (int i = first; i < art->count; i++)
    art->loops[i].fill.count = art->count - first;
}
