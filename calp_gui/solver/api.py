"""Solving, as callers see it.

The engine runs in a thread of its own while the caller watches the clock. HiGHS and the kernels can take
seconds to notice a stop, but the caller never waits for them: it takes the latest answer and leaves.
"""

import atexit
import threading
from collections import deque
from dataclasses import replace

from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution, with_use
from calp_gui.solver.admission import admit
from calp_gui.solver.clock import Clock
from calp_gui.solver.options import OnProgress, Options, Progress
from calp_gui.solver.oracles.catalogue import oracle_named

_POLL_SECONDS = 0.02
_REPORT_EVERY = 3  # polls
_running: set["_Run"] = set()


def solve(
    instance: Instance,
    oracle: str = "auto",
    restricted: bool = False,
    time_limit: float = 60,
    seed: int = 0,
) -> Solution:
    """The highest rate that the oracle finds within `time_limit` seconds, with a proven bound.

    The attributes of the answer are the keys of a result file, with `class` as `embedding_class`.
    Raises InputError for a draft, or an oracle that does not apply.
    """
    return solve_with(instance, Options(oracle, restricted, time_limit, seed))


def solve_with(
    instance: Instance,
    options: Options,
    *,
    start: Solution | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> Solution:
    """`start` is any earlier solution, even of an edited instance. Progress comes in the calling thread."""
    kind = oracle_named(options.oracle)
    restricted = options.restricted or kind.restricted_only
    admit(instance)
    if obstacle := kind.obstacle(instance, restricted):
        raise InputError(f'the oracle "{kind.name}" does not apply: {obstacle}')
    blank = Solution("bounded", "restricted" if restricted else "general", kind.name, 0.0, None)
    run = _Run(instance, options, with_use(blank, instance, {}), start, Clock(options.time_limit, stop))
    try:
        return run.watch(on_progress or (lambda _: None))
    finally:
        run.clock.cancel()


class _Run(threading.Thread):
    def __init__(
        self, instance: Instance, options: Options, blank: Solution, start: Solution | None, clock: Clock
    ) -> None:
        super().__init__(name="calp-solver", daemon=True)
        self._task = (instance, options, blank, start)
        self.clock = clock
        self._latest = Progress("compiling", 0.0, 0.0, None, lambda: blank)
        self._new_phases: deque[Progress] = deque()
        self._result: Solution | BaseException | None = None
        self._done = threading.Event()

    def run(self) -> None:
        try:
            from calp_gui.solver.engine import run_solve  # loads numba, which takes a while

            self._result = run_solve(*self._task, self.clock, self._note)
        except MemoryError:
            self._result = InputError("this machine ran out of memory while solving; try a smaller instance")
        except BaseException as error:
            self._result = error
        finally:
            self._done.set()
            _running.discard(self)

    def _note(self, progress: Progress) -> None:
        if progress.phase != self._latest.phase:
            self._new_phases.append(progress)
        self._latest = progress

    def watch(self, on_progress: OnProgress) -> Solution:
        _running.add(self)
        self.start()
        polls = 0
        while True:
            done = self._done.wait(_POLL_SECONDS)
            while self._new_phases:
                on_progress(self._new_phases.popleft())
            if done:
                break
            if self.clock.ending:
                return self._cut_short()
            if polls % _REPORT_EVERY == 0:
                on_progress(replace(self._latest, seconds=self.clock.seconds))
            polls += 1
        if isinstance(self._result, BaseException):
            raise self._result
        assert self._result is not None
        return self._result

    def _cut_short(self) -> Solution:
        latest, seconds, ending = self._latest, self.clock.seconds, self.clock.ending
        solution = latest.solution()
        if latest.phase == "tidying":
            return replace(solution, tidy_seconds=seconds - solution.seconds)
        return replace(
            solution, seconds=seconds, ending="finished" if solution.proven else ending or "stopped"
        )


@atexit.register
def wait_for_abandoned_solves() -> None:
    """An interpreter that shuts down around a thread inside HiGHS can crash."""
    for run in list(_running):
        run.clock.cancel()
        run.join()
