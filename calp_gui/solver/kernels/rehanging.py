"""Local search on many trees that share the capacities. A move hangs a branch elsewhere in its tree."""

from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints, Net
from calp_gui.solver.kernels.chance import uniform
from calp_gui.solver.kernels.heap import drop_top, push
from calp_gui.solver.kernels.jit import helper, kernel


class Roles(NamedTuple):
    """The trees of one embedding. Each gathers a sum at its root, or spreads a value from there."""

    gathers: Flags
    size: Floats
    terminal: Flags  # role by node
    branches: Flags  # role by node: where it may add, or copy
    merge: Floats  # role by node: the work of one addition


class Forest(NamedTuple):
    """Tree t has role t modulo their number. The other arrays are tree by node."""

    root: Ints
    anchored: Flags  # the root, and the terminals that have been hung
    children: Ints
    parent: Ints
    path: Ints  # the arcs to the parent, and then -1. The nodes between cannot branch.
    time: Floats  # along that path


class Costs(NamedTuple):
    free: Floats  # per resource; below 0 if it is overfull
    weight: Floats  # per unit of overfill
    price: Floats  # per unit of use
    # Per unit, for hanging anywhere below it. A branch cannot move while all its neighbours are its own.
    shunned: Floats
    arc_delay: Floats
    capacity: Floats
    haste: float  # per unit of time between a branch and its root
    deepest: float  # no terminal is further from its root, in time


class _Search(NamedTuple):
    seen: Ints  # per node: the search that reached it last
    cost: Floats
    time: Floats
    arc: Ints
    hops: Ints  # since the last node that can branch
    keys: Floats
    items: Ints
    counters: Ints  # the searches so far, and the arcs and nodes visited


@kernel
def sweep(net: Net, roles: Roles, forest: Forest, costs: Costs, others: float, random: Ints) -> int:
    """Hangs loose terminals, the branches on overfull resources, and the share `others` of the rest.

    Returns the effort, or -1 if a terminal cannot be hung.
    """
    nodes, heap = len(net.processor), len(net.tail) + 1
    search = _Search(
        np.zeros(nodes, np.int64),
        np.empty(nodes),
        np.empty(nodes),
        np.empty(nodes, np.int64),
        np.empty(nodes, np.int64),
        np.empty(heap),
        np.empty(heap, np.int64),
        np.zeros(2, np.int64),
    )
    trees, members = forest.parent.shape
    first_tree = int(uniform(random) * trees)
    for i in range(trees):
        t, first = (first_tree + i) % trees, int(uniform(random) * members)
        role = t % len(roles.size)
        for j in range(members):
            v = (first + j) % members
            if roles.terminal[role, v] and not forest.anchored[t, v]:
                if forest.children[t, v]:
                    _load_merge(net, roles, costs, role, v, 1)
                elif _find_parent(net, roles, forest, costs, search, t, v, random):
                    _hang(net, roles, forest, costs, t, v, 1)
                else:
                    return -1
                forest.anchored[t, v] = True
            elif v == forest.root[t] or not _is_in(forest, t, v):
                continue
            elif uniform(random) < others or _overfills(net, roles, forest, costs, t, v):
                _hang(net, roles, forest, costs, t, v, -1)
                _find_parent(net, roles, forest, costs, search, t, v, random)
                _hang(net, roles, forest, costs, t, v, 1)
    return int(search.counters[1] + trees * members)


@helper
def _is_in(forest: Forest, t: int, v: int) -> bool:
    return bool(forest.anchored[t, v] or forest.children[t, v] > 0)


@helper
def _overfills(net: Net, roles: Roles, forest: Forest, costs: Costs, t: int, v: int) -> bool:
    for i in range(forest.path.shape[2]):
        if forest.path[t, v, i] < 0:
            break
        if costs.free[net.resource[forest.path[t, v, i]]] < 0:
            return True
    parent = forest.parent[t, v]
    return bool(roles.merge[t % len(roles.size), parent] > 0 and costs.free[net.processor[parent]] < 0)


@helper
def _load_merge(net: Net, roles: Roles, costs: Costs, role: int, node: int, sign: int) -> None:
    if roles.merge[role, node] > 0:
        costs.free[net.processor[node]] -= sign * roles.merge[role, node]


@helper
def _hang(net: Net, roles: Roles, forest: Forest, costs: Costs, t: int, v: int, sign: int) -> None:
    """Joins the branch to the tree along its parents or, with a sign of -1, cuts off what serves it alone."""
    role = t % len(roles.size)
    while True:
        for i in range(forest.path.shape[2]):
            if forest.path[t, v, i] < 0:
                break
            costs.free[net.resource[forest.path[t, v, i]]] -= sign * roles.size[role]
        v = forest.parent[t, v]
        forest.children[t, v] += sign
        if forest.anchored[t, v] or forest.children[t, v] > max(sign, 0):
            _load_merge(net, roles, costs, role, v, sign)
            return


@helper
def _climb(forest: Forest, t: int, u: int, v: int) -> tuple[bool, float]:
    """Whether u is below v, and the time up to v, or else up to the root."""
    time = 0.0
    while u != v and u != forest.root[t]:
        time += forest.time[t, u]
        u = forest.parent[t, u]
    return u == v, time


@helper
def _shunning(net: Net, forest: Forest, costs: Costs, t: int, u: int) -> float:
    most = 0.0
    while u != forest.root[t]:
        for i in range(forest.path.shape[2]):
            if forest.path[t, u, i] < 0:
                break
            most = max(most, costs.shunned[net.resource[forest.path[t, u, i]]])
        u = forest.parent[t, u]
    return most


@helper
def _height(forest: Forest, t: int, v: int) -> float:
    height = 0.0
    for u in range(forest.parent.shape[1] if forest.children[t, v] else 0):
        if forest.anchored[t, u] and not forest.children[t, u]:
            is_below, time = _climb(forest, t, u, v)
            if is_below:
                height = max(height, time)
    return height


@helper
def _charge(costs: Costs, resource: int, amount: float, random: Ints) -> float:
    overfill = max(amount - max(costs.free[resource], 0.0), 0.0)
    return float(
        costs.weight[resource] * overfill + costs.price[resource] * amount * (1 + uniform(random) / 8)
    )


@helper
def _find_parent(
    net: Net, roles: Roles, forest: Forest, costs: Costs, search: _Search, t: int, v: int, random: Ints
) -> bool:
    """Dijkstra's search from a loose branch to its tree. If no way is in time, its parents stay."""
    role, longest = t % len(roles.size), forest.path.shape[2]
    gathers, size, spare = roles.gathers[role], roles.size[role], costs.deepest - _height(forest, t, v)
    first = net.first_out if gathers else net.first_in
    onward, back = (net.head, net.tail) if gathers else (net.tail, net.head)
    search.counters[0] += 1
    search.counters[1] += forest.parent.shape[1]
    search.seen[v], search.cost[v], search.time[v], search.hops[v] = search.counters[0], 0.0, 0.0, 0
    search.keys[0], search.items[0] = 0.0, v
    waiting, least, last = 1, np.inf, -1
    while waiting and search.keys[0] < least:
        so_far, u = search.keys[0], search.items[0]
        waiting -= 1
        drop_top(search.keys, search.items, waiting)
        if so_far > search.cost[u] or search.hops[u] == longest:
            continue
        search.counters[1] += 4 * (first[u + 1] - first[u])
        for i in range(first[u], first[u + 1]):
            arc = i if gathers else net.arc_in[i]
            w, taken = onward[arc], _arc_time(net, costs, arc, size)
            time = search.time[u] + taken
            cost = so_far + _charge(costs, net.resource[arc], size, random) + costs.haste * taken
            if time > spare or cost >= least:
                continue
            if roles.branches[role, w] and _is_in(forest, t, w):
                is_below, depth = _climb(forest, t, w, v)
                cost += costs.haste * depth + size * _shunning(net, forest, costs, t, w)
                if roles.merge[role, w] > 0:
                    cost += _charge(costs, net.processor[w], roles.merge[role, w], random)
                if not is_below and time + depth <= spare and cost < least:
                    least, last = cost, arc
            elif search.seen[w] != search.counters[0] or cost < search.cost[w]:
                search.seen[w], search.cost[w], search.time[w] = search.counters[0], cost, time
                search.arc[w], search.hops[w] = arc, 0 if roles.branches[role, w] else search.hops[u] + 1
                push(search.keys, search.items, waiting, cost, w)
                waiting += 1
    arc = last
    while arc >= 0:  # from the tree back to the branch, one path at a time
        parent, u, length = onward[arc], back[arc], search.hops[back[arc]] + 1
        for _ in range(length - 1):
            u = back[search.arc[u]]
        forest.parent[t, u], forest.time[t, u] = parent, 0.0
        if length < longest:
            forest.path[t, u, length] = -1
        for place in range(length - 1, -1, -1):
            forest.path[t, u, place] = arc
            forest.time[t, u] += _arc_time(net, costs, arc, size)
            arc = search.arc[back[arc]] if back[arc] != v else -1
    return last >= 0


@helper
def _arc_time(net: Net, costs: Costs, arc: int, size: float) -> float:
    return float(size / costs.capacity[net.resource[arc]] + costs.arc_delay[arc])
