"""Draw the README's six pictures into a folder. Usage: showcase.py FOLDER"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

import palwave as pw

EXAMPLES = Path(__file__).parent
SIZE = (3.6, 2.2)


def blank() -> Axes:
    return plt.subplots(figsize=SIZE)[1]


def save(ax: Axes, name: str) -> None:
    """The field alone, without its axes and its colour bar."""
    for image in ax.images:
        if image.colorbar:
            image.colorbar.remove()
        ax.set(xticks=[], yticks=[], title="", position=(0, 0, 1, 1), aspect="auto")
    ax.figure.savefig(Path(sys.argv[1], f"show_{name}.png"), dpi=100)  # type: ignore[union-attr]


def window(x: float, bottom: float, height: float) -> tuple[float, float, float, float]:
    half = height * SIZE[0] / SIZE[1] / 2
    return (x - half, x + half, bottom, bottom + height)


rods = pw.solve(EXAMPLES / "crystal.ini")
save(rods.plot(window=window(1, -4, 8), ax=blank()), "bodies")
lens = pw.solve(k=18, n="r < 1 ? 2 - r^2 : 1", tolerance=1e-4)  # Luneburg's
save(lens.plot(window=window(0.35, -1.2, 2.4), ax=blank()), "medium")
barrier = pw.solve(EXAMPLES / "barrier.ini")
save(barrier.plot(show="level", window=window(0, -0.4, 6.6), ax=blank()), "ground")
grating = pw.solve(EXAMPLES / "grating.ini")
save(grating.plot(window=window(2, -3, 7), ax=blank()), "grating")

curve = pw.spectrum(EXAMPLES / "silicon_rod.ini", tolerance=1e-4)
ax = plt.subplots(figsize=SIZE, layout="constrained")[1]
ax.plot(curve.wavelength, curve.scattering[0])
ax.set(xlabel="wavelength", ylabel="cross-section")
save(ax, "spectrum")
pair = pw.Obstacle(1, copies=[(-1.05, 0), (1.05, 0)], boundary="penetrable", index=3.5)
ax = pw.resonances(k=(2.1, 2.17), damping=0.01, obstacles=pair, tolerance=1e-4).plot(0, ax=blank())
ax.axis(window(0, -1.35, 2.7))
save(ax, "mode")
