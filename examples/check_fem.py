"""Check a finite-element solver against palwave: a plane wave meets a lens.

Needs scikit-fem and matplotlib. Writes check_fem.png, and fails unless each element has its order.
"""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import skfem

import palwave as pw

K = 4.0
HALF = 1.0  # the layer fills HALF < |x|, |y| < 2 HALF
ABSORPTION = 30.0  # a wave that meets it head on comes back exp(-2 ABSORPTION / 3) as strong


def n(x: Any, y: Any) -> Any:
    return 1 + np.exp(-25 * (x**2 + y**2))


def helmholtz(u: Any, v: Any, w: Any) -> Any:
    sx, sy = 1 + 1j * ABSORPTION / (K * HALF) * np.maximum(np.abs(w.x) / HALF - 1, 0) ** 2
    stiffness = sy / sx * u.grad[0] * v.grad[0] + sx / sy * u.grad[1] * v.grad[1]
    return stiffness - K**2 * sx * sy * n(*w.x) * u * v


def load(v: Any, w: Any) -> Any:
    return K**2 * (n(*w.x) - 1) * np.exp(1j * K * w.x[0]) * v


def error(element: skfem.Element, cells: int, reference: pw.Solution) -> float:
    """The scattered field's relative error in L2, inside the layer."""
    lines = np.linspace(-2 * HALF, 2 * HALF, cells + 1)
    mesh = skfem.MeshTri.init_tensor(lines, lines)
    basis = skfem.Basis(mesh, element, intorder=2 * element.maxdeg + 2)
    A = skfem.BilinearForm(helmholtz, dtype=complex).assemble(basis)
    b = skfem.LinearForm(load, dtype=complex).assemble(basis)
    u = skfem.solve(*skfem.condense(A, b, D=basis.get_dofs()))

    inner = basis.with_elements(mesh.elements_satisfying(lambda x: np.abs(x).max(axis=0) < HALF))
    points = np.moveaxis(inner.global_coordinates(), 0, -1)  # (elements, Gauss points, 2)
    exact = reference.scattered(points)[0]
    misfit = np.sum(np.abs(inner.interpolate(u) - exact) ** 2 * inner.dx)
    return float(np.sqrt(misfit / np.sum(np.abs(exact) ** 2 * inner.dx)))


reference = pw.solve(k=K, n=n, tolerance=1e-9)
cells = np.array([16, 24, 32, 48])
h = 4 * HALF / cells
ax = plt.subplots(figsize=(5.6, 4), layout="constrained")[1]
shortfalls = []
for degree, element in enumerate([skfem.ElementTriP1, skfem.ElementTriP2, skfem.ElementTriP3], 1):
    errors = np.array([error(element(), count, reference) for count in cells])
    order = np.log(errors[-2] / errors[-1]) / np.log(h[-2] / h[-1])
    shortfalls.append(abs(degree + 1 - order))
    print(f"degree {degree}: error {errors[-1]:.1e}, order {order:.2f}")
    ax.loglog(h, errors, "o-", label=f"degree {degree}: order {order:.1f}")
ax.set_xticks(h, [f"1/{1 / size:.0f}" for size in h])
ax.set_xticks([], minor=True)
ax.set(xlabel="element size", ylabel="relative L² error", title="scikit-fem against palwave")
ax.legend()
plt.savefig("check_fem.png", dpi=120)
if not all(shortfall < 0.3 for shortfall in shortfalls):
    raise SystemExit("an order is not the degree plus 1")
