"""Shows a file before it is written. Text is cut into rows on demand, so a million of them open at once."""

import csv
import io
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QFontDatabase, QImage, QPixmap
from PySide6.QtWidgets import QLabel, QScrollArea, QStackedWidget, QTableView

from calp_gui.ui.text import plain_label
from calp_gui.ui.widgets.table import Index

_ROOT = QModelIndex()


@dataclass(frozen=True)
class FileText:
    data: bytes
    is_table: bool
    starts: np.ndarray  # where each row begins, and where the last one ends

    @classmethod
    def of(cls, data: bytes, is_table: bool) -> "FileText":
        codes = np.frombuffer(data, dtype=np.uint8)
        ends = np.flatnonzero(codes == ord("\n"))
        if is_table:  # a line break between quotes belongs to a cell
            ends = ends[np.searchsorted(np.flatnonzero(codes == ord('"')), ends) % 2 == 0]
        return cls(data, is_table, np.append(0, ends + 1))

    def cells(self, row: int) -> list[str]:
        line = self.data[self.starts[row] : self.starts[row + 1]].decode("utf-8-sig")
        return next(csv.reader(io.StringIO(line, newline=""))) if self.is_table else [line.rstrip("\n")]


class _FileRows(QAbstractTableModel):
    def __init__(self, text: FileText) -> None:
        super().__init__()
        self._skipped = int(text.is_table)  # the header
        self._count, self._cells = len(text.starts) - 1 - self._skipped, lru_cache(500)(text.cells)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._cells(0))

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown = role == Qt.ItemDataRole.DisplayRole
        return self._cells(index.row() + self._skipped)[index.column()] if shown else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        shown = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._cells(0)[section] if shown else None


class FilePreview(QStackedWidget):
    def __init__(self) -> None:
        super().__init__()
        self.message = plain_label(role="empty")
        self.table = QTableView(wordWrap=False)
        self.table.setTabKeyNavigation(False)
        self.table.setAccessibleName("Preview of the file")
        self.table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setMinimumSectionSize(1)
        self.table.horizontalHeader().setResizeContentsPrecision(100)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.picture = QLabel()
        self._scroller = QScrollArea(alignment=Qt.AlignmentFlag.AlignCenter)
        self._scroller.setAccessibleName("Preview of the chart")
        self._scroller.setWidget(self.picture)
        self._rows: _FileRows | None = None
        for page in (self.message, self.table, self._scroller):
            self.addWidget(page)

    def say(self, message: str) -> None:
        self.message.setText(message)
        self.setCurrentWidget(self.message)

    def show_text(self, text: FileText) -> None:
        rows, table = _FileRows(text), self.table
        table.setModel(rows)
        table.scrollToTop()
        self._rows = rows
        table.setFont(
            self.font() if text.is_table else QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        )
        table.verticalHeader().setDefaultSectionSize(
            table.fontMetrics().height() + (6 if text.is_table else 2)
        )
        table.horizontalHeader().setVisible(text.is_table)
        table.setShowGrid(text.is_table)
        self.setCurrentWidget(table)
        if text.is_table:
            table.resizeColumnsToContents()
        else:
            longest = text.cells(int(np.diff(text.starts).argmax()))[0]
            table.setColumnWidth(0, table.fontMetrics().horizontalAdvance(longest) + 24)

    def show_image(self, image: QImage, width: float) -> None:
        """`width` is the figure's own, in screen pixels."""
        picture = QPixmap.fromImage(image)
        picture.setDevicePixelRatio(image.width() / width)
        self.picture.setPixmap(picture)
        self.picture.adjustSize()
        self.setCurrentWidget(self._scroller)
