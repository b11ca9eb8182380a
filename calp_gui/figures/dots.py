"""Paints a crowd of dots on the screen by copying small pictures, several times faster than filling each."""

import math
from collections.abc import Iterable
from functools import lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap, QTransform

from calp_gui.figures.drawing import Shape

_PHASES = 4  # places within a pixel, each way, so that a dot is at most an eighth of a pixel off


def stamp_dots(painter: QPainter, dots: Iterable[Shape]) -> None:
    """For the UI thread, and a painter that is not rotated."""
    ratio, view = painter.device().devicePixelRatioF(), painter.worldTransform()
    scale = view.m11() * ratio
    step, left, top = scale * _PHASES, view.dx() * ratio * _PHASES + 0.5, view.dy() * ratio * _PHASES + 0.5
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setWorldTransform(QTransform.fromScale(1 / ratio, 1 / ratio))  # in the screen's own pixels
    draw, floor = painter.drawPixmap, math.floor
    for (x, y, radius, _), _, fill, _, _ in dots:
        across, down = floor(x * step + left), floor(y * step + top)
        stamp, middle = _stamp(radius * scale, fill, across % _PHASES, down % _PHASES)
        draw(across // _PHASES - middle, down // _PHASES - middle, stamp)
    painter.restore()


@lru_cache(maxsize=1024)
def _stamp(radius: float, fill: str, right: int, down: int) -> tuple[QPixmap, int]:
    """A dot whose centre is that many phases from the corner of the middle pixel, and that pixel."""
    middle = math.ceil(radius)
    stamp = QPixmap(2 * middle + 1, 2 * middle + 1)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(fill))
        painter.drawEllipse(QPointF(middle + right / _PHASES, middle + down / _PHASES), radius, radius)
    return stamp, middle
