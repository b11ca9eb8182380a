"""Slow work in background threads, with its progress and outcome delivered on the UI thread."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from calp_gui.model.errors import InputError

T = TypeVar("T")


class Job:
    """The work sees `stop` and calls `report` and `describe`. It touches no widget and no live state."""

    def __init__(self, jobs: "Jobs", title: str, on_progress: Callable[[Any], None] | None) -> None:
        self.title = title
        self.fraction: float | None = None
        self.stop = threading.Event()  # set by Stop; what the work then returns is still delivered
        self._jobs, self.on_progress = jobs, on_progress

    @property
    def running(self) -> bool:
        return self in self._jobs.running

    def report(self, value: object) -> None:
        """Hands a value to `on_progress`."""
        if on_progress := self.on_progress:
            self._jobs.post(self, partial(on_progress, value))

    def describe(self, title: str, fraction: float | None = None) -> None:
        """Changes the line and the bar in the status bar."""
        self.title, self.fraction = title, fraction
        self._jobs.post(self, self._jobs.progressed.emit)

    def cancel(self) -> None:
        """Stops the work and drops whatever it still reports or returns."""
        self.stop.set()
        self._jobs.retire(self)


class Jobs(QObject):
    changed = Signal()  # a job began or ended
    progressed = Signal()
    failed = Signal(str)  # an InputError from a job without `on_error`
    _posted = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        # Each thread with all that it was given. Freeing something that a signal is connected to makes Qt
        # disconnect it, which can crash outside the UI thread, so no worker may hold the last reference.
        self._threads: dict[threading.Thread, object] = {}
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        title: str,
        work: Callable[[Job], T],
        on_done: Callable[[T], object],
        *,
        on_progress: Callable[[Any], None] | None = None,
        on_error: Callable[[str], object] | None = None,
    ) -> Job:
        """Exactly one of `on_done` and `on_error` is called, unless the job is cancelled."""
        job = Job(self, title, on_progress)

        def succeed(result: T) -> None:
            self.retire(job)
            on_done(result)

        def fail(error: Exception) -> None:
            self.retire(job)
            if isinstance(error, InputError):
                (on_error or self.failed.emit)(str(error))
                return
            if on_error:
                on_error(f"unexpected {type(error).__name__}: {error}")
            raise error  # on the UI thread, where it is logged and shown

        def run() -> None:
            try:
                self.post(job, partial(succeed, work(job)))
            except Exception as error:
                self.post(job, partial(fail, error))

        thread = threading.Thread(target=run, name=f"calp job: {title}", daemon=True)
        self._threads = {other: held for other, held in self._threads.items() if other.is_alive()}
        self._threads[thread] = (run, on_progress)
        self.running.append(job)
        self.changed.emit()
        thread.start()
        return job

    def stop_all(self) -> None:
        for job in self.running:
            job.stop.set()

    def cancel_all(self) -> None:
        for job in list(self.running):
            job.cancel()

    def wait(self, seconds: float) -> bool:
        """Blocks until every thread has ended, cancelled ones too. False if one is still alive."""
        for thread in self._threads:
            thread.join(seconds)
        return not any(thread.is_alive() for thread in self._threads)

    def post(self, job: Job, call: Callable[[], object]) -> None:
        """From any thread: makes the call on the UI thread, if the job is still wanted by then."""
        if job.running:
            self._posted.emit(job, call)

    def retire(self, job: Job) -> None:
        if job.running:
            self.running.remove(job)
            job.on_progress = None  # a solver thread that is winding down may keep the job alive
            self.changed.emit()

    def _deliver(self, job: Job, call: Callable[[], object]) -> None:
        if job.running:
            call()
