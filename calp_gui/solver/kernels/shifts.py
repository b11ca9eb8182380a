"""A mix of embeddings of a computation without shared values, kept as one flow for each value.

A value gets to a node in several ways: over an arc, or by being made there. At every node, as much arrives as
is sent on or read. Shifting flow from a dear way to the cheapest keeps that so, as in traffic assignment.
Flows are whole numbers, so rounding cannot break it either.
"""

from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Dag, Flags, Floats, Ints
from calp_gui.solver.kernels.jit import helper, inlined, kernel

WHOLE_FLOW, _LEAST_SHIFT = 2**24, 2**12  # all results, and the fewest that are worth a new way
_SHIFTS_PER_WAY, _NEWTON_STEPS = 3, 8
_NEAR_ENOUGH = 0.15  # of the first slope


class Ways(NamedTuple):
    """Those to node v are first[v] up to first[v + 1]: its arcs, and last that of making the value."""

    first: Ints
    tail: Ints  # -1 for making
    head: Ints
    resource: Ints  # one past the last resource if it takes none


class Congestion(NamedTuple):
    """By resource. Its price is `base` plus the fourth power of `slope` times `load`."""

    load: Floats
    slope: Floats
    base: Floats
    price: Floats


@kernel
def update_costs(
    ways: Ways, dag: Dag, cost: Floats, is_made: Flags, price: Floats, f: int, order: Ints
) -> None:
    """Nearly the least cost of having f at each node, and whether that is by making it there.

    Two passes in the `order` of earlier costs are several times as quick as a search for shortest paths.
    """
    here, size = cost[f], dag.size[f]
    for v in range(len(here)):
        here[v] = dag.work[f, dag.kind[v]] * price[ways.resource[ways.first[v + 1] - 1]]
        here[v], is_made[f, v] = here[v] if dag.allowed[f, v] else np.inf, dag.allowed[f, v]
    for i in range(dag.first_input[f], dag.first_input[f + 1]):
        for v in range(len(here)):
            here[v] += cost[dag.input[i], v]
    for _ in range(2):
        for v in order:
            least = np.inf
            for way in range(np.uint64(ways.first[v]), np.uint64(ways.first[v + 1] - 1)):
                offer = here[np.uint64(ways.tail[way])] + size * price[np.uint64(ways.resource[way])]
                least = offer if offer < least else least
            is_made[f, v] &= here[v] <= least
            here[v] = least if least < here[v] else here[v]


@kernel
def shift_flows(
    ways: Ways, dag: Dag, cost: Floats, is_made: Flags, flow: Ints, links: Congestion, f: int, worth: float
) -> int:
    """Shifts flow off those ways of f that waste more than is `worth` a try. Returns how many it tried."""
    room = len(flow) * len(ways.first)
    new, old = np.empty((room, 2), np.int64), np.empty((room, 2), np.int64)
    stack, seen = np.empty((len(flow), 3), np.int64), np.zeros((len(ways.first), 2), np.int64)
    change, touched = np.zeros(len(links.load)), np.empty(2 * room, np.int64)
    amounts, tried = np.empty(len(change)), 0
    for way in range(flow.shape[1]):
        if not (flow[f, way] and flow[f, way] * _waste(ways, dag, cost, links.price, f, way) > worth):
            continue
        tried += 1
        for _ in range(_SHIFTS_PER_WAY):
            if not flow[f, way]:
                break
            added, dropped = _detour(
                ways, dag, cost, is_made, flow, links.price, f, way, new, old, stack, seen
            )
            most, count, gain = flow[f, way], 0, 0.0
            for i in range(added + dropped):
                g, step = (new[i, 0], new[i, 1]) if i < added else (old[i - added, 0], old[i - added, 1])
                touched[i] = r = np.uint64(ways.resource[step])
                change[r] += _amount(ways, dag, g, step) * (1.0 if i < added else -1.0)
                if i >= added:
                    most = min(most, flow[g, step])
            for i in range(added + dropped):
                r = np.uint64(touched[i])
                if change[r]:
                    gain -= change[r] * links.price[r]
                    touched[count], amounts[count], change[r] = r, change[r], 0.0
                    count += 1
            moved = _best_shift(links, touched[:count], amounts, gain, most) if gain > 0 else 0
            if not moved:
                break
            for i in range(count):
                r = np.uint64(touched[i])
                links.load[r] += amounts[i] * moved
                level = links.slope[r] * links.load[r]
                links.price[r] = links.base[r] + (level * level) * (level * level)
            for i in range(dropped):
                flow[old[i, 0], old[i, 1]] -= moved
            for i in range(added):
                flow[new[i, 0], new[i, 1]] += moved
    return tried


@kernel
def draw_embedding(ways: Ways, dag: Dag, flow: Ints, left: Ints, share: int) -> Ints:
    """Rows of (function, way). It follows the flow where most is `left`, and takes its `share` off that."""
    steps, count = np.empty((len(flow) * len(ways.first), 2), np.int64), 0
    wanted_at, reached = np.empty(len(flow), np.int64), np.full(len(ways.first), -1)
    for f in range(len(flow) - 1, -1, -1):
        v = dag.output[dag.first_output[f]] if dag.first_output[f] < dag.first_output[f + 1] else wanted_at[f]
        start = count
        while True:
            best = -1
            for way in range(ways.first[v], ways.first[v + 1]):
                if flow[f, way] and (best < 0 or left[f, way] > left[f, best]):
                    best = way
            left[f, best] -= share
            steps[count, 0], steps[count, 1], reached[v] = f, best, count
            count += 1
            if ways.tail[best] < 0:
                break
            v = ways.tail[best]
            if start <= reached[v] < count and ways.head[steps[reached[v], 1]] == v:  # a circle is left out
                count = reached[v]
        for i in range(dag.first_input[f], dag.first_input[f + 1]):
            wanted_at[dag.input[i]] = v
    return steps[:count].copy()


@inlined
def _amount(ways: Ways, dag: Dag, f: int, way: int) -> float:
    return dag.size[f] if ways.tail[way] >= 0 else dag.work[f, dag.kind[ways.head[way]]]  # type: ignore[no-any-return]


@inlined
def _waste(ways: Ways, dag: Dag, cost: Floats, price: Floats, f: int, way: int) -> float:
    """How much dearer it is than the cheapest way to its node."""
    v = ways.head[way]
    waste: float = _amount(ways, dag, f, way) * price[ways.resource[way]] - cost[f, v]
    if ways.tail[way] >= 0:
        waste += cost[f, ways.tail[way]]
    else:
        for i in range(dag.first_input[f], dag.first_input[f + 1]):
            waste += cost[dag.input[i], v]
    return waste


@helper
def _detour(
    ways: Ways,
    dag: Dag,
    cost: Floats,
    is_made: Flags,
    flow: Ints,
    price: Floats,
    f: int,
    way: int,
    new: Ints,
    old: Ints,
    stack: Ints,
    seen: Ints,
) -> tuple[int, int]:
    """Fills in the steps that would replace that way, and those that they free. Returns how many there are.

    Both sides walk back until they meet: the new one cheaply, the old one along its widest flow. If they end
    at different sites, the inputs must move too. `seen` has each node's last visitor, and its step there.
    """
    added = dropped = 0
    stack[0, 0], stack[0, 1], stack[0, 2], height = f, ways.head[way], ways.head[way], 1
    while height:
        height -= 1
        f, v, u = stack[height, 0], stack[height, 1], stack[height, 2]
        by_new = seen[-1, 0] = seen[-1, 0] + 2
        by_old, new_is_made, old_is_made = by_new + 1, False, False
        seen[u, 0], seen[u, 1] = by_old, dropped
        seen[v, 0], seen[v, 1] = by_new, added
        here, sent = cost[f], flow[f]
        while not (new_is_made and old_is_made):
            if way < 0 and not new_is_made and (old_is_made or here[np.uint64(v)] >= here[np.uint64(u)]):
                step = ways.first[v + 1] - 1
                if not is_made[f, v]:
                    step = _cheapest_arc(ways, here, price, dag.size[f], v)
                if step < 0:
                    return 0, 0
                new[added, 0], new[added, 1], new_is_made = f, step, ways.tail[step] < 0
                added += 1
                if not new_is_made:
                    v = ways.tail[step]
                    if seen[v, 0] == by_old:
                        dropped = seen[v, 1]
                        break
                    seen[v, 0], seen[v, 1] = by_new, added
            else:
                step, way = way if way >= 0 else _widest_way(ways, sent, u), -1
                old[dropped, 0], old[dropped, 1], old_is_made = f, step, ways.tail[step] < 0
                dropped += 1
                if not old_is_made:
                    u = ways.tail[step]
                    if seen[u, 0] == by_new:
                        added = seen[u, 1]
                        break
                    if seen[u, 0] == by_old:  # the flow runs in a circle, which is freed for nothing
                        start = seen[u, 1]
                        for i in range(start, dropped):
                            old[i - start, 0], old[i - start, 1] = old[i, 0], old[i, 1]
                        return 0, dropped - start
                    seen[u, 0], seen[u, 1] = by_old, dropped
        if new_is_made and old_is_made and u != v:
            for i in range(dag.first_input[f], dag.first_input[f + 1]):
                stack[height, 0], stack[height, 1], stack[height, 2] = dag.input[i], v, u
                height += 1
    return added, dropped


@inlined
def _cheapest_arc(ways: Ways, cost: Floats, price: Floats, size: float, v: int) -> int:
    """At the prices of the moment, but only from where the value was cheaper, which rules out circles."""
    best, least, own = np.int64(-1), np.inf, cost[v]
    for way in range(np.uint64(ways.first[v]), np.uint64(ways.first[v + 1] - 1)):
        before = cost[np.uint64(ways.tail[way])]
        offer = before + size * price[np.uint64(ways.resource[way])]
        is_better = (before < own) & (offer < least)
        best, least = np.int64(way) if is_better else best, offer if is_better else least
    return int(best)


@inlined
def _widest_way(ways: Ways, flow: Ints, v: int) -> int:
    best, most = np.int64(-1), 0
    for way in range(np.uint64(ways.first[v]), np.uint64(ways.first[v + 1])):
        best, most = np.int64(way) if flow[way] > most else best, max(most, flow[way])
    return int(best)


@helper
def _best_shift(links: Congestion, touched: Ints, amounts: Floats, gain: float, most: int) -> int:
    """About where both sides cost the same, by Newton's method within a bracket. It leaves no crumbs."""
    low, high = 0.0, float(most)
    shift = min(float(_LEAST_SHIFT), high)
    for turn in range(_NEWTON_STEPS):
        loss = bend = 0.0
        for i in range(len(touched)):
            r = np.uint64(touched[i])
            level = links.slope[r] * (links.load[r] + amounts[i] * shift)
            cube = level * level * level
            loss += amounts[i] * (links.base[r] + cube * level)
            bend += 4 * amounts[i] * amounts[i] * links.slope[r] * cube
        if loss > 0 and not turn:
            return 0
        low, high = (shift, high) if loss < 0 else (low, shift)
        if low == most or abs(loss) < _NEAR_ENOUGH * gain:
            return most if most - shift < _LEAST_SHIFT / 2 else int(shift)
        shift = min(shift - loss / bend, float(most)) if bend > 0 else high
        if not low < shift <= high:
            shift = (low + high) / 2
    return int(low)
