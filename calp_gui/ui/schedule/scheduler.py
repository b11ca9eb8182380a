"""Keeps a checked schedule for the answer on show, built in the background and only while one is wanted.

A short period may need other embeddings than the solver's. They belong to the schedule: the answer stays.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from PySide6.QtCore import QObject, Signal

from calp_gui.analysis.searches import Searches
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.schedule.watch import Watch
from calp_gui.ui.jobs import Job
from calp_gui.ui.question import Question
from calp_gui.ui.results.availability import why_no_embeddings
from calp_gui.ui.searches import SharedSearches
from calp_gui.ui.text import sentence
from calp_gui.ui.workspace import Workspace

if TYPE_CHECKING:
    from calp_gui.figures.gantt.rows import GanttRow
    from calp_gui.schedule.finishing import FinishedSchedule

Goal = Literal["required", "in time", "full"]  # which rate the schedule has


@dataclass(frozen=True)
class ShownSchedule:
    finished: "FinishedSchedule"
    rows: "list[GanttRow]"
    horizon: float  # where the chart and playback end
    readable: float  # how much of that the chart shows at first
    typical_trip: float
    rates: list[tuple[int, float]]  # the number of each embedding that it uses, and its rate in the schedule


class Scheduler(QObject):
    changed = Signal()  # `built`, `message` or `options` differs
    picked = Signal()  # `emphasised` differs

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.options = ScheduleOptions()
        self._goal: Goal = "required"
        self.built: ShownSchedule | None = None
        self.message = ""  # why there is none
        self._watchers: set[object] = set()
        self._then: Callable[[], object] | None = None
        self._subject: tuple[object, ...] | None = None
        self._building = Question(self, workspace.jobs)
        self._picked: tuple[int, ...] = ()
        workspace.selection.embeddings_changed.connect(self.picked)
        for signal in (workspace.answer.changed, workspace.document.changed, workspace.solver.changed):
            signal.connect(self._update)

    def watch(self, watcher: object, wanted: bool) -> None:
        (self._watchers.add if wanted else self._watchers.discard)(watcher)
        self._update()

    def configure(self, **changes: Any) -> None:
        """Changes fields of `options`."""
        options = replace(self.options, **changes)
        if options != self.options:
            self.options = options
            self._update()
            self.changed.emit()

    @property
    def goals(self) -> list[Goal]:
        """Those that differ for the document."""
        instance = self._workspace.document.instance
        asked: dict[Goal, object] = {"required": instance.required_rate, "in time": instance.limits.latency}
        return [*(goal for goal, value in asked.items() if value is not None), "full"]

    @property
    def goal(self) -> Goal:
        return self._goal if self._goal in self.goals else self.goals[0]

    def aim_at(self, goal: Goal) -> None:
        self._goal = goal
        self._update()
        self.changed.emit()

    @property
    def emphasised(self) -> tuple[int, ...]:
        """Numbers of the schedule's embeddings. The answer's selection counts only if they are the same."""
        own = self.built and self.built.finished.rechosen
        return self._picked if own else self._workspace.selection.embeddings

    def pick(self, places: Iterable[int]) -> None:
        """Emphasises the embeddings at these places of `built.rates`."""
        if built := self.built:
            self._picked = tuple(built.rates[place][0] for place in places)
            if not built.finished.rechosen:
                self._workspace.selection.select_embeddings(self._picked)
            self.picked.emit()

    def when_built(self, then: Callable[[], object]) -> None:
        """Runs now, or when the schedule that is being built is there."""
        if self.built:
            then()
        else:
            self._then = then

    def _update(self) -> None:
        answer, solver = self._workspace.answer, self._workspace.solver
        instance, solution = answer.instance, answer.fresh
        options = replace(
            self.options,
            seed=solver.options.seed,
            time_limit=solver.options.time_limit,
            rate=instance.required_rate if self.goal == "required" else None,
            deadline=math.inf if self.goal == "full" else None,
        )
        # A user who chose an oracle's answer wants its embeddings kept.
        if options.form == "shortest" and answer.label:
            options = replace(options, form="same-embeddings")
        subject = (solution, instance.name, instance.units, instance.batch, options)
        if subject == self._subject:
            return
        self._building.cancel()
        self._subject = self._then = None
        if solver.busy:
            self._say("The schedule follows when the solve has ended.")
        elif reason := why_no_embeddings(self._workspace):
            self._say(sentence(f"no schedule: {reason}"))
        else:
            self._say("Building the schedule…")
            if solution and self._watchers:
                self._subject = subject
                self._build(instance, solution, options)

    def _build(self, instance: Instance, solution: Solution, options: ScheduleOptions) -> None:
        self._building.ask(
            "Building the schedule",
            partial(_built, instance, solution, options, self._workspace.shared(SharedSearches)),
            self._show,
            on_progress=lambda doing: self._say(f"{doing}…"),
            on_error=lambda error: self._say(sentence(error)),
        )

    def _say(self, message: str) -> None:
        if self.built or message != self.message:
            self.built, self.message = None, message
            self.changed.emit()

    def _show(self, built: ShownSchedule) -> None:
        self._picked = ()
        self.built, self.message, then, self._then = built, "", self._then, None
        self.changed.emit()
        if then:
            then()


def _built(
    instance: Instance, solution: Solution, options: ScheduleOptions, searches: Searches, job: Job
) -> ShownSchedule:
    from calp_gui.analysis.deadlines import schedule_answer
    from calp_gui.figures.gantt.rows import gantt_rows, horizon, readable_span
    from calp_gui.schedule.playback import typical_trip

    def show(doing: str) -> None:
        job.describe(doing)
        job.report(doing)

    finished = schedule_answer(
        instance, solution, options, Watch(options.time_limit, job.stop, show), searches
    )
    rows = gantt_rows(finished)
    rates = [(number, rate) for number, rate in enumerate(finished.rates) if rate]
    trip = typical_trip(finished.arrays)
    return ShownSchedule(finished, rows, horizon(finished), readable_span(finished, rows), trip, rates)
