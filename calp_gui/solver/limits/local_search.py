"""The search for better plans: many runs of annealing, from the best layouts so far and from fresh starts.

A run's width is how many embeddings it anneals together. Narrow runs are quick and find the broad shape of a
plan, so wider ones mostly start from them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.pool import PrimalSolution
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.limits.annealing import PlanAnnealing
from calp_gui.solver.limits.context import SearchContext
from calp_gui.solver.limits.installing import Installer
from calp_gui.solver.limits.plan_ledger import PlanLedger, packed, thinned
from calp_gui.solver.limits.reembedding import negotiated, reembedded
from calp_gui.solver.limits.splits import Splits
from calp_gui.solver.problem.column import Column

_FIRST_MOVES, _COOL_MOVES = 20, 200  # for each function
_MOVES_PER_PAIR = 12  # a tiny instance has few layouts to try
_MOST_MOVES = 1_500_000
_WIDTHS = (1, 2, 3, 4, 6, 8, 16, 32)
_WIDEST_WITHOUT_A_CAP = 4  # the LP does the rest
_LARGEST = 20_000  # functions of all embeddings together
_HEATS = (0.0007, 0.06)
_WORTH_AN_LP = 0.85  # of the best rate
_TURNS = 30  # of negotiation, for each embedding
_PROGRESS = 1 + 2e-4


class Runs(NamedTuple):
    moves: int  # in one run, for each function
    patience: int  # the runs end when so many of the widest, or their worth in others, have brought nothing


class Mix(NamedTuple):
    """Embeddings that need not fit."""

    columns: Sequence[Column]
    shares: Floats
    rate: float = 0.0  # if they do


class PlanSearch:
    def __init__(self, ledger: PlanLedger, context: SearchContext, columns: Sequence[Column]) -> None:
        """`columns` are embeddings on possible pairs."""
        limits = ledger.limits
        self._ledger, self._limits, self._rng, self._columns = ledger, limits, context.rng, list(columns)
        self._splits, self._installer = Splits(limits, context.rng), Installer(ledger, context)
        self._shares_memory = limits.cap != 1 and bool(limits.contested.any())
        problem = limits.problem
        widest = min(
            limits.cap or _WIDEST_WITHOUT_A_CAP, len(problem.capacity), _LARGEST // problem.function_count
        )
        self._widths = [*(width for width in _WIDTHS if width < widest), max(widest, 1)]
        self._best: dict[int, Mix] = {}  # by width
        self.unlimited: PrimalSolution | None = None  # the LP's answer, which ignores the limits

    def resume(self, earlier: Sequence[Column], clock: Clock) -> None:
        """Takes up the embeddings of an earlier answer. After an edit they may be too many, or not fit."""
        ledger, limits = self._ledger, self._limits
        if plan := packed(limits.problem, [column for column in earlier if len(column.rows)]):
            if self._shares_memory and (limits.spare(installed := limits.installed_by(earlier)) >= 0).all():
                self._installer.improve(installed, earlier, clock)
            start = self._cut_to(plan, self._widths[-1])
            ledger.offer_columns(start.columns)
            if not ledger.is_closed:
                self._polish(self._anneal(start, _COOL_MOVES, 0.005, clock), clock)

    def first_plan(self, clock: Clock) -> None:
        """A pipeline, else a short run that makes one embedding fit."""
        pipeline = self._splits.pipeline()
        starts = [*([pipeline] if pipeline else []), self._columns[0]]
        for column in starts:
            self._ledger.offer_columns([column])
        for column in starts:
            if not self._ledger.plan and not clock.ending:
                self._anneal(_evenly([column]), _FIRST_MOVES, 0.02, clock)

    def second_plan(self, clock: Clock) -> None:
        """One short run, which mostly does away with the worst of the first."""
        if (plan := self._ledger.plan) and len(plan.columns) == 1:
            self._anneal(_evenly(plan.columns), 3 * _FIRST_MOVES, 0.01, clock)

    def improve(self, columns: Sequence[Column], clock: Clock) -> None:
        """One short, cool run from embeddings that are thought to be good."""
        self._polish(self._anneal(_evenly(columns), _COOL_MOVES, 0.005, clock), clock)

    def reach(self, rates: Floats, clock: Clock) -> None:
        """Seeks embeddings that fit together at these rates."""
        if columns := negotiated(self._limits, rates, _TURNS * len(rates), self._rng, clock):
            self._ledger.offer_columns(columns)
            if not self._ledger.is_closed:
                self._anneal(Mix(columns, rates), _COOL_MOVES, 0.005, clock)

    def improve_placement(self, sites: Ints, clock: Clock) -> None:
        if column := self._splits.routed(sites):
            self._ledger.offer_columns([column])
            self.improve([column], clock)

    def run(self, runs: Runs, clock: Clock) -> None:
        ledger, widths, idle, turn = self._ledger, self._widths, 0, 0
        moves = min(runs.moves, _MOVES_PER_PAIR * self._limits.possible.size)
        while idle < runs.patience * sum(widths) and not clock.ending and not ledger.is_closed:
            before, width = ledger.reached, widths[turn % len(widths)] if ledger.plan else 1
            if ledger.plan and not self._shares_memory and self._rng.random() < 0.3:
                width = widths[-1]
            heat = float(np.exp(self._rng.uniform(*np.log(_HEATS))))
            self._polish(self._anneal(self._start(width, clock), moves, heat, clock), clock)
            idle, turn = (
                0 if ledger.reached > before * _PROGRESS else idle + (width if ledger.plan else widths[-1]),
                turn + 1,
            )

    def share_ranges(self, clock: Clock) -> PrimalSolution | None:
        """Time-sharing over ranges of the computation that overlap."""
        if self._shares_memory and (installed := self._splits.overlapping()) is not None:
            return self._installer.improve(installed, (), clock)
        return None

    def _start(self, width: int, clock: Clock) -> Mix:
        rng, plan = self._rng, self._ledger.plan
        narrower = [mix for known, mix in self._best.items() if known < width]
        draw = rng.random()
        if draw < 0.25 and plan:
            start = self._cut_to(plan, width)
        elif draw < 0.45 and width in self._best:
            start = self._best[width]
        elif draw < 0.75 and narrower:
            start = max(narrower, key=lambda mix: mix.rate)
        else:
            start = self._fresh(width, clock)
        start = _widened(start, width)
        if rng.random() < (0.6 if self._limits.problem.has_any_order else 0.25 * (width > 1)):
            return Mix(reembedded(self._limits, start.columns, start.shares, rng, clock), start.shares)
        return start

    def _fresh(self, width: int, clock: Clock) -> Mix:
        rng, draw = self._rng, self._rng.random()
        if draw < 0.3 and width > 1 and (shared := self.share_ranges(clock)):
            return self._cut_to(shared, width)
        if draw < 0.5 and self.unlimited:
            if width > 1:
                return self._cut_to(self.unlimited, width)
            return _evenly([self.unlimited.columns[rng.integers(len(self.unlimited.columns))]])
        column = self._splits.pipeline() if draw < 0.9 else None
        return _evenly([column or self._columns[rng.integers(len(self._columns))]])

    def _cut_to(self, plan: PrimalSolution, width: int) -> Mix:
        fewer = thinned(self._limits.problem, plan, width)
        return Mix(fewer.columns, fewer.rates / fewer.rate) if fewer else _evenly(plan.columns[:width])

    def _anneal(self, start: Mix, moves_each: int, heat: float, clock: Clock) -> Mix | None:
        """The best of one run, if anything in it fitted."""
        ledger, annealing, load = (
            self._ledger,
            PlanAnnealing(self._limits, start.columns, start.shares),
            np.inf,
        )
        for load in annealing.balance(min(moves_each * annealing.size, _MOST_MOVES), heat, self._rng, clock):
            if load * ledger.reached * _PROGRESS < 1:
                ledger.offer_columns(annealing.best()[0])
                if ledger.is_closed:
                    break
        if load == np.inf:
            return None
        found, width = Mix(*annealing.best(), 1 / load if load else 0.0), len(start.columns)
        ledger.offer_columns(found.columns)
        if width not in self._best or found.rate * _PROGRESS >= self._best[width].rate:
            self._best[width] = found
        return found

    def _polish(self, mix: Mix | None, clock: Clock) -> None:
        if mix and self._shares_memory and mix.rate >= _WORTH_AN_LP * self._ledger.reached:
            self._installer.improve(self._limits.installed_by(mix.columns), mix.columns, clock)


def _evenly(columns: Sequence[Column]) -> Mix:
    return Mix(columns, np.full(len(columns), 1 / len(columns)))


def _widened(mix: Mix, width: int) -> Mix:
    """With copies of its embeddings, the largest most often, until there are enough."""
    copies = np.ones(len(mix.columns), np.int64)
    for _ in range(width - len(copies)):
        copies[np.argmax(mix.shares / copies)] += 1
    order = np.concatenate([np.flatnonzero(copies > turn) for turn in range(copies.max())])
    return Mix([mix.columns[e] for e in order], (mix.shares / copies)[order])
