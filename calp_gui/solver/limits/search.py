"""The order in which plans and bounds are sought: first what is quick, and likely to settle the matter."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from calp_gui.model.proofs import MEMORY_COUNT
from calp_gui.model.solution import Solution
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.pool import FreeEmbedding, PrimalSolution
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.colgen.tidy import tidied
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.ledger import Bound
from calp_gui.solver.limits import bounds, shortage
from calp_gui.solver.limits.context import SearchContext
from calp_gui.solver.limits.installing import offer_thinned
from calp_gui.solver.limits.local_search import PlanSearch, Runs
from calp_gui.solver.limits.plan_ledger import PlanLedger
from calp_gui.solver.limits.plan_limits import keeps_to
from calp_gui.solver.limits.programs import SUPPORTS
from calp_gui.solver.limits.proofs import Proofs
from calp_gui.solver.limits.tidying import tidied_plans, traffic_of
from calp_gui.solver.options import Options
from calp_gui.solver.problem.column import Column
from calp_gui.solver.starts.first import first_embedding
from calp_gui.solver.starts.warm import earlier_columns, earlier_prices
from calp_gui.solver.tolerances import CUTOFF

_SHORT, _MIDDLING, _LONG = Runs(100, 3), Runs(500, 8), Runs(2500, 6)
_QUICK_ROUNDS = 40
_TINY, _SMALL, _LARGE = 10_000, 100_000, 1_000_000  # matrix entries
_SOME_SETS = 700_000  # nodes of the search for installed sets
_FEW_NODES, _MANY_NODES = 200, 20_000


def search_plans(ledger: PlanLedger, context: SearchContext, start: Solution | None) -> None:
    """Fills the ledger. Raises FreeEmbedding if the rate is unbounded."""
    limits, problem = ledger.limits, ledger.problem
    columns = _first_columns(ledger, context.clock)
    earlier = [c for c in earlier_columns(problem, start) if keeps_to(c, limits.possible)] if start else []
    ledger.offer_columns(earlier)
    if ledger.is_closed:  # a plan in hand would refute that
        ledger.offer_columns(columns)
    if columns + earlier:
        _Search(ledger, context, columns, earlier, earlier_prices(problem, start) if start else None).run()


def tidier_plans(
    ledger: PlanLedger, options: Options, is_resumed: bool, clock: Clock
) -> Iterator[PrimalSolution]:
    """An earlier plan that is made to fit gets scattered, in ways that no small move undoes.

    So after an edit the search runs afresh too, as far as the same rate.
    """
    if not (first := ledger.plan):
        return
    limits, rate, best = ledger.limits, first.rate, first
    for best in tidied_plans(limits, options.seed, first, clock.at_most(clock.left / (1 + is_resumed))):
        yield best
    if is_resumed:
        fresh = PlanLedger(limits, withdrawn=ledger.withdrawn, enough=rate * CUTOFF)
        search_plans(
            fresh, SearchContext(replace(options, tidy=False), clock.at_most(0.8 * clock.left)), None
        )
        if fresh.plan and fresh.reached >= rate * CUTOFF:
            plan = [fresh.plan, *tidied_plans(limits, options.seed, fresh.plan, clock)][-1]
            if traffic_of(limits.problem, plan) < traffic_of(limits.problem, best):
                yield plan


def _first_columns(ledger: PlanLedger, clock: Clock) -> list[Column]:
    """Embeddings on possible pairs, which need not fit. Also takes the first bounds."""
    limits, problem = ledger.limits, ledger.problem
    first = first_embedding(problem, clock, ledger.withdrawn)
    for bound in filter(None, [*first.bounds, bounds.by_work(problem)]):
        ledger.take_bound(bound)
    if first.columns and (reason := shortage.counted_shortage(limits)):
        ledger.enter_searched(0.0, (MEMORY_COUNT,), reason)
    if first.columns and (limits.possible != problem.dag.allowed).any():
        first = first_embedding(
            limits.narrowed(limits.possible), clock, ledger.withdrawn, not ledger.is_closed
        )
        for bound in first.bounds:
            if bound.reason and bound.cost == np.inf:
                ledger.enter_searched(0.0, bound.methods, shortage.among_large_enough(bound.reason))
    return first.columns


class _Search:
    def __init__(
        self,
        ledger: PlanLedger,
        context: SearchContext,
        columns: list[Column],
        earlier: list[Column],
        hint: Floats | None,
    ) -> None:
        self._ledger, self._context, self._limits = ledger, context, ledger.limits
        self._earlier, self._columns, self._hint = earlier, columns + earlier, hint
        self._local = PlanSearch(ledger, context, self._columns)
        # The LP on all allowed pairs gives the prices. That on the possible ones may give a lower bound.
        problems = [self._limits.problem]
        if (self._limits.possible != problems[0].dag.allowed).any():
            problems.append(self._limits.narrowed(self._limits.possible))
        self._open_lps = [RateLedger(problem, ledger.withdrawn) for problem in problems]

    def run(self) -> None:
        for step, share in self._steps():
            if self._ledger.is_closed or self._context.clock.ending:
                return
            step(self._context.share(share))

    def _steps(self) -> Iterator[tuple[Callable[[Clock], object], float]]:
        """Each with the share that it may take of the time that is left."""
        local, proofs = self._local, Proofs(self._ledger, self._context, self._local)
        proving = self._context.options.oracle != "heuristic" and self._limits.problem.features <= SUPPORTS
        if self._limits.is_pipeline:
            from calp_gui.solver.limits.pipelines import search_pipelines  # scipy is slow to import

            yield partial(search_pipelines, self._ledger), 0.5
        yield partial(local.resume, self._earlier), 0.2
        yield local.first_plan, 1.0
        yield proofs.bound_by_steps, 0.1
        yield local.share_ranges, 0.3
        yield local.second_plan, 0.1
        yield partial(self._solve_lps, _QUICK_ROUNDS), 0.1
        yield self._thin_unlimited, 0.1
        if proving:
            yield partial(proofs.assign, _FEW_NODES), 0.7
        yield proofs.share_evenly, 0.15
        yield partial(local.run, _SHORT), 0.2
        if proving:
            yield partial(proofs.find_any, _SMALL, _FEW_NODES), 0.3
            yield partial(proofs.pack, _FEW_NODES), 0.05
            yield partial(proofs.bound_mixture, _SMALL), 0.15
            yield partial(proofs.search_sets, _SOME_SETS), 0.8
            yield partial(proofs.mix, _TINY, _FEW_NODES), 0.1
            yield partial(proofs.choose_embeddings, _TINY, _FEW_NODES), 0.1
            yield partial(proofs.share_out, _SMALL, 0), 0.3
            yield partial(proofs.bisect_shares, _SMALL, 0), 0.3
        yield partial(local.run, _MIDDLING), 0.2
        if proving:
            yield partial(proofs.pack, _FEW_NODES), 0.05
            yield self._tidy, 0.15  # from here on, a proof may take all of a short time limit
            yield partial(proofs.share_out, _SMALL, _FEW_NODES), 0.7
            yield partial(proofs.bisect_shares, _SMALL, _FEW_NODES), 0.7
            yield partial(proofs.choose_embeddings, _SMALL, _FEW_NODES), 0.2
        yield partial(self._solve_lps, np.inf), 0.15
        if proving:
            yield partial(local.run, _LONG), 0.6
            yield partial(proofs.find_any, _LARGE, np.inf), 1.0
            yield self._tidy, 0.1  # the proofs may well take all the time that is left
            yield partial(proofs.pack, _MANY_NODES), 0.2
            yield partial(proofs.search_sets, np.inf), 0.6
            yield partial(proofs.share_out, _LARGE, np.inf), 0.6
            yield partial(proofs.bisect_shares, _LARGE, _FEW_NODES), 0.4
            yield partial(proofs.mix, _LARGE, np.inf), 0.4 if self._limits.cap else 1.0
            yield partial(proofs.bound_embeddings, _LARGE, _FEW_NODES), 0.25
            yield partial(proofs.choose_embeddings, _LARGE, np.inf), 1.0
        yield partial(self._solve_lps, np.inf), 0.3
        yield partial(local.run, _LONG), 1.0

    def _tidy(self, clock: Clock) -> None:
        if self._context.options.tidy:
            for plan in tidier_plans(self._ledger, self._context.options, bool(self._earlier), clock):
                self._ledger.take_tidier(plan)

    def _thin_unlimited(self, clock: Clock) -> None:
        """The LP's rate can often be had with fewer embeddings than it used."""
        plan, cap, problem = self._local.unlimited, self._limits.cap, self._limits.problem
        if plan and cap and problem.air:  # annealing is blind to channels, so it would only spoil these
            offer_thinned(self._ledger, plan)
            for column in plan.columns:
                self._ledger.offer_columns([column])
        if plan and cap and cap < len(plan.columns) <= 2 * cap and plan.rate > self._ledger.reached:
            first = replace(plan, columns=tuple(column.on(problem) for column in plan.columns))
            plans = [first, *tidied(problem, first, 0, clock, self._context.options.seed)]
            offer_thinned(self._ledger, min(plans, key=lambda plan: len(plan.columns)))

    def _solve_lps(self, rounds: float, clock: Clock) -> None:
        for lp in list(self._open_lps):
            is_open = not self._ledger.is_closed and self._solve_lp(lp, rounds, clock)
            if is_open and self._leads(lp) and not self._context.clock.ending:
                is_open = self._solve_lp(lp, 0, self._context.share(0.8))
            if not is_open:
                self._open_lps.remove(lp)

    def _leads(self, lp: RateLedger) -> bool:
        """Whether its answer is the best plan. For as long as it is, the limits may cost nothing."""
        return bool(
            lp.plan and lp.reached >= self._ledger.reached * CUTOFF and self._limits.fits(lp.plan.columns)
        )

    def _solve_lp(self, lp: RateLedger, rounds: float, clock: Clock) -> bool:
        """Says whether more rounds could still lower the bound."""
        ledger, limits, context = self._ledger, self._limits, self._context

        def is_enough(done: int) -> bool:
            ledger.offer(lp.plan)
            for bound in lp.standing[:1]:
                ledger.enter(bound if lp.problem is ledger.problem else Bound(*bound[:2], ledger.scope))
            return ledger.is_closed or (done >= rounds and not self._leads(lp))

        known = (
            lp.plan.columns if lp.plan else [*self._columns, *(ledger.plan.columns if ledger.plan else ())]
        )
        try:
            is_solved = context.solve_lp(context.options.oracle, lp, known, clock, is_enough, self._hint)
        except FreeEmbedding as found:
            ledger.offer_columns([found.column])
            return False
        is_enough(0)
        if lp.plan and all(keeps_to(column, limits.possible) for column in lp.plan.columns):
            self._local.unlimited = lp.plan
        return not (is_solved or ledger.is_closed or lp.reached >= ledger.bound)
