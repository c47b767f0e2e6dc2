/* What the shapes of the obstacle and the rim mean for a layer. */
#include "solver/choice/layer_rule.h"

#include <stdio.h>

/* On a rim that is not round, tilt <= min(MOST_OWN_TILT, OWN_TILT_FRACTION * the critical tilt), in
 * radians. Both are chosen, the second as a margin under SAFE_TILT_FRACTION. */
static const double OWN_TILT_FRACTION = 0.6, MOST_OWN_TILT = 1;

/* The scatterer's radius counts as >= LEAST_RELATIVE_RADIUS * the rim's: however small it is, the
 * far field is as wrong as the low modes are on the rim. */
static const double LEAST_RELATIVE_RADIUS = 0.6;

/* A curve that turns less between samples, in radians, is straight or concave. */
static const double LEAST_TURN = 1e-9;

layer_request layer_request_for(double k, const curve *rim, double relative_radius, double smooth,
                                double critical_tilt) {
  layer_request self = {
      .k = k,
      .inner = fmax(relative_radius, LEAST_RELATIVE_RADIUS) * rim->far_radius,
      .outer = rim->far_radius,
      .smooth = relative_radius < LEAST_RELATIVE_RADIUS || !curve_is_circle(rim) ? 0 : smooth};
  if (!curve_is_circle(rim)) {
    self.tilt = fmin(MOST_OWN_TILT, OWN_TILT_FRACTION * critical_tilt);
    self.oblong = rim->far_radius / rim->near_radius - 1;
  }
  return self;
}

double layer_singular_radius(const curve *obstacle) {
  double most = 0;
  for (const curve_sample *s = obstacle->samples;
       s + 1 < obstacle->samples + obstacle->sample_count; s++) {
    const double turn = carg(s[1].tangent * conj(s->tangent)), r = length_of(s->point);
    /* The radius of curvature. At an ellipse's tip, r (r - bend) = a^2 - b^2. */
    const double bend =
        turn > LEAST_TURN ? length_of(s[1].point - s->point) / (2 * sin(turn / 2)) : 0;
    most = fmax(most, r * (r - bend));
  }
  return sqrt(most);
}

double layer_critical_tilt(const curve *rim, int count, const cx *points) {
  if (curve_is_circle(rim))
    return INFINITY;
  double most = -INFINITY; /* the cotangent */
  for (const curve_sample *s = rim->samples; s < rim->samples + rim->sample_count; s++)
    for (int i = 0; i < count; i++) {
      cx ray = points[i] - s->point;
      most = fmax(most, dot(ray, s->point) / fabs(cross(ray, s->point)));
    }
  return M_PI / 2 - atan(most);
}

bool layer_tilt_warning(double tilt, double critical, char *text, size_t size) {
  if (tilt <= SAFE_TILT_FRACTION * critical)
    return false;
  snprintf(text, size,
           "the layer fits too closely for its sigma0/sigma1 of %.3g, and %s: keep that ratio "
           "under %.2g, or use a rounder layer or a wider gap",
           tan(tilt), tilt < critical ? "will converge slowly" : "may not converge",
           tan(SAFE_TILT_FRACTION * critical));
  return true;
}
