"""Solving, as callers see it. Light to import."""

import threading
import time
from collections import deque
from dataclasses import replace

from calp_gui.model.instance import Instance
from calp_gui.model.language.chain import wants_least_latency
from calp_gui.model.language.speed import is_quickest_by_default
from calp_gui.model.solution import Solution, blank_solution
from calp_gui.solver.background import run_until
from calp_gui.solver.clock import Clock, clocks_are_paused
from calp_gui.solver.least_latency import least_latency, with_latency_limit
from calp_gui.solver.options import OnProgress, Options, Progress
from calp_gui.solver.oracles.catalogue import oracle_named
from calp_gui.solver.preconditions import check_solve

_REPORT_SECONDS = 0.06
_REPORTED_IN_FULL = 60  # the first steps all reach the convergence chart, however fast they come
_QUIET_START_SECONDS = 0.3  # a solver that is ready starts well within this


def solve_with(
    instance: Instance,
    options: Options,
    *,
    start: Solution | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> Solution:
    """Returns the best answer so far as soon as `stop` is set or the time is up.

    `start` is any earlier solution, even of an edited instance. Progress comes in the calling thread.
    """
    if options.quickest:
        return _quickest(instance, options, stop, on_progress)
    embedding_class = check_solve(instance, options)
    blank = blank_solution(instance, embedding_class, oracle_named(options.oracle).name)
    clock, results = Clock(options.time_limit, stop), []
    relay = _Relay(blank, clock, on_progress or (lambda _: None))

    def work() -> None:
        from calp_gui.solver.engine import run_solve  # slow to import

        results.append(run_solve(instance, options, blank, start, clock, relay.note))

    try:
        ending = run_until(clock, work, relay.pass_on)
    finally:
        relay.is_closed = True
    if ending is None or results:
        return results[0]
    latest, seconds = relay.latest, clock.seconds
    solution = latest.solution()
    if latest.phase == "tidying":
        return replace(solution, tidy_seconds=seconds - solution.seconds)
    return replace(solution, seconds=seconds, ending="finished" if solution.proven else ending)


def options_for(instance: Instance, options: Options) -> Options:
    """Those of the answer that a user sees first: a language model's is its quickest pipeline."""
    return replace(options, quickest=True) if wants_least_latency(instance) else options


def highest_rate(
    instance: Instance, answer: Solution, options: Options, stop: threading.Event | None = None
) -> Solution:
    """The answer that questions about the rate start from: this one, unless it was chosen for its latency."""
    if not is_quickest_by_default(instance, answer):
        return answer
    return solve_with(instance, replace(options, quickest=False), start=answer, stop=stop)


def _quickest(
    instance: Instance, options: Options, stop: threading.Event | None, on_progress: OnProgress | None
) -> Solution:
    """The highest rate at the least latency, which gets up to half of the time."""
    began, blank = time.perf_counter(), blank_solution(instance, check_solve(instance, options), "")
    least = least_latency(instance, replace(options, time_limit=options.time_limit / 2), stop)
    limited, spent = (
        with_latency_limit(instance, least.latency),
        min(time.perf_counter() - began, options.time_limit / 2),
    )
    start = replace(blank, embeddings=(least.embedding,)) if least.embedding else None
    rest = replace(options, quickest=False, time_limit=options.time_limit - spent)
    found = solve_with(limited, rest, start=start, stop=stop, on_progress=on_progress)
    solved = instance if wants_least_latency(instance) else limited
    found = replace(found, solved=solved, seconds=found.seconds + spent)
    if least.proven or found.status != "optimal":
        return found
    return replace(found, status="bounded", ending="stopped" if stop and stop.is_set() else "time limit")


class _Abandoned(Exception):
    """Unwinds the engine's thread, whose outcome nobody waits for any more."""


class _Relay:
    """Carries progress from the engine's thread to the caller's, at a pace that a window can follow."""

    def __init__(self, blank: Solution, clock: Clock, on_progress: OnProgress) -> None:
        self._clock, self._on_progress = clock, on_progress
        self.latest = Progress("compiling", 0.0, 0.0, None, lambda: blank)
        self._waiting: deque[Progress] = deque()
        self._noted = 0
        self.is_closed = False  # whether the caller has left
        self._due = time.perf_counter() + _QUIET_START_SECONDS

    def note(self, progress: Progress) -> None:
        if self.is_closed:  # spelling out an answer that nobody reads would take the GIL from the caller
            raise _Abandoned
        self._noted += 1
        early = progress.phase == "solving" and self._noted <= _REPORTED_IN_FULL
        if early or progress.phase != self.latest.phase:
            self._waiting.append(progress)
        self.latest = progress

    def pass_on(self) -> None:
        latest, seconds = self.latest, self._clock.seconds
        if self._waiting:
            while self._waiting:
                self._on_progress(self._waiting.popleft())
        elif time.perf_counter() >= self._due:
            is_waiting = latest.phase == "solving" and clocks_are_paused()
            self._on_progress(
                replace(latest, seconds=seconds, phase="compiling" if is_waiting else latest.phase)
            )
        else:
            return
        self._due = time.perf_counter() + _REPORT_SECONDS
