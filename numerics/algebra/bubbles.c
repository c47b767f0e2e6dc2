#include "numerics/algebra/bubbles.h"

form_room form_room_create(pool *memory, long points, int size, long work) {
  form_room self = {.scale = NEW(memory, double, size),
                    .stiffness = NEW(memory, double, size),
                    .mass = NEW(memory, double, size),
                    .work = tiles_take(memory, work),
                    .A = tiles_create(memory, size + 3 * TILE),
                    .position = NEW(memory, int, size)};
  for (int i = 0; i < 2; i++)
    self.parts[i] = (form_samples){NEW(memory, double, points), NEW(memory, double, points),
                                   NEW(memory, double, points), NEW(memory, double, points)};
  return self;
}

/* A bubble is interior if |its mass| <= ratio * its stiffness. The others could resonate, so they
 * stay in the skeleton, whose solver pivots. Of each kind, the subset's come first, and they
 * go by falling b (kronecker.h). */
static void choose_order(const form_room *room, const function_set *all, const function_set *subset,
                         double ratio) {
  enum { INTERIOR, INTERFACE_BUBBLE, ON_SIDE };
  static const struct {
    int kind;
    bool in_subset;
  } groups[] = {{INTERIOR, true}, {INTERIOR, false},         {INTERFACE_BUBBLE, true},
                {ON_SIDE, true},  {INTERFACE_BUBBLE, false}, {ON_SIDE, false}};
  condensed *own = all->matrix;
  const int n = all->along[1]->size;
  int count = 0, fewer = 0;
  for (int g = 0; g < COUNT(groups); g++) {
    for (int b = n - 1; b >= 0; b--) {
      for (int a = 0; a < all->along[0]->size; a++) {
        const int i = a * n + b;
        if (b >= all->widths[a] || (subset && b < subset->widths[a]) != groups[g].in_subset)
          continue;
        const bool definite = ratio > 0 && -room->mass[i] <= ratio * room->stiffness[i];
        if (groups[g].kind != (a < 2 || b < 2 ? ON_SIDE : definite ? INTERIOR : INTERFACE_BUBBLE))
          continue;
        room->scale[count] = fabs(room->stiffness[i]) + fabs(room->mass[i]);
        (*all->order)[count++] = i;
        if (groups[g].in_subset)
          (*subset->order)[fewer++] = a * subset->along[1]->size + b;
      }
    }
    if (groups[g].kind == INTERIOR)
      own->interior = count, own->leading = fewer;
  }
  own->interface = count - own->interior;
  if (subset)
    subset->matrix->interior = own->leading, subset->matrix->interface = fewer - own->leading;
}

static pal_status condense_lossless(const form_room *room, const function_set *all,
                                    condensed *subset, bool *stable, pal_error *error) {
  const int size = all->matrix->interior + all->matrix->interface;
  const numbering used = {whole_tiles(condensed_row(all->matrix, size)), all->widths,
                          room->position};
  for (int i = 0; i < size; i++)
    used.position[(*all->order)[i]] = condensed_row(all->matrix, i);
  assemble(all->along, room->parts, &used, room->work, room->A);
  return condense_real(all->matrix, subset, room->A, room->scale, all->is_loaded, stable, error);
}

void assemble_plain(const form_room *room, const function_set *all, int part, long step,
                    double *A) {
  const long size = all->matrix->interior + all->matrix->interface;
  for (int i = 0; i < size; i++)
    room->position[(*all->order)[i]] = i;
  assemble(all->along, room->parts + part, &(numbering){(int)size, all->widths, room->position},
           room->work, room->A);
  for (int i = 0; i < size; i++) {
    const double *row = room->A.entries + tiles_index(i, 0);
    for (long j = 0; j <= i; j++)
      A[step * (i + size * j)] = A[step * (j + size * i)] = row[TILE * j];
  }
}

static pal_status condense_lossy(const form_room *room, const function_set *all, bool *stable,
                                 pal_error *error) {
  pool memory = {0};
  const long size = all->matrix->interior + all->matrix->interface;
  cx *A = NEW_RAW(&memory, cx, size * size);
  for (int part = 0; A && part < 2; part++)
    assemble_plain(room, all, part, 2, (double *)A + part);
  for (long j = 0; A && j < size; j++)
    room->scale[j] += fabs(cimag(A[j + size * j]));
  const pal_status status = A ? condense_complex(all->matrix, A, (int)size, (banding){1, 0},
                                                 room->scale, true, stable, error)
                              : NO_MEMORY(error);
  pool_free(&memory);
  return status;
}

static bool make_order(const function_set *of) {
  return (*of->order = NEW_RAW(&of->matrix->memory, int, of->along[0]->size * of->along[1]->size));
}

pal_status condense_form(const form_room *room, const function_set *all, const function_set *subset,
                         pal_error *error) {
  /* For choose_order, tried in turn until A_ii is stable. The first serves all but badly distorted
   * elements, and 0 cannot fail. Graded bubbles are no eigenfunctions, and together resonate at a
   * lower k than each alone, so they need |mass| <= GRADED_FACTOR * ratio * stiffness. */
  static const double ratios[] = {0.55, 0.25, 0.1, 0}, GRADED_FACTOR = 0.6;
  bool stable = false;
  pal_status status =
      make_order(all) && (!subset || make_order(subset)) ? PAL_OK : NO_MEMORY(error);
  assemble_diagonals(all->along, room->parts, room->work, room->stiffness, room->mass);
  for (int attempt = 0; attempt < COUNT(ratios) && !status && !stable; attempt++) {
    choose_order(room, all, subset,
                 ratios[attempt] * (all->along[1]->is_graded ? GRADED_FACTOR : 1));
    status = room->is_complex
                 ? condense_lossy(room, all, &stable, error)
                 : condense_lossless(room, all, subset ? subset->matrix : NULL, &stable, error);
  }
  return status;
}
