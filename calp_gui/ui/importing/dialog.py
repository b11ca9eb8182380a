"""The import dialog: a preview, the choices, and a note for everything that was assumed or changed."""

import html
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from calp_gui.formats.graphs.graph import Contents, Role
from calp_gui.formats.graphs.questions import ImportQuestion
from calp_gui.formats.graphs.raw_file import Outline, ReadOptions
from calp_gui.formats.importing.half import summary
from calp_gui.model.errors import InputError
from calp_gui.model.wording import counted
from calp_gui.ui.importing.form import ChoicesForm
from calp_gui.ui.importing.preview import ImportPreview
from calp_gui.ui.importing.proposal import Proposal, ReadFile
from calp_gui.ui.importing.questions_panel import QuestionsPanel
from calp_gui.ui.importing.reading_panel import ReadingPanel
from calp_gui.ui.question import Question
from calp_gui.ui.text import plain_label, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.workspace import Workspace

T = TypeVar("T")
Reader = Callable[[ReadOptions, Outline], Contents]

_TYPING_PAUSE_MS = 120
_SIDE_WIDTH = 310


class ImportDialog(QDialog):
    imported = Signal()

    def __init__(self, workspace: Workspace, title: str, chooser: QWidget | None = None) -> None:
        """`chooser` goes on the left, and calls `load`."""
        super().__init__(workspace.window)
        self._workspace, self._chooser = workspace, chooser
        self._name = ""
        self._reader: Reader | None = None
        self._wanted: Role | None = None
        self._source: ReadFile | None = None
        self._import = Question(self, workspace.jobs)
        self._accept_when_ready = False
        self.proposal: Proposal | None = None
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.heading, self.summary = plain_label(role="heading"), plain_label(role="muted")
        self.preview, self.form = ImportPreview(workspace), ChoicesForm()
        self.reading, self.questions = ReadingPanel(), QuestionsPanel()
        self.notes = QTextBrowser()
        self.notes.setAccessibleName("Notes")
        self.message = plain_label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        # Otherwise Enter would cancel, once a disabled Import has passed the focus to Cancel.
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setAutoDefault(False)  # else it loses Enter if it is disabled while in focus
        self.import_button.setDefault(True)
        self.import_button.setEnabled(False)
        self._lay_out(buttons)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._propose)
        self.form.changed.connect(self._choices_changed)
        self.reading.changed.connect(self._read)
        self.reading.restarted.connect(self.questions.forget)
        self.questions.changed.connect(self._read)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(lambda: self.clear(""))

    def load(self, name: str, reader: Reader, wanted: Role | None = None) -> None:
        self._name, self._reader, self._wanted = name, reader, wanted
        self.questions.forget()
        self._read()

    def clear(self, text: str) -> None:
        """Forgets what was loaded, and shows the text in place of the preview."""
        self._stop()
        self._source = None
        self.preview.show_text(text)
        for widget in (self.heading, self.summary, self.notes, self.message):
            widget.clear()
        self.import_button.setEnabled(False)

    def accept(self) -> None:
        document, proposal = self._workspace.document, self.proposal
        if proposal is None or proposal.base is not document.instance:
            # Enter came right after a keystroke, or a background edit has changed the document.
            self._propose()
            self._accept_when_ready = self._import.running
        elif not proposal.unknown_capacities:
            self._workspace.selection.clear()
            document.apply(f"Import {' and '.join(proposal.request.roles)}", proposal.result)
            self._workspace.status(f"Imported {self._name}: {summary(proposal.shown)}")
            self.imported.emit()
            super().accept()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        for label in (self.heading, self.summary, self.message):
            label.setMinimumWidth(1)  # a long name must not widen the dialog
        notes_label = plain_label("&Notes")
        notes_label.setBuddy(self.notes)
        self.notes.setProperty("role", "card")
        self.notes.document().setDocumentMargin(8)
        self.notes.document().setIndentWidth(14)
        middle = QVBoxLayout()
        for widget in (self.heading, self.summary):
            middle.addWidget(widget)
        middle.addWidget(self.preview, 1)
        middle.addWidget(self.reading)
        self.reading.setVisible(self._chooser is None)
        side = QWidget()
        side.setFixedWidth(_SIDE_WIDTH)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.questions)
        column.addWidget(self.form)
        column.addWidget(notes_label)
        column.addWidget(self.notes, 1)
        body = QHBoxLayout()
        body.setSpacing(12)
        if self._chooser:
            body.addWidget(self._chooser)
        body.addLayout(middle, 1)
        body.addWidget(side)
        foot = QHBoxLayout()
        foot.addWidget(self.message, 1)
        foot.addWidget(buttons)
        whole = QVBoxLayout(self)
        whole.setSpacing(10)
        middle.setSpacing(4)
        whole.addLayout(body, 1)
        whole.addLayout(foot)
        self.resize(1200 if self._chooser else 1040, 660)

    def _stop(self) -> None:
        self._pause.stop()
        self._import.cancel()
        self.proposal, self._accept_when_ready = None, False

    def _read(self) -> None:
        reader, options, outline = self._reader, self.questions.answered(self.reading.options()), Outline()
        assert reader

        def show_outline() -> None:
            self.reading.show_outline(outline)
            self.reading.show_roles({})

        self.clear("Reading…")
        self.heading.setText(self._name)
        if self.reading.refusal:
            self._fail(self.reading.refusal)
            return
        self._work(lambda: ReadFile(reader(options, outline)), self._arrive, show_outline)

    def _work(
        self, work: Callable[[], T], then: Callable[[T], None], first: Callable[[], None] = lambda: None
    ) -> None:
        """In the background. `first` runs whatever comes of it."""

        def attempt(_: object) -> T | ImportQuestion:
            try:
                return work()
            except ImportQuestion as question:
                return question

        def arrive(outcome: T | ImportQuestion) -> None:
            first()
            if isinstance(outcome, ImportQuestion):
                self._fail("answer the question on the right", "warning")
                self.questions.ask(outcome)
            else:
                then(outcome)

        def fail(reason: str) -> None:
            first()
            self._fail(reason)

        self._import.ask(f"Reading {self._name}", attempt, arrive, on_error=fail)

    def _arrive(self, source: ReadFile) -> None:
        if not (source.contents.network or source.contents.computation):
            self._fail("the file holds neither a network nor a computation")
            return
        self._source = source
        self.form.offer(source, self._wanted)
        self._propose()

    def _choices_changed(self) -> None:
        if self._source:
            self._stop()
            self.import_button.setEnabled(True)
            self._pause.start()

    def _propose(self) -> None:
        source, base = self._source, self._workspace.document.instance
        if source is None:
            return
        self._stop()
        try:
            request = self.form.request()
        except InputError as error:
            self._say(str(error), "error")
            return
        self._work(lambda: source.propose(request, base), self._show)

    def _show(self, proposal: Proposal) -> None:
        assert self._source
        is_first, self.proposal = not self.summary.text(), proposal
        self.summary.setText(f"{sentence(self._source.contents.format)[:-1]}: {summary(proposal.shown)}")
        items = "".join(f'<li style="margin-bottom: 5px">{html.escape(note)}</li>' for note in proposal.notes)
        self.notes.setHtml(f"<ul>{items}</ul>" if items else "Nothing was renamed, merged or dropped.")
        self.preview.show_proposal(proposal)
        held = {"network": proposal.base.nodes, "computation": proposal.base.functions}
        unknown, graph = len(proposal.unknown_capacities), self._source.contents.network
        asks_device = bool(unknown and graph and graph.lacks_speeds)
        if asks_device:
            self._say("choose the device, or enter the speeds: the file gives none", "warning")
        elif unknown:
            self._say(f"enter a capacity: the file gives none for {counted(unknown, 'link')}", "warning")
        elif proposal.network and proposal.network.only_nodes and proposal.base.links:
            self._say("changes the nodes of the network, and keeps its links", "muted")
        elif replaced := [role for role in proposal.request.roles if held[role]]:
            self._say(f"replaces the {' and the '.join(replaced)}. Undo brings back what was there", "muted")
        else:
            self._say("", "muted")
        self.form.reflect(proposal)
        self.questions.forget(answered_too=False)
        self.reading.show_roles(proposal.roles)
        is_untouched = self.reading.options() == ReadOptions() and not self.questions.boxes
        if is_first and is_untouched and not (self._chooser or self.form.default.text()):
            lacking = self.reading.device if asks_device else self.form.default
            (lacking if unknown else self.import_button).setFocus()
        if self._accept_when_ready:
            self._accept_when_ready = False
            self.accept()

    def _fail(self, reason: str, role: str = "error") -> None:
        self.preview.show_text("Nothing can be imported yet. The reason is below.")
        self.summary.clear()
        self.notes.clear()
        self._say(reason, role)

    def _say(self, text: str, role: str) -> None:
        self.message.setText(text and sentence(text[:600]))
        set_role(self.message, role)
        self.import_button.setEnabled(role == "muted")
        self.import_button.setToolTip("" if role == "muted" else "The line on the left says what is missing")
