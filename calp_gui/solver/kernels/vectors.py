"""Sums in a fixed order, so that a kernel gives the same bits whether it is interpreted or compiled."""

from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.kernels.jit import inlined


@inlined
def subtract(line: Floats, factor: float, other: Floats) -> None:
    for p in range(len(line)):
        line[p] -= factor * other[p]


@inlined
def dot(left: Floats, right: Floats) -> float:
    """Four sums side by side do not wait for each other."""
    a = b = c = d = 0.0
    for quarter in range(len(left) // 4):
        p = 4 * quarter
        a, b = a + left[p] * right[p], b + left[p + 1] * right[p + 1]
        c, d = c + left[p + 2] * right[p + 2], d + left[p + 3] * right[p + 3]
    for p in range(len(left) // 4 * 4, len(left)):
        a += left[p] * right[p]
    return (a + b) + (c + d)
