/* Each track has broad-band data, so that no layer can win by fitting one mode. The interior is
 * resolved far better than any layer, and the error is the largest in it. */
#include "core/elements/scatter.h"
#include "race/race.h"
#include "verify/shapes.h"
#include "verify/trial.h"

/* The tuner's trials at each size. A 2-D solve costs far more than a modal one. */
enum { MODAL_BUDGET = 400, PLANE_BUDGET = 72 };

/* A disk's series stops where a mode is this small: a source's at the layer, and a plane wave's on
 * the disk. The solver and the exact answer are cut alike. */
static const double SOURCE_CUT = 1e-13, PLANE_WAVE_CUT = 1e-15;
enum { MOST_MODES = 2000 };

/* The annulus's degree has one for each radian of phase across it, a share for the steep decay of
 * the high modes, and a base. Chosen to resolve the tracks to about 1e-13. */
enum { BASE_DEGREE = 30 };
static const double DEGREE_PER_MODE = 0.25;

/* Where errors are sampled: a disk has one more radius for each radian of phase. */
enum { BASE_RADII = 6, GUIDE_POSITIONS = 9 };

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
  const bool plane_wave = !(source > 0);
  const int modes = plane_wave ? modes_needed(k, INFINITY, PLANE_WAVE_CUT, MOST_MODES)
                               : modes_needed(k * source, k * R1, SOURCE_CUT, MOST_MODES);
  const int degree = (int)(BASE_DEGREE + (R1 - 1) * (k + DEGREE_PER_MODE * modes));
  const int radii = (int)(BASE_RADII + k * (R1 - 1));
  disk_trial *trial = TAKE(memory, disk_trial, 1);
  *trial = disk_trial_create(memory, k, R1, source, modes, degree, radii);
  /* What a disk scatters from a plane wave continues smoothly right to its centre. */
  return (track){
      .request = {.k = k, .inner = fmax(1, source), .outer = R1, .smooth = plane_wave ? 1 : 0},
      .R1 = R1,
      .budget = MODAL_BUDGET,
      .run = run_disk,
      .trial = trial};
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
  *trial = guide_trial_create(memory, k, L, modes, inlet, GUIDE_POSITIONS);
  return (track){.request = {.flat = true, .k = k, .outer = L, .modes = modes},
                 .R1 = 1,
                 .budget = MODAL_BUDGET,
                 .run = run_guide,
                 .trial = trial};
}

/* The rectangle's mesh. Errors are sampled at ALONG sites on each element's outer side. */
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
  must(mesh_polar(memory, disk_edge, rim, false, SECTORS, RINGS, &self->grid, &error), &error);
  must(interior_create(&self->grid, &(equation){.k = k, .bodies = &SOFT_BODY}, 16, &self->inside,
                       &error),
       &error);
  self->incident = wave_create(&(pal_wave){PAL_PLANE_WAVE, angle}, k, 0);
  ref_series *series = got(ref_disk(&(ref_problem){.k = k, .angle = angle}, 1, 0));
  cx points[SITES];
  for (int i = 0; i < SITES; i++) { /* half way out, and on the rim */
    site *at = self->sites + i;
    *at = (site){i / ALONG, 1, (double)(i % ALONG) / ALONG};
    points[i] = mesh_point(&self->grid, *at);
    self->exact[i] = ref_series_field(series, points[i]);
    points[i] /= cabs(points[i]);
  }
  ref_series_free(series);
  const double critical_tilt = layer_critical_tilt(rim, SITES, points);
  return (track){.request = layer_request_for(k, rim, 1 / rim->near_radius, critical_tilt),
                 .R1 = rim->far_radius,
                 .budget = PLANE_BUDGET,
                 .run = run_plane,
                 .trial = self,
                 .release = release_plane};
}

track track_named(pool *memory, const char *name) {
  track self;
  if (!strcmp(name, "disk"))
    self = disk_track(memory, 10, 2, 0);
  else if (!strcmp(name, "high_frequency"))
    self = disk_track(memory, 150, 1.05, 0);
  else if (!strcmp(name, "low_frequency"))
    self = disk_track(memory, 0.01, 2, 0);
  else if (!strcmp(name, "waveguide"))
    self = guide_track(memory, 15.5, 0.25, 40);
  else if (!strcmp(name, "cutoff"))
    self = guide_track(memory, 10.0005, 0.25, 40);
  else if (!strcmp(name, "grazing"))
    self = disk_track(memory, 10, 2, 1.8);
  else
    self = rectangle_track(memory);
  self.name = name;
  return self;
}
