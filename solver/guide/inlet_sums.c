/* Integrals of the inlet against sines, and against the kernel of their sum. */
#include "solver/guide/inlet.h"

#include <gsl/gsl_fft_complex.h>

/* Across a cell of the grid the last mode turns by pi, so its Taylor series about the middle has
 * fallen to (pi / 2)^21 / 21! = 3e-16. */
enum { MOMENTS = 21 };

/* moments[p][cell] gains the integral of the inlet times (t - 1/2)^p, as t crosses a cell. */
static void add_moments(const inlet *self, const panel *own, int cells, cx *moments) {
  const double first = own->from / M_PI * cells, last = own->to / M_PI * cells;
  for (int cell = (int)first; cell < last && cell < cells; cell++) {
    const double from = fmax(0, first - cell), to = fmin(1, last - cell);
    /* A panel within one cell keeps its own width, which may be far below the rounding of `first`.
     */
    const bool is_whole = first >= cell && last <= cell + 1;
    const double width = is_whole ? (own->to - own->from) / M_PI * cells : to - from;
    cx sums[MOMENTS] = {0};
    for (int q = 0; q < PANEL_POINTS; q++) {
      const double t = from + self->node[q] * width;
      cx term =
          self->weight[q] * width *
          (is_whole ? own->values[q] : panel_at(self, own, (cell - first + t) / (last - first)));
      for (int p = 0; p < MOMENTS; p++, term *= t - 0.5)
        sums[p] += term;
    }
    for (int p = 0; p < MOMENTS; p++)
      moments[(long)p * cells + cell] += sums[p];
  }
}

/* The transform's length is a power of two, so GSL neither allocates nor fails. */
pal_status inlet_coefficients(const inlet *self, int modes, cx *series, pal_error *error) {
  pool memory = {0};
  cx *moments = NEW(&memory, cx, (long)MOMENTS * modes), *sums = NEW_RAW(&memory, cx, 2L * modes);
  cx *factors = NEW_RAW(&memory, cx, modes + 1);
  pal_status status = memory.failed ? NO_MEMORY(error) : PAL_OK;
  for (int i = 0; i < self->count && !status; i++)
    add_moments(self, self->panels + i, modes, moments);
  for (int l = 0; l <= modes && !status; l++)
    series[l] = 0, factors[l] = cis(M_PI * l / (2.0 * modes)) / modes;
  for (int p = 0; p < MOMENTS && !status; p++) {
    COPY(sums, moments + (long)p * modes, modes);
    CLEAR(sums + modes, modes);
    gsl_fft_complex_radix2_backward((double *)sums, 1, 2 * (size_t)modes);
    for (int l = 1; l <= modes; l++) {
      series[l] -= I * (factors[l] * sums[l] - conj(factors[l]) * sums[2 * modes - l]);
      factors[l] *= I * (M_PI * l / modes / (p + 1));
    }
    status = check_cancel(error);
  }
  pool_free(&memory);
  return status;
}

/* With q = exp(-x), the sums over l of q^l cos(l a) and of that over l are (1 - q^2) / 2D - 1/2 and
 * -log(D) / 2, where D = (1 - q)^2 + 4 q sin^2(a / 2). */
typedef struct {
  double y, q, rest; /* rest = 1 - q */
  double spread;     /* k^2 x / 4 */
} kernel;

/* `apart` is the source's y less the target's, which keeps its digits. */
static double kernel_at(const kernel *self, double apart) {
  const double own = pow(self->rest, 2) + 4 * self->q * pow(sin(apart / 2), 2),
               image = pow(self->rest, 2) + 4 * self->q * pow(sin(self->y + apart / 2), 2);
  return (self->rest * (1 + self->q) * (1 / own - 1 / image) / 2 +
          self->spread * log(image / own)) /
         M_PI;
}

/* Over the part of a panel from y + from to y + to, halved until it is no longer than its distance
 * from the target. The images in the walls are further still. */
static cx integrate(const inlet *self, const panel *own, const kernel *seen, double from, double to,
                    bool is_whole) {
  if (to - from > 2 * hypot(seen->rest, fmax(0, fmax(from, -to))))
    return integrate(self, own, seen, from, (from + to) / 2, false) +
           integrate(self, own, seen, (from + to) / 2, to, false);
  const double width = own->to - own->from;
  cx sum = 0;
  for (int q = 0; q < PANEL_POINTS; q++) {
    const double apart = from + self->node[q] * (to - from);
    sum += self->weight[q] * kernel_at(seen, apart) *
           (is_whole ? own->values[q] : panel_at(self, own, (seen->y - own->from + apart) / width));
  }
  return sum * (is_whole ? width : to - from);
}

cx inlet_near_field(const inlet *self, double k, cx at) {
  const double x = fmax(creal(at), 1e-100); /* whose square does not underflow */
  const kernel seen = {cimag(at), exp(-x), -expm1(-x), k * k * x / 4};
  cx sum = 0;
  for (const panel *own = self->panels; own < self->panels + self->count; own++)
    sum += integrate(self, own, &seen, own->from - seen.y, own->to - seen.y, true);
  return sum;
}
