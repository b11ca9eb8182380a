"""Simulated annealing over where each function is computed.

A function's sites are a bit mask of landmarks. A move takes a function, with a random cluster of nearby
neighbours in the DAG, to another landmark, or computes it, with some of its ancestors, there as well.
"""

from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Dag, Floats, Ints
from calp_gui.solver.kernels.chance import uniform
from calp_gui.solver.kernels.jit import helper, inlined, kernel, lowest
from calp_gui.solver.kernels.landmarks import Landmarks
from calp_gui.solver.kernels.steiner import tree_price

_MEMO_SIZE = 2048
_LARGEST_CLUSTER = 48
_HOPELESS = 8  # temperatures; a move that costs more is not even put to chance


class _State(NamedTuple):
    sites: Ints
    outputs: Ints  # per function, a mask
    nearest: Floats  # scratch for tree_price
    order: Ints
    memo_key: Ints  # rows of (have, need) whose tree price is known
    memo_price: Floats
    random: Ints  # one number


@kernel
def anneal(
    dag: Dag, marks: Landmarks, starts: Ints, first: Ints, moves: int, heats: Floats, seeds: Ints
) -> tuple[Ints, Ints, Ints]:
    """Improves several placements, each with its own seed. Run i starts from starts[first[i]:first[i + 1]].

    Those are the steps of a column. The first temperature is its heat times the mean cost of a value.
    Returns the sites and the stops of all their RoutingPlans, and rows of where each plan's two begin.
    """
    functions, count = marks.site.shape
    state = _State(
        np.empty(functions, np.int64),
        np.empty(functions, np.int64),
        np.empty(count),
        np.empty(count + 2, np.int64),
        np.zeros((_MEMO_SIZE, 2), np.int64),
        np.empty(_MEMO_SIZE),
        np.empty(1, np.int64),
    )
    best = np.empty((len(seeds), functions), np.int64)
    lists, costs = np.empty((6, functions), np.int64), np.empty((2, functions))
    room = 0
    for run in range(len(seeds)):
        state.random[0] = seeds[run]
        choices = _fill(dag, marks, starts[first[run] : first[run + 1]], state, lists[0])
        _cool(dag, marks, state, choices, moves, heats[run], best[run], lists, costs)
        for f in range(functions):
            room += _size(state.sites[f]) + _size(_needed_at(dag, state, f))
    site_rows, stop_rows = np.empty((room, 2), np.int64), np.empty((room, 2), np.int64)
    begins = np.zeros((len(seeds) + 1, 2), np.int64)
    for run in range(len(seeds)):
        for f in range(functions):
            state.sites[f] = best[run, f]
        ends = _write_plan(dag, marks, state, site_rows, stop_rows, begins[run, 0], begins[run, 1])
        begins[run + 1, 0], begins[run + 1, 1] = ends
    return site_rows, stop_rows, begins


@helper
def _cool(
    dag: Dag,
    marks: Landmarks,
    state: _State,
    choices: int,
    moves: int,
    heat: float,
    best_sites: Ints,
    lists: Ints,
    costs: Floats,
) -> None:
    """One run. It leaves the best sites that it met in `state` too. The last two are scratch."""
    movable, cluster, before, touched, joined, scored = (
        lists[0],
        lists[1],
        lists[2],
        lists[3],
        lists[4],
        lists[5],
    )
    sites, cost, new_cost, total = state.sites, costs[0], costs[1], 0.0
    functions = len(sites)
    for f in range(functions):
        cost[f], best_sites[f], joined[f], scored[f] = _value_cost(dag, marks, state, f), sites[f], -1, -1
        total += cost[f] if cost[f] < np.inf else 0.0
    unreachable = 1e3 * total if total > 0 else 1.0
    for f in range(functions):
        cost[f] = min(cost[f], unreachable)
    change, best_change = 0.0, 0.0
    temperature, cooling = heat * total / functions, 1e-3 ** (1.0 / max(moves, 1))
    for move in range(moves if choices else 0):
        temperature *= cooling
        moved = _propose(dag, marks, state, movable[_below(state, choices)], move, joined, cluster, before)
        affected, delta, at_stake = 0, 0.0, 0.0
        for i in range(moved):
            g = cluster[i]
            for j in range(dag.first_input[g] - 1, dag.first_input[g + 1]):
                value = g if j < dag.first_input[g] else dag.input[j]
                if scored[value] != move:
                    scored[value], touched[affected] = move, value
                    at_stake += cost[value]
                    affected += 1
        for i in range(affected):
            new_cost[i] = min(_value_cost(dag, marks, state, touched[i]), unreachable)
            delta += new_cost[i] - cost[touched[i]]
            at_stake -= cost[touched[i]]
            if delta - max(at_stake, 0.0) > _HOPELESS * temperature:  # even if the rest became free
                break
        if delta <= 0 or (
            delta < _HOPELESS * temperature and uniform(state.random) < np.exp(-delta / temperature)
        ):
            for i in range(affected):
                cost[touched[i]] = new_cost[i]
            change += delta
            if change < best_change:
                best_change = change
                for g in range(functions):
                    best_sites[g] = sites[g]
        else:
            for i in range(moved):
                sites[cluster[i]] = before[i]
    for f in range(functions):
        sites[f] = best_sites[f]


@inlined
def _below(state: _State, limit: int) -> int:
    return int(uniform(state.random) * limit)


@helper
def _size(mask: int) -> int:
    members = 0
    while mask:
        members, mask = members + 1, mask & (mask - 1)
    return members


@inlined
def _any_of(state: _State, mask: int) -> int:
    """A random member of a set that is not empty."""
    if mask & (mask - 1):
        for _ in range(_below(state, _size(mask))):
            mask &= mask - 1
    return lowest(mask)


@helper
def _fill(dag: Dag, marks: Landmarks, start: Ints, state: _State, movable: Ints) -> int:
    """Sets the first sites. Lists the functions that are not sources, and returns their number."""
    for f in range(len(movable)):
        state.sites[f] = state.outputs[f] = 0
    for i in range(len(start)):
        if start[i, 1] < 0:
            state.sites[start[i, 0]] |= 1 << marks.cell[~start[i, 1]]
    choices = 0
    for f in range(len(movable)):
        for i in range(dag.first_output[f], dag.first_output[f + 1]):
            state.outputs[f] |= 1 << marks.cell[dag.output[i]]
        is_source = dag.first_input[f] == dag.first_input[f + 1]
        for k in range(len(marks.node) if is_source or state.sites[f] == 0 else 0):
            if marks.site[f, k] >= 0 and (is_source or state.sites[f] == 0):
                state.sites[f] |= 1 << k
        if not is_source:
            movable[choices] = f
            choices += 1
    return choices


@inlined
def _needed_at(dag: Dag, state: _State, f: int) -> int:
    need: int = state.outputs[f]
    for i in range(dag.first_reader[f], dag.first_reader[f + 1]):
        need |= state.sites[dag.reader[i]]
    return need


@inlined
def _value_cost(dag: Dag, marks: Landmarks, state: _State, f: int) -> float:
    have = state.sites[f]
    need = _needed_at(dag, state, f) & ~have
    if need == 0:
        price = 0.0
    elif (need & (need - 1)) | (have & (have - 1)) == 0:
        price = marks.distance[lowest(have), lowest(need)]
    else:
        mixed = have * 0x2545F4914F6CDD1D + need
        slot = (((mixed ^ (mixed >> 31)) * 0x5851F42D4C957F2D) >> 50) & (_MEMO_SIZE - 1)
        if state.memo_key[slot, 0] != have or state.memo_key[slot, 1] != need:
            state.memo_key[slot, 0], state.memo_key[slot, 1] = have, need
            state.memo_price[slot] = tree_price(
                marks.distance, marks.distance_to, have, need, state.nearest, state.order
            )
        price = state.memo_price[slot]
    if price < np.inf:
        price *= dag.size[f]
    while have:
        price += marks.site_cost[f, lowest(have)]
        have &= have - 1
    return price


@inlined
def _propose(
    dag: Dag,
    marks: Landmarks,
    state: _State,
    f: int,
    move: int,
    joined: Ints,
    cluster: Ints,
    before: Ints,
) -> int:
    """Changes the sites of a cluster around f. Returns its size; `before` has what they were."""
    sites = state.sites
    need, draw = _needed_at(dag, state, f), uniform(state.random)
    copying = not dag.once[f] and draw < 0.15 and need & (need - 1) != 0 and need & ~sites[f] != 0
    if copying:
        goal = _any_of(state, need & ~sites[f])
    elif draw < 0.35:
        goal = _any_of(state, need | sites[f])
    elif draw < 0.6:
        inputs = dag.first_input[f + 1] - dag.first_input[f]
        goal = _any_of(state, sites[dag.input[dag.first_input[f] + _below(state, inputs)]])
    else:
        goal = _below(state, len(marks.node))
    home = _any_of(state, sites[f])
    if draw > 0.75:  # prefer a landmark close by
        for _ in range(4):
            other = _below(state, len(marks.node))
            if other != home and marks.distance[home, other] < marks.distance[home, goal]:
                goal = other
    if goal == home or marks.site[f, goal] < 0:
        return 0
    radius = marks.distance[home, goal] * uniform(state.random)
    pull = min(1.0, 1.6 * uniform(state.random) - 0.4)
    cluster[0], before[0], joined[f] = f, sites[f], move
    sites[f] = (sites[f] if copying else sites[f] & ~(1 << home)) | 1 << goal
    size, done = 1, 0
    while done < size < _LARGEST_CLUSTER and pull > 0:
        g = cluster[done]
        done += 1
        inputs = dag.first_input[g + 1] - dag.first_input[g]
        readers = 0 if copying else dag.first_reader[g + 1] - dag.first_reader[g]
        for i in range(inputs + readers):
            h = (
                dag.input[dag.first_input[g] + i]
                if i < inputs
                else dag.reader[dag.first_reader[g] + i - inputs]
            )
            if (
                i < inputs
                and not copying
                and (dag.first_input[h] == dag.first_input[h + 1] or draw * 64 % 1 < 0.3)
            ):
                # Another reader of the same input gains from travelling together.
                h = dag.reader[
                    dag.first_reader[h] + _below(state, dag.first_reader[h + 1] - dag.first_reader[h])
                ]
            if joined[h] == move or dag.first_input[h] == dag.first_input[h + 1] or marks.site[h, goal] < 0:
                continue
            if copying and dag.once[h]:
                continue
            leaving = home if sites[h] >> home & 1 else _any_of(state, sites[h])
            near = copying or marks.distance[home, leaving] <= radius
            if near and leaving != goal and uniform(state.random) < pull:
                cluster[size], before[size], joined[h] = h, sites[h], move
                sites[h] = (sites[h] if copying else sites[h] & ~(1 << leaving)) | 1 << goal
                size += 1
    return size


@helper
def _write_plan(
    dag: Dag,
    marks: Landmarks,
    state: _State,
    site_rows: Ints,
    stop_rows: Ints,
    site_total: int,
    stop_total: int,
) -> tuple[int, int]:
    for f in range(len(state.sites)):
        have = state.sites[f]
        need = _needed_at(dag, state, f) & ~have
        if need & (need - 1):
            tree_price(marks.distance, marks.distance_to, have, need, state.nearest, state.order)
            for k in state.order:
                if k < 0:
                    break
                stop_rows[stop_total, 0], stop_rows[stop_total, 1] = f, marks.node[k]
                stop_total += 1
        while have:
            site_rows[site_total, 0], site_rows[site_total, 1] = f, marks.site[f, lowest(have)]
            site_total += 1
            have &= have - 1
    return site_total, stop_total
