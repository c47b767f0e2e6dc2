/* Running and building programs. */
#include "solver/bounds/program.h"

int program_first_switch(const program *self) {
  for (int i = 0; i < self->count; i++)
    if (is_switch(self->code + i))
      return i;
  return -1;
}

bool programs_are_alike(const program *self, const program *other) {
  for (int i = 0; i < self->output_count; i++)
    if (self->code[self->outputs[i]].hash != other->code[other->outputs[i]].hash)
      return false;
  return true;
}

/* The cut moves away from the side that the step names, to an angle along which no curve is likely
 * to run. */
static double continued_angle(double y, double x, double step) {
  const double cut = 1.7345, angle = atan2(y, x);
  if (step < 0)
    return angle > cut ? angle - TWO_PI : angle;
  return angle < -cut ? angle + TWO_PI : angle;
}

static double real_power(double base, double exponent) {
  base = base < 0 && exponent != floor(exponent) ? 0 : base;
  return exponent == 0.5 ? sqrt(base) : pow(base, exponent);
}

/* clang-format off */
inline double instruction_value(const instruction *self, double a, double b, double step) {
  switch (self->does) {
  case DO_SQUARE:   return a * a;
  case DO_POWER:    return real_power(a, self->constant);
  case DO_EXP:      return exp(a);
  case DO_LOG:      return log(a < 0 ? 0 : a);
  case DO_SIN:      return sin(a);
  case DO_COS:      return cos(a);
  case DO_SINH:     return sinh(a);
  case DO_COSH:     return cosh(a);
  case DO_TANH:     return tanh(a);
  case DO_ASINH:    return asinh(a);
  case DO_ATAN:     return atan(a);
  case DO_FLOOR:    return floor(a);
  case DO_STEP:     return a < 0 ? -1 : 0;
  case DO_ADD:      return a + b;
  case DO_MULTIPLY: return a == 0 || b == 0 ? 0 : a * b;
  case DO_DIVIDE:   return a / b;
  case DO_PICK:
  case DO_MIN:      return step < 0 ? a : b;
  case DO_ABS:      return step < 0 ? -a : a;
  case DO_ANGLE:    return continued_angle(a, b, step);
  default:          return self->constant;
  }
}
/* clang-format on */

void program_run(const program *self, cx at, double *values) {
  for (int i = 0; i < self->count; i++) {
    const instruction *own = self->code + i;
    if (own->does > DO_Y)
      values[i] = instruction_value(own, values[own->a], values[own->b], values[own->step]);
    else
      values[i] = own->does == DO_X ? creal(at) : own->does == DO_Y ? cimag(at) : own->constant;
  }
}

/* With a constant action the compiler takes the switch out of the loop. */
static inline void run_action(action does, instruction own, long count, const double *values,
                              double *out) {
  own.does = does;
  const double *a = values + own.a * count, *b = values + own.b * count,
               *step = values + own.step * count;
  for (long j = 0; j < count; j++)
    out[j] = instruction_value(&own, a[j], b[j], step[j]);
}

void program_run_many(const program *self, int count, const cx *at, double *values) {
  for (long i = 0; i < self->count; i++) {
    const instruction *own = self->code + i;
    double *out = values + i * count;
    if (own->does <= DO_Y)
      for (int j = 0; j < count; j++)
        out[j] = own->does == DO_X   ? creal(at[j])
                 : own->does == DO_Y ? cimag(at[j])
                                     : own->constant;
    else if (own->does == DO_ADD)
      run_action(DO_ADD, *own, count, values, out);
    else if (own->does == DO_MULTIPLY)
      run_action(DO_MULTIPLY, *own, count, values, out);
    else if (own->does == DO_SQUARE)
      run_action(DO_SQUARE, *own, count, values, out);
    else
      run_action(own->does, *own, count, values, out);
  }
}

/* SplitMix64's finaliser. */
static uint64_t mixed(uint64_t hash, uint64_t more) {
  uint64_t z = 0x9E3779B97F4A7C15U * (hash + 1) + more;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
  return z ^ (z >> 31);
}

static bool cannot_be_negative(const instruction *code, const instruction *own) {
  switch (own->does) {
  case DO_CONSTANT:
    return own->constant >= 0;
  case DO_POWER:
    return fabs(fmod(own->constant, 2)) != 1 || code[own->a].is_nonnegative;
  case DO_ADD:
  case DO_MULTIPLY:
  case DO_DIVIDE:
  case DO_PICK:
  case DO_MIN:
    return code[own->a].is_nonnegative && code[own->b].is_nonnegative;
  default:
    return own->does == DO_SQUARE || own->does == DO_EXP || own->does == DO_COSH;
  }
}

static int append(builder *self, instruction own) {
  if (self->memory->failed)
    return 0;
  memcpy(&own.hash, &own.constant, sizeof own.hash);
  own.hash = mixed(own.hash, own.does);
  const int operands[] = {own.a, own.b, own.step};
  for (int i = 0; i < COUNT(operands) && own.does > DO_Y; i++)
    own.hash = mixed(own.hash, self->code[operands[i]].hash);
  own.is_nonnegative = cannot_be_negative(self->code, &own);
  for (int i = imax(own.a, imax(own.b, own.step)); self->shares && i < self->count; i++)
    if (self->code[i].hash == own.hash)
      return i;
  instruction *code = pool_grow(self->memory, self->code, self->count, &self->capacity, sizeof own);
  if (!code)
    return 0;
  self->code = code;
  code[self->count] = own;
  return self->count++;
}

int build_constant(builder *self, double value) {
  return append(self, (instruction){DO_CONSTANT, .constant = value + 0.0});
}

bool is_the_constant(const builder *self, int index, double value) {
  return self->memory->failed ||
         (self->code[index].does == DO_CONSTANT && self->code[index].constant == value);
}

/* What an instruction is the negative of, or -1. */
static int negated(const builder *self, const instruction *own) {
  return own->does == DO_MULTIPLY && is_the_constant(self, own->a, -1) ? own->b : -1;
}

static bool cancels(const builder *self, const instruction *a, const instruction *b) {
  return negated(self, a) >= 0 && self->code[negated(self, a)].hash == b->hash;
}

/* Appends what the instruction comes to, where constants decide it. */
static int simplified(builder *self, instruction own) {
  if (own.does <= DO_Y)
    return append(self, own);
  if (self->memory->failed || !self->code)
    return 0;
  const instruction a = self->code[own.a], b = self->code[own.b], step = self->code[own.step];
  if (a.does == DO_CONSTANT && b.does == DO_CONSTANT && step.does == DO_CONSTANT)
    return build_constant(self, instruction_value(&own, a.constant, b.constant, step.constant));
  if (own.does == DO_STEP && a.is_nonnegative)
    return build_constant(self, 0);
  if (own.does == DO_SQUARE && a.does == DO_POWER && a.constant == 0.5 &&
      self->code[a.a].is_nonnegative)
    return a.a;
  if (own.does == DO_ABS && step.does == DO_CONSTANT)
    return step.constant < 0 ? build_operation(self, DO_MULTIPLY, build_constant(self, -1), own.a)
                             : own.a;
  if ((own.does == DO_PICK || own.does == DO_MIN) && (step.does == DO_CONSTANT || a.hash == b.hash))
    return step.constant < 0 ? own.a : own.b;
  if ((own.does == DO_MULTIPLY || own.does == DO_DIVIDE) &&
      (is_the_constant(self, own.a, 0) || is_the_constant(self, own.b, 1)))
    return own.a;
  if (own.does == DO_MULTIPLY &&
      (is_the_constant(self, own.b, 0) || is_the_constant(self, own.a, 1)))
    return own.b;
  if (own.does == DO_DIVIDE && is_the_constant(self, own.b, 0))
    return build_operation(self, DO_MULTIPLY, build_constant(self, INFINITY), own.a);
  if (negated(self, &own) >= 0 && negated(self, &b) >= 0)
    return b.b;
  if (own.does == DO_ADD && (cancels(self, &a, &b) || cancels(self, &b, &a))) /* as in u + abs(u) */
    return build_constant(self, 0);
  if (own.does == DO_MULTIPLY && a.hash == b.hash)
    return build_operation(self, DO_SQUARE, own.a, own.a);
  if (own.does == DO_ADD && (is_the_constant(self, own.a, 0) || is_the_constant(self, own.b, 0)))
    return is_the_constant(self, own.a, 0) ? own.b : own.a;
  return append(self, own);
}

int build_operation(builder *self, action does, int a, int b) {
  return simplified(self, (instruction){does, a, b, a});
}

int build_choice(builder *self, action does, int a, int b, int step) {
  return simplified(self, (instruction){does, a, b, step});
}

int build_power(builder *self, int base, double exponent) {
  if (exponent == 0 || exponent == 1)
    return exponent == 1 ? base : build_constant(self, 1);
  if (exponent == 0.5 && !self->memory->failed && self->code[base].does == DO_SQUARE) {
    const int root = self->code[base].a;
    return build_choice(self, DO_ABS, root, root, build_operation(self, DO_STEP, root, root));
  }
  return simplified(self, (instruction){DO_POWER, base, base, base, exponent});
}

/* The builder's pool may be `memory`. */
const program *builder_finish(const builder *self, int count, const int *outputs, pool *memory) {
  int *moved_to = NEW(self->memory, int, self->count), kept = 0;
  memory->failed |= self->memory->failed;
  if (memory->failed)
    return NULL;
  for (int i = 0; i < count; i++)
    moved_to[outputs[i]] = true;
  for (int i = self->count - 1; i >= 0; i--) {
    const instruction *own = self->code + i;
    kept += moved_to[i];
    if (moved_to[i] && own->does > DO_Y)
      moved_to[own->a] = moved_to[own->b] = moved_to[own->step] = true;
  }
  program *result = NEW(memory, program, 1);
  instruction *code = NEW_RAW(memory, instruction, kept);
  if (memory->failed)
    return NULL;
  *result = (program){.code = code, .output_count = count};
  for (int i = 0; i < self->count; i++) {
    instruction own = self->code[i];
    if (!moved_to[i])
      continue;
    if (own.does > DO_Y)
      own.a = moved_to[own.a], own.b = moved_to[own.b], own.step = moved_to[own.step];
    code[moved_to[i] = result->count++] = own;
  }
  for (int i = 0; i < count; i++)
    result->outputs[i] = moved_to[outputs[i]];
  return result;
}

/* Copies the first `count` instructions, and returns where each has gone. */
static int *copy_pinned(builder *copy, const program *self, int count, const double *states) {
  int *moved_to = NEW(copy->memory, int, self->count);
  for (int i = 0; i < count && moved_to; i++) {
    instruction own = self->code[i];
    if (own.does > DO_Y)
      own.a = moved_to[own.a], own.b = moved_to[own.b], own.step = moved_to[own.step];
    const bool pinned = states && is_switch(&own) && !isnan(states[i]);
    moved_to[i] = pinned ? build_constant(copy, states[i]) : simplified(copy, own);
  }
  return moved_to;
}

const program *program_pinned(pool *memory, const program *self, const double *states) {
  pool scratch = {0};
  builder copy = {&scratch};
  const int *moved_to = copy_pinned(&copy, self, self->count, states);
  int outputs[MAX_OUTPUTS] = {0};
  for (int i = 0; i < self->output_count && moved_to; i++)
    outputs[i] = moved_to[self->outputs[i]];
  const program *result = builder_finish(&copy, self->output_count, outputs, memory);
  pool_free(&scratch);
  return result;
}

const program *program_guard(pool *memory, const program *self, int index, double level) {
  pool scratch = {0};
  builder copy = {&scratch};
  const int *moved_to = copy_pinned(&copy, self, index, NULL);
  const int guard = moved_to ? moved_to[self->code[index].a] : 0;
  const int output = build_operation(&copy, DO_ADD, guard, build_constant(&copy, -level));
  const program *result = builder_finish(&copy, 1, &output, memory);
  pool_free(&scratch);
  return result;
}
