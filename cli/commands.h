#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/problem.h"

/* Each takes the arguments after its name, and returns the exit status. */
int command_solve(int argc, char **argv);
int command_check(int argc, char **argv);
int command_race(int argc, char **argv);

/* What `check` writes, besides style.gp. */
#define CHECK_FILE_NAMES                                                                           \
  "scene.gp", "scene.png", "scene_marks.csv", "scene_medium.csv", "scene_obstacle.csv",            \
      "scene_regions.csv", "mesh.gp", "mesh.png", "mesh_edges.csv", "mesh_obstacle.csv",           \
      "mesh_regions.csv"

/* What `solve` writes into the open output (results.c, summary.c, pictures.c). */

typedef struct {
  const problem_file *file;
  const pal_solver *solver;
  double seconds;
  const char *advice; /* why the tolerance was missed, or NULL */
} solution;

void write_probes(const solution *self);
void write_far_field(const solution *self);
void write_summary(const solution *self);

/* What cannot be drawn is left out, with a warning. */
void write_pictures(const solution *self);

/* The body that shows at a point, as messages name it (regions.c). */
const char *body_title_at(pool *memory, const pal_solver *solver, pal_point x);

/* The probe; or the point of a surface, if rounding has put the probe just behind it (probes.c). */
pal_point probe_place(const pal_solver *solver, pal_point probe);

/* The far field of every wave in `count` evenly spaced directions. */
pal_complex *far_field_round(pool *memory, const solution *self, int count);

/* The scattered power of each wave (for a plane wave, the cross-section), and the extinction
 * cross-section, which is NaN unless a plane wave alone drives the field. */
void cross_sections(const solution *self, double *scattering, double *extinction);

#endif
