"""Construction and local search.

The dynamic program of `kernels.unfolded` builds an embedding, and annealing improves it and some of those in
use. Cost: about one search for shortest paths a function. It is exact when no value is shared and none is
computed in parts. Otherwise it promises nothing, and its bound is the dynamic program's.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain

import numpy as np

from calp_gui.model.proofs import TREE_PROGRAM
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.pricing.methods.annealing import EmbeddingAnnealing, annealing_seconds
from calp_gui.solver.pricing.oracle import Attempt, Method
from calp_gui.solver.pricing.request import PricingBound, PricingRequest, PricingResult
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import ANY_ORDER, OF_THE_PLAN
from calp_gui.solver.problem.router import route_in_turn, routing_of, routing_seconds
from calp_gui.solver.workers import gathered, shares

_UNEVENNESS = (0.0, 3.0, 30.0)
_LAST_EFFORT = 3
_REBUILDS = 6  # from one filling of the tables


class LocalSearch(Method):
    supports, is_exact = OF_THE_PLAN | {ANY_ORDER}, False

    @cached_property
    def _unfolding(self) -> Unfolding:
        return Unfolding(self.problem)

    def search(self, request: PricingRequest) -> PricingResult:
        prices = request.stabilised
        self.oracle.spent += annealing_seconds(self.problem, request.effort) * self.problem.needs_annealing
        unfolding, seed = self._unfolding, self._seed()
        # Other cores begin on the embeddings in use while this one builds.
        annealing = self.problem.needs_annealing and EmbeddingAnnealing(
            self.problem, prices, request, self.rng, self.clock
        )
        if annealing and not request.builds:
            return PricingResult(annealing.finish(None, prices))
        lower_bound = unfolding.fill(prices, _UNEVENNESS[seed % len(_UNEVENNESS)], seed)
        crowded = prices.copy()  # each embedding pushes the next toward other links
        built = unfolding.build(crowded, request.crowding, guide=unfolding.guide)
        columns = [built] if built else []
        if annealing:
            columns += annealing.finish(built, crowded)
        elif request.crowding is not None:
            columns += self._rebuilt(crowded, request.crowding, seed)
        return PricingResult(columns, [PricingBound(prices, lower_bound, (TREE_PROGRAM,))])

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
            return route_in_turn(
                problem, routing_of(), begins, crowded.copy(), push, unfolding.tables, unfolding.guide
            )

        runs = shares(_REBUILDS, routing_seconds(problem))
        return list(chain.from_iterable(gathered([partial(rebuild, run) for run in runs])))

    def _seed(self) -> int:
        return int(self.rng.random() * 2**31)


class LastSearch(Method):
    """For an oracle without a proof: one long search at the prices in question."""

    supports, is_exact = LocalSearch.supports, False

    def attempts(self, request: PricingRequest) -> Iterator[Attempt]:
        last = replace(request, stabilised=request.prices, crowding=None, effort=_LAST_EFFORT)
        yield Attempt(lambda _: self.oracle.search(last))
