/* Comparing what `palwave solve` wrote. */
#ifndef TESTS_RESULTS_H
#define TESTS_RESULTS_H

#include "tests/common/harness.h"

/* A member of summary.json, in a folder of the scratch folder. The test fails without it. */
double summary_number(const char *folder, const char *name);

/* Its error_estimate, which must be within the bound: any error is under a large enough one. */
double estimate_below(const char *folder, double bound);

/* The largest difference in the columns PREFIXre and PREFIXim, over the largest modulus in the
 * exact file, which is stricter than the tolerance's own norm. */
double file_error(const char *path, const char *exact_path, const char *prefix);

/* Solves tests/cases/NAME, and holds each table to its tolerance and to its error estimate. */
void expect_stored_case(const char *name);

#endif
