#include "solver/meshing/sizing.h"

/* An element GROWTH times as long as its distance from a singularity gains a factor of about 4
 * with each degree. */
static const double GROWTH = 1;
/* Element size over the radius of curvature. */
static const double BEND = 1.1;

double sizing_at(const sizing *self, cx x, bool in_body) {
  double size = in_body ? self->in_body : self->outside;
  for (const feature *f = self->features; f < self->features + self->count; f++) {
    double reach = f->radius + (size - f->size) / GROWTH, square = norm2(x - f->at);
    if (f->size < size && square < reach * reach)
      size = f->size + GROWTH * fmax(0, sqrt(square) - f->radius);
  }
  return size;
}

bool sizing_add(sizing *self, feature wish) {
  if (wish.radius > 0 ? wish.size >= self->outside
                      : wish.size >= 0.85 * sizing_at(self, wish.at, false))
    return false;
  feature *room =
      pool_grow(self->memory, self->features, self->count, &self->capacity, sizeof wish);
  if (room) {
    self->features = room;
    room[self->count++] = wish;
  }
  return true;
}

void sizing_add_curve(sizing *self, const curve *c, int degree, double tolerance) {
  double least = 1e-5 * c->far_radius;
  for (const curve_sample *s = c->samples; s + 1 < c->samples + c->sample_count; s++) {
    double turn = fabs(carg(s[1].tangent * conj(s->tangent))), length = cabs(s[1].point - s->point);
    if (s[1].t - s->t > 1e-9 && turn > 1e-9)
      sizing_add(self,
                 (feature){(s->point + s[1].point) / 2, 0, fmax(least, BEND * length / turn)});
  }
  for (const curve_piece *piece = c->pieces; piece < c->pieces + c->count; piece++) {
    int terms = piece->terms;
    while (terms > 2 && cabs(piece->series[terms - 1]) < tolerance / self->wavenumber)
      terms--;
    double length = 2 * cabs(piece->series[1]);
    if (terms > degree)
      sizing_add(self, (feature){c->shift + piece->series[0], length / 2,
                                 fmax(least, length * degree / terms)});
  }
}

double corner_strength(const curve *obstacle, int piece, pal_boundary boundary, double *exponent) {
  double turn = curve_turn(obstacle, piece);
  /* The wedge's first mode; a penetrable body leaves only r^2 log r, and an impedance adds r log r.
   */
  *exponent = boundary == PAL_PENETRABLE ? 2 : fmin(M_PI / (M_PI + turn), 2);
  if (boundary == PAL_IMPEDANCE)
    *exponent = fmin(*exponent, 1.5);
  if (!obstacle->pieces[piece].corner)
    return 0;
  if (fabs(turn) < 1e-6 && obstacle->pieces[piece].terms > 2) { /* a jump in a higher derivative */
    *exponent = 1.5;
    return 0.3;
  }
  return fmin(1, 2 * fabs(turn));
}

int corner_rings(const sizing *self, const curve *obstacle, int piece, double size) {
  double exponent, strength = corner_strength(obstacle, piece, self->boundary, &exponent);
  if (strength == 0)
    return 0;
  double smallest = pow(self->corner_tolerance / strength, 1 / exponent) / self->wavenumber;
  return (int)clamp(ceil(log(smallest / size) / log(CORNER_RATIO)), 0, 60);
}

pal_status region_finish(pool *memory, const region *where, mesh *self, bool *valid,
                         pal_error *error) {
  static const double survey[] = {1e-3, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 1};
  enum { SIZE = COUNT(survey) };
  self->rim = where->curves[where->count - 1];
  for (patch *p = self->patches; p < self->patches + self->patch_count; p++)
    for (int side = 0; side < 4; side++)
      p->beyond[side] = p->side[side].curve == self->rim
                            ? LAYER
                            : !where->filled && p->side[side].curve == where->curves[0];
  const pal_status status = mesh_finish(memory, self, error);
  *valid = true;
  for (const patch *p = self->patches; p < self->patches + self->patch_count; p++) {
    cx x[SIZE * SIZE], x_u[SIZE * SIZE], x_v[SIZE * SIZE];
    patch_map(p, SIZE, survey, SIZE, survey, x, x_u, x_v);
    for (int i = 0; i < SIZE * SIZE; i++)
      *valid &= cross(x_u[i], x_v[i]) > 0;
  }
  return status;
}
