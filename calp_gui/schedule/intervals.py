"""The checker's intervals, of symbols or of time, and what it asks of many at once."""

from bisect import bisect_left
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int64]


class Intervals:
    """Each runs from `low` up to `high`, and belongs to an event. Only those of one group can overlap."""

    def __init__(self, group: _Ints, low: NDArray[Any], high: NDArray[Any], event: _Ints) -> None:
        order = np.lexsort((high, low, group))
        self.group, self.low, self.high, self.event = group[order], low[order], high[order], event[order]

    def before(self, event: int) -> "Intervals":
        kept = self.event < event
        return Intervals(self.group[kept], self.low[kept], self.high[kept], self.event[kept])

    def first_overlap(self) -> tuple[int, int] | None:
        """The first event that overlaps an earlier one, and that one."""

        def overlap_up_to(last: int) -> tuple[int, int] | None:
            kept = np.flatnonzero(self.event <= last)
            one, other = kept[:-1], kept[1:]  # if any two overlap, then so do two neighbours
            meet = (self.group[one] == self.group[other]) & (self.low[other] < self.high[one])
            for n in np.flatnonzero(meet):
                return last, int(min(self.event[one[n]], self.event[other[n]]))
            return None

        last = int(self.event.max(initial=0))
        return overlap_up_to(last) and overlap_up_to(
            bisect_left(range(last), True, key=lambda event: bool(overlap_up_to(event)))
        )

    def reach(self, points: _Ints) -> _Ints:
        """From each point, the first that no interval holds. The groups must lie one after another."""
        if not len(self.low):
            return points
        furthest = np.maximum.accumulate(self.high)
        gaps = np.flatnonzero(self.low[1:] > furthest[:-1])
        begins, ends = self.low[np.append(0, gaps + 1)], furthest[np.append(gaps, -1)]
        within = np.searchsorted(begins, points, "right") - 1
        return np.where(within < 0, points, np.maximum(ends[within], points))

    def cover(self, low: _Ints, high: _Ints) -> tuple[_Ints, _Ints, _Ints]:
        """Cuts ranges into pieces: of each its range, its first point, and the event that holds it or -1.

        The intervals must be disjoint, with their groups one after another. A range's pieces are true up to
        its first gap.
        """
        lows, highs, events = (np.append(column, -1) for column in (self.low, self.high, self.event))
        first, last = np.searchsorted(self.low, low, "right") - 1, np.searchsorted(self.low, high) - 1
        falls_short = highs[last] < high
        owner, at = runs(first, last - first + 1 + falls_short)
        point = np.where(at == first[owner], low[owner], highs[at - 1 + (at < 0)])
        return owner, point, np.where((lows[at] <= point) & (point < highs[at]), events[at], -1)


def runs(firsts: _Ints, lengths: _Ints) -> tuple[_Ints, _Ints]:
    """Counts on from each first, so far. Returns the run that each number is in, and the numbers."""
    run = np.repeat(np.arange(len(firsts)), lengths)
    return run, np.arange(len(run)) + (firsts + lengths - np.cumsum(lengths))[run]
