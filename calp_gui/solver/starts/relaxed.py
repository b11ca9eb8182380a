"""A start for a solve: the embeddings and the bound of a like problem that is far quicker to solve."""

from collections import deque
from contextlib import suppress
from dataclasses import replace

import numpy as np

from calp_gui.model.instance import Limits
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.pool import FreeEmbedding
from calp_gui.solver.colgen.rate import RateSearch
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.kernels.arrays import Ints
from calp_gui.solver.options import Options
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.oracles.own import OwnOracle
from calp_gui.solver.pricing.request import PricingResult
from calp_gui.solver.problem.problem import Problem, make_problem
from calp_gui.solver.reductions.shared_links import shared_links
from calp_gui.solver.starts.first import first_embedding

_SHARE_OF_TIME = 0.2
_SMALL_TREE = 5_000  # arcs times functions; labels then need no help


def relaxed_start(problem: Problem, options: Options, clock: Clock, withdrawn: set[str]) -> PricingResult:
    relaxed = _relaxed(problem, options, clock, withdrawn)
    if not problem.is_open_allreduce or problem.deadline < np.inf or isinstance(options.oracle, OwnOracle):
        return relaxed
    # With one site for each function, pricing is exact and quick. More sites seldom add much.
    once = replace(problem, dag=problem.dag._replace(once=~problem.is_source), restricted=True)
    plan = _solved(once, replace(options, oracle="heuristic"), clock, withdrawn).plan
    return replace(relaxed, columns=relaxed.columns + [c.on(problem) for c in (plan.columns if plan else ())])


def _relaxed(problem: Problem, options: Options, clock: Clock, withdrawn: set[str]) -> PricingResult:
    """Without the latency limit, with switches that copy, or on shared links. Its columns are on time."""
    rows: Ints | slice = slice(None)
    if problem.deadline < np.inf:
        is_small = len(problem.net.tail) * problem.function_count <= _SMALL_TREE
        if is_small and problem.fan_out == 1 and not problem.has_any_order:
            return PricingResult()
        relaxed = make_problem(replace(problem.instance, limits=Limits()), problem.restricted)
    elif problem.is_split:
        relaxed = make_problem(problem.instance, problem.restricted, switches_copy=True)
    elif not isinstance(options.oracle, OwnOracle) and (shared := shared_links(problem)):
        relaxed, rows, options = shared.problem, shared.merged, replace(options, oracle="heuristic")
    else:
        return PricingResult()
    ledger = _solved(relaxed, options, clock, withdrawn, balance=problem.is_split)
    is_alike = relaxed.node_count == problem.node_count  # or its columns may copy in a switch
    columns = (column.on(problem) for column in (ledger.plan.columns if ledger.plan and is_alike else ()))
    bounds = [bound._replace(prices=bound.prices[rows]) for bound in [ledger.certificate] if bound]
    return PricingResult([column for column in columns if column.is_on_time], bounds)


def _solved(
    problem: Problem, options: Options, clock: Clock, withdrawn: set[str], balance: bool = False
) -> RateLedger:
    briefly, ledger = clock.at_most(_SHARE_OF_TIME * clock.left), RateLedger(problem, withdrawn)
    if first := first_embedding(problem, briefly, withdrawn).columns:
        oracle = make_oracle(options.oracle, problem, briefly, options.seed, options.solver, withdrawn)
        with suppress(FreeEmbedding):
            deque(RateSearch(oracle, ledger, first, None, balance).run(), 0)
    return ledger
