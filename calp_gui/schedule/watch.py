"""The time limit, Stop and progress of the work on one schedule."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator

from calp_gui.model.solution import Ending
from calp_gui.solver.clock import Clock, pause_clocks, resume_clocks

_GRACE = 0.3  # seconds after the end. A small schedule is finished by then, and so loses nothing.


class Watch(threading.Event):
    """Counts as set once the time is up or `stop` is, so that it can stand wherever a stop is taken."""

    def __init__(
        self,
        limit: float = math.inf,
        stop: threading.Event | None = None,
        show: Callable[[str], object] = lambda _: None,
    ) -> None:
        super().__init__()
        self._stop, self._show = stop or threading.Event(), show
        self._limit, self._clock, self._noticed = limit, Clock(math.inf), math.inf
        self._clock.start()
        self.cut: Ending | None = None  # why some work was left undone, if any was
        self.doing = ""

    @staticmethod
    def of(stop: threading.Event | None, limit: float = math.inf) -> "Watch":
        """A watch that the caller began holds as it is."""
        return stop if isinstance(stop, Watch) else Watch(limit, stop)

    @property
    def stopped(self) -> bool:
        return self._stop.stopped if isinstance(self._stop, Watch) else self._stop.is_set()

    @property
    def left(self) -> float:
        return 0.0 if self.stopped else max(self._limit - self._clock.seconds, 0.0)

    def is_set(self) -> bool:
        """Who asks has work left, and gives it up on a yes."""
        if is_over := not self.left:
            self.cut_short()
        return is_over

    def is_overdue(self) -> bool:
        """For work that cannot be given up, but can be done worse."""
        if not self.left:
            self._noticed = min(self._noticed, self._clock.seconds)
        return self._clock.seconds > self._noticed + _GRACE and self.is_set()

    def cut_short(self) -> None:
        self.cut = "stopped" if self.stopped else "time limit"
        if isinstance(self._stop, Watch):
            self._stop.cut_short()

    def share(self, part: float) -> "Watch":
        """For a step that may take this part of the time that is left."""
        return Watch(part * self.left, self, self.say)

    def say(self, doing: str) -> None:
        self.doing = doing
        self._show(doing)


@contextlib.contextmanager
def uncounted() -> Iterator[None]:
    """For loading and compiling kernels, which no time limit covers."""
    pause_clocks()
    try:
        yield
    finally:
        resume_clocks()
