"""A bound for an allreduce in a fixed order that may gain from a second site, and the prices that suit it."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from calp_gui.model.proofs import COUNTING
from calp_gui.solver.backends.program import ProgramBuilder
from calp_gui.solver.backends.program_solver import interior_duals
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.pricing.methods.tree_elimination import tree_seconds
from calp_gui.solver.pricing.oracle import Attempt, Method
from calp_gui.solver.pricing.request import PricingRequest, PricingResult
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.problem.features import OF_THE_PLAN
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.reductions.contraction import Contraction, contract, supernode_count

_MOST_UNITS = 8
_LARGEST_PROGRAM = 40_000  # functions times arcs


class FirstToKnow(Method):
    name, supports = COUNTING, OF_THE_PLAN
    _has_own_prices = False

    def glance(self, request: PricingRequest) -> PricingResult | None:
        """Once, when the master's prices are beyond elimination. The bound is far better at its own."""
        problem = self.problem
        if self._has_own_prices or not problem.is_open_allreduce:
            return None
        if tree_seconds(problem, supernode_count(problem, request.prices)) < np.inf:
            return None
        self._has_own_prices = True
        if problem.function_count * len(problem.net.tail) > _LARGEST_PROGRAM:
            return None
        prices = _best_prices(problem, problem.worth(request.prices), self.clock)
        return None if prices is None else self._bound(contract(problem, prices, prices), prices)

    def attempts(self, request: PricingRequest) -> Iterator[Attempt]:
        if self.problem.is_open_allreduce:
            yield Attempt(lambda now: self._bound(self.oracle.contracted(now), now.prices))

    def _bound(self, small: Contraction, prices: Floats) -> PricingResult:
        return self.result(prices, first_to_know(small, prices))


def first_to_know(small: Contraction, prices: Floats) -> float:
    """A bound for an allreduce in a fixed order.

    A node lacks the least size that it must still receive in order to have the result. Carry out the steps
    one at a time, and stop when a node r with an output first lacks less than the result's size. The tree
    program bounds the sends so far, by what r holds. Every node with an output must still receive what it
    lacks, at best over its cheapest arc. Sizes are counted in whole units, rounded down.
    """
    problem, dag, supernodes = small.problem, small.problem.dag, small.supernode_count
    if not (unit := max(dag.size.min(), dag.size[-1] / _MOST_UNITS)):
        return 0.0
    units, tables = np.floor(dag.size / unit).astype(np.int64), Unfolding(problem)
    tables.fill(prices * problem.is_link)
    whole, member = units[-1], np.unique(small.supernode, return_index=True)[1]
    # Per function, by units lacking and supernode: the least cost of what is held. And what lacks at first.
    held, at_first = np.empty((problem.function_count, whole, supernodes)), np.empty(small.site.shape)
    for f in range(problem.function_count):
        inputs, own = dag.inputs_of(f), np.full((whole, supernodes), np.inf)
        if len(inputs):
            own = reduce(_sharing_the_lack, held[inputs])
        held[f] = np.minimum(own, tables.cost[f, member])
        held[f, units[f] :] = 0.0
        made = at_first[inputs].sum(axis=0) if len(inputs) else np.where(small.site[f] >= 0, 0, np.inf)
        at_first[f] = np.minimum(made, units[f])
    entering, sinks = np.full(supernodes, np.inf), np.unique(small.supernode[dag.output])
    np.minimum.at(entering, small.head, small.arc_price)
    entering = unit * np.where(entering < np.inf, entering, 0.0)
    paid, first = entering * at_first[-1], (held[-1] + np.arange(whole)[:, None] * entering).min(axis=0)
    return float((first + paid[sinks].sum() - paid)[sinks].min() + small.site_cost.min(axis=1).sum())


def _sharing_the_lack(one: Floats, other: Floats) -> Floats:
    return np.array([(one[: lack + 1] + other[lack::-1]).min(axis=0) for lack in range(len(one))])


def _best_prices(problem: Problem, rate: float, clock: Clock) -> Floats | None:
    """The duals of the least congestion for a tree into a root, and one send into every other output."""
    net, dag, builder = problem.net, problem.dag, ProgramBuilder()
    made, sent = builder.where(dag.allowed), builder.variables((problem.function_count, len(net.tail)))
    conserved = builder.rows(made[:-1].shape, is_equation=True)
    builder.add(conserved, made[:-1])
    builder.add(conserved[:, net.head], sent[:-1])
    builder.add(conserved[:, net.tail], sent[:-1], -1.0)
    builder.add(conserved, made[dag.reader], -1.0)
    builder.add(builder.rows((1,), 1.0, True), made[-1])
    is_output = np.isin(np.arange(problem.node_count), dag.output)
    served = builder.rows(is_output.shape, -1.0 * is_output)
    builder.add(served, made[-1], -1.0)
    builder.add(served[net.head], sent[-1], -1.0)
    loads = builder.rows(problem.capacity.shape)
    builder.add(loads[net.resource], sent, rate * dag.size[:, None] / problem.capacity[net.resource])
    builder.add(loads, builder.variables((1,), 1.0, 2.0), -1.0)  # a plan of that rate has about 1
    duals = interior_duals(builder.build(), clock)
    return None if duals is None else np.maximum(-duals[loads], 0.0) * rate / problem.capacity
