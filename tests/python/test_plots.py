"""The pictures hold the results' own numbers."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from answers import TOP, error

import palwave as pw


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("show", ["total", "scattered", "level"])
def test_a_pixel_is_the_field_at_its_place(show):
    s = pw.solve(k=3, obstacles=pw.circle(0.5, (4, -1)), angle=[0, 1])
    ax = s.plot(1, show=show, window=(3, 6, -2, 0))
    pixels = ax.images[0].get_array()
    rows, columns = pixels.shape
    place = (3 + 3 * 600.5 / columns, -2 + 2 * 100.5 / rows)
    value = (s.scattered if show == "scattered" else s.total)(place)[1]
    assert (
        error(pixels[100, 600], 20 * np.log10(abs(value)) if show == "level" else value.real) < 1e-9
    )
    assert ax.images[0].origin == "lower" and pixels.mask[rows // 2, columns // 3]
    x, y = ax.lines[0].get_data()
    assert np.nanmax(np.abs(np.hypot(x - 4, y + 1) - 0.5)) < 1e-12


@pytest.mark.parametrize("name", ["muffler", "grating", "waveguide", "barrier", "lens"])
def test_each_setting_is_drawn(name, tmp_path):
    ax = pw.solve(TOP / f"examples/{name}.ini", tolerance=1e-3).plot()
    ax.figure.savefig(tmp_path / "field.png")
    assert ax.images[0].get_array().std() > 0


def test_a_spectrum_is_drawn_in_its_variable_on_the_users_axes():
    s = pw.spectrum(wavelength=[3, 1, 2], obstacles=[1])
    ax = plt.subplots()[1]
    assert s.plot(ax=ax) is ax and ax.get_xlabel() == "wavelength"
    [curve] = ax.lines
    assert list(curve.get_xdata()) == [1, 2, 3]
    assert list(curve.get_ydata()) == list(s.scattering[0, [1, 2, 0]])


def test_resonances_and_modes_are_drawn():
    found = pw.resonances(TOP / "examples/silicon_rod.ini")
    ax = found.plot()
    assert list(ax.lines[0].get_xdata()) == list(found.wavelength)
    assert [text.get_text() for text in ax.texts] == ["0–1"]
    assert found.plot(1).images[0].get_array().max() == pytest.approx(1)


def test_only_plot_needs_matplotlib(run_script):
    text = """
        import sys
        sys.modules.update(matplotlib=None, shapely=None, scipy=None)
        import palwave as pw
        pw.solve(k=1, obstacles=[1]).plot()
    """
    assert "plot() needs matplotlib" in run_script(text, status=1).stderr
