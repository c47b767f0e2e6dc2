"""Outlines from files and from other libraries."""

from types import SimpleNamespace

import pytest
from answers import ANGLES, CASES, error

import palwave as pw


def far(shape):
    return pw.solve(k=1, obstacles=[shape], tolerance=1e-4).far_field(ANGLES)


@pytest.mark.parametrize("closing", [[], [(0, 0)]])
def test_a_ring_keeps_its_vertices_whether_or_not_it_is_closed(closing):
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    geometry = {"type": "Polygon", "coordinates": [square + closing]}
    assert error(far(SimpleNamespace(__geo_interface__=geometry)), far(square)) < 2e-4


def test_each_warning_about_a_drawing_is_issued():
    with pytest.warns(UserWarning, match="frame") as issued:
        far(pw.Obstacle(CASES / "drawings/dashed_frame.svg", scale=0.01))
    messages = [str(warning.message) for warning in issued]
    assert len(messages) == 2
    assert "lies round the others" in messages[0]
    assert "is dashed" in messages[1]
