"""The examples, each with a picture and a sentence."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
)

from calp_gui.figures.export import to_image
from calp_gui.figures.graph.figure import computation_figure, network_figure
from calp_gui.figures.palette import Palette
from calp_gui.ui.examples.catalogue import Example, examples, open_example
from calp_gui.ui.jobs import Job
from calp_gui.ui.question import Question
from calp_gui.ui.text import plain_label, plain_tip
from calp_gui.ui.theme import Theme
from calp_gui.ui.workspace import Workspace

_CARD = QSize(344, 244)
_PICTURE_HEIGHT = 150
_NETWORK_WIDTH, _COMPUTATION_WIDTH = 176, 136
_REDUCTION = 1.8  # figures are drawn this much larger and then shrunk, so that their labels find room
_PICTURE = Qt.ItemDataRole.UserRole
_SUMMARY = Qt.ItemDataRole.AccessibleDescriptionRole

Index = QModelIndex | QPersistentModelIndex


class Gallery(QDialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self.setWindowTitle("Examples")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace, self._examples = workspace, examples()
        self.cards = self._make_cards()
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        foot = QHBoxLayout()
        foot.addWidget(plain_label("Capacities and sizes are illustrative, not measurements.", "muted"), 1)
        foot.addWidget(buttons)
        column = QVBoxLayout(self)
        column.addWidget(self.cards)
        column.addLayout(foot)
        self.resize(3 * _CARD.width() + 48, 640)
        work = partial(_draw, self._examples, workspace.theme.palette, self.devicePixelRatio())
        Question(self, workspace.jobs).ask("Drawing the examples", work, on_progress=self._show)

    def done(self, result: int) -> None:
        stem = self._examples[self.cards.currentRow()].stem
        chosen = result == QDialog.DialogCode.Accepted and self.isVisible()  # Enter can accept twice
        super().done(result)
        if chosen:
            open_example(self._workspace, stem)

    def _make_cards(self) -> QListWidget:
        cards = QListWidget()
        cards.setAccessibleName("Examples")
        cards.setProperty("role", "navigation")
        cards.setViewMode(QListWidget.ViewMode.IconMode)
        cards.setMovement(QListWidget.Movement.Static)
        cards.setResizeMode(QListWidget.ResizeMode.Adjust)
        cards.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        cards.verticalScrollBar().setSingleStep(30)
        cards.setItemDelegate(_Card(self._workspace.theme, cards))
        for example in self._examples:
            item = QListWidgetItem(example.heading, cards)
            item.setData(_SUMMARY, example.summary)
            item.setToolTip(plain_tip(example.instance.notes))
            item.setSizeHint(_CARD)
        cards.setCurrentRow(0)
        cards.itemDoubleClicked.connect(self.accept)
        return cards

    def _show(self, drawn: tuple[int, QImage]) -> None:
        self.cards.item(drawn[0]).setData(_PICTURE, drawn[1])


class _Card(QStyledItemDelegate):
    def __init__(self, theme: Theme, parent: QListWidget) -> None:
        super().__init__(parent)
        self._theme = theme

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colours, frame = self._theme.colours, option.rect.adjusted(5, 5, -5, -5)
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.setPen(QPen(QColor(colours.accent if selected else colours.line), 2 if selected else 1))
        painter.setBrush(QColor(colours.surface))
        painter.drawRoundedRect(QRectF(frame).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
        inside = frame.adjusted(11, 8, -11, -6)
        if (picture := index.data(_PICTURE)) is not None:
            painter.drawImage(QRect(inside.topLeft(), QSize(inside.width(), _PICTURE_HEIGHT)), picture)
        text = inside.adjusted(0, _PICTURE_HEIGHT + 6, 0, 0)
        bold = QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        painter.setPen(QColor(colours.text))
        painter.drawText(
            text, painter.fontMetrics().elidedText(index.data(), Qt.TextElideMode.ElideRight, text.width())
        )
        painter.setFont(option.font)
        painter.setPen(QColor(colours.muted))
        text.setTop(text.top() + painter.fontMetrics().height() + 3)
        painter.drawText(text, Qt.TextFlag.TextWordWrap, index.data(_SUMMARY))
        painter.restore()


def _draw(shown: list[Example], colours: Palette, sharpness: float, job: Job) -> None:
    """Each picture is the network beside the computation."""
    scale, height = sharpness / _REDUCTION, _PICTURE_HEIGHT * _REDUCTION
    for row, example in enumerate(shown):
        if job.stop.is_set():
            return
        left, right = (
            to_image(figure(example.instance, palette=colours, size=(width * _REDUCTION, height)), scale)
            for figure, width in ((network_figure, _NETWORK_WIDTH), (computation_figure, _COMPUTATION_WIDTH))
        )
        picture = left.copy(0, 0, left.width() + right.width(), left.height())
        with QPainter(picture) as painter:
            painter.drawImage(left.width(), 0, right)
        job.report((row, picture))
