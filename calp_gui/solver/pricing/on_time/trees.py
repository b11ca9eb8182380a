"""The cheapest tree that is on time, in a graph whose root has an arc to every node."""

from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Floats, Ints, Net, make_net
from calp_gui.solver.kernels.timed_ascent import timed_ascent
from calp_gui.solver.pricing.on_time.branching import Branching, Effort, Region
from calp_gui.solver.problem.problem import Problem, Steps
from calp_gui.solver.tolerances import NOISE

LIMIT = 1 << 44  # the latency limit, in ticks
_NO_TREE = np.empty(0, np.int64)


class Layout(NamedTuple):
    """An embedding of one result and its sources."""

    places: dict[tuple[int, int], Ints]  # arcs and ~nodes, by function and how many steps before the whole
    trees: dict[int, Steps]
    due: dict[int, int]  # for each site, or for the root: by when it must have all it needs


class Tree(NamedTuple):
    bound: float  # no tree costs less
    cost: float  # infinite if none was found below the ceiling
    via: Ints  # per vertex: its arc, or -1
    arrival: Ints


def ticks(problem: Problem, times: Floats) -> Ints:
    """Rounded down, which only relaxes, and by too little to matter."""
    due = problem.deadline * (1 + 2 * NOISE)
    return (np.minimum(times, 2 * due) / due * LIMIT if due else 2 * LIMIT * (times > 0)).astype(np.int64)


def crossing(problem: Problem, size: float) -> Ints:
    """Per arc, in ticks."""
    return ticks(problem, size / problem.capacity[problem.net.resource] + problem.arc_delay)


def rooted(tail: Ints, head: Ints, nodes: int) -> Net:
    """The root and its arcs come last."""
    tail, head = np.append(tail, np.full(nodes, nodes)), np.append(head, np.arange(nodes))
    return make_net(tail, head, np.arange(len(tail)), np.full(nodes + 1, -1))


def each_of(nodes: Ints, due: Ints | int, net: Net) -> Ints:
    """Groups of one node."""
    groups = np.full((len(nodes), len(net.processor)), -1)
    groups[np.arange(len(nodes)), nodes] = due
    return groups


class Trees(NamedTuple):
    net: Net
    time: Ints
    cost: Floats

    def bound(self, due: Ints, ceiling: float, entering: Floats, effort: Effort) -> float:
        """See `timed_ascent`."""
        effort.ascents -= 1
        return timed_ascent(*self, due, ceiling, entering, _NO_TREE, np.empty(len(entering), np.int64))[0]

    def guess(self, due: Ints, ceiling: float, effort: Effort) -> Tree:
        effort.ascents -= 1
        via, arrival = np.empty((2, vertices := due.shape[1]), np.int64)
        return Tree(*timed_ascent(*self, due, ceiling, np.zeros(vertices), via, arrival), via, arrival)

    def cheapest(self, due: Ints, effort: Effort, ceiling: float = np.inf) -> Tree:
        """It branches on whether an arc is in the tree."""
        search: Branching[Tree] = Branching(ceiling)
        first, net = self.guess(due, ceiling, effort), self.net
        search.offer(first.cost, first)
        if first.bound >= search.cutoff or effort.per_tree <= 1:
            return first

        def look(cost: Floats, groups: Ints, paid: float) -> tuple[float, list[Region]]:
            rest = search.cutoff - paid
            tree = first if cost is self.cost else self._replace(cost=cost).guess(groups, rest, effort)
            if tree.cost < np.inf:
                arcs = tree.via[tree.via >= 0]
                search.offer(total := float(self.cost[arcs].sum()), tree._replace(cost=total))
            if not 0 < tree.cost < np.inf or paid + tree.bound >= search.cutoff:
                return paid + tree.bound, []
            arc = arcs[cost[arcs].argmax()]
            taken, barred = np.where(net.head == net.head[arc], np.inf, cost), cost.copy()
            taken[arc], barred[arc] = 0.0, np.inf
            reached = np.vstack([groups, each_of(net.head[[arc]], due.max(), net)])
            parts = [partial(look, barred, groups, paid), partial(look, taken, reached, paid + cost[arc])]
            return paid + tree.bound, [*parts]

        looks = count()
        bound = search.bound(
            [partial(look, self.cost, due, 0.0)],
            lambda: next(looks) >= effort.per_tree or effort.clock.ending is not None,
        )
        return (search.found or [first])[-1]._replace(bound=max(bound, first.bound))


class Network:
    """The problem's own arcs, for a value that any node may copy."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.arcs = problem, len(problem.net.tail)
        self.net = rooted(problem.net.tail, problem.net.head, problem.node_count)
        self._least_times: dict[float, Ints] = {}

    def trees(self, f: int, prices: Floats, start: Ints | None = None, fee: Floats | None = None) -> Trees:
        """For a function that starts at each node at that time and fee; by default, for a source."""
        problem, size = self.problem, self.problem.dag.size[f]
        if start is None or fee is None:
            start, fee = np.zeros(problem.node_count, np.int64), np.where(problem.dag.allowed[f], 0.0, np.inf)
        cost = np.concatenate([size * prices[problem.net.resource], fee])
        return Trees(self.net, np.concatenate([crossing(problem, size), start]), cost)

    def sends(self, tree: Tree) -> Ints:
        return tree.via[(tree.via >= 0) & (tree.via < self.arcs)]

    def starts(self, tree: Tree) -> Ints:
        return np.flatnonzero(tree.via >= self.arcs)

    def least_times(self, size: float) -> Ints:
        """From node to node, in ticks."""
        if size in self._least_times:
            return self._least_times[size]
        net, nodes = self.problem.net, self.problem.node_count
        far = np.where(np.eye(nodes, dtype=bool), 0, 2 * LIMIT)
        np.minimum.at(far, (net.tail, net.head), crossing(self.problem, size))
        for node in range(nodes):
            far = np.minimum(far, far[:, node, None] + far[node])
        return self._least_times.setdefault(size, far)
