/* The setting of Figure 5.1 and Table 1: R0 = 1, R1 = 2, M = k R1, N1 = 300. */
#ifndef PAPER_DISK_H
#define PAPER_DISK_H

#include "verify/trial.h"

#define PAPER_R1 2.0

/* Past the paper's largest k, 500, N1 grows with k. Errors are sampled at ten radii to a wavelength
 * or more. */
static inline disk_trial paper_disk(pool *memory, double k) {
  return disk_trial_create(memory, k, PAPER_R1, 0, (int)ceil(k * PAPER_R1),
                           imax(300, (int)(0.6 * k)), imax(100, (int)(1.6 * k)));
}

#endif
