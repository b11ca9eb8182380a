"""A start for a solve: the embeddings and the bound of a relaxation that is far quicker to solve."""

from dataclasses import replace

from calp_gui.model.instance import Limits
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.incumbent import Incumbent
from calp_gui.solver.colgen.pool import FreeEmbedding
from calp_gui.solver.colgen.rate import RateBounds, RateSearch
from calp_gui.solver.initial_columns import TrivialRate, initial_columns
from calp_gui.solver.latency.deadline import is_on_time
from calp_gui.solver.options import Options
from calp_gui.solver.oracles.base import PricingBound, PricingResult
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.shared_links import shared_links
from calp_gui.solver.problem import Problem, make_problem

_SHARE_OF_TIME = 0.2
_SMALL_TREE = 5_000  # arcs times functions; labels then need no help


def relaxed_start(problem: Problem, options: Options, clock: Clock) -> PricingResult:
    if problem.instance.limits.latency is not None:
        return _without_the_limit(problem, options, clock)
    if not (shared := shared_links(problem)):
        return PricingResult()
    found = _solved(shared.problem, replace(options, oracle="heuristic"), clock)
    return PricingResult(
        [column.on(problem) for column in found.columns],
        [PricingBound(bound.prices[shared.merged], bound.cost) for bound in found.bounds],
    )


def _without_the_limit(problem: Problem, options: Options, clock: Clock) -> PricingResult:
    """The embeddings that are on time, and the bound, which holds under any latency limit."""
    is_small = len(problem.net.tail) * problem.function_count <= _SMALL_TREE
    if is_small and problem.fan_out == 1 and not problem.has_any_order:
        return PricingResult()
    relaxed = make_problem(replace(problem.instance, limits=Limits()), problem.restricted)
    found = _solved(relaxed, options, clock)
    return PricingResult(list(filter(is_on_time, (c.on(problem) for c in found.columns))), found.bounds)


def _solved(relaxed: Problem, options: Options, clock: Clock) -> PricingResult:
    briefly = clock.at_most(_SHARE_OF_TIME * clock.left)
    initial, rule = initial_columns(relaxed, briefly), RateBounds(Incumbent(relaxed))
    if isinstance(initial, TrivialRate) or not initial.columns:
        return PricingResult()
    oracle = make_oracle(options.oracle, relaxed, briefly, options.seed, options.solver)
    try:
        RateSearch(oracle, rule, initial.columns, None).run()
    except FreeEmbedding:
        return PricingResult()
    primal, prices = rule.incumbent.primal, rule.incumbent.certificate
    return PricingResult(
        list(primal.columns) if primal else [], [] if prices is None else [PricingBound(prices, 1.0)]
    )
