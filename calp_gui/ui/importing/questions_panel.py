"""The questions that a file has raised. Each stays once it is answered, so that the answer can be changed."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QCompleter, QLabel, QVBoxLayout, QWidget

from calp_gui.formats.graphs.questions import ImportQuestion
from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.ui.importing.reading_panel import narrow_combo
from calp_gui.ui.text import plain_label
from calp_gui.ui.theme import set_role


class QuestionsPanel(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[ImportQuestion, QLabel, QComboBox]] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self.hide()

    @property
    def boxes(self) -> list[QComboBox]:
        return [box for *_, box in self._rows]

    def ask(self, question: ImportQuestion) -> None:
        if any(_subject(asked) == _subject(question) for asked, *_ in self._rows):
            return
        text = str(question)
        label, box = plain_label(text[:1].upper() + text[1:], "warning", wrap=True), narrow_combo(20)
        box.setEditable(bool(question.key))
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        if completer := box.completer():  # inline, it would turn a typed "M" into "Mbps"
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        box.addItems(
            [title[:1].upper() + title[1:] if not question.key else title for title in question.choices]
        )
        (box.lineEdit() or box).setPlaceholderText("Choose, or type" if question.key else "Choose…")
        box.setCurrentIndex(-1)
        box.setAccessibleName(text)
        box.currentTextChanged.connect(lambda answer: set_role(label, "" if answer else "warning"))
        box.currentTextChanged.connect(self.changed)
        self._rows.append((question, label, box))
        for widget in (label, box):
            self._column.addWidget(widget)
            widget.show()  # now, so that it can take the focus
        self.show()
        box.setFocus()

    def answered(self, options: ReadOptions) -> ReadOptions:
        """What the user set elsewhere in the dialog comes first."""
        for question, _, box in self._rows:
            if text := box.currentText().strip():
                answer: Any = (
                    {question.key: text} if question.key else [*question.choices.values()][box.currentIndex()]
                )
                own = getattr(options, question.option)
                answer = (own or answer) if isinstance(answer, str) else answer | own
                options = replace(options, **{question.option: answer})
        return options

    def forget(self, answered_too: bool = True) -> None:
        for row in [row for row in self._rows if answered_too or not row[2].currentText()]:
            self._rows.remove(row)
            for widget in row[1:]:
                widget.hide()
                widget.deleteLater()
        self.setVisible(bool(self._rows))


def _subject(question: ImportQuestion) -> tuple[str, str]:
    return question.option, question.asked if question.option == "columns" else question.key
