#include "experiments/common/star_figure.h"

enum { RINGS = 4, FINEST = 35, PICTURED = 15, ALONG = 3, AROUND = 4 };

typedef struct {
  const star_figure *figure;
  const curve *obstacle, *rim;
  equation equation;
  wave wave;
  int count; /* where errors are measured: a grid in every element, with its outer edge */
  site *sites;
  cx *points;
} setting;

static pal_status index_at(const void *context, cx x, cx *n, cx *f, pal_error *error) {
  const setting *self = context;
  (void)f, (void)error;
  if (curve_encloses(self->rim, x, 1))
    *n = self->figure->n(x);
  return PAL_OK;
}

static void choose_points(pool *memory, const mesh *grid, setting *self) {
  self->count = grid->element_count * ALONG * AROUND;
  self->sites = TAKE(memory, site, self->count);
  self->points = TAKE(memory, cx, self->count);
  for (int i = 0; i < self->count; i++) {
    cx unused;
    site *at = self->sites + i;
    *at = (site){i / (ALONG * AROUND), (i % ALONG + 1.0) / ALONG,
                 (double)(i / ALONG % AROUND) / AROUND};
    mesh_map(grid, at->element, 1, &at->u, 1, &at->v, self->points + i, &unused, &unused);
  }
}

/* With `panels`, also draws the solution. */
static cx *solve(experiment *run, const setting *self, const interior *inside,
                 const layer *absorber, bool panels) {
  scatterer system;
  field solution;
  cx *values = TAKE(&run->memory, cx, self->count);
  RUN(run, scatterer_create(inside, absorber, &system, &run->error));
  RUN(run, field_solve(&system, &self->wave, 1, &solution, &run->error));
  if (inside->mesh->rim == self->rim)
    RUN(run,
        field_at_sites(all_waves(&solution), self->count, self->sites, NULL, values, &run->error));
  else
    RUN(run, field_at_points(all_waves(&solution), self->count, self->points, values, &run->error));
  if (panels)
    write_star_panels(run, self->figure, &solution);
  field_free(&solution);
  scatterer_free(&system);
  return values;
}

/* Boundary integrals; or, for a medium, another mesh that reaches out to a round Laguerre layer. */
static cx *independent_solution(experiment *run, const setting *self, double angle) {
  double k = self->equation.k;
  if (!self->figure->n)
    return reference_field(&run->memory, &(ref_problem){k, .angle = angle}, &self->figure->obstacle,
                           self->count, self->points, 2e-12 + 2e-14 * k);
  curve circle;
  mesh grid;
  interior inside;
  double R = 1.15 * self->rim->far_radius;
  RUN(run, curve_circle(&run->memory, R, &circle, &run->error));
  RUN(run, mesh_polar(&run->memory, &(region){3, {self->obstacle, self->rim, &circle}, true}, 32, 3,
                      &grid, &run->error));
  RUN(run, interior_create(&grid, &self->equation, (int)clamp(12 + 0.4 * k, 20, 40), &inside,
                           &run->error));
  cx *values =
      solve(run, self, &inside, &(layer){&layer_laguerre, 0, 1 / (k * R), 0.6, 0.25, 24}, false);
  interior_free(&inside);
  return values;
}

int star_figure_main(const star_figure *figure, int argc, char **argv) {
  flag flags[] = {{"--k", "the wavenumber", "30", 0.1, 100, 1},
                  {"--angle", "the plane wave's direction", figure->angle, -100, 100, 1},
                  {"--N1", "the elements' degree", "35", 2, MAX_DEGREE, 1, true},
                  {"--N", "the layer's degree", "5:5:35", 1, 60, 60, true},
                  {0}};
  experiment run = experiment_start(figure->name, flags, argc, argv);
  const double k = *flags[0].values, angle = *flags[1].values;
  setting self = {figure,
                  star_curve(&run.memory, &figure->obstacle),
                  star_curve(&run.memory, &figure->layer),
                  {k, PAL_SOFT, .medium = figure->n ? index_at : NULL, .context = &self},
                  wave_create(&(pal_wave){PAL_PLANE_WAVE, angle}, k, 0)};
  mesh grid;
  RUN(&run, mesh_polar(&run.memory, &(region){2, {self.obstacle, self.rim}, true}, figure->sectors,
                       RINGS, &grid, &run.error));
  choose_points(&run.memory, &grid, &self);
  const cx *independent = independent_solution(&run, &self, angle);

  interior inside;
  RUN(&run, interior_create(&grid, &self.equation, (int)*flags[2].values, &inside, &run.error));
  layer pal = {&layer_pal, 0, figure->rho - 1, 1, 1, FINEST};
  const cx *finest = solve(&run, &self, &inside, &pal, false);
  pal.degree = PICTURED;
  const cx *pictured = solve(&run, &self, &inside, &pal, true);

  FILE *file = output_file("errors.csv");
  fputs("N,self,independent\n", file);
  for (int i = 0; i < flags[3].count; i++) {
    pal.degree = (int)flags[3].values[i];
    const cx *values = pal.degree == FINEST     ? finest
                       : pal.degree == PICTURED ? pictured
                                                : solve(&run, &self, &inside, &pal, false);
    fprintf(file, "%d,%.6e,%.6e\n", pal.degree, largest_difference(self.count, values, finest),
            largest_difference(self.count, values, independent));
  }
  output_close(file);
  interior_free(&inside);
  return experiment_finish(&run, "star_figure");
}
