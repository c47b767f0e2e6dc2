/* Joining two responses. Across a port that they share, u and its gradient are continuous, so what
 * comes into one part is minus what goes out of the other. */
#include "reference/patch.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

ref_response ref_response_create(int ports, int rows) {
  ref_response self = {.ports = ports,
                       .rows = rows,
                       .label = calloc((size_t)rows, sizeof *self.label),
                       .matrix = calloc((size_t)rows * (size_t)ports, sizeof *self.matrix)};
  if (!self.label || !self.matrix)
    ref_response_free(&self);
  return self;
}

void ref_response_free(ref_response *self) {
  free(self->label);
  free(self->matrix);
  *self = (ref_response){0};
}

/* A row of one of the two parts; for a port, also its column. */
typedef struct {
  const ref_response *part;
  int index;
} line;

static void gather(int rows, const line *row, int columns, const line *column,
                   double complex *block) {
  for (const line *j = column; j < column + columns; j++)
    for (const line *i = row; i < row + rows; i++)
      *block++ =
          i->part == j->part ? i->part->matrix[i->index + (long)i->part->rows * j->index] : 0;
}

static int find_port(const ref_response *self, int label) {
  for (int i = 0; i < self->ports; i++)
    if (self->label[i] == label)
      return i;
  return -1;
}

/* Lists the shared ports, each beside its twin in the other part; and the rows that are kept, with
 * their ports first. Returns the length of the first two lists. */
static int sort_lines(const ref_response parts[2], line *shared, line *twin, line *kept) {
  int count = 0;
  for (int side = 0; side < 2; side++) {
    const ref_response *own = parts + side, *other = parts + 1 - side;
    for (int i = 0; i < own->ports; i++) {
      int match = find_port(other, own->label[i]);
      if (match < 0) {
        *kept++ = (line){own, i};
      } else {
        shared[count] = (line){own, i};
        twin[count++] = (line){other, match};
      }
    }
  }
  for (const ref_response *own = parts; own < parts + 2; own++)
    for (int i = own->ports; i < own->rows; i++)
      *kept++ = (line){own, i};
  return count;
}

/* With R the two matrices side by side, the union's is
 * R[kept, kept] - R[kept, shared] (1 + R[twin, shared])^-1 R[twin, kept]. */
static bool eliminate(int count, const line *shared, const line *twin, const line *kept,
                      const ref_response *whole) {
  const int ports = whole->ports, rows = whole->rows;
  double complex *system = malloc((size_t)count * (size_t)(count + ports + rows) * sizeof *system);
  int *pivot = malloc((size_t)count * sizeof *pivot);
  bool good = system && pivot;
  if (good) {
    double complex *right = system + (long)count * count, *left = right + (long)count * ports;
    gather(count, twin, count, shared, system);
    gather(count, twin, ports, kept, right);
    gather(rows, kept, count, shared, left);
    gather(rows, kept, ports, kept, whole->matrix);
    for (long i = 0; i < count; i++)
      system[i + count * i] += 1;
    for (int i = 0; i < rows; i++)
      whole->label[i] = kept[i].part->label[kept[i].index];
    good = !LAPACKE_zgesv_work(LAPACK_COL_MAJOR, count, ports, system, count, pivot, right, count);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, ports, count,
                &(double complex){-1}, left, rows, right, count, &(double complex){1},
                whole->matrix, rows);
  }
  free(system);
  free(pivot);
  return good;
}

ref_response ref_response_join(ref_response parts[2]) {
  const int ports = parts[0].ports + parts[1].ports, rows = parts[0].rows + parts[1].rows;
  ref_response whole = {0};
  line *shared = calloc(2 * (size_t)ports + (size_t)rows, sizeof *shared);
  if (shared && parts[0].matrix && parts[1].matrix) {
    line *twin = shared + ports, *kept = twin + ports;
    int count = sort_lines(parts, shared, twin, kept);
    if (0 < count && count < ports)
      whole = ref_response_create(ports - count, rows - count);
    if (whole.matrix && !eliminate(count, shared, twin, kept, &whole))
      ref_response_free(&whole);
  }
  free(shared);
  ref_response_free(parts);
  ref_response_free(parts + 1);
  return whole;
}
