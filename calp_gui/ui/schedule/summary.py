"""The schedule's figures, and the options that shape them."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from calp_gui.model.errors import InputError
from calp_gui.schedule.options import ScheduleForm, parse_tolerance
from calp_gui.schedule.wording import STEADY_LATENCY, cadence_text, figures, latency_texts, remarks_text
from calp_gui.ui.schedule.scheduler import Goal, Scheduler
from calp_gui.ui.text import plain_label, plain_tip, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.workspace import Workspace

_MEANINGS = {
    "Rate": "The schedule's own, and how far it is below the answer's",
    "First result": "When the first result has reached every output",
    "Pipeline full": "When all results of the first period have arrived",
    "Largest buffer": "The most that waits at one node at one time",
    "Batch time": "From the first event to the last output of the batch",
}


_FORMS: dict[ScheduleForm, tuple[str, str]] = {
    "shortest": (
        "Smooth, shortest period",
        "Interleaves the embeddings, so results are quick. Chooses other ones if that shortens the period.",
    ),
    "same-embeddings": (
        "Smooth, same embeddings",
        "Interleaves the solver's own embeddings. The period may be longer.",
    ),
    "compact": (
        "Compact",
        "Sends all symbols of an embedding as one batch: few events, but slow results and large buffers.",
    ),
}
_GOALS: dict[Goal, str] = {
    "required": "The required rate",
    "in time": "Highest rate in time",
    "full": "Full rate, with no deadline",
}


class FormChooser(QComboBox):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._scheduler = workspace.shared(Scheduler)
        self.setAccessibleName("Form of the schedule")
        for place, (title, tip) in enumerate(_FORMS.values()):
            self.addItem(title)
            self.setItemData(place, plain_tip(tip), Qt.ItemDataRole.ToolTipRole)
        self.activated.connect(lambda place: self._scheduler.configure(form=list(_FORMS)[place]))
        self._scheduler.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        built = self._scheduler.built
        form = (built.finished if built else self._scheduler).options.form
        self.setCurrentIndex(list(_FORMS).index(form))
        self.setToolTip(plain_tip(_FORMS[form][1]))


class GoalChooser(QComboBox):
    """Hidden unless the document has a required rate or a latency limit."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._scheduler = workspace.shared(Scheduler)
        self.setAccessibleName("Rate of the schedule")
        self.activated.connect(lambda place: self._scheduler.aim_at(self._scheduler.goals[place]))
        for signal in (self._scheduler.changed, workspace.document.changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        goals = self._scheduler.goals
        self.clear()
        self.addItems([_GOALS[goal] for goal in goals])
        self.setCurrentIndex(goals.index(self._scheduler.goal))
        self.setVisible(len(goals) > 1)


class ToleranceField(QWidget):
    """Says in place what is wrong with the text typed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._scheduler = workspace.shared(Scheduler)
        self.edit = QLineEdit()
        self.edit.setMaximumWidth(64)
        self.edit.setToolTip(plain_tip("The share of the rate that may be given up for a shorter period"))
        self.edit.editingFinished.connect(self._apply)
        self.error = plain_label(role="error", wrap=True)
        self.error.hide()
        label = plain_label("Tolerance", "muted")
        label.setBuddy(self.edit)
        self.row = QHBoxLayout()
        self.row.addWidget(label)
        self.row.addWidget(self.edit)
        self.row.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.error)
        column.addLayout(self.row)
        self._shown: float | None = None
        self._scheduler.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        if self._shown != self._scheduler.options.tolerance:
            self._shown = self._scheduler.options.tolerance
            self.edit.setText(f"{100 * self._shown:.12g}%")
            self.edit.setCursorPosition(0)
            self._complain("")

    def _apply(self) -> None:
        try:
            tolerance = parse_tolerance(self.edit.text())
            if not math.isclose(tolerance, self._scheduler.options.tolerance):
                self._scheduler.configure(tolerance=tolerance)
            self._complain("")
        except InputError as error:
            self._complain(sentence(str(error)))

    def _complain(self, message: str) -> None:
        self.error.setText(message)
        self.error.setVisible(bool(message))
        set_role(self.edit, "error" if message else "")


class KeyFigures(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._scheduler = workspace.shared(Scheduler)
        self.latency = plain_label(role="heading", wrap=True)
        self.typical = plain_label(role="muted", wrap=True)
        for label in (self.latency, self.typical):
            label.setToolTip(plain_tip(STEADY_LATENCY))
        self.cadence = plain_label(wrap=True)
        self.values = {name: plain_label() for name in _MEANINGS}
        self._titles = {name: plain_label(name, "muted") for name in _MEANINGS}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        grid.setHorizontalSpacing(10)
        for row, label in enumerate((self.latency, self.typical, self.cadence)):
            grid.addWidget(label, row, 0, 1, 2)
        for row, (name, value) in enumerate(self.values.items(), 3):
            label = self._titles[name]
            label.setToolTip(plain_tip(_MEANINGS[name]))
            value.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            grid.addWidget(label, row, 0)
            grid.addWidget(value, row, 1)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(len(self.values) + 3, 1)
        self._scheduler.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        built = self._scheduler.built
        texts = figures(built.finished) if built else {}
        steady, typical = latency_texts(built.finished) if built else ("", "")
        self.latency.setText(f"Steady latency {steady}" if built else "No schedule")
        self.typical.setText(f"typically {typical}; includes queueing" if built else "")
        cut = "; cut short" if built and built.finished.ending else ""
        self.cadence.setText(cadence_text(built.finished) + cut if built else "")
        self.cadence.setToolTip(plain_tip(remarks_text(built.finished) if built else ""))
        for name, value in self.values.items():
            value.setText(texts.get(name, "–"))
            value.setToolTip(plain_tip(texts.get(name, "")))
        for widget in (self._titles["Batch time"], self.values["Batch time"]):
            widget.setVisible("Batch time" in texts)
