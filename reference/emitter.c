/* The field of a radial source is -(i pi / 2) times the integral of J_0(k r<) H_0(k r>) f(s) s ds,
 * where r< and r> are the lesser and the greater of r and s. */
#include "reference/radial.h"

#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdlib.h>

/* No panel is longer than its distance from the centre, where H_0 is singular. Then this many
 * points err by (3 + sqrt 8)^(-2 GAUSS_POINTS). */
enum { GAUSS_POINTS = 12 };

/* What lies within this fraction of the first piece holds 1e-18 of it, and is left out. */
static const double HOLE = 1e-9;

typedef struct {
  double from, to;
  double complex regular, outgoing; /* the integrals with J_0 and with H_0 */
} panel;

typedef struct {
  double k;
  const ref_emitter *source;
  gsl_integration_glfixed_table *rule;
} quadrature;

static panel integrate(const quadrature *self, double from, double to) {
  panel sum = {from, to};
  for (size_t i = 0; i < GAUSS_POINTS; i++) {
    double s, weight;
    gsl_integration_glfixed_point(from, to, i, &s, &weight, self->rule);
    const double complex H = ref_hankel(0, self->k * s);
    const double complex f = -I * M_PI_2 * weight * s * self->source->at(s, self->source->context);
    sum.regular += f * creal(H);
    sum.outgoing += f * H;
  }
  return sum;
}

/* Returns their number. `panels` may be NULL. */
static int lay_panels(const quadrature *self, double resolution, panel *panels) {
  const ref_pieces *pieces = &self->source->pieces;
  double from = HOLE * pieces->ends[0];
  int count = 0;
  for (int i = 0; i < pieces->count; i++) {
    const double end = pieces->ends[i], longest = fmin((end - from) / 2, 2 / self->k);
    for (; from < end; count++) {
      const double to = fmin(end, from + fmin(from, longest) / resolution);
      if (panels)
        panels[count] = integrate(self, from, to);
      from = to;
    }
  }
  return count;
}

static double complex field_at(const quadrature *self, const panel *panels, int count, double r) {
  double complex within = 0, beyond = 0;
  r = fmax(r, panels->from);
  for (const panel *at = panels; at < panels + count; at++)
    if (at->to <= r) {
      within += at->regular;
    } else if (at->from >= r) {
      beyond += at->outgoing;
    } else {
      within += integrate(self, at->from, r).regular;
      beyond += integrate(self, r, at->to).outgoing;
    }
  const double complex H = ref_hankel(0, self->k * r);
  return H * within + creal(H) * beyond;
}

bool ref_emitter_add(double k, const ref_emitter *source, double resolution,
                     const ref_request *request) {
  const quadrature self = {k, source, gsl_integration_glfixed_table_alloc(GAUSS_POINTS)};
  const int count = lay_panels(&self, resolution, NULL);
  panel *panels = count ? calloc((size_t)count, sizeof *panels) : NULL;
  const bool good = self.rule && panels;
  if (good) {
    lay_panels(&self, resolution, panels);
    for (int i = 0; i < request->point_count; i++)
      request->near[i] += field_at(&self, panels, count, cabs(request->points[i] - source->center));
    double complex strength = 0;
    for (int i = 0; i < count; i++)
      strength += panels[i].regular;
    for (int i = 0; i < request->angle_count; i++) {
      const double lead = k * creal(source->center * cexp(-I * request->angles[i]));
      request->far[i] += strength * sqrt(2 / (M_PI * k)) * cexp(-I * (M_PI_4 + lead));
    }
  }
  free(panels);
  if (self.rule)
    gsl_integration_glfixed_table_free(self.rule);
  return good;
}
