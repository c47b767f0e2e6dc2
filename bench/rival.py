"""NGSolve on one benchmark case. Prints a row of times.csv.

Usage: rival.py CASE REFERENCE.csv SETTINGS.csv
"""

import csv
import math
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path

import ngsolve as ng
import numpy as np
from netgen import occ
from numpy.typing import NDArray
from scipy.special import comb, hankel1

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]

ANGLE = math.pi / 3
TOLERANCE = 1e-8


@dataclass(frozen=True)
class Settings:
    """What the search tunes. Lengths are in units of 1/k."""

    order: int
    size: float  # of the elements
    wall_size: float  # of those on the obstacle, or at the bump, over `size`
    bend: float  # elements to a radius of curvature
    gap: float  # between the scatterer and the PML
    width: float  # of the PML
    real: float  # the PML's complex depth is real + i imag
    imag: float
    inverse: str


@dataclass(frozen=True)
class Case:
    k: float
    center: complex
    radius: float  # of the scatterer, about the centre
    outline: Callable[[Real], Complex] | None
    hard: bool
    probes: Complex
    directions: Real
    exact: Complex


def peanut(t: Real) -> Complex:
    return np.asarray((0.5 + 0.25 * np.cos(2 * t)) * np.exp(1j * t))


def kite(t: Real) -> Complex:
    return np.asarray(np.cos(t) + 0.65 * np.cos(2 * t) - 0.65 + 1.5j * np.sin(t))


def read_case(name: str, reference: Path) -> Case:
    shape, k = name.split("_k")
    x, y, re, im = np.loadtxt(reference, delimiter=",", skiprows=1, unpack=True)
    near = np.isfinite(y)
    center, radius, outline = {
        "peanut": (0j, 0.75, peanut),
        "kite": (-0.6 + 0j, 1.69, kite),
        "gaussian": (0.3 + 0.2j, 0.33, None),
    }[shape]
    probes = x[near] + 1j * y[near]
    return Case(float(k), center, radius, outline, shape == "kite", probes, x[~near], re + 1j * im)


def exact_face(outline: Callable[[Real], Complex]) -> occ.Face:
    """Bezier arcs that interpolate the outline at Chebyshev points, to about 1e-13."""
    arcs, degree = 4, 16
    s = (1 - np.cos(np.linspace(0, math.pi, degree + 1)))[:, None] / 2
    j = np.arange(degree + 1)
    bernstein = comb(degree, j) * s**j * (1 - s) ** (degree - j)
    edges = []
    for arc in range(arcs):
        poles = np.linalg.solve(bernstein, outline(2 * math.pi * (arc + s[:, 0]) / arcs))
        edges.append(occ.BezierCurve([occ.Pnt(z.real, z.imag, 0) for z in poles]))
    return occ.Face(occ.Wire(edges))


def make_mesh(case: Case, rim: float, settings: Settings) -> ng.Mesh:
    center, size = (case.center.real, case.center.imag), settings.size / case.k
    inner = occ.Circle(center, rim).Face()
    layer = occ.Circle(center, rim + settings.width / case.k).Face()
    layer.edges.name = "end"
    layer = layer - inner
    layer.faces.name = "pml"
    if case.outline:
        body = exact_face(case.outline)
        body.edges.name = "wall"
        body.edges.maxh = settings.wall_size * size
        parts = [inner - body]
    else:
        core = occ.Circle(center, 0.2).Face()
        parts = [inner - core, core]
        core.faces.maxh = settings.wall_size * size
    for part in parts:
        part.faces.name = "air"
    geometry = occ.OCCGeometry(occ.Glue([*parts, layer]), dim=2)
    mesh = ng.Mesh(
        geometry.GenerateMesh(
            maxh=size,
            curvaturesafety=settings.bend,
            grading=0.8,
            segmentsperedge=0.3,
            optsteps2d=2,
        )
    )
    mesh.Curve(settings.order)
    return mesh


def scattered_field(case: Case, rim: float, settings: Settings) -> ng.GridFunction:
    k, mesh = case.k, make_mesh(case, rim, settings)
    fixed = "end" if case.hard else "end|wall"
    space = ng.H1(mesh, order=settings.order, complex=True, dirichlet=fixed)
    u, v = space.TnT()
    x = ng.CF((ng.x - case.center.real, ng.y - case.center.imag))
    r = ng.Norm(x)
    direction = ng.CF((math.cos(ANGLE), math.sin(ANGLE)))
    incident = ng.exp(1j * k * (direction * ng.CF((ng.x, ng.y))))
    contrast = 1.5 * ng.exp(-160 * (x * x))
    mass = k * k if case.outline else (k * k * (1 + contrast)).Compile()

    # The radial PML is written out: mesh.SetPML gives the same matrix, but cannot use SIMD.
    slope = complex(settings.real, settings.imag) / settings.width
    scale = (rim + slope * (r - rim)) / r
    radial = ng.OuterProduct(x, x) / (x * x)
    metric = scale / slope * radial + slope / scale * (ng.Id(2) - radial)
    air, pml = ng.dx("air", bonus_intorder=2), ng.dx("pml", bonus_intorder=2)
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    form += (ng.grad(u) * ng.grad(v) - mass * u * v) * air
    form += ((metric * ng.grad(u)) * ng.grad(v) - k * k * slope * scale * u * v).Compile() * pml
    form.Assemble()

    field, load = ng.GridFunction(space), ng.LinearForm(space)
    if case.hard:
        flux = 1j * k * (direction * ng.specialcf.normal(2)) * incident
        load += flux * v * ng.ds("wall", bonus_intorder=settings.order)
    elif case.outline:
        field.Set(-incident, definedon=mesh.Boundaries("wall"), bonus_intorder=4)
    else:
        load += (k * k * contrast * incident).Compile() * v * ng.dx("air", bonus_intorder=6)
    load.Assemble()
    residual = (load.vec + form.harmonic_extension_trans * load.vec).Evaluate()
    residual -= form.mat * field.vec
    field.vec.data += form.mat.Inverse(space.FreeDofs(True), inverse=settings.inverse) * residual
    field.vec.data += form.harmonic_extension * field.vec
    field.vec.data += form.inner_solve * load.vec
    return field


def solve(case: Case, settings: Settings) -> Complex:
    """The probes, then the far field. Beyond the rim, by the Fourier-Hankel series."""
    k, rim = case.k, case.radius + settings.gap / case.k
    with ng.TaskManager():
        field = scattered_field(case, rim, settings)

        def at(points: Complex) -> Complex:
            return np.asarray(field(field.space.mesh(points.real, points.imag))).ravel()

        ring = rim - 0.05 * settings.gap / k
        top = int(k * ring + 8 * (k * ring) ** (1 / 3) + 12 * bool(case.outline))
        modes = np.fft.fftfreq(2 * top + 1, 1 / (2 * top + 1)).round()
        samples = at(np.asarray(case.center + ring * np.exp(2j * math.pi * modes / modes.size)))
        series = np.fft.fft(samples) / modes.size / hankel1(modes, k * ring)
        offsets = case.probes - case.center
        near = np.empty_like(offsets)
        meshed = abs(offsets) < rim if case.outline else np.zeros(offsets.size, bool)
        if meshed.any():
            near[meshed] = at(case.probes[meshed])
    radii, which = np.unique(abs(offsets[~meshed]).round(14), return_inverse=True)
    turns = np.exp(1j * np.outer(np.angle(offsets[~meshed]), modes))
    near[~meshed] = (hankel1(modes, k * radii[:, None])[which] * turns) @ series
    far = np.exp(1j * np.outer(case.directions - math.pi / 2, modes)) @ series
    shift = k * (np.exp(-1j * case.directions) * case.center).real
    far *= math.sqrt(2 / (math.pi * k)) * np.exp(-1j * (math.pi / 4 + shift))
    return np.concatenate([near, far])


def error_of(case: Case, values: Complex) -> float:
    parts = (slice(case.probes.size), slice(case.probes.size, None))
    errors = [abs(values - case.exact)[part].max() / abs(case.exact[part]).max() for part in parts]
    return float(np.max(errors))


def read_settings(path: Path) -> dict[str, Settings]:
    def parse(row: dict[str, str]) -> Settings:
        return Settings(*(field.type(row[field.name]) for field in fields(Settings)))  # type: ignore[operator]

    with path.open() as file:
        return {row["case"]: parse(row) for row in csv.DictReader(file)}


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def main() -> int:
    name, reference, table = sys.argv[1:]
    case, settings = read_case(name, Path(reference)), read_settings(Path(table))[name]
    at_start, first = peak_megabytes(), time.perf_counter()
    times: list[float] = []
    while len(times) < 3 or time.perf_counter() < first + 2:
        start = time.perf_counter()
        values = solve(case, settings)
        times.append(time.perf_counter() - start)
    error = error_of(case, values)
    print(f"{name},ngsolve,{min(times):.4g},{peak_megabytes():.1f},{error:.2e},{at_start:.1f}")
    return 0 if error <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
