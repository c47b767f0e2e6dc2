/* Discontinuities: the curves on which a program or its slope jumps. */
#ifndef PAL_DISCONTINUITIES_H
#define PAL_DISCONTINUITIES_H

#include "solver/discontinuity/path.h"

typedef struct {
  const program *rule;
  box window; /* it is negligible outside */
  /* Whether the outputs, which are enclosed in `found`, are negligible in a box. */
  bool (*is_faint)(const void *context, const program *rule, const enclosure *found, box area);
  /* The same for what it could do to leave them unmeshed there. With `give_up`, it must be left. */
  bool (*is_harmless)(void *context, const program *rule, const enclosure *found, box area,
                      bool give_up);
  void *context;
} discontinuity_request;

/* An open one runs from t = 0 to pi, and a chord closes its curve, which has no samples. */
typedef struct {
  curve curve;
  bool is_open;
} discontinuity;

typedef struct {
  int count, capacity;
  discontinuity *discontinuities;
} discontinuity_list;

/* PAL_BAD_INPUT, with a place in *where, if they are too many or too fine to follow. */
pal_status discontinuities_find(pool *memory, const discontinuity_request *request,
                                discontinuity_list *result, cx *where, pal_error *error);

/* Adds the parts of a path across which the program changes (trim.c). It fails likewise. */
pal_status discontinuities_add_path(pool *memory, const discontinuity_request *request,
                                    const path *along, discontinuity_list *list, cx *where,
                                    pal_error *error);

#endif
