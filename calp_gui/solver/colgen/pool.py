"""The known columns, as one sparse matrix.

Rows are scaled to a capacity of 1 and rates to a typical rate, so the units of the instance do not matter.
"""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, compress

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.kernels.sparse import column_sums, row_sums, scale_columns
from calp_gui.solver.problem.airtime import Airtime, Shares
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.problem import Problem

_WIDEST_SCALE = 1e5


@dataclass(frozen=True, eq=False)
class PrimalSolution:
    """Columns at rates that fit the true capacities."""

    columns: tuple[Column, ...]
    rates: Floats
    utilisation: Floats  # per resource
    slots: Shares = ()  # for the contended links
    lock: threading.Lock = field(default_factory=threading.Lock)  # held while its embeddings are made

    @cached_property
    def rate(self) -> float:
        return float(self.rates.sum())


class FreeEmbedding(Exception):
    """A column takes nothing that is limited, so the rate is unbounded."""

    def __init__(self, column: Column) -> None:
        self.column = column


class Pool:
    """Below the rows of the resources is one for each channel. Prices come and go by resource alone."""

    def __init__(self, problem: Problem, typical_rate: float) -> None:
        self.problem, self.capacity, self.typical_rate = problem, problem.capacity, typical_rate
        self._air = air = problem.air if problem.air and len(problem.air.channels) else None
        self._share = (
            typical_rate / self.capacity
        )  # of each capacity, that one unit takes at the typical rate
        self._row_scale = np.append(self._share, np.ones(len(air.channels) if air else 0))
        self.height = len(self._row_scale)
        self.columns: list[Column] = []
        # Some column alone is so far above the typical rate that the master would go wrong.
        self.is_out_of_scale = False
        self.gain = np.empty(0)  # per column: the rate, in typical rates, that a value of 1 stands for
        self.first = np.zeros(1, np.int64)  # where each column's entries start
        self.resource, self.entry = np.empty(0, np.int64), np.empty(0)
        self._keys: dict[int, None] = {}  # in the order of the columns

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many were new."""
        fresh = {key: column for column in columns if (key := column.key) not in self._keys}
        if not fresh:
            return 0
        new = list(fresh.values())
        lengths = [len(column.rows) for column in new]
        if 0 in lengths:
            raise FreeEmbedding(new[lengths.index(0)])
        rows, amounts = [column.rows for column in new], [column.amounts for column in new]
        if self._air:
            rows, amounts = zip(*(self._with_air_time(self._air, column) for column in new), strict=True)  # type: ignore[assignment]
            lengths = list(map(len, rows))
        self.first = np.concatenate([self.first, list(accumulate(lengths, initial=len(self.entry)))[1:]])
        self.resource = np.concatenate([self.resource, *rows])
        self.entry = np.concatenate([self.entry, *amounts])
        gain = scale_columns(self.first[len(self.columns) :], self.resource, self.entry, self._row_scale)
        self.gain = np.concatenate([self.gain, gain])
        self.is_out_of_scale |= max(gain.tolist()) > _WIDEST_SCALE**0.5
        self.columns += new
        self._keys.update(dict.fromkeys(fresh))
        return len(new)

    def keep(self, wanted: Flags) -> None:
        flags, lengths = wanted.tolist(), self.first[1:] - self.first[:-1]
        self.columns = list(compress(self.columns, flags))
        self._keys = dict.fromkeys(compress(self._keys, flags))
        kept = wanted.repeat(lengths)
        self.first = np.concatenate([self.first[:1], lengths[wanted].cumsum()])
        self.resource, self.entry, self.gain = self.resource[kept], self.entry[kept], self.gain[wanted]

    def load(self, values: Floats) -> Floats:
        """Per row, the share of its capacity in use."""
        return row_sums(self.first, self.resource, self.entry, values, self.height)

    def costs(self, prices: Floats) -> Floats:
        """Per column, the cost of one result."""
        weights = prices / self._share
        if self._air:
            weights = np.append(weights, np.zeros(len(self._air.channels)))
        return column_sums(self.first, self.resource, self.entry, weights) / self.gain

    def prices(self, duals: Floats) -> Floats:
        """A link also pays the duals of its channels."""
        prices = duals[: len(self.capacity)] * self._share
        if air := self._air:
            prices[air.links] += duals[len(prices) : self.height] @ air.channels * self._share[air.links]
        return prices

    def primal(self, values: Floats, slots: Shares = ()) -> PrimalSolution:
        """Scaled down if a solver's tolerance let some resource run over."""
        (used,), load = values.nonzero(), self.load(values)
        excess = max(float(load.max()), 1.0)
        if self._air:
            slots = self._air.covering(slots, load)
            excess = max(excess, sum(share for share, _ in slots))
            slots = [(share / excess, slot) for share, slot in slots]
        rates = (values * self.gain)[used] * (self.typical_rate / excess)
        columns = tuple(map(self.columns.__getitem__, used.tolist()))
        return PrimalSolution(columns, rates, load[: len(self.capacity)] / excess, slots)

    def _with_air_time(self, air: Airtime, column: Column) -> tuple[Ints, Floats]:
        time = np.zeros(len(self.capacity))
        time[column.rows] = column.amounts * self._share[column.rows]
        (channels,) = (time := air.channels @ time[air.links]).nonzero()
        return np.append(column.rows, len(self.capacity) + channels), np.append(
            column.amounts, time[channels]
        )


def pool_of(problem: Problem, columns: Sequence[Column]) -> Pool:
    """Its typical rate is the highest that one of them reaches alone."""
    pool = Pool(problem, max((problem.capacity[c.rows] / c.amounts).min(initial=np.inf) for c in columns))
    pool.add(columns)
    return pool
