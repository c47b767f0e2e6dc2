/* SVG 1.1, as far as it says what is filled. Section numbers are those of the W3C's second edition.
 */
#ifndef CLI_SVG_H
#define CLI_SVG_H

#include "apps/cli/outlines/xml.h"

#define SVG_BLANKS " \t\r\n\f"

/* Numbers, lengths and transforms (svg_values.c). */

/* Reads a number and the comma or blanks after it, and moves *text on. False, and no move, if there
 * is none. */
bool svg_number(const char **text, double *value);

/* In user units. `whole` is what 100% stands for. NaN if it cannot be read. */
double svg_parse_length(const char *text, double whole);
/* Of an attribute. Refuses one that cannot be read. */
double svg_length(sheet *page, const xml_element *owner, const char *name, double whole,
                  double otherwise);

/* False if it has none. */
bool svg_view_box(sheet *page, const xml_element *owner, box *result);

/* From its viewBox to a viewport, by its preserveAspectRatio. */
affine svg_fit(const xml_element *owner, box view, box port);

affine svg_transform(sheet *page, const xml_element *owner);

/* Shapes (svg_shapes.c, svg_path.c). */

/* Collects the subpaths of one element. */
typedef struct {
  sheet *page;
  const xml_element *element;
  affine map; /* from the element's coordinates to the drawing's */
  strand_list strands;
  cx start, at;
  bool is_down;         /* the last strand goes on from `at` */
  bool is_dot, has_dot; /* this subpath, or an earlier one, was drawn but has no length */
} svg_pen;

void pen_move(svg_pen *self, cx to);
void pen_draw(svg_pen *self, segment next);
void pen_close(svg_pen *self);

/* An arc by its ends, as in a path. The angle is in degrees. */
void pen_arc(svg_pen *self, cx radii, double angle, bool large, bool positive, cx to);

/* False if the element is no shape. `viewport` is the width and height of the nearest one. */
bool svg_draw_shape(svg_pen *pen, cx viewport);
void svg_draw_path(svg_pen *pen, const char *data);

/* Styles (svg_style.c). */

typedef enum {
  FILL,
  FILL_RULE,
  FILL_OPACITY,
  STROKE,
  STROKE_OPACITY,
  STROKE_WIDTH,
  STROKE_DASHARRAY,
  STROKE_LINECAP,
  COLOR,
  VISIBILITY,
  INHERITED, /* those above are */
  DISPLAY = INHERITED,
  OPACITY,
  OVERFLOWING,
  CLIP_PATH,
  MASK,
  VECTOR_EFFECT,
  RESHAPING, /* the name of any property by which CSS changes a shape or its place */
  PROPERTIES
} svg_property;

typedef struct {
  const char *values[PROPERTIES]; /* NULL where none is set */
} svg_style;

typedef struct {
  sheet *page;
  svg_style *styles; /* by index: what each element sets, or the style sheets set for it */
  bool *is_checked;  /* by index */
  bool sets_variables;
  int name_count;
  xml_element **named; /* by id */
} svg_document;

/* Fills in the styles. */
void svg_read_styles(svg_document *self, const xml_tree *tree);

/* By "#id" or "url(#id)"; NULL if the file has none (svg.c). */
const xml_element *svg_find(const svg_document *self, const char *link);

/* Names what an element that shows has, and that is not read. */
void svg_check(const svg_document *self, const xml_element *item);

svg_style svg_inherit(const svg_style *parent, const svg_style *own);
bool svg_has(const svg_style *self, svg_property which, const char *value);
/* From 0 to 1, and 1 by default. */
double svg_opacity(const svg_style *self, svg_property which);

/* What is known to be harmless, or is read elsewhere (svg_known.c). */

bool svg_knows_property(const char *name, const char *value);
bool svg_knows_attribute(const xml_element *owner, const char *name, const char *value);
/* Names the elements that are not read. */
void svg_check_elements(sheet *page, const xml_tree *tree);

/* Whether Matplotlib drew the group round its data; it is then reported (svg_plot.c). */
bool svg_is_plot_furniture(const svg_document *document, const xml_element *group);

/* What fills and what is a hole (svg_colour.c, svg_ink.c). */

enum { UNKNOWN_COLOUR = -2, NO_PAINT = -1, WHITE = 0xFFFFFF };

/* Red, green and blue; or another number that stands for the colour. Multiplies *alpha by its
 * opacity. A variable is read as its fallback, unless the file sets any. */
long svg_colour(const char *text, bool sets_variables, double *alpha);

typedef struct {
  long colour; /* what is not read has one of its own */
  double alpha;
  bool is_pattern;
} svg_paint;

/* Of FILL or STROKE. A paint that is not read is named, with the line. */
svg_paint svg_paint_of(const svg_document *document, const svg_style *style, svg_property which,
                       int line);

typedef struct {
  strand_list strands;
  long fill;
  double stroke; /* its width in the drawing, or 0 */
  fill_rule rule;
  double alpha; /* of its fill */
  bool is_patterned, has_white_stroke;
  const char *dashes; /* or NULL */
} svg_shape;

static inline bool svg_is_ink(const svg_shape *self) {
  return self->fill != NO_PAINT && self->fill != WHITE;
}

static inline bool svg_is_other_ink(const svg_shape *self, const svg_shape *first) {
  return svg_is_ink(self) && (self->fill != first->fill || self->alpha != first->alpha);
}

box svg_shape_box(const svg_shape *self);

/* Puts the shapes that show, in their order, on the sheet. */
void svg_ink(sheet *page, int count, svg_shape *shapes, box paper);

/* Warns of a stroke that is thick, on the shapes or on the loops that their lines were chained into
 * (svg_stroke.c). */
void svg_check_strokes(sheet *page, int count, const svg_shape *shapes, strand_list loops);

/* The page (svg_page.c). Its sizes are NaN where the file gives none. */

typedef struct {
  cx size;     /* of which lengths in % are taken */
  box paper;   /* what a browser shows, with y pointing up */
  double zoom; /* pixels to a user unit */
} svg_page;

svg_page svg_page_of(sheet *page, const xml_element *root);

/* Warns of shapes that the page would cut. Returns 1 if the first is its background, or else 0. */
int svg_check_page(sheet *page, box paper, int count, const svg_shape *shapes);

#endif
