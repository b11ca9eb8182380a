"""Lowers the bound by integer search. What a program finds goes to the local search, and it starts again."""

from functools import cached_property, partial

import numpy as np

from calp_gui.model.proofs import ASSIGNMENT, INSTALLED_SETS, SLOWEST_STEP
from calp_gui.solver.backends.program_solver import solve_integer, solve_relaxation
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.master import Master
from calp_gui.solver.colgen.pool import pool_of
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.kernels.arrays import Flags, Floats
from calp_gui.solver.ledger import Bound
from calp_gui.solver.limits import bounds, shortage
from calp_gui.solver.limits.assignment import cheapest_assignment, may_assign
from calp_gui.solver.limits.context import SearchContext
from calp_gui.solver.limits.installed_sets import SetSearch
from calp_gui.solver.limits.installing import filled, offer_thinned
from calp_gui.solver.limits.local_search import PlanSearch
from calp_gui.solver.limits.plan_ledger import PlanLedger
from calp_gui.solver.limits.plan_limits import keeps_to
from calp_gui.solver.limits.programs import (
    Embeddings,
    Mixture,
    PackingProgram,
    PlanProgram,
    WholeLoads,
    block_entries,
    make_block,
)
from calp_gui.solver.limits.shares import ShareSearch
from calp_gui.solver.programs.embedding import EmbeddingProgram
from calp_gui.solver.starts.first import first_embedding
from calp_gui.solver.tolerances import CUTOFF, PLAN_TOLERANCE

_LARGEST_PACKING = 50_000  # pairs
_MOST_SHARES, _FINEST_STEP = 5, 1.01
_CELLS, _CELLS_A_NODE = 1000, 10
_WORTH_REPORTING = 1 - 1e-3
_ASSIGNMENTS = 4
_NOWHERE = Bound(0.0, ())


class Proofs:
    """Each method takes the most matrix entries and the most nodes that its program may have."""

    def __init__(self, ledger: PlanLedger, context: SearchContext, local: PlanSearch) -> None:
        self._ledger, self._context, self._local, self._limits = ledger, context, local, ledger.limits
        self._problem = self._limits.narrowed(self._limits.possible)
        self._packing_is_spent = self._mixture_is_spent = False
        self._fastest = np.inf  # of one embedding
        self._solved_sets: list[Flags] = []
        self._solved = _NOWHERE  # on the plans within those

    def bound_by_steps(self, clock: Clock) -> None:
        if (cap := self._limits.cap) and (time := bounds.slowest_step(self._problem, clock)):
            self._fastest = 1 / time
            self._ledger.enter_searched(cap / time, (SLOWEST_STEP,))

    def share_evenly(self, clock: Clock) -> None:
        """A few embeddings at equal rates often meet the bound."""
        ledger, cap = self._ledger, self._limits.cap or 0
        for count in range(cap if cap <= _MOST_SHARES and ledger.bound < np.inf else 0, 1, -1):
            each = min(self._fastest, ledger.bound / count) * CUTOFF
            if self._goes_on(clock) and each * count > ledger.reached:
                self._local.reach(np.full(count, each), clock)

    def find_any(self, entries: float, nodes: float, clock: Clock) -> None:
        """Finds an embedding that fits, or proves that there is none. A plan exists only if one does."""
        ledger, limits = self._ledger, self._limits
        if not ledger.plan and self._may_pack:
            packing = PackingProgram(limits, 0.0, 1)
            if (values := self._solve_for_any(packing, nodes, clock)) is not None:
                self._local.improve_placement(packing.placement(values), clock)
        while not (ledger.plan or ledger.is_closed or clock.ending) and self._entries <= entries:
            program = Embeddings(limits, 0.0, self._block, 1, False)
            if not self._take_embeddings(program, self._solve_for_any(program, nodes, clock), clock):
                return

    def pack(self, nodes: float, clock: Clock) -> None:
        ledger, cap = self._ledger, self._limits.cap
        while self._may_pack and not self._packing_is_spent and self._goes_on(clock):
            packing, before = PackingProgram(self._limits, ledger.to_beat, cap), ledger.reached
            values, is_complete = self._solve(packing, nodes, clock, to_the_end=True)
            self._packing_is_spent = is_complete
            if values is not None and cap == 1:
                self._local.improve_placement(packing.placement(values), clock)
            if ledger.reached == before:
                return

    def bound_mixture(self, entries: float, clock: Clock) -> None:
        """The mixture's linear relaxation."""
        if self._limits.contested.any() and self._entries <= entries and self._goes_on(clock):
            program = Mixture(self._limits, self._ledger.to_beat, self._block)
            if load := solve_relaxation(
                program.builder.build(), clock, self._context.options.solver
            ).lower_bound:
                self._ledger.enter_searched(program.rate / min(load, CUTOFF), (program.name,))

    def mix(self, entries: float, nodes: float, clock: Clock) -> None:
        """The mixture names an installed set, the LP settles it, and a row then asks for a pair outside."""
        ledger, limits = self._ledger, self._limits
        if limits.cap == 1 or not limits.contested.any() or self._entries > entries:
            return
        while not self._mixture_is_spent and self._goes_on(clock):
            program = Mixture(limits, ledger.to_beat, self._block)
            for installed in self._solved_sets:
                outside = program.installed[limits.contested & ~installed]
                program.builder.add(program.builder.rows((1,), -1.0), outside, -1.0)
            values, is_complete = self._solve(program, nodes, clock, self._solved)
            if values is None:
                self._mixture_is_spent = is_complete
                return
            installed = filled(limits, program.chosen(values), self._context.rng)
            if not self._is_no_better(installed, clock):
                self._mixture_is_spent = not clock.ending  # the cap is what stands in the way
                return
            nodes = nodes / 2 if nodes >= 1 else -1
            if nodes < 0:
                return

    def choose_embeddings(self, entries: float, nodes: float, clock: Clock) -> None:
        """Only asks if the best plan can be beaten. That is far quicker to prove, but bounds nothing else."""
        self._search_embeddings(entries, nodes, clock, minimises=False)

    def bound_embeddings(self, entries: float, nodes: float, clock: Clock) -> None:
        self._search_embeddings(entries, nodes, clock, minimises=True)

    def _search_embeddings(self, entries: float, nodes: float, clock: Clock, minimises: bool) -> None:
        ledger, cap = self._ledger, self._limits.cap
        if cap is None or self._entries * (2 * cap if cap > 1 else 1) > entries:
            return
        while self._goes_on(clock):
            program = Embeddings(self._limits, ledger.to_beat, self._block, cap, minimises)
            if not self._take_embeddings(program, self._solve(program, nodes, clock)[0], clock):
                return

    def share_out(self, entries: float, nodes: float, clock: Clock) -> None:
        """Asks whether any shares let whole loads beat the best plan."""
        while self._may_share(entries) and self._goes_on(clock):
            before = self._ledger.reached
            if self._rules_out(self._ledger.to_beat / CUTOFF, nodes, clock) or self._ledger.reached == before:
                return

    def bisect_shares(self, entries: float, nodes: float, clock: Clock) -> None:
        """The same for rates between the plan and the bound, which are easier to rule out."""
        ledger, low = self._ledger, 0.0
        while self._may_share(entries) and self._goes_on(clock):
            if not (low := max(low, ledger.to_beat)) * _FINEST_STEP < ledger.bound < np.inf:
                return
            rate, before = (low * ledger.bound) ** 0.5, ledger.reached
            if not self._rules_out(rate, nodes, clock) and ledger.reached == before:
                low = rate

    def assign(self, nodes: float, clock: Clock) -> None:
        """The cheapest sites at some prices give a bound, and the LP on those sites gives the next prices."""
        ledger, limits, prices = self._ledger, self._limits, 1 / self._problem.capacity
        for _ in range(_ASSIGNMENTS if may_assign(limits) and ASSIGNMENT not in ledger.withdrawn else 0):
            cost, sites = cheapest_assignment(limits, prices, nodes, clock, self._context.options.solver)
            if 0 < cost < np.inf:
                ledger.enter_searched(self._problem.worth(prices, proven=True) / cost, (ASSIGNMENT,))
            if sites is None or ledger.is_closed or clock.ending:
                return
            lp = self._settle(filled(limits, sites | limits.installed_by(()), self._context.rng), clock)
            if not lp.certificate:
                return
            prices = lp.certificate.prices

    def search_sets(self, nodes: float, clock: Clock) -> None:
        """Asks whether any installed set beats the best plan. Each call goes on where the last one ended."""
        ledger = self._ledger
        if not self._goes_on(clock) or INSTALLED_SETS in ledger.withdrawn or not (sets := self._sets):
            return
        if sets.rules_out(nodes, clock, partial(self._is_no_better, clock=clock)):
            methods = tuple(dict.fromkeys((INSTALLED_SETS, *self._solved.methods)))
            ledger.enter_searched(max(ledger.to_beat / CUTOFF, self._solved.value), methods)

    def _is_no_better(self, installed: Flags, clock: Clock) -> bool:
        """Whether no plan on the set beats the best, once its own best has been offered."""
        if not any((installed <= solved).all() for solved in self._solved_sets):
            if (lp := self._settle(installed, clock)).bound > self._ledger.to_beat / CUTOFF**2:
                return False
            self._solved_sets.append(installed)
            self._solved = Bound(max(self._solved.value, lp.bound), (*self._solved.methods, *lp.methods))
        return True

    @cached_property
    def _sets(self) -> SetSearch | None:
        suits = self._limits.cap != 1 and SetSearch.suits(self._limits)
        return SetSearch(self._ledger, self._context.rng) if suits else None

    def _may_share(self, entries: float) -> bool:
        cap = self._limits.cap or 0
        if not self._ledger.withdrawn.isdisjoint((WholeLoads.name, SLOWEST_STEP)):
            return False
        return (
            1 < cap <= _MOST_SHARES
            and self._entries * cap <= entries
            and self._shares.suits(self._ledger.to_beat)
        )

    def _rules_out(self, rate: float, nodes: float, clock: Clock) -> bool:
        ledger, solver = self._ledger, self._context.options.solver

        def has_none(program: WholeLoads, rates: Floats, is_new: bool) -> bool:
            before = ledger.reached
            if is_new or nodes:
                self._local.reach(rates, clock)
            if ledger.reached > before or not nodes:
                return False
            self._context.exact_calls += 1
            outcome = solve_integer(
                program.builder.build(), clock, solver, 2.0, nodes=nodes, for_proof=True, restarts=False
            )
            self._take_embeddings(program, outcome.values, clock)
            return outcome.lower_bound == np.inf

        if is_ruled_out := self._shares.rules_out(rate, _CELLS + _CELLS_A_NODE * nodes, clock, has_none):
            ledger.enter_searched(rate, (WholeLoads.name, SLOWEST_STEP))
        return is_ruled_out

    @cached_property
    def _shares(self) -> ShareSearch:
        return ShareSearch(self._limits, self._block, self._limits.cap or 1, self._fastest)

    @cached_property
    def _entries(self) -> float:
        return block_entries(self._problem)

    @cached_property
    def _block(self) -> EmbeddingProgram:
        return make_block(self._problem)

    @cached_property
    def _may_pack(self) -> bool:
        limits, problem = self._limits, self._problem
        works = problem.dag.work.any() and not problem.is_link.all()
        return bool(works or limits.contested.any()) and limits.possible.sum() <= _LARGEST_PACKING

    def _goes_on(self, clock: Clock) -> bool:
        return bool(self._ledger.plan) and not self._ledger.is_closed and not clock.ending

    def _solve_for_any(self, program: PlanProgram, nodes: float, clock: Clock) -> Floats | None:
        solver = self._context.options.solver
        outcome = solve_integer(
            program.builder.build(), clock, solver, 2.0, nodes=nodes, tolerance=PLAN_TOLERANCE
        )
        if outcome.lower_bound == np.inf:
            self._ledger.enter_searched(0.0, (program.name,), shortage.no_packing(self._limits))
        return outcome.values

    def _solve(
        self,
        program: PlanProgram,
        nodes: float,
        clock: Clock,
        elsewhere: Bound = _NOWHERE,
        to_the_end: bool = False,
    ) -> tuple[Floats | None, bool]:
        """Takes its bound, given one on the plans it leaves out. Returns a solution, and if it is done."""
        ledger = self._ledger

        def take(load: float, least_gain: float = _WORTH_REPORTING) -> None:
            bound = max(program.rate / min(load, CUTOFF), elsewhere.value) if load > 0 else np.inf
            if bound < ledger.bound * least_gain:
                ledger.enter_searched(bound, tuple(dict.fromkeys((program.name, *elsewhere.methods))))

        built, solver = program.builder.build(), self._context.options.solver
        self._context.exact_calls += 1
        enough = -np.inf if to_the_end else 2.0
        outcome = solve_integer(
            built, clock, solver, enough, nodes=nodes, tolerance=PLAN_TOLERANCE, on_bound=take
        )
        take(outcome.lower_bound, 1.0)
        best = CUTOFF if outcome.values is None else float(built.cost @ outcome.values)
        return outcome.values, outcome.lower_bound >= best * CUTOFF

    def _take_embeddings(self, program: Embeddings | WholeLoads, values: Floats | None, clock: Clock) -> bool:
        """Says whether the program has changed: by a better plan, or by a cut on time or air time."""
        before, copies = self._ledger.reached, () if values is None else (values[c] for c in program.copies)
        if columns := list(filter(None, map(self._block.column, copies))):
            self._ledger.offer_columns(columns)
            self._local.improve(columns, clock)
        air = self._problem.air
        if air and (using := [column for column in columns if len(column.rows)]):
            (master := Master(pool_of(self._problem, using))).solve(clock)
            air.cut(master.prices * self._problem.capacity)  # it keeps these to the rate that slots allow
        has_cuts = self._block.program is not program.block or (
            air is not None and air.cuts is not program.cuts
        )
        return self._ledger.reached > before or has_cuts

    def _settle(self, installed: Flags, clock: Clock) -> RateLedger:
        """Offers the best plan on the installed set, and returns the ledger of all of them."""
        ledger, context, problem = self._ledger, self._context, self._limits.narrowed(installed)
        lp = RateLedger(problem, ledger.withdrawn)
        if (self._limits.spare(installed) < 0).any():  # over by less than the solver's tolerance
            return lp
        first = first_embedding(problem, clock, ledger.withdrawn, False)
        for bound in first.bounds:
            lp.take_bound(bound)
        known = [
            column for column in (ledger.plan.columns if ledger.plan else ()) if keeps_to(column, installed)
        ]
        if columns := first.columns + known:
            context.solve_lp(context.options.oracle, lp, columns, clock, lambda _: lp.bound <= ledger.to_beat)
            offer_thinned(ledger, lp.plan)
        return lp
