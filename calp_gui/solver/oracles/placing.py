"""What the five oracles for R-CALP share: from a placement to a column, and from its cost to a floor.

They minimise the per-edge cost of `placement`. The column gets its true use, where a value crosses a link
once however many readers wait beyond it. That is never more than the per-edge cost, and the per-edge cost is
never more than D times the true one, so a lower bound on it, divided by D, is a floor.
"""

from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from calp_gui.solver.arrays import Floats, Ints
from calp_gui.solver.column import Column
from calp_gui.solver.contraction import Contraction, contract
from calp_gui.solver.oracles.base import Floor, Offer, Oracle, Query
from calp_gui.solver.oracles.placement import Placement
from calp_gui.solver.oracles.structure import inner_edges
from calp_gui.solver.router import follow_plan, plan_of

_CHEAPER = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Placed:
    floor: float  # no placement costs less
    choices: list[Ints] = field(default_factory=list)  # each has a part for every function


class Placing(Oracle):
    per_edge_floor = 0.0  # at the prices of the latest `price`

    @abstractmethod
    def place(self, placement: Placement, ceiling: float) -> Placed:
        """Some placement is known to cost at most `ceiling`, which may be infinite."""

    @property
    def is_quick(self) -> bool:
        """Whether a round is cheap enough without contraction, which blurred prices rule out."""
        return True

    @cached_property
    def edges(self) -> Ints:
        return np.array(inner_edges(self.problem.instance), np.int64).reshape(-1, 2)

    def search(self, query: Query) -> Offer:
        if not self.is_quick:
            return Offer()
        known = min((column.cost(query.guide) for column in query.starts), default=np.inf)
        return self._offer(query.guide, query.guide, known)[0]

    def price(self, query: Query) -> Offer:
        prices, problem = query.prices, self.problem
        offer, self.per_edge_floor = self._offer(prices, query.guide, query.ceiling)
        if self.clock.ending or self._helps(offer, query):
            return offer
        # The factors that rest on the triangle inequality need both ways of a link to cost the same.
        if ((even := self._evened(prices)) != prices).any():
            known = min((column.cost(even) for column in query.starts), default=np.inf)
            more, _ = self._offer(even, query.guide, known)
            offer = Offer(offer.columns + more.columns, offer.floors + more.floors)
        if problem.fan_out > 1 and not self._helps(offer, query):
            offer.floors.append(self._shared_floor(query))
        return offer

    def _helps(self, offer: Offer, query: Query) -> bool:
        return any(column.cost(query.prices) < query.ceiling * _CHEAPER for column in offer.columns)

    def _offer(self, prices: Floats, guide: Floats, known: float) -> tuple[Offer, float]:
        small, spread = contract(self.problem, prices, guide), self.problem.fan_out
        placed = self.place(Placement(small, self.edges, self.problem.dag.size), known * spread)
        distinct = {where.tobytes(): where for where in placed.choices}.values()
        columns = [column for where in distinct for column in self._routed(small, where, prices, guide)]
        return Offer(columns, [Floor(prices, placed.floor / spread)]), placed.floor

    def _routed(self, small: Contraction, where: Ints, prices: Floats, guide: Floats) -> list[Column]:
        """The guide avoids wild detours over free links; the prices keep the column within the guarantee."""
        computed = np.flatnonzero(~self.problem.is_source)
        plan = plan_of(np.stack([computed, small.site[computed, where[computed]]], axis=1))
        guided = follow_plan(self.problem, plan, guide)
        direct = follow_plan(self.problem, plan, prices) if guided and guide is not prices else None
        if guided and direct and direct.cost(prices) < guided.cost(prices) * (1 - 1e-9):
            return [guided, direct]
        return [guided] if guided else []

    def _shared_floor(self, query: Query) -> Floor:
        """Sharper than dividing by D: each value's size is split among its own readers and outputs only."""
        dag = self.problem.dag
        shares = dag.size / (np.diff(dag.first_reader) + np.diff(dag.first_output))
        placement = Placement(contract(self.problem, query.prices, query.guide), self.edges, shares)
        return Floor(query.prices, self.place(placement, query.ceiling).floor)

    def _evened(self, prices: Floats) -> Floats:
        """Both ways of each link at the price of the dearer."""
        problem = self.problem
        dearer = np.zeros(len(problem.instance.links))
        np.maximum.at(dearer, problem.arc_link, prices[problem.net.resource])
        even = prices.copy()
        even[problem.net.resource] = dearer[problem.arc_link]
        return even
