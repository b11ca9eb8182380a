"""The dynamic program for tree computations (D = 1).

Idea: inputs first, find the least cost of having each value at each node. It is computed where its inputs
and its work cost least, and sent on along shortest paths. No value is used twice, so these costs add up.
Cost: one search for shortest paths a function.
Guarantee: exact, in both classes, since a tree gains nothing from computing a function twice.
Reference: Vyavahare, Limaye, Diwan and Manjunath, section VI-A, which credits Bokhari.
"""

from functools import cached_property

from calp_gui.solver.oracles.base import Oracle, PricingBound, PricingRequest, PricingResult
from calp_gui.solver.pricing.unfolding import Unfolding


class Tree(Oracle):
    @cached_property
    def _tables(self) -> Unfolding:
        return Unfolding(self.problem)

    def price(self, request: PricingRequest) -> PricingResult:
        cost = self._tables.fill(request.prices)
        column = self._tables.build(request.prices)
        return PricingResult([column] if column else [], [PricingBound(request.prices, cost)])
