#include "solver/channel/dtn.h"

static pal_status find_symbols(pool *scratch, const dtn_request *wanted, const channel_dtn *self,
                               cx *symbols, pal_error *error) {
  const order_list *orders = &self->orders;
  const double scale = to_guide_units(&wanted->channel);
  layer_modes closure;
  if (wanted->absorber) {
    layer scaled = *wanted->absorber;
    scaled.thickness *= scale;
    const pal_status status =
        layer_modes_create(scratch, &scaled, true, wanted->channel.k / scale, &closure, error);
    if (status)
      return status;
  }
  for (int i = 0; i < orders->count; i++) {
    const cx kx = orders->kx[i];
    const double error_bound =
        wanted->nudge * kx_squared_error(&wanted->channel, orders->first + i);
    symbols[i] = wanted->absorber ? scale * layer_symbol(&closure, fabs(orders->ky[i]) / scale)
                 : kx == 0        ? self->stand_in
                                  : -I * (kx + error_bound / (2 * kx));
    if (!is_finite(symbols[i]))
      return REFUSE(error, "layer", "the layer's matrix is singular or not finite");
  }
  return PAL_OK;
}

typedef struct {
  const channel *channel;
  const order_list *orders;
} shape_context;

/* What takes a trace to an order's amplitude. */
static cx dual_shape(const void *context, int order, double y) {
  const shape_context *own = context;
  const double ky = own->orders->ky[order];
  return conj(order_shape(own->channel, ky, y)) / order_norm(own->channel, ky);
}

static bool close_end(pool *memory, const channel *of, const interior *inside, const cx *symbols,
                      int end, channel_dtn *self) {
  const order_list *orders = &self->orders;
  const long M = orders->count;
  const shape_list shapes = {orders->count, fmax(fabs(orders->ky[0]), orders->ky[M - 1]),
                             dual_shape, &(shape_context){of, orders}};
  port *own = self->ports + end;
  if (!port_project(memory, inside, (port_place)end, &shapes, own))
    return false;
  pool scratch = {0};
  cx *tests = NEW_RAW(&scratch, cx, M * own->block.count);
  for (long i = 0; tests && i < M * own->block.count; i++)
    tests[i] = symbols[i % M] * order_norm(of, orders->ky[i % M]) * conj(own->projection[i]);
  const bool good = tests && port_close(memory, tests, own);
  pool_free(&scratch);
  return good;
}

pal_status channel_dtn_create(pool *memory, const dtn_request *wanted, const interior *inside,
                              const wave *incident, channel_dtn *self, pal_error *error) {
  pal_status status;
  pool scratch = {0};
  const channel *of = &wanted->channel;
  *self = (channel_dtn){orders_create(memory, of, incident, wanted->gap),
                        .stand_in = wanted->absorber ? 0 : -I * of->k};
  cx *symbols = NEW_RAW(&scratch, cx, self->orders.count);
  CHECK_POOL(memory, error);
  CHECK_POOL(&scratch, error);
  TRY(find_symbols(&scratch, wanted, self, symbols, error));
  for (int end = 0; end < 2; end++)
    TRY(close_end(memory, of, inside, symbols, end, self) ? PAL_OK : NO_MEMORY(error));
done:
  pool_free(&scratch);
  return status;
}

void channel_dtn_project(const channel_dtn *self, int end, const field *of, int index,
                         cx *amplitudes) {
  const block *own = &self->ports[end].block;
  const long M = self->orders.count;
  CLEAR(amplitudes, M);
  for (const dof_entry *t = own->dof_map; t < own->dof_map + own->count; t++) {
    const cx value = t->weight * field_outgoing(of, t->dof, index);
    for (long m = 0; m < M; m++)
      amplitudes[m] += self->ports[end].projection[m + M * t->row] * value;
  }
}
