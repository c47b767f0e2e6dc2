/* Waves that are bound to a border: on a reactive impedance, or on a metal under Hz. They may be
 * far shorter than any wave in the materials beside it. Elements that cannot carry them miss their
 * resonances at every degree alike, which no comparison shows. */
#ifndef PAL_SURFACE_H
#define PAL_SURFACE_H

#include "solver/scene/scene.h"

/* The most radians of such a wave, over half its outline's extent, that a mesh is made for. */
#define MOST_SURFACE_PHASE 300.0

typedef struct {
  double wavenumber; /* 0 if there is none, or if it is too long or too damped to need care */
  double phase;      /* over half the outline's extent */
} surface_wave;

/* For a border of the scene's map, or of one that has the same outlines first. */
surface_wave surface_wave_on(const scene *setting, const border *along);

/* The shortest of those within `most_phase`. */
surface_wave shortest_surface_wave(const scene *setting, double most_phase);

#endif
