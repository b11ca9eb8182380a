"""Paints a drawing with Qt, changing pens as seldom as it can."""

from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from calp_gui.figures.dots import stamp_dots
from calp_gui.figures.drawing import BOX_CORNER, Drawing, Shape
from calp_gui.figures.geometry import Box, Route
from calp_gui.figures.lettering import font

_BASELINE = 0.35  # below the middle of a line of text, in font sizes
_MANY_DOTS = 200
_colour = lru_cache(maxsize=1024)(QColor)


def paint_drawing(painter: QPainter, drawing: Drawing, *, on_screen: bool = False) -> None:
    """`on_screen` allows a quicker way that is made of pixels."""
    painter.save()
    _paint_lines(painter, drawing)
    painter.setPen(Qt.PenStyle.NoPen)
    for colour, heads in drawing.heads.items():
        painter.setBrush(_colour(colour))
        for head in heads:
            painter.drawConvexPolygon(polygon(head))
    shapes = drawing.shapes
    if on_screen and len(shapes) >= _MANY_DOTS:
        shapes = _after_stamping_dots(painter, shapes)
    _paint_shapes(painter, shapes)
    _paint_texts(painter, drawing)
    painter.restore()


def polygon(route: Route) -> list[QPointF]:
    return [QPointF(x, y) for x, y in route]  # PySide takes longer to make a QPolygonF than to fill it


def rectangle(box: Box) -> QRectF:
    x, y, wide, high = box
    return QRectF(x - wide, y - high, 2 * wide, 2 * high)


def _paint_lines(painter: QPainter, drawing: Drawing) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for (_, colour, width, dashed), routes in sorted(drawing.lines.items()):
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        painter.setPen(QPen(_colour(colour), width, style, Qt.PenCapStyle.FlatCap))
        if straight := [QLineF(*route[0], *route[1]) for route in routes if len(route) == 2]:
            painter.drawLines(straight)
        if len(straight) < len(routes):
            for route in routes:
                if len(route) > 2:
                    painter.drawPolyline(polygon(route))


def _after_stamping_dots(painter: QPainter, shapes: list[Shape]) -> list[Shape]:
    """Returns the other shapes, which go on top."""
    dots: list[Shape] = []
    others: list[Shape] = []
    for shape in shapes:
        box, form, _, outline, _ = shape
        (dots if outline is None and form == "pill" and box[2] == box[3] else others).append(shape)
    stamp_dots(painter, dots)
    return others


def _paint_shapes(painter: QPainter, shapes: list[Shape]) -> None:
    look = None
    for shape in shapes:
        box, form, fill, outline, weight = shape
        if look != (fill, outline, weight):
            look = (fill, outline, weight)
            painter.setBrush(_colour(fill))
            painter.setPen(QPen(_colour(outline), weight) if outline else Qt.PenStyle.NoPen)
        if form == "pill" and box[2] == box[3]:
            painter.drawEllipse(rectangle(box))
        elif form in ("pill", "box"):
            corner = box.half_height if form == "pill" else min(BOX_CORNER, box.half_height / 3)
            painter.drawRoundedRect(rectangle(box), corner, corner)
        else:
            painter.drawConvexPolygon(polygon(shape.corners))


def _paint_texts(painter: QPainter, drawing: Drawing) -> None:
    face = None
    for box, text, size, colour, bold, _ in sorted(drawing.texts, key=lambda text: text.size):
        if face != (size, bold):
            face = (size, bold)
            painter.setFont(font(size, bold))
        painter.setPen(_colour(colour))
        painter.drawText(QPointF(box.x - box.half_width, box.y + size * _BASELINE), text)
