#include "numerics/algebra/assemble.h"

#include "numerics/system/blas.h"

/* Which factors of a product in u are slopes. In v, the others are; but none in the mass. */
enum { VALUES, TRIAL_SLOPE, TEST_SLOPE, SLOPES, MASS, KINDS };

/* A row is separated once its remainder <= NEGLIGIBLE * its scale, which is round-off. */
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
      const double multiplier = in_u[i] = rest[Q * i + column] / in_v[column];
#pragma omp simd
      for (int j = 0; j < Q; j++)
        rest[Q * i + j] -= multiplier * in_v[j];
      sizes[i] = scale[i] > 0 ? largest_entry(Q, rest + Q * i) / scale[i] : 0;
    }
  }
}

static long separated_size(long P, long Q) {
  return P * Q + KINDS * (P < Q ? P : Q) * (P + Q);
}

long assemble_work_size(const basis *const along[2]) {
  const int P = along[0]->Q, Q = along[1]->Q;
  return separated_size(P, Q) + kronecker_work_size(along, KINDS * imin(P, Q));
}

static void separate_form(int P, int Q, const form_samples *form, double *work, products *parts) {
  const double *samples[] = {form->vv, form->uv, NULL, form->uu, form->mass};
  double scales[KINDS][MAX_NODES], *next = work + P * Q;
  for (int i = 0; i < P; i++) {
    scales[VALUES][i] = largest_entry(Q, form->vv + Q * i);
    scales[SLOPES][i] = largest_entry(Q, form->uu + Q * i);
    scales[MASS][i] = largest_entry(Q, form->mass + Q * i);
    scales[TRIAL_SLOPE][i] = sqrt(scales[VALUES][i]) * sqrt(scales[SLOPES][i]);
  }
  for (int kind = 0; kind < KINDS; kind++, next += imin(P, Q) * (P + Q)) {
    parts[kind] = samples[kind] ? (products){0, next, next + imin(P, Q) * P} : parts[kind - 1];
    if (samples[kind])
      separate(P, Q, samples[kind], scales[kind], work, parts + kind);
  }
}

static integrals integrals_of(const basis *of, int kind, int count, const double *weights) {
  return (integrals){count, weights, kind & TEST_SLOPE ? of->slope : of->value,
                     kind & TRIAL_SLOPE ? of->slope : of->value};
}

void assemble(const basis *const along[2], const form_samples *form, const numbering *used,
              double *work, tile_matrix A) {
  const int P = along[0]->Q, Q = along[1]->Q;
  products parts[KINDS];
  integrals in_u[KINDS], in_v[KINDS];
  separate_form(P, Q, form, work + kronecker_work_size(along, KINDS * imin(P, Q)), parts);
  for (int kind = 0; kind < KINDS; kind++) {
    const products *own = parts + kind;
    in_u[kind] = integrals_of(along[0], kind % MASS, own->count, own->in_u);
    in_v[kind] =
        integrals_of(along[1], kind == MASS ? VALUES : SLOPES - kind, own->count, own->in_v);
  }
  kronecker_sum(along, KINDS, (const integrals *const[]){in_u, in_v}, used, work, A);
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
