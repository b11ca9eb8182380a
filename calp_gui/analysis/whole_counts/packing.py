"""Packs a given number of results into a period, each on one embedding, by negotiating congestion.

It starts from the answer's shares, rounded. While some resource is overfull, one result that uses it is taken
out and put back on whichever embedding overfills least: one already known, the same with a value rerouted, or
one from the oracle. A resource that stays overfull weighs ever more, which drives the results elsewhere.
"""

import numpy as np

from calp_gui.analysis.whole_counts.neighbours import Neighbours
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.problem.totals import Room

_ORACLE_SHARE = 0.15  # of the effort
_TIME_PRICE = 0.05  # of a typical hop, against 1 for overfilling a resource by a value
_WEIGHT_STEP = 1.0
_GAIN = 0.97


class CountPacking:
    def __init__(
        self, problem: Problem, known: list[Column], shares: Floats, neighbours: Neighbours, seed: int
    ) -> None:
        self._problem, self._known, self._shares, self._neighbours = problem, known, shares, neighbours
        self._rng = np.random.default_rng(seed)
        self._take(list(known), np.zeros(len(known), np.int64))
        # Sizes and work are in different units, so each is measured against its own typical amount.
        on_link = problem.is_link[self._rows]
        size, work = (
            float(part.mean()) if len(part) else 1.0
            for part in (self._amounts[on_link], self._amounts[~on_link])
        )
        self._typical = np.where(problem.is_link, size, work)
        hop = np.median(self._amounts / problem.capacity[self._rows])
        self._time_prices = _TIME_PRICE / hop / problem.capacity
        self.seconds = 0.0  # of effort spent so far, as estimated for an ordinary computer
        self._oracle_seconds = 0.0

    def pack(self, total: int, room: Room, patience: float, until: float) -> list[tuple[Column, int]] | None:
        """Embeddings with counts that add up to the total and fit the room.

        None once `seconds` reaches `until`, or has grown by `patience` since the overfill was last at a low.
        """
        ideal = self._shares * total
        counts = ideal.astype(np.int64)
        self._take(list(self._known), counts)
        free = room.of(total)
        free -= np.bincount(self._rows, self._amounts * counts[self._owner], len(free))
        weights, least, gained = 1 / self._typical, np.inf, self.seconds
        for _ in range(total - int(counts.sum())):
            excess = self._excess(free, weights)
            self._put(int(np.lexsort((self._counts - ideal, excess))[0]), free, 1)
        while len(overfull := np.flatnonzero(free < 0)):
            if (overfill := -(free / self._typical)[overfull].sum()) < least * _GAIN:
                least, gained = overfill, self.seconds
            if self.seconds > min(gained + patience, until) or self._neighbours.clock.ending:
                return None
            asked = self._oracle_seconds
            if not self._relieve(int(overfull[self._rng.integers(len(overfull))]), free, weights):
                weights[overfull] += _WEIGHT_STEP / self._typical[overfull]
            gained += self._oracle_seconds - asked  # one slow call must not use up the patience
        return [
            (column, int(count)) for column, count in zip(self._columns, self._counts, strict=True) if count
        ]

    def _relieve(self, resource: int, free: Floats, weights: Floats) -> bool:
        """Moves one result that uses the resource. False if nothing is gained."""
        users = self._owner[self._rows == resource]
        users = users[self._counts[users] > 0]
        old = int(users[self._rng.integers(len(users))])
        self._put(old, free, -1)
        excess = self._excess(free, weights)
        before, excess[old] = excess[old], np.inf
        best = int(excess.argmin())
        least, fresh = excess[best], None
        if least >= before:
            for column in self._candidates(self._columns[old], resource, free, weights):
                cost = _overfill(column.amounts, free[column.rows]) @ weights[column.rows]
                if cost < least and column.key not in self._keys and self._neighbours.is_quick(column):
                    least, fresh = cost, column
        if least > before:
            best = old
        elif fresh:
            # The answer's own embeddings stay at hand. Others go once they are out of use.
            kept = np.flatnonzero((self._counts > 0) | (np.arange(len(self._counts)) < len(self._known)))
            self._take([*(self._columns[n] for n in kept), fresh], np.append(self._counts[kept], 0))
            best = len(kept)
        self._put(best, free, 1)
        return bool(least < before)

    def _candidates(self, column: Column, resource: int, free: Floats, weights: Floats) -> list[Column]:
        neighbours, problem = self._neighbours, column.problem
        noise = self._time_prices * (0.5 + self._rng.random(len(free)))
        if (
            neighbours.may_move
            and self._oracle_seconds + neighbours.moving_seconds < _ORACLE_SHARE * self.seconds
        ):
            self._oracle_seconds += neighbours.moving_seconds
            self.seconds += neighbours.moving_seconds
            prices = noise + weights * _overfill(self._typical, free) / self._typical
            return neighbours.moved(column, prices, weights / np.maximum(free, self._typical) / 4)
        if not (neighbours.may_reroute and self._problem.is_link[resource]):
            return []
        self.seconds += neighbours.rerouting_seconds
        function = neighbours.user_of(column, resource)
        size, own = problem.dag.size[function], column.steps[column.steps[:, 0] == function, 1]
        if not size:
            return []
        left = free.copy()
        left[column.rows] -= column.amounts
        left[problem.net.resource[own[own >= 0]]] += size
        return neighbours.rerouted(column, function, noise + weights * _overfill(size, left) / size)

    def _take(self, columns: list[Column], counts: Ints) -> None:
        self._columns, self._counts, self._keys = columns, counts, {column.key for column in columns}
        self._rows = np.concatenate([column.rows for column in columns])
        self._amounts = np.concatenate([column.amounts for column in columns])
        self._owner = np.repeat(np.arange(len(columns)), [len(column.rows) for column in columns])

    def _put(self, number: int, free: Floats, count: int) -> None:
        self._counts[number] += count
        free[self._columns[number].rows] -= count * self._columns[number].amounts

    def _excess(self, free: Floats, weights: Floats) -> Floats:
        """Per column, the weighted amount by which one more result on it would overfill the resources."""
        self.seconds += 6e-5 + 1e-8 * len(self._rows)
        over = _overfill(self._amounts, free[self._rows]) * weights[self._rows]
        return np.bincount(self._owner, over, len(self._columns)).astype(np.float64)


def _overfill(amounts: Floats, free: Floats) -> Floats:
    return np.maximum(amounts - np.maximum(free, 0), 0)
