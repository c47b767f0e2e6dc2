/* Bessel and Hankel functions. GSL has them for real arguments only. */
#include "reference/reference.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_bessel.h>
#include <math.h>

double complex ref_hankel(int order, double x) {
  return order ? gsl_sf_bessel_J1(x) + I * gsl_sf_bessel_Y1(x)
               : gsl_sf_bessel_J0(x) + I * gsl_sf_bessel_Y0(x);
}

/* K_0(w) and K_1(w) for |w| <= 2, by their power series (DLMF 10.31.1). */
static void macdonald_series(double complex w, double complex K[2]) {
  enum { TERMS = 13 }; /* 1 / 13!^2 is 3e-20 */
  double complex factor = -clog(w / 2) - M_EULER, term = 1;
  K[0] = 0;
  K[1] = 1 / w;
  for (int j = 1; j <= TERMS; j++) {
    K[0] += factor * term;
    K[1] -= (factor + 0.5 / j) * term * w / (2 * j);
    factor += 1.0 / j;
    term *= w * w / (4 * j * j);
  }
}

/* exp(w) K_m(w) for Re w >= 0. With s^2 = w (cosh t - 1), the integral of exp(-w cosh t) cosh(m t)
 * becomes that of exp(-s^2) (1 + s^2 / w)^m / sqrt(2 w + s^2) over the line. No terms cancel. The
 * integrand is analytic within d = sqrt|w| of the line, so the trapezoidal rule with the step h
 * errs by exp(d^2 - 2 pi d / h). */
static void macdonald_integral(double complex w, double complex K[2]) {
  const double exponent = 38; /* exp(-38) is below round-off */
  double d = sqrt(fmin(cabs(w), exponent)), h = 2 * M_PI * d / (exponent + d * d);
  double complex sum = 0, moment = 0;
  for (int j = (int)(sqrt(exponent) / h); j >= 0; j--) {
    double square = j * h * j * h;
    double complex z = 2 * w + square;
    double size = sqrt(creal(z * conj(z))), real = sqrt((size + creal(z)) / 2);
    double complex term =
        (j ? 2 : 1) * h * exp(-square) / size * (real - I * (cimag(z) / (2 * real)));
    sum += term; /* which has 1 / sqrt(z) written out, since csqrt is slow */
    moment += square * term;
  }
  K[0] = sum;
  K[1] = sum + moment / w;
}

/* H_0(z) and H_1(z), each over exp(i e), where e is returned. */
static double complex scaled_hankel(double complex z, double complex H[2]) {
  if (cimag(z) == 0 && creal(z) > 0) {
    H[0] = ref_hankel(0, creal(z));
    H[1] = ref_hankel(1, creal(z));
    return 0;
  }
  bool small = cabs(z) <= 2;
  (small ? macdonald_series : macdonald_integral)(-I * z, H);
  H[0] *= -I * M_2_PI;
  H[1] *= -M_2_PI;
  return small ? 0 : z;
}

void ref_hankel_pair(double complex z, double complex H[2]) {
  double complex exponent = scaled_hankel(z, H);
  if (exponent != 0) {
    double complex scale = cexp(I * exponent);
    H[0] *= scale;
    H[1] *= scale;
  }
}

/* Miller's recurrence, from an order at which J is below the root of round-off. It is scaled by the
 * Wronskian J_1 H_0 - J_0 H_1 = 2 i / (pi z). */
void ref_bessel_pair(double complex z, const double complex H[2], double complex J[2]) {
  if (cimag(z) == 0 && creal(z) > 0) {
    J[0] = creal(H[0]);
    J[1] = creal(H[1]);
    return;
  }
  double complex step = 2 / z, value = 1, above = 0;
  for (int m = (int)(cabs(z) + 7 * cbrt(cabs(z)) + 6); m > 0; m--) {
    double complex below = m * step * value - above;
    above = value;
    value = below;
  }
  double complex wronskian = -I * M_PI_2 * z * (above * H[0] - value * H[1]);
  J[0] = value / wronskian;
  J[1] = above / wronskian;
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

/* Likewise. */
void ref_bessel_complex(double complex z, int last, long double complex *J,
                        long double complex *H) {
  double complex first[2];
  long double complex scale = cexpl(I * scaled_hankel(z, first)), step = 2.0L / z;
  H[0] = scale * first[0];
  H[1] = scale * first[1];
  for (int m = 1; m < last; m++)
    H[m + 1] = m * step * H[m] - H[m - 1];
  long double complex ratio = J ? bessel_ratio(last, z) : 0;
  for (int m = last; J && m > 0; m--) {
    ratio = 1 / (m * step - ratio);
    J[m - 1] = I * step / (M_PI * (ratio * H[m - 1] - H[m]));
    if (m == last)
      J[m] = ratio * J[m - 1];
  }
}

/* Under the axis the recurrence for H is unstable. There H is 2 J less the Hankel function of the
 * second kind, and both of those are mirror images of functions above it. */
void ref_bessel_orders(double complex z, int m, long double complex J[2],
                       long double complex H[2]) {
  const bool under = cimag(z) < 0;
  long double complex regular[REF_HIGHEST_ORDER + 2], outgoing[REF_HIGHEST_ORDER + 2];
  if (m < 0 || m > REF_HIGHEST_ORDER || !isnormal(cabs(z))) {
    J[0] = J[1] = H[0] = H[1] = NAN;
    return;
  }
  ref_bessel_complex(under ? conj(z) : z, m + 1, regular, outgoing);
  for (int i = 0; i < 2; i++) {
    J[i] = under ? conjl(regular[m + i]) : regular[m + i];
    H[i] = under ? 2 * J[i] - conjl(outgoing[m + i]) : outgoing[m + i];
  }
}

double complex ref_bessel_slope(int m, double complex z) {
  return (double complex)(m - z * bessel_ratio(m, z));
}
