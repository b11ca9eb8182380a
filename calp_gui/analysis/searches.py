"""Lets those who ask for the same search of one answer share it, from any thread. Light to import."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from calp_gui.model.solution import Solution
from calp_gui.schedule.watch import Watch

T = TypeVar("T")

_MOST_KEPT = 4
_POLL_SECONDS = 0.02


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    found: list[Any] = field(default_factory=list)
    was_stopped: bool = False
    watch: Watch = field(default_factory=Watch)  # of whoever searches


class Searches:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._answer: Solution | None = None
        self._entries: dict[Hashable, _Entry] = {}

    def once(self, answer: Solution, question: Hashable, watch: Watch, search: Callable[[], T]) -> T:
        """Waits if the search is under way. One that was stopped serves only those who have stopped too."""
        with self._lock:
            kept = list(self._entries.items())[-_MOST_KEPT:] if answer is self._answer else []
            self._answer, self._entries = answer, dict(kept)
            entry = self._entries.setdefault(question, _Entry())
        while not entry.lock.acquire(timeout=_POLL_SECONDS):
            if entry.watch.doing not in ("", watch.doing):
                watch.say(entry.watch.doing)
            if watch.stopped and not entry.watch.stopped and watch.is_overdue():
                return search()
        try:
            if not entry.found or (entry.was_stopped and not watch.stopped):
                entry.watch = watch
                entry.found, entry.was_stopped = [search()], watch.stopped
            return cast(T, entry.found[0])
        finally:
            entry.lock.release()
