/* SVG 1.1, as far as it says what is filled. Section numbers are those of the W3C's second edition.
 */
#ifndef CLI_SVG_H
#define CLI_SVG_H

#include "cli/outlines/xml.h"

#define SVG_BLANKS " \t\r\n\f"

/* Numbers, lengths and transforms (svg_values.c). */

/* Reads a number and the comma or blanks after it, and moves *text on. False, and no move, if there
 * is none. */
bool svg_number(const char **text, double *value);

/* In user units. `whole` is what 100% stands for. */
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
  bool is_down; /* the last strand goes on from `at` */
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
  COLOR,
  VISIBILITY,
  INHERITED, /* those above are */
  DISPLAY = INHERITED,
  OPACITY,
  OVERFLOWING,
  CLIP_PATH,
  MASK,
  RESHAPING, /* the name of any property by which CSS changes a shape or its place */
  PROPERTIES
} svg_property;

typedef struct {
  const char *values[PROPERTIES]; /* NULL where none is set */
} svg_style;

/* What each element sets by its attributes, its `style` and the style sheets; by its index. */
svg_style *svg_styles(sheet *page, const xml_tree *tree);

svg_style svg_inherit(const svg_style *parent, const svg_style *own);
bool svg_has(const svg_style *self, svg_property which, const char *value);
/* Of an opacity or a width, without its unit: 1 by default. */
double svg_amount(const svg_style *self, svg_property which);

/* What fills and what is a hole (svg_colour.c, svg_ink.c). */

enum { NO_PAINT = -1, WHITE = 0xFFFFFF };

/* Of FILL or STROKE: red, green and blue; or another number that stands for it. Multiplies *alpha
 * by its opacity. */
long svg_paint(const svg_style *self, svg_property which, double *alpha);

typedef struct {
  strand_list strands;
  long fill;
  double stroke; /* its width in the drawing, or 0 */
  fill_rule rule;
  bool is_faint, has_white_stroke; /* the first, of its fill */
} svg_shape;

/* Puts the shapes that show, in their order, on the sheet. */
void svg_ink(sheet *page, int count, svg_shape *shapes);

#endif
