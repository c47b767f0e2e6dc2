/* Condensing a pencil, against the plain matrix. */
#include "numerics/algebra/condense.h"
#include "tests/common/harness.h"

enum { INTERFACE = 7 };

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

static bool condense_at(cx s, int n_interior, const double *K, const double *M, condensed *matrix) {
  const int size = n_interior + INTERFACE;
  pencil *forms = TAKE(memory, pencil, 1);
  *forms = (pencil){n_interior, INTERFACE};
  ck_assert(pencil_create(memory, forms, lower_of(size, K), lower_of(size, M)));
  bool stable;
  OK(condense_pencil(matrix, forms, s, (double[INTERFACE]){1, 1, 1, 1, 1, 1, 1}, &stable, &error));
  return stable;
}

/* From any interface unknowns, the recovered ones must leave no residual in the interior rows, and
 * the condensed system's in the interface ones. */
START_TEST(a_condensed_pencil_has_the_plain_residual) {
  const cx s = (cx[]){0.3, -5, 0.3 + 2 * I}[_i % 3];
  const int n_interior = (int[]){0, 1, 2, 170}[_i / 3 % 4], size = n_interior + INTERFACE,
            W = _i / 12 % 2 ? 3 : 1;
  const bool loaded = _i / 24;
  uint64_t seed = (uint64_t)_i;
  const double *K = draw_form(&seed, size), *M = draw_form(&seed, size);
  condensed matrix = {0};
  ck_assert(condense_at(s, n_interior, K, M, &matrix));
  cx *load = TAKE(memory, cx, size * W), *u = TAKE(memory, cx, size * W),
     *rest = TAKE(memory, cx, size * W), *work = TAKE(memory, cx, size * W);
  for (int i = 0; i < size * W; i++) {
    rest[i] = load[i] = loaded ? draw_direction(&seed) : 0;
    u[i] = loaded && i < n_interior * W ? load[i] : draw_direction(&seed);
  }
  condensed_reduce(&matrix, W, rest, work);
  condensed_subtract(&matrix, W, u + n_interior * W, rest + n_interior * W);
  condensed_recover(&matrix, W, loaded, u, work);
  for (int i = 0; i < size * W; i++) {
    for (int j = 0; j < size; j++)
      load[i] -= (K[i / W + size * j] - s * M[i / W + size * j]) * u[j * W + i % W];
    CLOSE(load[i], i < n_interior * W ? 0 : rest[i], 1e-13);
  }
  pool_free(&matrix.memory);
}
END_TEST

START_TEST(a_pencil_past_its_resonance_is_not_stable) {
  enum { INTERIOR = 5 };
  uint64_t seed = 1;
  const double *K = draw_form(&seed, INTERIOR + INTERFACE),
               *M = draw_form(&seed, INTERIOR + INTERFACE);
  condensed matrix = {0};
  ck_assert(!condense_at(CMPLX(4, _i), INTERIOR, K, M, &matrix));
  pool_free(&matrix.memory);
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, a_condensed_pencil_has_the_plain_residual, 0, 48);
  add_test(tests, a_pencil_past_its_resonance_is_not_stable, 0, 2);
}
