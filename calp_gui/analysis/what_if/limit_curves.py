"""The rate against a limit: the number of embeddings, or the latency. Memory and the other limit stay."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import partial
from itertools import pairwise
from typing import Literal

from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Analysis, Finding, Study, whole_solution
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.solver.least_latency import least_latency, with_latency_limit

Limit = Literal["embeddings", "latency"]

_COUNTS = (1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 512)
_GRID, _DIGITS = 192, 4
_STRIDE = 32  # between the points of the grid that are solved first
_LATENCIES, _REFINED = 19, 4  # points in all, and in each later round


def limit_of(instance: Instance, limit: Limit) -> float | None:
    return instance.limits.embeddings if limit == "embeddings" else instance.limits.latency


def with_limit(instance: Instance, limit: Limit, amount: float | None) -> Instance:
    if limit == "latency":
        return with_latency_limit(instance, amount)
    count = None if amount is None else int(amount)
    return replace(instance, limits=replace(instance.limits, embeddings=count))


def _with_limit(limit: Limit, instance: Instance, amount: float) -> Instance:
    return with_limit(instance, limit, amount)


def embeddings_curve(study: Study) -> Analysis:
    """From one embedding to as many as the unlimited answer has."""
    if study.instance.limits.pipeline:
        raise InputError("a pipeline is always one embedding; lift that limit to see what more would give")
    unlimited = study.solve(with_limit(study.instance, "embeddings", None))
    if unlimited is None or not unlimited.embeddings:
        return _no_curve(unlimited)
    most = len(unlimited.embeddings)
    counts = {count for count in (*_COUNTS, study.instance.limits.embeddings or most) if count < most}
    points = _Points(study, "embeddings", unlimited, most)
    return Analysis(len(counts) + 1, points.rising([*sorted(counts), most]), (1, most), Outcome.of(unlimited))


def latency_curve(study: Study) -> Analysis:
    """From the quickest embedding to the slowest of the unlimited answer, densest where the rate rises."""
    unlimited = study.solve(with_limit(study.instance, "latency", None))
    if unlimited is None or not unlimited.embeddings:
        return _no_curve(unlimited)
    quickest = least_latency(
        study.instance, replace(study.options, time_limit=study.share_of_time(4)), study.stop
    ).latency
    times = [embedding.latency or 0.0 for embedding in unlimited.embeddings]
    grid = _grid(min(times if quickest is None else [quickest, *times]), max(times))
    first = {*grid[::_STRIDE], grid[-1]}
    if (now := study.instance.limits.latency) is not None and grid[0] <= now <= grid[-1]:
        grid, first = sorted({*grid, now}), first | {now}
    cases, points = min(_LATENCIES, len(grid)), _Points(study, "latency", unlimited, grid[-1])

    def findings() -> Iterator[Finding]:
        chosen = sorted(first)
        while chosen and not study.stop.is_set():
            yield from points.rising(chosen)
            chosen = sorted(_midpoints(grid, points.outcomes)[: min(_REFINED, cases - len(points.outcomes))])

    return Analysis(cases, findings(), (grid[0], grid[-1]), Outcome.of(unlimited))


def _grid(low: float, high: float) -> list[float]:
    """Limits to choose from, in equal ratios. Each is rounded up to a number that a person might type."""
    shares = [step / _GRID for step in range(_GRID + 1)]
    values = (low * (high / low) ** share if low else high * share for share in shares)
    up = Context(_DIGITS, ROUND_CEILING)
    return sorted({float(up.create_decimal(f"{value:.12g}")) for value in values})


def _midpoints(grid: list[float], solved: Mapping[float, Outcome]) -> list[float]:
    """One for each gap between solved points, those that may hide the most first."""
    places = [place for place, amount in enumerate(grid) if amount in solved]

    def hidden(gap: tuple[int, int]) -> tuple[float, int]:
        left, right = gap
        rise = abs(solved[grid[right]].gain(solved[grid[left]]))
        return -float(f"{rise * (right - left):.4g}"), left

    gaps = sorted((gap for gap in pairwise(places) if gap[1] - gap[0] > 1), key=hidden)
    return [grid[sum(gap) // 2] for gap in gaps]


def tightened(findings: Sequence[Finding]) -> list[Finding]:
    """By rising limit. A plan also meets every looser limit, and a bound holds for every tighter one."""
    rows = sorted(findings, key=lambda row: row.amount or 0.0)
    for place in range(1, len(rows)):
        tighter, row = rows[place - 1 : place + 1]
        if (outcome := row.outcome.at_least(tighter.outcome)) != row.outcome:
            rows[place] = replace(row, outcome=outcome, plan=tighter.plan)
    for place in reversed(range(len(rows) - 1)):
        rows[place] = replace(rows[place], outcome=rows[place].outcome.at_most(rows[place + 1].outcome))
    return rows


def _no_curve(unlimited: Solution | None) -> Analysis:
    """The solve without the limit was stopped, or has no embeddings."""
    return Analysis(0, iter(()), None, Outcome.of(unlimited)) if unlimited else Analysis(1, iter(()))


class _Points:
    """Solves points of one curve, but none beyond a limit that is known to cost nothing."""

    def __init__(self, study: Study, limit: Limit, unlimited: Solution, enough: float) -> None:
        self._study, self._limit, self._unlimited = study, limit, unlimited
        self._enough, self._best = enough, unlimited  # the least such limit so far, and its plan
        self.outcomes: dict[float, Outcome] = {}

    def rising(self, amounts: Sequence[float]) -> Iterator[Finding]:
        study, whole = self._study, Outcome.of(self._unlimited)
        for amount, solution in study.solve_each(
            amounts,
            partial(_with_limit, self._limit),
            whole_solution,
            lambda _: self._unlimited,
            settled=lambda amount: amount >= self._enough,
        ):
            outcome = self.outcomes[amount] = Outcome.of(solution).at_most(whole)
            if whole.proven and outcome.gain(whole) == 0:
                self._enough, self._best = amount, solution
            yield Finding((), outcome, amount, solution)
        for amount in amounts:
            if amount >= self._enough and amount not in self.outcomes and not study.stop.is_set():
                self.outcomes[amount] = whole
                yield Finding((), whole, amount, self._best)
