/* Cross-sections, from each wave's own series: the public far field gives all waves at once. Over a
 * ground the series includes the mirror image, which doubles the power. */
#include "cli/commands.h"
#include "solver/solver.h"

void cross_sections(const solution *self, double *scattering, double *extinction) {
  const problem_file *problem = self->file;
  const far_field *far = &self->solver->refiner.result->far; /* about the scene's centre */
  const double k = problem->problem.k;
  for (int w = 0; w < problem->wave_count; w++) {
    scattering[w] = far_field_power(far, w) / (problem->problem.setting == PAL_GROUND ? 2 : 1);
    extinction[w] = NAN;
    if (problem->waves[w].kind != PAL_PLANE_WAVE || problem->problem.medium_f)
      continue;
    const double angle = problem->waves[w].angle;
    const cx forward =
        far_field_of(far, w, angle) * cis(-k * dot(cis(angle), self->solver->setting.origin));
    extinction[w] = -sqrt(8 * M_PI / k) * creal(cis(M_PI / 4) * forward); /* the optical theorem */
  }
}
