"""Callables in place of formulas."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ._library import CData, Complexes, Reals, callback, ffi

_SPACE = ("x", "y")
_SPECTRAL = ("k", "wavelength", "frequency")
_POLAR: dict[str, Callable[[Reals, Reals], Reals]] = {
    "r": np.hypot,
    "theta": lambda x, y: np.arctan2(y, x),
}
# With other names for polar coordinates, whose bearer would be misled by x and y.
_VARIABLES = {*_SPACE, *_SPECTRAL, *_POLAR, "t", "rho", "phi", "radius", "angle"}

# What the library hands to the callback of each key.
_ARGUMENTS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["obstacle.radius", "layer.radius"], ("theta",)),
    **dict.fromkeys(["obstacle.x", "obstacle.y"], ("t",)),
    **dict.fromkeys(["medium.n", "medium.density", "medium.f", "waveguide.inlet"], _SPACE),
    **{f"obstacle.{key}": _SPECTRAL for key in ("n", "index", "speed", "density", "impedance")},
}


def _required(function: Callable[..., Any]) -> list[str]:
    """The parameters that need a value; none, if it does not tell."""
    try:
        parameters = inspect.signature(getattr(function, "pyfunc", function)).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        p.name
        for p in parameters
        if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) and p.default is p.empty
    ]


def _variables_for(key: str, function: Callable[..., Any], where: str) -> list[str]:
    """Parameters that are named as a formula's variables get those, and never others."""
    given, names = _ARGUMENTS[key], _required(function)
    known = {*given, *_POLAR} if given == _SPACE else set(given)
    if names and known.issuperset(names):
        return names
    # Other names take the usual order, unless one of them is that of another variable.
    usual = [] if given == _SPECTRAL else ["y"] if key == "waveguide.inlet" else list(given)
    misleading = _VARIABLES if key.startswith(("medium", "waveguide")) else set(_SPECTRAL)
    misled = any(a != b and a in misleading for a, b in zip(names, usual, strict=False))
    if usual and len(names) in (0, len(usual)) and not misled:
        return usual
    if given == _SPECTRAL:
        wanted = "one parameter named k, wavelength or frequency; one of x and y is a medium"
    elif key.startswith("medium"):
        wanted = "the parameters (x, y), or (r, theta); only a formula may use k"
    else:
        wanted = f"one parameter, {usual[0]}"
    raise ValueError(f"{where}: the callable must have {wanted}")


def _checked(result: object, count: int, where: str) -> Complexes:
    values = np.asarray(result)
    if values.dtype.kind not in "biufc" or np.ma.is_masked(result):
        raise ValueError(f"{where}: the callable must return numbers, not {type(result).__name__}")
    if values.shape not in ((), (count,)):
        raise ValueError(
            f"{where}: the callable must return a value for each point, of the shape {(count,)}, "
            f"not {values.shape}"
        )
    return values


def callback_for(key: str, function: Callable[..., Any], where: str) -> CData:
    """The `values` of a pal_quantity."""
    if key not in _ARGUMENTS:
        raise ValueError(f"{where}: this key takes no callable")
    given, wanted = _ARGUMENTS[key], _variables_for(key, function, where)

    def fill(count: int, arguments: CData, values: CData, _: CData) -> int:
        if count == 0:
            return 0
        table = np.frombuffer(ffi.buffer(arguments, 8 * count * len(given))).reshape(count, -1)
        columns = dict(zip(given, table.T.copy(), strict=True))  # the callable may keep them
        if "frequency" in wanted and np.isnan(columns["frequency"][0]):
            raise ValueError(f"{where}: a callable of the frequency needs the wave's speed")
        # It is tried far away too, and the library refuses a value that matters and is not finite.
        with np.errstate(all="ignore"):
            result = function(
                *(columns[v] if v in columns else _POLAR[v](*columns.values()) for v in wanted)
            )
        output = np.frombuffer(ffi.buffer(values, 16 * count), np.complex128)
        output[:] = _checked(result, count, where)
        return 0

    return callback("int(size_t, double *, pal_complex *, void *)", fill)
