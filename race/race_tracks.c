/* Each track has broad-band data, so that no layer can win by fitting one mode. The interior is
 * resolved far better than any layer, and the error is the largest in it. */
#include "core/elements/scatter.h"
#include "race/race.h"
#include "verify/shapes.h"
#include "verify/trial.h"

enum { MODAL_BUDGET = 400, PLANE_BUDGET = 72 };

const char *const TRACK_NAMES[] = {"disk",   "high_frequency", "low_frequency", "waveguide",
                                   "cutoff", "grazing",        "rectangle",     NULL};

static pal_status run_disk(const void *trial, const layer *absorber, double *pointwise,
                           pal_error *error) {
  trial_errors errors = {NAN, NAN};
  pal_status status = disk_trial_run(trial, absorber, &errors, error);
  *pointwise = errors.pointwise;
  return status;
}

track disk_track(pool *memory, double k, double R1, double source) {
  double inner = fmax(1, source);
  int modes = source > 0 ? modes_needed(k * source, k * R1, 1e-13, 2000)
                         : modes_needed(k, INFINITY, 1e-15, 2000);
  disk_trial *trial = TAKE(memory, disk_trial, 1);
  *trial = disk_trial_create(memory, k, R1, source, modes,
                             (int)(30 + (R1 - 1) * (k + 0.25 * modes)), (int)(6 + k * (R1 - 1)));
  return (track){
      NULL, {false, k, inner, R1, .smooth = source > 0 ? 0 : 1}, R1, MODAL_BUDGET, run_disk, trial};
}

static pal_status run_guide(const void *trial, const layer *absorber, double *pointwise,
                            pal_error *error) {
  trial_errors errors = {NAN, NAN};
  pal_status status = guide_trial_run(trial, absorber, &errors, error);
  *pointwise = errors.pointwise;
  return status;
}

/* The modes are of one size, and their phases keep the sum near 1 across the guide. */
track guide_track(pool *memory, double k, double L, int modes) {
  cx *inlet = TAKE(memory, cx, modes + 1);
  for (int l = 1; l <= modes; l++)
    inlet[l] = cis(M_PI * l * l / (2 * modes)) / sqrt(modes);
  guide_trial *trial = TAKE(memory, guide_trial, 1);
  *trial = guide_trial_create(memory, k, L, modes, inlet, 9);
  return (track){NULL, {true, k, 0, L, modes}, 1, MODAL_BUDGET, run_guide, trial};
}

enum { SECTORS = 16, RINGS = 2, ALONG = 8, SITES = RINGS * SECTORS * ALONG };

typedef struct {
  mesh grid;
  interior inside;
  wave incident;
  site sites[SITES];
  cx exact[SITES];
} plane_trial;

static pal_status run_plane(const void *trial, const layer *absorber, double *pointwise,
                            pal_error *error) {
  const plane_trial *self = trial;
  pal_status status;
  scatterer system;
  field solution = {0};
  cx values[SITES];
  *pointwise = NAN;
  TRY(scatterer_create(&self->inside, absorber, &system, error));
  TRY(field_solve(&system, &self->incident, 1, &solution, error));
  TRY(field_at_sites(all_waves(&solution), SITES, self->sites, NULL, values, error));
  *pointwise = largest_difference(SITES, values, self->exact);
done:
  field_free(&solution);
  scatterer_free(&system);
  return status == PAL_FAILED ? PAL_OK : status; /* a singular layer has simply lost */
}

static void release_plane(const void *trial) {
  interior_free(&((plane_trial *)trial)->inside);
}

static track rectangle_track(pool *memory) {
  const double k = 3, angle = M_PI / 6;
  const pal_shape box = rectangle_shape(memory, 2, 1.6);
  const curve *disk_edge = star_curve(memory, &(pal_shape){.half_axes = {1, 1}});
  const curve *rim = star_curve(memory, &box);
  pal_error error;
  plane_trial *self = TAKE(memory, plane_trial, 1);
  must(
      mesh_polar(memory, &(region){2, {disk_edge, rim}, true}, SECTORS, RINGS, &self->grid, &error),
      &error);
  must(interior_create(&self->grid, &(equation){k}, 16, &self->inside, &error), &error);
  self->incident = wave_create(&(pal_wave){PAL_PLANE_WAVE, angle}, k, 0);
  ref_series *series = got(ref_disk(&(ref_problem){k, .angle = angle}, 1, 0));
  cx points[SITES], unused;
  for (int i = 0; i < SITES; i++) { /* half way out, and on the rim */
    site *at = self->sites + i;
    *at = (site){i / ALONG, 1, (double)(i % ALONG) / ALONG};
    mesh_map(&self->grid, at->element, 1, &at->u, 1, &at->v, points + i, &unused, &unused);
    self->exact[i] = ref_series_field(series, points[i]);
    points[i] /= cabs(points[i]);
  }
  ref_series_free(series);
  return (track){
      NULL,
      layer_request_for(k, rim, 1 / rim->near_radius, layer_critical_tilt(rim, SITES, points)),
      rim->far_radius,
      PLANE_BUDGET,
      run_plane,
      self,
      release_plane};
}

track track_named(pool *memory, const char *name) {
  track self = !strcmp(name, "disk")             ? disk_track(memory, 10, 2, 0)
               : !strcmp(name, "high_frequency") ? disk_track(memory, 150, 1.05, 0)
               : !strcmp(name, "low_frequency")  ? disk_track(memory, 0.01, 2, 0)
               : !strcmp(name, "waveguide")      ? guide_track(memory, 15.5, 0.25, 40)
               : !strcmp(name, "cutoff")         ? guide_track(memory, 10.0005, 0.25, 40)
               : !strcmp(name, "grazing")        ? disk_track(memory, 10, 2, 1.8)
                                                 : rectangle_track(memory);
  self.name = name;
  return self;
}
