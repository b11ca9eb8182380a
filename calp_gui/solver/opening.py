"""The first step of a solve: is the rate zero, unbounded, or something to search for?"""

from dataclasses import dataclass, replace

import numpy as np

from calp_gui.model.solution import Status
from calp_gui.solver.clock import Clock
from calp_gui.solver.column import Column, make_column
from calp_gui.solver.oracles.base import Floor, Offer, Query
from calp_gui.solver.oracles.exact import Exact
from calp_gui.solver.problem import Problem
from calp_gui.solver.reasons import NO_RESTRICTED_EMBEDDING, why_unbounded, why_zero
from calp_gui.solver.router import Unfolding


@dataclass(frozen=True)
class Verdict:
    status: Status
    reason: str


def open_solve(problem: Problem, clock: Clock) -> Verdict | Offer:
    """A verdict, or a first embedding and floor. The offer lacks an embedding only if the search was cut short."""
    prices = 1 / problem.capacity
    unfolding = Unfolding(problem)
    floor = unfolding.fill(prices)
    if floor == np.inf:
        return Verdict("zero", why_zero(problem, np.isfinite(unfolding.cost)))
    column = unfolding.build(prices)
    # In the general class the dynamic program decides both questions. With one site a function it does not.
    if column is None:
        column, impossible = _exactly(problem, np.zeros_like(prices), clock)
        if impossible:
            return Verdict("zero", NO_RESTRICTED_EMBEDDING)
    if floor == 0 and column and len(column.rows):
        counting = problem.dag._replace(size=np.sign(problem.dag.size), work=np.sign(problem.dag.work))
        thriftiest, _ = _exactly(replace(problem, dag=counting), np.ones_like(prices), clock)
        column = make_column(problem, thriftiest.steps) if thriftiest else column
    if column and not len(column.rows):
        return Verdict("unbounded", why_unbounded(problem, column))
    return Offer([column] if column else [], [Floor(prices, floor)])


def _exactly(problem: Problem, prices: np.ndarray, clock: Clock) -> tuple[Column | None, bool]:
    """The cheapest embedding found, and whether it is proven that there is none."""
    offer = Exact(problem, clock, np.random.default_rng(0), None).price(Query(prices, 1 / problem.capacity))
    cheapest = min(offer.columns, key=lambda column: column.cost(prices), default=None)
    return cheapest, offer.floors[0].cost == np.inf
