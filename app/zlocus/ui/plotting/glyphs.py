"""The marks for roots and samples."""

import math
from enum import Enum
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from zlocus.ui.plotting.frame import as_point
from zlocus.ui.plotting.strokes import Colour, pen_of, rgba_of

_PLACES_PER_PIXEL = 4


class Glyph(Enum):
    CROSS = "pole"
    RING = "zero"
    SQUARE = "closed-loop pole"
    DIAMOND = "wanted pole"
    DOT = "dot"
    BAR = "edge"


def paint_glyphs(
    painter: QPainter, pixels: list[complex], glyph: Glyph, colour: Colour, radius: float, width: float
) -> None:
    is_solid = glyph in (Glyph.SQUARE, Glyph.DOT)
    painter.setPen(Qt.PenStyle.NoPen if is_solid else pen_of(rgba_of(colour), width, Qt.PenCapStyle.RoundCap))
    painter.setBrush(QColor(colour) if is_solid else Qt.BrushStyle.NoBrush)
    for pixel in pixels:
        x, y, arm = pixel.real, pixel.imag, 0.85 * radius
        if glyph is Glyph.CROSS:
            painter.drawLines([QLineF(x - arm, y - arm, x + arm, y + arm), QLineF(x - arm, y + arm, x + arm, y - arm)])
        elif glyph is Glyph.BAR:
            painter.drawLine(QLineF(x, y - radius, x, y + radius))
        elif glyph is Glyph.DIAMOND:
            painter.drawPolygon([as_point(pixel + 1.25 * radius * side) for side in (1, -1j, -1, 1j)])
        elif glyph is Glyph.SQUARE:
            painter.drawRect(QRectF(x - radius, y - radius, 2 * radius, 2 * radius))
        else:
            painter.drawEllipse(QPointF(x, y), radius, radius)


def stamp_glyphs(
    painter: QPainter, pixels: list[complex], glyph: Glyph, colour: Colour, radius: float, width: float
) -> None:
    """Draw what `paint_glyphs` draws from cached images, placed to a quarter of a pixel, in a fifth of the time."""
    ratio, rgba = painter.device().devicePixelRatioF(), rgba_of(colour)
    radius, width = round(radius * ratio, 1), width * ratio
    reach = math.ceil(1.25 * radius + width) + 1
    for pixel in pixels:
        x, right = divmod(round(pixel.real * ratio * _PLACES_PER_PIXEL), _PLACES_PER_PIXEL)
        y, down = divmod(round(pixel.imag * ratio * _PLACES_PER_PIXEL), _PLACES_PER_PIXEL)
        stamp = _stamp(glyph, rgba, radius, width, reach, complex(right, down) / _PLACES_PER_PIXEL, ratio)
        painter.drawImage(QPointF((x - reach) / ratio, (y - reach) / ratio), stamp)


@lru_cache(maxsize=512)
def _stamp(glyph: Glyph, rgba: int, radius: float, width: float, reach: int, shift: complex, ratio: float) -> QImage:
    stamp = QImage(2 * reach + 1, 2 * reach + 1, QImage.Format.Format_ARGB32_Premultiplied)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_glyphs(painter, [complex(reach, reach) + shift], glyph, QColor.fromRgba(rgba), radius, width)
    stamp.setDevicePixelRatio(ratio)
    return stamp
