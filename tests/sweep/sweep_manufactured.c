/* The kind `manufactured`: the field is chosen, as a sum of Gaussians of many widths. Then n is
 * free to have jumps and kinks along lines and circles, and f is whatever the equation needs. */
#include "tests/sweep/spot.h"

enum { MOST_BELLS = 4, MOST_PATCHES = 3, MOST_SIDES = 6, OPEN_PROBES = 50 };

/* Beyond so many widths a Gaussian is under 1e-9, the finest tolerance that is drawn. */
static const double BELL_REACH = 4.6;

typedef struct {
  int count;
  spot bells[MOST_BELLS];
  probe_list probes;
} chosen_field;

static void draw_field(uint64_t *state, chosen_field *self) {
  for (const int count = 1 + draw_index(state, MOST_BELLS); self->count < count; self->count++) {
    spot *bell = self->bells + self->count;
    bell->kind = SPOT_BELL;
    bell->width = self->count ? draw_size(state, FINEST_FEATURE, 0.3) : draw(state, 0.3, 0.6);
    bell->center = draw_complex(state, 0.05, self->count ? 1.5 : 0.3);
    bell->height = draw_complex(state, self->count && draw_chance(state, 0.4) ? 1e-6 : 0.3, 2);
    probe_spot(state, bell, &self->probes);
    self->probes.silent_radius =
        fmax(self->probes.silent_radius, cabs(bell->center) + BELL_REACH * bell->width);
  }
}

/* Convex: its corners lie on a circle. */
static const char *draw_polygon(writer *out, const spot *disc, probe_list *probes) {
  cx corners[MOST_SIDES];
  const int count = 3 + draw_index(&out->state, MOST_SIDES - 2);
  const cx turn = draw_direction(&out->state);
  for (int i = 0; i < count; i++) {
    const double angle = TWO_PI * (i + draw(&out->state, -0.15, 0.15)) / count;
    corners[i] = disc->center + disc->width * turn * cis(angle);
    add_probe(probes, corners[i]);
  }
  add_probe(probes, (corners[0] + corners[1]) / 2);
  return say_in_polygon(out, corners, count);
}

/* A term of n within the disc, and probes on its edges. */
static const char *draw_patch(writer *out, spot disc, probe_list *probes, sweep_result *result) {
  enum { POLYGON, SEGMENT, LENS, PYRAMID, ROUND, WAYS = ROUND + 2 };
  static const char *const names[] = {"polygon", "segment", "lens", "pyramid"};
  const int way = draw_index(&out->state, WAYS);
  const cx axis = draw_direction(&out->state), reach = disc.width * axis;
  if (way >= ROUND) {
    disc.kind = (spot_kind)draw(&out->state, SPOT_DISC, SPOT_RIDGE + 1);
    if (disc.kind >= SPOT_RING) {
      disc.radius = 0.7 * disc.width;
      disc.width = draw_size(&out->state, fmin(FINEST_FEATURE, 0.1 * disc.width), 0.3 * disc.width);
    }
    describe(result, spot_name(&disc));
    probe_spot(&out->state, &disc, probes);
    return say_spot(out, &disc);
  }
  describe(result, names[way]);
  add_probe(probes, disc.center);
  if (way == POLYGON)
    return say_where(out, draw_polygon(out, &disc, probes), disc.height);
  if (way == PYRAMID) {
    add_probe(probes, disc.center + reach * cis(M_PI_4));
    const char *fall =
        SAY(out, "1 - max(abs(%s), abs(%s))/%s", say_along(out, disc.center, axis),
            say_along(out, disc.center, I * axis), say_length(out, M_SQRT1_2 * disc.width));
    return SAY(out, "%s*%s", say_number(out, disc.height), say_positive_part(out, fall));
  }
  /* A chord or a second circle cuts the disc, at this angle either side of the axis. */
  const double angle = draw(&out->state, 0.6, way == LENS ? 1.2 : 2.4);
  const cx foot = disc.center + cos(angle) * reach;
  add_probe(probes, disc.center + reach * cis(angle));
  add_probe(probes, disc.center + reach);
  const char *cut = way == LENS ? say_in_disc(out, 2 * foot - disc.center, disc.width)
                                : say_less(out, "0", say_along(out, foot, axis));
  const char *both = SAY(out, "(%s && %s)", say_in_disc(out, disc.center, disc.width), cut);
  return say_where(out, both, disc.height);
}

/* The patches lie apart, in the wide Gaussian or on a narrow one. */
static const char *draw_n(uint64_t *state, writer *out, chosen_field *field, sweep_result *result) {
  const double clearance = 1.2;
  spot discs[MOST_PATCHES];
  const char *n = "1";
  const int count = 1 + draw_index(state, MOST_PATCHES);
  for (int i = 0; i < count;) {
    spot *disc = discs + i;
    *disc = (spot){SPOT_DISC, i ? draw_size(state, FINEST_FEATURE, 0.4) : draw(state, 0.3, 0.8)};
    const spot *host = field->bells + draw_index(state, field->count);
    disc->center = host->center + host->width * draw_complex(state, 0.1, 3);
    disc->height = draw_chance(state, 0.2) ? -draw(state, 0.1, 0.8) : draw_size(state, 0.2, 10);
    if (draw_chance(state, 0.25))
      disc->height += I * draw_size(state, 1e-2, 2);
    bool apart = true;
    for (const spot *other = discs; other < disc; other++)
      apart &= cabs(disc->center - other->center) > clearance * (disc->width + other->width);
    if (apart) {
      n = SAY(out, "%s + %s", n, draw_patch(out, *disc, &field->probes, result));
      i++;
    }
  }
  return n;
}

/* laplacian u + k^2 n u */
static const char *say_f(writer *out, const chosen_field *field, double k, const char *n) {
  const char *u = "", *laplacian = "";
  for (const spot *bell = field->bells; bell < field->bells + field->count; bell++) {
    const char *value = say_spot(out, bell), *width = say_length(out, bell->width);
    u = SAY(out, "%s%s%s", u, *u ? " + " : "", value);
    laplacian = SAY(out, "%s4*(%s/%s^2 - 1)/%s^2*%s + ", laplacian, say_square(out, bell->center),
                    width, width, value);
  }
  return SAY(out, "%s%.17g^2*(%s)*(%s)", laplacian, k / out->view.unit, n, u);
}

/* The field at the probes, with places and lengths rounded as they are in this pose. */
static void evaluate(const chosen_field *field, const pose *view, answer *exact) {
  *exact = (answer){0};
  for (const spot *bell = field->bells; bell < field->bells + field->count; bell++)
    for (int i = 0; i < field->probes.count; i++) {
      const cx gap =
          from_point(posed(view, field->probes.at[i])) - from_point(posed(view, bell->center));
      exact->near[i] += spot_at(cabs(gap) / view->unit, bell);
    }
}

sweep_result sweep_manufactured(uint64_t seed, double top_kR, double top_digits) {
  chosen_field field = {0};
  answer found, exact, unposed;
  draw_field(&seed, &field);
  writer out = draw_writer(&seed);
  sweep_result result = {.shape = "patches", .wave = "none", .check = "chosen"};
  result.kR = draw_chance(&seed, 0.15) ? draw_size(&seed, 3e-2, 1) : draw_size(&seed, 1, top_kR);
  result.tolerance = draw_tolerance(&seed, 3, top_digits);
  const ref_problem wave = {result.kR / field.probes.silent_radius};
  const char *n = draw_n(&seed, &out, &field, &result);
  scatter_probes(&seed, OPEN_PROBES, field.probes.silent_radius, &field.probes);
  pal_problem problem = pal_problem_default();
  problem.medium_n = FORMULA(&out.memory, "%s", n);
  problem.medium_f = FORMULA(&out.memory, "%s", say_f(&out, &field, wave.k, n));
  if (ask_library(problem, &out.view, &field.probes, &wave, 1, &found, &result)) {
    evaluate(&field, &out.view, &exact);
    evaluate(&field, &(pose){1}, &unposed);
    measure_by_two(&field.probes, &found, &exact, &unposed, &result);
  }
  pool_free(&out.memory);
  return result;
}
