/* The setting of Figure 5.1 and Table 1: R0 = 1, R1 = 2, M = k R1, N1 = 300. */
#ifndef PAPER_DISK_H
#define PAPER_DISK_H

#include "experiments/verify/trial.h"

#define PAPER_R1 2.0

/* Past the paper's largest k, 500, N1 grows in proportion to k. */
enum { PAPER_N1 = 300 };
static const double N1_PER_K = 0.6;

/* Errors are sampled at ten radii to a wavelength, 10 / (2 pi) to a unit of k, or more. */
enum { LEAST_RADII = 100 };
static const double RADII_PER_K = 1.6;

static inline disk_trial paper_disk(pool *memory, double k) {
  const int modes = (int)ceil(k * PAPER_R1), degree = imax(PAPER_N1, (int)(N1_PER_K * k));
  const int radii = imax(LEAST_RADII, (int)(RADII_PER_K * k));
  return disk_trial_create(memory, k, PAPER_R1, 0, modes, degree, radii);
}

#endif
