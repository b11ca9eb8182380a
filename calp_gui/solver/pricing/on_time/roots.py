"""A function of sources that is computed in parts: a tree into a root, and a tree out of it.

Where merging takes no time, parts that meet at a node that may add lose nothing by merging there. So the tree
in is one on those nodes, and its arcs are paths through the others. The search takes each root, and branches
on the time at which the whole is complete. It is a relaxation if merging takes work, or if sizes differ.
"""

from functools import partial

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints, packed
from calp_gui.solver.pricing.on_time.branching import Branching, Effort, Region
from calp_gui.solver.pricing.on_time.trees import (
    LIMIT,
    Layout,
    Network,
    Tree,
    Trees,
    crossing,
    each_of,
    rooted,
)
from calp_gui.solver.problem.problem import Problem

_MOST_PATHS = 20_000


class Hops:
    """The paths from one node that may add to the next, turned round."""

    def __init__(self, problem: Problem, may_add: Flags, size: float) -> None:
        net, time = problem.net, crossing(problem, size).tolist()
        first, head, self._problem, self.size = net.first_out.tolist(), net.head.tolist(), problem, size
        growing: list[tuple[list[int], list[int], int]] = [
            ([u], [], 0) for u in np.flatnonzero(may_add).tolist()
        ]
        hops = []
        for nodes, arcs, taken in growing:
            for arc in range(first[nodes[-1]], first[nodes[-1] + 1]):
                if head[arc] not in nodes and (total := taken + time[arc]) <= LIMIT:
                    if may_add[head[arc]]:
                        hops.append((head[arc], nodes[0], total, [*arcs, arc]))
                    else:
                        growing.append(([*nodes, head[arc]], [*arcs, arc], total))
            if len(growing) + len(hops) > _MOST_PATHS:
                break
        self.are_all = len(growing) + len(hops) <= _MOST_PATHS
        hops.sort()
        self.paths = [hop[3] for hop in hops]
        self._tail, self._head, self._time = np.array([hop[:3] for hop in hops], np.int64).reshape(-1, 3).T
        self._first, arcs_in_turn = packed(self.paths)
        self._resource = net.resource[arcs_in_turn]

    def priced(self, prices: Floats) -> tuple[Trees, Ints]:
        """Those that no quicker one between the same nodes beats, and their numbers. The root is open."""
        nodes = self._problem.node_count
        cost = self.size * np.add.reduceat(prices[self._resource], self._first[:-1])
        rank = np.argsort(np.argsort(cost, kind="stable")) - (self._tail * nodes + self._head) * len(cost)
        kept = np.flatnonzero(rank == np.minimum.accumulate(rank))
        time = np.append(self._time[kept], np.zeros(nodes, np.int64))
        net = rooted(self._tail[kept], self._head[kept], nodes)
        return Trees(net, time, np.append(cost[kept], np.full(nodes, np.inf))), kept


class Roots:
    """What does not depend on prices. Every holder of an input must be able to add."""

    def __init__(self, network: Network, f: int, hops: Hops) -> None:
        dag = network.problem.dag
        self.network, self.f, self.hops, self.inputs = network, f, hops, dag.inputs_of(f).tolist()
        self.holders = np.pad(dag.allowed[self.inputs], ((0, 0), (0, 1)))
        outputs = dag.outputs_of(f)
        self.outputs = each_of(outputs, LIMIT, network.net)
        far_in, far_out = network.least_times(hops.size), network.least_times(dag.size[f])
        earliest = np.max([far_in[dag.allowed[q]].min(axis=0) for q in self.inputs], axis=0)
        latest = LIMIT - far_out[:, outputs].max(axis=1)
        # The way from the root to a single output may count as a part's.
        self.is_at_output = len(outputs) == 1 and dag.allowed[f, outputs[0]]
        roots = outputs if self.is_at_output else np.flatnonzero(dag.allowed[f])
        self.windows = [(int(r), int(earliest[r]), int(latest[r])) for r in roots if earliest[r] <= latest[r]]


class RootSearch:
    def __init__(
        self,
        roots: Roots,
        prices: Floats,
        hops: tuple[Trees, Ints],
        search: Branching[Layout],
        effort: Effort,
    ) -> None:
        self._roots, self._prices, self._search, self._effort = roots, prices, search, effort
        self._inward, self._hop = hops

    def regions(self, near: Layout | None, rng: np.random.Generator | None) -> list[Region]:
        """All embeddings in parts, or those with that one's root and time. With `rng`, some root's."""
        windows = self._roots.windows
        if rng:
            windows = [windows[rng.integers(len(windows))]]
        elif near:
            windows = [(root, time, time) for root, time in near.due.items()]
        return [partial(self._look, *window, None, None) for window in windows]

    def _look(
        self, root: int, first: int, last: int, inward: Tree | None, outward: Tree | None
    ) -> tuple[float, list[Region]]:
        """The whole is complete between the times `first` and `last`. The trees may be known already."""
        roots, effort, cutoff = self._roots, self._effort, self._search.cutoff
        if not inward:
            cost = self._inward.cost.copy()
            cost[len(self._hop) + root] = 0.0
            trees, known = self._inward._replace(cost=cost), outward.bound if outward else 0.0
            inward = trees.cheapest(np.where(roots.holders, last, -1), effort, cutoff - known)
        if inward.cost == np.inf:
            return inward.bound + (outward.bound if outward else 0.0), []
        if roots.is_at_output:
            self._search.offer(inward.cost, self._layout(root, last, inward, np.empty(0, np.int64)))
            return inward.bound, []
        if not outward:
            nodes = np.arange(len(roots.holders.T) - 1)
            trees = roots.network.trees(
                roots.f, self._prices, 0 * nodes, np.where(nodes == root, 0.0, np.inf)
            )
            outward = trees.cheapest(roots.outputs - first, effort, cutoff - inward.bound)
        bound = inward.bound + outward.bound
        if outward.cost == np.inf:
            return bound, []
        complete, needed = _depth(inward), LIMIT - _depth(outward)
        if complete <= needed:
            if (total := inward.cost + outward.cost) < self._search.cost:
                self._search.offer(
                    total, self._layout(root, (complete + needed) // 2, inward, roots.network.sends(outward))
                )
            return bound, []
        middle = (needed + complete) // 2
        sooner = partial(self._look, root, first, middle, None, outward)
        return bound, [sooner, partial(self._look, root, middle + 1, last, inward, None)]

    def _layout(self, root: int, time: int, inward: Tree, onward: Ints) -> Layout:
        roots, dag = self._roots, self._roots.network.problem.dag
        head, via, f = roots.network.problem.net.head.tolist(), inward.via.tolist(), roots.f
        children: dict[int, list[int]] = {}
        for node, (arc, parent) in enumerate(
            zip(via, self._inward.net.tail[inward.via].tolist(), strict=True)
        ):
            if arc >= 0 and node != root:
                children.setdefault(parent, []).append(node)
        order = [root]
        for node in order:
            order += children.get(node, ())
        waiting: dict[int, list[int]] = {node: [] for node in order}  # the pieces at each node
        ways: dict[int, dict[int, int]] = {}  # per piece: its place at each node on its way
        nearest = np.where(roots.holders, inward.arrival, 2 * LIMIT)[:, order].argmin(axis=1)
        for q, node in zip(roots.inputs, np.take(order, nearest).tolist(), strict=True):
            waiting[node].append(q)
            ways[q] = {node: ~node}
        steps: list[list[int]] = []
        for node in reversed(order):
            pieces = waiting[node]
            shrinks = pieces and pieces[0] >= 0 and dag.size[pieces[0]] > dag.size[f]
            if len(pieces) > 1 or shrinks or (node == root and len(onward)):
                steps.append(pieces)
                pieces, ways[-len(steps)] = [-len(steps)], {node: ~node}
            if pieces and node != root:
                for arc in roots.hops.paths[self._hop[via[node]]]:
                    ways[pieces[0]].setdefault(head[arc], arc)
                    while next(reversed(ways[pieces[0]])) != head[arc]:  # it has come back to a node
                        ways[pieces[0]].popitem()
                waiting[head[arc]] += pieces
        places = {
            (piece, 0) if piece >= 0 else (f, len(steps) + piece): np.array(
                [*way.values()][piece >= 0 :], np.int64
            )
            for piece, way in ways.items()
        }
        places[f, 0] = np.append(places[f, 0], onward)
        return Layout(places, {f: steps}, {root: time})


def _depth(tree: Tree) -> int:
    return int(tree.arrival[tree.via >= 0].max())
