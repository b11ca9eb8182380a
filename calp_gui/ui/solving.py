"""Runs the solver on the document: on request, and in live mode after each edit that matters."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from calp_gui.model.instance import Instance
from calp_gui.model.problems import problems
from calp_gui.model.solution import Solution
from calp_gui.solver.options import Options, Progress
from calp_gui.ui.answer import Answer
from calp_gui.ui.document import Document
from calp_gui.ui.jobs import Job, Jobs

_LIVE_DELAY_MS = 150
COMPILING = "Preparing the solver (slow on first use only)"


class Solver(QObject):
    changed = Signal()  # `running`, `error`, `options` or `live` differs
    started = Signal()
    progressed = Signal(object)  # a Progress, already appended to `trace`

    def __init__(self, document: Document, answer: Answer, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._answer, self._jobs = document, answer, jobs
        self.options = Options()
        self.live = True
        self.error = ""  # why the last solve was refused
        self.trace: list[Progress] = []  # of the running or last solve
        self._job: Job | None = None
        self._delay = QTimer(self, singleShot=True, interval=_LIVE_DELAY_MS)
        self._delay.timeout.connect(self.solve)
        document.changed.connect(self._follow_edit)
        document.opened.connect(self._follow_opening)

    @property
    def running(self) -> bool:
        return self._job is not None

    @property
    def busy(self) -> bool:
        """Running, or about to in live mode."""
        return self.running or self._delay.isActive()

    def obstacle(self) -> str | None:
        """Why the document cannot be solved yet."""
        return next((p.message for p in problems(self._document.instance) if p.blocking), None)

    def configure(self, **changes: Any) -> None:
        """Changes fields of `options`."""
        options = replace(self.options, **changes)
        if options != self.options:
            self.options = options
            self._outdate()

    def set_live(self, live: bool) -> None:
        self.live = live
        if not live:
            self._delay.stop()
        elif not self.running and not self._answer.fresh:
            self._schedule()
        self.changed.emit()

    def solve(self) -> None:
        """Solves afresh, or from the embeddings on show when they are stale or unproven."""
        self.cancel()
        if self.obstacle() is None:
            instance, start = self._document.instance, self._answer.solution
            if start and start.proven and not self._answer.stale:
                start = None
            self.trace = []
            self._job = self._jobs.start(
                "Solving",
                partial(_solve, instance, self.options, start),
                partial(self._finish, instance),
                on_progress=partial(self._advance, instance),
                on_error=self._fail,
            )
            self.started.emit()
        self.changed.emit()

    def cancel(self) -> None:
        """Drops the running or waiting solve, whose answer then never shows."""
        self._delay.stop()
        self.error = ""
        if job := self._job:
            self._job = None
            job.cancel()

    def _follow_edit(self) -> None:
        if self._document.instance.essence != self._document.previous.essence:
            self._outdate(undone=self._answer.fresh is not None and not self._answer.label)

    def _follow_opening(self) -> None:
        self.trace = []
        self.cancel()
        if self.live:
            self.solve()
        self.changed.emit()

    def _outdate(self, undone: bool = False) -> None:
        self.cancel()
        if not undone:
            self._schedule()
        self.changed.emit()

    def _schedule(self) -> None:
        if self.live and self.obstacle() is None:
            self._delay.start()

    def _advance(self, instance: Instance, news: tuple[Progress, Solution | None]) -> None:
        progress, untidied = news
        self.trace.append(progress)
        self.progressed.emit(progress)
        if untidied:
            self._answer.show(instance, untidied)

    def _finish(self, instance: Instance, solution: Solution) -> None:
        self._job = None
        self._answer.show(instance, solution)
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self._job, self.error = None, message
        self.changed.emit()


def _solve(instance: Instance, options: Options, start: Solution | None, job: Job) -> Solution:
    from calp_gui.solver.api import solve_with

    phase = ""

    def report(progress: Progress) -> None:
        nonlocal phase
        entering, phase = progress.phase != phase, progress.phase
        if entering:
            job.describe(COMPILING if phase == "compiling" else phase.capitalize())
        # The rate is final once tidying begins, so it is shown without waiting for the tidy embeddings.
        job.report((progress, progress.solution() if entering and phase == "tidying" else None))

    return solve_with(instance, options, start=start, stop=job.stop, on_progress=report)
