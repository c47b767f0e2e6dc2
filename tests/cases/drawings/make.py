"""Writes the DXF files here with ezdxf, the SVG plots with matplotlib, and the chip layouts.

Beside each of ezdxf's files goes a table of points on its curves, as ezdxf evaluates them.
"""

import math
import tempfile

import ezdxf
import gdstk
import klayout.db
import matplotlib.pyplot as plt
from ezdxf.math import Vec3
from matplotlib.patches import Circle

AWAY = {"extrusion": (0, 0, -1)}


def points_on(entity):
    kind = entity.dxftype()
    if kind == "INSERT" and entity.mcount > 1:
        return [p for one in entity.multi_insert() for p in points_on(one)]
    if kind in ("INSERT", "LWPOLYLINE", "POLYLINE"):
        return [p for part in entity.virtual_entities() for p in points_on(part)]
    if kind == "LINE":
        return [entity.dxf.start.lerp(entity.dxf.end, 0.3)]
    if kind == "CIRCLE":
        return list(entity.vertices([10, 100, 233]))
    if kind == "ARC":
        return list(entity.vertices(entity.angles(4)))
    if kind == "ELLIPSE":
        return list(entity.vertices(entity.params(5)))
    spline = entity.construction_tool()
    low, high = spline.knots()[spline.degree], spline.knots()[spline.count]
    return [spline.point(low + (high - low) * i / 11) for i in range(12)]


def save(document, name):
    document.saveas(f"{name}.dxf")
    with open(f"{name}.csv", "w") as table:
        table.write("x,y\n")
        for entity in document.modelspace():
            table.writelines(f"{p.x:.17g},{p.y:.17g}\n" for p in points_on(entity))


def ring(count, x):
    """An uneven polygon about (x, 0)."""
    return [
        Vec3(x, 0) + Vec3.from_angle(math.tau * i / count, 1 + 0.15 * math.sin(i * i))
        for i in range(count)
    ]


def closing(space, curve):
    space.add_line(curve.start_point, curve.end_point)


def old_entities():
    document = ezdxf.new("R12")
    space = document.modelspace()
    space.add_circle((0, 0), 1)
    space.add_circle((0.2, 0.1), 0.5, dxfattribs=AWAY)
    closing(space, space.add_arc((3, 0), 1, 300, 100))
    closing(space, space.add_arc((3, 0), 1, -20, 45, dxfattribs=AWAY))
    bulging = [(p.x, p.y, (3 - i) / 10) for i, p in enumerate(ring(6, 6))]
    space.add_polyline2d(bulging, format="xyb", close=True)
    space.add_polyline3d([p + (0, 0, 2) for p in ring(5, 9)], close=True)
    save(document, "ezdxf_r12")


def new_entities():
    document = ezdxf.new("R2010")
    space = document.modelspace()
    space.add_ellipse((0, 0), (0.8, 0.6), 0.4)
    closing(space, space.add_ellipse((3, 0), (0.3, -1), 0.7, 5, 2, dxfattribs=AWAY))
    space.add_spline().set_closed(ring(9, 6), degree=3)
    for x in (9, 12, 15):
        through = ring(12, x)[:8]
        if x == 9:
            space.add_rational_spline(through, [1, 2, 0.5, 1, 3, 1, 0.7, 1], degree=5)
        else:
            spline = space.add_spline(through)
        if x == 15:
            spline.dxf.start_tangent, spline.dxf.end_tangent = (0, 1), (0.6, -0.8)
        space.add_line(through[0], through[-1])
    block = document.blocks.new("Slot", base_point=(0.5, 0.2))
    block.add_lwpolyline([(0, 0, 0), (1, 0, 1), (1, 1, 0), (0, 1, -0.4)], format="xyb", close=True)
    placing = {"xscale": -1.5, "yscale": 0.5, "rotation": 25} | AWAY
    space.add_blockref("Slot", (-2, 5), dxfattribs=placing).grid((2, 3), (2, 4))
    save(document, "ezdxf_r2010")


def plots():
    """A triangle with legs of 72 points, and a hole of radius 7.2; on grey, with axes and text."""
    with plt.style.context("ggplot"):
        figure = plt.figure(figsize=(2, 2))
        axes = figure.add_axes((0.2, 0.2, 0.6, 0.6), xlim=(-0.1, 1.1), ylim=(-0.1, 1.1))
        axes.set(xticks=[0, 1], yticks=[0, 1], title="0")
        axes.fill([0, 1, 1], [0, 0, 1])
        axes.add_patch(Circle((0.7, 0.3), 0.1, facecolor="white"))
        figure.savefig("matplotlib.svg", metadata={"Date": None})


def unclipped_plot():
    """A square with sides of 36 points and a triangle of half its area, with no axes."""
    figure = plt.figure(figsize=(1, 1))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 2), ylim=(0, 2))
    axes.fill([0, 1, 1, 0], [0, 0, 1, 1], [1, 2, 2], [1, 1, 2], color="C0", lw=0, clip_on=False)
    axes.axis("off")
    figure.savefig("unclipped.svg", metadata={"Date": None})


def layouts():
    """A square ring of area 64, a bar across it that adds 16, and a pad of 4 that abuts the bar."""
    library = gdstk.Library()
    cell = library.new_cell("TOP")
    cell.add(
        *gdstk.boolean(gdstk.rectangle((0, 0), (10, 10)), gdstk.rectangle((2, 2), (8, 8)), "not")
    )
    cell.add(gdstk.rectangle((1, 4), (12, 6)), gdstk.rectangle((12, 3), (13, 7)))
    cell.write_svg("gdstk.svg")
    layout = klayout.db.Layout()
    with tempfile.NamedTemporaryFile(suffix=".gds") as file:
        library.write_gds(file.name)
        layout.read(file.name)
    layout.write("klayout.dxf")


if __name__ == "__main__":
    old_entities()
    new_entities()
    plots()
    unclipped_plot()
    layouts()
