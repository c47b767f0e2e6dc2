/* Concentric circles that carry a slow wave: one much shorter than those of the materials round
 * it. It runs along the circle of radius 1. */
#ifndef RANDOM_STACK_H
#define RANDOM_STACK_H

#include "tests/sweep/phrase.h"

enum { MOST_STACKED = 3 };

typedef enum {
  STACK_GAP,      /* between two metals */
  STACK_FILM,     /* of metal */
  STACK_ROD,      /* of a metal whose n is nearly minus its host's */
  STACK_REACTIVE, /* an impedance, bare or under a light or a heavy coat */
  STACK_LINED,    /* an impedance across a thin gap from a wall */
  STACK_COAT,     /* thin, and of a high index */
  STACK_KINDS
} stack_kind;

typedef struct {
  stack_kind kind;
  pal_polarisation polarisation;
  int count;
  ref_shell shells[MOST_STACKED]; /* from the innermost out */
  int bodies;                     /* the shells beyond so many are given as a medium */
  int order;                      /* of the mode that, but for its loss, resonates at k */
  double k;
} stack;

/* With a mode of at most `top_order`. Only if `may_seal` can a solid wall shut it in. */
void stack_draw(uint64_t *state, int top_order, double top_kR, bool may_seal, stack *self);

/* The digits that round-off leaves at this relative distance from the resonance. */
double stack_digits(const stack *self, double detuning);

/* A point source near enough to excite the mode. */
cx stack_draw_source(uint64_t *state, const stack *self);

/* On each circle and in each ring, the first of them in this direction; and some all about. */
void stack_probe(uint64_t *state, const stack *self, double direction, probe_list *probes);

pal_problem stack_problem(writer *out, const stack *self);

/* Fills in the result's shape, boundary, bodies, polarisation and kR. */
void stack_describe(const stack *self, sweep_result *result);

#endif
