#include "algebra/thin.h"

/* The two parts of a complex number, in one register. */
typedef double pair __attribute__((vector_size(sizeof(cx)), aligned(sizeof(double)), may_alias));

static void add_column(long count, const double *column, pair factor, pair *y) {
  for (long i = 0; i < count; i++)
    y[i] += column[i] * factor;
}

static pair column_sum(long count, const double *column, const pair *x) {
  pair sum = {0, 0};
  for (long i = 0; i < count; i++)
    sum += column[i] * x[i];
  return sum;
}

/* Four columns at a time, so that no addition waits for the one before. */
void thin_multiply(char turn, int rows, int columns, double sign, const double *A, long stride,
                   const cx *x, cx *y) {
  const pair *in = (const pair *)x;
  pair *out = (pair *)y;
  int j = 0;
  for (; j + 4 <= columns; j += 4) {
    const double *a = A + stride * j, *b = a + stride, *c = b + stride, *d = c + stride;
    if (turn == 'T') {
      pair sums[4] = {{0}};
      for (int i = 0; i < rows; i++)
        sums[0] += a[i] * in[i], sums[1] += b[i] * in[i], sums[2] += c[i] * in[i],
            sums[3] += d[i] * in[i];
      out[j] += sign * sums[0], out[j + 1] += sign * sums[1];
      out[j + 2] += sign * sums[2], out[j + 3] += sign * sums[3];
    } else {
      const pair factors[] = {sign * in[j], sign * in[j + 1], sign * in[j + 2], sign * in[j + 3]};
      for (int i = 0; i < rows; i++)
        out[i] += (a[i] * factors[0] + b[i] * factors[1]) + (c[i] * factors[2] + d[i] * factors[3]);
    }
  }
  for (; j < columns; j++)
    if (turn == 'T')
      out[j] += sign * column_sum(rows, A + stride * j, in);
    else
      add_column(rows, A + stride * j, sign * in[j], out);
}

void thin_divide(char half, char turn, int order, const double *A, long stride, cx *x) {
  pair *own = (pair *)x;
  const bool is_forward = (half == 'L') == (turn == 'N');
  for (int step = 0; step < order; step++) {
    const int j = is_forward ? step : order - 1 - step;
    const int first = half == 'L' ? j + 1 : 0, count = half == 'L' ? order - first : j;
    if (turn == 'T')
      own[j] -= column_sum(count, A + first + stride * j, own + first);
    else
      add_column(count, A + first + stride * j, -own[j], own + first);
  }
}

void thin_subtract_packed(int order, const double *A, const cx *x, cx *y) {
  const pair *in = (const pair *)x;
  pair *out = (pair *)y;
  for (int j = 0; j < order; A += ++j) {
    out[j] -= column_sum(j + 1, A, in);
    add_column(j, A, -in[j], out);
  }
}
