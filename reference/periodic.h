/* What the two methods for a duct or a grating share (orders.c). Both solve a grating, which for a
 * duct has twice its width and is lit by one plane wave or by one row of sources. */
#ifndef REFERENCE_PERIODIC_H
#define REFERENCE_PERIODIC_H

#include "reference/channel.h"

struct ref_periodic {
  ref_channel channel;
  double period;
  ref_problem wave; /* as in free space */

  /* Beyond each end is a sum of orders: the scattered field of a plane wave, or the total field of
   * sources. amplitudes[end * count + order - first] refers to x = ends[end]. */
  double ends[2];
  int first, count;
  double complex *amplitudes;

  /* Between the ends: the total field less `wave`. */
  double complex (*between)(const ref_periodic *self, double complex x);
  void (*release)(void *method);
  void *method;
};

/* With the orders from `first` to `last`, of amplitude 0. */
ref_periodic *ref_periodic_create(const ref_channel *channel, int first, int last);

static inline double ref_period(const ref_channel *channel) {
  return channel->setting == REF_DUCT ? 2 * channel->width : channel->width;
}

#endif
