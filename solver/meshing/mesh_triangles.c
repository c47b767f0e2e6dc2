/* Elements from a triangulation. Each triangle is a patch; one at a singular corner has its apex
 * there, and is cut into rings that shrink geometrically towards it. */
#include "solver/meshing/triangulation.h"

typedef struct {
  const triangulation *source;
  mesh *mesh;
  int *number; /* in the mesh, of each vertex of the triangulation; counted from 1 */
  int *rings;  /* at each vertex */
  int (*spokes)[3], spoke_count; /* corner, neighbour, and the first mesh vertex between them */
} builder;

static int mesh_vertex(builder *self, int index) {
  if (!self->number[index])
    self->number[index] = ++self->mesh->vertex_count;
  return self->number[index] - 1;
}

/* The vertex at `level` on the way from a corner (level 0) to its neighbour. */
static int spoke_vertex(builder *self, int corner, int neighbour, int level) {
  if (level == 0 || level > self->rings[corner])
    return mesh_vertex(self, level ? neighbour : corner);
  int i = self->spoke_count - 1;
  while (i >= 0 && (self->spokes[i][0] != corner || self->spokes[i][1] != neighbour))
    i--;
  if (i < 0) {
    i = self->spoke_count++;
    memcpy(self->spokes[i], (int[]){corner, neighbour, self->mesh->vertex_count},
           sizeof *self->spokes);
    self->mesh->vertex_count += self->rings[corner];
  }
  return self->spokes[i][2] + level - 1;
}

static arc arc_between(const vertex *vertices, int a, int b) {
  if (vertices[a].next == b)
    return vertices[a].arc;
  arc back = vertices[b].arc;
  return vertices[b].next == a ? (arc){back.curve, back.to, back.from} : (arc){0};
}

/* A singular corner; or else the vertex that faces a curve; or else the sharpest. */
static int choose_apex(const vertex *vertices, const triangle *t) {
  int apex = 0;
  double best = -1;
  for (int i = 0; i < 3; i++) {
    int a = t->vertex[(i + 1) % 3], b = t->vertex[(i + 2) % 3];
    if (vertices[t->vertex[i]].piece >= 0)
      return i;
    double merit =
        (arc_between(vertices, a, b).curve ? 100 : 1) / cabs(vertices[a].x - vertices[b].x);
    if (merit > best)
      best = merit, apex = i;
  }
  return apex;
}

static void add_patch(builder *self, const triangle *t) {
  const vertex *v = self->source->vertices;
  mesh *grid = self->mesh;
  int first = choose_apex(v, t), apex = t->vertex[first], rings = self->rings[apex];
  int a = t->vertex[(first + 1) % 3], b = t->vertex[(first + 2) % 3];
  for (int level = 0; level <= rings; level++)
    grid->elements[grid->element_count++] =
        (element){grid->patch_count,
                  level ? pow(CORNER_RATIO, rings + 1 - level) : 0,
                  pow(CORNER_RATIO, rings - level),
                  {spoke_vertex(self, apex, a, level), spoke_vertex(self, apex, a, level + 1),
                   spoke_vertex(self, apex, b, level), spoke_vertex(self, apex, b, level + 1)}};
  grid->patches[grid->patch_count++] =
      (patch){{v[apex].x, v[a].x, v[apex].x, v[b].x},
              {{0}, arc_between(v, a, b), arc_between(v, apex, a), arc_between(v, apex, b)},
              .material = t->tag == 0 && self->source->where->has_obstacle};
}

pal_status mesh_triangles(pool *memory, const region *where, const sizing *sizes, mesh *self,
                          pal_error *error) {
  pal_status status;
  pool scratch = {0};
  triangulation source;
  TRY(triangulate(&scratch, where, sizes, &source, error));
  const delaunay *net = &source.net;
  const triangle *end = net->triangles + net->count;
  builder build = {&source, self, NEW(&scratch, int, net->point_count),
                   NEW(&scratch, int, net->point_count),
                   pool_take(&scratch, 2L * net->count, sizeof *build.spokes, true)};
  CHECK_POOL(&scratch, error);
  long elements = 0;
  for (int pass = 0; pass < 2; pass++)
    for (const triangle *t = net->triangles; t < end; t++) {
      int apex = t->vertex[choose_apex(source.vertices, t)], piece = source.vertices[apex].piece;
      if (!is_meshed(&source, t))
        continue;
      if (pass == 0 && piece >= 0)
        build.rings[apex] = imax(build.rings[apex], corner_rings(sizes, where->curves[0], piece,
                                                                 2 * sqrt(t->square) * net->unit));
      elements += pass * (1 + build.rings[apex]);
    }
  *self =
      (mesh){.patches = NEW(memory, patch, net->count), .elements = NEW(memory, element, elements)};
  CHECK_POOL(memory, error);
  for (const triangle *t = net->triangles; t < end; t++)
    if (is_meshed(&source, t))
      add_patch(&build, t);
  bool valid;
  TRY(region_finish(memory, where, self, &valid, error));
  if (!valid)
    TRY(REFUSE(error, "obstacle", "the outline cannot be meshed: it has a cusp, or nearly one"));
done:
  pool_free(&scratch);
  return status;
}
