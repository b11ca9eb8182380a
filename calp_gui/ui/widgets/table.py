"""A compact read-only table whose rows are made on demand, with a bar in one column."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from calp_gui.ui.text import plain_tip
from calp_gui.ui.theme import Theme

Index = QModelIndex | QPersistentModelIndex
GAP = "   "  # before a text that follows a column of numbers
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class TableColumn(NamedTuple):
    title: str
    width: int = 0  # in widths of a digit; 0 takes the spare room
    kind: str = "number"  # or "text"; "bar" draws the row's bar before the text; "button"
    tip: str = ""


class TableRow(NamedTuple):
    cells: Sequence[str]
    bar: float = 0.0  # from 0 to 1
    colour: str = ""  # none draws no bar
    shared: float = 0.0  # the first part of the bar, drawn in grey so that the rest shows a difference
    hollow: bool = False  # the rest is only outlined, as what has been lost


class _Model(QAbstractTableModel):
    columns: Sequence[TableColumn] = ()
    count = 0
    row: Callable[[int], TableRow]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.row(index.row()).cells[index.column()]
        if role == _Role.ToolTipRole and self.columns[index.column()].kind == "text":
            return plain_tip(self.data(index))
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        answers: dict[int, object] = {
            _Role.DisplayRole: column.title,
            _Role.ToolTipRole: plain_tip(column.tip),
            _Role.TextAlignmentRole: self._alignment(section),
        }
        return answers.get(role)

    def _alignment(self, section: int) -> Qt.AlignmentFlag:
        flag = Qt.AlignmentFlag
        sides = {"text": flag.AlignLeft, "button": flag.AlignHCenter}
        return sides.get(self.columns[section].kind, flag.AlignRight) | flag.AlignVCenter


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: "ResultTable", theme: Theme) -> None:
        super().__init__(view)
        self._view, self._theme = view, theme

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        model = self._view.rows
        kind = model.columns[index.column()].kind
        if kind not in ("bar", "button"):
            return
        row, box, colours = model.row(index.row()), QRectF(option.rect), self._theme.colours
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if kind == "button" and row.cells[index.column()]:
            painter.setPen(QColor(colours.accent))
            painter.drawRoundedRect(box.adjusted(4.5, 1.5, -4.5, -1.5), 5, 5)
        elif kind == "bar" and row.colour:
            text_width = option.fontMetrics.horizontalAdvance(self._view.bar_text) + 14
            track = QRectF(box.left() + 6, box.center().y() - 4, max(box.width() - text_width - 4, 0), 8)
            for colour, share, hollow in (
                (colours.raised, 1.0, False),
                (row.colour, row.bar, row.hollow),
                (colours.disabled, row.shared, False),
            ):
                ink = QColor(colour if self._view.isEnabled() else colours.line)
                painter.setPen(QPen(ink, 1, Qt.PenStyle.DotLine if hollow else Qt.PenStyle.NoPen))
                painter.setBrush(Qt.BrushStyle.NoBrush if hollow else ink)
                painter.drawRoundedRect(track.adjusted(0, 0, (share - 1) * track.width(), 0), 2, 2)
        painter.restore()


class ResultTable(QTableView):
    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__()
        self.rows = _Model(self)
        self.bar_text = "100%"  # the widest text beside a bar
        self.setAccessibleName(name)
        self.setModel(self.rows)
        self.setItemDelegate(_Delegate(self, theme))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setMinimumSectionSize(16)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def show_rows(self, columns: Sequence[TableColumn], count: int, row: Callable[[int], TableRow]) -> None:
        self.rows.beginResetModel()
        self.rows.columns, self.rows.count, self.rows.row = columns, count, row
        self.rows.endResetModel()
        header, modes = self.horizontalHeader(), QHeaderView.ResizeMode
        for number, column in enumerate(columns):
            header.setSectionResizeMode(number, modes.Fixed if column.width else modes.Stretch)
            if column.width:
                header.resizeSection(number, self.fontMetrics().horizontalAdvance("0" * column.width) + 8)

    def width_for(self, texts: Iterable[str]) -> int:
        """Of a column that shows each of these whole."""
        advance = self.fontMetrics().horizontalAdvance
        return math.ceil((max(map(advance, set(texts))) + 4) / advance("0"))

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())
