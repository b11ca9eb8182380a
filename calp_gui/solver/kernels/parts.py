"""Strongly connected parts, and the network with each merged into one node.

scipy finds the parts too, but its set-up costs more than a whole small solve.
"""

import numpy as np

from calp_gui.solver.kernels.arrays import Dag, Flags, Floats, Ints, Net
from calp_gui.solver.kernels.jit import inlined, kernel
from calp_gui.solver.kernels.routing import ALWAYS_OPEN, CLOSED


@kernel
def strong_parts(net: Net, usable: Flags) -> tuple[int, Ints]:
    """The number of parts over the usable arcs, and each node's part (Kosaraju's two passes)."""
    nodes = len(net.processor)
    stack, finished = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    next_arc, part = np.full(nodes, -1), np.full(nodes, -1)
    done = 0
    for root in range(nodes):
        if next_arc[root] >= 0:
            continue
        stack[0], next_arc[root], depth = root, net.first_out[root], 1
        while depth:
            u = stack[depth - 1]
            arc = next_arc[u]
            next_arc[u] += 1
            if arc == net.first_out[u + 1]:
                finished[done] = u
                done, depth = done + 1, depth - 1
            elif usable[arc] and next_arc[net.head[arc]] < 0:
                v = net.head[arc]
                stack[depth], next_arc[v] = v, net.first_out[v]
                depth += 1
    count = 0
    for i in range(nodes - 1, -1, -1):
        if part[finished[i]] >= 0:
            continue
        stack[0], part[finished[i]], depth = finished[i], count, 1
        while depth:
            depth -= 1
            v = stack[depth]
            for j in range(net.first_in[v], net.first_in[v + 1]):
                u = net.tail[net.arc_in[j]]
                if usable[net.arc_in[j]] and part[u] < 0:
                    stack[depth], part[u] = u, count
                    depth += 1
        count += 1
    return count, part


@kernel
def contracted(
    net: Net, dag: Dag, prices: Floats, stabilised: Floats, count: int, part: Ints
) -> tuple[Ints, Ints, Floats, Ints, Floats, Ints]:
    """The fields of a Contraction from `tail` on. The `stabilised` prices only break ties."""
    (functions, nodes), arcs = dag.allowed.shape, len(net.head)
    member, next_member = np.full(count, -1), np.empty(nodes, np.int64)
    for u in range(nodes - 1, -1, -1):
        next_member[u], member[part[u]] = member[part[u]], u
    gate, place = np.full(arcs, CLOSED), np.full(count, -1)
    kept, total, access = np.empty(arcs, np.int64), 0, np.zeros(nodes)
    for here in range(count):
        u, begin = member[here], total
        while u >= 0:
            for arc in range(net.first_out[u], net.first_out[u + 1]):
                there, resource = part[net.head[arc]], net.resource[arc]
                access[net.head[arc]] += 1 / max(stabilised[resource], 1e-200)
                if there == here:
                    gate[arc] = CLOSED if prices[resource] else ALWAYS_OPEN
                elif place[there] < begin:
                    place[there], kept[total] = total, arc
                    total += 1
                elif _compare(prices, stabilised, resource, net.resource[kept[place[there]]]) < 0:
                    kept[place[there]] = arc
            u = next_member[u]
    tail, head, arc_price = np.empty(total, np.int64), np.empty(total, np.int64), np.empty(total)
    for i in range(total):
        arc = kept[i]
        tail[i], head[i], gate[arc] = part[net.tail[arc]], part[net.head[arc]], i
        arc_price[i] = prices[net.resource[arc]]
    site, site_cost = np.full((functions, count), -1), np.full((functions, count), np.inf)
    for f in range(functions):
        for u in range(nodes):
            if dag.allowed[f, u]:
                best, own = site[f, part[u]], net.processor[u]
                dearer = -1.0 if best < 0 else _compare(prices, stabilised, own, net.processor[best])
                # Among equally cheap nodes, take the one that values reach most easily.
                if dearer < 0 or (dearer == 0 and access[u] > access[best]):
                    site[f, part[u]] = u
                    site_cost[f, part[u]] = dag.work[f] * prices[own] if own >= 0 else 0.0
    return tail, head, arc_price, site, site_cost, gate


@inlined
def _compare(prices: Floats, stabilised: Floats, one: int, other: int) -> float:
    """Negative if the first resource is cheaper. Resource -1 is free."""
    difference = (prices[one] if one >= 0 else 0.0) - (prices[other] if other >= 0 else 0.0)
    if difference == 0:
        difference = (stabilised[one] if one >= 0 else 0.0) - (stabilised[other] if other >= 0 else 0.0)
    return float(difference)


@kernel
def supplied_sites(dag: Dag, tail: Ints, head: Ints, marked: Flags, carried: Flags) -> Ints:
    """Rows of (function, part) for the marked sites whose inputs arrive, other than those of sources."""
    functions, parts = marked.shape
    present, sites, count = np.zeros((functions, parts), np.bool_), np.empty((marked.size, 2), np.int64), 0
    for f in range(functions):
        for k in range(parts):
            present[f, k] = marked[f, k]
            for i in range(dag.first_input[f], dag.first_input[f + 1]):
                present[f, k] &= present[dag.input[i], k]
            if present[f, k] and dag.first_input[f] < dag.first_input[f + 1]:
                sites[count, 0], sites[count, 1] = f, k
                count += 1
        spreads = True
        while spreads:
            spreads = False
            for arc in range(len(tail)):
                if carried[f, arc] and present[f, tail[arc]] and not present[f, head[arc]]:
                    present[f, head[arc]] = spreads = True
    return sites[:count]
