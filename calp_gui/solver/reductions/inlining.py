"""The computation without the functions that are never worth sending. Their readers read their inputs.

Such a function costs nothing to compute wherever a reader may be. So an embedding of what is left becomes one
of the whole, with the same loads, if it is computed at each site of a reader. The other way round, no load
rises if something no larger takes the place of its value on every link:

- its inputs, but for those that all its readers read anyway; or
- its readers, if they read nothing that it does not, and cost nothing to compute at its sites.

Workflows are full of both: a task that inflates a file, and one whose result is only split into files.
"""

from dataclasses import dataclass, replace

import numpy as np

from calp_gui.solver.kernels.arrays import Dag, Ints, packed
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import CHANNELS
from calp_gui.solver.problem.problem import Problem, reduction

INLINING_SUPPORTS = frozenset({CHANNELS})  # computing again takes memory and time
_MOST_GROWTH = 3  # of the edges around a function


@dataclass(frozen=True, eq=False)
class Inlining:
    whole: Problem
    kept: Ints  # ascending
    problem: Problem  # with only those, numbered from 0. It is for pricing alone.
    inlined: list[list[int]]  # per function there: those of the whole that are computed along with it

    def lift(self, column: Column) -> Column:
        added = sorted({(f, ~node) for g, node in column.sites.tolist() for f in self.inlined[g]})
        own = np.stack([self.kept[column.steps[:, 0]], column.steps[:, 1]], axis=1)
        steps = np.concatenate([own, np.array(added, np.int64).reshape(-1, 2)])
        return Column(self.whole, steps[np.argsort(steps[:, 0], kind="stable")], column.rows, column.amounts)


@reduction(INLINING_SUPPORTS)
def inlining(problem: Problem) -> Inlining | None:
    """None if no value is shared, or none can be left out."""
    if problem.fan_out == 1 or problem.restricted:
        return None
    dag, functions = problem.dag, range(problem.function_count)
    size = dag.size.tolist()
    is_free = dag.allowed & ((dag.work == 0)[:, dag.kind] | (problem.net.processor < 0))
    inputs = {f: set(dag.inputs_of(f).tolist()) for f in functions}
    readers = [set(dag.readers_of(f).tolist()) for f in functions]
    inlined: list[set[int]] = [set() for _ in functions]

    def is_never_sent(f: int) -> bool:
        own, users = inputs[f], readers[f]
        if len(own) * len(users) > _MOST_GROWTH * (len(own) + len(users)):
            return False
        inflates = sum(size[q] for q in own if not users <= readers[q]) <= size[f]
        is_split = sum(size[g] for g in users) <= size[f] and all(inputs[g] - own == {f} for g in users)
        return (inflates or (is_split and bool((is_free[list(users)] >= dag.allowed[f]).all()))) and bool(
            (is_free[f] >= dag.allowed[list(users)]).all()
        )

    candidates = np.flatnonzero(~problem.is_source & (np.diff(dag.first_output) == 0)).tolist()
    count = np.inf
    while len(inputs) < count:
        count = len(inputs)
        for f in (f for f in candidates if f in inputs and is_never_sent(f)):
            for g in readers[f]:
                inputs[g] = inputs[g] - {f} | inputs[f]
                inlined[g] |= inlined[f] | {f}
            for q in inputs.pop(f):
                readers[q] = readers[q] - {f} | readers[f]
    if count == problem.function_count:
        return None
    kept, number = np.array(list(inputs)), {f: place for place, f in enumerate(inputs)}
    smaller = Dag(
        dag.size[kept],
        dag.work[kept],
        dag.kind,
        dag.allowed[kept],
        dag.once[kept],
        dag.any_order[kept],
        *packed([sorted(number[q] for q in inputs[f]) for f in number]),
        *packed([sorted(number[g] for g in readers[f]) for f in number]),
        *packed([dag.outputs_of(f).tolist() for f in number]),
    )
    left = replace(problem, dag=smaller, original=np.arange(len(kept)))
    return Inlining(problem, kept, left, [list(inlined[f]) for f in number])
