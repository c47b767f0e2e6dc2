"""A user's script of release 1.2.0, to be run in its own folder.

It uses every name of the package, with each documented keyword and member, and checks the answers
against closed forms and what the release's command wrote.
"""

import copy
import pickle
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import palwave as pw

NAMES = """AccuracyWarning Modes Obstacle Resonances Solution Spectrum __version__ circle resonances
solve spectrum"""
assert set(NAMES.split()) <= set(pw.__all__) and pw.__version__.startswith("1.")
warnings.simplefilter("ignore")  # warnings may come and go
warnings.simplefilter("error", pw.AccuracyWarning)


def stored(run, name):
    return np.atleast_1d(np.genfromtxt(f"written/{run}/{name}.csv", delimiter=",", names=True))


def joined(table, prefix=""):
    return table[prefix + "re"] + 1j * table[prefix + "im"]


def check(found, expected, bound):
    """In the maximum norm, over the largest expected modulus or 1."""
    assert np.shape(found) == np.shape(expected), np.shape(found)
    assert np.array_equal(np.isnan(found), np.isnan(expected)), found
    difference, expected = np.nan_to_num(np.subtract(found, expected)), np.nan_to_num(expected)
    assert np.abs(difference).max() <= bound * max(1, np.abs(expected).max()), found


def check_plot(draw, *arguments, **keywords):
    _, ax = plt.subplots()
    assert draw(*arguments, ax=ax, **keywords) is ax and ax.has_data()
    plt.close("all")


# keys/placed.ini, as keywords.
rods = pw.Obstacle(
    ("2*cos(t)", "sin(t)"),
    name="small rods",
    scale=0.1,
    rotate=np.pi / 6,
    shift=(1, -0.4),
    lattice=(1, 2, 0, 0.8),
    boundary="conductor",
)
tubes = pw.Obstacle(
    shape=pw.circle(0.3), copies=[(0, 0), (-0.8, 0)], boundary="penetrable", index=1.5 + 0.01j
)
bore = pw.Obstacle(pw.circle(radius=0.15, center=(0.05, 0)), boundary="empty")
s = pw.solve(
    wavelength=3,
    polarisation="Hz",
    angle=[0, np.radians(50)],
    source=(-2, 0.5),
    tolerance=1e-6,
    obstacles=pickle.loads(pickle.dumps([rods, tubes, bore])),
    far_field=6,
    progress=False,
    probes=[(0.05, 0), (-0.8, 0.1), (1, 0.4), (4, 3)],
)
assert isinstance(s, pw.Solution) and s.tolerance_reached and s.unknowns > 0
assert 0 < s.error_estimate <= s.tolerance == 1e-6 and s.feature_size == 0
assert len(s.waves) == 3 and all(isinstance(words, str) for words in s.waves)
check(s.k, 2 * np.pi / 3, 1e-15)
check(
    s.scattered(points=s.probes),
    joined(stored("placed", "probes"), "scattered_").reshape(3, 4),
    2e-6,
)
check(s.total(points=s.probes), joined(stored("placed", "probes"), "total_").reshape(3, 4), 2e-6)
check(s.far_field(theta=s.directions), joined(stored("placed", "far_field")).reshape(3, 6), 2e-6)
check(s.scattering, 2 * np.pi * np.mean(abs(s.far_field(np.arange(64) * np.pi / 32)) ** 2, 1), 1e-5)
check(s.extinction[:2], s.scattering[:2] + s.absorption[:2], 1e-5)
assert s.total(np.zeros((5, 7, 2))).shape == (3, 5, 7) and np.isnan(s.reflected_power).all()
check_plot(s.plot, wave=1, show="scattered", window=(-1, 1, -1, 1))

# Every form of a shape, and of a material: all are one rod.
glass = dict(boundary="penetrable", n=2.25, density=2)
turn = 2 * np.pi * np.arange(48) / 48
one = dict(k=2, tolerance=1e-5)
expected = pw.solve(**one, obstacles=[pw.Obstacle(radius=0.5, **glass)]).far_field([0, 2])
for rod in [
    pw.Obstacle("0.5", **glass),
    pw.Obstacle(lambda theta: 0.5 + 0 * theta, **glass),
    pw.Obstacle(lambda t: (0.5 * np.cos(t), 0.5 * np.sin(t)), **glass),
    pw.Obstacle(x="0.5*cos(t)", y=lambda t: 0.5 * np.sin(t), **glass),
    pw.Obstacle(0.5 * np.c_[np.cos(turn), np.sin(turn)], smooth=True, **glass),
    pw.Obstacle(radius=0.5, boundary="penetrable", n=lambda k: 1.125 * k, density="k"),
    pw.Obstacle(
        radius=0.5, boundary="penetrable", speed=lambda wavelength: wavelength / np.pi, density=2
    ),
]:
    check(pw.solve(**one, speed=1.5, obstacles=[rod]).far_field([0, 2]), expected, 2e-5)
medium = dict(n="r < 0.5 ? 2.25 : 1", density="r < 0.5 ? 2 : 1")
check(pw.solve(**one, medium=medium, layer="pal").far_field([0, 2]), expected, 2e-5)


class Polygon:
    """As shapely's are seen."""

    corners = [(0, 0), (1, 0), (0, 1)]
    __geo_interface__ = {"type": "Polygon", "coordinates": [corners + corners[:1]]}


wedges = [Polygon(), Polygon.corners, pw.Obstacle(vertices=Polygon.corners)]
first, *others = (pw.solve(**one, obstacles=[wedge]).scattering for wedge in wedges)
check(others, [first, first], 4e-5)

# Files, and keywords that override them.
plate = pw.Obstacle(Path("keys/plate.dxf"), scale=0.1, boundary="penetrable", n=2)
s = pw.solve(Path("keys/inkscape.ini"), obstacles=[plate])
check(s.far_field(s.directions)[0], joined(stored("plate", "far_field")), 2e-4)
s = pw.solve("examples/split_ring.ini", **{"obstacle.gap.rotate": "90deg"})
check(s.total(s.probes)[0], joined(stored("split_ring", "probes"), "total_"), 4e-6)
strip = pw.Obstacle(
    [(0.6, 0), (1.2, 0), (1.2, -0.1), (0.6, -0.1)], boundary="impedance", impedance=0.3
)
s = pw.solve(
    "keys/trench.ini",
    source=None,
    ground="hard",
    obstacles=[pw.Obstacle(radius=0.3, boundary="empty"), strip],
)
check(s.far_field(s.directions)[0], joined(stored("trench", "far_field"))[:5], 2e-4)

# Callables: f is that for which u = exp(-20 r^2).
s = pw.solve(
    k=2,
    n=lambda r: 1 + np.exp(-20 * r**2),
    extent=1.5,
    smallest_feature=0.1,
    tolerance=1e-6,
    f=lambda x, y: (
        (80 * (20 * (r2 := x**2 + y**2) - 1) + 4 + 4 * np.exp(-20 * r2)) * np.exp(-20 * r2)
    ),
    progress=lambda message: None,
)
check(s.total([(0.1, 0.2)]), [[np.exp(-1)]], 1e-6)
assert 0 < s.feature_size <= 0.1
s = pw.solve(k=2, waveguide=dict(length=1, inlet=lambda y: np.sin(y)))
check(s.total([(0.5, 1)]), [[np.sin(1) * np.exp(0.5j * np.sqrt(3))]], 1e-8)

# A duct and a grating.
rod = pw.Obstacle(pw.circle(0.2, (0, 0.4)), boundary="penetrable", n=3)
s = pw.solve(k=5, mode=[0, 1], duct=dict(width=1), obstacles=[rod], tolerance=1e-6)
modes, table = s.modes(wave=1), stored("duct_waves", "modes")[2:4]
order, reflection, transmission, reflected, transmitted = modes
assert isinstance(modes, pw.Modes) and list(modes.order) == list(order) == [0, 1]
check([modes.reflection, reflection], [joined(table, "reflection_")] * 2, 2e-6)
check([modes.transmission, transmission], [joined(table, "transmission_")] * 2, 2e-6)
check([modes.reflected_power, reflected], [table["reflected_power"]] * 2, 4e-6)
check([modes.transmitted_power, transmitted], [table["transmitted_power"]] * 2, 4e-6)
check([s.reflected_power[1], s.transmitted_power[1]], [reflected.sum(), transmitted.sum()], 1e-12)
s = pw.solve(k=7, period=1, n="1 + (1 + 0.5*cos(2*pi*y))*exp(-20*x^2)", tolerance=1e-6)
check(s.modes().reflection, joined(stored("grating_medium", "modes"), "reflection_")[:3], 2e-6)

# Spectra.
for run, variable, curve in [
    (
        "tables_spectrum",
        "wavelength",
        pw.spectrum("keys/tables.ini", wavelength=np.linspace(500, 700, 4)),
    ),
    (
        "grating_spectrum",
        "frequency",
        pw.spectrum(
            "keys/grating_outline.ini",
            progress=False,
            variable="frequency",
            from_=3,
            to=6,
            points=4,
        ),
    ),
]:
    curve, table = copy.deepcopy(pickle.loads(pickle.dumps(curve))), stored(run, "spectrum")
    assert isinstance(curve, pw.Spectrum) and curve.variable == variable
    assert curve.tolerance_reached.all() and (curve.error_estimate <= 1e-5).all()
    for name in ("k", "wavelength", "frequency"):
        check(getattr(curve, name), table[name], 1e-14)
    for name in ("scattering", "extinction", "absorption", "reflected_power", "transmitted_power"):
        check(getattr(curve, name), table[name][None], 2e-5)
    shape = (1, 4, len(curve.probes))
    check(curve.scattered, joined(stored(run, "probes"), "scattered_").reshape(shape), 4e-5)
    check(curve.total, joined(stored(run, "probes"), "total_").reshape(shape), 4e-5)
check_plot(curve.plot)

# Resonances.
found = pw.resonances("keys/grating_outline.ini", frequency=(4, 5), damping=0.3, progress=False)
table = stored("grating_resonances", "resonances")
assert isinstance(found, pw.Resonances) and len(found) == 1 and found.tolerance_reached
assert found.error_estimate[0] <= 1e-5 and abs(found.mode(index=0, points=[(0.1, 0.1)])[0]) > 0
check(found.k, joined(table), 2e-5)
check(found.wavelength, table["wavelength"], 2e-5)
check(found.frequency, table["frequency"], 2e-5)
check(found.quality, table["quality"], 1e-3)
check_plot(found.plot, index=None)
check_plot(found.plot, 0)

# Bad input, and a missed tolerance.
for keys, kind in [
    (dict(k=-1), ValueError),
    (dict(k=2, layer=dict(kind="pml2", degree=2)), pw.AccuracyWarning),
]:
    try:
        pw.solve(obstacles=[pw.circle(1)], **keys)
    except kind:
        continue
    raise AssertionError(f"{keys} gave no {kind.__name__}")
assert issubclass(pw.AccuracyWarning, UserWarning)
