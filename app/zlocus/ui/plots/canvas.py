"""Drawing in data coordinates, with widths and sizes in pixels."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF, QRegion

from zlocus.arrays import Complexes
from zlocus.ui.plots.frame import Frame, as_point
from zlocus.ui.plots.polylines import dashes, passes_through, simplified, thinned
from zlocus.ui.theme import SMALL, Theme, faded, scaled_font

Colour = str | QColor

# Where a label may sit around its anchor, as directions in pixels.
RIGHT, LEFT, ABOVE, BELOW, CENTRE = 1 + 0j, -1 + 0j, -1j, 1j, 0j
AROUND = (RIGHT + ABOVE, LEFT + ABOVE, RIGHT + BELOW, LEFT + BELOW)

_FAR_PIXELS = 20_000
_NEAR_PIXELS = 200
_FEW_POINTS = 12
_PIXELS_PER_STROKE = 250


class Glyph(Enum):
    CROSS = "pole"
    RING = "zero"
    SQUARE = "closed-loop pole"
    DIAMOND = "wanted pole"
    DOT = "dot"


class Canvas:
    def __init__(self, painter: QPainter, frame: Frame, theme: Theme) -> None:
        self.painter, self.frame, self.theme = painter, frame, theme
        self._rect = frame.rect
        self.taken: list[QRectF] = []
        self._signals: list[tuple[list[float], list[float]]] = []
        painter.setClipRect(frame.rect)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(scaled_font(0.88 * theme.zoom))
        self._metrics = QFontMetricsF(painter.font())

    def curves(self, points: Complexes, colour: Colour, width: float = 1.0, dashed: bool = False) -> None:
        """One curve, or one per column."""
        self._stroke(self.frame.to_pixels(points), colour, width, dashed)

    def _stroke(self, pixels: Complexes, colour: Colour, width: float, dashed: bool) -> None:
        if len(pixels) < 2 or not pixels.size:
            return
        self.painter.setPen(_pen(QColor(colour).rgba(), width * self.theme.zoom, Qt.PenCapStyle.SquareCap))
        if pixels.shape == (2,) and not dashed and abs(pixels[0]) + abs(pixels[1]) < _FAR_PIXELS:
            self.painter.drawLine(as_point(pixels[0]), as_point(pixels[1]))
            return
        pixels = dashes(self.frame, pixels, self.theme.zoom) if dashed else simplified(pixels)
        starts, ends = pixels[:-1].T.ravel(), pixels[1:].T.ravel()
        if not self.frame.holds(pixels, _NEAR_PIXELS).all():
            starts, ends = self.frame.clipped(starts, ends)
        if not len(starts):
            return
        # Qt's time to stroke a wide line grows faster than its length, so a long one is drawn in pieces.
        stretch = np.cumsum(abs(ends - starts)) // _PIXELS_PER_STROKE
        breaks = np.flatnonzero((abs(starts[1:] - ends[:-1]) > 1e-6) | (stretch[1:] != stretch[:-1])).tolist()
        first = 0
        for last in (*breaks, len(starts) - 1):
            piece = np.concatenate([starts[first : first + 1], ends[first : last + 1]])
            self.painter.drawPolyline(_polygon(piece))
            first = last + 1

    @contextmanager
    def avoiding(self, boxes: list[QRectF]) -> Iterator[None]:
        """Leave gaps for labels in whatever is drawn meanwhile."""
        region = QRegion(self._rect.toRect())
        for box in boxes:
            region -= QRegion(box.toRect().adjusted(0, 1, 0, -1))
        self.painter.setClipRegion(region)
        yield
        self.painter.setClipRect(self._rect)

    def signal(self, points: Complexes, colour: Colour, width: float = 2.0, dashed: bool = False) -> None:
        """A curve whose x never falls. Labels keep off it."""
        first, last = points.real.searchsorted([self.frame.low.real, self.frame.high.real]).tolist()
        points = points[max(first - 1, 0) : last + 1]
        if len(points) > 3 * self._rect.width():
            points = thinned(points, self.frame.pixel)
        pixels = self.frame.to_pixels(points)
        self._stroke(pixels, colour, width, dashed)
        self._signals.append((pixels.real.tolist(), pixels.imag.tolist()))

    def rule(self, colour: Colour, x: float | None = None, y: float | None = None, dashed: bool = False) -> None:
        """A crisp line across the whole view."""
        pixel, rect = self.frame.to_pixels(complex(x or 0.0, y or 0.0)), self.frame.rect
        pen = QPen(QColor(colour), 1)
        if dashed:
            pen.setDashPattern([4, 4])
        self.painter.setPen(pen)
        if x is not None and rect.left() <= pixel.real <= rect.right():
            self.painter.drawLine(QLineF(int(pixel.real) + 0.5, rect.top(), int(pixel.real) + 0.5, rect.bottom()))
        if y is not None and rect.top() <= pixel.imag <= rect.bottom():
            self.painter.drawLine(QLineF(rect.left(), int(pixel.imag) + 0.5, rect.right(), int(pixel.imag) + 0.5))
            self._signals.append(([rect.left(), rect.right()], [pixel.imag] * 2))

    def fill(self, outline: Complexes, colour: Colour) -> None:
        if len(outline) == 4 and outline[0].imag == outline[1].imag and outline[1].real == outline[2].real:
            self.shade(complex(outline[0]), complex(outline[2]), colour)
            return
        pixels = self.frame.to_pixels(outline)
        # Drawing far points in along their rays keeps the edges' directions where they are seen.
        pixels /= np.maximum(abs(pixels) / _FAR_PIXELS, 1)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour))
        self.painter.drawPolygon(_polygon(pixels))

    def shade(self, corner: complex, opposite: complex, colour: Colour) -> None:
        corners = (as_point(self.frame.to_pixels(point)) for point in (corner, opposite))
        self.painter.fillRect(QRectF(*corners).normalized().intersected(self.frame.rect), QColor(colour))

    def glyphs(self, points: Complexes, glyph: Glyph, colour: Colour, radius: float, width: float = 2.0) -> None:
        if not len(points):
            return
        zoom = self.theme.zoom
        paint_glyphs(self.painter, self._in_view(points, radius), glyph, colour, radius * zoom, width * zoom)

    def keep_clear(self, points: Complexes, radius: float) -> None:
        """Keep labels off these points."""
        for pixel in self._in_view(points):
            self.taken.append(QRectF(pixel.real - radius, pixel.imag - radius, 2 * radius, 2 * radius))

    def label(
        self,
        text: str,
        anchors: Iterable[complex],
        colour: Colour,
        sides: Sequence[complex] = AROUND,
        gap: float = SMALL,
        may_cover: bool = False,
    ) -> bool:
        """At the first anchor and side that is in view and free. Returns whether there was one.

        With `may_cover`, a place on top of a signal will do when there is no other.
        """
        half = complex(self._metrics.horizontalAdvance(text) + SMALL, self._metrics.height()) / 2
        gap *= self.theme.zoom
        offsets = [complex(side.real * (half.real + gap), side.imag * (half.imag + gap / 2)) for side in sides]
        centres = (self.frame.to_pixels(anchor) + offset for anchor in anchors for offset in offsets)
        covering = None
        for centre in centres:
            box = QRectF(as_point(centre - half), as_point(centre + half))
            if not self._rect.contains(box) or any(box.intersects(other) for other in self.taken):
                continue
            if not any(passes_through(*signal, box) for signal in self._signals):
                self._write(text, box, colour)
                return True
            covering = covering or box
        if may_cover and covering:
            self.painter.fillRect(covering, faded(self.theme.surface, 0.85))
            self._write(text, covering, colour)
        return may_cover and covering is not None

    def caption(self, text: str, corners: Sequence[complex]) -> None:
        """Name an axis in the first of these corners that is free."""
        low, high = self.frame.low, self.frame.high
        for corner in corners:
            point = complex((high if corner.real > 0 else low).real, (low if corner.imag > 0 else high).imag)
            inward = [point - 1j * corner.imag * self.frame.pixel.imag * pixels for pixels in (0, 7, 14)]
            if self.label(text, inward, self.theme.muted, [-corner], may_cover=corner == corners[-1]):
                return

    def _in_view(self, points: Complexes, margin: float = 0.0) -> list[complex]:
        frame = self.frame
        if len(points) <= _FEW_POINTS:
            return [pixel for pixel in map(frame.to_pixels, points.tolist()) if frame.holds_point(pixel, margin)]
        pixels = frame.to_pixels(points)
        return pixels[frame.holds(pixels, margin)].tolist()

    def _write(self, text: str, box: QRectF, colour: Colour) -> None:
        self.taken.append(box)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


@lru_cache(maxsize=128)
def _pen(rgba: int, width: float, cap: Qt.PenCapStyle) -> QPen:
    return QPen(QColor.fromRgba(rgba), width, c=cap, j=Qt.PenJoinStyle.BevelJoin)


def _polygon(pixels: Complexes) -> QPolygonF:
    polygon = pg.functions.create_qpolygonf(len(pixels))
    pg.functions.ndarray_from_qpolygonf(polygon).view(complex)[:, 0] = pixels
    return polygon


def paint_glyphs(
    painter: QPainter, pixels: list[complex], glyph: Glyph, colour: Colour, radius: float, width: float
) -> None:
    is_solid = glyph in (Glyph.SQUARE, Glyph.DOT)
    painter.setPen(Qt.PenStyle.NoPen if is_solid else _pen(QColor(colour).rgba(), width, Qt.PenCapStyle.RoundCap))
    painter.setBrush(QColor(colour) if is_solid else Qt.BrushStyle.NoBrush)
    for pixel in pixels:
        x, y, arm = pixel.real, pixel.imag, 0.85 * radius
        if glyph is Glyph.CROSS:
            painter.drawLines([QLineF(x - arm, y - arm, x + arm, y + arm), QLineF(x - arm, y + arm, x + arm, y - arm)])
        elif glyph is Glyph.DIAMOND:
            painter.drawPolygon([as_point(pixel + 1.25 * radius * side) for side in (RIGHT, ABOVE, LEFT, BELOW)])
        elif glyph is Glyph.SQUARE:
            painter.drawRect(QRectF(x - radius, y - radius, 2 * radius, 2 * radius))
        else:
            painter.drawEllipse(QPointF(x, y), radius, radius)
