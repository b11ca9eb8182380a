"""Chooses a format, previews the very content that will be written, and saves it."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtGui import QHideEvent, QImage, QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QListWidget, QVBoxLayout

from calp_gui.figures import export
from calp_gui.figures.gantt.figure import gantt_figure
from calp_gui.formats.files import write_atomic
from calp_gui.formats.schedule import exports as schedule_exports
from calp_gui.model.wording import counted
from calp_gui.schedule.finishing import FinishedSchedule
from calp_gui.schedule.wording import cadence_text, loss_text, remarks_text
from calp_gui.ui.jobs import Job
from calp_gui.ui.question import Question
from calp_gui.ui.schedule.preview import FilePreview, FileText
from calp_gui.ui.schedule.scheduler import Scheduler
from calp_gui.ui.schedule.summary import FormChooser, ToleranceField
from calp_gui.ui.text import plain_label, plain_tip, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.workspace import Workspace


class ExportKind(NamedTuple):
    title: str
    ending: str
    purpose: str
    noun: str = "schedule"  # in the name of the file; it tells apart the kinds of one ending


KINDS = (
    ExportKind("Schedule", ".json", "For programs, and for calp verify."),
    ExportKind("Events", ".csv", "One row per event, for a spreadsheet."),
    ExportKind("Plan per node", ".md", "What each node receives, computes and sends."),
    ExportKind(
        "Events per symbol",
        ".csv",
        "The paper's ordered list of single events, with its use counters m.",
        "symbols",
    ),
    ExportKind("MPI program", ".py", "Runs the schedule with your own functions. It needs only mpi4py."),
    ExportKind("Trace", ".json", "The first results as Trace Events, which Perfetto opens.", "trace"),
    *(
        ExportKind("Gantt chart", ending, f"The chart, or its beginning if it is crowded: {name}.")
        for ending, name in export.FILE_KINDS.items()
    ),
)


class _ChartPreview(NamedTuple):
    figure: export.Figure
    image: QImage


class ExportDialog(QDialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace, self._scheduler = workspace, workspace.shared(Scheduler)
        self._preparing = Question(self, workspace.jobs)
        self._content: FileText | _ChartPreview | None = None
        self.setWindowTitle("Export the Schedule")
        self.resize(1200, 620)
        self.kinds = QListWidget(self)
        self.kinds.setProperty("role", "navigation")
        self.kinds.ensurePolished()
        self.kinds.setAccessibleName("Format")
        self.kinds.addItems([f"{kind.title} ({kind.ending})" for kind in KINDS])
        self.kinds.setCurrentRow(0)
        self.kinds.setFixedWidth(190)
        self.purpose = plain_label(role="muted", wrap=True)
        self.tolerance, self.preview, self.note = (
            ToleranceField(workspace),
            FilePreview(),
            plain_label(wrap=True),
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.save = buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save.setDefault(True)
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        side, top, bottom, whole = QVBoxLayout(), QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.kinds, self.purpose, FormChooser(workspace), self.tolerance):
            widget.setMaximumWidth(190)
            side.addWidget(widget)
        top.addLayout(side)
        top.addWidget(self.preview, 1)
        bottom.addWidget(self.note, 1)
        bottom.addWidget(buttons)
        whole.addLayout(top, 1)
        whole.addLayout(bottom)
        self.kinds.currentRowChanged.connect(self._prepare)
        self._scheduler.changed.connect(self._prepare)

    @property
    def kind(self) -> ExportKind:
        return KINDS[self.kinds.currentRow()]

    def showEvent(self, event: QShowEvent) -> None:
        self._scheduler.watch(self, True)
        self._prepare()

    def hideEvent(self, event: QHideEvent) -> None:
        self._scheduler.watch(self, False)
        self._prepare()

    def _prepare(self) -> None:
        self._preparing.cancel()
        built, kind = self._scheduler.built, self.kind
        self.purpose.setText(kind.purpose)
        self._withhold("Preparing the preview…" if built else self._scheduler.message)
        if built and self.isVisible():
            scale = self.devicePixelRatioF()
            self._preparing.ask(
                "Preparing the preview",
                lambda job: _content(built.finished, kind, scale, job),
                partial(self._offer, built.finished),
                on_error=lambda error: self._withhold(sentence(error)),
            )

    def _withhold(self, reason: str) -> None:
        self._content = None
        self.preview.say(reason)
        self._tell("")
        self.save.setEnabled(False)
        self.save.setToolTip(plain_tip(reason))

    def _offer(self, finished: FinishedSchedule, content: FileText | _ChartPreview) -> None:
        self._content = content
        if isinstance(content, FileText):
            self.preview.show_text(content)
            size = f" {counted(len(content.starts) - 1, 'line')}, {len(content.data):,} bytes."
        else:
            self.preview.show_image(content.image, content.figure.width)
            size = ""
        checked = f"Checked: {cadence_text(finished)}, {loss_text(finished)}."
        self._tell(f"{checked}{size} {remarks_text(finished)}".rstrip())
        self.save.setEnabled(True)
        self.save.setToolTip("")

    def _tell(self, text: str, role: str = "muted") -> None:
        self.note.setText(text)
        set_role(self.note, role)

    def _save(self) -> None:
        workspace, kind, content = self._workspace, self.kind, self._content
        stem = f"{workspace.document.title} {kind.noun}"
        if self.tolerance.error.text():  # the preview is of the tolerance before
            self.tolerance.edit.setFocus()
            return
        if content is None or not (
            path := workspace.dialogs.ask_save("Export", {kind.title: f"*{kind.ending}"}, stem)
        ):
            return
        workspace.jobs.start(
            f"Writing {path.name}",
            lambda _: _write(path, content),
            lambda _: self._saved(path),
            on_error=lambda error: self._tell(error, "error"),
        )

    def _saved(self, path: Path) -> None:
        self._workspace.status(f"Exported {path.name}")
        self.accept()


def _content(
    finished: FinishedSchedule, kind: ExportKind, scale: float, job: Job
) -> FileText | _ChartPreview:
    if kind.noun == "trace":
        return FileText.of(schedule_exports.as_trace(finished), is_table=False)
    if kind.noun == "symbols":
        return FileText.of(schedule_exports.as_csv_per_symbol(finished, job.stop), is_table=True)
    if write := schedule_exports.BY_ENDING.get(kind.ending):
        return FileText.of(write(finished), is_table=kind.ending == ".csv")
    figure = gantt_figure(finished)
    return _ChartPreview(figure, export.to_image(figure, scale))


def _write(path: Path, content: FileText | _ChartPreview) -> None:
    if isinstance(content, FileText):
        write_atomic(path, content.data)
    else:
        export.save(content.figure, path)
