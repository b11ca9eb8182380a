"""Solves cases side by side: in this process, and in a spare one for each further core.

A small solve spends its time in Python, so threads would only take turns.
"""

import math
import multiprocessing
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

from calp_gui.analysis.workers import Spare
from calp_gui.model.instance import Instance
from calp_gui.solver.clock import Clock
from calp_gui.solver.workers import CORES

Case = TypeVar("Case")

_WORTH_A_PROCESS = 1.0  # seconds of solving, about what starting one takes
_GLANCE_SECONDS = 0.02
_MANY_CASES = 1500  # links times functions


class When(threading.Event):
    """A stop that is also set while a condition holds."""

    def __init__(self, condition: Callable[[], object]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return super().is_set() or bool(self._condition())


def has_spares() -> bool:
    """Not while each would compile the kernels, nor in a worker, whose parent has shared the cores out."""
    from calp_gui.solver.interpreting import are_compiled  # loads NumPy

    return CORES > 1 and are_compiled() and multiprocessing.parent_process() is None


def start_a_spare(instance: Instance) -> None:
    """Before the first solve, so that both processes load the solver at once."""
    if len(instance.links) * len(instance.functions) > _MANY_CASES and has_spares():
        with suppress(OSError):
            (Spare.take() or Spare()).put_back()


class Lanes(Generic[Case]):
    """`solve` gets what `arguments` makes of a case and of how many a lane has left, and then a stop.

    It returns None if it was stopped. If it is `portable`, it can be pickled and has no side effects.
    """

    _spent = 0.0  # on all earlier cases of this process, so that many small studies earn a spare too

    def __init__(
        self,
        cases: Sequence[Case],
        solve: Callable[..., Any],
        arguments: Callable[[Case, float], tuple[Any, ...]],
        settled: Callable[[Case], bool],
        stop: threading.Event,
    ) -> None:
        self._solve, self._arguments, self._settled = solve, arguments, settled
        self._stop, self._clock, self._lock = When(stop.is_set), Clock(math.inf), threading.Lock()
        self._cases: list[tuple[Case, Future[Any]]] = [(case, Future()) for case in cases]
        self._begun = 0
        self._all_begun = threading.Event()

    def results(self, portable: bool) -> Iterator[tuple[Case, Any]]:
        """In the order of the cases, without those that are settled by their turn or were stopped."""
        lane = self._elsewhere if portable and has_spares() else self._here
        self._clock.start()
        with ThreadPoolExecutor(CORES, "calp what-if") as pool:
            try:
                for number in range(min(CORES, len(self._cases))):
                    pool.submit(lane if number else self._here, number)
                for case, future in self._cases:
                    if not self._settled(case) and (result := future.result()) is not None:
                        yield case, result
            finally:
                self._stop.set()
                Lanes._spent += self._clock.seconds

    def _here(self, _number: int) -> None:
        while self._solve_next(lambda arguments, stop: self._solve(*arguments, stop)):
            pass

    def _elsewhere(self, number: int) -> None:
        """If the process cannot start, or dies, this thread takes its place."""
        try:
            spare = Spare.take()
            while not spare and not self._all_begun.wait(_GLANCE_SECONDS):
                spare = Spare() if self._pays(number) else None
            while spare and not self._all_begun.is_set():
                if spare.is_ready():
                    self._solve_next(partial(self._by_spare, spare))
            if spare:
                spare.put_back()
        except (EOFError, OSError):
            self._here(number)

    def _by_spare(self, spare: Spare, arguments: tuple[Any, ...], stop: threading.Event) -> Any:
        try:
            return spare.call(self._pickled, arguments, stop)
        except (EOFError, OSError):
            return self._solve(*arguments, stop)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self._solve)

    def _pays(self, number: int) -> bool:
        whole = self._clock.seconds * len(self._cases) / max(self._begun, 1)
        return whole + Lanes._spent * (number == 1) > number * _WORTH_A_PROCESS

    def _solve_next(self, solve: Callable[[tuple[Any, ...], threading.Event], Any]) -> bool:
        """False once no case is left."""
        with self._lock:
            if (left := len(self._cases) - self._begun) <= 1:
                self._all_begun.set()
            if not left:
                return False
            case, future = self._cases[self._begun]
            self._begun += 1
        stop = When(lambda: self._stop.is_set() or self._settled(case))
        try:
            future.set_result(None if stop.is_set() else solve(self._arguments(case, left / CORES), stop))
        except BaseException as error:
            future.set_exception(error)
        return True
