/* Orders at their cut-off. With u the solution for the stand-in symbols and z the responses, the
 * true one is u + z a, where a are its own amplitudes in those orders:
 *
 *   (1 - amplitudes of z) a = amplitudes of u.
 *
 * That small matrix is singular where an order stands by itself, as behind a flat hard plug. The
 * least a is then the limit of a vanishing loss. */
#include "solver/channel/dtn.h"

#include <lapacke.h>

/* A smaller singular value is round-off. One rounding of k would change it by 1e-8. */
static const double SINGULAR = 1e-11;

cutoff_list cutoff_find(const channel_dtn *self) {
  cutoff_list cut = {0};
  for (int order = 0; order < self->orders.count && self->stand_in != 0; order++)
    for (int end = 0; end < 2 && self->orders.kx[order] == 0 && cut.count < MOST_AT_CUT_OFF;
         end++) {
      cut.at[cut.count].end = end;
      cut.at[cut.count++].order = order;
    }
  return cut;
}

void cutoff_load(const channel *of, const channel_dtn *self, const cutoff_list *cut,
                 const field *loads) {
  for (int i = 0; i < cut->count; i++) {
    const int order = cut->at[i].order;
    const block *own = &self->ports[cut->at[i].end].block;
    const cx *projection = self->ports[cut->at[i].end].projection + order;
    const cx scale = self->stand_in * order_norm(of, self->orders.ky[order]);
    for (const dof_entry *t = own->dof_map; t < own->dof_map + own->count; t++)
      if (!loads->system->fixed[t->dof])
        loads->u[(long)t->dof * cut->count + i] +=
            scale * t->weight * conj(projection[(long)self->orders.count * t->row]);
  }
}

static void measure(const channel_dtn *self, const cutoff_list *cut, const field *of, int index,
                    cx *all, cx *amplitudes) {
  for (int i = 0; i < cut->count; i++) {
    channel_dtn_project(self, cut->at[i].end, of, index, all);
    amplitudes[i] = all[cut->at[i].order];
  }
}

pal_status cutoff_correct(const channel_dtn *self, const cutoff_list *cut, const field *responses,
                          const field *of, int index, double *unbounded, pal_error *error) {
  enum { N = MOST_AT_CUT_OFF, WORK = 64 * N };
  const int n = cut->count;
  pool memory = {0};
  cx A[N * N], U[N * N], V[N * N], given[N], a[N] = {0}, work[WORK];
  cx *all = NEW_RAW(&memory, cx, self->orders.count);
  double sizes[N], real_work[5 * N];
  if (!all)
    return NO_MEMORY(error);
  measure(self, cut, of, index, all, given);
  for (int j = 0; j < n; j++) {
    measure(self, cut, responses, j, all, A + n * j);
    for (int i = 0; i < n; i++)
      A[i + n * j] = (i == j) - A[i + n * j];
  }
  pool_free(&memory);
  if (LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, 'A', 'A', n, n, A, n, sizes, U, n, V, n, work, WORK,
                          real_work))
    return FAIL(error, PAL_FAILED, "the solution is not finite");
  for (int j = 0; j < n; j++) {
    cx component = 0;
    for (int i = 0; i < n; i++)
      component += conj(U[i + n * j]) * given[i];
    if (sizes[j] <= SINGULAR)
      *unbounded = fmax(*unbounded, cabs(component));
    for (int i = 0; i < n && sizes[j] > SINGULAR; i++)
      a[i] += conj(V[j + n * i]) * component / sizes[j];
  }
  for (long dof = 0; dof < of->system->ring.dof_count; dof++)
    for (int j = 0; j < n; j++)
      of->u[dof * of->count + index] += a[j] * responses->u[dof * n + j];
  return PAL_OK;
}
