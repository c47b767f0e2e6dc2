/* Colours and paints, as far as they tell ink from white and from nothing. */
#include "apps/cli/outlines/svg.h"

#include <stdlib.h>
#include <strings.h>

/* Those of CSS, but for black and white. */
static const char COLOUR_NAMES[] =
    "aliceblue antiquewhite aqua aquamarine azure beige bisque blanchedalmond blue blueviolet "
    "brown burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk crimson cyan "
    "darkblue darkcyan darkgoldenrod darkgray darkgreen darkgrey darkkhaki darkmagenta "
    "darkolivegreen darkorange darkorchid darkred darksalmon darkseagreen darkslateblue "
    "darkslategray darkslategrey darkturquoise darkviolet deeppink deepskyblue dimgray dimgrey "
    "dodgerblue firebrick floralwhite forestgreen fuchsia gainsboro ghostwhite gold goldenrod "
    "gray green greenyellow grey honeydew hotpink indianred indigo ivory khaki lavender "
    "lavenderblush lawngreen lemonchiffon lightblue lightcoral lightcyan lightgoldenrodyellow "
    "lightgray lightgreen lightgrey lightpink lightsalmon lightseagreen lightskyblue "
    "lightslategray lightslategrey lightsteelblue lightyellow lime limegreen linen magenta maroon "
    "mediumaquamarine mediumblue mediumorchid mediumpurple mediumseagreen mediumslateblue "
    "mediumspringgreen mediumturquoise mediumvioletred midnightblue mintcream mistyrose moccasin "
    "navajowhite navy oldlace olive olivedrab orange orangered orchid palegoldenrod palegreen "
    "paleturquoise palevioletred papayawhip peachpuff peru pink plum powderblue purple "
    "rebeccapurple red rosybrown royalblue saddlebrown salmon sandybrown seagreen seashell sienna "
    "silver skyblue slateblue slategray slategrey snow springgreen steelblue tan teal thistle "
    "tomato turquoise violet wheat whitesmoke yellow yellowgreen";

static long read_hex(const char *digits, double *alpha) {
  const int count = (int)strspn(digits, "0123456789abcdefABCDEF");
  long value = 0;
  if ((count != 3 && count != 4 && count != 6 && count != 8) || !strchr(" ,)", digits[count]))
    return UNKNOWN_COLOUR;
  for (int i = 0; i < 8; i++) { /* with alpha; #abc is #aabbccff */
    const int at = count <= 4 ? i / 2 : i;
    value = 16 * value + (at < count ? strtol((char[]){digits[at], 0}, NULL, 16) : 15);
  }
  *alpha *= (double)(value % 256) / 255;
  return value / 256;
}

/* What is in the brackets of rgb() or hsl(), which may have an alpha. */
static long read_channels(const char *text, bool is_rgb, double *alpha) {
  double channels[4] = {0, 0, 0, 1};
  int count = 0;
  for (; count < 4 && svg_number(&text, channels + count); count++) {
    const double full = *text == '%' ? 100 : count == 3 ? 1 : is_rgb ? 255 : count ? 100 : 360;
    channels[count] = clamp(channels[count] / full, 0, 1);
    text += strspn(text, SVG_BLANKS "%,/deg");
  }
  if (count < 3 || *text != ')')
    return UNKNOWN_COLOUR;
  long value = 0;
  for (int i = 0; i < 3; i++)
    value = 256 * value + lround(255 * channels[i]);
  *alpha *= channels[3];
  return is_rgb ? value : channels[2] == 1 ? WHITE : value % WHITE;
}

/* A number past those of red, green and blue. */
static long colour_called(const char *name) {
  long hash = 0;
  for (int i = 0; i < 40 && name[i]; i++)
    hash = (31 * hash + (unsigned char)name[i]) % WHITE;
  return WHITE + 1 + hash;
}

long svg_colour(const char *text, bool sets_variables, double *alpha) {
  char word[32];
  for (;;) { /* of light-dark(), the first is that on a white page */
    text += strspn(text, SVG_BLANKS);
    const size_t length = strcspn(text, "(,)");
    snprintf(word, sizeof word, "%.*s", length < sizeof word ? (int)length : 0, text);
    lower(trim(word));
    if (*text == '#')
      return read_hex(text + 1, alpha);
    if (text[length] != '(')
      break;
    text += length + 1;
    if (is_listed(word, "rgb rgba hsl hsla"))
      return read_channels(text, *word == 'r', alpha);
    if (!strcmp(word, "var") && !sets_variables && text[strcspn(text, ",)")] == ',')
      text = strchr(text, ',') + 1;
    else if (strcmp(word, "light-dark") != 0)
      return UNKNOWN_COLOUR;
  }
  return is_listed(word, "none transparent") ? NO_PAINT
         : !strcmp(word, "white")            ? WHITE
         : !strcmp(word, "black")            ? 0
         : is_listed(word, COLOUR_NAMES)     ? colour_called(word)
                                             : UNKNOWN_COLOUR;
}

svg_paint svg_paint_of(const svg_document *document, const svg_style *style, svg_property which,
                       int line) {
  svg_paint self = {NO_PAINT, svg_opacity(style, which == FILL ? FILL_OPACITY : STROKE_OPACITY)};
  const char *text = style->values[which];
  if (self.alpha == 0 || (!text && which == STROKE))
    return self;
  const bool is_link = text && !strncmp(text, "url(", 4) && strchr(text, ')');
  const xml_element *server = is_link ? svg_find(document, text) : NULL;
  if (is_link && !server) {
    const char *fallback = strchr(text, ')') + 1;
    if (!*fallback || !strchr("#", text[4 + strspn(text + 4, SVG_BLANKS "'\"")]))
      sheet_remark(document->page, line,
                   "a paint that is not in this file is taken as its fallback, or as none", "%s",
                   text);
    text = *fallback ? fallback + strspn(fallback, SVG_BLANKS) : "none";
  }
  if (text && !strcasecmp(text, "currentColor"))
    text = style->values[COLOR];
  self.colour = text ? svg_colour(text, document->sets_variables, &self.alpha) : 0;
  self.is_pattern = server && xml_is(server, "pattern");
  if (text && self.colour == UNKNOWN_COLOUR) {
    sheet_remark(document->page, line,
                 "a paint that is not read is taken as one solid colour, so it makes no hole",
                 "%s%s%s", server ? server->name : "", server ? " " : "", text);
    self.colour = colour_called(text);
  }
  self.colour = self.alpha == 0 ? NO_PAINT : self.colour;
  return self;
}
