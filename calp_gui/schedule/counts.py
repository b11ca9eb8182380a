"""Whole symbol counts per embedding.

Theorem 1 of the paper multiplies the rates by the least common multiple of their denominators. That is
used when it is small. Otherwise ever larger totals are tried: each embedding gets the whole part of its
share, and the symbols left go, largest remainder first, to the embeddings that still fit in the period.
Rounding down loses less than a symbol per embedding, so a large enough total always succeeds.
So it does with a calendar, whose windows waste no more air time in a long period than in a short one.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from calp_gui.model.embedding import capacities, demand
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.schedule.air.sharing import Air
from calp_gui.schedule.watch import Watch

EXACT = 1e-7  # a smaller loss is the solver's rounding

SMALL_TOTAL = 64
_MOST_RESULTS = 2**53  # floating point counts no further
_TRIED_AT_ONCE = 128
_EFFORT = 4_000_000  # cells of the table of times to go through while the total grows by a factor of e
_AIR_EFFORT = 400_000  # of the packer, likewise
_HASTY_LOSSES = (0.002, 0.01, 0.05, 0.2)  # accepted in turn, once the time is up
MARGIN = 0.999  # leaves a little of the tolerance for the rounding of times


def fitting_period(busiest: float, promised: float) -> float:
    """The period for counts that keep some resource busy so long. It promises no more than the answer."""
    return busiest if busiest >= promised * (1 - EXACT) else promised


class Apportionment:
    """Shares out the symbols of a period among the embeddings of one solution."""

    def __init__(self, instance: Instance, solution: Solution, tolerance: float) -> None:
        limits, embeddings = capacities(instance), solution.embeddings
        self._air = air = Air(instance, solution, tolerance)
        self._tolerance = max(tolerance * MARGIN, EXACT)
        columns: dict[object, int] = {}
        cells = [
            (
                row,
                columns.setdefault(air.machines.get(taken[0], taken[0]), len(columns)),
                taken[1] / limits[taken[0]],
            )
            for row, embedding in enumerate(embeddings)
            for step in embedding.steps
            if (taken := demand(instance, step)) and taken[1]
        ]
        # The time that one symbol of each embedding takes on each resource.
        self._times = np.zeros((len(embeddings), len(columns)))
        rows, places, times = zip(*cells, strict=True)
        np.add.at(self._times, (list(rows), list(places)), times)
        self._times = np.hstack([self._times, air.clique_times])
        self._next_total = 0.0  # the least whose calendar is worth trying
        rates = np.array([embedding.rate for embedding in embeddings])
        self._shares = rates / rates.sum()
        needed = max(air.maker.needed, 1) if air.maker else 1
        self._time_per_result = max(needed / rates.sum(), (self._shares @ self._times).max())

    def counts(self, watch: Watch) -> list[int]:
        """Symbols per period for each embedding. Given the time, they lose at most the tolerance."""
        tolerance, most = self._tolerance, max(SMALL_TOTAL, round(1 / self._tolerance))
        self._next_total = 0.0
        # Who accepts a large loss wants a short period, so less counts as small for them.
        if total := self._exact_total(most):
            shorter = range(1, min(total, SMALL_TOTAL))
            # A calendar may need a multiple, for its slots to hold whole values.
            multiples = range(total, most + 1, total)[: _TRIED_AT_ONCE if self._air.maker else 1]
            if exact := self._first_fit([*shorter, *multiples], EXACT):
                return exact
        self._next_total = 0.0
        totals = _growing_totals(min(max(_EFFORT // self._times.size, SMALL_TOTAL), 2000))
        while not (found := self._first_fit(islice(totals, _TRIED_AT_ONCE), tolerance)):
            if watch.is_overdue():
                tolerance = next((loss for loss in _HASTY_LOSSES if loss > tolerance), tolerance)
        return found

    def _exact_total(self, most: int) -> int | None:
        total = 1
        for share in self._shares.tolist():
            fraction = Fraction(share).limit_denominator(most)
            total = math.lcm(total, fraction.denominator)
            if total > most or abs(fraction - share) > EXACT:
                return None
        return total

    def _first_fit(self, candidates: Iterable[int], loss: float) -> list[int] | None:
        """Tries several totals side by side, one to a row."""
        totals = np.fromiter(candidates, dtype=np.int64)
        ideal = np.outer(totals, self._shares)
        counts: NDArray[np.int64] = ideal.astype(np.int64)
        room = (totals * self._time_per_result / (1 - loss))[:, None] - counts @ self._times
        # Each embedding gains at most one symbol, which most resources have room for anyway.
        tight = (room < self._times.sum(axis=0)).any(axis=0)
        room, times = room[:, tight], self._times[:, tight]
        lacking = totals - counts.sum(axis=1)
        rows = np.arange(len(totals))
        for chosen in np.argsort(counts - ideal, axis=1, kind="stable").T:
            extra = times[chosen]
            fits = (lacking > 0) & (extra <= room).all(axis=1)
            room[fits] -= extra[fits]
            counts[rows, chosen] += fits
            lacking -= fits
        complete = (counts[row].tolist() for row in np.flatnonzero(lacking == 0))
        return next((found for found in complete if self._has_air_time(found, loss)), None)

    def _has_air_time(self, counts: list[int], loss: float) -> bool:
        """The more effort a calendar took in vain, the more of the next totals are passed over."""
        if not self._air.maker:
            return True
        total, packer = sum(counts), self._air.maker.packer
        effort = packer.effort
        if total < self._next_total:
            return False
        if self._air.least_period(counts) <= total * self._time_per_result / (1 - loss):
            return True
        self._next_total = total * min(1 + (packer.effort - effort) / _AIR_EFFORT, 2)
        return False


def _growing_totals(density: int) -> Iterator[int]:
    """Every total up to `density`, and then ever fewer."""
    total = 1
    while total < _MOST_RESULTS:
        yield total
        total += 1 + total // density
    raise InputError("no whole counts were found within the tolerance; try a larger one")
