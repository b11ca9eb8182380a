"""Messages in a strip above the canvases, in place of modal boxes."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from calp_gui.ui.text import menu_text, plain_label, sentence
from calp_gui.ui.theme import Theme

Choice = tuple[str, Callable[[], object]]

_LONGEST = 700


class Notices(QWidget):
    """A notice replaces the earlier one with the same key. Any of its buttons dismisses it."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.texts: dict[str, str] = {}
        self._rows: dict[str, QFrame] = {}
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 6)
        self._column.setSpacing(4)
        self.hide()

    def error(self, text: str, choices: Sequence[Choice] = (), *, key: str = "error") -> None:
        self._post(key, sentence(text), choices, None, alert=True)

    def inform(
        self,
        text: str,
        choices: Sequence[Choice] = (),
        *,
        key: str = "information",
        on_close: Callable[[], object] | None = None,
    ) -> None:
        self._post(key, text, choices, on_close, alert=False)

    def dismiss(self, key: str) -> None:
        if row := self._rows.pop(key, None):
            del self.texts[key]
            row.hide()
            row.deleteLater()
        self.setVisible(bool(self._rows))

    def _post(
        self,
        key: str,
        text: str,
        choices: Sequence[Choice],
        on_close: Callable[[], object] | None,
        alert: bool,
    ) -> None:
        self.dismiss(key)
        row = QFrame()
        row.setProperty("role", "alert" if alert else "notice")
        line = QHBoxLayout(row)
        line.setContentsMargins(12, 3, 4, 3)
        label = plain_label(text[:_LONGEST] + "…" * (len(text) > _LONGEST), "error" * alert, wrap=True)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setMinimumWidth(1)  # a long path must not widen the window
        line.addWidget(label, 1)
        for title, run in choices:
            button = QPushButton(menu_text(title))
            button.clicked.connect(partial(self._choose, key, run))
            line.addWidget(button)
        close = QToolButton()
        close.setIcon(self._theme.icon("close", "muted"))
        close.setAccessibleName("Dismiss")
        close.setToolTip("Dismiss")
        close.clicked.connect(partial(self._choose, key, on_close))
        line.addWidget(close)
        self._rows[key], self.texts[key] = row, text
        self._column.addWidget(row)
        row.show()
        self.show()

    def _choose(self, key: str, run: Callable[[], object] | None, _checked: bool = False) -> None:
        self.dismiss(key)
        if run:
            run()
