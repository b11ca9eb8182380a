"""Construction and local search.

The dynamic program of `kernels.unfolded` builds an embedding, and annealing improves it and some of those in
use. Cost: about one search for shortest paths a function. It is exact when no value is shared and none is
computed in parts. Otherwise it promises nothing, and its bound is the dynamic program's.
"""

from dataclasses import replace
from functools import cached_property, partial
from itertools import chain

import numpy as np

from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.oracles.annealing import Annealing
from calp_gui.solver.oracles.base import Oracle, PricingBound, PricingRequest, PricingResult
from calp_gui.solver.pricing.column import Column
from calp_gui.solver.pricing.router import follow_plans, plan_of, routing_seconds
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.workers import gathered, shares

_UNEVENNESS = (0.0, 3.0, 30.0)
_LAST_EFFORT = 3
_REBUILDS = 6  # from one filling of the tables


class Heuristic(Oracle):
    @cached_property
    def _unfolding(self) -> Unfolding:
        return Unfolding(self.problem)

    def price(self, request: PricingRequest) -> PricingResult:
        return self._result(request.prices, replace(request, crowding=None, effort=_LAST_EFFORT))

    def search(self, request: PricingRequest) -> PricingResult:
        return self._result(request.stabilised, request)

    def _result(self, prices: Floats, request: PricingRequest) -> PricingResult:
        self.local_searches += 1
        unfolding, seed = self._unfolding, self._seed()
        # Other cores begin on the embeddings in use while this one builds.
        annealing = self.problem.needs_annealing and Annealing(
            self.problem, prices, request, self.rng, self.clock
        )
        lower_bound = PricingBound(prices, unfolding.fill(prices, _UNEVENNESS[seed % len(_UNEVENNESS)], seed))
        crowded = prices.copy()  # each embedding pushes the next toward other links
        built = unfolding.build(crowded, request.crowding, guide=unfolding.guide)
        columns = [built] if built else []
        if annealing:
            columns += annealing.finish(built, crowded)
        elif request.crowding is not None:
            columns += self._rebuilt(crowded, request.crowding, seed)
        return PricingResult(columns, [lower_bound])

    def _rebuilt(self, crowded: Floats, crowding: Floats, seed: int) -> list[Column]:
        """More embeddings from the dynamic program, each steering clear of those before it."""
        problem, unfolding = self.problem, self._unfolding
        if problem.has_any_order or problem.fan_out > 1:  # Steiner trees suit one set of prices only
            unfolding.fill(crowded, seed=seed + 1)
            return [column] if (column := unfolding.build(crowded, crowding)) else []

        def rebuild(run: slice) -> list[Column]:
            if self.clock.ending:
                return []
            begins = np.zeros((run.stop - run.start + 1, 2), np.int64)
            push = crowding * (1 + run.start / _REBUILDS)  # so that the runs differ
            return follow_plans(
                problem, plan_of(), begins, crowded.copy(), push, unfolding.tables, unfolding.guide
            )

        runs = shares(_REBUILDS, routing_seconds(problem))
        return list(chain.from_iterable(gathered([partial(rebuild, run) for run in runs])))

    def _seed(self) -> int:
        return int(self.rng.random() * 2**31)
