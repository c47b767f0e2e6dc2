#include "solver/meshing/delaunay.h"

static const double BOX = 1 << 28; /* keeps the in-circle determinant within 128 bits */

static bool add_triangle(delaunay *self, int a, int b, int c) {
  triangle *room =
      pool_grow(self->memory, self->triangles, self->count, &self->capacity, sizeof *room);
  if (!room)
    return false;
  long double complex p = self->points[b] - self->points[a], q = self->points[c] - self->points[a];
  cx radius = (cx)((p * conjl(p) * q - q * conjl(q) * p) / (2 * I * cimagl(conjl(p) * q)));
  self->triangles = room;
  room[self->count++] = (triangle){{a, b, c}, self->points[a] + radius, norm2(radius), -1};
  return true;
}

static bool add_point(delaunay *self, cx point) {
  cx *room =
      pool_grow(self->memory, self->points, self->point_count, &self->point_capacity, sizeof point);
  if (room) {
    self->points = room;
    room[self->point_count++] = point;
  }
  return room;
}

bool delaunay_start(pool *memory, double radius, delaunay *self) {
  *self = (delaunay){.memory = memory, .unit = 2 * radius / BOX};
  cx corner = BOX * (1 + I);
  for (int i = 0; i < 4; i++, corner *= I)
    if (!add_point(self, corner))
      return false;
  return add_triangle(self, 0, 1, 2) && add_triangle(self, 0, 2, 3);
}

static bool in_circle(const delaunay *self, const triangle *t, cx point) {
  if (norm2(point - t->center) > t->square * (1 + 1e-6) + 1)
    return false;
  __extension__ __int128 x[3], y[3], determinant = 0;
  for (int i = 0; i < 3; i++) {
    x[i] = (long)creal(self->points[t->vertex[i]] - point);
    y[i] = (long)cimag(self->points[t->vertex[i]] - point);
  }
  for (int i = 0; i < 3; i++)
    determinant += (x[i] * x[i] + y[i] * y[i]) *
                   (x[(i + 1) % 3] * y[(i + 2) % 3] - y[(i + 1) % 3] * x[(i + 2) % 3]);
  return determinant > 0;
}

/* A scan of all triangles for each point: quadratic, but small beside the solve that follows. */
bool delaunay_insert(delaunay *self, cx x) {
  cx point = CMPLX(round(creal(x) / self->unit), round(cimag(x) / self->unit));
  int edges = 0;
  for (int i = self->count - 1; i >= 0; i--) {
    triangle *t = self->triangles + i;
    if (!in_circle(self, t, point))
      continue;
    for (int side = 0; side < 3; side++) { /* an edge met twice lies inside the hole */
      int a = t->vertex[side], b = t->vertex[(side + 1) % 3], twin = 0;
      while (twin < edges && (self->hole[twin][0] != b || self->hole[twin][1] != a))
        twin++;
      if (twin < edges) {
        memmove(self->hole[twin], self->hole[--edges], sizeof *self->hole);
        continue;
      }
      self->hole =
          pool_grow(self->memory, self->hole, edges, &self->hole_capacity, sizeof *self->hole);
      if (!self->hole)
        return false;
      self->hole[edges][0] = a;
      self->hole[edges++][1] = b;
    }
    *t = self->triangles[--self->count];
  }
  for (int i = 0, index = self->point_count; i <= edges; i++)
    if (!(i ? add_triangle(self, index, self->hole[i - 1][0], self->hole[i - 1][1])
            : add_point(self, point)))
      return false;
  return true;
}
