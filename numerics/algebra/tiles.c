#include "numerics/algebra/tiles.h"

#include <stdint.h>

double *tiles_take(pool *memory, long count) {
  enum { LINE = 64 };
  char *room = (char *)NEW_RAW(memory, double, count + LINE / (long)sizeof(double));
  return room ? (double *)(room + (LINE - (uintptr_t)room % LINE) % LINE) : NULL;
}

tile_matrix tiles_create(pool *memory, int rows) {
  return (tile_matrix){tiles_take(memory, tiles_size(rows)),
                       NEW(memory, int, tiles_height(rows) / TILE)};
}

static int group_start(tile_matrix A, int row) {
  const int *own = A.starts + row / TILE;
  return imin(own[0], imin(own[1], own[2]));
}

INLINED void load(tile_group *self, const double *const panels[GROUP], int column) {
  UNROLLED (p, GROUP)
    UNROLLED (j, TILE)
      self->at[p][j] = ((const quad *)panels[p])[column + j];
}

INLINED void store(const tile_group *self, double *const panels[GROUP], int column) {
  UNROLLED (p, GROUP)
    UNROLLED (j, TILE)
      ((quad *)panels[p])[column + j] = self->at[p][j];
}

/* Times the inverse of a tile L on the factor's diagonal, or of its transpose. */
INLINED void divide(tile_group *self, const double *L, bool transposed) {
  UNROLLED (step, TILE) {
    const int j = transposed ? step : TILE - 1 - step;
    UNROLLED (p, GROUP) {
      UNROLLED (before, step) {
        const int k = transposed ? before : TILE - 1 - before;
        self->at[p][j] -= self->at[p][k] * L[transposed ? j + TILE * k : k + TILE * j];
      }
      self->at[p][j] *= L[j + TILE * j];
    }
  }
}

static bool factor_tile(double *L) {
  for (int j = 0; j < TILE; j++) {
    for (int k = 0; k < j; k++)
      for (int i = j; i < TILE; i++)
        L[i + TILE * j] -= L[i + TILE * k] * L[j + TILE * k];
    if (!(L[j + TILE * j] > 0))
      return false;
    const double inverse = L[j + TILE * j] = 1 / sqrt(L[j + TILE * j]);
    for (int i = j + 1; i < TILE; i++)
      L[i + TILE * j] *= inverse;
  }
  return true;
}

/* In a group's tiles of one column: subtracts what some columns of the factor make of them, and if
 * `L` is a tile of the diagonal, divides by that. */
INLINED void eliminate(double *A, int row, int column, int from, int to, const double *L) {
  double *const panels[] = {A + tiles_index(row, 0), A + tiles_index(row + TILE, 0),
                            A + tiles_index(row + 2 * TILE, 0)};
  tile_group sums;
  load(&sums, (const double *const *)panels, column);
  add_products(&sums, -1, (const double *const *)panels, from, to, A + tiles_index(column, from),
               TILE, 1);
  if (L)
    divide(&sums, L, true);
  store(&sums, panels, column);
}

/* Group by group, so that the one at work stays in the nearest cache. */
WIDE static bool factor(tile_matrix matrix, int rows, int n_interior) {
  double *A = matrix.entries;
  for (int row = 0; row < rows; row += GROUP_ROWS)
    for (int start = group_start(matrix, row), column = start;
         column < imin(n_interior, row + GROUP_ROWS); column += TILE) {
      const int from = imax(start, matrix.starts[column / TILE]);
      double *diagonal = A + tiles_index(column, column), L[TILE * TILE];
      if (column < row) {
        eliminate(A, row, column, from, column, diagonal);
        continue;
      }
      eliminate(A, row, column, from, column, NULL);
      COPY(L, diagonal, COUNT(L));
      if (!factor_tile(L))
        return false;
      eliminate(A, row, column, 0, 0, L);
      COPY(diagonal, L, COUNT(L));
    }
  return true;
}

bool tiles_factor(tile_matrix A, int rows, int n_interior) {
  return factor(A, rows, n_interior);
}

WIDE static void update(tile_matrix A, int rows, int first, int from, int to) {
  for (int row = first - first % GROUP_ROWS; row < rows; row += GROUP_ROWS)
    for (int start = imax(from, group_start(A, row)), column = first;
         column < imin(rows, row + GROUP_ROWS); column += TILE)
      eliminate(A.entries, row, column, imax(start, A.starts[column / TILE]), to, NULL);
}

void tiles_update(tile_matrix A, int rows, int first, int from, int to) {
  update(A, rows, first, from, to);
}

WIDE static void lift(tile_matrix matrix, int first, int n_interior, double *X) {
  const double *A = matrix.entries;
  const double *const W[] = {A + tiles_index(first, 0), A + tiles_index(first + TILE, 0),
                             A + tiles_index(first + 2 * TILE, 0)};
  double *const panels[] = {X, X + (long)TILE * n_interior, X + 2L * TILE * n_interior};
  for (int column = n_interior - TILE; column >= 0; column -= TILE) {
    tile_group sums;
    load(&sums, W, column);
    const double *L = A + tiles_index(column, column), *below = L;
    for (int row = column + TILE; row < n_interior; row += TILE) {
      below += TILE * GROUP_ROWS * ((row - TILE) / GROUP_ROWS + 1);
      if (matrix.starts[row / TILE] > column)
        continue;
      UNROLLED (k, TILE)
        add_products(&sums, -1, (const double *const *)panels, row + k, row + k + 1, below + k, 0,
                     TILE);
    }
    divide(&sums, L, false);
    store(&sums, panels, column);
  }
}

void tiles_lift(tile_matrix A, int first, int n_interior, double *X) {
  lift(A, first, n_interior, X);
}
