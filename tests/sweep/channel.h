/* What the random problems over a ground, in a duct and in a grating share (channel.c). */
#ifndef RANDOM_CHANNEL_H
#define RANDOM_CHANNEL_H

#include "tests/sweep/band.h"
#include "tests/sweep/sketch.h"

/* A Gaussian is below round-off so many widths from its middle. */
static const double GAUSSIAN_REACH = 6;

typedef struct {
  sketch scene; /* its wave and its probes are the problem's */
  ref_channel channel;
  pal_boundary walls; /* as the library is told */
  const char *tuning; /* a word for what makes the wave awkward */
  const char *layer;  /* that closes the ends in place of the default, or NULL */
  bool is_spectrum;   /* it is solved over a band that ends at the scene's k */
  double digits;      /* that the reference needs */
  writer out;         /* has the pose; free its pool at the end */
} channel_sketch;

/* The walls and the pose, once the scene has its polarisation. */
void channel_begin(uint64_t *state, ref_setting setting, channel_sketch *self);

/* Any place along the walls, or for a grating any at all. */
cx channel_place(uint64_t *state, const channel_sketch *self);

/* Draws the angle or the mode, and often moves the scene's k to a cut-off or near one. Then adds
 * probes on the walls and far along them. */
void channel_light(uint64_t *state, channel_sketch *self);

/* The scene's figures as bodies, in their setting. */
pal_problem channel_problem(channel_sketch *self, const pose *view);

/* As sketch_describe, with words for the walls and the wave. Far probes come in to suit its
 * tolerance. */
sweep_result channel_describe(uint64_t *state, channel_sketch *self, const char *shape,
                              const char *check, double top_digits);

/* Solves the problem, or its spectrum, and measures that against `solve`, which reads the scene. */
void channel_measure(uint64_t *state, channel_sketch *self, pal_problem problem,
                     reference_solver *solve, void *context, sweep_result *result);

/* Frees the reference. If it is NULL, the answer is NaN. */
void read_periodic(ref_periodic *solved, const probe_list *probes, answer *exact);

/* The rounding of the posed probes' phases, and of the incident wave, as the answer's round_off. */
void count_round_off(const probe_list *probes, answer *exact);

/* Bodies (channel_bodies.c). */

/* Clear of the walls and of its copies; symmetric about a wall; touching or crossing either in any
 * other way; or that, with a hole as its first figure. The last two have corners. */
typedef enum { APART, HALF_IN, CUT, CHAMBER } placing;

typedef struct {
  channel_sketch base;
  placing how;
  double clearance; /* from the scene's images or copies */
} channel_trial;

/* The scene and the channel; and then the wave and the probes. */
void trial_draw(uint64_t *state, ref_setting setting, channel_trial *self);
void trial_light(uint64_t *state, double top_kR, channel_trial *self);

/* Bodies (sweep_channels.c), and slabs and media that fill a duct or a grating (channel_slabs.c).
 */
typedef sweep_result channel_runner(uint64_t *state, ref_setting setting, bool is_spectrum,
                                    double top_kR, double top_digits);
channel_runner run_bodies, run_slabs;

#endif
