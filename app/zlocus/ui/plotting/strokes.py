"""Handing lines to Qt. Points are in pixels."""

from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from zlocus.arrays import Complexes
from zlocus.ui.plotting.segments import draw_segments

Colour = str | QColor

_PIXELS_PER_STROKE = 250
# A segment joins the one before if it starts within this many pixels of that one's end.
_JOIN_TOLERANCE = 1e-6


def rgba_of(colour: Colour) -> int:
    return _named_rgba(colour) if isinstance(colour, str) else colour.rgba()


@lru_cache(maxsize=64)
def _named_rgba(colour: str) -> int:
    return QColor(colour).rgba()


@lru_cache(maxsize=128)
def pen_of(rgba: int, width: float, cap: Qt.PenCapStyle = Qt.PenCapStyle.SquareCap) -> QPen:
    return QPen(QColor.fromRgba(rgba), width, c=cap, j=Qt.PenJoinStyle.BevelJoin)


def polygon_of(pixels: Complexes) -> QPolygonF:
    polygon = pg.functions.create_qpolygonf(len(pixels))
    pg.functions.ndarray_from_qpolygonf(polygon).view(complex)[:, 0] = pixels
    return polygon


def stroke_joined(painter: QPainter, starts: Complexes, ends: Complexes, rgba: int, width: float) -> None:
    """Draw the segments as polylines.

    Qt's time to stroke a wide line grows faster than its length, so a long one is drawn in pieces.
    """
    painter.setPen(pen_of(rgba, width))
    stretch = np.cumsum(abs(ends - starts)) // _PIXELS_PER_STROKE
    breaks = np.flatnonzero((abs(starts[1:] - ends[:-1]) > _JOIN_TOLERANCE) | (stretch[1:] != stretch[:-1])).tolist()
    first = 0
    for last in (*breaks, len(starts) - 1):
        painter.drawPolyline(polygon_of(np.concatenate([starts[first : first + 1], ends[first : last + 1]])))
        first = last + 1


def stroke_apart(painter: QPainter, starts: Complexes, ends: Complexes, rgba: int, width: float) -> None:
    """Draw each segment by itself, which is five times quicker than joining them.

    The difference shows only at rest and when magnified. Square ends close the corners between long segments, but
    would thicken a run of short ones.
    """
    is_long = abs(ends - starts).sum() > 3 * width * len(starts)
    painter.setPen(pen_of(rgba, width, Qt.PenCapStyle.SquareCap if is_long else Qt.PenCapStyle.FlatCap))
    draw_segments(painter, starts, ends)
