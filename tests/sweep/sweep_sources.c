/* The kind `sources`: f is a wide spot, with narrow ones and perhaps a low, wide tail. Each is
 * radial about its own centre, so a quadrature gives the field everywhere. */
#include "tests/sweep/spot.h"

enum { MOST_SPOTS = 5, OPEN_PROBES = 60 };

/* A smooth source of many wavelengths radiates exponentially little, and its far field is lost in
 * round-off. This is the most that k times the wide spot's width may be. */
static const double WIDEST_PHASE = 3;

typedef struct {
  double k;
  int count;
  spot spots[MOST_SPOTS];
  probe_list probes;
} source;

/* It holds from 1e-7 to 10 times as much as the wide one, so it may be faint or very tall. */
static spot draw_narrow(uint64_t *state, const spot *wide) {
  spot self = {draw_chance(state, 0.55) ? SPOT_BELL
                                        : (spot_kind)draw(state, SPOT_DISC, SPOT_RIDGE + 1)};
  self.width = draw_size(state, FINEST_FEATURE, 0.2);
  if (self.kind >= SPOT_RING)
    self.radius = draw_size(state, 2 * self.width, 0.8);
  self.center = draw_chance(state, 0.25) ? draw_complex(state, 1, 4) : draw_complex(state, 0.05, 1);
  if (draw_chance(state, 0.1))
    self.center = wide->center;
  self.height =
      draw_chance(state, 0.4) ? draw_complex(state, 1e-7, 1e-2) : draw_complex(state, 1e-2, 10);
  self.height *= cabs(wide->height) * spot_area(wide) / spot_area(&self);
  return self;
}

static spot draw_tail(uint64_t *state, const spot *wide) {
  static const spot tails[] = {{SPOT_BELL, 4}, {SPOT_BELL, 2}, {SPOT_DECAY, 0.6}, {SPOT_POWER, 2}};
  spot self = tails[draw_index(state, COUNT(tails))];
  self.width *= draw(state, 0.5, 1);
  self.center = draw_complex(state, 0.05, 1);
  self.height = wide->height * draw_complex(state, 1e-10, 1e-2);
  return self;
}

static void draw_source(uint64_t *state, double top_kR, source *self) {
  static const spot_kind wide_kinds[] = {SPOT_BELL, SPOT_BELL, SPOT_BELL, SPOT_DISC, SPOT_DOME};
  spot *wide = self->spots + self->count++;
  wide->kind = wide_kinds[draw_index(state, COUNT(wide_kinds))];
  wide->width = draw_size(state, 0.1, 1);
  wide->height = draw_complex(state, 1e-3, 1e3);
  for (const int count = 2 + draw_index(state, MOST_SPOTS - 2); self->count < count;) {
    self->spots[self->count] = draw_narrow(state, wide);
    self->count += !spot_grazes(self->spots + self->count, self->spots, self->count);
  }
  double reach = 1;
  for (int i = 0; i < self->count; i++)
    reach = fmax(reach, cabs(self->spots[i].center));
  if (draw_chance(state, 0.35)) {
    self->spots[self->count++] = draw_tail(state, wide);
    reach = fmax(reach, 4);
  }
  self->k = draw_chance(state, 0.15) ? draw_size(state, 1e-2, 1) : draw_size(state, 1, top_kR);
  self->k = fmin(self->k / reach, WIDEST_PHASE / wide->width);
  for (int i = 0; i < self->count; i++)
    probe_spot(state, self->spots + i, &self->probes);
  scatter_probes(state, OPEN_PROBES, 1.5 * reach, &self->probes);
}

static void integrate(void *context, double resolution, answer *exact) {
  const source *self = context;
  read_emitters(self->k, self->spots, self->count, resolution, &self->probes, exact);
}

sweep_result sweep_sources(uint64_t seed, double top_kR, double top_digits) {
  source self = {0};
  answer found;
  draw_source(&seed, top_kR, &self);
  writer out = draw_writer(&seed);
  sweep_result result = {.shape = "spots",
                         .wave = "none",
                         .check = "quadrature",
                         .kR = self.k * self.probes.search,
                         .tolerance = draw_tolerance(&seed, 3, top_digits)};
  const char *f = "";
  for (int i = 0; i < self.count; i++) {
    spot scaled = self.spots[i];
    scaled.height /= out.view.unit * out.view.unit;
    f = SAY(&out, "%s%s%s", f, i ? " + " : "", say_spot(&out, &scaled));
    describe(&result, spot_name(&scaled));
  }
  pal_problem problem = pal_problem_default();
  problem.medium_f = FORMULA(&out.memory, "%s", f);
  if (ask_library(problem, &out.view, &self.probes, &(ref_problem){self.k}, 1, &found, &result))
    measure_error(integrate, &self, &self.probes, &found, &result);
  pool_free(&out.memory);
  return result;
}
