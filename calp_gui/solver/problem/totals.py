"""Which totals of results a period are worth trying.

A link carries whole values, so only part of its capacity for a period can be used. At the solution's prices
every embedding costs at least 1. A total is therefore impossible if those parts are worth less than it.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from calp_gui.model.solution import OPTIMAL_GAP
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.tolerances import NOISE, ROUNDING

_FINEST = 64  # amounts with no common unit within this fraction of the least count as freely divisible
_MOST_CELLS = 2_000_000  # totals times priced resources


class Room:
    """What each resource can take in a period that makes a total of results at the given rate."""

    def __init__(self, problem: Problem, rate: float) -> None:
        dag = problem.dag
        # A step of a function in parts does a whole multiple of this much work.
        work = dag.work / np.where(dag.any_order, np.diff(dag.first_input) - 1, 1)[:, None]
        by_kind, is_limited = (
            np.array([_common_unit(column) for column in work.T.tolist()]),
            problem.net.processor >= 0,
        )
        self._unit = np.full(len(problem.capacity), _common_unit(dag.size.tolist()))
        self._unit[problem.net.processor[is_limited]] = by_kind[dag.kind[is_limited]]
        self._per_result = problem.capacity / rate

    def of(self, total: int) -> Floats:
        return _usable(self._per_result * total, self._unit)

    def possible_totals(self, below: int, prices: Floats | None) -> tuple[Ints, Floats]:
        """Those that the prices do not rule out, and how many results more each might hold."""
        prices = np.zeros(len(self._unit)) if prices is None else prices
        priced = np.flatnonzero(prices)
        totals = np.arange(1, min(below, _MOST_CELLS // max(len(priced), 100)))
        if not len(priced):
            return totals, np.zeros(len(totals))
        worth = _usable(np.outer(totals, self._per_result[priced]), self._unit[priced]) @ prices[priced]
        possible = worth >= totals * (1 - OPTIMAL_GAP)
        return totals[possible], (worth - totals)[possible]


def _usable(amount: Floats, unit: Floats) -> Floats:
    whole = np.floor(amount * (1 + ROUNDING) / np.where(unit > 0, unit, 1)) * unit
    return np.where(unit > 0, whole, amount) * (1 + ROUNDING)


def _common_unit(amounts: Iterable[float]) -> float:
    """The largest amount of which all are whole multiples, or 0."""
    positive = {amount for amount in amounts if amount > 0}
    least, parts = min(positive, default=0.0), 1
    for amount in positive:
        ratio = Fraction(amount / least).limit_denominator(_FINEST)
        parts = math.lcm(parts, ratio.denominator)
        if parts > _FINEST or not math.isclose(ratio, amount / least, rel_tol=NOISE):
            return 0.0
    return least / parts
