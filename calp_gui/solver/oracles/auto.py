"""Local search for as long as it finds something, then the exact oracle for the proof.

A solve that has become long also proves bounds at other prices than the master's, beside the search: first at
those of `flow_bound`, then by integer programs ever nearer to the master's. Effort is counted in estimated
seconds, never timed, so that a seed gives one answer.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.oracles.annealing import annealing_moves
from calp_gui.solver.oracles.base import PricingBound, PricingRequest, PricingResult
from calp_gui.solver.oracles.exact import Attempt, Exact, program_seconds
from calp_gui.solver.oracles.heuristic import Heuristic
from calp_gui.solver.pricing.contraction import Contraction, coarsened, contract, part_count
from calp_gui.solver.pricing.flow_bound import flow_prices, uncontracted
from calp_gui.solver.pricing.flow_program import Paths
from calp_gui.solver.pricing.tree_elimination import tree_seconds
from calp_gui.solver.workers import Task

_MOST_EFFORT = 5
_ENTRIES_PER_MOVE = 0.3  # a relaxation with one more entry takes about as long as three more moves
_SECONDS_PER_MOVE = 6e-7
_FIRST_ROUGH_BOUND = 48  # searches
_ROUGH_PARTS, _ROUGH_PARTS_FOR_A_TREE = 5, 16
_ROUGH_ENTRIES_PER_SEARCH = 300
_BRIEF_SOLVE, _LONG_SOLVE = 0.15, 0.3  # seconds
_LARGEST_FLOW_PROGRAM = 250_000  # entries
_FLOW_STARTS = 0.15  # once this share of its own time has been spent otherwise
_STEPS_INWARD = (0.05, 0.3, 0.6)  # each of the way from the best proven prices to the master's
_NEARLY_CLOSED = 2e-3
_TIME_TO_REPORT = 0.07  # of the time left: a program that runs into the limit must still hand over its bound


class Auto(Exact):
    _next_rough_bound = _FIRST_ROUGH_BOUND
    _spent = 0.0
    _beside: Task[PricingResult] | None = None
    _awaited_at = np.inf  # when `_spent` reaches this, waiting for that task beats going on
    _has_flow_bound = False
    _steps_inward = 0
    _proven: Floats | None = None  # the best prices from beside at which every embedding costs at least 1

    @cached_property
    def _heuristic(self) -> Heuristic:
        return Heuristic(self.problem, self.clock, self.rng, self.solver)

    def quick_price(self, request: PricingRequest) -> PricingResult:
        self._start_flow_bound(request, 0.0)
        if self._spent >= self._awaited_at:
            return self._collect()
        if part_count(self.problem, request.prices) == 2:
            self.exact_calls += 1
            if self.problem.has_any_order:
                return self._by_dynamic_program(request)
            return self._by_cut(contract(self.problem, request.prices, request.stabilised), request)
        is_due = self.local_searches >= self._next_rough_bound and self._spent >= _BRIEF_SOLVE
        if not (is_due and self.problem.needs_annealing):
            return PricingResult()
        self._next_rough_bound = 2 * self.local_searches
        return self._rough_bound(request)

    def search(self, request: PricingRequest) -> PricingResult:
        self.local_searches += 1
        self._spent += self._search_seconds(request.effort) * self.problem.needs_annealing
        return self._heuristic.search(request)

    def price(self, request: PricingRequest) -> PricingResult:
        if self.problem.needs_annealing and request.any_cheaper:
            # Searching harder pays for as long as it costs less than the exact call it may save.
            small = contract(self.problem, request.prices, request.stabilised)
            entries = self._entries(small, self._widest(small, 1e5))
            for effort in range(1, _MOST_EFFORT + 1):
                if annealing_moves(self.problem, effort) * _ENTRIES_PER_MOVE > entries or self.clock.ending:
                    break
                result = self.search(replace(request, effort=effort))
                if request.is_improved_by(result.columns):
                    return result
        return super().price(request)

    def _search_seconds(self, effort: int) -> float:
        return _SECONDS_PER_MOVE * annealing_moves(self.problem, effort)

    def _programs(self, small: Contraction, request: PricingRequest) -> Iterator[Attempt]:
        for attempt in super()._programs(small, request):
            if request.any_cheaper:
                self._start_flow_bound(request, attempt.seconds)
                if attempt.branches:
                    yield from self._before_branching(small, request, attempt.seconds)
                if self._beside and (attempt.branches or self._spent + attempt.seconds >= self._awaited_at):
                    yield Attempt(self._collect)
            self._spent += attempt.seconds
            yield attempt

    def _before_branching(
        self, small: Contraction, request: PricingRequest, seconds: float
    ) -> Iterator[Attempt]:
        """Long searches, while the bound is lowered at prices where that is easier (in-out separation)."""
        if not self._beside:
            self._start_step_inward(small, request)
        share = 1.0 if self._beside and self._steps_inward else 0.2
        for _ in range(
            int(share * seconds / self._search_seconds(_MOST_EFFORT)) * self.problem.needs_annealing
        ):
            yield Attempt(lambda: PricingResult(self.search(replace(request, effort=_MOST_EFFORT)).columns))

    @cached_property
    def _whole_network(self) -> tuple[Contraction, int]:
        """With the place of the widest unfolding that it allows."""
        whole = uncontracted(self._narrowed)
        return whole, self._widest(whole, _LARGEST_FLOW_PROGRAM)

    def _start_flow_bound(self, request: PricingRequest, coming: float) -> None:
        problem, spent = self.problem, self._spent + coming
        too_large = 4 * problem.function_count * len(problem.net.tail) > _LARGEST_FLOW_PROGRAM
        if self._has_flow_bound or spent < _LONG_SOLVE or too_large or not request.prices.any():
            return
        if tree_seconds(problem, part_count(problem, request.prices)) < np.inf:
            return  # that is exact, and waiting for the flow LP would hold it up
        whole, place = self._whole_network
        seconds, paths = program_seconds(self._entries(whole, place)), self._paths(place)
        if paths and spent >= _FLOW_STARTS * seconds and not self._beside:
            self._beside = Task(partial(_flow_bound, whole, paths, self._rate(request), self.clock))
            self._has_flow_bound, self._awaited_at = True, self._spent + seconds

    def _start_step_inward(self, small: Contraction, request: PricingRequest) -> None:
        proven, problem = self._proven, self.problem
        if proven is None or self._steps_inward == len(_STEPS_INWARD) or not request.starts:
            return
        step = _STEPS_INWARD[self._steps_inward]
        prices = (1 - step) * proven + step * request.prices / request.ceiling
        is_open = problem.capacity @ proven > self._rate(request) * (1 + _NEARLY_CLOSED)
        if is_open and self._entries(contract(problem, prices, prices), 0) <= 2 * self._entries(small, 0):
            clock = self.clock.at_most(self.clock.left * (1 - _TIME_TO_REPORT))
            known = min(column.cost(prices) for column in request.starts)
            oracle = Exact(problem, clock, np.random.default_rng(0), self.solver)
            self._beside = Task(partial(oracle.price, PricingRequest(prices, request.stabilised, known)))
            self._steps_inward += 1

    def _rate(self, request: PricingRequest) -> float:
        """The bound that the request would prove: at the master's prices, its rate."""
        return float(self.problem.capacity @ request.prices) / request.ceiling

    def _collect(self) -> PricingResult:
        assert self._beside
        result, capacity = self._beside.result(), self.problem.capacity
        self._beside, self._awaited_at = None, np.inf
        self.exact_calls += 1
        for prices in (bound.prices / bound.cost for bound in result.bounds if 0 < bound.cost < np.inf):
            if self._proven is None or capacity @ prices < capacity @ self._proven:
                self._proven = prices
        return result

    def _rough_bound(self, request: PricingRequest) -> PricingResult:
        """Keeps the bound of a long solve useful, at a small share of its time, by dropping small prices."""
        problem = self.problem
        # One-way links and isolated nodes leave parts that no price merges.
        parts = max(_ROUGH_PARTS_FOR_A_TREE, part_count(problem, np.zeros_like(request.prices)))
        parts = parts if tree_seconds(problem, parts) < np.inf else _ROUGH_PARTS
        rough = replace(request, prices=coarsened(problem, request.prices, parts))
        small = contract(problem, rough.prices, request.stabilised)
        if rough.prices.any() and tree_seconds(problem, small.part_count) < np.inf:
            self.exact_calls += 1
            return self._by_elimination(small, rough)
        budget = _ROUGH_ENTRIES_PER_SEARCH * self.local_searches
        place = self._widest(small, budget)
        if not rough.prices.any() or self._entries(small, place) > 2 * budget:
            return PricingResult()
        self.exact_calls += 1
        return self._by_program(small, rough, place, False)


def _flow_bound(whole: Contraction, paths: Paths, rate: float, clock: Clock) -> PricingResult:
    found = flow_prices(whole, paths, rate, clock)
    return PricingResult([], [PricingBound(*found)] if found else [])
