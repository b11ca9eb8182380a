"""A chart of curves over one axis: convergence, and the what-if curves."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from calp_gui.figures.charts.chart import Chart
from calp_gui.figures.charts.curve_data import Curve, Curves
from calp_gui.figures.charts.legend import Key
from calp_gui.figures.palette import LIGHT, Palette

_STYLES = {"bound": Qt.PenStyle.DashLine, "other": Qt.PenStyle.DotLine}
_MOST_DOTS = 60
_MOST_COUNTS = 20  # on the axis
_COUNT_WIDTH, _TICK_WIDTH = 45, 70  # pixels


class _Line(pg.PlotCurveItem):  # type: ignore[misc]
    def paint(self, painter: QPainter, *_: object) -> None:
        """Strokes in pixels. pyqtgraph's pens of fixed width are too thin at 200%, and many programs
        that read SVG stretch them with the data."""
        to_pixels = self.sceneTransform()
        painter.setTransform(to_pixels.inverted()[0], combine=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(to_pixels.map(self.getPath()), self.opts["pen"])


class CurveChart(Chart):
    def __init__(self, title: str, colours: Palette = LIGHT) -> None:
        super().__init__(title, colours)
        self.content = Curves()
        self.getAxis("bottom").setHeight(36)

    def show_curves(self, content: Curves) -> None:
        self.content = content
        self.redraw()

    def draw(self) -> None:
        content, top = self.content, self._top()
        for curve in reversed(content.curves):  # the rate comes first, and lies on top
            xs, ys = np.array(content.xs, float), np.array(curve.values, float)
            ys[ys > top] = np.nan
            if content.steps:
                xs, ys = np.repeat(xs, 2)[1:], np.repeat(ys, 2)[:-1]
            style = _STYLES.get(curve.role, Qt.PenStyle.SolidLine)
            pen = QPen(QColor(self._colour(curve)), 2, style)
            if np.isfinite(ys).any():
                self.addItem(_Line(xs, ys, pen=pen, connect="finite"))
        low, high = content.span or (0.0, max(content.xs, default=0.0) or 1.0)
        stride = math.ceil(high / min(_MOST_COUNTS, max(self.width() // _COUNT_WIDTH, 2)))
        counts = [[(n, str(n)) for n in range(stride, int(high) + 1, stride)]] if content.whole else None
        apart = math.ceil(len(content.ticks) * _TICK_WIDTH / max(self.width(), 1))
        self.getAxis("bottom").setTicks([content.ticks[::apart]] if content.ticks else counts)
        room = (high - low) * 0.01
        self.view.setRange(xRange=(low - room, high + room), yRange=(0, 1.12 * top), padding=0)

    def _top(self) -> float:
        """An early bound may be many times the rate; it is left out rather than flatten the chart."""
        tops, floors = [0.0], [0.0]
        for curve in self.content.curves:
            finite = [value for value in curve.values if math.isfinite(value)] or [0.0]
            tops.append(max(finite))
            floors.append(max(finite) if curve.role != "bound" else min(finite))
        return min(max(tops), 3 * max(floors)) or 1.0

    def annotate(self, painter: QPainter) -> None:
        content, area, top = self.content, self.plot_area, self._top()
        painter.setPen(QColor(self.colours.muted))
        below = QRectF(area.left(), area.bottom() + 20, area.width(), 16)
        painter.drawText(below, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, content.x_title)
        if content.mark:
            x = self._rule(painter, content.mark[0], Qt.PenStyle.DotLine)
            width = painter.fontMetrics().horizontalAdvance(content.mark[1])
            left = x + 4 if x + 4 + width < area.right() else x - 4 - width
            painter.drawText(QPointF(left, area.bottom() - 5), content.mark[1])
        if self.current is not None:
            self._rule(painter, content.xs[self.current], Qt.PenStyle.SolidLine)
        dotted = range(len(content.xs)) if len(content.xs) <= _MOST_DOTS else [self.current]
        painter.setPen(Qt.PenStyle.NoPen)
        for curve in reversed(content.curves):
            painter.setBrush(QColor(self._colour(curve)))
            for item in dotted:
                if item is not None and curve.values[item] <= top:
                    point = self.to_pixels(content.xs[item], curve.values[item])
                    radius = 4.5 if item == self.current else 2.8
                    radius += 1.7 * (curve.role == "bound")  # so that it shows where the rate meets it
                    painter.drawEllipse(point, radius, radius)

    def _rule(self, painter: QPainter, at: float, style: Qt.PenStyle) -> float:
        x, area = self.to_pixels(at, 0).x(), self.plot_area
        painter.setPen(QPen(QColor(self.colours.muted), 1, style))
        painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
        return x

    def _colour(self, curve: Curve) -> str:
        return {"rate": self.colours.accent, "bound": self.colours.warning}.get(
            curve.role, self.colours.muted
        )

    def legend_content(self) -> tuple[str, Sequence[Key]]:
        return self.content.caption, [(curve.name, self._colour(curve)) for curve in self.content.curves]

    def item_count(self) -> int:
        return len(self.content.xs)

    def item_at(self, pixel: QPointF) -> int | None:
        if not self.content.xs or not self.plot_area.contains(pixel):
            return None
        return int(np.abs(np.array(self.content.xs) - self.view.mapSceneToView(pixel).x()).argmin())

    def describe(self, item: int) -> str:
        return self.content.notes[item]

    def reveal(self, item: int) -> QPointF:
        return QPointF(self.to_pixels(self.content.xs[item], 0).x(), self.plot_area.center().y())
