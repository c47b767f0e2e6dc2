/* Building the array of nodes: folding constants, sharing, and dropping what is not needed. */
#include "solver/formula/node.h"

static bool is_constant(const node_list *self, int index) {
  return self->nodes[index].op == OP_CONSTANT;
}

static bool can_fold(const node_list *self, const formula_node *node) {
  const int arity = operation_arity(node->op);
  for (int i = 0; i < arity; i++)
    if (!is_constant(self, node->operands[i]))
      return false;
  return arity > 0;
}

static formula_node fold(const node_list *self, formula_node node) {
  formula_node parts[4];
  cx values[4];
  for (int i = 0; i < 3; i++) {
    parts[i] = self->nodes[node.operands[i]];
    node.operands[i] = i;
  }
  parts[3] = node;
  nodes_evaluate(parts, 4, NULL, values);

  const cx value = values[3];
  const formula_node *cause = &node;
  for (int i = operation_arity(node.op) - 1; i >= 0; i--) {
    const bool passes_on =
        is_finite(value) ? cimag(value) != 0 && cimag(values[i]) != 0 : !is_finite(values[i]);
    if (passes_on)
      cause = parts + i;
  }
  /* A constant 0/0 holds everywhere, so no comparison may pass over it (operation.c). */
  return (formula_node){.op = OP_CONSTANT,
                        .constant = isnan(creal(value)) ? CMPLX(NAN, NAN) : value,
                        .place = cause->place,
                        .origin = cause->origin};
}

/* The sign of a zero counts, as it does for atan2. */
static bool are_equal(const formula_node *a, const formula_node *b) {
  return a->op == b->op && !memcmp(a->operands, b->operands, sizeof a->operands) &&
         a->variable == b->variable && a->constant == b->constant &&
         !signbit(creal(a->constant)) == !signbit(creal(b->constant));
}

int node_list_add(node_list *self, formula_node node) {
  int *operands = node.operands;
  node.origin = node.op;
  if (node.op == OP_POWER && is_constant(self, operands[1]) &&
      self->nodes[operands[1]].constant == 2)
    node.op = OP_SQUARE;
  for (int i = operation_arity(node.op); i < 3; i++)
    operands[i] = operands[0];
  if (node.op == OP_CHOOSE && is_constant(self, operands[0])) {
    const cx condition = self->nodes[operands[0]].constant;
    if (!is_finite(condition))
      return operands[0];
    return condition != 0 ? operands[1] : operands[2];
  }
  if (can_fold(self, &node))
    node = fold(self, node);

  /* An equal node would stand after the same operands. */
  for (int i = imax(operands[0], imax(operands[1], operands[2])); i < self->count; i++)
    if (are_equal(self->nodes + i, &node))
      return i;
  if (self->count == MOST_NODES)
    return -1;
  formula_node *nodes =
      pool_grow(self->memory, self->nodes, self->count, &self->capacity, sizeof node);
  if (!nodes)
    return -1;
  self->nodes = nodes;
  nodes[self->count] = node;
  return self->count++;
}

pal_status node_list_finish(const node_list *list, int result, pool *memory, formula *self,
                            pal_error *error) {
  bool *needed = NEW(list->memory, bool, result + 1);
  int *moved_to = NEW(list->memory, int, result + 1);
  if (!needed || !moved_to)
    return NO_MEMORY(error);
  int count = 0;
  needed[result] = true;
  for (int i = result; i >= 0; i--) {
    count += needed[i];
    for (int j = 0; needed[i] && j < operation_arity(list->nodes[i].op); j++)
      needed[list->nodes[i].operands[j]] = true;
  }

  formula_node *nodes = NEW(memory, formula_node, count);
  if (!nodes)
    return NO_MEMORY(error);
  self->nodes = nodes;
  self->count = 0;
  for (int i = 0; i <= result; i++) {
    if (!needed[i])
      continue;
    formula_node node = list->nodes[i];
    for (int j = 0; j < 3; j++)
      node.operands[j] = moved_to[node.operands[j]];
    moved_to[i] = self->count;
    nodes[self->count++] = node;
  }
  return PAL_OK;
}
