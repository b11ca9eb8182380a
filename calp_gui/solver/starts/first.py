"""The first step of a solve: one embedding and a bound, which may already settle it."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from calp_gui.model.proofs import TREE_PROGRAM
from calp_gui.model.wording import duration_text
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.ledger import Bound, Ledger
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.on_time.branching import Effort
from calp_gui.solver.pricing.on_time.collective import as_collective
from calp_gui.solver.pricing.request import PricingBound, PricingRequest, PricingResult
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import LATENCY
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.problem.reasons import NO_RESTRICTED_EMBEDDING, why_zero
from calp_gui.solver.starts.quickest import QuickestSearch
from calp_gui.solver.tolerances import ROUNDING

_SECONDS_TO_EXPLAIN = 5.0
_DIGITS = 4
_STANDSTILL = 1e-250  # a capacity at which the least amount takes longer than any limit that matters


def first_embedding(
    problem: Problem, clock: Clock, withdrawn: set[str], explain: bool = True
) -> PricingResult:
    """The embedding is on time, and takes nothing limited if any does.

    It is missing if a bound says why there is none, if time ran out, or if a program was too large. Without
    `explain`, no time goes into how far a latency limit is out of reach.
    """
    prices, unfolding = 1 / problem.capacity, Unfolding(problem)
    cost, column = unfolding.fill(prices), unfolding.build(prices)
    reason = why_zero(problem, np.isfinite(unfolding.cost)) if cost == np.inf and not column else None
    bounds, ledger = [PricingBound(prices, cost, (TREE_PROGRAM,), reason)], Ledger("min", withdrawn=withdrawn)
    ledger.reach(column.cost(prices) if column else np.inf)  # it tests the bound even if it is no plan
    ledger.enter(Bound(cost, (TREE_PROGRAM,)))
    # In the general class the tree program decides both questions. With one site a function it does not.
    if column is None and (cost < np.inf or TREE_PROGRAM in withdrawn):
        column, bound = any_embedding(problem, clock, withdrawn)
        bounds.append(bound._replace(reason=reason or NO_RESTRICTED_EMBEDDING))
    if column is None and bounds[-1].cost == np.inf:
        return PricingResult([], bounds)
    if cost == 0 and column and len(column.rows):
        counting = problem.dag._replace(size=np.sign(problem.dag.size), work=np.sign(problem.dag.work))
        thriftiest, _ = _exactly(replace(problem, dag=counting), np.ones_like(prices), clock, withdrawn)
        column = thriftiest.on(problem) if thriftiest else column
    if problem.deadline < np.inf and column and len(column.rows) and not column.is_on_time:
        column = _collective_on_time(problem, prices, clock) or column
    if problem.deadline < np.inf and not (column and column.is_on_time):
        search = QuickestSearch(problem, column, withdrawn)
        free = _free_on_time(problem, clock) if column and not len(column.rows) else None
        column = free or search.meet(problem.deadline, clock)
        if not column and explain and search.ledger.bound > problem.deadline:
            briefly = clock.at_most(min(_SECONDS_TO_EXPLAIN, clock.left / 2))
            search.improve(briefly)
            search.prove(briefly)
            column = search.best if search.best and search.best.is_on_time else None
        if not column and search.ledger.bound > problem.deadline:
            bounds.append(
                PricingBound(prices, np.inf, search.ledger.methods, why_late(problem, search.ledger))
            )
    return PricingResult([column] if column else [], bounds)


def any_embedding(problem: Problem, clock: Clock, withdrawn: set[str]) -> tuple[Column | None, PricingBound]:
    """One that may be late, and a bound that is infinite if there is none."""
    return _exactly(problem, np.zeros_like(problem.capacity), clock, withdrawn)


def _exactly(
    problem: Problem, prices: Floats, clock: Clock, withdrawn: set[str]
) -> tuple[Column | None, PricingBound]:
    oracle = make_oracle("exact", problem, clock, withdrawn=withdrawn, ignoring=frozenset({LATENCY}))
    result = oracle.price(PricingRequest(prices, 1 / problem.capacity))
    return min(result.columns, key=lambda column: column.cost(prices), default=None), result.bound_at(prices)


def _collective_on_time(problem: Problem, prices: Floats, clock: Clock) -> Column | None:
    """Far sooner than by the quickest embedding, which tries every subset of a sum's inputs."""
    if not (collective := as_collective(problem)) or not collective.is_exact:
        return None
    found = collective.search(prices, np.inf, Effort(clock, 0, 1)).embeddings
    return collective.column(found[-1]) if found else None


def _free_on_time(problem: Problem, clock: Clock) -> Column | None:
    """An embedding that meets the limit, and takes nothing that is limited."""
    standstill = replace(problem, capacity=np.full_like(problem.capacity, _STANDSTILL))
    found = QuickestSearch(standstill, None, set()).meet(min(problem.deadline, 1e200), clock)
    return found.on(problem) if found else None


def why_late(problem: Problem, latency: Ledger, plan: str = "embedding") -> str:
    """The least latency is rounded up, so that it is a limit that can be met."""

    def text(time: float, rounding: str | None = None) -> str:
        if rounding:
            time = float(Context(_DIGITS, rounding).create_decimal(time))
        return duration_text(problem.instance, time, digits=10)

    limit = problem.instance.limits.latency or 0.0
    opening = f"no {plan} meets the latency limit of {text(limit)}"
    least = text(latency.reached * (1 - ROUNDING / 2), ROUND_CEILING) if latency.reached < np.inf else None
    if latency.verdict == "optimal":
        return f"{opening}: the quickest takes {least}"
    known = [f"the quickest that was found takes {least}"] if least else []
    if limit * (1 + 10.0 ** (1 - _DIGITS)) < latency.bound < np.inf:
        known.append(f"none takes less than {text(latency.bound, ROUND_FLOOR)}")
    elif least:
        known.append("a quicker one may exist")
    return f"{opening}: {', and '.join(known)}" if known else opening
