/* The page neither scales nor cuts the body, since the file's numbers are its coordinates. Where a
 * browser would therefore show another shape, a warning says so. */
#include "apps/cli/outlines/svg.h"

/* A page that was fitted to its drawing may miss it by this fraction of its size, from rounding. */
static const double PAGE_ROUNDING = 1e-3;

static double side_of(const xml_element *root, const char *name) {
  const char *text = xml_attribute(root, name);
  return text ? svg_parse_length(text, NAN) : NAN;
}

static box upright(box paper) {
  return (box){CMPLX(creal(paper.low), -cimag(paper.high)),
               CMPLX(creal(paper.high), -cimag(paper.low))};
}

svg_page svg_page_of(sheet *page, const xml_element *root) {
  const box port = {0, CMPLX(side_of(root, "width"), side_of(root, "height"))};
  box view;
  if (!svg_view_box(page, root, &view))
    return (svg_page){port.high, upright(port), 1};
  const cx size = view.high - view.low;
  if (!(creal(port.high) > 0 && cimag(port.high) > 0))
    return (svg_page){size, upright(view), 1};
  const affine fit = svg_fit(root, view, port);
  const double x = creal(fit.along_x), y = cimag(fit.along_y);
  if (fabs(x / y - 1) > PAGE_ROUNDING)
    sheet_warn(page, root->line,
               "preserveAspectRatio is 'none', so a browser stretches x by %.4g against y, but "
               "that is ignored: the numbers in the file are the coordinates",
               x / y);
  const affine back = {1 / x, I / y, 0};
  const box shown = {affine_vector(back, -fit.shift), affine_vector(back, port.high - fit.shift)};
  return (svg_page){size, upright(box_overlap(view, shown)), sqrt(x * y)};
}

/* False for the sides that are NaN. */
static bool sticks_out(box inner, box outer, double margin) {
  const cx below = outer.low - inner.low, above = inner.high - outer.high;
  return creal(below) > margin || cimag(below) > margin || creal(above) > margin ||
         cimag(above) > margin;
}

/* A rectangle that fills the page is its background if it would swallow shapes of another colour.
 * With white on it, it could as well be a plate with holes. */
static bool is_background(sheet *page, int count, const svg_shape *shapes) {
  const int line = shapes->strands.strands->line;
  bool has_white = false, has_ink = false;
  for (int i = 1; i < count; i++) {
    has_white |= shapes[i].fill == WHITE;
    has_ink |= svg_is_other_ink(shapes + i, shapes);
  }
  if (has_ink && !has_white)
    sheet_warn(page, line,
               "this rectangle fills the page, so it is taken as the background, and left out");
  else if (shapes->is_patterned)
    sheet_refuse(page, line,
                 "a pattern fills the page, and is not read: convert it to shapes, or draw one "
                 "cell and give the obstacle a lattice");
  else if (has_white)
    sheet_warn(page, line,
               "this rectangle fills the page, but is taken as the body, and white shapes as its "
               "holes: if it is the background, delete it and give the body a colour");
  return has_ink && !has_white;
}

int svg_check_page(sheet *page, box paper, int count, const svg_shape *shapes) {
  const cx size = paper.high - paper.low;
  const double margin = PAGE_ROUNDING * fmax(creal(size), cimag(size));
  const int first = is_finite(size) && svg_is_ink(shapes) && shapes->strands.count == 1 &&
                    !sticks_out(paper, svg_shape_box(shapes), margin) &&
                    strand_is_rectangle(shapes->strands.strands) &&
                    is_background(page, count, shapes);
  bool is_told[2] = {false};
  for (const svg_shape *own = shapes + first; own < shapes + count; own++) {
    const box bounds = svg_shape_box(own);
    const bool shows = svg_is_ink(own) || (own->stroke > 0 && !own->has_white_stroke),
               wholly = is_finite(size) && box_distance(bounds, paper) > 0;
    if (shows && sticks_out(bounds, paper, margin) && !is_told[wholly]) {
      sheet_warn(page, own->strands.strands->line, "this shape lies off the page%s",
                 wholly ? ", where a browser hides it, but it is taken too"
                        : " in part, where a browser would crop it, but all of it is taken");
      is_told[wholly] = true;
    }
  }
  return first;
}
