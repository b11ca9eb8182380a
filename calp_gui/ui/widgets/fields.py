"""One-line fields: text that is checked when entered, numbers, and names with completion."""

from collections.abc import Callable, Collection
from functools import partial

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QStringListModel, Qt, Signal
from PySide6.QtGui import QAction, QFocusEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QMenu

from calp_gui.model.edits.fields import Noted
from calp_gui.model.edits.lists import join_names, split_names
from calp_gui.model.names import natural_order
from calp_gui.ui.text import menu_text
from calp_gui.ui.widgets.keys import is_enter, settle_shortcut

NUMBER_FORMS = "Numbers may be typed like 2.5G, 1e9, 3/2 or 0,5, or with a unit, like 100 MB."

LONGEST_TEXT = 2**31 - 1  # Qt's default would silently cut a long list of names
_MOST_IN_MENU = 60


class CheckedLineEdit(QLineEdit):
    """Says `entered` on Enter or on leaving, if something was typed. Esc takes the typing back."""

    entered = Signal(str)
    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.typing = False
        self.setMaxLength(LONGEST_TEXT)
        self.setAcceptDrops(False)
        self.textEdited.connect(self._edited)

    def show_text(self, text: str) -> None:
        self.typing = False
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def commit(self) -> None:
        if self.typing:
            self.entered.emit(self.text())

    def event(self, event: QEvent) -> bool:
        is_key = event.type() == QEvent.Type.ShortcutOverride
        return (is_key and settle_shortcut(event, self.typing)) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if is_enter(event):
            self.commit()
        elif event.key() == Qt.Key.Key_Escape and self.typing:
            self.typing = False
            self.cancelled.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        popup = (completer := self.completer()) and completer.popup()
        if not (popup and popup.isVisible()):
            self.commit()

    def _edited(self) -> None:
        self.typing = True


class NamesEntry(CheckedLineEdit):
    """Takes one name, or several between commas. They are completed, and can be ticked in a menu."""

    def __init__(self, names: Callable[[], Collection[str]], several: bool, icon: QIcon) -> None:
        super().__init__()
        self._names, self._several = names, several
        self._completer = NameCompleter(self, several)
        self.setCompleter(self._completer)
        self._completer.activated.connect(self.commit)
        self.choose = QAction(icon, "Choose from a list", self)
        self.choose.triggered.connect(self._show_menu)
        self.addAction(self.choose, QLineEdit.ActionPosition.TrailingPosition)
        self.menu = QMenu(self)

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._completer.offer(self._names())
        super().focusInEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self._completer.popup()
        completing = popup is not None and popup.isVisible()
        if popup and completing and (is_enter(event) or event.key() == Qt.Key.Key_Escape):
            popup.hide()  # the text already shows the highlighted name
        if event.key() == Qt.Key.Key_Down and not completing:
            self._show_menu()
        else:
            super().keyPressEvent(event)

    def _show_menu(self) -> None:
        chosen = list(split_names(self.text())) if self._several else [self.text()]
        offered = self._names()
        names, notes = sorted(offered, key=natural_order), offered if isinstance(offered, Noted) else {}
        self.menu.clear()
        for name in names[:_MOST_IN_MENU]:
            action = self.menu.addAction(menu_text(name) + (f"\t{notes[name]}" if notes else ""))
            action.setCheckable(True)
            action.setChecked(name in chosen)
            others = [other for other in chosen if other != name]
            toggled = join_names(others if name in chosen else [*others, name])
            action.triggered.connect(partial(self._take, toggled if self._several else name))
        if not 0 < len(names) <= _MOST_IN_MENU:
            more = f"{len(names) - _MOST_IN_MENU:,} more: type a name" if names else "Nothing to choose yet"
            self.menu.addAction(more).setEnabled(False)
        self.menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _take(self, text: str, _checked: bool = False) -> None:
        self.setText(text)
        self.entered.emit(text)


class NameCompleter(QCompleter):
    """Completes the whole text, or with `several` the name after the last comma."""

    def __init__(self, editor: QLineEdit, several: bool) -> None:
        super().__init__(editor)
        self._several, self._before = several, ""
        self._offered = QStringListModel(self)
        self.setModel(self._offered)
        self.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        if popup := self.popup():
            popup.setAccessibleName("Matching names")

    def offer(self, names: Collection[str]) -> None:
        self._offered.setStringList(list(names))

    def splitPath(self, path: str) -> list[str]:
        if not self._several:
            return [path]
        before, comma, last = path.rpartition(",")
        self._before = f"{before}, " if comma else ""
        return [last.strip()]

    def pathFromIndex(self, index: QModelIndex | QPersistentModelIndex) -> str:
        name = str(index.data())
        return self._before + join_names([name]) if self._several else name
