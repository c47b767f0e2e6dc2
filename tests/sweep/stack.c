/* The order and k are drawn first. Then one number of the stack, its knob, is turned until that
 * order resonates at that k. */
#include "tests/sweep/stack.h"

#include "tests/sweep/sketch.h"

/* The mode has at least so many waves for each of the background's. */
static const double LEAST_SLOWNESS = 4;

/* A rod's n keeps clear of -1, where the sparse solver must delay all its pivots, and takes
 * minutes.
 */
static const struct {
  const char *name;
  double low, high; /* the knob's range */
} KINDS[STACK_KINDS] = {{"gap", 5e-4, 0.2},   {"film", 5e-4, 0.2},  {"rod", 2e-4, 1},
                        {"reactive", 1, 500}, {"lined", 1e-2, 1e4}, {"coat", 4, 3e3}};

static ref_material filled(const stack *self, cx n) {
  return (ref_material){REF_PENETRABLE, .n = n, .density = self->polarisation == PAL_HZ ? n : 1};
}

static void add_shell(stack *self, double radius, ref_material inside) {
  self->shells[self->count++] = (ref_shell){radius, inside};
}

/* Where nothing may be sealed, a very heavy or very light shell stands for a hard or soft one. */
static ref_material draw_wall(uint64_t *state, bool may_seal) {
  const bool is_hard = draw_chance(state, 0.65);
  if (may_seal && draw_chance(state, 0.8))
    return (ref_material){is_hard ? REF_HARD : REF_SOFT};
  const double contrast = draw_size(state, 30, 1e3);
  return (ref_material){REF_PENETRABLE, .n = 1, .density = is_hard ? contrast : 1 / contrast};
}

/* All but what the knob sets. */
static void draw_shells(uint64_t *state, bool may_seal, stack *self) {
  const ref_material reactive = {REF_IMPEDANCE}, background = REF_BACKGROUND;
  const bool is_hz =
      self->kind <= STACK_ROD || (self->kind == STACK_COAT && draw_chance(state, 0.3));
  self->polarisation = is_hz ? PAL_HZ : PAL_EZ;
  const double n = draw_chance(state, 0.5) ? 1 : draw(state, 1.5, 4);
  const ref_material glass = filled(self, n), metal = filled(self, -n * draw_size(state, 1.3, 20));
  const double thin = draw_size(state, 3e-3, 0.05), thick = draw(state, 0.15, 0.5);
  switch (self->kind) {
  case STACK_GAP:
    add_shell(self, 0, metal);
    add_shell(self, 1, glass);
    add_shell(self, 1 + thin, metal);
    break;
  case STACK_FILM:
    add_shell(self, 0, glass);
    add_shell(self, 1, metal);
    if (n > 1 && draw_chance(state, 0.5))
      add_shell(self, 1 + thick, glass);
    break;
  case STACK_ROD:
    add_shell(self, 1, metal);
    if (n > 1)
      add_shell(self, 1 + thick, glass);
    break;
  case STACK_REACTIVE:
    add_shell(self, 1, reactive);
    if (draw_chance(state, 0.75)) {
      add_shell(self, 1 + (draw_chance(state, 0.5) ? thin : thick), glass);
      self->shells[1].inside.density = draw_size(state, 1e-2, 1e2);
    }
    break;
  case STACK_LINED:
    add_shell(self, 1 - draw_size(state, 1e-3, 0.03), reactive);
    add_shell(self, 1, background);
    add_shell(self, 1 + thin, draw_wall(state, may_seal));
    break;
  default:
    add_shell(self, 1 - thin, draw_chance(state, 0.6) ? glass : draw_wall(state, true));
    if (is_hz && self->shells->inside.boundary == REF_PENETRABLE) /* whose density is then its n */
      self->shells->inside = glass;
    add_shell(self, 1, glass);
  }
}

/* The loss is relative: to the metal's n, or else to the knob. */
static void set_knob(stack *self, double knob, double loss) {
  ref_shell *shells = self->shells;
  switch (self->kind) {
  case STACK_GAP:
  case STACK_FILM:
    shells->radius = 1 - knob;
    for (int i = 0; i < self->count; i++)
      if (creal(shells[i].inside.n) < 0)
        shells[i].inside = filled(self, creal(shells[i].inside.n) * CMPLX(1, -loss));
    break;
  case STACK_ROD:
    shells->inside =
        filled(self, (self->count > 1 ? shells[1].inside.n : 1) * CMPLX(-1 - knob, knob * loss));
    break;
  case STACK_COAT:
    shells[1].inside = filled(self, knob * CMPLX(1, loss));
    break;
  default:
    shells->inside.impedance = knob * CMPLX(loss, -1);
  }
}

/* Without loss the mode hardly radiates, so its mismatch keeps one phase but for its sign. */
static long double complex mismatch_at(stack *self, double knob) {
  set_knob(self, knob, 0);
  return ref_mismatch(&(ref_resonator){self->shells, self->count}, self->order, self->k);
}

/* The least at which the mode resonates, or 0. */
static double find_knob(stack *self) {
  enum { HALVINGS = 50 };
  const double stride = 1.2;
  double low = KINDS[self->kind].low, high = low * stride;
  const long double complex first = mismatch_at(self, low);
  while (creall(mismatch_at(self, high) / first) > 0) {
    low = high;
    high *= stride;
    if (high > KINDS[self->kind].high)
      return 0;
  }
  for (int i = 0; i < HALVINGS; i++) {
    const double middle = (low + high) / 2;
    *(creall(mismatch_at(self, middle) / first) > 0 ? &low : &high) = middle;
  }
  return low;
}

void stack_draw(uint64_t *state, int top_order, double top_kR, bool may_seal, stack *self) {
  const double least_order = 8, least_k = 0.5;
  const stack_kind kind = (stack_kind)draw_index(state, STACK_KINDS);
  double knob = 0;
  while (knob == 0) {
    *self = (stack){kind, .order = (int)draw(state, least_order, top_order + 1)};
    self->k = draw_size(state, least_k, fmin(top_kR, self->order / LEAST_SLOWNESS));
    draw_shells(state, may_seal, self);
    knob = find_knob(self);
  }
  set_knob(self, knob, draw_chance(state, 0.5) ? 0 : draw_size(state, 1e-7, 1e-2));
  self->bodies = self->count;
  while (self->bodies && self->shells[self->bodies - 1].inside.boundary == REF_PENETRABLE &&
         draw_chance(state, self->bodies == self->count ? 0.4 : 0.6))
    self->bodies--;
}

/* A slow wave's k moves by up to (order / k)^2 times a relative error in a material or a radius,
 * and the field by that over the detuning. */
double stack_digits(const stack *self, double detuning) {
  const double rounding_floor = 1e-12; /* three digits above that of k and of positions */
  return floor(log10(detuning / rounding_floor) - 2 * log10(self->order / self->k));
}

cx stack_draw_source(uint64_t *state, const stack *self) {
  /* A nearer source has more orders than the series has range for. */
  const double clearance = 1.04;
  double r = exp(draw(state, 1, 10) / self->order);
  for (int i = 0; i < self->count; i++)
    if (r < clearance * self->shells[i].radius && r > self->shells[i].radius / clearance)
      r = clearance * self->shells[i].radius;
  return r * draw_direction(state);
}

void stack_probe(uint64_t *state, const stack *self, double direction, probe_list *probes) {
  enum { ON_EACH = 12, ALL_ABOUT = 8 };
  const double outermost = self->shells[self->count - 1].radius;
  for (int i = 0; i < self->count; i++) {
    const double r = self->shells[i].radius;
    const double room = i + 1 < self->count ? self->shells[i + 1].radius - r : INFINITY;
    for (int j = 0; j < 2 * ON_EACH; j++) {
      const double height = j % 2 ? draw(state, 0, fmin(room, 2.0 / self->order)) : 0;
      add_probe(probes, (r + height) * (j < 2 ? cis(direction) : draw_direction(state)));
    }
  }
  for (int i = 0; i < ALL_ABOUT; i++)
    add_probe(probes, outermost * draw_complex(state, 0.5, i % 2 ? 2 : 50));
  probes->search = outermost;
}

/* The medium's n or its density. Its innermost ring goes on under the bodies. */
static const pal_quantity *say_rings(writer *out, const stack *self, bool is_density) {
  const char *text = "1";
  bool varies = false;
  for (int i = self->count - 1; i >= self->bodies; i--) {
    const cx value = is_density ? self->shells[i].inside.density : self->shells[i].inside.n;
    varies |= value != 1;
    text = SAY(out, "%s ? %s : %s", say_in_disc(out, 0, self->shells[i].radius),
               say_number(out, value), text);
  }
  return varies ? FORMULA(&out->memory, "%s", text) : NULL;
}

pal_problem stack_problem(writer *out, const stack *self) {
  static const pal_boundary boundaries[] = {PAL_SOFT, PAL_HARD, PAL_IMPEDANCE, PAL_PENETRABLE};
  pal_body *bodies = TAKE(&out->memory, pal_body, MOST_STACKED);
  for (int i = 0; i < self->bodies; i++) {
    const ref_shell *shell = self->shells + self->bodies - 1 - i;
    figure disk = {FIGURE_DISK, .width = 1, .scale = shell->radius, .inside = shell->inside,
                   .boundary = boundaries[shell->inside.boundary]};
    if (i && self->bodies == self->count && disk.inside.n == 1 && disk.inside.density == 1)
      disk.boundary = PAL_EMPTY;
    if (self->polarisation == PAL_HZ)
      disk.inside.density = 0;
    bodies[i] = figure_body(&out->memory, &disk, 1, &out->view);
  }
  pal_problem problem = {sizeof problem, .bodies = bodies, .body_count = (size_t)self->bodies,
                         .polarisation = self->polarisation};
  problem.medium_n = say_rings(out, self, false);
  if (self->polarisation == PAL_EZ)
    problem.medium_density = say_rings(out, self, true);
  return problem;
}

static const char *name_of(const ref_material *inside) {
  static const char *const solids[] = {"soft", "hard", "impedance"};
  if (inside->boundary != REF_PENETRABLE)
    return solids[inside->boundary];
  if (creal(inside->n) < 0)
    return "metal";
  if (inside->density != 1 && inside->density != inside->n)
    return creal(inside->density) > 1 ? "heavy" : "light";
  return inside->n == 1 ? "hole" : "penetrable";
}

void stack_describe(const stack *self, sweep_result *result) {
  char word[32];
  result->shape = KINDS[self->kind].name;
  result->bodies = self->bodies;
  result->polarisation = self->polarisation;
  result->kR = self->k;
  for (int i = 0; i < self->count; i++) {
    snprintf(word, sizeof word, "%s%s", name_of(&self->shells[i].inside),
             i < self->bodies ? "" : " medium");
    describe(result, word);
  }
  snprintf(word, sizeof word, "order %d", self->order);
  describe(result, word);
}
