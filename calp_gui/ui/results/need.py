"""The headline's lines on the batch, the deadline and the required rate, found after the answer."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from calp_gui.analysis.searches import Searches
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.report.verdict import NeedLine
from calp_gui.schedule.watch import Watch
from calp_gui.solver.options import Options
from calp_gui.ui.jobs import Job
from calp_gui.ui.question import Question
from calp_gui.ui.searches import SharedSearches
from calp_gui.ui.text import plain_label, sentence, unbroken
from calp_gui.ui.theme import set_role
from calp_gui.ui.workspace import Workspace


class Need(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._search = workspace, Question(self, workspace.jobs)
        self._subject: tuple[object, ...] | None = None
        self.lines: list[NeedLine] = []  # on the answer on show, as far as they are found
        self.batch, self.required, self.in_time = (plain_label(wrap=True) for _ in range(3))
        self.buy = QPushButton("What to Buy")
        self.buy.setToolTip("Finds the cheapest additions that reach the required rate.")
        self.buy.clicked.connect(lambda: workspace.actions["what-if.buy"].trigger())
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for label in (self.batch, self.in_time, self.required):
            label.setMinimumWidth(1)
            column.addWidget(label)
        column.addWidget(self.buy, 0, Qt.AlignmentFlag.AlignLeft)
        for signal in (workspace.answer.changed, workspace.solver.changed, workspace.document.changed):
            signal.connect(self._follow)
        self._search.changed.connect(self._show)
        self._show()

    @property
    def settled(self) -> list[NeedLine] | None:
        """All the lines, or None if some are still missing."""
        return self.lines if self.lines and not (self._search.running or self._search.cut_short) else None

    def _follow(self) -> None:
        answer, solver = self._workspace.answer, self._workspace.solver
        instance, solution = self._workspace.document.instance, answer.fresh
        asks = instance.batch or instance.required_rate or instance.limits.latency is not None
        ready = solution if asks and not solver.running and not answer.label else None
        subject = (ready, instance.batch, instance.required_rate, instance.units) if ready else None
        if subject == self._subject:
            return
        self._subject, self.lines = subject, []
        self._search.forget()
        if ready and ready.ending != "stopped":
            options, searches = solver.options, self._workspace.shared(SharedSearches)
            self._search.collect(
                "Looking for a schedule",
                lambda job: _lines(instance, ready, options, searches, job),
                self.lines.append,
            )

    def _show(self) -> None:
        instance, found = self._workspace.document.instance, {line.topic: line for line in self.lines}
        waiting = sentence(self._search.error) if self._search.error else "Looking for a schedule…"
        pending = self._search.running or bool(self._search.error)
        required, in_time = found.get("required rate"), found.get("in time")
        # One line at a time says that it is still to come.
        rows = (
            (self.batch, found.get("batch"), instance.batch),
            (self.required, required, instance.required_rate),
            (self.in_time, in_time, True),
        )
        coming = next((label for label, line, is_asked in rows if is_asked and not line), None)
        for label, line, _ in rows:
            text = line.text if line else waiting * (pending and label is coming)
            label.setText(unbroken(text))
            label.setVisible(bool(text))
            set_role(label, line.tone if line else "muted")
        self.buy.setVisible(required is not None and required.tone != "good")
        self.setVisible(bool(found) or pending)
        self.changed.emit()


def _lines(
    instance: Instance, solution: Solution, options: Options, searches: Searches, job: Job
) -> Iterator[NeedLine]:
    from calp_gui.report.need import need_lines  # loads the schedule builders

    return need_lines(
        instance, solution, options, Watch(options.time_limit, job.stop, job.describe), searches
    )
