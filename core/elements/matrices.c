/* Each element's matrix: its form at the quadrature points, and its condensation. */
#include "core/elements/interior.h"

form_room element_room(pool *memory, const interior_element *elements, int count) {
  long work = 0;
  int size = 0, points = 0;
  for (const interior_element *e = elements; e < elements + count; e++) {
    points = imax(points, e->along[0]->Q * e->along[1]->Q);
    work = work > assemble_work_size(e->along) ? work : assemble_work_size(e->along);
    size = imax(size, e->along[0]->size * e->along[1]->size);
  }
  return form_room_create(memory, points, size, work);
}

pal_status element_form(const mesh *grid, int index, const interior_element *e, double k,
                        form_room *form, pal_error *error) {
  const int P = e->along[0]->Q, Q = e->along[1]->Q;
  cx *by_u = form->x + P * Q, *by_v = by_u + P * Q;
  mesh_map(grid, index, P, e->along[0]->node, Q, e->along[1]->node, form->x, by_u, by_v);
  form->is_complex = false;
  for (int q = 0; q < P * Q; q++) {
    const double w = e->along[0]->weight[q / Q] * e->along[1]->weight[q % Q];
    const double J = cross(by_u[q], by_v[q]);
    if (!(J > 0))
      return FAIL(error, PAL_FAILED, "element %d of the mesh folds over", index);
    const cx x_u = by_u[q] / sqrt(J), x_v = by_v[q] / sqrt(J); /* so none underflows */
    const cx b = 1 + (e->beta_variation ? e->beta_variation[q] : 0),
             n = e->n + (e->n_variation ? e->n_variation[q] : 0);
    for (int part = 0; part < 2; part++) {
      const double stiffness = w * (part ? cimag(b) : creal(b));
      form->parts[part].uu[q] = stiffness * norm2(x_v);
      form->parts[part].uv[q] = -stiffness * dot(x_u, x_v);
      form->parts[part].vv[q] = stiffness * norm2(x_u);
      form->parts[part].mass[q] = -k * k * w * J * (part ? cimag(n) : creal(n));
    }
    form->is_complex |= cimag(b) != 0 || cimag(n) != 0;
  }
  return PAL_OK;
}

function_set element_functions(const interior *self, int index) {
  interior_element *e = self->elements + index;
  function_set result = {e->along, element_is_loaded(e), &e->own, &e->order};
  for (int a = 0; a < e->along[0]->size; a++)
    result.widths[a] = element_width(self, index, a);
  return result;
}

pal_status interior_condense(const interior *self, condenser *step, const void *context,
                             pal_error *error) {
  pal_status status = PAL_OK;
#pragma omp parallel
  {
    pool own = {0};
    pal_error cause;
    form_room form = element_room(&own, self->elements, self->mesh->element_count);
    pal_status outcome = own.failed ? NO_MEMORY(&cause) : PAL_OK;
#pragma omp for schedule(dynamic) nowait
    for (int index = 0; index < self->mesh->element_count; index++) {
      outcome = outcome ? outcome : check_cancel(&cause);
      if (outcome || !element_lacks_matrix(self->elements + index))
        continue;
      const function_set all = element_functions(self, index);
      outcome =
          element_form(self->mesh, index, self->elements + index, self->equation.k, &form, &cause);
      if (!outcome)
        outcome = step ? step(context, index, &form, &all, &cause)
                       : condense_form(&form, &all, NULL, &cause);
    }
    merge_failure(&status, error, outcome, &cause);
    pool_free(&own);
  }
  return status;
}
