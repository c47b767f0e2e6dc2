/* Which elements have the same shape and material. */
#include "core/geometry/mesh.h"

#include <stdlib.h>

/* Points along each side: enough that two sides that a polynomial follows cannot agree by chance.
 */
static const double ALONG[] = {0.07, 0.21, 0.38, 0.5, 0.66, 0.83, 0.95, 1};
enum { PER_SIDE = COUNT(ALONG), POINTS = 4 * PER_SIDE };
/* Shapes agree to within this many roundings of their coordinates. */
static const double ROUNDINGS = 16;

/* An element's outline, turned so that its diagonal lies along x. */
static void describe(const mesh *grid, int index, cx *x) {
  static const double ends[] = {0, 1};
  cx unused[2][POINTS / 2];
  mesh_map(grid, index, 2, ends, PER_SIDE, ALONG, x, unused[0], unused[1]);
  mesh_map(grid, index, PER_SIDE, ALONG, 2, ends, x + POINTS / 2, unused[0], unused[1]);
  const cx turn = conj(x[POINTS - 1]) / length_of(x[POINTS - 1]);
  for (int i = 0; i < POINTS; i++)
    x[i] *= turn;
}

typedef struct {
  long key; /* the same for congruent elements, but for bad luck in rounding */
  int material, index;
} entry;

static int by_key(const void *first, const void *second) {
  const entry *a = first, *b = second;
  if (a->key != b->key)
    return (a->key > b->key) - (a->key < b->key);
  return a->material != b->material ? a->material - b->material : a->index - b->index;
}

static entry make_entry(const mesh *grid, int index) {
  const double steps = 1e8; /* to a factor e: far coarser than round-off, far finer than chance */
  static const double us[] = {0.38, 1}, vs[] = {0.21, 1}; /* every side bears on these */
  cx x[4], unused[2][4];
  mesh_map(grid, index, 2, us, 2, vs, x, unused[0], unused[1]);
  const cx turn = conj(x[3]) / length_of(x[3]);
  double sum = 0;
  for (int i = 0; i < 4; i++)
    sum += (i + 1) * (fabs(creal(x[i] * turn)) + 2 * fabs(cimag(x[i] * turn)));
  return (entry){lround(steps * log(sum)), grid->patches[grid->elements[index].patch].material,
                 index};
}

static bool agree(const mesh *grid, int first, const cx *model, int second) {
  cx x[POINTS];
  describe(grid, second, x);
  const element *pair[] = {grid->elements + first, grid->elements + second};
  const double noise =
      ROUNDINGS * 1e-16 *
      (length_of(grid->patches[pair[0]->patch].corner[0]) +
       length_of(grid->patches[pair[1]->patch].corner[0]) + length_of(x[POINTS - 1]));
  for (int i = 0; i < POINTS; i++)
    if (norm2(x[i] - model[i]) > noise * noise)
      return false;
  return (pair[0]->edge[0] < 0) == (pair[1]->edge[0] < 0);
}

int *mesh_twins(pool *memory, const mesh *grid) {
  pool scratch = {0};
  entry *entries = NEW_RAW(&scratch, entry, grid->element_count);
  int *twins = NEW(memory, int, grid->element_count);
  if (!twins || !entries) {
    pool_free(&scratch);
    return NULL;
  }
#pragma omp parallel for
  for (int i = 0; i < grid->element_count; i++)
    entries[i] = make_entry(grid, i);
  qsort(entries, (size_t)grid->element_count, sizeof *entries, by_key);
  cx model[POINTS];
  for (int i = 0, first = 0; i < grid->element_count; i++) {
    const entry *own = entries + i;
    const bool alike =
        i > 0 && own->key == entries[first].key && own->material == entries[first].material;
    if (alike && i == first + 1)
      describe(grid, entries[first].index, model);
    if (!alike || !agree(grid, entries[first].index, model, own->index))
      first = i;
    twins[own->index] = entries[first].index;
  }
  pool_free(&scratch);
  return twins;
}
