#include "solver/resonance/chart.h"

/* Cut-offs this near each other, relatively, are one. */
static const double SAME = 1e-13;
/* A disk is this much larger than its cell, and at most this share of its distance from a branch
 * point. */
static const double SPARE = 1.05, CLEAR = 0.45;
/* Cells are split off their middle, where a symmetric problem may have a resonance. */
static const double SPLIT = 0.4871;

cx chart_k(const chart *self, cx z) {
  return self->cut_off > 0 ? self->cut_off + z * z : z;
}

static cx root_in_column(const chart *self, double cut_off, cx k) {
  return cut_off < self->column ? csqrt(k - cut_off) : I * csqrt(cut_off - k);
}

cx chart_z(const chart *self, cx k) {
  return self->cut_off > 0 ? root_in_column(self, self->cut_off, k) : k;
}

cx chart_root(const chart *self, double cut_off, cx z) {
  return self->cut_off > 0 && fabs(cut_off - self->cut_off) <= SAME * cut_off
             ? z
             : root_in_column(self, cut_off, chart_k(self, z));
}

/* kx^2 = (k - ky) (k + ky), and each factor is linear in k. */
cx branch_kx(const branches *self, const chart *map, int order, cx z) {
  const double shift = branch_shift(self, order), s = self->sine;
  return sqrt((1 - s) * (1 + s)) * chart_root(map, shift / (1 - s), z) *
         chart_root(map, -shift / (1 + s), z);
}

double branch_next(const branches *self, double k, bool above) {
  double best = above ? INFINITY : 0;
  for (int side = -1; side <= 1 && self->channel.width > 0; side += 2) {
    const double step = branch_shift(self, 1) / (1 + side * self->sine);
    const double next =
        step * (above ? floor(k / step * (1 + SAME)) + 1 : ceil(k / step * (1 - SAME)) - 1);
    best = above ? fmin(best, next) : fmax(best, next);
  }
  return best;
}

/* Sets the chart and the disk, and returns whether that keeps clear. */
static bool lay_disk(const branches *cuts, cell *self) {
  enum { STEPS = 4, POINTS = (STEPS + 1) * (STEPS + 1) };
  const cx size = self->area.high - self->area.low;
  const double middle = creal(self->area.low + size / 2);
  const double left = branch_next(cuts, middle, false), right = branch_next(cuts, middle, true);
  self->chart = (chart){middle, middle - left <= right - middle ? left : right};
  cx z[POINTS];
  box bounds = EMPTY_BOX;
  for (int i = 0; i < POINTS; i++) {
    const int row = i / (STEPS + 1), column = i % (STEPS + 1);
    z[i] = chart_z(&self->chart,
                   self->area.low + CMPLX(creal(size) * column, cimag(size) * row) / STEPS);
    bounds = box_union(bounds, box_about(z[i], 0));
  }
  self->center = (bounds.low + bounds.high) / 2;
  self->radius = 0;
  for (int i = 0; i < POINTS; i++)
    self->radius = fmax(self->radius, SPARE * cabs(z[i] - self->center));
  const double own = self->chart.cut_off;
  const double others[] = {own > 0 ? branch_next(cuts, own, false) : 0,
                           own > 0 ? branch_next(cuts, own, true) : right};
  double room = INFINITY;
  for (int i = 0; i < 2; i++)
    for (int sign = -1; sign <= 1 && isfinite(others[i]); sign += 2)
      room = fmin(room, cabs(self->center - (own > 0 ? sign * csqrt(others[i] - own) : others[i])));
  return self->radius <= CLEAR * room;
}

bool cells_cover(const branches *cuts, cell model, double size, int most, cell_list *list) {
  const cx low = model.area.low, high = model.area.high, across = high - low;
  const double cut_off = branch_next(cuts, creal(low), true);
  const bool has_cut_off = cut_off < creal(high) * (1 - SAME);
  if (list->count >= most)
    return false;
  if (!has_cut_off && cabs(across) <= size && lay_disk(cuts, &model)) {
    list->cells = pool_grow(list->memory, list->cells, list->count, &list->capacity, sizeof model);
    if (list->cells)
      list->cells[list->count++] = model;
    return list->cells;
  }
  cell second = model;
  if (has_cut_off || creal(across) >= cimag(across)) {
    const double x = has_cut_off ? cut_off : creal(low + SPLIT * across);
    model.area.high = CMPLX(x, cimag(high));
    second.area.low = CMPLX(x, cimag(low));
  } else {
    const double y = cimag(low + SPLIT * across);
    model.area.high = CMPLX(creal(high), y);
    second.area.low = CMPLX(creal(low), y);
  }
  return cells_cover(cuts, model, size, most, list) && cells_cover(cuts, second, size, most, list);
}
