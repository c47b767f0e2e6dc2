/* Finding the medium by sampling: a wide search, then boxes that close in on what it found. */
#include "solver/scene/medium.h"

/* The wide search covers the extent with BOX_POINTS^2 points. Without one it is a spiral with
 * square cells, SPIRAL_POINTS to a turn, from FARTHEST / k to NEAREST / k. If it finds nothing it
 * is repeated, FINER times as fine. All were chosen so that the first search takes about 5 ms. */
enum { BOX_POINTS = 96, FINER = 8, ZOOM_POINTS = 56, MOST_ZOOMS = 8 };
static const double SPIRAL_POINTS = 120.3, FARTHEST = 2e4, NEAREST = 1e-5;
/* Where a point lies in its cell: off the middle, to miss the axes, on which formulas are often
 * 0/0. */
static const double OFFSET[] = {0.43, 0.61}, SPIRAL_START = 0.1;
/* The spiral's half cell, over its radius: how far what it found may reach beyond its points. */
static const double SPIRAL_CELL = 0.03;
/* The box has closed in once its size changes by less than this share. */
static const double STILL = 0.1;

/* Points that wait to be measured together. */
typedef struct {
  pool *memory;
  medium *medium;
  int count;
  cx points[MEDIUM_BATCH];
  pal_status status;
  pal_error *error;
} surveyor;

static medium_sample measured(cx x, const departure *value) {
  medium_sample sample = {x};
  for (int i = 0; i < MEDIUM_PARTS; i++)
    sample.size[i] = fabs(creal(value->part[i])) + fabs(cimag(value->part[i]));
  return sample;
}

static void flush(surveyor *self) {
  medium *m = self->medium;
  departure values[MEDIUM_BATCH];
  if (!self->status)
    self->status = medium_at(m, self->count, self->points, values, self->error);
  for (int i = 0; i < self->count && !self->status; i++) {
    const medium_sample sample = measured(self->points[i], values + i);
    for (int j = 0; j < MEDIUM_PARTS; j++)
      m->peak[j] = fmax(m->peak[j], sample.size[j]);
    if (medium_share(m, sample.size) <= m->negligible)
      continue;
    if ((m->samples = pool_grow(self->memory, m->samples, m->count, &m->capacity, sizeof sample)))
      m->samples[m->count++] = sample;
    else
      self->status = NO_MEMORY(self->error);
  }
  self->count = 0;
}

static void visit(surveyor *self, cx x) {
  const diagram *bodies = self->medium->bodies;
  const int top = diagram_outline_at(bodies, x - self->medium->origin);
  if (top < 0 || !bodies->drawing.outlines[top].solid)
    self->points[self->count++] = x;
  if (self->count == MEDIUM_BATCH)
    flush(self);
}

static void drop_negligible(medium *self) {
  int kept = 0;
  for (int i = 0; i < self->count; i++)
    if (medium_share(self, self->samples[i].size) > self->negligible)
      self->samples[kept++] = self->samples[i];
  self->count = kept;
}

static void scan_spiral(surveyor *self, cx center, double turn) {
  const double k = self->medium->problem->k;
  const cx step = exp(-TWO_PI / (turn * turn)) * cis(TWO_PI / turn);
  for (cx x = FARTHEST * cis(SPIRAL_START); !self->status && norm2(x) > NEAREST * NEAREST;
       x *= step)
    visit(self, center + x / k);
  flush(self);
}

static void scan_box(surveyor *self, box area, int count) {
  const cx cell = (area.high - area.low) / count;
  self->medium->spacing = fmax(creal(cell), cimag(cell));
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count && !self->status; j++)
      visit(self, area.low + CMPLX(creal(cell) * (i + OFFSET[0]), cimag(cell) * (j + OFFSET[1])));
  flush(self);
}

static void search(surveyor *self, int fineness) {
  medium *m = self->medium;
  if (m->problem->extent > 0) {
    scan_box(self, box_about(0, m->problem->extent), BOX_POINTS * fineness);
    return;
  }
  scan_spiral(self, 0, SPIRAL_POINTS * fineness);
  if (m->origin != 0)
    scan_spiral(self, m->origin, SPIRAL_POINTS * fineness);
  if (!self->status)
    drop_negligible(m);
  const double far = FARTHEST / 2 / m->problem->k;
  for (const medium_sample *s = m->samples; !self->status && s && s < m->samples + m->count; s++)
    for (int i = 0; i < MEDIUM_PARTS && cabs(s->x) > far && cabs(s->x - m->origin) > far; i++)
      if (s->size[i] > m->negligible * m->peak[i])
        self->status = REFUSE(
            self->error, m->parts[i].subject,
            "%s does not fall to %d within 1500 wavelengths, at (%g, %g): give the medium's extent",
            m->parts[i].name, i != PART_F, creal(s->x), cimag(s->x));
}

/* NaN where the medium is not valid. Only a callback's failure ends the survey. */
static double share_at(surveyor *self, cx x) {
  departure value;
  pal_error cause;
  const pal_status status =
      self->status ? self->status : medium_at(self->medium, 1, &x, &value, &cause);
  if (!self->status && status == PAL_CANCELLED)
    share_failure(&self->status, self->error, status, &cause);
  return status ? NAN : medium_share(self->medium, measured(x, &value).size);
}

/* Where the medium ends on the way from `inside` to `outside`; NaN if it only fades there. */
static cx find_end(surveyor *self, cx inside, cx outside) {
  const double back = 0.02, clearly = 100; /* a little way back it is far from negligible */
  const cx start = inside;
  for (int step = 0; step < 60; step++)
    *(share_at(self, (inside + outside) / 2) > 0 ? &inside : &outside) = (inside + outside) / 2;
  return share_at(self, inside + back * (start - inside)) > clearly * self->medium->negligible
             ? inside
             : NAN;
}

/* The extent is an edge if it cuts the medium off. Otherwise the ends of some rays from the middle
 * must lie on one circle. */
static void find_edge(surveyor *self, cx center, double radius) {
  enum { RAYS = 12, ROUND_EXTENT = 360 };
  const double just_inside = 0.999, well_inside = 0.3, well_outside = 1.5, on_circle = 1e-7;
  medium *m = self->medium;
  const double extent = m->problem->extent;
  for (int i = 0; i < ROUND_EXTENT && extent > 0; i++)
    if (share_at(self, just_inside * extent * cis(TWO_PI * i / ROUND_EXTENT)) > m->negligible)
      m->edge_radius = extent;
  if (m->edge_radius > 0)
    return;
  cx end[RAYS];
  for (int i = 0; i < RAYS; i++)
    end[i] = find_end(self, center + well_inside * radius * cis(i + 0.5),
                      center + well_outside * radius * cis(i + 0.5));
  const cx p = end[2] - end[0], q = end[4] - end[0];
  const cx middle = end[0] + (norm2(p) * q - norm2(q) * p) / (2 * I * cross(p, q));
  for (int i = 1; i < RAYS; i++)
    if (!(fabs(cabs(end[i] - middle) - cabs(end[0] - middle)) < on_circle * radius))
      return;
  m->edge_center = middle;
  m->edge_radius = cabs(end[0] - middle);
}

pal_status medium_survey(pool *memory, medium *self, pal_error *error) {
  surveyor scout = {.memory = memory, .medium = self, .error = error};
  for (int fineness = 1; fineness <= FINER; fineness *= FINER) {
    bool missing = false;
    for (int i = 0; i < MEDIUM_PARTS; i++)
      missing |= is_given(self->parts + i) && self->peak[i] == 0;
    if (missing && !scout.status)
      search(&scout, fineness);
  }
  double width = 0;
  for (int zoom = 0; !scout.status && self->count; zoom++) {
    box found = EMPTY_BOX;
    drop_negligible(self);
    for (int i = 0; i < self->count; i++)
      found = box_union(found, box_about(self->samples[i].x, 0));
    const cx middle = (found.low + found.high) / 2, size = found.high - found.low;
    if (zoom == MOST_ZOOMS || fabs(cabs(size) - width) < STILL * width) {
      find_edge(&scout, middle, fmax(creal(size), cimag(size)) / 2);
      break;
    }
    width = cabs(size);
    const double margin = zoom ? 2 * self->spacing + SPIRAL_CELL * width
                               : fmax(self->spacing, 2 * SPIRAL_CELL * (cabs(middle) + width));
    scan_box(&scout, box_union(box_about(found.low, margin), box_about(found.high, margin)),
             ZOOM_POINTS);
  }
  return scout.status;
}
