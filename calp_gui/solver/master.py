"""The master LP: packs the known columns into the capacities. One HiGHS object stays warm throughout.

Rows are scaled to a capacity of 1 and rates to a typical rate, so the units of the instance do not matter.
A resource gets a row only once it is overloaded, and columns that stay idle are dropped.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from calp_gui.solver.arrays import Floats, Ints
from calp_gui.solver.clock import Clock
from calp_gui.solver.column import Column
from calp_gui.solver.highs import DUAL_SIMPLEX, INFINITY, PRIMAL_SIMPLEX, Status, new_highs, run
from calp_gui.solver.tune import T

_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Packing:
    """Columns at rates that fit the true capacities."""

    columns: tuple[Column, ...]
    rates: Floats
    utilisation: Floats  # per resource

    @property
    def rate(self) -> float:
        return float(self.rates.sum())


class Master:
    def __init__(self, capacity: Floats, typical_rate: float) -> None:
        self._capacity, self._typical_rate = capacity, typical_rate
        self._highs = new_highs(
            presolve="off",
            simplex_scale_strategy=0,
            primal_feasibility_tolerance=_TOLERANCE,
            dual_feasibility_tolerance=_TOLERANCE,
            small_matrix_value=1e-12,
        )
        self.columns: list[Column] = []
        self._keys: set[int] = set()
        self._unit = np.empty(0)  # per column: the rate that a value of 1 stands for
        self._idle = np.empty(0, np.int64)  # per column: solves since it was last worth having
        # All entries, sorted by column, with or without a row in the LP.
        self._entry_column, self._entry_resource = np.empty((2, 0), np.int64)
        self._entry_value = np.empty(0)
        self._row = np.full(len(capacity), -1)  # per resource
        self._resources = np.empty(0, np.int64)  # per row
        self.prices = np.zeros(len(capacity))
        self.iterations = 0

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many were new."""
        new = [c for c in columns if (key := c.key) not in self._keys and not self._keys.add(key)]
        if not new:
            return 0
        lengths = [len(column.rows) for column in new]
        owner = np.repeat(np.arange(len(new)), lengths)
        resource = np.concatenate([column.rows for column in new])
        share = np.concatenate([column.amounts for column in new]) / self._capacity[resource]
        heaviest = np.maximum.reduceat(share, np.cumsum([0, *lengths[:-1]]))
        # Halfway between a largest entry of 1 and a gain of 1, so that neither tolerance is stretched far.
        unit = np.sqrt(self._typical_rate / heaviest)
        value = share * unit[owner]
        if not self.columns or not T.lazy:
            first = np.unique(
                resource[share == heaviest[owner]]
                if T.lazy and len(self._capacity) > T.lazy
                else np.arange(len(self._capacity))
            )
            self._add_rows(first[self._row[first] < 0])
        row = self._row[resource]
        kept = row >= 0
        starts = np.searchsorted(owner[kept], np.arange(len(new)))
        # No column can pass its own bottleneck. Twice that never binds in the end, but keeps the LP bounded.
        upper = 2 / (heaviest * unit)
        self._highs.addCols(
            len(new), -unit / self._typical_rate, np.zeros(len(new)), upper,
            int(kept.sum()), starts.astype(np.int32), row[kept].astype(np.int32), value[kept],
        )  # fmt: skip
        self._entry_column = np.concatenate([self._entry_column, owner + len(self.columns)])
        self._entry_resource = np.concatenate([self._entry_resource, resource])
        self._entry_value = np.concatenate([self._entry_value, value])
        self._unit = np.concatenate([self._unit, unit])
        self._idle = np.concatenate([self._idle, np.zeros(len(new), np.int64)])
        self.columns += new
        return len(new)

    def solve(self, clock: Clock) -> Packing | None:
        """Also sets `prices`. None if time ran out or HiGHS failed."""
        strategy = PRIMAL_SIMPLEX
        while True:
            if not self._run(strategy, clock):
                return None
            solution = self._highs.getSolution()
            values = np.array(solution.col_value)
            values[values < 1e-12] = 0.0
            load = np.bincount(
                self._entry_resource, self._entry_value * values[self._entry_column], len(self._row)
            )
            missing = self._row < 0
            if not (missing & (load > 1 + _TOLERANCE)).any():
                break
            self._add_rows(np.flatnonzero(missing & (load > 0.9)))
            strategy = DUAL_SIMPLEX
        duals = -np.array(solution.row_dual)
        self.prices = np.zeros(len(self._row))
        self.prices[self._resources] = np.where(duals > 1e-12, duals, 0.0) * self._typical_rate
        self.prices /= self._capacity
        used = np.flatnonzero(values)
        excess = max(float(load.max()), 1.0)
        packing = Packing(
            tuple(self.columns[i] for i in used), (values * self._unit)[used] / excess, load / excess
        )
        self._idle = np.where(np.array(solution.col_dual) > _TOLERANCE, self._idle + 1, 0)
        self._drop(self._idle > T.age)
        return packing

    def _run(self, strategy: int, clock: Clock) -> bool:
        self._highs.setOptionValue("simplex_strategy", strategy)
        status = run(self._highs, clock)
        self.iterations += self._highs.getInfo().simplex_iteration_count
        if status != Status.kOptimal and not clock.ending:  # a worn basis: start afresh
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
            status = run(self._highs, clock)
        return bool(status == Status.kOptimal)

    def _add_rows(self, resources: Ints) -> None:
        first, count = len(self._resources), len(resources)
        self._row[resources] = np.arange(first, first + count)
        self._resources = np.concatenate([self._resources, resources])
        row = self._row[self._entry_resource]
        entries = np.flatnonzero(row >= first)
        entries = entries[np.argsort(row[entries], kind="stable")]
        starts = np.searchsorted(row[entries], np.arange(first, first + count))
        self._highs.addRows(
            count, np.full(count, -INFINITY), np.ones(count),
            len(entries), starts.astype(np.int32), self._entry_column[entries].astype(np.int32),
            self._entry_value[entries],
        )  # fmt: skip

    def _drop(self, unwanted: np.ndarray) -> None:
        count = int(unwanted.sum())
        if count < 20 or 4 * count < len(unwanted):
            return
        self._highs.deleteCols(count, np.flatnonzero(unwanted).astype(np.int32))
        self.columns = [column for column, gone in zip(self.columns, unwanted, strict=True) if not gone]
        self._keys = {column.key for column in self.columns}
        kept = ~unwanted[self._entry_column]
        self._entry_column = (np.cumsum(~unwanted) - 1)[self._entry_column[kept]]
        self._entry_resource, self._entry_value = self._entry_resource[kept], self._entry_value[kept]
        self._unit, self._idle = self._unit[~unwanted], self._idle[~unwanted]
