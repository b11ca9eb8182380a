"""Depth-first search for an installed set on which every known cut has a cheap embedding.

A cut gives each flow of the unfolded computation its own distances. The dynamic program over those flows then
tells at which nodes a function can be part of a cheap embedding, and one of these must store it.
"""

from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.jit import helper, inlined, kernel

BARRED, OPEN, STORED = 0, 1, 2  # the state of a pair
LANES = 32  # cuts in a block, which the processor's vector units take together
DEAR = 2.0  # no cost is higher, and no threshold above 1
_MET = 1e6  # counts for a site that is stored, since then nothing more is asked


class Tree(NamedTuple):
    """The flows, parents first, and what their functions ask of memory."""

    function: Ints
    parent: Ints
    twin: Ints  # per function: the first that can swap places with it in any plan
    memory: Floats
    room: Floats


class Cuts(NamedTuple):
    travel: Floats  # by block, flow, start, end and lane
    site: Floats  # by block, flow, start and lane
    order: Ints  # the blocks, those that pruned lately first
    used: Ints  # by block and lane: the search node at which it last helped


class _Work(NamedTuple):
    sites: Ints  # per function: the first `listed` are the nodes in question
    listed: Ints
    spare: Floats
    below: Floats  # by flow, site and lane: the least cost of the flow's subtree
    above: Floats  # and of all the rest
    arrival: Floats  # the subtree's, at each site of the parent
    total: Floats
    size: Floats


@kernel
def search_sets(
    tree: Tree, cuts: Cuts, threshold: float, stack: Ints, depth: int, done: int, last: int
) -> tuple[int, int]:
    """Works off the states up to search node `last`. Returns the new `depth` and `done`.

    It stops sooner, with that state on top, where the stored pairs meet every cut.
    """
    functions, nodes = stack.shape[1:]
    shape = (len(tree.function), nodes, LANES)
    lists = np.empty((functions, nodes), np.int64), np.empty(functions, np.int64), np.empty(nodes)
    work = _Work(*lists, np.empty(shape), np.empty(shape), np.empty(shape), np.empty(LANES), np.empty(LANES))
    choice = np.empty(nodes + 2, np.int64)  # a function, a number of nodes, and those
    while depth and done < last:
        state, done = stack[depth - 1], done + 1
        _count_memory(tree, state, work.spare, work.listed)
        _list_sites(state, OPEN, work)
        fewest = _fewest_sites(tree, cuts, threshold, state, work, choice, done)
        if not fewest:
            depth -= 1
        elif fewest < _MET:
            depth = _branch(tree, stack, depth, choice, False)
        elif _missing_site(tree, cuts, threshold, state, work, choice):
            depth = _branch(tree, stack, depth, choice, True)
        else:
            return depth, done - 1
    return depth, done


@helper
def _count_memory(tree: Tree, state: Ints, spare: Floats, copies: Ints) -> None:
    """Bars what does not fit its node, and the copies that would leave no room for some other function."""
    functions, nodes = state.shape
    slack = 0.0
    copies[:] = 0
    for v in range(nodes):
        spare[v], is_open = tree.room[v], False
        for f in range(functions):
            if state[f, v] == STORED:
                spare[v] -= tree.memory[f]
                copies[f] += 1
        for f in range(functions):
            if state[f, v] == OPEN and tree.memory[f] > spare[v]:
                state[f, v] = BARRED
            is_open = is_open or state[f, v] == OPEN
        slack += spare[v] if is_open else 0.0
    for f in range(functions):
        slack -= 0.0 if copies[f] else tree.memory[f]
    for f in range(functions):
        if slack < (tree.memory[f] if copies[f] else 0.0):
            for v in range(nodes):
                if state[f, v] == OPEN:
                    state[f, v] = BARRED


@inlined
def _list_sites(state: Ints, least: int, work: _Work) -> None:
    for f in range(len(state)):
        work.listed[f] = 0
        for v in range(state.shape[1]):
            if state[f, v] >= least:
                work.sites[f, work.listed[f]] = v
                work.listed[f] += 1


@helper
def _fewest_sites(
    tree: Tree, cuts: Cuts, threshold: float, state: Ints, work: _Work, choice: Ints, now: int
) -> float:
    """The shortest list of nodes of which one must yet store some function. 0 if a cut cannot be met."""
    fewest, below, above, size = _MET, work.below, work.above, work.size
    for place in range(len(cuts.order)):
        block = cuts.order[place]
        failed = _upward(tree, cuts.travel[block], cuts.site[block], threshold, state, work)
        if failed >= 0:
            for later in range(place, 0, -1):
                cuts.order[later] = cuts.order[later - 1]
            cuts.order[0], cuts.used[block, failed] = block, now
            return 0.0
        _downward(tree, cuts.travel[block], state, work)
        for t in range(len(tree.function)):
            f = tree.function[t]
            for lane in range(LANES):
                size[lane] = 1 - 0.5 * work.total[lane] / threshold  # the tightest cut wins a tie
            for i in range(work.listed[f]):
                weight = _MET if state[f, work.sites[f, i]] == STORED else 1.0
                for lane in range(LANES):
                    size[lane] += weight if below[t, i, lane] + above[t, i, lane] < threshold else 0.0
            for lane in range(LANES):
                if size[lane] < fewest:
                    fewest, choice[0], choice[1], cuts.used[block, lane] = size[lane], f, 0, now
                    for i in range(work.listed[f]):
                        choice[2 + choice[1]] = work.sites[f, i]
                        choice[1] += below[t, i, lane] + above[t, i, lane] < threshold
        if fewest <= 2:
            break
    return fewest if fewest == _MET or choice[1] else 0.0


@helper
def _missing_site(tree: Tree, cuts: Cuts, threshold: float, state: Ints, work: _Work, choice: Ints) -> bool:
    """If the stored pairs fail some cut, it chooses the open pair that is cheapest there."""
    _list_sites(state, STORED, work)
    for block in cuts.order:
        failed = _upward(tree, cuts.travel[block], cuts.site[block], threshold, state, work)
        if failed >= 0:
            _list_sites(state, OPEN, work)
            _upward(tree, cuts.travel[block], cuts.site[block], threshold, state, work)
            _downward(tree, cuts.travel[block], state, work)
            least = np.inf
            for t in range(len(tree.function)):
                f = tree.function[t]
                for i in range(work.listed[f]):
                    cost = work.below[t, i, failed] + work.above[t, i, failed]
                    if state[f, work.sites[f, i]] == OPEN and cost < least:
                        least, choice[0], choice[1], choice[2] = cost, f, 1, work.sites[f, i]
            return least < np.inf
    return False


@inlined
def _crowd(tree: Tree, state: Ints, work: _Work, f: int, g: int, v: int) -> bool:
    """Whether the node could store either, but not both."""
    return bool(
        state[f, v] == OPEN and state[g, v] == OPEN and tree.memory[f] + tree.memory[g] > work.spare[v]
    )


@helper
def _upward(tree: Tree, travel: Floats, site: Floats, threshold: float, state: Ints, work: _Work) -> int:
    """Fills `below`, `arrival` and `total`. Returns a lane without a cheap embedding, or -1."""
    sites, count, below, arrival, total = work.sites, work.listed, work.below, work.arrival, work.total
    for t in range(len(tree.function)):
        for i in range(count[tree.function[t]]):
            u = sites[tree.function[t], i]
            for lane in range(LANES):
                below[t, i, lane] = site[t, u, lane]
    total[:] = 0.0
    for t in range(len(tree.function) - 1, -1, -1):
        f, parent = tree.function[t], tree.parent[t]
        g = tree.function[parent]
        for j in range(count[g] if parent >= 0 else 1):
            for lane in range(LANES):
                arrival[t, j, lane] = DEAR
            for i in range(count[f]):
                u = sites[f, i]
                v = sites[g, j] if parent >= 0 else u  # the way to an output is part of the site's cost
                if u != v or parent < 0 or not _crowd(tree, state, work, f, g, v):
                    for lane in range(LANES):
                        offer, known = below[t, i, lane] + travel[t, u, v, lane], arrival[t, j, lane]
                        arrival[t, j, lane] = offer if offer < known else known
            if parent >= 0:
                for lane in range(LANES):
                    below[parent, j, lane] += arrival[t, j, lane]
            else:
                for lane in range(LANES):
                    total[lane] += arrival[t, j, lane]
    for lane in range(LANES):
        if total[lane] >= threshold:
            return lane
    return -1


@helper
def _downward(tree: Tree, travel: Floats, state: Ints, work: _Work) -> None:
    sites, count, below, above, arrival = work.sites, work.listed, work.below, work.above, work.arrival
    for t in range(len(tree.function)):
        f, parent = tree.function[t], tree.parent[t]
        g = tree.function[parent]
        for i in range(count[f]):
            u = sites[f, i]
            for lane in range(LANES):
                above[t, i, lane] = DEAR if parent >= 0 else work.total[lane] - arrival[t, 0, lane]
            for j in range(count[g] if parent >= 0 else 0):
                v = sites[g, j]
                if u != v or not _crowd(tree, state, work, f, g, v):
                    for lane in range(LANES):
                        rest = above[parent, j, lane] + below[parent, j, lane] - arrival[t, j, lane]
                        offer, known = rest + travel[t, u, v, lane], above[t, i, lane]
                        above[t, i, lane] = offer if offer < known else known


@helper
def _branch(tree: Tree, stack: Ints, depth: int, choice: Ints, keeps_rest: bool) -> int:
    """Each node in turn stores the function. It is barred in the later branches, for its twins as well."""
    rest, f = stack[depth - 1], choice[0]
    functions, nodes = rest.shape
    for turn in range(choice[1]):
        v = choice[2 + turn]
        if turn == choice[1] - 1 and not keeps_rest:
            rest[f, v] = STORED
            break
        branch, depth = stack[depth], depth + 1
        for g in range(functions):
            for u in range(nodes):
                branch[g, u] = rest[g, u]
        for g in range(functions):
            is_alike = tree.twin[g] == tree.twin[f]
            for u in range(nodes if is_alike else 0):
                is_alike = is_alike and branch[g, u] == branch[f, u]
            if is_alike:
                rest[g, v] = BARRED
        branch[f, v] = STORED
    return depth
