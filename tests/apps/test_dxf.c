/* DXF drawings: as ezdxf writes them, and in a short form with a space for each line end. */
#include "tests/common/drawings.h"

static const char *dxf(const char *entities) {
  char *text = format_text(
      memory,
      "999 note 0 SECTION 2 TABLES 0 LAYER 2 Off 62 -7 0 LAYER 2 Frozen 70 1 0 ENDSEC "
      "0 SECTION 2 BLOCKS 0 BLOCK 2 Disk 10 1 20 0 0 CIRCLE 8 0 10 1 20 0 40 1 0 ENDBLK "
      "0 BLOCK 2 Loop 0 INSERT 2 Loop 10 0 20 0 0 ENDBLK 0 BLOCK 2 None 0 ENDBLK 0 BLOCK 2 Far 70 "
      "4 0 ENDBLK "
      "0 ENDSEC 0 SECTION 2 ENTITIES %s0 ENDSEC 0 EOF ",
      entities);
  for (char *c = text; (c = strchr(c, ' '));)
    *c = '\n';
  return text;
}

#define LINE(x0, y0, x1, y1) "0 LINE 10 " #x0 " 20 " #y0 " 11 " #x1 " 21 " #y1 " "
#define CIRCLE(x, r) "0 CIRCLE 10 " #x " 20 0 40 " #r " "
#define TRIANGLE LINE(0, 0, 4, 0) LINE(0, 3, 0, 0) LINE(0, 3, 4, 0)
#define SQUARE "0 LWPOLYLINE 90 4 70 1 10 0 20 0 10 2 20 0 10 2 20 2 10 0 20 2 "
#define BOX(x0, y0, x1, y1)                                                                        \
  "0 LWPOLYLINE 70 1 10 " #x0 " 20 " #y0 " 10 " #x1 " 20 " #y0 " 10 " #x1 " 20 " #y1 " 10 " #x0    \
  " 20 " #y1 " "

static const drawn_case CASES[] = {
    {TRIANGLE, 6, 2 + 1.5 * I},
    {BOX(0, 0, 3, 3) "8 L1Door " BOX(1, 1, 2, 2) "8 L1Door ", 8, 1 + I},
    {TRIANGLE LINE(4, 0, 0, 0) LINE(1, 1, 1, 1), 6, 4},
    {CIRCLE(0, 3) CIRCLE(0, 1) CIRCLE(0, 2) CIRCLE(0, 2), 6 * M_PI, 2 * I},
    {"0 ARC 10 0 20 0 40 5 50 270 51 90 " LINE(0, 5, 0, -5), 12.5 * M_PI, 5},
    {"0 ARC 10 1 20 0 40 5 50 270 51 90 230 -1 " LINE(-1, 5, -1, -5), 12.5 * M_PI, -6},
    {"0 ARC 10 0 20 0 40 1 50 0 51 360 ", M_PI, I},
    {"0 ELLIPSE 10 0 20 0 11 0 21 2 40 0.5 41 0 42 6.283185 ", 2 * M_PI, 1},
    {"0 LWPOLYLINE 70 1 10 -1 20 0 42 1 10 1 20 0 42 1 ", M_PI, I},
    {SQUARE "42 1 ", 4 + M_PI / 2, -1 + I},
    {"0 LWPOLYLINE 10 0 20 0 10 4 20 0 10 0 20 3 10 0 20 0 ", 6, 4},
    {SQUARE "0 LWPOLYLINE 70 1 10 2 20 0 10 3 20 0 10 2 20 1 ", 4.5, 3},
    {"0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 0.70710678118654752 41 1 10 5 20 0 10 5 "
     "20 5 10 0 20 5 " LINE(0, 0, 5, 0) LINE(0, 0, 0, 5),
     6.25 * M_PI, 3 + 4 * I},
    /* A cut to a hole, in a polygon that runs clockwise. */
    {"0 LWPOLYLINE 70 1 10 0 20 0 10 0 20 2 10 1 20 2 10 1 20 1 10 2 20 1 10 2 20 2 10 0 20 2 10 0 "
     "20 4 10 4 20 4 10 4 20 0 ",
     15, 1.5 + I},
    /* One height, however it is written; and both faces of a plate. */
    {CIRCLE(0, 3) "30 5 " SQUARE "38 5 " CIRCLE(1.5, 0.5) "30 -5 230 -1 ", 8.75 * M_PI - 4, -1},
    {CIRCLE(0, 3) "30 5 0 INSERT 2 Disk 10 0 20 0 30 5 ", 8 * M_PI, 1},
    {CIRCLE(0, 1) CIRCLE(0, 1) "30 5 ", M_PI, 1},
    {CIRCLE(0, 1) "5 2F 330 1F 100 AcDbCircle 39 2 420 255 1001 ACAD ", M_PI, 1},
    /* Four cubics with handles of 1/2. */
    {"0 SPLINE 70 1 11 1 21 0 11 0 21 1 11 -1 21 0 11 0 21 -1 ", 3.05, 0.6875 + 0.6875 * I},
    {"0 INSERT 2 disk 10 5 20 0 41 2 50 90 ", 2 * M_PI, 5 + 2 * I},
    {"0 INSERT 2 Disk 10 0 20 0 70 3 44 4 ", 3 * M_PI, 9},
    {SQUARE CIRCLE(0, 1) "8 OFF " CIRCLE(0, 2) "8 Frozen " CIRCLE(0, 3) "67 1 " CIRCLE(
         0, 4) "60 1 "
               "0 INSERT 8 Off 2 Disk 10 0 20 0 ",
     4, 2}};

START_TEST(each_form_has_its_area_and_edge) {
  expect_drawn(dxf(CASES[_i].text), CASES + _i);
}
END_TEST

static const drawn_message REFUSALS[] = {
    {"", "d: the drawing shows no closed outline"},
    {"0 HATCH 0 TEXT ", "only text, images or notes"},
    {LINE(0, 0, 4, 0) LINE(4, 0, 0, 3) LINE(0, 3, 0, 0.001),
     "d:80: an outline is open at (0, 0): there is a gap of 0.001 to the nearest end, at (0, "
     "0.001)"},
    {TRIANGLE LINE(0, 0, 1, 1), "more than two ends meet at (0, 0)"},
    {CIRCLE(0, 1) CIRCLE(1, 1), "two loops of the drawing cross"},
    {SQUARE LINE(0, 0, 2, 0) LINE(2, 0, 2, 2) LINE(2, 2, 0, 2) LINE(0, 2, 0, 0), "or run together"},
    {"0 CIRCLE 10 1,5 20 0 40 1 ", "d:82: '1,5' is not a plain number"},
    {"0 CIRCLE 10 nan 20 0 40 1 ", "'nan' is not a plain number"},
    {"0 CIRCLE 10 0 20 0 ", "the CIRCLE lacks its group 40"},
    {"0 CIRCLE ten 0 ", "d:81: a group code was expected, not 'ten'"},
    {CIRCLE(0, -1), "negative"},
    {CIRCLE(0, 1) "210 0.6 230 0.8 ", "not parallel to the x-y plane"},
    {CIRCLE(0, 3) SQUARE "38 1 ", "at a height of z = 1, over that of line 80 at z = 0"},
    {CIRCLE(0, 3) "0 INSERT 2 Disk 10 0 20 0 30 5 ", "at a height of z = 5"},
    {"0 ARC 10 0 20 0 40 1 50 0 51 0 ", "equal start and end angles"},
    {SQUARE CIRCLE(0, 1), "two loops of the drawing cross"},
    {BOX(-1, -1, 4, 4) SQUARE BOX(1, 1, 3, 3), "could be solid or a hole"},
    {BOX(-1, -1, 3, 3) BOX(2.5, 0, 4, 1) SQUARE, "could be solid or a hole"},
    {TRIANGLE "31 1 ", "not parallel to the x-y plane"},
    {SQUARE "10 1 20 1 ", "has 5 vertices, but says that it has 4"},
    {SQUARE "43 0.1 ", "has a width"},
    {"0 SPLINE 71 3 40 0 10 0 20 0 ", "do not fit its degree"},
    {"0 SPLINE 71 1 40 0 40 2 40 1 40 3 10 0 20 0 10 1 20 0 ", "knots must rise"},
    {"0 SPLINE 71 12 10 0 20 0 ", "from 1 to 11"},
    {SQUARE "0 ENDSEC 0 SECTION 2 OBJECTS 0 SPATIAL_FILTER 71 1 ", "a block is clipped"},
    {SQUARE "0 REGION ", "a REGION is not read: explode it"},
    {"0 INSERT 2 Far 10 0 20 0 ", "the block 'Far' is not in this file"},
    {"0 INSERT 2 Loop 10 0 20 0 ", "the block holds itself"},
    {"0 INSERT 2 None 10 0 20 0 70 30000 71 30000 ", "with its copies written out"},
    {"0 INSERT 2 Disk 10 0 20 0 70 30000 71 30000 44 3 45 3 ", "limit of 100000"}};

START_TEST(each_refusal_names_its_cause) {
  REFUSED(read_drawing(dxf(REFUSALS[_i].text)), REFUSALS[_i].message);
}
END_TEST

START_TEST(a_file_that_is_cut_short_is_refused) {
  const char *text = dxf(TRIANGLE CIRCLE(9, 1));
  REFUSED(
      read_drawing(format_text(memory, "%.*s", (int)(strstr(text, "CIRCLE\n10\n9") - text), text)),
      "cut short");
}
END_TEST

START_TEST(notes_and_rounding_are_reported) {
  OK(read_drawing(
      dxf(LINE(0, 0, 4, 0) LINE(4, 0, 0, 3) LINE(0, 3, 0, 0.000001) "0 DIMENSION 0 MTEXT ")));
  CLOSE(drawn.moved, 1e-6, 1e-15);
  HAS(drawn.warning, "2 left out");
  OK(read_drawing(dxf(CIRCLE(0, 1) "8 Part " CIRCLE(0, 2) "8 Frame ")));
  HAS(drawn.warning, "on a second layer");
  OK(read_drawing(dxf(CIRCLE(0, 1) CIRCLE(0, 2) "6 CENTER ")));
  HAS(drawn.warning, "is dashed");
}
END_TEST

static const struct {
  const char *text;
  double area;
  const char *warning;
} DOUBTFUL[] = {
    {SQUARE BOX(1, 1, 3, 3), 7,
     "d:80: this polygon overlaps another, and all that overlap are united"},
    {SQUARE BOX(1, 1, 3, 3) CIRCLE(9, 2) CIRCLE(9, 1), 7 + 3 * M_PI, "are united"},
    /* The last is covered by the others together. */
    {BOX(0, 0, 3, 4) BOX(2, 0, 5, 4) BOX(1, 1, 4, 3), 20, "are united"},
    {BOX(0, 0, 3, 3) "8 L1D0 " BOX(1, 1, 2, 2) "8 L1D0 ", 8, "in a chip layout it would be solid"},
    {SQUARE CIRCLE(9, 1) "30 5 ", 4 + M_PI, "heights are ignored"},
    {CIRCLE(0, 2) CIRCLE(0, 1) "30 0.001 ", 3 * M_PI, "heights are ignored"},
    {SQUARE "0 ARC 10 9 20 0 40 1 50 30 51 30 0 ELLIPSE 10 9 20 0 11 0 21 2 40 0.5 41 0 42 0 ", 4,
     "360 degrees: ARC (line 102), ELLIPSE (line 114)"},
    {SQUARE CIRCLE(9, 1) "41 2 ", 4 + M_PI, "could change the shape: group 41 of CIRCLE"},
    {SQUARE "0 INSERT 2 Disk 10 9 20 0 46 1 ", 4 + M_PI, "group 46 of INSERT"},
    {SQUARE "0 HATCH 0 WIPEOUT ", 4, "2 left out: HATCH (line 102), WIPEOUT (line 104)"},
    {SQUARE "0 INSERT 8 Guide 2 Disk 10 9 20 0 ", 4 + M_PI, "'Guide' beside '0'"},
    {CIRCLE(0, 0.5) "0 INSERT 2 Disk 10 0 20 0 ", 0.75 * M_PI, "is a block of its own"},
    {CIRCLE(0, 1) CIRCLE(0, 2) "62 1 ", 3 * M_PI, "is drawn unlike them"}};

START_TEST(what_is_in_doubt_is_read_with_a_warning) {
  OK(read_drawing(dxf(DOUBTFUL[_i].text)));
  CLOSE(drawn_area(), DOUBTFUL[_i].area, 1e-8);
  HAS(drawn.warning, DOUBTFUL[_i].warning);
}
END_TEST

START_TEST(a_saved_layout_is_the_union_of_its_polygons) {
  OK(read_drawing(read_text("tests/cases/drawings/klayout.dxf")));
  CLOSE(drawn_area(), 84, 1e-12);
}
END_TEST

/* Against a count of unit squares. Each rectangle reaches an axis, so that none is a hole. */
START_TEST(random_rectangles_are_united) {
  enum { SIDE = 6 };
  uint64_t seed = (uint64_t)_i;
  bool covered[SIDE * SIDE] = {false};
  const char *text = "";
  for (int shape = 0; shape < 5; shape++) {
    int v[4];
    for (int axis = 0; axis < 2; axis++) {
      v[axis] = axis == shape % 2 ? 0 : draw_index(&seed, SIDE);
      v[axis + 2] = v[axis] + 1 + draw_index(&seed, SIDE - v[axis]);
    }
    for (int i = 0; i < SIDE * SIDE; i++)
      covered[i] |= i % SIDE >= v[0] && i % SIDE < v[2] && i / SIDE >= v[1] && i / SIDE < v[3];
    const int x = 2 * draw_index(&seed, 2); /* either way round */
    text =
        format_text(memory, "%s0 LWPOLYLINE 70 1 10 %d 20 %d 10 %d 20 %d 10 %d 20 %d 10 %d 20 %d ",
                    text, v[x], v[1], v[2 - x], v[1], v[2 - x], v[3], v[x], v[3]);
  }
  OK(read_drawing(dxf(text)));
  for (int i = 0; i < SIDE * SIDE; i++) {
    const int row = i / SIDE;
    ck_assert_msg(is_drawn(CMPLX(i % SIDE + 0.5, row + 0.5)) == covered[i], "square %d of %s", i,
                  text);
  }
}
END_TEST

static const struct {
  const char *name;
  int loops;
} WRITTEN[] = {{"ezdxf_r12", 6}, {"ezdxf_r2010", 12}};

START_TEST(curves_pass_through_ezdxfs_points) {
  OK(read_drawing(read_text(format_text(memory, "tests/cases/drawings/%s.dxf", WRITTEN[_i].name))));
  ck_assert_int_eq(drawn.compound.count, WRITTEN[_i].loops);
  const csv table =
      read_table(format_text(memory, "tests/cases/drawings/%s.csv", WRITTEN[_i].name));
  ck_assert_int_gt(table.rows, 40);
  for (int i = 0; i < table.rows; i++)
    BELOW(distance_to_drawn(CMPLX(csv_number(&table, i, "x"), csv_number(&table, i, "y"))), 1e-12);
}
END_TEST

/* The edges of two nested polygons in any order and direction, some of them twice. */
START_TEST(shuffled_lines_make_their_polygons) {
  enum { SIDES = 9, LINES = 2 * SIDES + 3 };
  uint64_t seed = (uint64_t)_i;
  cx corners[2][SIDES];
  int order[LINES];
  double area = 0;
  for (int i = 0; i < 2 * SIDES; i++)
    corners[i / SIDES][i % SIDES] =
        draw(&seed, 1, 2) * (i < SIDES ? 3 : 1) * cis(TWO_PI * i / SIDES);
  for (int i = 0; i < LINES; i++) {
    const int other = draw_index(&seed, i + 1);
    order[i] = i % (2 * SIDES);
    const int swap = order[other];
    order[other] = order[i], order[i] = swap;
  }
  const char *lines = "";
  for (int i = 0; i < LINES; i++) {
    const cx *own = corners[order[i] / SIDES];
    const int back = draw_index(&seed, 2);
    const cx from = own[(order[i] + back) % SIDES], to = own[(order[i] + !back) % SIDES];
    lines = format_text(memory, "%s0 LINE 10 %.17g 20 %.17g 11 %.17g 21 %.17g ", lines, creal(from),
                        cimag(from), creal(to), cimag(to));
  }
  for (int i = 0; i < SIDES; i++)
    area += (cross(corners[0][i], corners[0][(i + 1) % SIDES]) -
             cross(corners[1][i], corners[1][(i + 1) % SIDES])) /
            2;
  expect_drawn(dxf(lines), &(drawn_case){.area = area, .on_edge = corners[1][0]});
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, each_form_has_its_area_and_edge, CASES);
  ADD_EACH(tests, each_refusal_names_its_cause, REFUSALS);
  ADD(tests, a_file_that_is_cut_short_is_refused);
  ADD(tests, notes_and_rounding_are_reported);
  ADD_EACH(tests, what_is_in_doubt_is_read_with_a_warning, DOUBTFUL);
  ADD(tests, a_saved_layout_is_the_union_of_its_polygons);
  add_test(tests, random_rectangles_are_united, 0, 40);
  ADD_EACH(tests, curves_pass_through_ezdxfs_points, WRITTEN);
  add_test(tests, shuffled_lines_make_their_polygons, 0, 20);
}
