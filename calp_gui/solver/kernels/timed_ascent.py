"""Dual ascent for the cheapest tree that is on time, on a time-expanded network that is never built.

Times are whole numbers, and the root is the last vertex. The tree must reach each group at one of its
vertices, by the time that the group gives for it. A group grows a set: each vertex up to some time. The way
to the group enters that set, so it takes some arc within a span of departure times. The group pays for that
out of those arcs' reduced costs in those spans. A tree takes an arc at one time only, so the payments bound
its cost.
"""

from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints, Net
from calp_gui.solver.kernels.jit import helper, inlined, kernel
from calp_gui.solver.tolerances import NOISE

NEVER = 1 << 60
_SPANS = 12  # for each arc; after that a payment is taken from a wider span than it need be


class _Spans(NamedTuple):
    """Each arc's reduced cost, as a step function of the departure time."""

    used: Ints  # how many spans it has
    start: Ints
    reduced: Floats


class _Tree(NamedTuple):
    has_arc: Flags
    via: Ints
    arrival: Ints
    slack: Ints  # per vertex: how much later it may be reached
    uses: Ints  # per vertex: its children, and the groups that it stands for


@kernel
def timed_ascent(
    net: Net, time: Ints, cost: Floats, due: Ints, ceiling: float, entering: Floats, via: Ints, arrival: Ints
) -> tuple[float, float]:
    """A lower bound and, if that is below the ceiling, the cost of a tree. An infinite cost bars an arc.

    `due` is group by vertex, and negative outside the group. A tree costs at least the bound plus the
    `entering` of each of its vertices, which is added to that array. The tree goes into `via` and `arrival`;
    with an empty `via` none is built.
    """
    groups, vertices = due.shape
    arcs, root = len(cost), vertices - 1
    is_open, stack, is_stacked = cost < np.inf, np.empty(vertices, np.int64), np.zeros(vertices, np.bool_)
    _earliest(net, time, is_open, arrival, np.empty(vertices, np.int64), stack, is_stacked)
    spans = _Spans(np.ones(arcs, np.int64), np.empty((arcs, _SPANS + 1), np.int64), np.empty((arcs, _SPANS)))
    for arc in range(arcs):
        spans.start[arc, 0], spans.start[arc, 1], spans.reduced[arc, 0] = 0, NEVER, cost[arc]
    late, width = np.empty((groups, vertices), np.int64), np.zeros(groups, np.int64)
    for g in range(groups):
        for v in range(vertices):
            late[g, v] = max(due[g, v], arrival[v] - 1)
    cut, paid, is_paid = np.empty(arcs, np.int64), np.empty(arcs, np.int64), cost == 0
    bound, paid_count, finished = 0.0, 0, arcs + 1
    while groups > 0:
        g, runner_up = 0, finished
        for other in range(1, groups):
            runner_up = min(runner_up, max(width[other], width[g]))
            if width[other] < width[g]:
                g = other
        if width[g] == finished:
            break
        own = late[g]
        count, payment = _cut(net, time, is_open, spans, arrival, own, cut, stack, is_stacked)
        width[g] = finished if own[root] >= 0 else count
        if width[g] == finished or 4 * count > 5 * runner_up:  # narrow cuts first: they use up least
            continue
        bound += payment
        if bound >= ceiling:
            return bound, np.inf
        for arc in cut[:count]:
            first, last = own[net.tail[arc]] + 1, own[net.head[arc]] - time[arc]
            first = 0 if first == arrival[net.tail[arc]] else first
            if _pay(spans, arc, first, last, payment, NOISE * cost[arc]) and not is_paid[arc]:
                paid[paid_count], is_paid[arc] = arc, True
                paid_count += 1
    for v in range(root):
        least = np.inf
        for arc in net.arc_in[net.first_in[v] : net.first_in[v + 1]]:
            for j in range(spans.used[arc]):
                least = min(least, spans.reduced[arc, j])
        entering[v] += least
    if not len(via):
        return bound, np.inf
    tree = _Tree(is_paid, via, arrival, np.empty(vertices, np.int64), np.empty(vertices, np.int64))
    _drop_arcs(net, time, due, paid[:paid_count], tree, stack, is_stacked)
    while True:
        total = _prune(net, cost, due, tree)
        if total <= bound * (1 + NOISE) or not _exchange(net, time, cost, tree):
            return bound, total
        _earliest(net, time, is_paid, arrival, via, stack, is_stacked)


@inlined
def _cut(
    net: Net,
    time: Ints,
    is_open: Flags,
    spans: _Spans,
    earliest: Ints,
    late: Ints,
    cut: Ints,
    stack: Ints,
    is_stacked: Flags,
) -> tuple[int, float]:
    """Grows the set over all that is paid for. Returns how many arcs then enter it, and what they can pay."""
    root, height = len(late) - 1, 0
    for v in range(root):
        if late[v] >= earliest[v]:
            stack[height], is_stacked[v] = v, True
            height += 1
    while height > 0:
        height -= 1
        v = stack[height]
        is_stacked[v] = False
        for i in range(net.first_in[v], net.first_in[v + 1] if late[root] < 0 else 0):
            arc = net.arc_in[i]
            u, last = net.tail[arc], late[v] - time[arc]
            for j in range(spans.used[arc] - 1 if last > late[u] else -1, -1, -1):
                if spans.reduced[arc, j] == 0 and spans.start[arc, j] <= last:
                    until = min(last, spans.start[arc, j + 1] - 1)
                    if until > late[u]:
                        late[u] = until
                        if not is_stacked[u]:
                            stack[height], is_stacked[u] = u, True
                            height += 1
                    break
    count, payment = 0, np.inf
    for v in range(root if late[root] < 0 else 0):
        for i in range(net.first_in[v], net.first_in[v + 1] if late[v] >= earliest[v] else 0):
            arc = net.arc_in[i]
            first, last = late[net.tail[arc]] + 1, late[v] - time[arc]
            if first <= last and is_open[arc]:
                cut[count] = arc
                count += 1
                for j in range(spans.used[arc]):
                    if spans.start[arc, j] <= last and spans.start[arc, j + 1] > first:
                        payment = min(payment, spans.reduced[arc, j])
    return count, payment


@inlined
def _pay(spans: _Spans, arc: int, first: int, last: int, payment: float, crumb: float) -> bool:
    """From the departure times `first` to `last`. True if some of them are now paid in full."""
    j, is_full = 0, False
    while j < spans.used[arc] and spans.start[arc, j] <= last:
        if spans.start[arc, j + 1] > first:
            split = first if spans.start[arc, j] < first else last + 1
            if split < spans.start[arc, j + 1] and spans.used[arc] < _SPANS:
                for k in range(spans.used[arc], j, -1):
                    spans.start[arc, k + 1] = spans.start[arc, k]
                    spans.reduced[arc, k] = spans.reduced[arc, k - 1]
                spans.start[arc, j + 1] = split
                spans.used[arc] += 1
                continue
            spans.reduced[arc, j] -= payment
            if spans.reduced[arc, j] <= crumb:
                spans.reduced[arc, j], is_full = 0.0, True
        j += 1
    return is_full


@helper
def _earliest(
    net: Net, time: Ints, is_open: Flags, arrival: Ints, via: Ints, queue: Ints, is_queued: Flags
) -> None:
    vertices = len(arrival)
    for v in range(vertices):
        arrival[v], via[v] = NEVER, -1
    arrival[vertices - 1], queue[0] = 0, vertices - 1
    front, back, waiting = 0, 0, 1
    while waiting > 0:
        u = queue[front]
        front, waiting, is_queued[u] = front + 1 if front + 1 < vertices else 0, waiting - 1, False
        for arc in range(net.first_out[u], net.first_out[u + 1]):
            v = net.head[arc]
            if is_open[arc] and arrival[u] + time[arc] < arrival[v]:
                arrival[v], via[v] = arrival[u] + time[arc], arc
                if not is_queued[v]:
                    back, waiting = back + 1 if back + 1 < vertices else 0, waiting + 1
                    queue[back], is_queued[v] = v, True


@inlined
def _member_on_time(due: Ints, g: int, arrival: Ints) -> int:
    for v in range(len(arrival)):
        if arrival[v] <= due[g, v]:
            return v
    return -1


@helper
def _drop_arcs(
    net: Net, time: Ints, due: Ints, paid: Ints, tree: _Tree, queue: Ints, is_queued: Flags
) -> None:
    """Of the arcs that are paid for, those that the groups can do without, the last first."""
    has_arc, via, arrival = tree.has_arc, tree.via, tree.arrival
    _earliest(net, time, has_arc, arrival, via, queue, is_queued)
    for i in range(len(paid) - 1, -1, -1):
        arc = paid[i]
        has_arc[arc] = False
        if via[net.head[arc]] == arc:
            _earliest(net, time, has_arc, arrival, via, queue, is_queued)
            for g in range(len(due)):
                if _member_on_time(due, g, arrival) < 0:
                    has_arc[arc] = True
                    _earliest(net, time, has_arc, arrival, via, queue, is_queued)
                    break


@inlined
def _prune(net: Net, cost: Floats, due: Ints, tree: _Tree) -> float:
    """Keeps the ways to the groups, and returns their cost."""
    via, total = tree.via, 0.0
    for v in range(len(via)):
        tree.slack[v], tree.uses[v] = NEVER, 0
    for g in range(len(due)):
        v = _member_on_time(due, g, tree.arrival)
        slack, is_new = due[g, v] - tree.arrival[v], True
        while via[v] >= 0 and (is_new or slack < tree.slack[v]):
            tree.uses[v] += is_new
            is_new, tree.slack[v] = tree.slack[v] == NEVER, min(slack, tree.slack[v])
            v = net.tail[via[v]]
    for arc in range(len(cost)):
        tree.has_arc[arc] = False
    for v in range(len(via)):
        if tree.uses[v]:
            total, tree.has_arc[via[v]] = total + cost[via[v]], True
        else:
            via[v] = -1
    return total


@inlined
def _exchange(net: Net, time: Ints, cost: Floats, tree: _Tree) -> bool:
    """Gives one vertex another parent in the tree: the one that saves most, and is in time."""
    via, root, best, most = tree.via, len(tree.via) - 1, -1, 0.0
    for arc in range(len(cost)):
        u, v = net.tail[arc], net.head[arc]
        if via[v] < 0 or (via[u] < 0 and u != root):
            continue
        if tree.arrival[u] + time[arc] > tree.arrival[v] + tree.slack[v]:
            continue
        freed, w = cost[via[v]], net.tail[via[v]]
        while w != u and tree.uses[w] == 1:
            freed, w = freed + cost[via[w]], net.tail[via[w]]
        saved = freed * (1 - NOISE) - cost[arc]
        if saved > most:
            while u != root and u != v:
                u = net.tail[via[u]]
            if u == root:
                best, most = arc, saved
    if best >= 0:
        tree.has_arc[via[net.head[best]]], tree.has_arc[best] = False, True
    return best >= 0
