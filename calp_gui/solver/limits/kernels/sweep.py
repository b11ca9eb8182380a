"""One stage of simulated annealing on a plan, at a fixed temperature.

The energy is the logarithm of a high norm of the loads, so a temperature is a share of the rate. Broken
limits add to it, which lets the search pass through plans that do not fit.
"""

import math

import numpy as np

from calp_gui.solver.kernels.arrays import Dag, Floats, Net
from calp_gui.solver.kernels.chance import draw, seed_draws
from calp_gui.solver.kernels.jit import helper, kernel
from calp_gui.solver.limits.kernels.layout import (
    BREACH,
    Layout,
    PathScratch,
    Penalty,
    Rules,
    Usage,
    close_move,
    copy_function,
    lateness,
    lay_route,
    measure,
    penalty_change,
    penalty_of,
    store,
)
from calp_gui.solver.limits.kernels.moves import Clusters, below, propose
from calp_gui.solver.tolerances import ROUNDING


@kernel
def sweep(
    net: Net,
    dag: Dag,
    rules: Rules,
    penalty: Penalty,
    layout: Layout,
    saved: Layout,
    best: Layout,
    load: Floats,
    record: float,
    moves: int,
    heat: float,
    strictness: float,
    seed: int,
) -> tuple[float, float]:
    """Changes `layout` and fills in its `load`. One that fits and beats the `record` is copied to `best`.

    A record is the largest load or, under a ceiling, the penalty. Returns the new one, and the share of the
    moves after which the layout fitted.
    """
    seed_draws(seed)
    functions, nodes = dag.allowed.shape
    resources, queue = len(load), len(net.head) + 2
    usage = Usage(
        load,
        np.zeros((len(rules.memory), nodes), np.int64),
        np.zeros(nodes),
        np.zeros(1),
        np.full(resources, np.nan),
        np.zeros(resources, np.int64),
        np.zeros(functions, np.int64),
        np.zeros(functions, np.int64),
        np.zeros(2, np.int64),
    )
    scratch = PathScratch(
        np.full(nodes, -1),
        np.full(nodes, np.inf),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(queue),
        np.zeros(queue, np.int64),
    )
    edges = 2 * len(dag.input) + 2
    clusters = Clusters(
        np.zeros(2 * functions, np.int64),
        np.zeros(functions, np.int64),
        np.zeros(edges),
        np.zeros(edges, np.int64),
    )
    is_timed = rules.deadline < np.inf
    time = np.zeros((functions if is_timed else 0, nodes))
    for f in range(functions):
        for i in range(layout.copies[f]):
            store(rules, usage, f, layout.site[f, i], 1)
    measure(net, dag, rules, layout, load)
    total, late = _total(penalty, load), lateness(net, dag, rules, layout, time) if is_timed else 0.0
    power, fitted, busiest = 2.0**penalty.squarings, 0, 0
    reshares = min(0.05, 2 * len(layout.share) / functions) if len(layout.share) > 1 else 0.0
    is_changed = True
    for _ in range(moves):
        breach = usage.overflow[0] + late
        if breach < BREACH / 2:
            fitted += 1
            if is_changed and (penalty.squarings == 0 or resources == 0 or load[busiest] < record):
                score = 0.0
                for r in range(resources):
                    if load[r] > score:
                        score, busiest = load[r], r
                if penalty.squarings == 0:
                    score = total if score <= penalty.scale else np.inf
                if score < record:
                    record = score * (1 - ROUNDING / 10)
                    _copy(layout, best)
        # The rise in energy that this move is allowed is drawn first, so a bad move ends before it is routed.
        allowance = -heat * math.log(1 - draw())
        if draw() < reshares:
            total = _reshare(net, dag, rules, penalty, layout, load, total * math.exp(power * allowance))
            is_changed = True
            continue
        propose(net, dag, rules, layout, saved, usage, clusters)
        allowance += strictness * (breach - usage.overflow[0])
        most = total * math.exp(min(power * allowance, 200.0))
        is_changed = usage.counts[1] > 0 and total + penalty_change(penalty, usage) <= most
        time_price = 0.0
        if is_timed and draw() < 0.7:
            time_price = total * 1e3 ** (draw() - 0.7) / max(rules.deadline, 1e-100)
        first = below(usage.counts[1])
        for i in range(usage.counts[1]):
            f = usage.lifted[(first + i) % usage.counts[1]]
            is_changed = is_changed and lay_route(
                net, dag, rules, penalty, layout, usage, scratch, f, time_price
            )
        after, later = total + penalty_change(penalty, usage) if is_changed else total, 0.0
        if is_changed and after <= most and is_timed:
            later = lateness(net, dag, rules, layout, time)
            most = total * math.exp(min(power * (allowance - strictness * later), 200.0))
        is_changed = is_changed and after <= most
        close_move(rules, layout, saved, usage, is_changed)
        if is_changed:
            # After a steep fall, what is left of the sum is mostly rounding.
            total, late = after if after > 0.1 * total else _total(penalty, load), later
    return record, fitted / moves


@helper
def _total(penalty: Penalty, load: Floats) -> float:
    total = ROUNDING
    for r in range(len(load)):
        total += penalty_of(penalty, r, load[r])
    return total


@helper
def _copy(source: Layout, target: Layout) -> None:
    for f in range(len(source.copies)):
        copy_function(source, target, f)
    for e in range(len(source.share)):
        target.share[e] = source.share[e]


@helper
def _reshare(
    net: Net, dag: Dag, rules: Rules, penalty: Penalty, layout: Layout, load: Floats, most: float
) -> float:
    """Shifts some rate from one embedding to another, unless the penalty then exceeds `most`. Returns it."""
    share = layout.share
    giver = below(len(share))
    taker = (giver + 1 + below(len(share) - 1)) % len(share)
    shift = 0.4 * share[giver] * draw() ** 3.0
    total = 0.0
    for sign in (1.0, -1.0):
        share[giver] -= sign * shift
        share[taker] += sign * shift
        measure(net, dag, rules, layout, load)
        total = _total(penalty, load)
        if total <= most:
            break
    return total
