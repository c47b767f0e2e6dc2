"""Where NGSolve's layer lies, and what its regions are called: air, pml, and the bodies'."""

from rival_cases import Scene
from rival_settings import Settings


def round_rim(scene: Scene, settings: Settings) -> float:
    return scene.radius + settings.gap / scene.k


def box_rim(scene: Scene, gap: float) -> tuple[complex, complex]:
    margin = gap / scene.k * (1 + 1j)
    return scene.box[0] - margin, scene.box[1] + margin


def box_cuts(scene: Scene, settings: Settings) -> tuple[list[float], list[float]]:
    """The x and y that cut a box into air, four strips and four corners. In each the stretch is
    smooth."""
    low, high = box_rim(scene, settings.gap + settings.width)
    cuts = low, *box_rim(scene, settings.gap), high
    return [z.real for z in cuts], [z.imag for z in cuts]


def material(n: complex) -> str:
    return f"n{abs(n):.0f}"
