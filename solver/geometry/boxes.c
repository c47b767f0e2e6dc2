#include "solver/geometry/boxes.h"

/* Unlike fmin and fmax, these are inlined. */
static double least(double a, double b) {
  return a < b ? a : b;
}

static double most(double a, double b) {
  return a > b ? a : b;
}

box box_union(box a, box b) {
  return (box){CMPLX(least(creal(a.low), creal(b.low)), least(cimag(a.low), cimag(b.low))),
               CMPLX(most(creal(a.high), creal(b.high)), most(cimag(a.high), cimag(b.high)))};
}

box box_overlap(box a, box b) {
  return (box){CMPLX(fmax(creal(a.low), creal(b.low)), fmax(cimag(a.low), cimag(b.low))),
               CMPLX(fmin(creal(a.high), creal(b.high)), fmin(cimag(a.high), cimag(b.high)))};
}

double box_distance(box a, box b) {
  const cx ahead = b.low - a.high, behind = a.low - b.high;
  return sqrt(norm2(CMPLX(most(0, most(creal(ahead), creal(behind))),
                          most(0, most(cimag(ahead), cimag(behind))))));
}

/* Hoare's selection: the first half of the leaves then lie no further along `axis` than the rest.
 */
static void halve(box_node *leaves, int count, cx axis) {
#define KEY(i) dot(leaves[i].bounds.low + leaves[i].bounds.high, axis)
  for (int first = 0, last = count - 1; first < last;) {
    const double pivot = KEY(count / 2);
    int i = first, j = last;
    while (i <= j) {
      while (KEY(i) < pivot)
        i++;
      while (KEY(j) > pivot)
        j--;
      if (i <= j) {
        const box_node swap = leaves[i];
        leaves[i++] = leaves[j];
        leaves[j--] = swap;
      }
    }
    first = j < count / 2 ? i : first;
    last = i > count / 2 ? j : last;
  }
#undef KEY
}

static void build(box_tree *self, box_node *leaves, int count) {
  box_node *node = self->nodes + self->count++;
  *node = leaves[0];
  if (count == 1)
    return;
  box centers = EMPTY_BOX;
  for (int i = 0; i < count; i++) {
    node->bounds = box_union(node->bounds, leaves[i].bounds);
    node->offset = least(node->offset, leaves[i].offset);
    centers = box_union(centers, box_about(leaves[i].bounds.low + leaves[i].bounds.high, 0));
  }
  const cx extent = centers.high - centers.low;
  halve(leaves, count, creal(extent) > cimag(extent) ? 1 : I);
  node->item = -1;
  build(self, leaves, count / 2);
  node->second = self->count;
  build(self, leaves + count / 2, count - count / 2);
}

bool box_tree_create(pool *memory, int count, const box *boxes, const double *offsets,
                     box_tree *self) {
  pool scratch = {0};
  box_node *leaves = NEW_RAW(&scratch, box_node, count);
  *self = (box_tree){.nodes = NEW_RAW(memory, box_node, 2L * count)};
  memory->failed |= scratch.failed;
  for (int i = 0; i < count && !memory->failed; i++)
    leaves[i] = (box_node){boxes[i], offsets ? offsets[i] : 0, i};
  if (count && !memory->failed)
    build(self, leaves, count);
  pool_free(&scratch);
  return !memory->failed;
}

box_search box_search_start(const box_tree *tree, box place) {
  return (box_search){tree, place, .depth = tree->count > 0};
}

static double distance_of(const box_search *self, int node) {
  return self->tree->nodes[node].offset + box_distance(self->tree->nodes[node].bounds, self->place);
}

int box_search_next(box_search *self, double bound) {
  while (self->depth > 0) {
    const int at = self->stack[--self->depth];
    const box_node *node = self->tree->nodes + at;
    if (!(distance_of(self, at) <= bound))
      continue;
    if (node->item >= 0)
      return node->item;
    const bool second_first =
        bound > 0 && distance_of(self, node->second) < distance_of(self, at + 1);
    self->stack[self->depth++] = second_first ? at + 1 : node->second;
    self->stack[self->depth++] = second_first ? node->second : at + 1;
  }
  return -1;
}
