/* Slow waves run along an interface, and are far shorter than the waves of the materials beside it:
 * on a reactive impedance, on a metal under Hz, in a gap, a film or a coat. Elements that cannot
 * carry one miss it at every degree alike, so that no comparison of two solutions shows the error.
 * They are therefore found beforehand, as the modes of the cross-section along every interface. */
#ifndef PAL_SLOW_WAVES_H
#define PAL_SLOW_WAVES_H

#include "solver/geometry/corner.h"
#include "solver/scene/scene.h"

/* The most wavelengths of a slow wave, along one outline, that a mesh is made for. */
enum { MOST_SLOW_WAVELENGTHS = 1000 };

/* A part of an interface, with the slowest wave on it that the mesh must carry. */
typedef struct {
  arc arc;
  double length, wavenumber;
  /* The relative change of the elements' stiffness that moves it as far as the rounding of a gap's
   * or a film's width can. */
  double rounding;
} slow_wave;

typedef struct {
  int count, capacity;
  slow_wave *waves;
  slow_wave slowest;   /* of those; with the wavenumber 0 if there are none */
  slow_wave too_short; /* likewise, of those that are left out for being past the limit */
  double rounding;     /* the largest of those that are kept */
} slow_wave_list;

/* A map of the scene, with its corners, and the sizes that its other features ask for, but for the
 * regular corners. */
typedef struct {
  const struct scene *scene;
  const arrangement *map;
  int corner_count;
  const corner *corners;
  const sizing *sizes;
} slow_wave_request;

/* Whether the field is smooth through it, though it has wedges: a straight interface runs on from
 * one outline to the next, or an interface meets its mirror image in a wall. */
bool corner_is_regular(const struct scene *scene, const arrangement *map, const corner *at);

/* At the scene's k, or in all its `window`. */
pal_status slow_waves_find(pool *memory, const slow_wave_request *request, slow_wave_list *found,
                           pal_error *error);

/* "a slow wave of wavelength ... runs along the surface at (x, y)", in SLOW_WAVE_TITLE bytes. */
enum { SLOW_WAVE_TITLE = 120 };
const char *slow_wave_title(const struct scene *scene, const slow_wave *self, char *title);

/* Of a list that has a wave that is `too_short`. */
enum { SLOW_WAVE_ADVICE = 300 };
const char *slow_wave_advice(const struct scene *scene, const slow_wave_list *list, char *text);

#endif
