/* The orders of a grating, their sums beyond its ends, and the duct that is half of one. */
#include "reference/periodic.h"
#include "reference/uniform.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Of kx^2, over k^2: eight roundings of k or ky. */
static const double AT_CUT_OFF = 16 * DBL_EPSILON;

/* kx^2 cancels near a cut-off, hence long double; and at grazing incidence, hence the cosine. */
ref_order ref_order_of(const ref_channel *self, int n) {
  const long double k = self->wave.k, angle = self->setting == REF_GRATING ? self->wave.angle : 0;
  const long double kx = k * cosl(angle), ky = k * sinl(angle),
                    step = 2 * M_PIl * n / ref_period(self);
  const long double square = kx * kx - step * (2 * ky + step);
  const bool at_cut_off = n && fabsl(square) <= AT_CUT_OFF * k * k;
  return (ref_order){at_cut_off ? 0 : csqrt((double)square), (double)(ky + step)};
}

int ref_incident_order(const ref_channel *self) {
  return self->setting == REF_DUCT && !self->wave.from_point ? (int)self->wave.angle : 0;
}

int ref_open_orders(const ref_channel *self, int *first) {
  *first = self->setting == REF_DUCT && self->walls == REF_SOFT;
  while (self->setting == REF_GRATING && creal(ref_order_of(self, *first - 1).kx) > 0)
    --*first;
  int count = 0;
  while (creal(ref_order_of(self, *first + count).kx) > 0)
    count++;
  return count;
}

ref_periodic *ref_periodic_create(const ref_channel *channel, int first, int last) {
  const ref_order incident = ref_order_of(channel, ref_incident_order(channel));
  if (!(creal(incident.kx) > 0) || (channel->setting == REF_GRATING && channel->wave.from_point))
    return NULL;
  const int count = last - first + 1;
  ref_periodic *self = calloc(1, sizeof *self + 2 * (size_t)count * sizeof *self->amplitudes);
  if (!self)
    return NULL;
  *self = (ref_periodic){*channel,       ref_period(channel),
                         channel->wave,  .first = first,
                         .count = count, .amplitudes = (double complex *)(self + 1)};
  if (channel->setting == REF_DUCT)
    self->wave.angle = atan2(incident.ky, creal(incident.kx));
  return self;
}

static double complex free_wave(const ref_periodic *self, double complex x) {
  return ref_incident(&self->wave, self->wave.k, x, 0, NULL);
}

static double complex grating_field(const ref_periodic *self, double complex x) {
  if (creal(x) >= self->ends[0] && creal(x) <= self->ends[1])
    return self->between(self, x);
  const int end = creal(x) > self->ends[1];
  double complex sum = self->wave.from_point ? -free_wave(self, x) : 0;
  for (int i = 0; i < self->count; i++) {
    const ref_order order = ref_order_of(&self->channel, self->first + i);
    sum += self->amplitudes[end * self->count + i] *
           cexp(I * (order.kx * fabs(creal(x) - self->ends[end]) + order.ky * cimag(x)));
  }
  return sum;
}

/* A duct's field is this times the sum of the grating's and its image. */
static double complex duct_weight(const ref_channel *duct) {
  return duct->wave.from_point ? 1 : duct->walls == REF_SOFT ? -0.5 * I : 0.5;
}

double complex ref_periodic_field(const ref_periodic *self, double complex x) {
  const ref_channel *channel = &self->channel;
  if (channel->setting == REF_GRATING)
    return grating_field(self, x);
  if (ref_in_wall(channel, x))
    return NAN;
  const double complex image =
      grating_field(self, conj(x)) + (self->wave.from_point ? free_wave(self, conj(x)) : 0);
  return duct_weight(channel) * (grating_field(self, x) + ref_parity(channel) * image);
}

static double complex grating_amplitude(const ref_periodic *self, int order, ref_end end) {
  const int i = order - self->first;
  if (i < 0 || i >= self->count)
    return 0;
  const double complex lag = ref_order_of(&self->channel, order).kx * self->ends[end];
  return self->amplitudes[(int)end * self->count + i] *
         cexp(end == REF_TRANSMITTED ? -I * lag : I * lag);
}

double complex ref_periodic_amplitude(const ref_periodic *self, int order, ref_end end) {
  const ref_channel *channel = &self->channel;
  double complex amplitude = grating_amplitude(self, order, end);
  if (channel->setting == REF_DUCT) {
    if (order)
      amplitude += ref_parity(channel) * grating_amplitude(self, -order, end);
    amplitude *= duct_weight(channel) * (channel->walls == REF_SOFT ? 2 * I : 2);
  }
  return amplitude +
         (end == REF_TRANSMITTED && !self->wave.from_point && order == ref_incident_order(channel));
}

void ref_periodic_free(ref_periodic *self) {
  if (self && self->method)
    self->release(self->method);
  free(self);
}
