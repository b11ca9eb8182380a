"""Branch and bound on the shares of a few embeddings, which shows that no plan has a given rate.

A program is solved only at single shares. Its dual solution, or its having no whole solution, then rules out
every cell of shares whose patterns offer no more. docs/method.md has the proof.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from calp_gui.solver.backends.program_solver import Relaxation, interior_duals
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.limits.patterns import MOST_UNITS, Cell, Family, Patterns
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.limits.programs import WholeLoads
from calp_gui.solver.programs.embedding import EmbeddingProgram
from calp_gui.solver.tolerances import PLAN_TOLERANCE, WHOLE

# Cells part a little beyond where a pattern stops fitting, so that rounding cannot leave it on both sides.
_IN_A_CELL, _AT_A_FACE, _AT_A_POINT = (1 - steps * PLAN_TOLERANCE for steps in (1, 2, 3))
_CELLS_A_PROGRAM = 30
_FOR_THE_SIMPLEX = 3000  # variables
# Whether a program is proven to have no solution. It also gets the rates, and whether they are new.
HasNone = Callable[[WholeLoads, Floats, bool], bool]


class ShareSearch:
    """What it has learnt holds at every rate."""

    def __init__(self, limits: PlanLimits, block: EmbeddingProgram, count: int, fastest: float) -> None:
        """No embedding has a rate above `fastest`."""
        self._limits, self._block, self._count, self._fastest = limits, block, count, fastest
        self._patterns = Patterns(block, count)
        # The cuts: at these prices of a unit and of any use at all, a plan's patterns are worth the demand.
        self._prices, self._demand = np.empty((0, len(limits.problem.capacity), 2 * count)), np.empty(0)
        self._refuted = np.empty((0, count))  # rates whose patterns admit no plan
        self._unrefuted: set[bytes] = set()  # families whose relaxation has a solution

    def suits(self, rate: float) -> bool:
        """Whether some resource takes so few units that it matters that they are whole."""
        return bool((self._patterns.is_whole & (self._patterns.room < rate * MOST_UNITS)).any())

    def rules_out(self, rate: float, cells: float, clock: Clock, has_none: HasNone) -> bool:
        """Gives up after so many cells, or where `has_none` cannot show that a program has no solution."""
        patterns, waiting = self._patterns, [self._all(rate)]
        while waiting and not clock.ending and (cells := cells - 1) >= 0:
            cell = waiting.pop()
            family = patterns.within(cell.corners * rate * _IN_A_CELL)
            worth = self._worth(family)
            if self._shortfall(family, worth).max(initial=0.0) > WHOLE or any(
                patterns.fit(family, rates).all() for rates in self._refuted
            ):
                continue
            middle = cell.corners.mean(axis=0) * rate * _AT_A_POINT
            if (blame := self._blame(family, worth, middle)) is None:
                if not self._refute(self._widest(middle, rate), clock, has_none):
                    return False
                waiting, cells = [*waiting, cell], cells - _CELLS_A_PROGRAM
                continue
            member = int(np.where(patterns.fit(family, middle), -np.inf, blame).argmax())
            normal = patterns.table[family.pattern[member]] * rate * _AT_A_FACE
            waiting += cell.halves(normal, patterns.room[family.resource[member]])[::-1]
        return not waiting

    def _all(self, rate: float) -> Cell:
        first = np.eye(self._count)[0] * rate * _AT_A_FACE
        return Cell.of_all(self._count).halves(first, max(self._fastest, rate / self._count))[0]

    def _worth(self, family: Family) -> Floats:
        """Cut by member."""
        loads = self._patterns.loads(family)
        worth: Floats = np.einsum(
            "cme,me->cm", self._prices[:, family.resource], np.hstack([loads, loads > 0])
        )
        return worth

    def _shortfall(self, family: Family, worth: Floats) -> Floats:
        shortfall: Floats = self._demand - _best(family, worth).sum(axis=1)
        return shortfall

    def _blame(self, family: Family, worth: Floats, rates: Floats) -> Floats | None:
        """If these rates are ruled out: how much each member keeps the same reason from the whole cell."""
        own = self._patterns.within(rates[None])
        own_worth = self._worth(own)
        if len(cuts := np.flatnonzero(self._shortfall(own, own_worth) > WHOLE)):
            cut = cuts[self._shortfall(family, worth)[cuts].argmax()]
            gain: Floats = worth[cut] - _best(own, own_worth)[cut, family.resource]
            return gain
        for refuted in self._refuted:
            if self._patterns.fit(own, refuted).all():
                need = self._patterns.table[family.pattern] @ refuted
                return np.asarray(need / self._patterns.room[family.resource])
        return None

    def _widest(self, rates: Floats, rate: float) -> Floats:
        """Rates of the same sum at which the same patterns fit, and more if possible."""
        patterns, cell = self._patterns, self._all(rate)
        family = patterns.within(rates[None])
        normals = patterns.table[family.pattern] * rate * _AT_A_FACE / patterns.room[family.resource, None]
        for normal in normals[np.argsort(-normals @ rates)]:
            if (height := cell.corners @ normal).min() <= 1 < height.max():
                cell = cell.halves(normal, 1.0)[0]
        options = [rates, *(r for r in cell.corners * rate * _AT_A_POINT if patterns.fit(family, r).all())]
        room = np.sort(patterns.room)
        return min(options, key=lambda r: np.searchsorted(room, patterns.table @ r).sum())

    def _refute(self, rates: Floats, clock: Clock, has_none: HasNone) -> bool:
        family = self._patterns.within(rates[None])
        program = WholeLoads(self._limits, self._block, self._patterns, family)
        if is_new := (key := np.stack(family).tobytes()) not in self._unrefuted:
            if self._cuts_off(program, family, clock):
                return True
            if not clock.ending:
                self._unrefuted.add(key)
        if is_refuted := has_none(program, rates, is_new):
            self._refuted = np.vstack([self._refuted, rates])
        return is_refuted

    def _cuts_off(self, program: WholeLoads, family: Family, clock: Clock) -> bool:
        """Learns a cut from the relaxation, and says whether the family falls short of it."""
        built = program.relaxed()
        is_large = len(built.cost) > _FOR_THE_SIMPLEX
        if (duals := interior_duals(built, clock) if is_large else Relaxation(built).duals(clock)) is None:
            return False
        upper = built.upper.copy()
        upper[program.chosen] = upper[program.excess] = duals[program.one_each] = 0.0
        self._prices = np.concatenate([self._prices, np.maximum(-duals[program.offered], 0.0)[None]])
        self._demand = np.append(self._demand, replace(built, upper=upper).bound_from(duals))
        return bool(self._shortfall(family, self._worth(family))[-1] > 2 * WHOLE)


def _best(family: Family, worth: Floats) -> Floats:
    """Cut by resource. The empty pattern fits each, so each has a member."""
    return np.maximum.reduceat(worth, np.flatnonzero(np.diff(family.resource, prepend=-1)), axis=1)
