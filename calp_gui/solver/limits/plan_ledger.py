"""The ledger of a search within memory and a cap, and plans from given columns."""

from collections.abc import Callable, Sequence

import numpy as np

from calp_gui.model.solution import OPTIMAL_GAP
from calp_gui.solver.clock import unlimited
from calp_gui.solver.colgen.master import Master
from calp_gui.solver.colgen.pool import FreeEmbedding, PrimalSolution, pool_of
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.ledger import Bound
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import PLAN_LIMITS
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.tolerances import BETTER


class PlanLedger(RateLedger):
    """With a `claim`, the search only has to prove that bound or to find a plan that beats it.

    It also ends with a plan whose rate is `enough`.
    """

    def __init__(
        self,
        limits: PlanLimits,
        report: Callable[[RateLedger], None] = lambda _: None,
        claim: float = 0.0,
        withdrawn: set[str] | None = None,
        enough: float = np.inf,
    ) -> None:
        super().__init__(limits.problem, withdrawn, PLAN_LIMITS)
        self.limits, self._report, self._claim, self._enough = limits, report, claim, enough

    @property
    def to_beat(self) -> float:
        return max(self.reached, self._claim)

    @property
    def refutes_claim(self) -> bool:
        return 0 < self._claim * (1 + 2 * OPTIMAL_GAP) < self.reached

    @property
    def is_closed(self) -> bool:
        return (
            self.refutes_claim
            or self.reached >= self._enough
            or self.bound <= self.to_beat * (1 + OPTIMAL_GAP)
        )

    def offer(self, plan: PrimalSolution | None) -> None:
        """Keeps the plan if it is better and fits."""
        if plan and plan.rate > self.reached * BETTER and self.limits.fits(plan.columns):
            self.take_primal(plan)
            self._report(self)

    def offer_columns(self, columns: Sequence[Column]) -> None:
        """At their best rates. Raises FreeEmbedding if one that fits takes nothing limited."""
        for column in columns:
            if not len(column.rows) and self.limits.fits([column]):
                raise FreeEmbedding(column)
        self.offer(packed(self.problem, [column for column in columns if len(column.rows)]))

    def enter(self, bound: Bound) -> bool:
        if is_new := super().enter(bound):
            self._report(self)
        return is_new

    def enter_searched(self, value: float, methods: tuple[str, ...], reason: str | None = None) -> None:
        """A bound that holds only for the plans that fit, so that no prices certify it."""
        self.enter(Bound(value, methods, self.scope, reason))


def packed(problem: Problem, columns: Sequence[Column]) -> PrimalSolution | None:
    """The columns at the rates that add up to the most."""
    if len(columns) == 1 and not problem.air:
        load = np.zeros(len(problem.capacity))
        load[columns[0].rows] = columns[0].amounts / problem.capacity[columns[0].rows]
        return PrimalSolution(tuple(columns), np.ones(1) / load.max(), load / load.max())
    return Master(pool_of(problem, columns)).solve(unlimited()) if columns else None


def thinned(problem: Problem, plan: PrimalSolution, most: int) -> PrimalSolution | None:
    """At most so many of its columns. The smallest go, a few at a time, and the rest make up for them."""
    if (count := len(plan.columns)) <= most:
        return plan
    kept = np.argsort(-plan.rates, kind="stable")[: count - 1 - (count - most) // 4]
    fewer = packed(problem, [plan.columns[i] for i in kept])
    return fewer and thinned(problem, fewer, most)
