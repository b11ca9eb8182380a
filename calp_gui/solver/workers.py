"""One pool of threads, shared by all solves, for tasks that spend their time in kernels or in HiGHS.

A task that no thread has begun by the time its result is wanted runs in the thread that wants it. So nobody
waits for a free thread, and tasks may start tasks. A task must depend on nothing that changes while it is
pending: then its result is the same whichever thread runs it, and whenever.
"""

import os
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from typing import Generic, TypeVar

Result = TypeVar("Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_WORTH_A_THREAD = 2.5e-4  # seconds; handing a task over and back takes about a third of that
_pool = ThreadPoolExecutor(max(CORES - 1, 1), "calp-worker")


class Task(Generic[Result]):
    """Offered to the pool at once, unless its estimated `seconds` are too few to pay for that."""

    def __init__(self, work: Callable[[], Result], seconds: float = _WORTH_A_THREAD) -> None:
        self._work, self._lock = work, threading.Lock()
        self._outcome: list[Result] = []
        if CORES > 1 and seconds >= _WORTH_A_THREAD:
            with suppress(RuntimeError):  # the interpreter is shutting down, or may start no more threads
                _pool.submit(Task._run_unless_begun, weakref.ref(self))

    def result(self) -> Result:
        """Any thread may ask, also from another task. Work that failed in the pool fails again here."""
        with self._lock:
            if not self._outcome:
                self._outcome.append(self._work())
            return self._outcome[0]

    @staticmethod
    def _run_unless_begun(wanted: "weakref.ref[Task[Result]]") -> None:
        """The reference is weak, so that a busy pool's queue keeps no results alive."""
        if (task := wanted()) and not task._lock.locked():
            task.result()


def gathered(
    works: Sequence[Callable[[], Result]], seconds_each: float = _WORTH_A_THREAD
) -> Iterator[Result]:
    """Their results, in order. The caller works from the first onward, and the pool from the last back."""
    tasks = [Task(work, seconds_each if place else 0.0) for place, work in reversed(list(enumerate(works)))]
    return (task.result() for task in reversed(tasks))


def shares(count: int, seconds_each: float) -> list[slice]:
    """Splits so many items into runs: a power of two, more for longer work, and alike on every machine."""
    runs = 1
    while count * seconds_each >= 2 * _WORTH_A_THREAD * runs**3:
        runs *= 2
    runs = min(runs, count)
    return [slice(*ends) for ends in pairwise(count * run // runs for run in range(runs + 1))]
