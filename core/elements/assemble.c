/* Element matrices by sum factorisation: the sum over v, then the sum over u, each as matrix
 * products. That is O(p^5) work in place of O(p^6). */
#include "core/elements/interior.h"

#include <cblas.h>

pair_tables pair_tables_create(pool *memory, const basis *functions) {
  int n = functions->size, Q = functions->Q, half = n * (n + 1) / 2;
  pair_tables self = {.halves = NEW_RAW(memory, double, 4 * half * Q),
                      .squares = {NEW_RAW(memory, double, n *Q), NEW_RAW(memory, double, n *Q)}};
  for (int kind = 0; kind < 4; kind++)
    self.pairs[kind] = NEW_RAW(memory, double, n *n *Q);
  for (int kind = 0; kind < 4 && !memory->failed; kind++) {
    const double *test = kind / 2 ? functions->slope : functions->value;
    const double *trial = kind % 2 ? functions->slope : functions->value;
    double *halves = self.halves + half * Q * kind;
    for (int q = 0; q < Q; q++)
      for (int c = 0; c < n; c++)
        for (int a = 0; a < n; a++) {
          double product = test[a + n * q] * trial[c + n * q];
          self.pairs[kind][a + n * (c + n * q)] = product;
          if (a >= c)
            *halves++ = product;
          if (a == c && kind % 3 == 0)
            self.squares[kind / 3][a + n * q] = product;
        }
  }
  return self;
}

long assemble_work_size(const basis *functions) {
  long n = functions->size;
  return n * n * (4 * functions->Q + n * (n + 1) / 2);
}

/* out (rows x Q) = keep out + table (rows x Q) samples (Q x Q), summing over v. */
static void sum_over_v(int rows, int Q, const double *table, const double *samples, double keep,
                       double *out) {
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, Q, Q, 1, table, rows, samples, Q,
              keep, out, rows);
}

void assemble(const basis *functions, const pair_tables *tables, const form_samples *form,
              const int *position, double *work, double *A) {
  int n = functions->size, Q = functions->Q, nn = n * n, half = n * (n + 1) / 2;
  /* Block `kind` of work meets that kind of pair in u, so it has the opposite kind in v. */
  const double *samples[] = {form->vv, form->uv, form->uv, form->uu};
  for (int kind = 0; kind < 4; kind++)
    sum_over_v(nn, Q, tables->pairs[3 - kind], samples[kind], 0, work + nn * Q * kind);
  sum_over_v(nn, Q, tables->pairs[0], form->mass, 1, work);
  double *entry = work + 4 * nn * Q;
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, nn, half, 4 * Q, 1, work, nn, tables->halves,
              half, 0, entry, nn);
  for (int c = 0; c < n; c++)
    for (int a = c; a < n; a++)
      for (int d = 0; d < n; d++, entry += n) {
        const int column = position[c * n + d], *rows = position + a * n;
        for (int b = 0; b < n; b++)
          A[imax(rows[b], column) + nn * imin(rows[b], column)] = entry[b];
      }
}

void assemble_diagonals(const basis *functions, const pair_tables *tables, const form_samples *form,
                        double *work, double *stiffness, double *mass) {
  int n = functions->size, Q = functions->Q;
  const double *samples[] = {form->uu, form->vv, form->mass};
  for (int part = 0; part < 3; part++) {
    sum_over_v(n, Q, tables->squares[part == 1], samples[part], 0, work);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, Q, 1, work, n,
                tables->squares[part == 0], n, part == 1, part == 2 ? mass : stiffness, n);
  }
}
