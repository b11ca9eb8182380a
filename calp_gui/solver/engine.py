"""One solve from start to end, in the thread that calls it."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from calp_gui.model.instance import Instance
from calp_gui.model.solution import OPTIMAL_GAP, Solution
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.master import Master
from calp_gui.solver.colgen.pool import FreeEmbedding, PrimalSolution, pool_of
from calp_gui.solver.colgen.rate import RateSearch
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.colgen.tidy import tidied
from calp_gui.solver.compilation import prepare
from calp_gui.solver.kernels.jit import Interpreter
from calp_gui.solver.limits.context import SearchContext
from calp_gui.solver.limits.plan_ledger import PlanLedger
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.limits.search import search_plans, tidier_plans
from calp_gui.solver.options import OnProgress, Options, Phase, Progress
from calp_gui.solver.oracles.catalogue import oracle_named
from calp_gui.solver.oracles.factory import make_oracle, methods_of
from calp_gui.solver.pricing.methods.cut import bound_at_a_sink
from calp_gui.solver.pricing.request import PricingResult
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.embeddings import conversion_seconds
from calp_gui.solver.problem.problem import Problem, make_problem
from calp_gui.solver.starts.first import first_embedding
from calp_gui.solver.starts.relaxed import relaxed_start
from calp_gui.solver.starts.warm import earlier_bound, earlier_columns, earlier_prices

_INTERPRETED_SECOND = 20.0
_SLOW_START = 5e6  # arcs times functions; from here on the first embedding takes a while


def run_solve(
    instance: Instance,
    options: Options,
    blank: Solution,
    start: Solution | None,
    clock: Clock,
    report: OnProgress,
) -> Solution:
    """`blank` is the answer before any work; it names the oracle and the class."""
    methods_of(options.oracle)
    prepare(instance)
    clock.start()
    report(Progress("solving", 0.0, 0.0, None, lambda: blank))
    problem = make_problem(instance, blank.embedding_class == "restricted")
    return _Solve(problem, replace(blank, solved=instance), SearchContext(options, clock), report).run(start)


def _has_given_up(start: Solution, instance: Instance) -> bool:
    return start.ending == "exhausted" and start.solved in (None, instance)


class _Solve:
    def __init__(self, problem: Problem, blank: Solution, context: SearchContext, report: OnProgress) -> None:
        self._problem, self._blank, self._context, self._on_progress = problem, blank, context, report
        self._options, self._clock, self._limits = context.options, context.clock, PlanLimits(problem)
        self._pool: list[Column] = []  # for tidying to start from
        self._searches = 0
        self._to_beat: PrimalSolution | None = None  # an earlier plan that the search does not know of

    def run(self, start: Solution | None) -> Solution:
        problem, clock = self._problem, self._clock
        ledger = PlanLedger(self._limits, self._report) if self._limits.binds else RateLedger(problem)
        is_slow = len(problem.net.tail) * problem.function_count >= _SLOW_START
        for bound in (start and earlier_bound(problem, start), is_slow and bound_at_a_sink(problem)):
            if bound:
                ledger.take_bound(bound)
                self._report(ledger)
        try:
            if isinstance(ledger, PlanLedger):
                search_plans(ledger, self._context, start)
            else:
                self._generate_columns(ledger, start)
        except FreeEmbedding as found:
            ledger.take_free(found.column)
        self._keep_earlier(ledger)
        facts = replace(self._blank, **self._counts())
        if ledger.verdict == "bounded":
            facts = replace(facts, ending=clock.ending or "exhausted")
        if ledger.plan and ledger.reached < np.inf:
            if self._options.tidy and not clock.ending:
                try:
                    self._tidy(ledger, ledger.plan, facts, bool(start and start.embeddings))
                except FreeEmbedding as found:  # which a search that gave up had missed
                    ledger.take_free(found.column)
                    facts = replace(facts, ending=self._blank.ending)
                facts = replace(facts, tidy_seconds=clock.seconds - facts.seconds)
            self._report(ledger, "tidying" if self._options.tidy else "solving", facts)
        return ledger.solution(facts)

    def _generate_columns(self, ledger: RateLedger, start: Solution | None) -> None:
        problem, options, clock, context = self._problem, self._options, self._clock, self._context
        first = first_embedding(problem, clock, ledger.withdrawn)
        is_open = first.columns and len(first.columns[0].rows)
        relaxed = relaxed_start(problem, options, clock, ledger.withdrawn) if is_open else PricingResult()
        for bound in first.bounds + relaxed.bounds:
            ledger.take_bound(bound)
        is_approximate = not oracle_named(options.oracle).finds_optimum
        earlier = earlier_columns(problem, start) if start else []
        if is_approximate and earlier and start and _has_given_up(start, problem.instance):
            # A search from there would only try its luck again, and the answer would depend on its history.
            self._to_beat, earlier, start = Master(pool_of(problem, earlier)).solve(clock), [], None
        if not (columns := first.columns + relaxed.columns + earlier):
            return
        hint = earlier_prices(problem, start) if start else None
        oracle = make_oracle(options.oracle, problem, clock, options.seed, options.solver, ledger.withdrawn)
        search = RateSearch(oracle, ledger, columns, hint, balance=True)
        for _ in search.run(persists=is_approximate):
            context.rounds, context.exact_calls = search.rounds, oracle.exact_calls
            self._report(ledger)
            used = ledger.plan.columns if ledger.plan else ()
            steps = sum(len(column.steps) for column in used)
            clock.keep_back(conversion_seconds(used) + options.seconds_per_step * steps)
        context.rounds, context.exact_calls = search.rounds, oracle.exact_calls
        self._pool, self._searches = search.pool.columns, oracle.local_searches

    def _tidy(self, ledger: RateLedger, plan: PrimalSolution, facts: Solution, is_resumed: bool) -> None:
        self._report(ledger, "tidying", facts)
        # Tidying may take three times the first phase, or a second. Some is kept for a last slow round.
        second = _INTERPRETED_SECOND if Interpreter.is_on else 1.0  # so that it gets as far either way
        clock, certificate = self._clock.at_most(0.85 * max(3 * facts.seconds, second)), ledger.certificate
        if isinstance(ledger, PlanLedger):
            plans = tidier_plans(ledger, self._options, is_resumed, clock)
        else:
            lent = self._pool, certificate.prices if certificate else None
            # Local search would find placements that such an oracle did not, and pass them off as its work.
            keeps = oracle_named(self._options.oracle).restricted_only
            plans = tidied(self._problem, plan, self._searches, clock, self._options.seed, *lent, keeps)
        for tidier in plans:
            ledger.take_tidier(tidier)
            self._report(ledger, "tidying", facts)

    def _keep_earlier(self, ledger: RateLedger) -> None:
        if self._to_beat and self._to_beat.rate > ledger.reached * (1 + OPTIMAL_GAP):
            ledger.take_primal(self._to_beat)

    def _counts(self) -> dict[str, Any]:
        context = self._context
        return {"seconds": self._clock.seconds, "rounds": context.rounds, "exact_calls": context.exact_calls}

    def _report(self, ledger: RateLedger, phase: Phase = "solving", facts: Solution | None = None) -> None:
        now, counts = copy.copy(ledger), self._counts()  # another thread may read them later
        self._keep_earlier(now)

        def solution() -> Solution:
            return now.solution(facts or replace(self._blank, **counts))

        seconds, bound = facts.seconds if facts else counts["seconds"], now.bound
        self._on_progress(Progress(phase, seconds, now.reached, bound if bound < np.inf else None, solution))
