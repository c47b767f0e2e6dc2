#include "core/elements/assemble.h"

#include "system/blas.h"

/* Which factors of a product are slopes, and which products are wanted. */
enum { VALUES, TRIAL_SLOPE, TEST_SLOPE, SLOPES };
typedef enum { ALL_PAIRS, LOWER_PAIRS, SQUARES } pair_choice;

/* Products of test function a and trial function c, a varying fastest: count x Q. Returns count. */
static int tabulate_pairs(const basis *of, int kind, pair_choice choice, double *table) {
  const int n = of->size;
  const double *test = kind & TEST_SLOPE ? of->slope : of->value;
  const double *trial = kind & TRIAL_SLOPE ? of->slope : of->value;
  int count = 0;
  for (int q = 0; q < of->Q; q++)
    for (int c = 0; c < n; c++)
      for (int a = choice == ALL_PAIRS ? 0 : c, end = choice == SQUARES ? c + 1 : n; a < end; a++)
        table[count++] = test[a + n * q] * trial[c + n * q];
  return count / of->Q;
}

long assemble_work_size(const basis *const along[2]) {
  const long pairs = along[1]->size * along[1]->size;
  const long half = along[0]->size * (along[0]->size + 1) / 2;
  return 4 * along[0]->Q * (pairs + half) + pairs * (half + along[1]->Q);
}

/* out (pairs x Q of u) = keep out + the sum over v of the pairs times the samples. */
static void sum_over_v(const basis *const along[2], int kind, pair_choice choice,
                       const double *samples, double *table, double keep, double *out) {
  const int rows = tabulate_pairs(along[1], kind, choice, table), Q = along[1]->Q;
  blas_dgemm('N', 'N', rows, along[0]->Q, Q, 1, table, rows, samples, Q, keep, out, rows);
}

void assemble(const basis *const along[2], const form_samples *form, const int *position,
              double *work, double *A) {
  const int m = along[0]->size, n = along[1]->size, Q = along[0]->Q, half = m * (m + 1) / 2;
  double *sums = work, *in_u = sums + 4 * n * n * Q, *in_v = in_u + 4 * half * Q;
  double *entry = in_v + n * n * along[1]->Q;
  const double *samples[] = {form->vv, form->uv, form->uv, form->uu};
  for (int kind = VALUES; kind <= SLOPES; kind++) { /* a slope in u meets a value in v */
    tabulate_pairs(along[0], kind, LOWER_PAIRS, in_u + half * Q * kind);
    sum_over_v(along, SLOPES - kind, ALL_PAIRS, samples[kind], in_v, 0, sums + n * n * Q * kind);
  }
  sum_over_v(along, VALUES, ALL_PAIRS, form->mass, in_v, 1, sums);
  blas_dgemm('N', 'T', n * n, half, 4 * Q, 1, sums, n * n, in_u, half, 0, entry, n * n);
  for (int c = 0; c < m; c++)
    for (int a = c; a < m; a++)
      for (int d = 0; d < n; d++, entry += n) {
        const int column = position[c * n + d], *rows = position + a * n;
        for (int b = 0; b < n; b++)
          A[imax(rows[b], column) + m * n * imin(rows[b], column)] = entry[b];
      }
}

void assemble_diagonals(const basis *const along[2], const form_samples *form, double *work,
                        double *stiffness, double *mass) {
  const int m = along[0]->size, n = along[1]->size, Q = along[0]->Q;
  const double *samples[] = {form->uu, form->vv, form->mass};
  double *table = work + n * Q;
  for (int part = 0; part < 3; part++) {
    sum_over_v(along, part == 1 ? SLOPES : VALUES, SQUARES, samples[part], table, 0, work);
    tabulate_pairs(along[0], part == 0 ? SLOPES : VALUES, SQUARES, table);
    blas_dgemm('N', 'T', n, m, Q, 1, work, n, table, m, part == 1, part == 2 ? mass : stiffness, n);
  }
}
