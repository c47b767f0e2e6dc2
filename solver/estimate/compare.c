/* The difference of two solutions, on a Chebyshev grid in every element and round the far field. */
#include "solver/estimate/refine.h"

/* For each wave: the squared modulus, then the squared differences. */
enum { MODULUS, SMOOTH, CORNERS, PEAKS };

static void track(long points, int waves, const cx *coarse, const cx *fine, double *modulus,
                  double *gap) {
  for (long i = 0; i < points * waves; i += waves)
#pragma omp simd
    for (int w = 0; w < waves; w++) {
      double size = norm2(fine[i + w]), error = norm2(fine[i + w] - coarse[i + w]);
      modulus[w] = size > modulus[w] ? size : modulus[w];
      gap[w] = (error > gap[w] ? error : gap[w]) + 0 * error; /* a NaN stays */
    }
}

static double worst_ratio(int waves, const double *gap, const double *modulus) {
  double worst = 0;
  for (int w = 0; w < waves; w++)
    worst = worse(worst, gap[w] == 0 ? 0 : sqrt(gap[w] / modulus[w]));
  return worst;
}

static pal_status compare_fields(const field *fields[2], double *peaks, pal_error *error) {
  enum { BATCH = 48 }; /* waves at a time, to stay in cache */
  const interior *fine = fields[1]->system->inside;
  int n = fine->elements->along[0]->size + 2, W = fields[0]->count,
      batches = (W + BATCH - 1) / BATCH;
  double tables[2][MAX_NODES * (MAX_DEGREE + 1)], unused[MAX_SIZE];
  for (int which = 0; which < 2; which++)
    for (int i = 0; i < n; i++) {
      const basis *b = fields[which]->system->inside->elements->along[0];
      b->at(b, (1 - cos(M_PI * i / (n - 1))) / 2, tables[which] + b->size * i, unused);
    }
  pal_status status = PAL_OK;
#pragma omp parallel
  {
    pool own = {0};
    pal_error cause;
    element_buffers buffers = element_buffers_create(&own, fine, imin(W, BATCH));
    cx *coarse = NEW_RAW(&own, cx, n * n * imin(W, BATCH));
    double *seen = NEW(&own, double, PEAKS *W);
#pragma omp for schedule(dynamic) nowait
    for (int job = 0; job < fine->mesh->element_count * batches; job++) {
      int index = job / batches, first = job % batches * BATCH, count = imin(BATCH, W - first);
      for (int which = 0; which < 2 && !own.failed; which++) {
        field_coefficients((field_view){fields[which], first, count}, index, &buffers);
        const matrix_view table = {tables[which], n,
                                   fields[which]->system->inside->elements->along[0]->size, true};
        tensor_apply(table, table, count, buffers.values, buffers.work,
                     which ? buffers.values : coarse);
      }
      if (!own.failed)
        track(n * n, count, coarse, buffers.values, seen + first,
              seen + first +
                  W * (fine->mesh->elements[index].u0 == 0 && fine->mesh->elements[index].u1 < 1
                           ? CORNERS
                           : SMOOTH));
    }
#pragma omp critical(pal_compare)
    for (int i = 0; i < PEAKS * W && !own.failed; i++)
      peaks[i] = worse(peaks[i], seen[i]);
    share_failure(&status, error, own.failed ? NO_MEMORY(&cause) : PAL_OK, &cause);
    pool_free(&own);
  }
  return status;
}

pal_status level_compare(const scene *setting, const level *coarse, const level *fine,
                         difference *result, pal_error *error) {
  pal_status status;
  pool memory = {0};
  int W = fine->field.count, directions = 3 * fine->far.modes;
  double *peaks = NEW(&memory, double, PEAKS *W), *angles = NEW(&memory, double, directions);
  cx *values = NEW_RAW(&memory, cx, 2L * directions * W);
  CHECK_POOL(&memory, error);
  TRY(compare_fields((const field *[]){&coarse->field, &fine->field}, peaks, error));
  result->field = worst_ratio(W, peaks + W * SMOOTH, peaks);
  result->corners = worst_ratio(W, peaks + W * CORNERS, peaks);

  for (int i = 0; i < directions; i++)
    angles[i] = TWO_PI * i / directions;
  TRY(far_field_at(&coarse->far, directions, angles, values, error));
  TRY(far_field_at(&fine->far, directions, angles, values + (long)directions * W, error));
  double *modulus = peaks + W * SMOOTH, *gap = peaks + W * CORNERS;
  CLEAR(modulus, 2 * W);
  track(directions, W, values, values + (long)directions * W, modulus, gap);
  /* A source need not radiate, and then its far field has no size of its own. */
  const double nothing = setting->problem->f.at ? fmin(setting->problem->tolerance, 1e-6) : 0;
  result->silent = false;
  for (int w = 0; w < W; w++)
    if (modulus[w] < nothing * nothing * peaks[w] * setting->radius) {
      modulus[w] = peaks[w] * setting->radius;
      result->silent = true;
    }
  result->far = worst_ratio(W, gap, modulus);
done:
  pool_free(&memory);
  return status;
}
