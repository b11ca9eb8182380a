"""Cuts a plan's needless traffic, at the same rate and within its limits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.pool import PrimalSolution
from calp_gui.solver.colgen.tidy import tidied
from calp_gui.solver.limits.annealing import PlanAnnealing
from calp_gui.solver.limits.plan_ledger import packed
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.request import PricingRequest
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.tolerances import CUTOFF, RATE_KEPT

_MOVES = 200  # for each function
_MOST_MOVES = 100_000
_REBUILDS, _FULL = 12, 1e3  # for each embedding, and the price of a full resource
_WIDEST = 8  # embeddings


def tidied_plans(
    limits: PlanLimits, seed: int, plan: PrimalSolution, clock: Clock
) -> Iterator[PrimalSolution]:
    """Ever tidier plans. The LP works on what the plan has installed, and annealing where the cap binds."""
    problem, rate, is_free_to_grow = limits.problem, plan.rate, False
    rng = np.random.default_rng(seed)
    if limits.cap != 1:
        narrowed = limits.narrowed(limits.installed_by(plan.columns))
        first = replace(plan, columns=tuple(column.on(narrowed) for column in plan.columns))
        for shared in tidied(narrowed, first, 0, clock, int(rng.integers(2**31))):
            if limits.fits(shared.columns):
                is_free_to_grow = len(shared.columns) != limits.cap
                yield (plan := shared)
    if clock.ending or is_free_to_grow or len(plan.columns) > _WIDEST:
        return
    if limits.is_pipeline:  # it is the quickest at its rate, which matters more than its traffic
        return
    annealing = PlanAnnealing(limits, plan.columns, plan.rates)
    annealing.tidy(min(_MOVES * annealing.size, _MOST_MOVES), rng, clock)
    tidier = packed(problem, annealing.best()[0])
    if tidier and tidier.rate >= rate * RATE_KEPT**2 and limits.fits(tidier.columns):
        yield (plan := tidier)
    if problem.has_any_order and not problem.air:  # annealing keeps the bracketing of a sum
        yield from _rebuilt(limits, plan, rate, rng, clock)


def _rebuilt(
    limits: PlanLimits, plan: PrimalSolution, rate: float, rng: np.random.Generator, clock: Clock
) -> Iterator[PrimalSolution]:
    """Each embedding in turn is built anew, on short ways through the room that the others leave."""
    problem, capacity = limits.problem, limits.problem.capacity
    narrowed = limits.narrowed(limits.installed_by(plan.columns))
    oracle = make_oracle("heuristic", narrowed, clock, int(rng.integers(2**31)))
    for turn in range(_REBUILDS * len(plan.columns)):
        old, share = plan.columns[e := turn % len(plan.columns)], plan.rates[turn % len(plan.columns)]
        room, others = (1 - plan.utilisation) * capacity / share, [*plan.columns[:e], *plan.columns[e + 1 :]]
        room[old.rows] += old.amounts
        is_full = room < old.amounts.min(initial=np.inf) * RATE_KEPT
        prices = (problem.is_link + _FULL * is_full) * rng.uniform(1, 1.5, len(room))
        for column in oracle.search(PricingRequest(prices, prices)).columns:
            found = packed(problem, [*others, column]) if len(column.rows) else None
            is_kept = found and found.rate >= rate * RATE_KEPT**2 and limits.fits(found.columns)
            if found and is_kept and traffic_of(problem, found) < traffic_of(problem, plan) * CUTOFF:
                yield (plan := found)
        if clock.ending:
            return


def traffic_of(problem: Problem, plan: PrimalSolution) -> float:
    """For each result."""
    return float((plan.utilisation * problem.capacity)[problem.is_link].sum()) / plan.rate
