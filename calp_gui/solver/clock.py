"""When a solve must end."""

import math
import threading
import time
from concurrent.futures import Future, wait
from typing import Any

from calp_gui.model.solution import Ending

_POLL_SECONDS = 0.01


class _Pauses:
    lock = threading.Lock()
    depth = 0
    state: tuple[float, float | None] = 0.0, None  # the seconds paused so far, and the time on hold


def pause_clocks() -> None:
    """While kernels are loaded or compiled, which counts against no time limit."""
    with _Pauses.lock:
        _Pauses.depth += 1
        _Pauses.state = _Pauses.state[0], _now()


def resume_clocks() -> None:
    with _Pauses.lock:
        _Pauses.depth -= 1
        if not _Pauses.depth:
            _Pauses.state = time.perf_counter() - _now(), None


def clocks_are_paused() -> bool:
    return _Pauses.depth > 0


def _now() -> float:
    paused, held = _Pauses.state
    return time.perf_counter() - paused if held is None else held


class Clock:
    """Time runs from `start`, so that loading the solver does not count against the limit."""

    def __init__(self, limit: float, stop: threading.Event | None = None) -> None:
        self._limit = limit
        self._stop = stop or threading.Event()
        self._started: float | None = None
        self._cancelled = threading.Event()
        self._kept = 0.0

    def start(self) -> None:
        self._started = _now()

    def at_most(self, seconds: float) -> "Clock":
        """A clock that starts now, and ends with this one or after `seconds`."""
        shorter = Clock(min(seconds, self.left), self._stop)
        shorter._cancelled = self._cancelled
        shorter.start()
        return shorter

    def keep_back(self, seconds: float) -> None:
        """Ends so much sooner, to leave time for handing the answer over. Half the limit stays for work."""
        if not self.ending:
            self._kept = min(seconds, self._limit / 2)

    def outlasts(self, work: Future[Any]) -> bool:
        """Waits until the work is done, or else until this clock ends."""
        while not wait([work], _POLL_SECONDS).done:
            if self.ending:
                return False
        return True

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def seconds(self) -> float:
        return 0.0 if self._started is None else _now() - self._started

    @property
    def left(self) -> float:
        return 0.0 if self.ending else self._limit - self._kept - self.seconds

    @property
    def ending(self) -> Ending | None:
        """Why work must end now, if it must."""
        if self.seconds >= self._limit - self._kept:
            return "time limit"
        return "stopped" if self._cancelled.is_set() or self._stop.is_set() else None


def unlimited() -> Clock:
    return Clock(math.inf)
