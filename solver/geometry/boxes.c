#include "solver/geometry/boxes.h"

box box_overlap(box a, box b) {
  return (box){CMPLX(fmax(creal(a.low), creal(b.low)), fmax(cimag(a.low), cimag(b.low))),
               CMPLX(fmin(creal(a.high), creal(b.high)), fmin(cimag(a.high), cimag(b.high)))};
}

/* Hoare's selection: the first half of the leaves lie no further along `axis` than the rest. */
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
    const cx center = leaves[i].bounds.low + leaves[i].bounds.high;
    centers = box_union(centers, (box){center, center});
  }
  const cx extent = centers.high - centers.low;
  halve(leaves, count, creal(extent) > cimag(extent) ? 1 : I);
  node->item = -1;
  build(self, leaves, count / 2);
  node->second = self->count;
  build(self, leaves + count / 2, count - count / 2);
  node->bounds = box_union(node[1].bounds, self->nodes[node->second].bounds);
  node->offset = lesser(node[1].offset, self->nodes[node->second].offset);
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

int box_search_next(box_search *self, double bound) {
  const box_node *nodes = self->tree->nodes;
  const box place = self->place;
  for (int depth = self->depth; depth-- > 0;) {
    int at = self->stack[depth];
    for (double distance = self->distances[depth]; distance <= bound;) {
      if (nodes[at].item >= 0) {
        self->depth = depth;
        return nodes[at].item;
      }
      const int first = at + 1, second = nodes[at].second;
      const double to_first = nodes[first].offset + box_distance(nodes[first].bounds, place),
                   to_second = nodes[second].offset + box_distance(nodes[second].bounds, place);
      at = to_second < to_first ? second : first;
      distance = lesser(to_second, to_first);
      self->stack[depth] = first + second - at;
      self->distances[depth] = greater(to_first, to_second);
      depth += self->distances[depth] <= bound;
    }
  }
  self->depth = 0;
  return -1;
}
