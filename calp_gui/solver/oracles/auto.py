"""Local search for as long as it finds something, then the exact oracle for the proof."""

from functools import cached_property

from calp_gui.solver.oracles.base import Offer, Query
from calp_gui.solver.oracles.exact import Exact
from calp_gui.solver.oracles.heuristic import Heuristic


class Auto(Exact):
    @cached_property
    def _heuristic(self) -> Heuristic:
        return Heuristic(self.problem, self.clock, self.rng, self.solver)

    def search(self, query: Query) -> Offer:
        return self._heuristic.search(query)
