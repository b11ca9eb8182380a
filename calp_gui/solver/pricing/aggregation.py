"""Steiner trees for the dynamic program: into a function in parts, and out to many outputs."""

from dataclasses import dataclass, replace

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints, Net
from calp_gui.solver.kernels.dual_ascent import arborescence, dual_ascent
from calp_gui.solver.kernels.merging import merge_graph
from calp_gui.solver.problem.problem import Problem, Steps
from calp_gui.solver.tolerances import NOISE

_MOST_ARCS = 400_000


@dataclass(frozen=True, eq=False)
class SteinerTrees:
    """What dual ascent leaves: for each node as the root, a lower bound and a way to grow a cheap tree."""

    bound: Floats
    first: Ints
    head: Ints
    rank: Floats
    terminals: Ints

    def arcs_toward(self, root: int) -> Ints:
        """Per vertex, its arc in the tree, or -1."""
        return arborescence(self.first, self.head, self.rank, root, self.terminals)


def merging_trees(problem: Problem, f: int, prices: Floats, cost: Floats, origin: Ints) -> SteinerTrees:
    """The ways to complete f at each node. The tables hold its inputs, in order."""
    net, dag, nodes = problem.net, problem.dag, problem.node_count
    may_add, arc_price = dag.allowed[f], dag.size[f] * prices[net.resource]
    merge_price = dag.work_at(f) / (len(cost) - 1) * problem.node_prices(prices)
    trees = gathering_trees(net, may_add, merge_price, arc_price, cost, origin)
    if trees is None:
        # Letting every node add for nothing is a relaxation, whose graph is hardly larger than the network.
        merge_price, room = np.zeros(nodes), len(net.head) + nodes * len(cost)
        trees = gathering_trees(net, np.ones(nodes, bool), merge_price, arc_price, cost, origin, room)
        assert trees
    # A price far above the rest leaves only its own rounding error when the root takes it back.
    bound = trees.bound - merge_price - NOISE * merge_price[may_add].max(initial=0.0)
    return replace(trees, bound=np.where(may_add, np.maximum(bound, 0.0), np.inf))


def gathering_trees(
    net: Net,
    may_add: Flags,
    merge_price: Floats,
    arc_price: Floats,
    cost: Floats,
    origin: Ints,
    room: int = 0,
) -> SteinerTrees | None:
    """Dual ascent on the graph of `kernels.merging`. None if that is too large, or needs more `room`."""
    inputs, nodes = cost.shape
    room = room or min(_MOST_ARCS, nodes * (nodes + inputs))
    first, head, length, anchors = merge_graph(net, may_add, merge_price, arc_price, cost, origin, room)
    if not len(first):
        return None
    terminals = np.arange(nodes, nodes + inputs)
    bound, rank = dual_ascent(first, head, length, terminals, anchors)
    return SteinerTrees(bound[:nodes], first, head, rank, terminals)


def merging_steps(
    problem: Problem, f: int, trees: SteinerTrees, root: int, rng: np.random.Generator
) -> tuple[Steps, list[int], int] | None:
    """A bracketing of f that suits this root, the node at which each input joins, and that of the last merge.

    Every step has two pieces, so that placing them afresh can find merges that the tree missed. An input that
    is larger than f first becomes a part by a step of its own.
    """
    dag, nodes, onward = problem.dag, problem.node_count, trees.arcs_toward(root)
    if (onward[nodes:] < 0).any():
        return None
    inputs, parent = dag.inputs_of(f), trees.head[onward].tolist()
    reads, is_larger = inputs.tolist(), (dag.size[inputs] > dag.size[f]).tolist()
    children: dict[int, list[int]] = {}
    for vertex in rng.permutation(np.flatnonzero(onward >= 0)).tolist():
        children.setdefault(parent[vertex], []).append(vertex)
    while len(children[root]) == 1:
        (root,) = children[root]
    order = [root]
    for vertex in order:
        order += children.get(vertex, ())
    steps: list[tuple[int, ...]] = []
    piece: dict[int, int] = {}
    for vertex in reversed(order):
        if vertex >= nodes:
            piece[vertex] = reads[vertex - nodes]
            if is_larger[vertex - nodes]:
                steps.append((piece[vertex],))
                piece[vertex] = -len(steps)
            continue
        piece[vertex] = piece[children[vertex][0]]
        for child in children[vertex][1:]:
            steps.append((piece[vertex], piece[child]))
            piece[vertex] = -len(steps)
    return steps, parent[nodes:], root


def multicast_trees(problem: Problem, f: int, prices: Floats) -> SteinerTrees:
    """The ways to bring f from each node to all its outputs. Arcs are numbered by place in `net.arc_in`."""
    net, outputs = problem.net, problem.dag.outputs_of(f)
    head, length = net.tail[net.arc_in], problem.dag.size[f] * prices[net.resource[net.arc_in]]
    bound, rank = dual_ascent(net.first_in, head, length, outputs, outputs)
    return SteinerTrees(bound, net.first_in, head, rank, outputs)


def forest_bound(problem: Problem, f: int, prices: Floats, roots: Ints) -> float:
    """A bound on bringing f to all its outputs from any of these nodes."""
    net, outputs, nodes = problem.net, problem.dag.outputs_of(f), problem.node_count
    # Arcs are turned round, and a new root joins those nodes.
    tail, head = np.append(net.head, roots), np.append(net.tail, np.full(len(roots), nodes))
    length = np.append(problem.dag.size[f] * prices[net.resource], np.zeros(len(roots)))
    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], np.arange(nodes + 2))
    return float(dual_ascent(first, head[order], length[order], outputs, outputs)[0][nodes])
