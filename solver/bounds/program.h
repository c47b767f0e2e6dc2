/* Formulas as one program of real arithmetic in x and y, which can be bounded over a box.
 *
 * Every jump and kink comes from a *switch*: an instruction whose value, its *state*, is a whole
 * number that depends on its operand, the *guard*. With the switches pinned, a program is analytic
 * but at poles and at the zeros of roots. */
#ifndef PAL_PROGRAM_H
#define PAL_PROGRAM_H

#include "solver/formula/formula.h"

#include <stdint.h>

/* clang-format off */
typedef enum {
  DO_CONSTANT, DO_X, DO_Y,
  /* Of a. DO_POWER has the constant for its exponent. It and DO_LOG take a negative a for 0, where
   * they would leave the real line. */
  DO_SQUARE, DO_POWER, DO_EXP, DO_LOG, DO_SIN, DO_COS, DO_SINH, DO_COSH, DO_TANH, DO_ASINH, DO_ATAN,
  /* The switches: floor(a), and a < 0 ? -1 : 0. */
  DO_FLOOR, DO_STEP,
  /* Of a and b. */
  DO_ADD, DO_MULTIPLY, DO_DIVIDE,
  /* These also have a step. If it is -1 they give a, a, -a, and atan2(a, b) continued from below
   * its cut; or else b, b, a, and the same continued from above. */
  DO_PICK, DO_MIN, DO_ABS, DO_ANGLE
} action;
/* clang-format on */

typedef struct {
  action does;
  int a, b, step; /* earlier instructions; one that is not used repeats a */
  double constant;
  bool is_nonnegative; /* by its form */
  uint64_t hash;       /* of its form: equal for the same function, in any program */
} instruction;

enum { MAX_OUTPUTS = 8 };

/* Immutable. It holds no instruction in vain. */
typedef struct {
  int count;
  const instruction *code;
  int output_count, outputs[MAX_OUTPUTS];
} program;

static inline bool is_switch(const instruction *self) {
  return self->does == DO_FLOOR || self->does == DO_STEP;
}

/* The first switch, whose guard therefore has none; or -1. */
int program_first_switch(const program *self);

/* Whether the outputs have the same form. */
bool programs_are_alike(const program *self, const program *other);

/* One instruction, from its operands' values. */
double instruction_value(const instruction *self, double a, double b, double step);

/* Fills in a value for each instruction. */
void program_run(const program *self, cx at, double *values);
/* The same at `count` points: values[instruction * count + point]. */
void program_run_many(const program *self, int count, const cx *at, double *values);

/* These return NULL if memory runs out. */

/* With each switch i that has a state, states[i] other than NaN, replaced by it. */
const program *program_pinned(pool *memory, const program *self, const double *states);

/* Its only output is the guard of a switch, less `level`. */
const program *program_guard(pool *memory, const program *self, int index, double level);

/* Building. After a failure of the pool, which is left to its `failed`, every index is 0. */

typedef struct {
  pool *memory;
  bool shares; /* equal instructions, which takes a search */
  int count, capacity;
  instruction *code;
  double lift; /* build_formula moves its formula up by this */
} builder;

int build_operation(builder *self, action does, int a, int b);
int build_constant(builder *self, double value);
int build_power(builder *self, int base, double exponent);
int build_choice(builder *self, action does, int a, int b, int step);
bool is_the_constant(const builder *self, int index, double value);
const program *builder_finish(const builder *self, int count, const int *outputs, pool *memory);

/* Guards (guard.c). The builder must share. */

typedef struct {
  int above, below;
} rational_form;

/* An instruction over the product of its denominators, which may be the constant 1. */
rational_form build_rational_form(builder *self, int index);

/* guard < 0 ? -1 : 0 */
int build_step(builder *self, int guard);

/* From formulas (lower.c). */

/* The instructions of a complex number's two parts. */
typedef struct {
  int re, im;
} number;

/* The formula's first variable is x, and its second y. */
number build_formula(builder *self, const formula *source);
int build_coordinate(builder *self, int axis);
number build_inverse(builder *self, number z);

#endif
