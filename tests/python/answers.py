"""Right answers that owe nothing to palwave, and the project's stored ones."""

from pathlib import Path

import numpy as np
from scipy.special import h1vp, hankel1, jv, jvp

TOP = Path(__file__).resolve().parents[2]
CASES = TOP / "tests/cases"
ANGLES = np.linspace(0, 2 * np.pi, 17)


def table(path):
    return np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))


def column(rows, name, waves=None):
    """The complex numbers in NAME_re and NAME_im, with a row for each wave."""
    prefix = f"{name}_" if name else ""
    values = rows[f"{prefix}re"] + 1j * rows[f"{prefix}im"]
    return values.reshape(waves or int(rows["wave"].max()) + 1, -1)


def error(values, exact):
    """The largest error over the largest modulus; NaN fails any comparison."""
    assert np.shape(values) == np.shape(exact)
    return np.abs(values - exact).max() / np.abs(exact).max()


def disk_far_field(k, theta=ANGLES, n=None, radius=1.0, center=(0, 0), angle=0.0):
    """Of a plane wave on a disk that is soft, or has this n."""
    m, ka = np.arange(-40, 41)[:, None], k * radius
    if n is None:
        weight = -jv(m, ka) / hankel1(m, ka)
    else:
        index = np.sqrt(complex(n))
        value, slope = jv(m, index * ka), index * jvp(m, index * ka)
        weight = -(value * jvp(m, ka) - slope * jv(m, ka))
        weight /= value * h1vp(m, ka) - slope * hankel1(m, ka)
    series = (weight * np.exp(1j * m * (theta - angle))).sum(axis=0)
    path = center[0] * (np.cos(angle) - np.cos(theta)) + center[1] * (np.sin(angle) - np.sin(theta))
    return np.sqrt(2 / (np.pi * k)) * np.exp(1j * (k * path - np.pi / 4)) * series
