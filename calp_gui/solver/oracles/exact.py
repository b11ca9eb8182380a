"""The cheapest embedding, with proof.

The network is contracted first. Two parts need one minimum cut. More need the program of `pricing_program`,
whose relaxation is tried first because it is nearly always tight. The problem is NP-hard from three nodes
on, so the worst case is exponential.
"""

from functools import cached_property

import numpy as np

from calp_gui.solver.column import Column
from calp_gui.solver.contraction import Contraction, contract
from calp_gui.solver.oracles.base import Floor, Offer, Oracle, Query
from calp_gui.solver.pricing_program import Paths, entry_count, pricing_program, unfold
from calp_gui.solver.program_solver import solve_integer, solve_relaxation
from calp_gui.solver.router import Unfolding
from calp_gui.solver.two_parts import TwoParts

_TIGHT = 1 - 2e-7
_BREADTHS = (1, 4, 16, 64)
_WIDEST_UNFOLDING = 300_000  # matrix entries
_LARGEST_PROGRAM = 6_000_000


class Exact(Oracle):
    @cached_property
    def _two_parts(self) -> TwoParts:
        return TwoParts(self.problem)

    @cached_property
    def _unfoldings(self) -> list[Paths]:
        """Ever wider, up to the first that has every path."""
        found = [unfold(self.problem, _BREADTHS[0])]
        for breadth in _BREADTHS[1:]:
            if found[-1].partial.any():
                found.append(unfold(self.problem, breadth))
        return found

    def search(self, query: Query) -> Offer:
        return Offer()  # blurred prices would leave nothing to contract

    def price(self, query: Query) -> Offer:
        self.exact_calls += 1
        if self.problem.fan_out == 1:
            cost, columns = self._by_dynamic_program(query)
        else:
            small = contract(self.problem, query.prices, query.guide)
            cost, columns = (self._by_cut if small.part_count <= 2 else self._by_program)(small, query)
        return Offer([column for column in columns if column], [Floor(query.prices, cost)])

    def _by_dynamic_program(self, query: Query) -> tuple[float, list[Column | None]]:
        unfolding = Unfolding(self.problem)
        cost = unfolding.fill(query.prices)
        cheapest = unfolding.build(query.prices)
        unfolding.fill(query.guide)
        return cost, [cheapest, unfolding.build(query.guide)]

    def _by_cut(self, small: Contraction, query: Query) -> tuple[float, list[Column | None]]:
        site_cost, price = np.full((self.problem.function_count, 2), np.inf), np.full(2, np.inf)
        site_cost[:, : small.part_count], price[small.tail] = small.site_cost, small.arc_price
        cost, computed = self._two_parts.cheapest(small.part, site_cost, *price)
        computed[self.problem.is_source] = np.isfinite(site_cost[self.problem.is_source])
        carried = ~computed[:, small.head]
        return cost, [small.lift(computed[:, : small.part_count], carried, query.guide)]

    def _by_program(self, small: Contraction, query: Query) -> tuple[float, list[Column | None]]:
        unit = query.ceiling if query.ceiling < np.inf else 1.0
        narrowest, *wider = self._unfoldings
        fitting = [narrowest, *(p for p in wider if entry_count(small, p, False) <= _WIDEST_UNFOLDING)]
        attempts = [*((paths, False) for paths in fitting), (fitting[-1], True)]
        floor, columns = 0.0, []
        for paths, exact in attempts:
            if self.clock.ending or entry_count(small, paths, exact) > _LARGEST_PROGRAM:
                break
            model = pricing_program(small, paths, exact, query.ceiling)
            outcome = (solve_integer if exact else solve_relaxation)(model.program, self.clock, self.solver)
            floor = max(floor, outcome.floor * unit)
            if outcome.values is not None:
                used = outcome.values > (0.5 if exact else 1e-6)
                if (
                    not self.problem.restricted
                    or used[model.computed][~self.problem.is_source].sum(1).max(initial=1) == 1
                ):
                    columns.append(small.lift(used[model.computed], used[model.carried], query.guide))
            cheapest = min([query.ceiling, *(column.cost(query.prices) for column in columns if column)])
            if floor >= cheapest * _TIGHT:
                break
        return floor, columns
