"""`elimination` where no value has two readers, as in an allreduce.

A function's inputs are then independent, given the set of parts that computes it. So one table over such sets
is enough, and about 20 parts are in reach instead of 7.
"""

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.kernels.subsets import hold
from calp_gui.solver.pricing.contraction import Contraction
from calp_gui.solver.problem import Problem

_MOST_ENTRIES = 8e7  # over all functions, a byte each
_MOST_PARTS = 20
_SECONDS_PER_ENTRY_AND_PART, _SECONDS_PER_FUNCTION = 1.5e-9, 3e-5


def tree_seconds(problem: Problem, parts: int) -> float:
    """An estimate; infinite if it does not apply or the tables would be too large."""
    if parts > _MOST_PARTS or problem.has_any_order or np.diff(problem.dag.first_reader).max() > 1:
        return np.inf
    entries = problem.function_count << parts
    seconds = _SECONDS_PER_ENTRY_AND_PART * entries * parts + _SECONDS_PER_FUNCTION * problem.function_count
    return seconds if entries <= _MOST_ENTRIES else np.inf


def cheapest_on_tree(small: Contraction, clock: Clock) -> tuple[float, Flags, Flags] | None:
    """The least cost, function by part where it is computed, and function by arc where it is sent."""
    problem, dag, parts = small.problem, small.problem.dag, small.part_count
    price, sets = np.full((parts, parts), np.inf), np.arange(1 << parts)
    price[small.tail, small.head] = small.arc_price
    halves = _entering(price[: parts // 2]), _entering(price[parts // 2 :])
    wanted = np.zeros(problem.function_count, np.int64)
    np.bitwise_or.at(wanted, problem.output_function, 1 << small.part[dag.output])
    toggle, total = np.empty((problem.function_count, len(sets)), np.int8), 0.0
    inputs_cost: dict[int, Floats] = {}
    for f in _depth_first(problem):
        if clock.ending:
            return None
        cost = inputs_cost.pop(f) if f in inputs_cost else np.zeros(len(sets))
        hold(cost, small.site_cost[f], bool(dag.once[f]), *halves, dag.size[f], toggle[f])
        for reader in dag.readers_of(f).tolist():
            inputs_cost[reader] = inputs_cost.get(reader, 0.0) + (
                cost[sets | wanted[f]] if wanted[f] else cost
            )
        if not len(dag.readers_of(f)):
            total += float(cost[wanted[f]])
    return total, *_steps(small, price, wanted, toggle)


def _depth_first(problem: Problem) -> list[int]:
    """Inputs first, and one subtree at a time, so that few tables wait for their reader."""
    order, stack = [], np.flatnonzero(np.diff(problem.dag.first_reader) == 0).tolist()
    while stack:
        order.append(stack.pop())
        stack += problem.dag.inputs_of(order[-1]).tolist()
    return order[::-1]


def _entering(price: Floats) -> Floats:
    """By set of these rows, and by part: the cheapest arc from the set into the part."""
    least = np.full((1, price.shape[1]), np.inf)
    for row in price:
        least = np.concatenate([least, np.minimum(least, row)])
    return least


def _steps(small: Contraction, price: Floats, wanted: Ints, toggle: np.ndarray) -> tuple[Flags, Flags]:
    dag, parts, needed = small.problem.dag, np.arange(small.part_count), wanted.copy()
    computed, sent = np.zeros((len(toggle), len(parts)), bool), np.zeros((len(toggle), *price.shape), bool)
    for f in reversed(range(len(toggle))):
        held = int(needed[f])
        while (part := int(toggle[f, held])) >= 0:
            held ^= 1 << part
            if not held >> part & 1:
                sent[f, np.argmin(np.where(held >> parts & 1, price[:, part], np.inf)), part] = True
        computed[f] = held >> parts & 1
        needed[dag.inputs_of(f)] |= held
    return computed, sent[:, small.tail, small.head]
