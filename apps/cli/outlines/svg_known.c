/* The names that the reader handles, or that cannot change which points are filled. Any other is
 * reported. Those in another namespace, such as an editor's own, have no name and no effect. */
#include "apps/cli/outlines/svg.h"

/* Their children are drawn, or act on what is drawn. */
static const char PARENTS[] =
    "svg g a defs symbol switch use clipPath path rect circle ellipse line polyline polygon";
/* Notes, which are reported as such; and what acts only where a property names it. */
static const char OTHER_ELEMENTS[] =
    "text tspan flowRoot image foreignObject title desc metadata style view cursor color-profile "
    "font font-face linearGradient radialGradient meshgradient pattern hatch solidColor solidcolor "
    "marker mask filter";

static const char ATTRIBUTES[] =
    "x y width height r rx ry cx cy x1 y1 x2 y2 d points transform transform-origin viewBox "
    "preserveAspectRatio href style class id "
    /* Those without effect. */
    "version baseProfile pathLength requiredFeatures externalResourcesRequired zoomAndPan "
    "contentScriptType contentStyleType content name title label lang role focusable tabindex "
    "target rel type show actuate data-* aria-*";

static const char PROPERTIES_WITHOUT_EFFECT[] =
    /* Of strokes, whose width is ignored. */
    "stroke-linejoin stroke-miterlimit stroke-dashoffset paint-order "
    /* Of text. */
    "font font-* text-* line-height letter-spacing word-spacing white-space writing-mode direction "
    "unicode-bidi baseline-shift dominant-baseline alignment-baseline block-progression kerning "
    "glyph-orientation-* inline-size shape-inside shape-subtract shape-padding shape-margin "
    /* Of gradients, filters and clips, which are reported or refused where they are used. */
    "stop-* solid-* flood-* lighting-color enable-background isolation clip-rule "
    /* Of the display, and of the drawing's place in a web page. */
    "color-* shape-rendering image-rendering pointer-events cursor user-select touch-action "
    "transition* vertical-align max-width max-height margin* "
    /* Inkscape's own, and the colours of draw.io's dark theme. */
    "-inkscape-* --ge-*";

bool svg_knows_property(const char *name, const char *value) {
  double alpha = 1;
  if (is_listed(name, "background background-color")) { /* on which white shapes would show */
    const long colour = svg_colour(value, false, &alpha);
    return colour == NO_PAINT || colour == WHITE || alpha == 0;
  }
  return is_listed(name, PROPERTIES_WITHOUT_EFFECT) ||
         (is_listed(value, "none normal auto") && !is_listed(name, "--* width height"));
}

bool svg_knows_attribute(const xml_element *owner, const char *name, const char *value) {
  if (is_listed(name, "systemLanguage requiredExtensions"))
    return owner->parent && xml_is(owner->parent, "switch");
  return !*name || is_listed(name, ATTRIBUTES) || svg_knows_property(name, value);
}

void svg_check_elements(sheet *page, const xml_tree *tree) {
  for (int i = 1; i < tree->count; i++) {
    const xml_element *item = tree->elements[i];
    const char *media = xml_is(item, "style") ? xml_attribute(item, "media") : NULL;
    if (*item->name && is_listed(item->parent->name, PARENTS) && !is_listed(item->name, PARENTS) &&
        !is_listed(item->name, OTHER_ELEMENTS))
      sheet_ignore(page, item->line, "<%s>", item->name);
    if (media && !is_listed(media, "all screen"))
      sheet_ignore(page, item->line, "'media' of <style>");
  }
}
