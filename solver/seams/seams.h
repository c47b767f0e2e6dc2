/* Seams: the curves on which a program jumps or bends. */
#ifndef PAL_SEAMS_H
#define PAL_SEAMS_H

#include "solver/seams/path.h"

typedef struct {
  const program *rule;
  box window; /* it is negligible outside */
  /* Whether the outputs, which are enclosed in `found`, are negligible in a box. */
  bool (*is_faint)(const void *context, const program *rule, const enclosure *found, box area);
  /* The same for what it could do to leave them unmeshed there. With `give_up`, it must be left. */
  bool (*is_harmless)(void *context, const program *rule, const enclosure *found, box area,
                      bool give_up);
  void *context;
} seam_request;

/* An open one runs from t = 0 to pi, and a chord closes its curve, which has no samples. */
typedef struct {
  curve curve;
  bool is_open;
} seam;

typedef struct {
  int count, capacity;
  seam *seams;
} seam_list;

/* PAL_BAD_INPUT, with a place in *where, if they are too many or too fine to follow. */
pal_status seams_find(pool *memory, const seam_request *request, seam_list *result, cx *where,
                      pal_error *error);

/* Adds the parts of a path across which the program changes (trim.c). It fails likewise. */
pal_status seams_add_path(pool *memory, const seam_request *request, const path *along,
                          seam_list *list, cx *where, pal_error *error);

#endif
