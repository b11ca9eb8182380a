"""Construction and local search.

The dynamic program of `kernels.unfolded` builds an embedding, and annealing improves it and some of those in
use. Cost: about one Dijkstra per function and per landmark. It is exact when no value is shared. Otherwise it
promises nothing, and its floor is the dynamic program's.
"""

from functools import cached_property

import numpy as np

from calp_gui.solver.arrays import Flags, Floats, Ints
from calp_gui.solver.kernels.anneal import anneal
from calp_gui.solver.kernels.landmarks import MOST_LANDMARKS, Landmarks, survey
from calp_gui.solver.oracles.base import Floor, Offer, Oracle, Query
from calp_gui.solver.router import NO_ROWS, Unfolding, plan_of
from calp_gui.solver.tune import T


class Heuristic(Oracle):
    @cached_property
    def _unfolding(self) -> Unfolding:
        return Unfolding(self.problem)

    def price(self, query: Query) -> Offer:
        return self._offer(query.prices, query, None)

    def search(self, query: Query) -> Offer:
        return self._offer(query.guide, query, query.crowding)

    def _offer(self, prices: Floats, query: Query, crowding: Floats | None) -> Offer:
        problem, unfolding = self.problem, self._unfolding
        floor = Floor(prices, unfolding.fill(prices, self.rng.choice([0.0, 3.0, 30.0]), self._seed()))
        crowded = prices.copy()
        built = unfolding.build(crowded, crowding)
        columns = [built] if built else []
        picked = self.rng.permutation(len(query.starts))[: T.starts + 2 * query.effort]
        starts = [built.sites if built else NO_ROWS, *(query.starts[i].sites for i in picked)]
        if problem.fan_out > 1:
            marks = Landmarks(
                *survey(problem.net, problem.dag, prices, self._eligible(query, starts), MOST_LANDMARKS)
            )
            moves = int(T.moves * problem.function_count * T.grow**query.effort)
            for sites in starts:
                heat = T.heat * self.rng.random() ** 2
                plan = plan_of(
                    *anneal(problem.dag, marks, sites, problem.restricted, moves, heat, self._seed())
                )
                if column := unfolding.build(crowded, crowding, plan):
                    columns.append(column)
        elif crowding is not None:
            for _ in range(T.more):
                unfolding.fill(crowded)
                columns.append(unfolding.build(crowded, crowding))
        return Offer(columns, [floor])

    def _eligible(self, query: Query, starts: list[Ints]) -> Flags:
        """The nodes worth being landmarks: on a small network, all."""
        problem, net = self.problem, self.problem.net
        eligible = self.rng.random(problem.node_count) * problem.node_count < (
            MOST_LANDMARKS if problem.node_count <= MOST_LANDMARKS else 10
        )
        if problem.node_count > MOST_LANDMARKS:
            eligible |= problem.dag.allowed[problem.is_source].any(axis=0)
            eligible[problem.dag.output] = True
            eligible[net.head[query.prices[net.resource] > 0]] = True
            for sites in starts:
                eligible[sites[:, 1]] = True
        return eligible

    def _seed(self) -> int:
        return int(self.rng.integers(2**31))
