"""One solve from start to end, in the thread that calls it."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from calp_gui.model.instance import Instance
from calp_gui.model.solution import OPTIMAL_GAP, Solution
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.balancing import balanced, narrowest_cut
from calp_gui.solver.colgen.incumbent import Incumbent
from calp_gui.solver.colgen.pool import FreeEmbedding, PrimalSolution
from calp_gui.solver.colgen.rate import RateBounds, RateSearch
from calp_gui.solver.colgen.tidy import tidied
from calp_gui.solver.compilation import prepare
from calp_gui.solver.initial_columns import TrivialRate, early_bound, initial_columns
from calp_gui.solver.limits.effort import Effort
from calp_gui.solver.limits.fitting import Fitting
from calp_gui.solver.limits.record import Record
from calp_gui.solver.limits.search import search_plans
from calp_gui.solver.limits.tidying import tidied_plans
from calp_gui.solver.options import OnProgress, Options, Phase, Progress
from calp_gui.solver.oracles.base import Oracle
from calp_gui.solver.oracles.factory import make_oracle, oracle_class
from calp_gui.solver.pricing.embeddings import spelling_seconds
from calp_gui.solver.problem import make_problem
from calp_gui.solver.reasons import why_unbounded
from calp_gui.solver.relaxed_start import relaxed_start
from calp_gui.solver.warm_start import earlier_bound, earlier_columns, earlier_prices


def run_solve(
    instance: Instance,
    options: Options,
    blank: Solution,
    start: Solution | None,
    clock: Clock,
    report: OnProgress,
) -> Solution:
    """`blank` is the answer before any work; it names the oracle and the class."""
    oracle_class(options.oracle)
    prepare(instance)
    clock.start()
    report(Progress("solving", 0.0, 0.0, None, lambda: blank))
    problem = make_problem(instance, blank.embedding_class == "restricted")
    blank, incumbent = replace(blank, solved=instance), Incumbent(problem)
    for lower_bound in (earlier_bound(problem, start) if start else None, early_bound(problem)):
        if lower_bound:
            incumbent = incumbent.with_bound(lower_bound)
            report(_progress("solving", incumbent, replace(blank, seconds=clock.seconds)))
    if (fitting := Fitting(problem)).binds:
        return _search_plans(fitting, incumbent, options, blank, start, clock, report)
    initial = initial_columns(problem, clock)
    if isinstance(initial, TrivialRate):
        return _decided(initial, replace(blank, seconds=clock.seconds))
    relaxed = relaxed_start(problem, options, clock)
    incumbent = functools.reduce(Incumbent.with_bound, initial.bounds + relaxed.bounds, incumbent)
    columns = initial.columns + relaxed.columns + (earlier_columns(problem, start) if start else [])
    if not columns:
        return incumbent.solution(replace(blank, seconds=clock.seconds, ending=clock.ending or "exhausted"))
    oracle = make_oracle(options.oracle, problem, clock, options.seed, options.solver)
    try:
        hint = earlier_prices(problem, start) if start else None
        if spread := balanced(columns[0], clock):
            columns, hint = [spread, *columns], narrowest_cut(spread) if hint is None else hint
        search = RateSearch(oracle, RateBounds(incumbent), columns, hint)
        return _search(search, oracle, options, blank, report)
    except FreeEmbedding as found:  # the first step misses one only where its exact program is too large
        trivial = TrivialRate("unbounded", why_unbounded(problem, found.column))
        return _decided(trivial, replace(blank, seconds=clock.seconds))


def _decided(trivial: TrivialRate, facts: Solution) -> Solution:
    rate = 0.0 if trivial.status == "zero" else None
    return replace(facts, status=trivial.status, reason=trivial.reason, rate=rate, upper_bound=rate)


def _search(
    search: RateSearch, oracle: Oracle, options: Options, blank: Solution, report: OnProgress
) -> Solution:
    clock = oracle.clock

    def so_far() -> Solution:
        return replace(blank, seconds=clock.seconds, rounds=search.rounds, exact_calls=oracle.exact_calls)

    def tidier(primal: PrimalSolution, allowance: Clock) -> Iterator[PrimalSolution]:
        lent = search.pool.columns, search.rule.incumbent.certificate
        return tidied(oracle.problem, primal, oracle.local_searches, allowance, options.seed, *lent)

    def after_a_round() -> None:
        incumbent = search.rule.incumbent
        report(_progress("solving", incumbent, so_far()))
        columns = incumbent.primal.columns if incumbent.primal else ()
        steps = sum(len(column.steps) for column in columns)
        clock.keep_back(spelling_seconds(columns) + options.seconds_per_step * steps)

    ending = search.run(after_a_round)
    return _finish(search.rule.incumbent, replace(so_far(), ending=ending), tidier, options, clock, report)


def _search_plans(
    fitting: Fitting,
    incumbent: Incumbent,
    options: Options,
    blank: Solution,
    start: Solution | None,
    clock: Clock,
    report: OnProgress,
) -> Solution:
    """The solve under memory or a cap on embeddings."""

    def so_far() -> Solution:
        return replace(blank, seconds=clock.seconds, rounds=effort.rounds, exact_calls=effort.exact_calls)

    effort = Effort(options, clock)
    record = Record(fitting, incumbent, lambda better: report(_progress("solving", better, so_far())))
    if trivial := search_plans(record, effort, start):
        return _decided(trivial, so_far())
    facts = replace(so_far(), ending="finished" if record.is_closed else clock.ending or "exhausted")
    tidier = functools.partial(tidied_plans, fitting, effort.rng)
    return _finish(record.incumbent, facts, tidier, options, clock, report)


def _finish(
    incumbent: Incumbent,
    facts: Solution,
    tidier: Callable[[PrimalSolution, Clock], Iterator[PrimalSolution]],
    options: Options,
    clock: Clock,
    report: OnProgress,
) -> Solution:
    """Tidies, if that is wanted and there is time."""
    if options.tidy and not clock.ending:
        report(_progress("tidying", incumbent, facts))
        proven = incumbent.is_within(OPTIMAL_GAP)
        # Tidying may take three times the first phase, or a second. Some is kept for a last slow round.
        allowance = clock.at_most(0.85 * max(3 * facts.seconds, 1.0))
        for primal in tidier(incumbent.primal, allowance) if incumbent.primal else ():
            if (tidy := replace(incumbent, primal=primal)).is_within(OPTIMAL_GAP) or not proven:
                incumbent = tidy
                report(_progress("tidying", incumbent, facts))
        facts = replace(facts, tidy_seconds=clock.seconds - facts.seconds)
    report(_progress("tidying" if options.tidy else "solving", incumbent, facts))
    return incumbent.solution(facts)


def _progress(phase: Phase, incumbent: Incumbent, facts: Solution) -> Progress:
    bound = max(incumbent.upper_bound, incumbent.rate) if incumbent.upper_bound < np.inf else None
    return Progress(phase, facts.seconds, incumbent.rate, bound, lambda: incumbent.solution(facts))
