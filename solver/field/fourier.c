/* The grid holds the series with a Gaussian's smoothing undone, and that Gaussian interpolates it.
 */
#include "solver/field/fourier.h"

#include "numerics/system/blas.h"

#include <gsl/gsl_fft_complex.h>

/* With four places to the shortest wave, exp(-DECAY d^2) over REACH places on each side leaves
 * tails and aliases of exp(-2 pi REACH / 3), which is 3e-15. */
enum { REACH = 16, WINDOW = 2 * REACH };
static const double DECAY = 0.75 * M_PI / REACH;

int fourier_size(int modes) {
  int size = WINDOW;
  while (size < 4 * modes)
    size *= 2;
  return size;
}

bool fourier_create(pool *memory, int modes, int rows, fourier_table *self) {
  const int size = fourier_size(modes);
  *self = (fourier_table){modes,
                          rows,
                          size,
                          NEW_RAW(memory, double, modes + 1),
                          NEW_RAW(memory, cx, (long)(size + WINDOW + 1) * rows),
                          NEW_RAW(memory, cx, size)};
  for (int m = 0; m <= modes && !memory->failed; m++)
    self->gain[m] = sqrt(DECAY / M_PI) * exp(pow(M_PI * m / size, 2) / DECAY);
  return !memory->failed;
}

/* Place i is at the angle 2 pi (i - REACH) / size - pi, so that no window wraps round. */
void fourier_set_row(const fourier_table *self, int row, const cx *series, long stride) {
  const int size = self->size;
  CLEAR(self->work, size);
  for (int m = -self->modes; m <= self->modes; m++)
    self->work[m < 0 ? m + size : m] = self->gain[imax(m, -m)] * series[(m + self->modes) * stride];
  gsl_fft_complex_radix2_backward((double *)self->work, 1, (size_t)size);
  for (long i = 0; i <= size + WINDOW; i++)
    self->grid[i * self->rows + row] = self->work[(i + size / 2 - REACH) & (size - 1)];
}

/* The weights of the places round an angle. Returns the first of those. */
static cx *window_at(const fourier_table *self, double angle, double weight[WINDOW]) {
  const double place = angle / TWO_PI * self->size, below = floor(place), past = place - below;
  const double fall = exp(-2 * DECAY);
  /* From the middle outwards, each weight is the last times a factor that falls evenly. */
  double up = exp(DECAY * (2 * past - 1)), down = fall / up;
  weight[REACH - 1] = exp(-DECAY * past * past);
  for (int i = REACH; i < WINDOW; i++, up *= fall)
    weight[i] = weight[i - 1] * up;
  for (int i = REACH - 2; i >= 0; i--, down *= fall)
    weight[i] = weight[i + 1] * down;
  return self->grid + ((long)below + self->size / 2 + 1) * self->rows;
}

void fourier_at(const fourier_table *self, double angle, cx *values) {
  double weight[WINDOW];
  const cx *window = window_at(self, angle, weight);
  CLEAR(values, self->rows); /* gemv scales its output, which would keep a NaN */
  blas_dgemv('N', 2 * self->rows, WINDOW, 1, (const double *)window, 2 * self->rows, weight, 1, 0,
             (double *)values, 1);
}

void fourier_clear(const fourier_table *self) {
  CLEAR(self->grid, (long)(self->size + WINDOW + 1) * self->rows);
}

void fourier_add(const fourier_table *self, double angle, const cx *values) {
  double weight[WINDOW];
  cx *window = window_at(self, angle, weight);
  if (self->rows > 1)
    blas_dgemm('N', 'N', 2 * self->rows, WINDOW, 1, 1, (const double *)values, 2 * self->rows,
               weight, 1, 1, (double *)window, 2 * self->rows);
  else
    for (int i = 0; i < WINDOW; i++)
      window[i] += weight[i] * *values;
}

void fourier_get_row(const fourier_table *self, int row, cx *series, long stride) {
  const int size = self->size;
  CLEAR(self->work, size);
  for (long i = 0; i <= size + WINDOW; i++)
    self->work[(i + size / 2 - REACH) & (size - 1)] += self->grid[i * self->rows + row];
  gsl_fft_complex_radix2_forward((double *)self->work, 1, (size_t)size);
  for (int m = -self->modes; m <= self->modes; m++)
    series[(m + self->modes) * stride] = self->gain[imax(m, -m)] * self->work[m < 0 ? m + size : m];
}
