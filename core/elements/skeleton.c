/* Sequential MUMPS, with elemental input. */
#include "core/elements/skeleton.h"

#include "system/mumps.h"

#include <omp.h>

enum { MUMPS_INIT = -1, MUMPS_ANALYSE = 1, MUMPS_FACTOR = 2, MUMPS_SOLVE = 3 };
enum { USE_COMM_WORLD = -987654 };
#define ICNTL(i) icntl[(i)-1]
#define INFOG(i) infog[(i)-1]

struct skeleton {
  pool memory;
  mumps *solver;
  int dof_count;
  int *unknown; /* of each dof, counted from 1; 0 if it is fixed */
};

static pal_status run(skeleton *self, int job, pal_error *error) {
  const pal_status status = mumps_run(self->solver, job);
  const int code = mumps_parameters(self->solver)->INFOG(1);
  if (status == PAL_FAILED)
    return FAIL(error, PAL_FAILED, "MUMPS stopped at an error of its own");
  if (status == PAL_NO_MEMORY || code == -5 || code == -7 || code == -13)
    return NO_MEMORY(error);
  if (code == -6 || code == -10)
    return FAIL(error, PAL_FAILED, "the discrete problem is singular");
  return code < 0 ? FAIL(error, PAL_FAILED, "MUMPS failed with code %d", code) : PAL_OK;
}

/* Lists a block's distinct unknowns, and gives each of its ties a slot among them, or -1. `seen`
 * has a zero for each unknown, before and after. */
static int list_unknowns(const skeleton *self, const block *part, int *seen, int *list, int *slot) {
  int count = 0;
  for (int i = 0; i < part->count; i++) {
    const int unknown = self->unknown[part->ties[i].dof];
    if (unknown && !seen[unknown]) {
      list[count++] = unknown;
      seen[unknown] = count;
    }
    slot[i] = seen[unknown] - 1;
  }
  for (int i = 0; i < count; i++)
    seen[list[i]] = 0;
  return count;
}

/* By columns; only the lower triangle, packed, if symmetric. `column` is room for one of the block.
 */
static void write_block(const block *part, const int *slot, int n, bool symmetric, cx *column,
                        cx *values) {
  const tie *ties = part->ties;
  for (int j = 0; j < part->count;) {
    const int at = slot[j], first = symmetric ? at : 0;
    CLEAR(column, part->matrix->kept);
    for (; j < part->count && slot[j] == at; j++)
      for (int i = 0; i < part->matrix->kept; i++)
        column[i] += ties[j].weight * condensed_entry(part->matrix, i, ties[j].row);
    for (int i = 0; i < part->matrix->kept && part->factor != 1; i++)
      column[i] *= part->factor;
    const int start = at * n - (symmetric ? at * (at + 1) / 2 : 0);
    for (int i = 0; i < part->count && at >= 0; i++)
      if (slot[i] >= first)
        values[start + slot[i]] += ties[i].weight * column[ties[i].row];
  }
}

pal_status skeleton_create(int dof_count, const bool *fixed, int block_count, const block *blocks,
                           bool symmetric, skeleton **result, pal_error *error) {
  pal_status status;
  pool memory = {0}, scratch = {0};
  skeleton *self = *result = NEW(&memory, skeleton, 1);
  CHECK_POOL(&memory, error);
  self->memory = memory;
  self->dof_count = dof_count;
  long rows = 0, widest = 0;
  for (int b = 0; b < block_count; b++) {
    rows += blocks[b].count;
    widest = imax((int)widest, blocks[b].matrix->kept);
  }
  self->unknown = NEW(&self->memory, int, dof_count);
  int *start = NEW(&self->memory, int, block_count + 1), *list = NEW(&self->memory, int, rows);
  int *seen = NEW(&scratch, int, dof_count + 1), *slots = NEW(&scratch, int, rows);
  long *first_row = NEW(&scratch, long, block_count + 1);
  long *first_value = NEW(&scratch, long, block_count + 1);
  CHECK_POOL(&self->memory, error);
  CHECK_POOL(&scratch, error);

  int unknowns = 0;
  for (int dof = 0; dof < dof_count; dof++)
    self->unknown[dof] = fixed[dof] ? 0 : ++unknowns;
  start[0] = 1;
  for (int b = 0; b < block_count; b++) {
    long n = list_unknowns(self, blocks + b, seen, list + start[b] - 1, slots + first_row[b]);
    start[b + 1] = start[b] + (int)n;
    first_row[b + 1] = first_row[b] + blocks[b].count;
    first_value[b + 1] = first_value[b] + (symmetric ? n * (n + 1) / 2 : n * n);
  }
  cx *values = NEW(&scratch, cx, first_value[block_count]);
  cx *columns = NEW_RAW(&scratch, cx, widest * omp_get_max_threads());
  CHECK_POOL(&scratch, error);
#pragma omp parallel for schedule(dynamic, 4)
  for (int b = 0; b < block_count; b++)
    write_block(blocks + b, slots + first_row[b], start[b + 1] - start[b], symmetric,
                columns + widest * omp_get_thread_num(), values + first_value[b]);

  self->solver = mumps_create();
  TRY(self->solver ? PAL_OK : NO_MEMORY(error));
  ZMUMPS_STRUC_C *id = mumps_parameters(self->solver);
  id->sym = symmetric ? 2 : 0;
  id->par = 1;
  id->comm_fortran = USE_COMM_WORLD;
  TRY(run(self, MUMPS_INIT, error));
  id->ICNTL(1) = id->ICNTL(2) = id->ICNTL(3) = id->ICNTL(4) = 0; /* silence */
  id->ICNTL(5) = 1;                                              /* elemental input */
  id->ICNTL(7) = 0;                                              /* AMD ordering */
  id->ICNTL(8) = 0; /* the bases are well scaled as they are */
  id->n = unknowns;
  id->nelt = block_count;
  id->eltptr = start;
  id->eltvar = list;
  id->a_elt = (ZMUMPS_COMPLEX *)values;
  TRY(run(self, MUMPS_ANALYSE, error));
  for (int slack = 20; slack < 2000; slack *= 3) { /* pivoting may need more room than foreseen */
    id->ICNTL(14) = slack;
    status = run(self, MUMPS_FACTOR, error);
    if (id->INFOG(1) != -8 && id->INFOG(1) != -9)
      break;
  }
  id->a_elt = NULL;
done:
  pool_free(&scratch);
  return status;
}

pal_status skeleton_solve(skeleton *self, int waves, cx *u, pal_error *error) {
  enum { BATCH = 64 };
  pal_status status;
  pool memory = {0};
  ZMUMPS_STRUC_C *id = mumps_parameters(self->solver);
  long n = id->n;
  cx *columns = NEW_RAW(&memory, cx, n * imin(waves, BATCH));
  CHECK_POOL(&memory, error);
  for (int first = 0; first < waves; first += BATCH) {
    int count = imin(BATCH, waves - first);
    for (long dof = 0; dof < self->dof_count; dof++)
      for (int w = 0; w < count && self->unknown[dof]; w++)
        columns[self->unknown[dof] - 1 + n * w] = u[dof * waves + first + w];
    id->rhs = (ZMUMPS_COMPLEX *)columns;
    id->nrhs = id->ICNTL(27) = count;
    id->lrhs = (int)n;
    TRY(run(self, MUMPS_SOLVE, error));
    for (long dof = 0; dof < self->dof_count; dof++)
      for (int w = 0; w < count && self->unknown[dof]; w++)
        u[dof * waves + first + w] = columns[self->unknown[dof] - 1 + n * w];
  }
done:
  pool_free(&memory);
  return status;
}

void skeleton_free(skeleton *self) {
  if (!self)
    return;
  mumps_free(self->solver);
  pool_free(&self->memory);
}
