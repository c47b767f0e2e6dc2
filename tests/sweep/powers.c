/* Cross-sections and fractions of power, from a reference's far field or amplitudes. */
#include "tests/sweep/measure.h"

/* The trapezoidal rule is exact for a far field of under DIRECTIONS / 2 orders. Over a ground it is
 * even about 0 and pi. The extinction is by the optical theorem, which the library does not use. */
static pal_powers cross_sections(const probe_list *probes, const answer *self) {
  const ref_problem *wave = probes->weighed;
  const ref_channel *ground = probes->channel;
  pal_powers result = {0, NAN, NAN, NAN, NAN};
  for (int i = 0; i < (ground ? DIRECTIONS / 2 : DIRECTIONS); i++)
    result.scattering +=
        far_direction(1) * (norm2(self->far[i]) + norm2(self->far[(i + 1) % DIRECTIONS])) / 2;
  if (wave->from_point)
    return result;
  const cx forward =
      (ground ? ref_parity(ground) : 1) * self->far[lround(fabs(wave->angle) / far_direction(1))];
  result.extinction = -sqrt(8 * M_PI / wave->k) * creal(cis(M_PI_4) * forward);
  result.absorption = result.extinction - result.scattering;
  return result;
}

/* Of an order of amplitude 1: kx times its mean square across the channel. */
static double flux_of(const ref_channel *channel, int order) {
  return creal(ref_order_of(channel, order).kx) * (channel->setting == REF_DUCT && order ? 0.5 : 1);
}

static pal_powers power_fractions(const probe_list *probes, const answer *self) {
  const ref_channel *channel = probes->channel;
  double sums[2] = {0, 0};
  for (int i = 0; i < 2 * self->orders; i++)
    sums[i % 2] += flux_of(channel, self->first_order + i / 2) * norm2(self->far[i]);
  const double whole = probes->weighed->from_point ? sums[0] + sums[1]
                                                   : flux_of(channel, ref_incident_order(channel));
  return (pal_powers){NAN, NAN, NAN, whole == 0 ? 0 : sums[0] / whole,
                      whole == 0 ? 0 : sums[1] / whole};
}

static pal_powers powers_of(const probe_list *probes, const answer *self) {
  return self->has_powers ? self->powers
                          : (has_orders(probes) ? power_fractions : cross_sections)(probes, self);
}

/* What does not apply must be NaN on both sides. */
static double gap(double found, double exact, double size) {
  return isnan(found) && isnan(exact) ? 0 : fabs((found - exact) / size);
}

double powers_error(const probe_list *probes, const answer *found, const answer *exact) {
  const pal_powers a = powers_of(probes, found), b = powers_of(probes, exact);
  const double gaps[] = {gap(a.scattering, b.scattering, b.scattering),
                         gap(a.extinction, b.extinction, b.extinction),
                         gap(a.absorption, b.absorption, b.extinction),
                         gap(a.reflected, b.reflected, 1), gap(a.transmitted, b.transmitted, 1)};
  double error = 0;
  for (int i = 0; i < COUNT(gaps); i++)
    error = worse(error, gaps[i]);
  return error;
}
