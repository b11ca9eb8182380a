"""Well-centred prices for the pool, which steer the search.

The master's own prices jump from corner to corner and are mostly zero, so embeddings priced at them take wild
detours. Prices on the central path are all positive, rise smoothly as a resource fills, and move little from
round to round. This is known as primal-dual column generation.
"""

import numpy as np

from calp_gui.solver.colgen.pool import Pool, PrimalSolution
from calp_gui.solver.kernels.arrays import Flags, Floats
from calp_gui.solver.kernels.interior import recentre

_STEPS_TO_FOLLOW, _STEPS_TO_START = 2, 15
# A Newton step takes in full only the busiest rows: so many at most, and none with a light load.
_BUSY_ROWS, _BUSY_ROWS_PER_COLUMN, _LIGHT_LOAD = 200, 0.6, 0.3


class CentralPath:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._values = self._surplus = self._duals = np.empty(0)
        self._barrier = 1.0

    @property
    def surplus(self) -> Floats:
        """Per column, how much more than 1 it costs."""
        return self._surplus / self._pool.gain

    def prices(self, distance: float) -> Floats:
        """At the point of the path that falls short of the pool's best rate by about `distance`."""
        pool = self._pool
        self._barrier = distance / pool.typical_rate / (pool.height + len(pool.columns))
        if not (len(self._values) and self._step(_STEPS_TO_FOLLOW)):
            self._restart()
        return pool.prices(self._duals)

    def plan(self) -> PrimalSolution:
        """The last point, scaled up until some resource is full. It uses every column."""
        return self._pool.primal(self._values / self._pool.load(self._values).max())

    def keep(self, wanted: Flags) -> None:
        self._values, self._surplus = self._values[wanted], self._surplus[wanted]

    def _step(self, steps: int) -> bool:
        pool, known = self._pool, len(self._values)
        light_load = self._light_load()
        if known < len(pool.columns):
            new = np.ones(len(pool.columns) - known)
            self._values, self._surplus = (
                np.concatenate([self._values, new]),
                np.concatenate([self._surplus, new]),
            )
        state = self._values, self._surplus, self._duals
        return recentre(
            pool.first, pool.resource, pool.entry, pool.gain, self._barrier, light_load, steps, known, *state
        )

    def _light_load(self) -> float:
        pool = self._pool
        most = _BUSY_ROWS + int(_BUSY_ROWS_PER_COLUMN * len(pool.columns))
        if pool.height <= most:
            return _LIGHT_LOAD
        return max(float(np.partition(pool.load(self._values), -most)[-most]), _LIGHT_LOAD)

    def _restart(self) -> None:
        pool = self._pool
        self._values = pool.gain * (0.5 / pool.load(pool.gain).max())
        self._duals = np.full(pool.height, 1 / pool.height)
        self._surplus = self._duals[0] / self._values
        self._step(_STEPS_TO_START)  # a failed step leaves the last good point, which still steers
