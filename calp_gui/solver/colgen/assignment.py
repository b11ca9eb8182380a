"""For a congested network and a computation without shared values: a flow for each value, near equilibrium.

Where hundreds of links fill up, column generation needs as many embeddings, and each is new in all its values
at once. Flows improve one detour at a time, by the thousand. Prices rise with the fourth power of a link's
load, times a weight that grows while it is fuller than the rest: a method of multipliers.

None of this is trusted. A plan is made of embeddings drawn from the flows, and a bound by the tree program.
"""

from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np

from calp_gui.model.proofs import TREE_PROGRAM
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.central_path import CentralPath
from calp_gui.solver.colgen.pool import Pool, PrimalSolution
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.shifts import (
    WHOLE_FLOW,
    Congestion,
    Ways,
    draw_embedding,
    shift_flows,
    update_costs,
)
from calp_gui.solver.pricing.request import PricingBound
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.problem.column import Column, make_column
from calp_gui.solver.problem.problem import Problem

# When it pays: many embeddings are still far from the bound, and the network is large but fits memory.
_MANY_EMBEDDINGS, _WIDE_GAP, MANY_ARCS, _MOST_FLOWS = 220, 0.3, 2_000, 8e6
_SWEEPS_PER_BOUND, _SWEEPS_TO_FIRST_PLAN, _SWEEPS_PER_PLAN = 12, 24, 60
_DRAWN, _DISTANCES = 600, (1e-1, 5e-2, 2e-2, 1e-2, 5e-3, 2e-3, 1e-3, 3e-4, 1e-4)
_NEARLY_CLOSED, _STALLED = 2e-3, 0.97

_TRIES_PER_SWEEP = 3000
# A weight grows with a power of its link's relative load. Near the optimum a high one makes prices swing.
_POWER_PER_GAP, _MOST_POWER = 2.0, 0.5
_PUSH = 4.0  # mean weights for each unit of overload and of that power, or cheap links would stay overloaded
_LEAST_WEIGHT = 1e-4
_BASE_PER_GAP, _MOST_BASE = 0.02, 0.3  # of the mean price, on every link: it keeps detours short
_MEMORY = 0.85  # of the mean prices


def is_congested(ledger: RateLedger, plan: PrimalSolution) -> bool:
    """Whether `assigned` applies, and is likely to beat column generation from here on."""
    if len(plan.columns) < _MANY_EMBEDDINGS or ledger.is_within(_WIDE_GAP):
        return False
    problem = ledger.problem  # with a size of 0 the way back to a site could not follow falling costs
    if problem.fan_out > 1 or problem.features or not problem.dag.size.all():
        return False
    arcs = len(problem.net.tail)
    return arcs >= MANY_ARCS and (arcs + problem.node_count) * problem.function_count <= _MOST_FLOWS


def assigned(ledger: RateLedger, plan: PrimalSolution, clock: Clock) -> Iterator[PrimalSolution]:
    """Gives the ledger bounds and plans, and yields its best. It ends when the gap is small or stalls."""
    flows, gap, drawing = Assignment(ledger.problem, plan), np.inf, 0.0
    for sweeps in chain([_SWEEPS_TO_FIRST_PLAN], repeat(_SWEEPS_PER_PLAN)):
        for sweep in range(1, 1 + sweeps):
            if clock.ending:
                return
            flows.sweep(ledger.bound / ledger.reached - 1)
            is_last = clock.left < 1.5 * drawing  # the time limit must not cost the latest flows
            if is_last or sweep % _SWEEPS_PER_BOUND == 0:
                ledger.take_bound(flows.bound(flows.mean_prices))
                yield ledger.plan or plan
            if is_last and sweep > _SWEEPS_PER_BOUND:
                break
        began = clock.seconds
        plan, prices = _weighed(ledger, flows.embeddings(_DRAWN, clock), clock)
        ledger.take_primal(plan)
        ledger.take_bound(flows.bound(prices))  # these are the better ones if a narrow cut decides
        yield ledger.plan or plan
        earlier, gap, drawing = gap, ledger.bound / ledger.reached - 1, clock.seconds - began
        if gap < _NEARLY_CLOSED or (gap > _STALLED * earlier and not is_last):
            return


def _weighed(ledger: RateLedger, columns: list[Column], clock: Clock) -> tuple[PrimalSolution, Floats]:
    """Nearly the best rates for them, and their prices. The simplex method would take many times as long."""
    pool = Pool(ledger.problem, ledger.reached)
    pool.add(columns)
    path = CentralPath(pool)
    for distance in _DISTANCES:
        prices = path.prices(distance * ledger.reached)
        if clock.ending:
            break
    return path.plan(), prices


class Assignment:
    def __init__(self, problem: Problem, plan: PrimalSolution) -> None:
        self._problem, self._tables = problem, Unfolding(problem)
        self._ways, self._place = _ways_of(problem)
        way_at = np.empty_like(self._place)
        way_at[self._place] = np.arange(len(way_at))
        self._flow: np.ndarray = np.zeros((problem.function_count, len(way_at)), np.int32)
        self._load = np.zeros(len(problem.capacity) + 1)
        shares = (plan.rates / plan.rate * WHOLE_FLOW).astype(np.int64)
        shares[shares.argmax()] += WHOLE_FLOW - shares.sum()
        for column, share in zip(plan.columns, shares.tolist(), strict=True):
            self._flow[column.steps[:, 0], way_at[column.steps[:, 1]]] += share
            self._load[column.rows] += share * column.amounts
        for f in np.flatnonzero(problem.is_source).tolist():
            self._start_source(f)
        self._weight = np.maximum(plan.utilisation**8, _LEAST_WEIGHT)
        self.mean_prices = self._weight / (problem.capacity @ self._weight)
        self._is_made = np.empty_like(problem.dag.allowed)
        self._tables.fill(self.mean_prices)
        self._sweeps, self._worth = 0, 1 / _TRIES_PER_SWEEP
        self._sums = [np.zeros_like(self._flow), np.zeros_like(self._flow)]  # over recent sweeps

    def sweep(self, gap: float) -> None:
        """New prices, and then shifts for each value in turn, on the ways that waste most."""
        links, tried = self._congestion(gap), 0
        worth, cost = self._worth * float(links.price @ links.load), self._tables.cost
        tables = self._ways, self._problem.dag, cost, self._is_made
        for f in range(len(cost)):
            update_costs(*tables, links.price, f, cost[f].argsort())
            tried += shift_flows(*tables, self._flow, links, f, worth)
        self._worth *= min(max(tried / _TRIES_PER_SWEEP, 0.25), 4.0) ** 0.5
        if self._sweeps % _SWEEPS_PER_BOUND == 0:
            self._sums = [self._sums[1], np.zeros_like(self._flow)]
        self._sums[1] += self._flow
        self._sweeps += 1

    def bound(self, prices: Floats) -> PricingBound:
        tables = self._tables if prices is self.mean_prices else Unfolding(self._problem)
        return PricingBound(prices, tables.fill(prices), (TREE_PROGRAM,))

    def embeddings(self, count: int, clock: Clock) -> list[Column]:
        """At equal rates they come close to the mean of recent flows, which is smoother than the last."""
        problem, flow, columns = self._problem, self._sums[0] + self._sums[1], list[Column]()
        left = flow.astype(np.int64)
        share = int(left[-1, self._ways.tail < 0].sum()) // count
        while len(columns) < count and not (columns and clock.ending):
            steps = draw_embedding(self._ways, problem.dag, flow, left, share)[::-1].copy()
            steps[:, 1] = self._place[steps[:, 1]]
            columns.append(make_column(problem, steps[(steps[:, 1] >= 0) | ~problem.is_source[steps[:, 0]]]))
        return columns

    def _congestion(self, gap: float) -> Congestion:
        capacity, weight, power = self._problem.capacity, self._weight, min(_POWER_PER_GAP * gap, _MOST_POWER)
        use = np.maximum(self._load[:-1], 0.0) / capacity
        worth = capacity * weight * (use / use.max()) ** 4
        level = worth @ use / worth.sum()  # how full the links are that matter
        use /= level
        push = _PUSH * power * (capacity @ weight / capacity.sum()) * np.clip(use - 1, 0.0, 1.0)
        weight = weight * np.clip(use, 0.3, 2.0) ** power + push
        self._weight = weight = np.maximum(weight / weight.max(), _LEAST_WEIGHT)
        prices = weight * use**4
        self.mean_prices = _MEMORY * self.mean_prices + prices / (capacity @ prices)
        base = np.full_like(
            prices, min(_BASE_PER_GAP * gap, _MOST_BASE) * (capacity @ prices) / capacity.sum()
        )
        by_resource = weight**0.25 / capacity / level, base, base + prices
        return Congestion(self._load, *(np.append(each, 0.0) for each in by_resource))

    def _start_source(self, f: int) -> None:
        """Columns do not say where a source starts: wherever more of it is wanted than arrives."""
        ways, dag, flow = self._ways, self._problem.dag, self._flow
        making, is_arc = ways.first[1:] - 1, ways.tail >= 0
        wanted = flow[dag.readers_of(f)[:, None], making].sum(axis=0)
        wanted[dag.outputs_of(f)] += WHOLE_FLOW
        np.add.at(wanted, ways.tail[is_arc], flow[f, is_arc])
        flow[f, making] = wanted - np.add.reduceat(flow[f], ways.first[:-1])


def _ways_of(problem: Problem) -> tuple[Ways, Ints]:
    """With the place that each has in a column's steps."""
    net, nodes = problem.net, np.arange(problem.node_count)
    processor = np.where(net.processor < 0, len(problem.capacity), net.processor)
    order = np.argsort(head := np.append(net.head, nodes), kind="stable")
    tail, resource = np.append(net.tail, np.full_like(nodes, -1)), np.append(net.resource, processor)
    ways = Ways(np.append(net.first_in[:-1] + nodes, len(head)), tail[order], head[order], resource[order])
    return ways, np.append(np.arange(len(net.tail)), ~nodes)[order]
