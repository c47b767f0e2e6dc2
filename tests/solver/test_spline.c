/* Curves through sampled points. Errors are the largest distance from the sampled shape. */
#include "solver/geometry/spline.h"
#include "tests/common/harness.h"

enum { MOST_POINTS = 20000, STEPS = 8 };
static cx points[MOST_POINTS];

/* Straight from the definition of the series, at x from -1 to 1. */
static cx point_on(const curve_piece *piece, double x) {
  cx sum = 0;
  for (int j = 0; j < piece->terms; j++)
    sum += piece->series[j] * cos(j * acos(x));
  return sum;
}

static double turn_between(const curve_piece *in, const curve_piece *out) {
  cx before = 0, after = 0;
  for (int j = 1; j < CURVE_TERMS; j++) {
    before += j < in->terms ? j * j * in->series[j] : 0;
    after += j < out->terms ? (j % 2 ? j * j : -j * j) * out->series[j] : 0;
  }
  ck_assert(before != 0 && after != 0);
  return fabs(carg(after * conj(before)));
}

/* The spline through `points`, checked for what every spline must have. */
static curve_piece *spline(int count, double sharpest) {
  int piece_count;
  curve_piece *pieces;
  OK(spline_pieces(memory, count, points, sharpest, &piece_count, &pieces, &error));
  ck_assert(piece_count == count && pieces[0].start == 0 && pieces[count - 1].end == TWO_PI);
  double size = 0, gap = 0, kink = 0;
  bool in_order = true;
  for (int i = 0; i < count; i++) {
    const curve_piece *in = pieces + (i + count - 1) % count, *out = pieces + i;
    in_order &= out->start < out->end && (i == 0 || in->end == out->start);
    size = fmax(size, cabs(points[i]));
    gap = worse(gap, cabs(point_on(in, 1) - points[i]) + cabs(point_on(out, -1) - points[i]));
    if (!out->corner) /* as a distance, since rounding tilts a short chord */
      kink = worse(kink, turn_between(in, out) * fmin(cabs(in->series[1]), cabs(out->series[1])));
  }
  ck_assert(in_order);
  BELOW(gap, 2e-15 * size);
  BELOW(kink, 1e-12 * size);
  return pieces;
}

static double distance(const curve_piece *pieces, int count, double (*from_shape)(cx)) {
  double most = 0;
  for (int i = 0; i < count; i++)
    for (int j = 0; j <= STEPS; j++)
      most = worse(most, fabs(from_shape(point_on(pieces + i, 2.0 * j / STEPS - 1))));
  return most;
}

static double distance_from_chords(const curve_piece *pieces, int count) {
  double most = 0;
  for (int i = 0; i < count; i++)
    for (int j = 0; j <= STEPS; j++) {
      cx x = point_on(pieces + i, 2.0 * j / STEPS - 1) - points[i];
      cx chord = points[(i + 1) % count] - points[i];
      most = worse(most, cabs(x - chord * clamp(dot(x, chord) / norm2(chord), 0, 1)));
    }
  return most;
}

static double from_circle(cx x) {
  return cabs(x) - 1;
}

/* With half-axes 2 and 1, to first order. */
static double from_ellipse(cx x) {
  return (norm2(CMPLX(creal(x) / 2, cimag(x))) - 1) / cabs(CMPLX(creal(x) / 2, 2 * cimag(x)));
}

static void sample_circle(int count) {
  for (int i = 0; i < count; i++)
    points[i] = cis(TWO_PI * i / count);
}

START_TEST(circles_are_round) {
  sample_circle(64);
  const curve_piece *pieces = spline(64, M_PI);
  BELOW(distance(pieces, 64, from_circle), 1e-10);
  CLOSE(pieces[16].start, M_PI / 2, 1e-13);
  sample_circle(MOST_POINTS);
  BELOW(distance(spline(MOST_POINTS, 0.1), MOST_POINTS, from_circle), 2e-15);
}
END_TEST

/* Even; smoothly graded; and with gaps in the ratio 1 : 3 : 2. */
static const struct {
  double grading, offset[3];
} SPACINGS[] = {{0}, {.grading = 0.6}, {.offset = {0, -0.5, 0}}};

static cx on_ellipse(int spacing, int i, double step) {
  double t = (i + SPACINGS[spacing].offset[i % 3]) * step;
  t += SPACINGS[spacing].grading * sin(t);
  return CMPLX(2 * cos(t), sin(t));
}

START_TEST(closed_splines_have_order_six) {
  double errors[2];
  for (int level = 0, count = 192; level < 2; level++, count *= 2) {
    for (int i = 0; i < count; i++)
      points[i] = on_ellipse(_i, i, TWO_PI / count);
    errors[level] = distance(spline(count, M_PI), count, from_ellipse);
  }
  ABOVE(log2(errors[0] / errors[1]), 5.7);
  BELOW(errors[1], 1e-9);
}
END_TEST

/* Half an ellipse, closed by a straight side. */
START_TEST(open_splines_have_order_six) {
  double errors[2];
  for (int level = 0, count = 192; level < 2; level++, count *= 2) {
    for (int i = 0; i <= count; i++)
      points[i] = on_ellipse(_i, i, M_PI / count);
    const curve_piece *pieces = spline(count + 1, 1);
    for (int i = 0; i <= count; i++)
      ck_assert(pieces[i].corner == (i == 0 || i == count));
    ck_assert_int_eq(pieces[count].terms, 2);
    errors[level] = distance(pieces, count, from_ellipse);
  }
  ABOVE(log2(errors[0] / errors[1]), 5.7);
  BELOW(errors[1], 1e-9);
}
END_TEST

/* An arc of one radian, closed through the centre. */
START_TEST(each_further_point_helps_a_short_run) {
  double before = 1 - cos(0.5); /* the chord's */
  for (int count = 2; count <= 8; count++) {
    for (int i = 0; i <= count; i++)
      points[i] = cis((double)i / count);
    points[count + 1] = 0;
    double now = distance(spline(count + 2, 1), count, from_circle);
    BELOW(now, (count <= 5 ? 0.4 : 1) * before);
    before = now;
  }
}
END_TEST

static double from_sine(cx x) {
  return cimag(x) - sin(creal(x));
}

START_TEST(an_inflection_beside_a_corner_is_kept) {
  for (int i = 0; i < 20; i++)
    points[i] = CMPLX(0.05 * (i - 1), sin(0.05 * (i - 1)));
  points[20] = 1 - I;
  BELOW(distance(spline(21, 1), 19, from_sine), 1e-7);
}
END_TEST

/* A tilted square far from the origin, with points strewn along three of its sides. */
START_TEST(collinear_runs_are_straight) {
  static const int PER_SIDE[] = {1, 2, 5, 40};
  uint64_t seed = 1;
  bool corner[48];
  int count = 0;
  for (int side = 0; side < 4; side++)
    for (int j = 0; j < PER_SIDE[side]; j++, count++) {
      double along = j ? (j + draw(&seed, -0.499, 0.499)) / PER_SIDE[side] : 0;
      points[count] = 100 + cis(0.3 + side * M_PI / 2) * CMPLX(1, 2 * along - 1);
      corner[count] = j == 0;
    }
  const curve_piece *pieces = spline(count, 1);
  for (int i = 0; i < count; i++)
    ck_assert(pieces[i].terms == 2 && pieces[i].corner == corner[i]);
  CLOSE(pieces[3].start, M_PI, 1e-13);
}
END_TEST

START_TEST(three_or_four_points_are_enough) {
  for (int count = 3; count <= 4; count++) {
    sample_circle(count);
    const curve_piece *round = spline(count, TWO_PI / count);
    const curve_piece *sharp = spline(count, TWO_PI / count - 1e-6);
    for (int i = 0; i < count; i++)
      ck_assert(!round[i].corner && sharp[i].corner && sharp[i].terms == 2);
    BELOW(distance(round, count, from_circle), (1 - cos(M_PI / count)) / 3);
  }
}
END_TEST

static double from_rounded_rectangle(cx x) {
  return hypot(fdim(fabs(creal(x)), 1.75), fdim(fabs(cimag(x)), 0.75)) - 0.25;
}

START_TEST(sides_given_by_their_ends_stay_straight) {
  static const cx CENTERS[] = {1.75 + 0.75 * I, -1.75 + 0.75 * I, -1.75 - 0.75 * I,
                               1.75 - 0.75 * I};
  int count = 0;
  for (int quarter = 0; quarter < 4; quarter++)
    for (int j = 0; j <= 8; j++)
      points[count++] = CENTERS[quarter] + 0.25 * cis(M_PI / 2 * (quarter + j / 8.0));
  const curve_piece *pieces = spline(count, M_PI);
  for (int i = 0; i < count; i++)
    ck_assert(!pieces[i].corner && (pieces[i].terms == 2) == (i % 9 == 8));
  double polygon_error = 0.25 * (1 - cos(M_PI / 32));
  BELOW(distance(pieces, count, from_rounded_rectangle), polygon_error / 50);
}
END_TEST

/* The airfoil y = 0.15 sqrt(x) (1 - x) and its mirror image, to first order. */
static double from_airfoil(cx point) {
  double x = creal(point), y = cimag(point), c = 0.15 * 0.15;
  return (y * y - c * x * (1 - x) * (1 - x)) / hypot(2 * y, c * (1 - x) * (1 - 3 * x));
}

START_TEST(a_trailing_edge_does_not_ring) {
  enum { N = 160 };
  for (int i = 0; i < N; i++) {
    double root = cos(M_PI * i / N); /* of x: cosine spacing */
    points[i] = CMPLX(root * root, 0.15 * root * (1 - root * root));
  }
  const curve_piece *kept = spline(N, 1), *rounded = spline(N, M_PI);
  ck_assert(kept[0].corner && !rounded[0].corner);
  BELOW(distance(kept + 1, N - 2, from_airfoil), 1e-7);
  BELOW(distance(rounded + 1, N - 2, from_airfoil), 1e-5);
  for (int j = 1; j < STEPS; j++) /* the two sides do not cross at the tip */
    ABOVE(cimag(point_on(rounded, 2.0 * j / STEPS - 1)), 0);
}
END_TEST

/* The pixels along a wavy outline, without those inside a straight run. */
static int trace_cell(uint64_t *seed) {
  double radius = draw(seed, 15, 60), phase = draw(seed, 0, TWO_PI);
  int count = 0;
  for (int i = 0; i < 4000; i++) {
    double t = TWO_PI * i / 4000;
    cx x = radius * (1 + 0.2 * cos(2 * t) + 0.15 * sin(3 * t + phase)) * cis(t);
    x = CMPLX(round(creal(x)), round(cimag(x)));
    if (count > 0 && (x == points[count - 1] || x == points[0]))
      continue;
    if (count > 1 && cross(x - points[count - 1], x - points[count - 2]) == 0)
      count--;
    points[count++] = x;
  }
  return count;
}

START_TEST(traced_pixels_are_followed_to_a_pixel) {
  for (uint64_t trial = 0, seed = 2; trial < 20; trial++) {
    int count = trace_cell(&seed);
    BELOW(distance_from_chords(spline(count, M_PI), count), 1);
  }
}
END_TEST

/* Rough outlines of 3 to 60 points, whose gaps differ by up to a factor 1000. */
static int draw_outline(uint64_t *seed) {
  int count = (int)draw(seed, 3, 61);
  double angle[61] = {0}, roughness = pow(10, draw(seed, -5, -0.5));
  for (int i = 0; i < count; i++)
    angle[i + 1] = angle[i] + pow(10, draw(seed, -3, 0));
  for (int i = 0; i < count; i++)
    points[i] = draw(seed, 1 - roughness, 1 + roughness) * cis(TWO_PI * angle[i] / angle[count]);
  return count;
}

START_TEST(the_curve_does_not_depend_on_frame_direction_or_start) {
  for (uint64_t trial = 0, seed = 3; trial < 300; trial++) {
    int count = draw_outline(&seed), start = (int)draw(&seed, 0, count);
    bool reversed = trial % 2;
    double sharpest = draw(&seed, 0.3, 4);
    cx factor = pow(10, draw(&seed, -9, 9)) * cis(draw(&seed, 0, TWO_PI)), given[60];
    const curve_piece *first = spline(count, sharpest);
    COPY(given, points, count);
    for (int i = 0; i < count; i++)
      points[i] = factor * (given[(start + (reversed ? count - i : i)) % count] + 3);
    const curve_piece *second = spline(count, sharpest);
    double most = 0;
    for (int i = 0; i < count; i++) {
      const curve_piece *same = first + (start + (reversed ? count - i - 1 : i)) % count;
      cx moved_back = point_on(second + i, reversed ? -0.3 : 0.3) / factor - 3;
      most = worse(most, cabs(moved_back - point_on(same, 0.3)));
    }
    BELOW(most, 1e-8);
  }
}
END_TEST

static const struct {
  int count;
  cx points[4];
  double sharpest;
  const char *cause;
} BAD[] = {
    {2, {0, 1}, 1, "at least 3 points"},    {3, {0, 1, NAN}, 1, "point 3 is not finite"},
    {3, {0, 1, I}, NAN, "sharpest turn"},   {3, {0, 1e200, I}, 1, "size"},
    {4, {0, 1, 1, I}, 1, "edge at (1, 0)"}, {4, {0, 1, 2 + I, 1}, 4, "doubles back at (0, 0)"}};

START_TEST(bad_points_are_refused) {
  int count;
  curve_piece *pieces;
  REFUSED(spline_pieces(memory, BAD[_i].count, BAD[_i].points, BAD[_i].sharpest, &count, &pieces,
                        &error),
          BAD[_i].cause);
}
END_TEST

void add_tests(TCase *tests) {
  ADD(tests, circles_are_round);
  ADD_EACH(tests, closed_splines_have_order_six, SPACINGS);
  ADD_EACH(tests, open_splines_have_order_six, SPACINGS);
  ADD(tests, each_further_point_helps_a_short_run);
  ADD(tests, an_inflection_beside_a_corner_is_kept);
  ADD(tests, collinear_runs_are_straight);
  ADD(tests, three_or_four_points_are_enough);
  ADD(tests, sides_given_by_their_ends_stay_straight);
  ADD(tests, a_trailing_edge_does_not_ring);
  ADD(tests, traced_pixels_are_followed_to_a_pixel);
  ADD(tests, the_curve_does_not_depend_on_frame_direction_or_start);
  ADD_EACH(tests, bad_points_are_refused, BAD);
}
