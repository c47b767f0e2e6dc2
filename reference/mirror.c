/* The method of images. In a scene that is symmetric about y = 0, a wave's image scatters into the
 * image of what the wave does, so one solution serves for both. */
#include "reference/channel.h"

#include <math.h>
#include <stdlib.h>

bool ref_in_wall(const ref_channel *self, double complex x) {
  return self->setting != REF_GRATING &&
         (cimag(x) < 0 || (self->setting == REF_DUCT && cimag(x) > self->width));
}

static double complex image_at(double t, const void *context) {
  const ref_curve *curve = context;
  return conj(curve->at(t, curve->context));
}

static bool crosses_wall(const ref_channel *self, const ref_curve *curve) {
  enum { SAMPLES = 16 }; /* half of a symmetric curve is in the wall */
  for (int i = 0; i < SAMPLES; i++)
    if (ref_in_wall(self, curve->at(2 * M_PI * i / SAMPLES, curve->context)))
      return true;
  return false;
}

ref_body *ref_with_images(const ref_channel *self, const ref_body *bodies, int *count) {
  const int given = *count;
  ref_body *all = malloc(2 * (size_t)given * sizeof *all);
  for (int i = 0; all && i < given; i++) {
    all[i] = bodies[i];
    if (self->setting != REF_GRATING && !crosses_wall(self, &bodies[i].curve))
      all[(*count)++] =
          (ref_body){{image_at, &bodies[i].curve}, bodies[i].inside, bodies[i].points};
  }
  return all;
}

double complex ref_ground_field(const ref_channel *self, const ref_nystrom *whole,
                                double complex x) {
  if (ref_in_wall(self, x))
    return NAN;
  return ref_nystrom_field(whole, x) + ref_parity(self) * ref_nystrom_field(whole, conj(x));
}

double complex ref_ground_far(const ref_channel *self, const ref_nystrom *whole, double theta) {
  return ref_nystrom_far(whole, theta) + ref_parity(self) * ref_nystrom_far(whole, -theta);
}
