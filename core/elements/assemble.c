#include "core/elements/assemble.h"

#include "system/blas.h"

/* Which factors of a product in u are slopes. In v, the others are; but none in the mass. */
enum { VALUES, TRIAL_SLOPE, TEST_SLOPE, SLOPES, MASS, KINDS };

/* A sample under this share of those beside it is round-off. */
static const double NEGLIGIBLE = 2e-15;

/* The samples as a sum of `count` products in_u[term][point] in_v[term][point]. */
typedef struct {
  int count;
  double *in_u, *in_v;
} products;

/* Elimination with complete pivoting, until each row is negligible beside its `scale`. */
static void separate(int rows, int Q, const double *samples, const double *scale, double *rest,
                     products *self) {
  double sizes[MAX_NODES] = {0};
  COPY(rest, samples, rows * Q);
  for (int i = 0; i < rows; i++)
    sizes[i] = scale[i] > 0 ? largest_entry(Q, rest + Q * i) / scale[i] : 0;
  for (self->count = 0; self->count < imin(rows, Q); self->count++) {
    int row = 0, column = 0;
    for (int i = 0; i < rows; i++)
      row = sizes[i] > sizes[row] ? i : row;
    if (sizes[row] <= NEGLIGIBLE)
      return;
    double *in_u = self->in_u + rows * self->count, *in_v = self->in_v + Q * self->count;
    COPY(in_v, rest + Q * row, Q);
    for (int j = 0; j < Q; j++)
      column = fabs(in_v[j]) > fabs(in_v[column]) ? j : column;
    for (int i = 0; i < rows; i++) {
      const double share = in_u[i] = rest[Q * i + column] / in_v[column];
#pragma omp simd
      for (int j = 0; j < Q; j++)
        rest[Q * i + j] -= share * in_v[j];
      sizes[i] = scale[i] > 0 ? largest_entry(Q, rest + Q * i) / scale[i] : 0;
    }
  }
}

/* The 1-D matrices of `count` weights: out[test + size term + stride trial]. */
static void integrate(const basis *of, int kind, int count, const double *weights, double *work,
                      double *out, int stride) {
  const int n = of->size;
  const double *test = kind & TEST_SLOPE ? of->slope : of->value;
  for (int q = 0; q < of->Q; q++)
    for (int t = 0; t < count; t++)
#pragma omp simd
      for (int a = 0; a < n; a++)
        work[a + n * (t + count * q)] = weights[q + of->Q * t] * test[a + n * q];
  if (count)
    blas_dgemm('N', 'T', n * count, n, of->Q, 1, work, n * count,
               kind & TRIAL_SLOPE ? of->slope : of->value, n, 0, out, stride);
}

long assemble_work_size(const basis *const along[2]) {
  const long m = along[0]->size, n = along[1]->size, P = along[0]->Q, Q = along[1]->Q;
  const long rank = P < Q ? P : Q, terms = KINDS * rank;
  return P * Q + terms * (P + Q + 2 * m * m + n * n) + rank * (m * P + n * Q) + m * m * n;
}

/* Returns the number of products. */
static int separate_form(int P, int Q, const form_samples *form, double *work, products *parts) {
  const double *samples[] = {form->vv, form->uv, NULL, form->uu, form->mass};
  double scales[KINDS][MAX_NODES], *next = work + P * Q;
  for (int i = 0; i < P; i++) {
    scales[VALUES][i] = largest_entry(Q, form->vv + Q * i);
    scales[SLOPES][i] = largest_entry(Q, form->uu + Q * i);
    scales[MASS][i] = largest_entry(Q, form->mass + Q * i);
    scales[TRIAL_SLOPE][i] = sqrt(scales[VALUES][i]) * sqrt(scales[SLOPES][i]);
  }
  int count = 0;
  for (int kind = 0; kind < KINDS; count += parts[kind++].count, next += imin(P, Q) * (P + Q)) {
    parts[kind] = samples[kind] ? (products){0, next, next + imin(P, Q) * P} : parts[kind - 1];
    if (samples[kind])
      separate(P, Q, samples[kind], scales[kind], work, parts + kind);
  }
  return count;
}

void assemble(const basis *const along[2], const form_samples *form, const numbering *used,
              double *work, double *A) {
  const int m = along[0]->size, n = along[1]->size, P = along[0]->Q, Q = along[1]->Q;
  const int half = m * (m + 1) / 2;
  products parts[KINDS];
  const int terms = separate_form(P, Q, form, work, parts);
  double *in_u = work + P * Q + KINDS * imin(P, Q) * (P + Q), *in_v = in_u + terms * m * m;
  double *pairs = in_v + terms * n * n, *entries = pairs + terms * half;
  for (int kind = 0, first = 0; kind < KINDS; first += parts[kind++].count) {
    const products *own = parts + kind;
    integrate(along[0], kind % MASS, own->count, own->in_u, entries, in_u + m * first, m * terms);
    integrate(along[1], kind == MASS ? VALUES : SLOPES - kind, own->count, own->in_v, entries,
              in_v + n * first, n * terms);
  }
  for (int t = 0, at = 0; t < terms; t++) /* the lower triangles, by columns */
    for (int c = 0; c < m; at += m - c++)
      COPY(pairs + at, in_u + c + m * (t + terms * c), m - c);
  for (int d = 0, columns = m; d < n; d++) {
    while (used->widths[columns - 1] <= d)
      columns--;
    blas_dgemm('N', 'T', n, half - (m - columns) * (m - columns + 1) / 2, terms, 1,
               in_v + n * terms * d, n, pairs, half, 0, entries, n);
    const double *entry = entries;
    for (int c = 0; c < columns; c++)
      for (int a = c; a < m; a++, entry += n) {
        const int column = used->position[c * n + d], *rows = used->position + a * n;
        for (int b = 0, end = d < used->widths[c] ? used->widths[a] : 0; b < end; b++)
          A[imax(rows[b], column) + used->count * imin(rows[b], column)] = entry[b];
      }
  }
}

static void square(int count, const double *values, double *squares) {
  for (int i = 0; i < count; i++)
    squares[i] = values[i] * values[i];
}

void assemble_diagonals(const basis *const along[2], const form_samples *form, double *work,
                        double *stiffness, double *mass) {
  const int m = along[0]->size, n = along[1]->size, P = along[0]->Q, Q = along[1]->Q;
  const double *samples[] = {form->uu, form->vv, form->mass};
  double *table = work + n * P;
  for (int part = 0; part < 3; part++) {
    square(n * Q, part == 1 ? along[1]->slope : along[1]->value, table);
    blas_dgemm('N', 'N', n, P, Q, 1, table, n, samples[part], Q, 0, work, n);
    square(m * P, part == 0 ? along[0]->slope : along[0]->value, table);
    blas_dgemm('N', 'T', n, m, P, 1, work, n, table, m, part == 1, part == 2 ? mass : stiffness, n);
  }
}
