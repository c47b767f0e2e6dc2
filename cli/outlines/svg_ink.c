/* From shapes that a browser would show to a body: any colour fills it, and white cuts it away.
 * Lines with no fill are outlines, as in a CAD drawing. */
#include "cli/outlines/svg.h"

#include <stdlib.h>
#include <strings.h>

static long read_hex(const char *digits) {
  const int count = (int)strspn(digits, "0123456789abcdefABCDEF");
  long value = 0;
  for (int i = 0; i < 8; i++) { /* with alpha; #abc is #aabbccff */
    const int at = count <= 4 ? i / 2 : i;
    value = 16 * value + (at < count ? strtol((char[]){digits[at], 0}, NULL, 16) : 15);
  }
  return value % 256 ? value / 256 : NO_PAINT;
}

/* What is in the brackets of rgb() or hsl(), which may have an alpha. */
static long read_channels(const char *text, bool is_rgb) {
  double shares[4] = {0, 0, 0, 1};
  for (int i = 0; i < 4 && svg_number(&text, shares + i); i++) {
    shares[i] = clamp(shares[i] / (*text == '%' ? 100 : i < 3 ? 255 : 1), 0, 1);
    text += strspn(text, SVG_BLANKS "%,/deg");
  }
  long value = 0;
  for (int i = 0; i < 3; i++)
    value = 256 * value + lround(255 * shares[i]);
  return shares[3] == 0 ? NO_PAINT : is_rgb ? value : shares[2] == 1 ? WHITE : value % WHITE;
}

long svg_paint(const svg_style *self, svg_property which) {
  const char *text = self->values[svg_has(self, which, "currentColor") ? COLOR : which];
  if (svg_amount(self, which == FILL ? FILL_OPACITY : STROKE_OPACITY) == 0 ||
      (which == STROKE && !self->values[STROKE]))
    return NO_PAINT;
  if (!text || !strcasecmp(text, "black"))
    return 0;
  if (!strcasecmp(text, "none") || !strcasecmp(text, "transparent"))
    return NO_PAINT;
  if (!strcasecmp(text, "white"))
    return WHITE;
  if (*text == '#')
    return read_hex(text + 1);
  if ((!strncasecmp(text, "rgb", 3) || !strncasecmp(text, "hsl", 3)) && strchr(text, '('))
    return read_channels(strchr(text, '(') + 1, !strncasecmp(text, "rgb", 3));
  long other = 0;
  for (int i = 0; i < 40 && text[i]; i++)
    other = (31 * other + (unsigned char)text[i]) % WHITE;
  return WHITE + 1 + other;
}

static bool is_ink(const svg_shape *self) {
  return self->fill != NO_PAINT && self->fill != WHITE;
}

typedef struct {
  sheet *page;
  int count;
  svg_shape *shapes;
  box_tree inks; /* of all shapes; the others are infinitely far */
  strand_list lines;
} inker;

static box shape_box(const strand_list *strands) {
  box bounds = EMPTY_BOX;
  for (int i = 0; i < strands->count; i++)
    bounds = box_union(bounds, strand_box(strands->strands + i));
  return bounds;
}

/* A shape before `end` that has ink, and whose box meets `bounds`; or NULL. */
static const svg_shape *ink_near(const inker *self, box bounds, int end) {
  box_search search = box_search_start(&self->inks, bounds);
  for (int i; (i = box_search_next(&search, 0)) >= 0 && sheet_spend(self->page, 1, 0);)
    if (i < end)
      return self->shapes + i;
  return NULL;
}

/* A line between two points has nothing to fill. */
static bool is_straight(const strand *self) {
  return self->count == 1 && segment_is_line(self->segments);
}

/* Fills the shape, or erases with it, or keeps its strands as lines. */
static void take_shape(inker *self, int index, strand_list *filled) {
  sheet *page = self->page;
  const svg_shape *own = self->shapes + index;
  const bool fills =
      is_ink(own) || (own->fill == WHITE && ink_near(self, shape_box(&own->strands), index));
  for (const strand *s = own->strands.strands; s < own->strands.strands + own->strands.count; s++)
    if (fills && !is_straight(s))
      APPEND(page, filled->strands, filled->count, filled->capacity, *s);
    else if (own->stroke > 0)
      APPEND(page, self->lines.strands, self->lines.count, self->lines.capacity, *s);
}

/* A line round a filled shape is its edge drawn again. */
static strand_list lines_apart_from(inker *self, const strand_list *filled) {
  strand_list all = {0};
  for (int i = 0; i < filled->count + self->lines.count; i++)
    APPEND(self->page, all.strands, all.count, all.capacity,
           i < filled->count ? filled->strands[i] : self->lines.strands[i - filled->count]);
  strands_drop_repeats(self->page, &all, filled->count);
  return (strand_list){all.count - filled->count, .strands = all.strands + filled->count};
}

static void warn_of_colours(const inker *self) {
  const svg_shape *first = NULL;
  for (const svg_shape *own = self->shapes; own < self->shapes + self->count; own++) {
    first = first || !is_ink(own) ? first : own;
    if (is_ink(own) && own->fill != first->fill) {
      sheet_warn(
          self->page, own->strands.strands->line,
          "this fill has a second colour, but all colours make one body, and only white makes "
          "a hole: give each material a file of its own");
      return;
    }
  }
}

static void warn_of_thick_lines(const inker *self, const box *boxes) {
  const double thick = 0.03; /* of a shape's size: such a line looks like a wall */
  for (int i = 0; i < self->count; i++)
    if (!is_ink(self->shapes + i) &&
        self->shapes[i].stroke > thick * cabs(boxes[i].high - boxes[i].low)) {
      sheet_warn(self->page, self->shapes[i].strands.strands->line,
                 "this thick line is taken for the edge of a shape: if it is a wall, convert its "
                 "stroke to a path");
      return;
    }
}

void svg_ink(sheet *page, int count, svg_shape *shapes) {
  inker self = {page, count, shapes};
  box *boxes = TAKE(&page->scratch, box, count);
  double *offsets = TAKE(&page->scratch, double, count);
  int *firsts = TAKE(&page->scratch, int, count + 1);
  for (int i = 0; i < count; i++) {
    boxes[i] = shape_box(&shapes[i].strands);
    const bool has_area = shapes[i].strands.count > 1 || !is_straight(shapes[i].strands.strands);
    shapes[i].fill = has_area ? shapes[i].fill : NO_PAINT;
    offsets[i] = is_ink(shapes + i) ? 0 : INFINITY;
  }
  self.inks = sheet_tree(page, count, boxes, offsets);
  strand_list filled = {0};
  for (int i = 0; i < count; i++) {
    take_shape(&self, i, &filled);
    firsts[i + 1] = filled.count;
  }
  strand_list loops = {0};
  if (self.lines.count)
    loops = strands_chain(
        page, lines_apart_from(&self, &filled),
        "close the path, or delete it, or for a thin wall convert its stroke to a path");
  for (int i = 0; i < loops.count; i++) {
    const svg_shape *near = ink_near(&self, strand_box(loops.strands + i), count);
    if (near)
      sheet_refuse(
          page, loops.strands[i].line,
          "this outline lies on or round the filled shape of line %d, and could be a body, a "
          "hole or a frame: fill it with a colour or with white, or delete it",
          near->strands.strands->line);
  }
  for (int i = 0; i < count; i++)
    if (firsts[i + 1] > firsts[i])
      sheet_fill(page, firsts[i + 1] - firsts[i], filled.strands + firsts[i], shapes[i].rule,
                 shapes[i].fill == WHITE);
  sheet_fill(page, loops.count, loops.strands, NESTED, false);
  warn_of_colours(&self);
  warn_of_thick_lines(&self, boxes);
}
