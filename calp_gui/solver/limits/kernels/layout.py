"""A plan as arrays, and the changes that the local search makes to it and can take back.

The computations of the plan's embeddings stand side by side as one DAG. Loads are shares of capacity at a
total rate of 1, so the plan's rate is 1 over the largest.
"""

from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Dag, Floats, Ints, Net
from calp_gui.solver.kernels.chance import draw
from calp_gui.solver.kernels.heap import drop_top, push
from calp_gui.solver.kernels.jit import helper
from calp_gui.solver.tolerances import NOISE

BREACH = 0.3  # the least that any broken limit counts, however slight the excess
_OVER_THE_CEILING = 1e6


class Rules(NamedTuple):
    """What no move changes."""

    embedding: Ints  # per function of the joint DAG
    original: Ints  # per function of the joint DAG: its place in the instance
    first_twin: Ints  # the functions of one original, packed
    twin: Ints
    memory: Floats  # per original, in typical functions
    room: Floats  # per node, likewise
    capacity: Floats
    arc_delay: Floats
    deadline: float


class Layout(NamedTuple):
    site: Ints  # per function: its first `copies` entries are the nodes that compute it
    copies: Ints
    route: Ints  # per function: its first `hops` entries are its arcs, each after the one that feeds it
    hops: Ints
    share: Floats  # per embedding; they add up to 1


class Penalty(NamedTuple):
    """What a load costs: a high power of it, which stands in for the maximum, and a toll."""

    scale: float  # the load that counts as 1
    squarings: int  # 0 makes the scale a ceiling, below which only the toll counts
    toll: Floats  # per resource


class Usage(NamedTuple):
    """What the layout takes, and what the move in hand has changed."""

    load: Floats
    holders: Ints  # original by node: how many functions of the joint DAG need it stored there
    stored: Floats  # per node
    overflow: Floats  # one number: by how much memory is exceeded
    old_load: Floats  # per resource; NaN where it is unchanged
    changed: Ints  # resources
    lifted: Ints  # functions whose routes were taken up
    is_lifted: Ints
    counts: Ints  # of `changed` and of `lifted`


class PathScratch(NamedTuple):
    """Working space for shortest scratch."""

    holder_of: Ints  # per node: the function being routed, if the node has it
    distance: Floats
    onward: Ints
    seen: Ints
    keys: Floats
    items: Ints


@helper
def penalty_of(penalty: Penalty, resource: int, load: float) -> float:
    power = max(load, 0.0) / penalty.scale
    toll: float = penalty.toll[resource] * power
    if penalty.squarings == 0:
        return toll + (_OVER_THE_CEILING * power if power > 1 else 0.0)
    power = min(power, 1e4)
    for _ in range(penalty.squarings):
        power *= power
    return toll + power


@helper
def penalty_change(penalty: Penalty, usage: Usage) -> float:
    change = 0.0
    for i in range(usage.counts[0]):
        r = usage.changed[i]
        change += penalty_of(penalty, r, usage.load[r]) - penalty_of(penalty, r, usage.old_load[r])
    return change


@helper
def measure(net: Net, dag: Dag, rules: Rules, layout: Layout, load: Floats) -> None:
    for r in range(len(load)):
        load[r] = 0.0
    for f in range(len(dag.size)):
        share = layout.share[rules.embedding[f]]
        for i in range(layout.copies[f]):
            r = net.processor[layout.site[f, i]]
            if r >= 0:
                load[r] += share * dag.work[f, dag.kind[layout.site[f, i]]] / rules.capacity[r]
        for i in range(layout.hops[f]):
            r = net.resource[layout.route[f, i]]
            load[r] += share * dag.size[f] / rules.capacity[r]


@helper
def store(rules: Rules, usage: Usage, f: int, node: int, change: int) -> None:
    """Counts one more (1) or one fewer (-1) reason to store f at the node."""
    original = rules.original[f]
    usage.holders[original, node] += change
    if usage.holders[original, node] == max(change, 0):
        before = usage.stored[node] - rules.room[node]
        usage.stored[node] += change * rules.memory[original]
        after = usage.stored[node] - rules.room[node]
        usage.overflow[0] += (BREACH + after if after > 0 else 0) - (BREACH + before if before > 0 else 0)


@helper
def place_among_sites(layout: Layout, f: int, node: int) -> int:
    for i in range(layout.copies[f]):
        if layout.site[f, i] == node:
            return i
    return -1


@helper
def copy_function(source: Layout, target: Layout, f: int) -> None:
    target.copies[f], target.hops[f] = source.copies[f], source.hops[f]
    for i in range(source.copies[f]):
        target.site[f, i] = source.site[f, i]
    for i in range(source.hops[f]):
        target.route[f, i] = source.route[f, i]


@helper
def _charge(usage: Usage, resource: int, load: float) -> None:
    if np.isnan(usage.old_load[resource]):
        usage.old_load[resource] = usage.load[resource]
        usage.changed[usage.counts[0]] = resource
        usage.counts[0] += 1
    usage.load[resource] += load


@helper
def _charge_work(net: Net, dag: Dag, rules: Rules, usage: Usage, f: int, node: int, share: float) -> None:
    r = net.processor[node]
    if r >= 0:
        _charge(usage, r, share * dag.work[f, dag.kind[node]] / rules.capacity[r])


@helper
def lift(net: Net, dag: Dag, rules: Rules, layout: Layout, saved: Layout, usage: Usage, f: int) -> None:
    """Takes up f's route, and saves its sites and route in case the move is taken back."""
    if usage.is_lifted[f]:
        return
    usage.is_lifted[f], usage.lifted[usage.counts[1]] = 1, f
    usage.counts[1] += 1
    copy_function(layout, saved, f)
    amount = layout.share[rules.embedding[f]] * dag.size[f]
    for i in range(layout.hops[f]):
        r = net.resource[layout.route[f, i]]
        _charge(usage, r, -amount / rules.capacity[r])
    layout.hops[f] = 0


@helper
def relocate(
    net: Net,
    dag: Dag,
    rules: Rules,
    layout: Layout,
    saved: Layout,
    usage: Usage,
    f: int,
    here: int,
    there: int,
    stays: bool,
) -> None:
    """Computes f there in place of here or, if it `stays`, as well. Does nothing if that is not allowed."""
    place = place_among_sites(layout, f, here)
    if place < 0 or not dag.allowed[f, there]:
        return
    is_new = place_among_sites(layout, f, there) < 0
    if stays and (dag.once[f] or not is_new or layout.copies[f] == layout.site.shape[1]):
        return
    lift(net, dag, rules, layout, saved, usage, f)
    for i in range(dag.first_input[f], dag.first_input[f + 1]):
        lift(net, dag, rules, layout, saved, usage, dag.input[i])
    share = layout.share[rules.embedding[f]]
    if not stays:
        layout.copies[f] -= 1
        layout.site[f, place] = layout.site[f, layout.copies[f]]
        store(rules, usage, f, here, -1)
        _charge_work(net, dag, rules, usage, f, here, -share)
    if is_new:
        layout.site[f, layout.copies[f]] = there
        layout.copies[f] += 1
        store(rules, usage, f, there, 1)
        _charge_work(net, dag, rules, usage, f, there, share)


@helper
def close_move(rules: Rules, layout: Layout, saved: Layout, usage: Usage, keep: bool) -> None:
    for i in range(usage.counts[0]):
        r = usage.changed[i]
        if not keep:
            usage.load[r] = usage.old_load[r]
        usage.old_load[r] = np.nan
    for i in range(usage.counts[1]):
        f = usage.lifted[i]
        usage.is_lifted[f] = 0
        if not keep:
            if layout.copies[f] != 1 or saved.copies[f] != 1 or layout.site[f, 0] != saved.site[f, 0]:
                for j in range(layout.copies[f]):
                    store(rules, usage, f, layout.site[f, j], -1)
                for j in range(saved.copies[f]):
                    store(rules, usage, f, saved.site[f, j], 1)
            copy_function(saved, layout, f)
    usage.counts[0] = usage.counts[1] = 0


@helper
def lay_route(
    net: Net,
    dag: Dag,
    rules: Rules,
    penalty: Penalty,
    layout: Layout,
    usage: Usage,
    scratch: PathScratch,
    f: int,
    time_price: float,
) -> bool:
    """Routes f to all who need it, at the least added penalty, of which time has its price too."""
    for i in range(layout.copies[f]):
        scratch.holder_of[layout.site[f, i]] = f
    readers = dag.first_reader[f + 1] - dag.first_reader[f]
    demands = readers + dag.first_output[f + 1] - dag.first_output[f]
    first, reached = int(draw() * demands) if demands > 1 else 0, True
    for turn in range(demands):
        i = (first + turn) % demands
        reader = dag.reader[dag.first_reader[f] + i] if i < readers else -1
        for j in range(layout.copies[reader] if i < readers else 1):
            goal = layout.site[reader, j] if i < readers else dag.output[dag.first_output[f] + i - readers]
            if reached and scratch.holder_of[goal] != f:
                reached = _extend(net, dag, rules, penalty, layout, usage, scratch, f, goal, time_price)
    for i in range(layout.copies[f]):
        scratch.holder_of[layout.site[f, i]] = -1
    for i in range(layout.hops[f]):
        scratch.holder_of[net.head[layout.route[f, i]]] = -1
    return reached


@helper
def _extend(
    net: Net,
    dag: Dag,
    rules: Rules,
    penalty: Penalty,
    layout: Layout,
    usage: Usage,
    scratch: PathScratch,
    f: int,
    goal: int,
    time_price: float,
) -> bool:
    """Dijkstra, back from the goal to the nearest node that has f."""
    is_source = layout.copies[f] == 0
    if is_source and dag.allowed[f, goal]:
        return True
    amount, distance = layout.share[rules.embedding[f]] * dag.size[f], scratch.distance
    distance[goal], scratch.seen[0], scratch.keys[0], scratch.items[0] = 0.0, goal, 0.0, goal
    visited, queued, start, nearest = 1, 1, -1, np.inf
    while queued > 0 and scratch.keys[0] < nearest:
        key, v = scratch.keys[0], scratch.items[0]
        queued -= 1
        drop_top(scratch.keys, scratch.items, queued)
        if key > distance[v]:
            continue
        for i in range(net.first_in[v], net.first_in[v + 1]):
            arc = net.arc_in[i]
            u, r = net.tail[arc], net.resource[arc]
            if distance[u] <= key:
                continue
            load, capacity = usage.load[r], rules.capacity[r]
            offer = (
                key + NOISE + penalty_of(penalty, r, load + amount / capacity) - penalty_of(penalty, r, load)
            )
            if time_price > 0:
                offer += time_price * (dag.size[f] / capacity + rules.arc_delay[arc])
            offer = max(offer, key)
            if offer < distance[u] and offer < nearest:
                if distance[u] == np.inf:
                    scratch.seen[visited] = u
                    visited += 1
                distance[u], scratch.onward[u] = offer, arc
                if scratch.holder_of[u] == f or (is_source and dag.allowed[f, u]):
                    start, nearest = u, offer
                else:
                    push(scratch.keys, scratch.items, queued, offer, u)
                    queued += 1
    for i in range(visited):
        distance[scratch.seen[i]] = np.inf
    while start >= 0 and start != goal:
        arc = scratch.onward[start]
        start = net.head[arc]
        scratch.holder_of[start], layout.route[f, layout.hops[f]] = f, arc
        layout.hops[f] += 1
        _charge(usage, net.resource[arc], amount / rules.capacity[net.resource[arc]])
    return start >= 0


@helper
def lateness(net: Net, dag: Dag, rules: Rules, layout: Layout, time: Floats) -> float:
    """By how much the outputs miss the deadline. `time` is function by node, and 0 where a source is held."""
    late = 0.0
    for f in range(len(dag.size)):
        for i in range(layout.copies[f]):
            node, ready = layout.site[f, i], 0.0
            for j in range(dag.first_input[f], dag.first_input[f + 1]):
                ready = max(ready, time[dag.input[j], node])
            r = net.processor[node]
            time[f, node] = ready + (dag.work[f, dag.kind[node]] / rules.capacity[r] if r >= 0 else 0.0)
        for i in range(layout.hops[f]):
            arc = layout.route[f, i]
            taken = dag.size[f] / rules.capacity[net.resource[arc]] + rules.arc_delay[arc]
            time[f, net.head[arc]] = time[f, net.tail[arc]] + taken
        for i in range(dag.first_output[f], dag.first_output[f + 1]):
            if time[f, dag.output[i]] > rules.deadline:
                late += BREACH + 5 * (1 - rules.deadline / time[f, dag.output[i]])
    return late
