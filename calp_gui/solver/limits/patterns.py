"""Whole loads under a cap: which can share a resource, and how that depends on the embeddings' shares.

A pattern gives each embedding a whole number of units of one resource. At a given rate, it fits on one side
of a hyperplane in the simplex of shares. So finitely many families of patterns stand for all shares.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.programs.embedding import EmbeddingProgram
from calp_gui.solver.tolerances import ROUNDING, WHOLE

_MOST_PATTERNS, MOST_UNITS = 5000, 40
_FINEST = 4  # units in the smallest amount


class Family(NamedTuple):
    """The largest patterns that fit each resource, by resource."""

    resource: Ints
    pattern: Ints


class Patterns:
    """Amounts are rounded down to whole units, and the highest count stands for all above it.

    Both only admit more plans.
    """

    def __init__(self, block: EmbeddingProgram, count: int) -> None:
        (resource, variable, amount), capacity = block.use, block.small.problem.capacity
        unit = np.array([_unit(amount[resource == row]) for row in range(len(capacity))])
        self.units = np.floor(amount / unit[resource] * (1 + ROUNDING))  # for each entry of `block.use`
        self.room = capacity / unit
        lost = np.bincount(resource, amount / unit[resource] - self.units, len(capacity))
        self.is_whole = lost < WHOLE  # per resource
        self.most = np.bincount(resource, self.units * block.program.upper[variable], len(capacity))
        self._top = int(max(min(_MOST_PATTERNS ** (1 / count) - 1, MOST_UNITS, self.most.max(initial=0)), 1))
        self._shape = (self._top + 1,) * count
        self.table = np.array(list(product(*map(range, self._shape))), np.float64)

    def within(self, rates: Floats) -> Family:
        """Those that fit at any mean of these rows of rates."""
        need = (self.table @ rates.T).min(axis=1).reshape(self._shape)
        larger = np.full(self._shape, np.inf)  # the least that one more unit needs
        for axis in range(need.ndim):
            below = larger.swapaxes(0, axis)[:-1]
            np.minimum(below, need.swapaxes(0, axis)[1:], out=below)
        room, some = self.room[:, None], np.flatnonzero(need <= self.room.max())
        resource, place = np.nonzero((need.ravel()[some] <= room) & (room < larger.ravel()[some]))
        return Family(resource, some[place])

    def fit(self, family: Family, rates: Floats) -> Flags:
        fits: Flags = self.table[family.pattern] @ rates <= self.room[family.resource]
        return fits

    def loads(self, family: Family) -> Floats:
        """Member by embedding: the most units that it may take."""
        counts, most = self.table[family.pattern], self.most[family.resource, None]
        return np.where(counts == self._top, most, np.minimum(counts, most))


def _unit(amounts: Floats) -> float:
    """One that measures them all, if a fraction of the smallest does."""
    least = float(amounts.min()) if len(amounts) else 1.0
    units = [least / parts for parts in range(1, _FINEST + 1)]
    return next((u for u in units if np.allclose(amounts / u, np.rint(amounts / u), ROUNDING, 0)), units[-1])


@dataclass(frozen=True, eq=False)
class Cell:
    """A convex set of shares, as its corners. Each has a bit set for every face that it lies on."""

    corners: Floats
    faces: tuple[int, ...]

    @staticmethod
    def of_all(count: int) -> "Cell":
        """The shares fall, so that no plan appears in several orders."""
        corners = np.tri(count) / np.arange(1, count + 1)[:, None]
        return Cell(corners, tuple((1 << count) - 1 - (1 << corner) for corner in range(count)))

    def halves(self, normal: Floats, level: float) -> tuple["Cell", "Cell"]:
        """Where `normal` times the shares is at most the level, and where it is at least that."""
        height, face = self.corners @ normal - level, 1 << max(self.faces).bit_length()
        sides = np.flatnonzero(height <= 0).tolist(), np.flatnonzero(height > 0).tolist()
        points, faces = [], []
        for low, high in product(*sides):
            # An edge lies on so many faces. A pair that is no edge would only add a point inside.
            if (shared := self.faces[low] & self.faces[high]).bit_count() >= len(normal) - 2:
                along = height[low] / (height[low] - height[high])
                points.append(self.corners[low] + along * (self.corners[high] - self.corners[low]))
                faces.append(shared | face)
        below, above = (
            Cell(np.vstack([self.corners[side], *points]), (*(self.faces[i] for i in side), *faces))
            for side in sides
        )
        return below, above
