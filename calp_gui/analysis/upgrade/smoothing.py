"""Where an upgrade's first phase searches. Its master prices only what is not for sale, and so is quick."""

from dataclasses import replace

import numpy as np

from calp_gui.model.solution import OPTIMAL_GAP
from calp_gui.solver.colgen.loop import ColumnGeneration, Stabilisation
from calp_gui.solver.colgen.pool import PrimalSolution
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.pricing.request import PricingRequest

_MEMORY = 0.7  # of the running mean of the prices
_BLUR, _CROWDING, _LENIENCE = 0.3, 0.3, 0.05  # per unit of the gap
_NARROWEST_GAP = 1e-4
_ROUNDS_PER_BOUND = 8


class Smoothing(Stabilisation):
    """Searches at a running mean of the master's prices, blurred so that busy resources cost a little."""

    def __init__(self) -> None:
        self._mean: Floats = np.empty(0)
        self._rounds = 0
        self._gap = 1.0  # how much cheaper than the known ones the last embeddings were

    def explore(self, loop: ColumnGeneration, primal: PrimalSolution) -> PricingRequest | None:
        master, pool = loop.master, loop.master.pool
        costs = pool.costs(master.prices)
        if not costs.min() > 0:
            return PricingRequest(master.prices, 1 / pool.capacity, 0.0)
        prices, room = master.prices / costs.min(), 100 + 3 * len(primal.columns)
        if len(costs) > 1.5 * room:
            master.keep((costs <= np.sort(costs)[room] * (1 + OPTIMAL_GAP)) | (master.values > 0))
        # The mean is of the prices as they are, so that it too stays within the goods' costs.
        self._mean = _MEMORY * self._mean + (1 - _MEMORY) * master.prices if self._rounds else master.prices
        self._rounds += 1
        mean = self._mean / costs.min()
        blur = (0.1 + np.minimum(primal.utilisation, 1.0)) / pool.capacity
        blur *= _BLUR * self._gap / pool.costs(blur)[master.values > 0].mean()
        smoothed = mean + blur
        crowding = _CROWDING * self._gap * smoothed * pool.typical_rate / pool.capacity
        request = PricingRequest(prices, prices + 0.1 * blur, 1.0, primal.columns, any_cheaper=True)
        loop.ask(loop.oracle.glance, request)
        if self._rounds % _ROUNDS_PER_BOUND == 0:
            method = loop.oracle.glance if loop.oracle.problem.splits_costs else loop.oracle.search
            loop.ask(method, replace(request, prices=mean, stabilised=mean), prices)
        keep_at = smoothed / pool.costs(smoothed).min() * (1 - _LENIENCE * self._gap)
        loop.ask(loop.oracle.search, replace(request, stabilised=smoothed, crowding=crowding), keep_at)
        gain = 1 - pool.costs(prices).min()
        self._gap = max(0.8 * self._gap + 0.2 * gain, _NARROWEST_GAP)
        return request
