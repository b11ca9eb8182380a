"""Columns and proofs for a collective under a latency limit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import numpy as np

from calp_gui.model.proofs import TIMED_TREES
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.pricing.on_time.branching import Effort
from calp_gui.solver.pricing.on_time.collective import Collective, Found, as_collective
from calp_gui.solver.pricing.on_time.trees import Layout
from calp_gui.solver.pricing.oracle import Attempt, Method
from calp_gui.solver.pricing.request import PricingRequest, PricingResult
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import ANY_ORDER, LATENCY, OF_THE_PLAN
from calp_gui.solver.programs.central_prices import central_prices
from calp_gui.solver.programs.embedding import WORTH_STOPPING
from calp_gui.solver.tolerances import BETTER, TIGHT

_COLUMNS_PER_SEARCH = 8
_SEARCHES_PER_BRANCHING = 8  # while the known sites give cheaper columns
# Ascents: in all, and for one tree.
_TO_ROUTE, _TO_MOVE, _TO_SEARCH = (0, 1), (100, 1), (1500, 3)
_TO_BOUND, _TO_PROVE = (5000, 30), (np.inf, np.inf)
_MOST_CENTRES = 12
_FIRST_LONG_SEARCH, _GROWTH, _ASCENTS_PER_SEARCH = 24.0, 1.5, 200
_SHARE_OF_TIME = 0.9  # a bound is of use only if it arrives before the time is up


class TimedTrees(Method):
    name, supports, needs = TIMED_TREES, OF_THE_PLAN | {ANY_ORDER, LATENCY}, frozenset({LATENCY})
    _next = _FIRST_LONG_SEARCH
    _mean: Floats | float = 0.0  # of the prices since the last long search, but for a factor
    _proven = 0.0  # the rate that central prices have proven, which is not worth proving again

    @cached_property
    def _collective(self) -> Collective | None:
        return as_collective(self.problem)

    def glance(self, request: PricingRequest) -> PricingResult | None:
        """Keeps the bound of a long solve useful, by ever longer searches at the mean of recent prices."""
        searches = self.oracle.local_searches
        if searches < self._next or not isinstance(prices := self._mean, np.ndarray):
            return None
        self._next, self._mean = _GROWTH * searches, 0.0
        known = min((column.cost(prices) for column in request.starts), default=np.inf)
        mean = PricingRequest(prices, prices, known)
        return self._price((_ASCENTS_PER_SEARCH * searches, _TO_SEARCH[1]), mean)

    def search(self, request: PricingRequest) -> PricingResult | None:
        """Routes afresh to the sites of some columns in use, moves some, and now and then starts over."""
        if not ((collective := self._collective) and collective.is_exact):
            return None
        known = [self._layouts[column] for column in request.starts if column in self._layouts]
        prices, columns = request.stabilised.copy(), []
        self._mean = self._mean + prices / (self.problem.capacity @ prices or 1.0)
        for turn, place in enumerate(self.rng.permutation(len(known))[:_COLUMNS_PER_SEARCH]):
            rng = self.rng if turn % 2 and len(collective.results) == 1 else None
            effort = Effort(self.clock, *(_TO_MOVE if rng else _TO_ROUTE))
            found = collective.search(prices, np.inf, effort, near=known[place], rng=rng)
            for column in self._columns(found._replace(embeddings=found.embeddings[-1:])):
                columns.append(column)
                if request.crowding is not None:  # each embedding pushes the next toward other links
                    prices[column.rows] += request.crowding[column.rows] * column.amounts
        if self.oracle.local_searches % _SEARCHES_PER_BRANCHING and request.is_improved_by(columns):
            return PricingResult(columns)
        effort = Effort(self.clock, *(_TO_ROUTE if request.broad else _TO_SEARCH))
        found = collective.search(request.stabilised, np.inf, effort)
        return self.result(request.stabilised, found.bound, *columns, *self._columns(found))

    def attempts(self, request: PricingRequest) -> Iterator[Attempt]:
        if not self._collective:
            return
        yield Attempt(partial(self._price, _TO_BOUND))
        if self._collective.is_exact:
            worth = self.problem.worth(request.prices)
            if request.any_cheaper and request.starts and worth > self._proven:
                yield Attempt(self._at_the_centre)
            yield Attempt(partial(self._price, _TO_PROVE))

    def _price(self, ascents: tuple[float, float], request: PricingRequest) -> PricingResult:
        assert self._collective
        enough = WORTH_STOPPING * request.ceiling if request.any_cheaper else 0.0
        effort = Effort(self.clock.at_most(_SHARE_OF_TIME * self.clock.left), *ascents)
        found = self._collective.search(request.prices, request.ceiling, effort, enough)
        return self.result(request.prices, found.bound, *self._columns(found))

    def _at_the_centre(self, request: PricingRequest) -> PricingResult:
        """The master's prices are a corner of those that fit it, where free links make many sites tie.

        Those in the middle prove the same rate, and far sooner.
        """
        known, result = list(request.starts), PricingResult()
        for _ in range(_MOST_CENTRES):
            if (prices := central_prices(self.problem, known, self.clock)) is None:
                break
            found = self._price(_TO_PROVE, replace(request, prices=prices, ceiling=1.0))
            known += found.columns
            result = PricingResult(result.columns + found.columns, result.bounds + found.bounds)
            if found.bounds[0].cost >= TIGHT:
                self._proven = self.problem.worth(request.prices) * BETTER
                return replace(result, unfinished=True)
            if not found.columns or request.is_improved_by(found.columns):
                break
        return result

    @cached_property
    def _layouts(self) -> WeakKeyDictionary[Column, list[Layout]]:
        return WeakKeyDictionary()

    def _columns(self, found: Found) -> list[Column]:
        assert self._collective
        made = {column: own for own in found.embeddings if (column := self._collective.column(own))}
        self._layouts.update(made)
        return list(made)
