"""The layered dynamic program, as variable elimination.

Idea: the paper tabulates the cheapest way to reach each placement of a layer. Here one function at a time
is minimised away, which leaves a table over its neighbours. Layer by layer that is the paper's program, and
a better order, where there is one, covers any DAG of small treewidth.
Cost: n^(w+1) a function, for an order of width w; the paper's is n^(2W) a layer.
Guarantee: the cheapest placement under the per-edge cost, so at least 1/D of the R-CALP rate.
Reference: Vyavahare, Limaye, Diwan and Manjunath, section VI-B.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from calp_gui.solver.arrays import Floats, Ints
from calp_gui.solver.oracles.placement import Placement, times
from calp_gui.solver.oracles.placing import Placed, Placing
from calp_gui.solver.oracles.structure import Elimination, elimination

_QUICK_ENTRIES = 3e6

Scope = tuple[int, ...]
Table = tuple[Scope, Floats]  # one axis a function, the next to be eliminated last


class Layered(Placing):
    @cached_property
    def _plan(self) -> Elimination:
        return elimination(self.problem.instance)

    @property
    def is_quick(self) -> bool:
        return self._plan.entries <= _QUICK_ENTRIES

    def place(self, placement: Placement, ceiling: float) -> Placed:
        options = {f: np.flatnonzero(np.isfinite(placement.own[f])) for f in placement.computed.tolist()}
        if not all(map(len, options.values())):
            return Placed(np.inf)
        turn = {f: number for number, f in enumerate(self._plan.order)}
        waiting: dict[int | None, list[Table]] = defaultdict(list)  # by last axis; None has plain numbers

        def file(scope: Scope, values: Floats) -> None:
            """Drops the axes of functions without a choice, and sorts the others."""
            free = [f for f in scope if len(options[f]) > 1]
            values = values.reshape([len(options[f]) for f in free])
            axes = sorted(range(len(free)), key=lambda axis: -turn[free[axis]])
            last = free[axes[-1]] if free else None
            waiting[last].append((tuple(free[axis] for axis in axes), values.transpose(axes)))

        for table in _terms(placement, options):
            file(*table)
        decisions: list[tuple[int, Scope, Ints]] = []
        for f in self._plan.order:
            if self.clock.ending:
                return Placed(0.0)
            if tables := waiting.pop(f, None):
                scope = sorted({g for spanned, _ in tables for g in spanned}, key=lambda g: -turn[g])
                total = np.zeros([len(options[g]) for g in scope])
                for spanned, values in tables:
                    total += values.reshape([len(options[g]) if g in spanned else 1 for g in scope])
                best = total.argmin(axis=-1, keepdims=True)
                decisions.append((f, tuple(scope[:-1]), best[..., 0].astype(np.int16)))
                file(tuple(scope[:-1]), np.take_along_axis(total, best, -1))
        cost = placement.fixed + sum(float(values) for _, values in waiting[None])
        if cost == np.inf:
            return Placed(cost)
        return Placed(cost, [self._trace_back(options, decisions)])

    def _trace_back(self, options: dict[int, Ints], decisions: list[tuple[int, Scope, Ints]]) -> Ints:
        chosen = dict.fromkeys(options, 0)
        for f, others, best in reversed(decisions):
            chosen[f] = int(best[tuple(chosen[g] for g in others)])
        where = np.zeros(self.problem.function_count, np.int64)
        where[list(options)] = [parts[chosen[f]] for f, parts in options.items()]
        return where


def _terms(placement: Placement, options: dict[int, Ints]) -> Iterator[Table]:
    """The cost as tables over the options of one function, or of an edge's two."""
    for f, parts in options.items():
        yield (f,), placement.own[f, parts]
    if not len(placement.edges):
        return
    starts = np.unique(np.concatenate([options[f] for f in set(placement.edges[:, 0].tolist())]))
    distance = placement.onward.from_each(starts)
    for value, reader in placement.edges.tolist():
        between = distance[np.ix_(np.searchsorted(starts, options[value]), options[reader])]
        yield (value, reader), times(placement.weight[value], between)
