/* A system's solution, from that of a finer system on the same mesh and from its factors.
 *
 * The dofs that both have start from the fine solution. The fine factors then turn the residual
 * into a correction, as if they were the system's own. What that leaves wrong is of second order in
 * the difference of the systems, but for their highest functions, where the correction is too
 * large: as a rule by a fraction, but many times where a thin film couples such a function to one
 * that only the fine system has. So the result measures that difference; it is not fit to be an
 * answer. The few dofs that have no fellow, in wedges and along the layer's rays, are factored by
 * themselves. */
#ifndef PAL_PROXY_H
#define PAL_PROXY_H

#include "core/elements/scatter.h"

typedef struct {
  pool memory;
  const scatterer *system, *fine; /* which must outlive it */
  int *fellow;                    /* of each dof, in the fine system; or -1 */
  bool *is_settled;               /* it is fixed, or has a fellow */
  int count;
  block *blocks; /* that hold any other dof */
  skeleton *rest;
} proxy;

/* `system` is assembled, and `fine` factored. proxy_free copes with a half-built or zeroed one.
 */
pal_status proxy_create(const scatterer *system, const scatterer *fine, proxy *self,
                        pal_error *error);
void proxy_free(proxy *self);

/* For the waves of the fine system's solution. */
pal_status proxy_solve(const proxy *self, const field *fine, field *result, pal_error *error);

#endif
