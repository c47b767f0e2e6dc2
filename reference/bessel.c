#include "reference/reference.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>

double complex ref_hankel(int order, double x) {
  return order ? gsl_sf_bessel_J1(x) + I * gsl_sf_bessel_Y1(x)
               : gsl_sf_bessel_J0(x) + I * gsl_sf_bessel_Y0(x);
}

/* J_{m+1}(z) / J_m(z), by recurrence downward from far enough up. */
static long double complex bessel_ratio(int m, double complex z) {
  long double complex ratio = 0;
  for (int j = (int)(fmax(m, cabs(z)) + 30 + 12 * cbrt(cabs(z))); j > m; j--)
    ratio = z / (2 * j - z * ratio);
  return ratio;
}

/* H_m by recurrence upward; J_m from its ratios and the Wronskian. */
void ref_bessel(double x, int last, long double *J, long double complex *H) {
  H[0] = ref_hankel(0, x);
  H[1] = ref_hankel(1, x);
  for (int m = 1; m < last; m++)
    H[m + 1] = 2.0L * m / x * H[m] - H[m - 1];
  long double ratio = J ? creall(bessel_ratio(last, x)) : 0;
  for (int m = last; J && m > 0; m--) {
    long double above = ratio;
    ratio = x / (2 * m - x * above);
    J[m - 1] = 2 / (M_PI * x * (ratio * cimagl(H[m - 1]) - cimagl(H[m])));
    if (m == last)
      J[m] = ratio * J[m - 1];
  }
}

double complex ref_bessel_slope(int m, double complex z) {
  return (double complex)(m - z * bessel_ratio(m, z));
}
