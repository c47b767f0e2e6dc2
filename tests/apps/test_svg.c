/* SVG drawings. Areas and points are worked out by hand, with y pointing up. */
#include "tests/common/drawings.h"

static const char *svg(const char *inside) {
  return format_text(
      memory,
      "<svg xmlns='http://www.w3.org/2000/svg' xmlns:l='http://www.w3.org/1999/xlink'>\n%s</svg>",
      inside);
}

#define UNIT "<rect width='1' height='1'/>"
#define BIG "M-2-2H2V2H-2z"
#define LINE "fill='none' stroke='red' stroke-width='0.01'"

static const drawn_case CASES[] = {
    /* Shapes. */
    {"<rect x='1' y='2' width='3' height='4'/>", 12, 4 - 6 * I},
    {"<rect width='4' height='2' rx='0.5'/>", 7 + M_PI / 4, 0.2 - 0.1 * I},
    {"<rect width='4' height='2' rx='9' ry='0.5'/>", 4 + M_PI, 0.8 - 0.1 * I},
    {"<rect width='1in' height='25.4mm' x='72pt'/>", 96 * 96, 192 - 96 * I},
    {"<circle cx='1' cy='2' r='5'/>", 25 * M_PI, 4 + 2 * I},
    {"<ellipse cy='1' rx='5' ry='10'/>", 50 * M_PI, 3 + 7 * I},
    {"<polygon points='0,0 4,0\n0-3'/>", 6, 2 + 1.5 * I},
    {"<polyline points='0 0 4 0 0 3 0 0'/>", 6, -3 * I},
    /* Paths. */
    {"<path d='m1e0.5.5-.5e1 1.5 0l0 5z'/>", 8.75, 3 + 4.5 * I},
    {"<path d='M0 0h2v1H0Zm3 0 1 0 0 1z'/>", 2.5, 4 - I},
    {"<path d='M0 0Q1 2 2 0z'/>", 4 / 3.0, 1 - I},
    {"<path d='M0 0q1-2 2 0t2 0V4H0z'/>", 16, 3 - I},
    {"<path d='M0 0C0 1 1 1 1 0z'/>", 0.6, 0.5 - 0.75 * I},
    {"<path d='M0 0c0-1 1-1 1 0s1 1 1 0V-2H-1V0z'/>", 6, 1.5 - 0.75 * I},
    {"<path d='M0 0C0 0 1 1 1 0z'/>", 0.3, 0.5 - 0.375 * I},
    {"<path d='M0 0S1 1 1 0z'/>", 0.3, 0.5 - 0.375 * I},
    {"<path d='M0 0C3 2 3-2 0 0z'/>", 1.8, 2.25},
    {"<path d='M0 0C2 0-1 0 1 0c.001 0 0 0 0 0V1z'/>", 0.5, 1 - I},
    {"<path d='M0 0H5A5 5 0 0 1 0 5z'/>", 6.25 * M_PI, 3 - 4 * I},
    {"<path d='M0 0H5a5 5 0 10-5 5z'/>", 18.75 * M_PI, -3 + 4 * I},
    {"<path d='M0 0H5A5 5 0 0 0 0 5z'/>", 25 - 6.25 * M_PI, 2 - I},
    {"<path d='M-5 0A1 1 0 0 1 5 0z'/>", 12.5 * M_PI, 3 + 4 * I},
    {"<path d='M0-10A10 5 90 0 1 0 10z'/>", 25 * M_PI, 3 - 8 * I},
    {"<path d='M.1.7a.5.5 0 0 1 .6.8.5.5 0 0 1-.6-.8z'/>", M_PI / 4, 0.9 - 1.1 * I},
    {"<path d='M0 0H1V1e-6H0z'/>", 1e-6, -5e-7 * I},
    /* Paths that touch themselves: a cut to a hole, two lobes, and a spike from rounding. */
    {"<polygon points='4 4 0 4 0 1 1 1 1 2 2 2 2 1 1 1 0 1 0 0 4 0'/>", 15, 1.5 - 2 * I},
    {"<polygon points='0 0 0 2 1 2 1 1 2 1 2 2 0 2 0 4 4 4 4 0'/>", 15, 1.5 - I},
    {"<path d='M0 0L1 1 2 2V0L1 1 0 2z'/>", 2, 2 - I},
    {"<path d='M1 0H2V2H0V0h1.001z'/>", 4, 2 - I},
    /* Paints. */
    {"<path d='" BIG "'/><rect width='1' height='1' fill='Light-Dark( rgb(255 255 255), #000)'/>",
     15, 1},
    {"<path d='" BIG "'/><rect width='1' height='1' fill='var(--paper, white)'/>", 15, 1},
    {"<path d='" BIG "'/><rect width='1' height='1' fill='url(#none) white'/>", 15, 1},
    {"<path d='" BIG "'/><rect width='1' height='1' fill='hsl(0 0 100)'/>", 15, 1},
    {"<path d='" BIG "'/><g fill='#fff'><rect width='1' height='1' fill='unset'/></g>", 15, 1},
    {"<g fill='none'><circle r='9' style='fill:revert'/><rect width='1' height='1' "
     "fill='initial'/></g>",
     1, 1},
    {"<circle r='1' fill='PapayaWhip' stroke='red' stroke-width='.01mm'/>", M_PI, 1},
    {"<circle r='1' transform='scale(99)' stroke='red' vector-effect='non-scaling-stroke'/>",
     99 * 99 * M_PI, 99},
    {"<style>@font-face{src:url(a)} @media print{text{font-size:9px}}</style><title/><g data-x='1' "
     "style='filter:none;mix-blend-mode:normal'>" UNIT "</g><g display='none' filter='url(#f)'/>",
     1, 1},
    /* Transforms and structure. */
    {"<g transform='translate(5) scale(2,3)'><g transform='rotate(90)'>" UNIT "</g></g>", 6,
     3 - 3 * I},
    {"<g transform='rotate(180 2 1)'>" UNIT "</g>", 1, 4 - 2 * I},
    {"<g transform='skewX(45),skewY(45)'>" UNIT "</g>", 1, 3 - 2 * I},
    {"<circle r='1' transform='matrix(2 0 1 -3 10 20)'/>", 6 * M_PI, 11 - 17 * I},
    {"<defs><rect id='a' width='1' height='1'/></defs><use l:href='#a' x='1' "
     "transform='scale(2)'/><use href='#a'/>",
     5, 4 - 2 * I},
    {"<symbol id='s' viewBox='1 1 2 2'><circle cx='2' cy='2' r='1'/></symbol><use href='#s' x='1' "
     "width='10' height='4'/>",
     4 * M_PI, 8 - 2 * I},
    {"<svg x='1' width='4' height='6' viewBox='0 0 2 2' preserveAspectRatio='none'><rect "
     "width='50%' height='100%'/></svg>",
     12, 3 - 6 * I},
    {"<switch><foreignObject requiredExtensions='x'/><g>" UNIT "</g><circle r='9'/></switch>", 1,
     1},
    {"<clipPath id='c'><path d='" BIG "'/></clipPath><g clip-path='url(#c)'>" UNIT "</g>", 1, 1},
    /* Holes. */
    {"<path d='" BIG "M0 0H1V1H0z'/>", 16, 2},
    {"<path d='" BIG "M0 0V1H1V0z'/>", 15, 1},
    {"<g fill-rule='evenodd'><path d='" BIG "M0 0H1V1H0z'/></g>", 15, 1},
    {"<path d='" BIG "M1 1V3H3V1z'/>", 18, 1 - I},
    {"<path d='" BIG "M1 1H3V3H1z'/>", 19, 3 - 3 * I},
    {"<path d='" BIG "M0 0V1H1V0z'/><circle cx='.5' cy='.5' r='.25'/>", 15 + M_PI / 16,
     0.75 - 0.5 * I},
    {"<path d='" BIG "'/><circle cx='2' r='1' fill='#FFF'/>", 16 - M_PI / 2, 1},
    {"<path d='" BIG "'/><circle r='1' fill='rgb(100%,100%,100%)'/><circle r='.5'/>",
     16 - 0.75 * M_PI, 0.5},
    {"<path d='" BIG "' fill='white'/>" UNIT, 1, 1},
    /* Lines. */
    {"<g " LINE "><path d='" BIG "'/>" UNIT "</g>", 15, 1},
    {"<g " LINE "><path d='M0 0H4'/><line x1='0' y1='3' x2='4'/><path d='M0 0V3'/></g>", 6, 4},
    {"<path d='" BIG "'/><path d='" BIG "' " LINE "/><circle cx='5' r='1' " LINE "/>", 16 + M_PI,
     6},
    {"<circle r='1' fill='#fff' stroke='#000' stroke-width='.01'/>", M_PI, 1},
    /* Strokes that are thin beside their loop, though not beside one short piece of it. */
    {"<rect width='90' height='1' stroke='red' stroke-width='.05'/>", 90, 90},
    {"<g " LINE "><path d='M0 0H4V3'/><path d='M4 3H3.9'/><path d='M3.9 3L0 0'/></g>", 6.15, 4},
    /* What does not show. */
    {UNIT "<path d='M5 5h0' stroke='red'/><circle r='0' stroke='red' stroke-linecap='round'/>", 1,
     1},
    {"<path d='M0 0h0H1V1H0V0zM5 5' stroke-linecap='round' " LINE "/>", 1, 1},
    {"<circle r='1' " LINE "/><path d='" BIG "' fill='none' stroke='white' stroke-width='.01'/>",
     M_PI, 1},
    {UNIT "<g style='display : none'><circle r='9'/><text/></g><circle r='9' opacity='0'/>", 1, 1},
    {UNIT "<circle r='9' fill='none'/><circle r='9' fill-opacity='0'/><circle r='9' fill='#0000'/>",
     1, 1},
    {"<g visibility='hidden'><circle r='9'/><g visibility='visible'>" UNIT "</g></g>", 1, 1},
    {UNIT "<marker><circle r='9'/></marker><x:a xmlns:x='x'><circle r='9'/></x:a><circle r='0'/>",
     1, 1},
    {"<style><![CDATA[ /* .b{} */ .a,.b{fill:none} .c{fill:#123} #d{fill:none}]]></style>"
     "<rect class='b c' width='1' height='1'/><circle class='a' fill='red' r='9'/><circle id='d' "
     "class='c' r='9'/>",
     1, 1},
    {"<style>rect{fill:none} circle{fill:none!important}</style><circle r='9' style='fill:red'/>"
     "<rect width='1' height='1' style='fill:red'/>",
     1, 1}};

START_TEST(each_form_has_its_area_and_edge) {
  expect_drawn(svg(CASES[_i].text), CASES + _i);
  BELOW(drawn.moved, 0);
}
END_TEST

static const drawn_message REFUSALS[] = {
    {"", "d: the drawing shows no closed outline"},
    {"<text>A</text><image/>", "d:2: the drawing holds only text, images"},
    {"<path d='M0 0H4V3'/>", "d:2: the outline has a gap of 5, from (4, -3) to (0, 0)"},
    {UNIT "\n<path d='M2 0H4V3' " LINE "/>", "d:3: an outline is open at (2, 0)"},
    {"<path d='M0 0L1 1V0L0 1z'/>", "crosses itself, or touches itself, at (0.5, -0.5)"},
    {"<path d='M0 0C1 1 0 1 1 0z'/>", "cusp"},
    {UNIT "<path d='" BIG "' " LINE "/>", "could be a body, a hole or a frame"},
    {"<g " LINE "><circle r='1'/><circle cx='1' r='1'/></g>", "two loops of the drawing cross"},
    {"<circle r='2' " LINE "/><circle r='1' fill='white'/>", "has no fill to cut"},
    {"<g fill='white' stroke='red'><circle r='1'/><circle r='2'/></g>", "has no fill to cut"},
    {"<circle r='2'/><g opacity='10%'><circle r='1' fill='white'/></g>", "make it opaque"},
    {"<circle r='2'/><circle r='1' fill='#ffffff80'/>", "make it opaque"},
    {"<circle r='2'/><path d='M0 0H3' stroke='white'/>", "convert its stroke to a path"},
    {"<path d='M0 0L1 1 2z'/>", "d:2: the path cannot be read at '2z'"},
    {"<path d='L0 0 1 1 2 0z'/>", "cannot be read at 'L0 0"},
    {"<path d='M0 0H1V1z 3 4'/>", "cannot be read at '3 4'"},
    {"<polygon points='0 0 1 0 1'/>", "need an x and a y at '1'"},
    {"<circle r='2em'/>", "r is '2em'"},
    {"<circle r='1,5'/>", "r is '1,5'"},
    {"<circle r='50%'/>", "r is '50%'"},
    {"<circle r='-1'/>", "negative size"},
    {"<circle r='1e200'/>", "beyond 1e100"},
    {"<g transform='rotate(1 2)'>" UNIT "</g>", "the transform cannot be read at 'rotate(1 2)'"},
    {"<g style='transform:scale(2)'>" UNIT "</g>", "the CSS property 'transform'"},
    {"<style>g rect{fill:none}</style>" UNIT, "selector 'g rect'"},
    {"<style>@media print{a{fill:red}}</style>" UNIT, "block '@media print'"},
    {"<style>rect{fill:none; a{}}</style>" UNIT, "block 'rect'"},
    {"<circle r='1' fill='url(#p)'/>", "no closed outline, and a paint that is not in this file"},
    {"<style>@import url(a.css);</style>" UNIT, "in another file"},
    {"<g mask='url(#m)'>" UNIT "</g>", "a mask is not read"},
    {"<clipPath id='c'>" UNIT "</clipPath><circle r='1' clip-path='url(#c)'/>",
     "may be cut by the clip"},
    {"<svg width='1' height='1'><circle r='1'/></svg>", "may be cut by the clip or viewport"},
    {"<use href='other.svg#a'/>", "'other.svg#a' is not in this file"},
    {"<g id='a'><use href='#a'/></g>", "uses itself"},
    {"<clipPath id='c'><path clip-path='url(#c)'/></clipPath><g clip-path='url(#c)'/>",
     "uses itself"},
    {"<g>\n" UNIT, "d:3: the file is not valid XML: mismatched tag"}};

START_TEST(each_refusal_names_its_cause) {
  REFUSED(read_drawing(svg(REFUSALS[_i].text)), REFUSALS[_i].message);
}
END_TEST

static const drawn_message WARNINGS[] = {
    {"\n<text>A</text><image/>", "d:3: text, images and notes are no outlines: 2 left out"},
    {"<circle r='.2' fill='red'/>", "second colour"},
    {"<circle cx='5' r='1' fill='none' stroke='red'/>", "if it is a wall"},
    {"<circle cx='5' r='1' stroke='black'/>", "if it is a wall"},
    {"<circle cx='5' r='1' stroke='black' stroke-width='.05mm'/>", "if it is a wall"},
    {"<rect x='2' width='90' height='1' stroke='black'/>", "if it is a wall"},
    {"<path d='M10 10H49.5V50H50.5V10H90V90H10z' stroke='red' stroke-width='2'/>",
     "if it is a wall"},
    {"<path d='M2 0h90v90H2zM9 9v1h1V9z' stroke='red'/>", "if it is a wall"},
    {"<g fill='none' stroke='red'><circle cx='99' r='50'/><circle cx='99' r='49'/></g>",
     "if it is a wall"},
    {"<path d='M2 0H90V1' " LINE "/><path d='M90 1H2V0' fill='none' stroke='red'/>",
     "if it is a wall"},
    {"<path d='M5 5h0' stroke='red' stroke-linecap='round'/>", "draw it as a shape: <path>"},
    {"<g stroke='red' style='stroke-linecap:square'><path d='M5 5zM6 6'/></g>", "shows as a dot"},
    {"<circle r='9' opacity='.05'/>", "second colour or opacity"},
    {"<path d='M2 0H3V1H5 2z'/>",
     "runs out and back has no inside, and is left out: that to (5, -1)"},
    {"<circle cx='5' r='1' stroke-dasharray='2 1' " LINE "/>", "dashes '2 1' (line 2)"},
    {"<g " LINE
     "><circle cx='5' r='1'/>\n<rect x='3' y='-2' width='4' height='4' stroke='blue'/></g>",
     "d:3: this loop lies round the others and is drawn unlike them"},
    /* What is not read. */
    {"<circle r='1' fill='oklch(1 0 0)'/>", "one solid colour, so it makes no hole: oklch(1 0 0)"},
    {"<circle r='1' fill='whte'/><circle r='1' fill='#fffff'/>", "whte (line 2), #fffff (line 2)"},
    {"<circle r='1' style='--a:red;fill:var(--a,#fff)'/>", "no hole: var(--a,#fff)"},
    {"<pattern id='p'/><circle r='1' fill='url(#p) white'/>", "no hole: pattern url(#p)"},
    {"<linearGradient id='g'/><circle r='1' fill='url(#g)'/>", "no hole: linearGradient url(#g)"},
    {"<circle r='1' fill='url(a.svg#g) black'/>",
     "taken as its fallback, or as none: url(a.svg#g)"},
    {"<rect style='width:5px' height='1'/>", "could change the shape: the CSS property 'width'"},
    {"<style>g rect{offset-path:ray(0)}</style>", "the CSS property 'offset-path'"},
    {"<g filter='url(#f)'>\n<g marker-end='url(#m)' filter='url(#f)'/></g>",
     "the attribute 'filter' (line 2), the attribute 'marker-end' (line 3)"},
    {"<g a='1' b='1' c='1' d1='1' e='1' f='1' g='1' h='1'/>", "'f' (line 2), and more"},
    {"<g fill-rule='even-odd' opacity='calc(0)'/>",
     "fill-rule 'even-odd' (line 2), opacity 'calc(0)'"},
    {"<circle r='1' stroke='red' stroke-width='1em'/>", "stroke-width '1em'"},
    {"<circle r='1'><animate/></circle><defs><script/></defs>", "<animate> (line 2), <script>"},
    {"<circle r='1' fill='a123456789b123456789c123456789d12345678\xC3\xA9'/>",
     "d12345678 (line 2)"},
    {"<clipPath id='d'>" UNIT "</clipPath><clipPath id='c'><path d='" BIG
     "' clip-path='url(#d)'/></clipPath><circle r='1' clip-path='url(#c)'/>",
     "a clip inside a <clipPath>"},
    {"<clipPath id='c' visibility='hidden'><path d='" BIG
     "'/></clipPath><circle r='1' clip-path='url(#c)'/>",
     "that a <clipPath> is hidden"},
    {"<defs visibility='hidden'><clipPath id='c'><path d='" BIG
     "'/></clipPath></defs><circle r='1' clip-path='url(#c)'/>",
     "that a <clipPath> is hidden"},
    {"<clipPath id='c' style='scale:.1'><path d='" BIG
     "'/></clipPath><circle r='1' clip-path='url(#c)'/>",
     "'scale' of a <clipPath>"},
    {"<g systemLanguage='zz'/>", "the attribute 'systemLanguage'"},
    {"<switch><circle r='9' systemLanguage='zz'/></switch>", "<circle> with a systemLanguage"},
    {"<style media='print'/>", "'media' of <style>"}};

START_TEST(what_may_surprise_gets_a_warning) {
  OK(read_drawing(svg(format_text(memory, UNIT "%s", WARNINGS[_i].text))));
  HAS(drawn.warning, WARNINGS[_i].message);
}
END_TEST

START_TEST(the_page_neither_scales_nor_cuts) {
  OK(read_drawing("<svg width='10mm' height='10mm' viewBox='0 0 2 2'><rect width='50%' "
                  "height='3'/>\n<circle cx='9' r='1'/></svg>"));
  CLOSE(drawn_area(), 3 + M_PI, 1e-9);
  HAS(drawn.warning, "d:1: this shape lies off the page in part");
  HAS(drawn.warning, "d:2: this shape lies off the page, where");
}
END_TEST

#define PAGE "<rect width='10' height='10' fill='#222'/>"
#define DOT(style) "<circle cx='5' cy='5' r='1' " style "/>"

/* The root's attributes, with a viewBox of 10 by 10. */
static const struct {
  const char *root, *inside;
  double area;
  const char *warning;
} PAGES[] = {
    {"width='20' height='10'", DOT(""), M_PI, ""},
    {"style='width:100%;background:#fff' preserveAspectRatio='xMinYMin'", PAGE, 100, ""},
    {"width='20' height='20' preserveAspectRatio='none'", "<circle cx='5' cy='5' r='5.001'/>",
     5.001 * 5.001 * M_PI, ""},
    {"", "<g " LINE "><circle cx='5' cy='5' r='5'/>" DOT("") "</g>", 24 * M_PI, ""},
    {"", "<circle cx='5' r='1'/>", M_PI, "off the page in part"},
    {"width='90' height='10' preserveAspectRatio='xMidYMid slice'", DOT(""), M_PI, "off the page"},
    {"width='20' height='10' preserveAspectRatio='none'", DOT(""), M_PI, "stretches x by 2"},
    {"style='width:20px' preserveAspectRatio='none'", DOT(""), M_PI, "CSS property 'width'"},
    {"style='background:#222'", DOT(""), M_PI, "CSS property 'background'"},
    {"", PAGE DOT("fill='red'"), M_PI, "taken as the background, and left out"},
    {"", PAGE DOT("fill='white'"), 100 - M_PI, "fills the page, but is taken as the body"},
    {"", "<g " LINE "><path d='M.5.5h9v9h-9z'/>" DOT("") "</g>", 81 - M_PI,
     "follows the page's edge"}};

START_TEST(where_the_page_would_matter_a_warning_says_so) {
  OK(read_drawing(format_text(memory, "<svg viewBox='0 0 10 10' %s>%s</svg>", PAGES[_i].root,
                              PAGES[_i].inside)));
  CLOSE(drawn_area(), PAGES[_i].area, 1e-7);
  HAS(drawn.warning, PAGES[_i].warning);
  ck_assert_msg(*PAGES[_i].warning || !*drawn.warning, "%s", drawn.warning);
}
END_TEST

START_TEST(draw_ios_themes_are_read) {
  const drawn_case ring = {
      "<svg xmlns='http://www.w3.org/2000/svg' style='background: transparent; color-scheme: light "
      "dark;' "
      "width='81px' height='81px' viewBox='-0.5 -0.5 81 81' id='ge' content='&lt;mxfile/&gt;'>"
      "<style>@supports (color: light-dark(#000, #fff)) { #ge { --ge-adaptive-bg: light-dark(#fff, "
      "#111); } }</style>"
      "<g data-cell-id='1' pointer-events='all' stroke='light-dark(rgb(0, 0, 0), rgb(255, 255, "
      "255))'>"
      "<circle cx='40' cy='40' r='40' style='fill: var(--ge-adaptive-bg, #ffffff);'/>"
      "<circle cx='40' cy='40' r='20' style='fill: light-dark(#ffffff, var(--ge-dark-color, "
      "#121212));'/></g>"
      "<switch><g requiredFeatures='x'/><a target='_blank'><text/></a></switch></svg>",
      1200 * M_PI, 20 - 40 * I};
  expect_drawn(ring.text, &ring);
}
END_TEST

/* With frameon=False, the user's first patch cannot be told from a background without spines. */
START_TEST(a_doubtful_first_patch_is_named) {
  OK(read_drawing(svg("<g id='axes_1'><g id='patch_2'><path d='" BIG "'/></g><g id='patch_3'>" UNIT
                      "</g><g id='matplotlib.axis_1'/></g>")));
  CLOSE(drawn_area(), 1, 1e-12);
  HAS(drawn.warning, "draw it with clip_on=True: 'patch_2'");
}
END_TEST

START_TEST(illustrators_preamble_is_read) {
  OK(read_drawing(
      "<?xml version='1.0' encoding='windows-1252'?>\n<!-- \x93 caf\xE9 -->\n"
      "<!DOCTYPE svg PUBLIC '-//W3C//DTD SVG 1.1//EN' 'svg11.dtd' [\n"
      "<!ENTITY ns_svg 'http://www.w3.org/2000/svg'><!ENTITY ns_ai "
      "'http://ns.adobe.com/AdobeIllustrator/10.0/'>]>\n"
      "<svg xmlns='&ns_svg;' xmlns:i='&ns_ai;' x='0px' viewBox='0 0 9 9' "
      "style='enable-background:new 0 0 9 9;' xml:space='preserve'>"
      "<style type='text/css'>\n\t.st0{fill-rule:evenodd;clip-rule:evenodd;fill:#231F20;}\n</style>"
      "<switch><foreignObject requiredExtensions='&ns_ai;'/><g i:extraneous='self'>"
      "<path class='st0' d='M0,0h4v4H0V0z "
      "M1,1h1v1\n\tH1V1z'/></g></switch><i:pgf>AAAA</i:pgf></svg>"));
  CLOSE(drawn_area(), 15, 1e-12);
}
END_TEST

static const drawn_message NOT_EXPANDED[] = {
    {"<!DOCTYPE svg [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]>", "the entity 'a' is not read"},
    {"<!DOCTYPE svg [<!ENTITY ns_a '&ns_a;'>]>", "the entity 'ns_a' is not read"},
    {"<!DOCTYPE svg [<!ENTITY ns_a SYSTEM 'Makefile'>]>", "the entity 'ns_a' is not read"},
    {"<!DOCTYPE svg [<!ENTITY % ns_a 'x'>]>", "the entity 'ns_a' is not read"},
    {"<!DOCTYPE svg [<!ATTLIST rect x CDATA '1'>]>", "a default for 'x'"},
    {"<?xml-stylesheet href='a.css'?>", "in another file"}};

START_TEST(nothing_is_expanded_or_fetched) {
  REFUSED(read_drawing(format_text(memory, "%s%s", NOT_EXPANDED[_i].text, svg(UNIT))),
          NOT_EXPANDED[_i].message);
}
END_TEST

START_TEST(each_limit_is_kept) {
  REFUSED(read_drawing(svg(repeated("<g>", 200))), "nested deeper than the limit of 200");
  REFUSED(read_drawing(svg(repeated("<g/>", 500000))), "500000 elements");
  REFUSED(read_drawing(svg(format_text(memory, "<path d='M0 0%s'/>", repeated("h1v1", 50001)))),
          "limit of 100000");
  REFUSED(read_drawing(svg(format_text(memory, "<path d='M0 0%sH0z'/>", repeated("h1v1", 5000)))),
          "limit of 10000");
  REFUSED(read_drawing(svg(repeated("<circle r='1'/>", 20001))),
          "more loops than the limit of 20000");
  REFUSED(read_drawing(svg(repeated("<path d='M0 0C0 0 1 1 1 0z'/>", 3000))),
          "about 2,000 sharp bends");
  char *nest = TAKE(memory, char, 40000), *end = nest;
  for (int i = 1; i < 1000; i++)
    end += sprintf(end, "M-%d-%dH%dV%dH-%dz", i, i, i, i, i);
  REFUSED(read_drawing(svg(format_text(memory, "<path d='%s'/>", nest))),
          "too deep inside each other");
  const char *doubling = format_text(memory, "<g id='0' class='%s'/>", repeated("a", 1000));
  for (int i = 1; i < 40; i++)
    doubling = format_text(memory, "%s<g id='%d'><use href='#%d'/><use href='#%d'/></g>", doubling,
                           i, i - 1, i - 1);
  REFUSED(read_drawing(svg(doubling)), "with its copies written out");
}
END_TEST

/* Relative steps with three decimals add up to 0.001 past the start. */
START_TEST(a_gap_from_rounding_is_closed_and_reported) {
  OK(read_drawing(
      svg("<path d='M5 0c0 2.761-2.239 5-5 5s-5-2.239-5-5 2.239-5 5-5 5 2.239 5 5.001z'/>")));
  CLOSE(drawn.moved, 0.001, 1e-12);
  ck_assert_int_eq(drawn.point_count, 4);
  OK(read_drawing(svg("<path d='M5 0.001C5 3 0 5 -5 0S5-3 5 0z'/>")));
  ck_assert(drawn.moved == 0 && drawn.point_count == 3);
  /* A straight edge is moved back only if it crosses the first. */
  OK(read_drawing(svg("<path d='M0 0h3v3h-1l-1.999-3.001z'/>")));
  CLOSE(drawn.moved, 0.001 * sqrt(2), 1e-12);
  OK(read_drawing(svg("<path d='M0 0h3v3h-1l-2.001-2.999z'/>")));
  ck_assert(drawn.moved == 0 && drawn.point_count == 5);
}
END_TEST

START_TEST(saved_files_are_read) {
  OK(read_drawing(read_text("tests/cases/drawings/matplotlib.svg")));
  CLOSE(drawn_area(), 72 * 72 / 2.0 - M_PI * 7.2 * 7.2, 0.01); /* its circle is eight cubics */
  HAS(drawn.warning, "left out: Matplotlib's axes");
  OK(read_drawing(read_text("tests/cases/drawings/unclipped.svg")));
  CLOSE(drawn_area(), 1.5 * 36 * 36, 1e-9);
  OK(read_drawing(read_text("tests/cases/drawings/gdstk.svg")));
  CLOSE(drawn_area(), 84 * 10 * 10, 1e-9); /* it scales by 10 */
  OK(read_drawing(read_text("tests/cases/drawings/inkscape.svg")));
  CLOSE(drawn_area(), 5 + 2 * 0.25, 0.002); /* the hole equals the corners; Inkscape rounds */
  ck_assert(!is_drawn(0.5 - 0.25 * I) && is_drawn(-1) && is_drawn(1.058 - 1.5 * I));
}
END_TEST

/* Against Bernstein's form. One handle in three is drawn in, or all but. */
START_TEST(random_cubics_stay_exact) {
  enum { SIDES = 5 };
  uint64_t seed = (uint64_t)_i;
  const cx center = draw_complex(&seed, 0.1, 100);
  cx nodes[SIDES + 1], sides[SIDES][4];
  for (int i = 0; i < SIDES; i++)
    nodes[i] = center + draw(&seed, 0.8, 1.2) * cis(TWO_PI * i / SIDES);
  nodes[SIDES] = nodes[0];
  const char *data = format_text(memory, "M%.17g %.17gC", creal(*nodes), cimag(*nodes));
  for (int i = 0; i < SIDES; i++) {
    cx *p = sides[i];
    p[0] = nodes[i], p[3] = nodes[i + 1];
    for (int end = 0; end < 2; end++) {
      const double reach = draw_chance(&seed, 0.7)   ? 0.4
                           : draw_chance(&seed, 0.5) ? 0
                                                     : draw_size(&seed, 1e-4, 0.1);
      p[1 + end] =
          p[3 * end] + (end ? -reach : reach) * (p[3] - p[0]) * cis(draw(&seed, -0.6, 0.6));
    }
    for (int j = 1; j < 4; j++)
      data = format_text(memory, "%s %.17g %.17g", data, creal(p[j]), cimag(p[j]));
  }
  OK(read_drawing(svg(format_text(memory, "<path d='%sz'/>", data))));
  for (int i = 0; i < 20 * SIDES; i++) {
    const cx *p = sides[i % SIDES];
    const double t = draw_size(&seed, 1e-6, 1), u = 1 - t;
    const int a = i % 2 ? 0 : 3, b = i % 2 ? 1 : 2;
    const cx x = u * u * (u * p[a] + 3 * t * p[b]) + t * t * (3 * u * p[3 - b] + t * p[3 - a]);
    BELOW(distance_to_drawn(conj(x)), 2e-13);
  }
}
END_TEST

/* Whole-numbered rectangles, which share edges and corners, against a count of unit squares. */
START_TEST(random_fills_cover_what_their_rules_say) {
  enum { SIDE = 7 };
  uint64_t seed = (uint64_t)_i;
  bool covered[SIDE * SIDE] = {false};
  const char *text = "";
  for (int shape = 0; shape < 4; shape++) {
    const bool even_odd = draw_chance(&seed, 0.5), white = shape % 2 && draw_chance(&seed, 0.7);
    int winding[SIDE * SIDE] = {0};
    text = format_text(memory, "%s<path fill='%s' fill-rule='%s' d='", text,
                       white ? "white" : "black", even_odd ? "evenodd" : "nonzero");
    for (int loop = 0; loop < 3; loop++) {
      int v[4];
      for (int i = 0; i < 4; i++)
        v[i] = i < 2 ? draw_index(&seed, SIDE + 1)
                     : (v[i - 2] + 1 + draw_index(&seed, SIDE)) % (SIDE + 1);
      text = format_text(memory, "%sM%d %dH%dV%dH%dz", text, v[0], v[1], v[2], v[3], v[0]);
      for (int i = 0; i < SIDE * SIDE; i++)
        winding[i] +=
            ((i % SIDE >= v[0]) - (i % SIDE >= v[2])) * ((i / SIDE >= v[1]) - (i / SIDE >= v[3]));
    }
    text = format_text(memory, "%s'/>", text);
    for (int i = 0; i < SIDE * SIDE; i++)
      covered[i] = (even_odd ? winding[i] % 2 : winding[i]) ? !white : covered[i];
  }
  OK(read_drawing(svg(text)));
  int area = 0;
  for (int i = 0; i < SIDE * SIDE; i++) {
    const int row = i / SIDE;
    ck_assert_msg(is_drawn(CMPLX(i % SIDE + 0.5, -row - 0.5)) == covered[i], "square %d of %s", i,
                  text);
    area += covered[i];
  }
  CLOSE(drawn_area(), area, 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, each_form_has_its_area_and_edge, CASES);
  ADD_EACH(tests, each_refusal_names_its_cause, REFUSALS);
  ADD_EACH(tests, what_may_surprise_gets_a_warning, WARNINGS);
  ADD(tests, the_page_neither_scales_nor_cuts);
  ADD_EACH(tests, where_the_page_would_matter_a_warning_says_so, PAGES);
  ADD(tests, draw_ios_themes_are_read);
  ADD(tests, a_doubtful_first_patch_is_named);
  ADD(tests, illustrators_preamble_is_read);
  ADD_EACH(tests, nothing_is_expanded_or_fetched, NOT_EXPANDED);
  ADD(tests, each_limit_is_kept);
  ADD(tests, a_gap_from_rounding_is_closed_and_reported);
  ADD(tests, saved_files_are_read);
  add_test(tests, random_cubics_stay_exact, 0, 20);
  add_test(tests, random_fills_cover_what_their_rules_say, 0, 40);
}
