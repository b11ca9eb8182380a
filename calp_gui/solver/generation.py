"""Column generation: solve the master, ask the oracle for cheaper embeddings, repeat."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from calp_gui.model.solution import Ending
from calp_gui.solver.column import Column
from calp_gui.solver.master import Master, Packing
from calp_gui.solver.oracles.base import Offer, Oracle, Query
from calp_gui.solver.standing import Standing
from calp_gui.solver.tune import T

_CLOSED = 5e-7
_IMPROVING = 1 - 1e-7
_BLURS = (0.3, 0.03, 1e-3, 1e-6)


class Generation:
    def __init__(self, oracle: Oracle, standing: Standing, report: Callable[[], None]) -> None:
        self._oracle, self.standing, self._report = oracle, standing, report
        self.rounds = 0

    def run(self, columns: list[Column]) -> Ending:
        capacity, clock = self.standing.problem.capacity, self._oracle.clock
        typical = max(1 / (column.amounts / capacity[column.rows]).max() for column in columns)
        self.master = master = Master(capacity, typical)
        master.add(columns)
        self._mean = np.zeros(len(capacity))
        self._level = 0
        while packing := master.solve(clock):
            self.rounds += 1
            self.standing = replace(self.standing, packing=packing)
            self._report()
            if T.log:
                print(
                    self.rounds,
                    f"{clock.seconds:.3f}",
                    packing.rate,
                    self.standing.bound,
                    "lvl",
                    self._level,
                    "used",
                    len(packing.columns),
                    "cols",
                    len(master.columns),
                    "rows",
                    len(master._resources),
                    "priced",
                    (master.prices > 0).sum(),
                    "it",
                    master.iterations,
                    "ex",
                    self._oracle.exact_calls,
                )
            if self.standing.is_within(_CLOSED) or not self._extend(packing):
                break
        return "finished" if self.standing.is_within(1e-6) else clock.ending or "exhausted"

    def _extend(self, packing: Packing) -> bool:
        capacity, prices = self.standing.problem.capacity, self.master.prices
        self._mean += (prices - self._mean) * max(T.mean, 1 / self.rounds)
        busy = T.base + packing.utilisation**T.power
        busy *= packing.rate / (busy @ packing.utilisation) / capacity
        for level in range(max(self._level - 1, 0), len(_BLURS)):
            blur = _BLURS[level]
            guide = prices + blur * (busy + self._mean)
            query = Query(
                prices, guide, 1.0, packing.columns, T.crowd * blur * busy * packing.rate / capacity, level
            )
            if self._take(self._oracle.search(query)):
                self._level = level
                return True
            if self.standing.is_within(_CLOSED) or self._oracle.clock.ending:
                return False
        return self._take(self._oracle.price(query))

    def _take(self, offer: Offer) -> bool:
        for floor in offer.floors:
            self.standing = self.standing.with_floor(floor)
        if self.standing.is_within(_CLOSED):
            return False
        return self.master.add(c for c in offer.columns if c.cost(self.master.prices) < _IMPROVING) > 0
