#include "cli/outlines/svg.h"

#include <stdlib.h>
#include <strings.h>

static long read_hex(const char *digits, double *alpha) {
  const int count = (int)strspn(digits, "0123456789abcdefABCDEF");
  long value = 0;
  for (int i = 0; i < 8; i++) { /* with alpha; #abc is #aabbccff */
    const int at = count <= 4 ? i / 2 : i;
    value = 16 * value + (at < count ? strtol((char[]){digits[at], 0}, NULL, 16) : 15);
  }
  *alpha *= (double)(value % 256) / 255;
  return value / 256;
}

/* What is in the brackets of rgb() or hsl(), which may have an alpha. */
static long read_channels(const char *text, bool is_rgb, double *alpha) {
  double shares[4] = {0, 0, 0, 1};
  for (int i = 0; i < 4 && svg_number(&text, shares + i); i++) {
    shares[i] = clamp(shares[i] / (*text == '%' ? 100 : i < 3 ? 255 : 1), 0, 1);
    text += strspn(text, SVG_BLANKS "%,/deg");
  }
  long value = 0;
  for (int i = 0; i < 3; i++)
    value = 256 * value + lround(255 * shares[i]);
  *alpha *= shares[3];
  return is_rgb ? value : shares[2] == 1 ? WHITE : value % WHITE;
}

static long read_colour(const char *text, double *alpha) {
  if (!text || !strcasecmp(text, "black"))
    return 0;
  if (!strcasecmp(text, "none") || !strcasecmp(text, "transparent"))
    return NO_PAINT;
  if (!strcasecmp(text, "white"))
    return WHITE;
  if (*text == '#')
    return read_hex(text + 1, alpha);
  if ((!strncasecmp(text, "rgb", 3) || !strncasecmp(text, "hsl", 3)) && strchr(text, '('))
    return read_channels(strchr(text, '(') + 1, !strncasecmp(text, "rgb", 3), alpha);
  long other = 0;
  for (int i = 0; i < 40 && text[i]; i++)
    other = (31 * other + (unsigned char)text[i]) % WHITE;
  return WHITE + 1 + other;
}

long svg_paint(const svg_style *self, svg_property which, double *alpha) {
  *alpha *= fmin(1, svg_amount(self, which == FILL ? FILL_OPACITY : STROKE_OPACITY));
  const long colour =
      read_colour(self->values[svg_has(self, which, "currentColor") ? COLOR : which], alpha);
  return *alpha == 0 || (which == STROKE && !self->values[STROKE]) ? NO_PAINT : colour;
}
