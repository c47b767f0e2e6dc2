/* Condensing a pencil, against the plain matrix. */
#include "numerics/algebra/condense.h"
#include "tests/common/harness.h"

enum { KEPT = 7 };

/* Definite, with its eigenvalues between 1/2 and 3/2. */
static double *draw_form(uint64_t *seed, int size) {
  double *A = TAKE(memory, double, size *size);
  for (int j = 0; j < size; j++)
    for (int i = 0; i <= j; i++)
      A[i + size * j] = A[j + size * i] = (i == j) + draw(seed, -0.5, 0.5) / size;
  return A;
}

/* Only the lower triangle may be read. */
static double *lower_of(int size, const double *A) {
  double *copy = TAKE(memory, double, size *size);
  for (int i = 0; i < size * size; i++)
    copy[i] = i % size < i / size ? NAN : A[i];
  return copy;
}

static bool condense_at(cx s, int hidden, const double *K, const double *M, condensed *matrix) {
  const int size = hidden + KEPT;
  pencil *forms = TAKE(memory, pencil, 1);
  *forms = (pencil){hidden, KEPT};
  ck_assert(pencil_create(memory, forms, lower_of(size, K), lower_of(size, M)));
  bool stable;
  OK(condense_pencil(matrix, forms, s, (double[KEPT]){1, 1, 1, 1, 1, 1, 1}, &stable, &error));
  return stable;
}

/* From any kept unknowns, the recovered ones must leave no residual in the hidden rows, and the
 * condensed system's in the kept ones. */
START_TEST(a_condensed_pencil_has_the_plain_residual) {
  const cx s = (cx[]){0.3, -5, 0.3 + 2 * I}[_i % 3];
  const int hidden = (int[]){0, 1, 2, 170}[_i / 3 % 4], size = hidden + KEPT,
            W = _i / 12 % 2 ? 3 : 1;
  const bool loaded = _i / 24;
  uint64_t seed = (uint64_t)_i;
  const double *K = draw_form(&seed, size), *M = draw_form(&seed, size);
  condensed matrix = {0};
  ck_assert(condense_at(s, hidden, K, M, &matrix));
  cx *load = TAKE(memory, cx, size * W), *u = TAKE(memory, cx, size * W),
     *rest = TAKE(memory, cx, size * W), *work = TAKE(memory, cx, size * W);
  for (int i = 0; i < size * W; i++) {
    rest[i] = load[i] = loaded ? draw_direction(&seed) : 0;
    u[i] = loaded && i < hidden * W ? load[i] : draw_direction(&seed);
  }
  condensed_reduce(&matrix, W, rest, work);
  condensed_subtract(&matrix, W, u + hidden * W, rest + hidden * W);
  condensed_recover(&matrix, W, loaded, u, work);
  for (int i = 0; i < size * W; i++) {
    for (int j = 0; j < size; j++)
      load[i] -= (K[i / W + size * j] - s * M[i / W + size * j]) * u[j * W + i % W];
    CLOSE(load[i], i < hidden * W ? 0 : rest[i], 1e-13);
  }
  pool_free(&matrix.memory);
}
END_TEST

START_TEST(a_pencil_past_its_resonance_is_not_stable) {
  enum { HIDDEN = 5 };
  uint64_t seed = 1;
  const double *K = draw_form(&seed, HIDDEN + KEPT), *M = draw_form(&seed, HIDDEN + KEPT);
  condensed matrix = {0};
  ck_assert(!condense_at(CMPLX(4, _i), HIDDEN, K, M, &matrix));
  pool_free(&matrix.memory);
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, a_condensed_pencil_has_the_plain_residual, 0, 48);
  add_test(tests, a_pencil_past_its_resonance_is_not_stable, 0, 2);
}
