/* Arcs cut into spans, which are smooth and nearly straight. Questions about curves become
 * questions about a few spans, and are answered to round-off. */
#ifndef PAL_SPANS_H
#define PAL_SPANS_H

#include "core/geometry/mesh.h"
#include "solver/geometry/boxes.h"

typedef struct {
  arc arc;
  int owner;
  cx ends[2];
  double thickness; /* it lies within this of its chord */
} span;

typedef struct {
  int count, capacity;
  span *spans;
  box_tree tree;
} span_set;

/* Appends the spans of an arc whose parameter rises. PAL_BAD_INPUT, with the place in *cusp, if the
 * curve turns on the spot or stands still. */
pal_status spans_add(pool *memory, span_set *self, arc along, int owner, cx *cusp,
                     pal_error *error);

/* Makes the tree. False if memory runs out. */
bool spans_finish(pool *memory, span_set *self);

box span_box(const span *self);

/* The point of a span that is nearest to another. */
typedef struct {
  const span *span;
  double s; /* on the span's arc, from 0 to 1 */
  cx point, tangent;
  double distance;
  double left; /* the other's distance to the left of the tangent line there */
} foot;

foot span_foot(const span *self, cx x);

/* On the nearest span within `reach`; with no span if there is none. */
foot spans_nearest(const span_set *self, cx x, double reach);

/* How often a span rises across the ray from x towards +x, less how often it falls. */
int span_crossings(const span *self, cx x);

/* Where two spans cross, or come within `tolerance` without running together. *spread is how far
 * along them such a place is in doubt. Returns their number. */
enum { MAX_CONTACTS = 36 };
int spans_contacts(const span *a, const span *b, double tolerance, cx *places, double *spread);

#endif
