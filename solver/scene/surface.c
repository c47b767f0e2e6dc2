#include "solver/scene/surface.h"

/* The elements round any outline carry so many radians, over half its extent. */
static const double LEAST_PHASE = 6;
/* A wave whose wavenumber has a larger imaginary share magnifies by less than a finer solution
 * gains. */
static const double DAMPED = 0.05;

static material material_at(const scene *setting, int index) {
  return index > BACKGROUND ? setting->bodies.materials[index - 1]
                            : (material){PAL_PENETRABLE, .n = 1, .density = 1};
}

/* On a flat border, with `open` on one side; or 0. Beside an impedance the wave decays at the rate
 * i k impedance density. Between two materials the rates over the densities a and b add up to 0,
 * and a film adds about log(+-(a - b) / (a + b)) over its thickness to the wavenumber. */
static cx flat_wavenumber(double k, material open, material other, double thickness) {
  const cx a = open.density, b = other.density, reactance = other.impedance * a;
  if (open.boundary != PAL_PENETRABLE)
    return 0;
  if (other.boundary == PAL_IMPEDANCE)
    return cimag(reactance) < 0 ? k * csqrt(open.n - reactance * reactance) : 0;
  if (other.boundary != PAL_PENETRABLE || creal(a / b) >= 0)
    return 0;
  if (a + b == 0)
    return INFINITY;
  const cx square = (open.n * b * b - other.n * a * a) / (b * b - a * a), image = (a - b) / (a + b);
  const cx alone = creal(square) > 0 ? k * csqrt(square) : 0,
           film = clog(creal(image) < 0 ? -image : image) / thickness;
  return CMPLX(creal(alone + film), fabs(cimag(alone)) + fabs(cimag(film)));
}

surface_wave surface_wave_on(const scene *setting, const border *along) {
  const int *sides = along->material;
  if (sides[0] < BACKGROUND || sides[1] < BACKGROUND || along->outline < 0 ||
      along->outline >= setting->bodies.outline_count)
    return (surface_wave){0};
  const double k = setting->problem->k;
  const material first = material_at(setting, sides[0]), second = material_at(setting, sides[1]);
  const double thickness = fmin(setting->thicknesses[sides[0]], setting->thicknesses[sides[1]]);
  const cx wavenumber = first.boundary == PAL_PENETRABLE
                            ? flat_wavenumber(k, first, second, thickness)
                            : flat_wavenumber(k, second, first, thickness);
  const box bounds = setting->map.bounds[along->outline];
  const cx extent = bounds.high - bounds.low;
  const surface_wave self = {creal(wavenumber),
                             creal(wavenumber) * fmax(creal(extent), cimag(extent)) / 2};
  const bool is_damped = fabs(cimag(wavenumber)) > (DAMPED + setting->damping) * self.wavenumber;
  return self.phase < LEAST_PHASE || is_damped ? (surface_wave){0} : self;
}

surface_wave shortest_surface_wave(const scene *setting, double most_phase) {
  surface_wave shortest = {0};
  for (int i = 0; i < setting->map.border_count; i++) {
    const surface_wave own = surface_wave_on(setting, setting->map.borders + i);
    shortest = own.phase <= most_phase && own.wavenumber > shortest.wavenumber ? own : shortest;
  }
  return shortest;
}
