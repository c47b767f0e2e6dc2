/* Fourier series at many angles: an FFT to a fine grid, and a short sum over that for each. */
#ifndef PAL_FOURIER_H
#define PAL_FOURIER_H

#include "numerics/base/base.h"

/* Several series, its rows, of the modes from -modes to modes. */
typedef struct {
  int modes, rows, size;
  double *gain; /* by |m| */
  cx *grid;     /* [place][row] */
  cx *work;
} fourier_table;

/* The places on the grid. */
int fourier_size(int modes);

/* False if memory runs out. */
bool fourier_create(pool *memory, int modes, int rows, fourier_table *self);

/* The coefficient of mode m is series[(m + modes) * stride]. */
void fourier_set_row(const fourier_table *self, int row, const cx *series, long stride);

/* Every row's value, to round-off, at an angle in [-pi, pi]. */
void fourier_at(const fourier_table *self, double angle, cx *values);

/* The transpose. From a clear table, the coefficient of mode m becomes the sum of each value that
 * was added, times exp(-i m angle). Angles lie in [-pi, pi]. */
void fourier_clear(const fourier_table *self);
void fourier_add(const fourier_table *self, double angle, const cx *values);
void fourier_get_row(const fourier_table *self, int row, cx *series, long stride);

#endif
