"""The moves of the local search. Each changes sites, and takes up the routes that this affects."""

from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Dag, Floats, Ints, Net
from calp_gui.solver.kernels.chance import draw
from calp_gui.solver.kernels.heap import drop_top, push
from calp_gui.solver.kernels.jit import helper
from calp_gui.solver.limits.kernels.layout import Layout, Rules, Usage, lift, place_among_sites, relocate

# Shares of all moves.
_REROUTES = 0.06
_COPIES = 0.08
_NODE_SWAPS = 0.02
_SWAPS = 0.4
_TIE = 1e-6


class Clusters(NamedTuple):
    """Working space for the functions that move together."""

    members: Ints
    is_member: Ints
    keys: Floats
    items: Ints


@helper
def below(count: int) -> int:
    return int(draw() * count)


@helper
def propose(
    net: Net, dag: Dag, rules: Rules, layout: Layout, saved: Layout, usage: Usage, clusters: Clusters
) -> None:
    functions = len(dag.size)
    f, kind = below(functions), draw()
    if layout.copies[f] == 0 or kind < _REROUTES:
        for _ in range(1 + below(3)):
            lift(net, dag, rules, layout, saved, usage, f)
            f = below(functions)
        return
    here = layout.site[f, below(layout.copies[f])]
    there = _destination(net, dag, rules, layout, f, here)
    if there == here or not dag.allowed[f, there]:
        return
    # Memory is freed only when a function leaves a node in all embeddings.
    with_twins = len(rules.twin) > len(rules.memory) and draw() < 0.4
    stays = kind < _REROUTES + _COPIES and not dag.once[f]
    if kind > 1 - _NODE_SWAPS * min(1.0, 50 / functions):
        embedding, with_twins = -1 if with_twins else rules.embedding[f], False
        going = _all_at(rules, layout, clusters, embedding, here, 0)
        moving = _all_at(rules, layout, clusters, embedding, there, going)
    else:
        going = moving = _grow(dag, layout, clusters, f, here, 0)
        if kind > 1 - _SWAPS:
            for _ in range(2 * len(net.processor)):
                other = below(functions)
                if place_among_sites(layout, other, there) >= 0:
                    moving = _grow(dag, layout, clusters, other, there, going)
                    break
    for i in range(moving):
        g = clusters.members[i]
        u, v = (here, there) if i < going else (there, here)
        first = rules.first_twin[rules.original[g]]
        for j in range(first, rules.first_twin[rules.original[g] + 1] if with_twins else first + 1):
            relocate(net, dag, rules, layout, saved, usage, rules.twin[j] if with_twins else g, u, v, stays)


@helper
def _destination(net: Net, dag: Dag, rules: Rules, layout: Layout, f: int, here: int) -> int:
    """Where a function near f or a twin of it runs, a node next to this one, or any node."""
    way, g = draw(), f
    if way < 0.5:
        for _ in range(6):
            inputs = dag.first_input[g + 1] - dag.first_input[g]
            i = below(inputs + dag.first_reader[g + 1] - dag.first_reader[g])
            if i < inputs:
                g = dag.input[dag.first_input[g] + i]
            elif dag.first_reader[g + 1] > dag.first_reader[g]:
                g = dag.reader[dag.first_reader[g] + i - inputs]
            if layout.copies[g] > 0 and layout.site[g, layout.copies[g] - 1] != here:
                return int(layout.site[g, layout.copies[g] - 1])
    elif way < 0.65:
        first = rules.first_twin[rules.original[f]]
        g = rules.twin[first + below(rules.first_twin[rules.original[f] + 1] - first)]
        node = layout.site[g, below(layout.copies[g])]
        if node != here:
            return int(node)
    node = here
    if draw() < 0.5 and net.first_out[here + 1] > net.first_out[here]:
        node = net.head[net.first_out[here] + below(net.first_out[here + 1] - net.first_out[here])]
    for _ in range(8):
        if node != here and dag.allowed[f, node]:
            break
        node = below(len(net.processor))
    return int(node)


@helper
def _all_at(rules: Rules, layout: Layout, clusters: Clusters, embedding: int, node: int, count: int) -> int:
    """Lists what the node computes in one embedding, or in all (-1). Returns the new count of members."""
    for f in range(len(layout.copies)):
        if (embedding < 0 or rules.embedding[f] == embedding) and place_among_sites(layout, f, node) >= 0:
            clusters.members[count] = f
            count += 1
    return count


@helper
def _grow(dag: Dag, layout: Layout, clusters: Clusters, f: int, node: int, first: int) -> int:
    """Lists a cluster around f at its node, largest values first. Returns the new count of members.

    It has at least a drawn number of functions, and then grows until no value that it cuts is larger than
    one that it holds.
    """
    least = int(min(1 / max(draw(), 1e-9) ** 1.2, len(dag.size)))
    count, queued, smallest = first, 1, np.inf
    clusters.keys[0], clusters.items[0] = -np.inf, f
    while queued > 0:
        size, g = -clusters.keys[0], clusters.items[0]
        queued -= 1
        drop_top(clusters.keys, clusters.items, queued)
        if clusters.is_member[g]:
            continue
        if count - first >= least and size <= smallest * (1 + 2 * _TIE):
            break
        clusters.members[count], clusters.is_member[g], smallest = g, 1, min(smallest, size)
        count += 1
        if least == 1:
            break
        inputs = dag.first_input[g + 1] - dag.first_input[g]
        for i in range(inputs + dag.first_reader[g + 1] - dag.first_reader[g]):
            other = (
                dag.input[dag.first_input[g] + i]
                if i < inputs
                else dag.reader[dag.first_reader[g] + i - inputs]
            )
            if not clusters.is_member[other] and place_among_sites(layout, other, node) >= 0:
                size = dag.size[other if i < inputs else g] * (1 + _TIE * draw())
                push(clusters.keys, clusters.items, queued, -size, other)
                queued += 1
    for i in range(first, count):
        clusters.is_member[clusters.members[i]] = 0
    return count
