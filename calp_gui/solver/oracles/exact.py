"""The cheapest embedding, with proof.

The network is contracted first, and independent parts of the computation are priced apart. Two parts of the
network need one minimum cut. Otherwise methods are tried from quick to slow until one settles the request:
the bounds of `collectives`, ever wider relaxations of `flow_program`, and last `elimination` or that
program's integer form. The problem is NP-hard from three nodes on, so the worst case is exponential.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from calp_gui.solver.backends.program_solver import solve_integer, solve_relaxation
from calp_gui.solver.oracles.base import TIGHT, Oracle, PricingBound, PricingRequest, PricingResult, result_at
from calp_gui.solver.pricing.collectives import broadcast, gossip_bound
from calp_gui.solver.pricing.components import Component, components, joined
from calp_gui.solver.pricing.contraction import Contraction, contract
from calp_gui.solver.pricing.elimination import EliminationOrder, SetElimination, elimination_order
from calp_gui.solver.pricing.flow_program import Paths, entry_count, pricing_program, unfold
from calp_gui.solver.pricing.shared_links import SharedLinks, shared_links
from calp_gui.solver.pricing.tree_elimination import cheapest_on_tree, tree_seconds
from calp_gui.solver.pricing.two_cut import TwoCut
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.problem import Problem

# Ever wider unfoldings: the breadth, and how slight a value must be to get a breadth of 1.
_WIDTHS = ((1, 0.0), (4, 1e-2), (16, 1e-2), (64, 1e-3), (256, 1e-5), (2048, 0.0))
_MOST_FLOWS = 40_000
# Sizes of programs, in matrix entries.
_QUICK = 15_000
_WIDEST_FOR_BRANCHING = 150_000
_WIDEST_RELAXATION = 1_000_000
_LARGEST = 4_000_000
_BRANCHING = 30  # about how many times as long an integer program takes as its relaxation


class Attempt(NamedTuple):
    run: Callable[[], PricingResult]
    seconds: float = 0.0  # an estimate from sizes alone, so that choices made by it repeat
    branches: bool = False


def program_seconds(entries: float) -> float:
    """About how long a relaxation of that size takes."""
    return 2e-3 + float((entries / 55_000) ** 1.6)


class Exact(Oracle):
    def search(self, request: PricingRequest) -> PricingResult:
        return PricingResult()  # blurred prices would leave nothing to contract

    def price(self, request: PricingRequest) -> PricingResult:
        """Its first bound is the one at the request's own prices."""
        self.exact_calls += 1
        if self.problem.fan_out == 1 and not self.problem.has_any_order:
            return self._by_dynamic_program(request)
        return self._in_turn(request, self._attempts(request))

    def _in_turn(self, request: PricingRequest, attempts: Iterable[Attempt]) -> PricingResult:
        """A bound at other prices ends the turn too, so that it is not lost to the time limit."""
        lower_bound, columns = 0.0, []
        for attempt in attempts:
            if self.clock.ending:
                break
            result = attempt.run()
            columns += result.columns
            if elsewhere := [bound for bound in result.bounds if bound.prices is not request.prices]:
                return PricingResult(columns, [PricingBound(request.prices, lower_bound), *elsewhere], True)
            lower_bound = max([lower_bound, *(bound.cost for bound in result.bounds)])
            cheapest = min([request.ceiling, *(column.cost(request.prices) for column in columns)])
            if lower_bound >= cheapest * TIGHT or (
                request.any_cheaper and cheapest < request.ceiling * TIGHT
            ):
                break
        return result_at(request, lower_bound, columns)

    def _attempts(self, request: PricingRequest) -> Iterator[Attempt]:
        problem = self.problem
        if problem.has_any_order or not problem.splits_costs:  # dual ascent often proves its column cheapest
            yield Attempt(partial(self._by_dynamic_program, request))
        small = contract(problem, request.prices, request.stabilised)
        if small.part_count <= 2 and not problem.has_any_order:
            yield Attempt(partial(self._by_cut, small, request))
            return
        if problem.function_count == 1 and problem.fan_out > 2:
            yield Attempt(partial(self._by_arborescence, small, request))
        elif len(problem.dag.output) > 2:
            yield Attempt(lambda: result_at(request, gossip_bound(small), []))
        if shared := self._shared_links:
            bound = Unfolding(shared.problem).fill
            yield Attempt(lambda: result_at(request, bound(shared.lowest(request.prices)), []))
        if self._entries(small, 0) > _QUICK and self._components:
            yield Attempt(partial(self._by_components, request))
        else:
            yield from self._programs(small, request)

    def _programs(self, small: Contraction, request: PricingRequest) -> Iterator[Attempt]:
        """Elimination takes over as soon as it is quicker than what would come next."""
        place = first = self._widest(small, _QUICK)
        while self._paths(place) and (place == first or self._entries(small, place) <= _WIDEST_RELAXATION):
            seconds = program_seconds(self._entries(small, place))
            is_quick = place == first and self._entries(small, place) <= _QUICK
            if not is_quick and self._elimination_seconds(small) < (10 if place > first else 1) * seconds:
                break
            yield Attempt(partial(self._by_program, small, request, place, False), seconds)
            place += 1
        if (seconds := self._elimination_seconds(small)) < np.inf:
            yield Attempt(partial(self._by_elimination, small, request), seconds)
        else:
            place = self._widest(small, _WIDEST_FOR_BRANCHING)
            seconds = _BRANCHING * program_seconds(self._entries(small, place))
            yield Attempt(partial(self._by_program, small, request, place, True), seconds, branches=True)

    @cached_property
    def _two_cut(self) -> TwoCut:
        return TwoCut(self.problem)

    @cached_property
    def _shared_links(self) -> SharedLinks | None:
        return shared_links(self.problem)

    @cached_property
    def _narrowed(self) -> Problem:
        """With one site for each function that needs no more, which makes the programs small and strong."""
        problem = self.problem
        once = problem.one_site_suffices & (problem.dag.allowed.sum(axis=1) > 1) | problem.dag.once
        return replace(problem, dag=problem.dag._replace(once=once))

    @cached_property
    def _components(self) -> list[Component]:
        return components(self.problem)

    @cached_property
    def _elimination_order(self) -> EliminationOrder | None:
        return None if self.problem.has_any_order else elimination_order(self.problem)

    def _elimination_seconds(self, small: Contraction) -> float:
        if (seconds := tree_seconds(self.problem, small.part_count)) < np.inf:
            return seconds
        return self._elimination_order.seconds(small.part_count) if self._elimination_order else np.inf

    @cached_property
    def _unfoldings(self) -> tuple[list[Paths], list[tuple[int, float]]]:
        """Those built so far, and the widths still to try."""
        return [unfold(self._narrowed, *_WIDTHS[0])], list(_WIDTHS[1:])

    def _paths(self, place: int) -> Paths | None:
        """The unfolding at that place among ever wider ones, if there are so many."""
        found, widths = self._unfoldings
        while len(found) <= place and widths:
            if not found[-1].partial.any() or 4 * len(found[-1].function) > _MOST_FLOWS:
                break
            paths = unfold(self._narrowed, *widths.pop(0))
            if len(paths.function) > 1.3 * len(found[-1].function) or not paths.partial.any():
                found.append(paths)
        return found[place] if place < len(found) else None

    def _entries(self, small: Contraction, place: int) -> float:
        paths = self._paths(place)
        return entry_count(small, paths, False) if paths else np.inf

    def _widest(self, small: Contraction, entries: float) -> int:
        """The place of the widest unfolding whose relaxation has at most so many entries, else 0."""
        place = 0
        while self._entries(small, place) <= entries and self._entries(small, place + 1) <= entries:
            place += 1
        return place

    def _by_dynamic_program(self, request: PricingRequest) -> PricingResult:
        unfolding = Unfolding(self.problem)
        cost = unfolding.fill(request.prices)
        columns = [unfolding.build(request.prices)]
        if cost < request.ceiling * TIGHT:  # the same price, but without detours over free links
            unfolding.fill(request.stabilised)
            columns.append(unfolding.build(request.stabilised))
        return result_at(request, cost, columns)

    def _by_cut(self, small: Contraction, request: PricingRequest) -> PricingResult:
        site_cost, price = np.full((self.problem.function_count, 2), np.inf), np.full(2, np.inf)
        site_cost[:, : small.part_count], price[small.tail] = small.site_cost, small.arc_price
        cost, computed = self._two_cut.cheapest(small.part, site_cost, *price)
        if request.any_cheaper and cost >= request.ceiling * TIGHT:
            return result_at(request, cost, [])
        computed[self.problem.is_source] = np.isfinite(site_cost[self.problem.is_source])
        column = small.lift(computed[:, : small.part_count], ~computed[:, small.head], request.stabilised)
        return result_at(request, cost, [column])

    def _by_arborescence(self, small: Contraction, request: PricingRequest) -> PricingResult:
        cost, carried = broadcast(small)
        return result_at(
            request, cost, [small.lift(np.isfinite(small.site_cost), carried[None], request.stabilised)]
        )

    def _by_elimination(self, small: Contraction, request: PricingRequest) -> PricingResult:
        if tree_seconds(self.problem, small.part_count) < np.inf:
            found = cheapest_on_tree(small, self.clock)
        else:
            assert self._elimination_order
            found = SetElimination(small).cheapest(self._elimination_order, self.clock)
        if not found:
            return PricingResult()
        cost, computed, carried = found
        return result_at(
            request, cost, [small.lift(computed, carried, request.stabilised)] if cost < np.inf else []
        )

    def _by_components(self, request: PricingRequest) -> PricingResult:
        lower_bound, best = 0.0, []
        for component in self._components:
            if self.clock.ending:
                break
            tables = Unfolding(component.problem)
            tables.fill(request.stabilised)
            known = [column for column in [tables.build(request.stabilised)] if column]
            ceiling = known[0].cost(request.prices) if known else np.inf
            if ceiling > 0:
                oracle = Exact(component.problem, self.clock, self.rng, self.solver)
                result = oracle.price(PricingRequest(request.prices, request.stabilised, ceiling))
                lower_bound, known = lower_bound + result.bounds[0].cost, known + result.columns
            best += sorted(known, key=lambda column: column.cost(request.prices))[:1]
        complete = len(best) == len(self._components)
        return result_at(
            request, lower_bound, [joined(self.problem, self._components, best)] if complete else []
        )

    def _by_program(
        self, small: Contraction, request: PricingRequest, place: int, whole: bool
    ) -> PricingResult:
        paths = self._paths(place)
        if paths is None or entry_count(small, paths, whole) > _LARGEST:
            return PricingResult()
        model = pricing_program(replace(small, problem=self._narrowed), paths, whole, request.ceiling)
        if whole:
            knows_one, enough = request.ceiling < np.inf, 0.999 * request.any_cheaper
            cutoff = 1.0 if request.any_cheaper and knows_one else np.inf
            outcome = solve_integer(
                model.program, self.clock, self.solver, enough, cutoff=cutoff, for_proof=knows_one
            )
        else:
            outcome = solve_relaxation(model.program, self.clock, self.solver)
        lower_bound = outcome.lower_bound * (request.ceiling if request.ceiling < np.inf else 1.0)
        if outcome.values is None or (request.any_cheaper and lower_bound >= request.ceiling * TIGHT):
            return result_at(request, lower_bound, [])
        return result_at(
            request, lower_bound, [model.column(small, outcome.values, whole, request.stabilised)]
        )
