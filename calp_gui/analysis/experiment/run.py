"""Runs an experiment: hands its cases to an executor, and gathers them as they finish."""

import contextlib
import pickle
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, wait
from dataclasses import replace

import cloudpickle

from calp_gui.analysis import workers
from calp_gui.analysis.comparison import distinct_oracles
from calp_gui.analysis.experiment.cases import Case
from calp_gui.analysis.experiment.journal import Journal, source_of
from calp_gui.analysis.experiment.results import Results
from calp_gui.analysis.experiment.trials import Trial, trials_of
from calp_gui.model.errors import InputError
from calp_gui.solver.options import Options
from calp_gui.solver.oracles.own import OwnOracle
from calp_gui.solver.workers import CORES

_POLL_SECONDS = 0.05


def run_experiment(
    cases: Iterable[Case],
    size_title: str,
    oracles: Iterable[str],
    options: Options,
    *,
    executor: Executor | None = None,
    worker_count: int | None = None,
    resume: bool = True,
    stop: threading.Event | None = None,
    on_progress: Callable[[Results], object] = lambda _: None,
) -> Results:
    """After a stop the results are partial, and the same call goes on from them."""
    stop, names = stop or threading.Event(), distinct_oracles(oracles)
    if not names:
        raise InputError("choose at least one oracle")
    if worker_count is not None and worker_count < 1:
        raise InputError(f"there must be at least 1 worker, not {worker_count}")
    listed = []
    for case in cases:
        listed.append(replace(case, instance=replace(case.instance)))  # without its cached tables
        if stop.is_set():
            return Results(size_title, (), len(listed))
    options = replace(options, oracle="auto", tidy=False)  # tidying changes no rate
    task = _pickled(names, options)
    journal, sources = Journal(listed, names, options), _sources(names)
    if not resume:
        journal.discard()
    done = journal.read()
    resumed = len(done)

    def results() -> Results:
        return Results(size_title, tuple(done[number] for number in sorted(done)), len(listed), resumed)

    on_progress(results())
    waiting = {number: case for number, case in enumerate(listed) if number not in done}
    with contextlib.ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(workers.worker_pool(min(worker_count or CORES, len(waiting) or 1)))
        for number, trials in stack.enter_context(contextlib.closing(_solved(executor, waiting, task, stop))):
            if _sources(names) != sources:
                raise InputError("the file of your oracle changed during the experiment; run it again")
            journal.add(number, trials)
            done[number] = trials
            on_progress(results())
    if len(done) == len(listed):
        journal.discard()
    return results()


def _sources(oracles: Sequence[str]) -> list[bytes]:
    return [source_of(oracle) for oracle in oracles if isinstance(oracle, OwnOracle)]


def _pickled(oracles: Sequence[str], options: Options) -> bytes:
    """With cloudpickle, a function from a notebook or a script reaches the workers of any executor."""
    try:
        return bytes(cloudpickle.dumps((oracles, options)))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"your oracle cannot be sent to a worker: {error}; give it as FILE.py:NAME"
        ) from error


def _solved(
    executor: Executor, cases: dict[int, Case], task: bytes, stop: threading.Event
) -> Generator[tuple[int, list[Trial]], None, None]:
    pending = {}
    try:
        for number, case in cases.items():
            pending[executor.submit(solve_case, case, task)] = number
        while pending and not stop.is_set():
            for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    except BrokenExecutor as error:
        if not stop.is_set():  # Ctrl+C ends a worker that is still starting
            raise InputError(
                "a worker process died, perhaps for lack of memory; run again to resume"
            ) from error
    finally:
        for future in pending:
            future.cancel()


def solve_case(case: Case, task: bytes) -> list[Trial]:
    oracles, options = pickle.loads(task)
    return trials_of(case, oracles, options, workers.STOP)
