"""A chart of several series with error bars."""

import math
from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from calp_gui.figures.charts.chart import Chart
from calp_gui.figures.charts.legend import Key
from calp_gui.figures.charts.spread_data import Mark, Spreads, lowest_percent
from calp_gui.figures.palette import LIGHT, Palette

_MOST_TICKS = 16
_STEP = 9  # pixels between series at one size, which would otherwise hide each other
_REACH = 14  # pixels within which the pointer is at a mark
# Shapes tell the series apart in grey too: a sign for the legend, corners, and the angle of the first.
_SHAPES = (("●", 24, 0), ("■", 4, 45), ("▲", 3, -90), ("◆", 4, 0), ("▼", 3, 90), ("▶", 3, 0), ("◀", 3, 180))


class SpreadChart(Chart):
    def __init__(self, title: str, colours: Palette = LIGHT) -> None:
        super().__init__(title, colours)
        self.content = Spreads()
        self._legend_rows = 2
        self.getAxis("bottom").setHeight(36)

    def show_spreads(self, content: Spreads) -> None:
        self.content = content
        self.redraw()

    def draw(self) -> None:
        marks = self.content.marks
        sizes = sorted({mark.x for mark in marks}) or [0]
        span = sizes[-1] - sizes[0] or 1
        named = sizes[:1]
        for size in sizes:
            if size - named[-1] >= span / _MOST_TICKS:
                named.append(size)
        self.getAxis("bottom").setTicks([[(size, str(size)) for size in named]])
        low = lowest_percent(marks)
        step = (100 - low) // 4
        high, ticks = 100 + step // 5, [(share, f"{share}%") for share in range(low, 101, step)]
        if self.content.logarithmic:
            low = math.floor(math.log10(min((mark.spread.least for mark in marks), default=1)))
            high = max(math.ceil(math.log10(max((mark.spread.most for mark in marks), default=1))), low + 1)
            ticks = [(power, f"{10.0**power:g}") for power in range(low, high + 1)]
        self.getAxis("left").setTicks([ticks])
        below, across = 0.04 * (high - low), (sizes[0] - 0.1 * span, sizes[-1] + 0.1 * span)
        self.view.setRange(xRange=across, yRange=(low - below, high), padding=0)

    def _pixel(self, mark: Mark, value: float) -> QPointF:
        count = len(self.content.series)
        aside = (mark.series - (count - 1) / 2) * min(_STEP, self.plot_area.width() / (8 * count))
        height = math.log10(value) if self.content.logarithmic else value
        return self.to_pixels(mark.x, height) + QPointF(aside, 0)

    def annotate(self, painter: QPainter) -> None:
        area, marks = self.plot_area, self.content.marks
        painter.setPen(QColor(self.colours.muted))
        below = QRectF(area.left(), area.bottom() + 20, area.width(), 16)
        painter.drawText(below, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, self.content.x_title)
        for series in range(len(self.content.series)):
            own, colour = [m for m in marks if m.series == series], QColor(self.colours.colour(series))
            painter.setPen(QPen(colour, 1.2, Qt.PenStyle.DashLine))
            floors = [self._pixel(mark, mark.guarantee) if mark.guarantee else None for mark in own]
            for start, end in pairwise(floors):
                if start is not None and end is not None:
                    painter.drawLine(start, end)
            painter.setPen(QPen(colour, 1.8))
            painter.drawPolyline([self._pixel(mark, mark.spread.middle) for mark in own])
            for floor in floors:
                if floor is not None:
                    painter.drawLine(floor - QPointF(4, 0), floor + QPointF(4, 0))
        for number, mark in enumerate(marks):
            self._paint_mark(painter, mark, 6.5 if number == self.current else 4.5)

    def _paint_mark(self, painter: QPainter, mark: Mark, radius: float) -> None:
        colour, spread = QColor(self.colours.colour(mark.series)), mark.spread
        low, middle, high = (self._pixel(mark, value) for value in (spread.least, spread.middle, spread.most))
        painter.setPen(QPen(colour, 1.2))
        painter.drawLine(low, high)
        for end in (low, high):
            painter.drawLine(end - QPointF(3, 0), end + QPointF(3, 0))
        _, corners, first = _SHAPES[mark.series % len(_SHAPES)]
        angles = [math.radians(first + 360 * corner / corners) for corner in range(corners)]
        painter.setBrush(QColor(self.colours.background) if mark.is_floor else colour)
        painter.drawPolygon(QPolygonF([middle + QPointF(math.cos(a), math.sin(a)) * radius for a in angles]))

    def legend_content(self) -> tuple[str, Sequence[Key]]:
        drawn = sorted({mark.series for mark in self.content.marks})
        keys = [(self.content.series[n], self.colours.colour(n), _SHAPES[n % len(_SHAPES)][0]) for n in drawn]
        return self.content.caption, keys

    def item_count(self) -> int:
        return len(self.content.marks)

    def item_at(self, pixel: QPointF) -> int | None:
        distances = [(self.reveal(item) - pixel).manhattanLength() for item in range(self.item_count())]
        nearest = min(distances, default=math.inf)
        return distances.index(nearest) if nearest <= _REACH else None

    def describe(self, item: int) -> str:
        return self.content.marks[item].note

    def reveal(self, item: int) -> QPointF:
        mark = self.content.marks[item]
        return self._pixel(mark, mark.spread.middle)
