"""Drawing in data coordinates, with widths and sizes in pixels."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QRegion, QStaticText

from zlocus.arrays import Complexes
from zlocus.ui.plotting.frame import Frame, as_point
from zlocus.ui.plotting.glyphs import Glyph, paint_glyphs, stamp_glyphs
from zlocus.ui.plotting.polylines import dashes, passes_through, simplified, thinned
from zlocus.ui.plotting.strokes import Colour, pen_of, polygon_of, rgba_of, stroke_apart, stroke_joined
from zlocus.ui.theme import SMALL, Theme, faded, scaled_font

# Where a label may sit around its anchor, as directions in pixels.
RIGHT, LEFT, ABOVE, BELOW, CENTRE = 1 + 0j, -1 + 0j, -1j, 1j, 0j
AROUND = (RIGHT + ABOVE, LEFT + ABOVE, RIGHT + BELOW, LEFT + BELOW)

# Points further than this from the widget's corner are clipped or pulled in before Qt gets them.
_FAR_PIXELS = 20_000
# Outside a draft, a curve is clipped if it leaves the view by more than this.
_NEAR_PIXELS = 200
# Up to this many points are converted to pixels one by one, without NumPy.
_FEW_POINTS = 12
# A signal with more points than this for each pixel of the view's width is thinned.
_MOST_POINTS_PER_PIXEL = 3


class Canvas:
    """A painter of curves, glyphs and labels at points given in data coordinates.

    A `draft` canvas, for the frames of a drag, draws the same things in quicker ways. `taken` holds the boxes, in
    pixels, that further labels must keep off.
    """

    def __init__(self, painter: QPainter, frame: Frame, theme: Theme, draft: bool = False) -> None:
        self.painter, self.frame, self.theme, self.draft = painter, frame, theme, draft
        self._rect = frame.rect
        self.taken: list[QRectF] = []
        self.still_labels: dict[str, tuple[Frame, QRectF]] = {}
        self._signals: list[tuple[list[float], list[float]]] = []
        painter.setClipRect(frame.rect)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(_label_font(theme.zoom)[0])

    def curves(self, points: Complexes, colour: Colour, width: float = 1.0, dashed: bool = False) -> None:
        """Draw one curve, or one for each column of `points`."""
        pixels = self.frame.to_pixels(points)
        self._stroke(pixels if dashed or pixels.shape == (2,) else simplified(pixels), colour, width, dashed)

    def _stroke(self, pixels: Complexes, colour: Colour, width: float, dashed: bool) -> None:
        if len(pixels) < 2 or not pixels.size:
            return
        rgba, width = rgba_of(colour), width * self.theme.zoom
        if pixels.shape == (2,) and not dashed:
            start, end = pixels.tolist()
            if abs(start) + abs(end) < _FAR_PIXELS:
                self.painter.setPen(pen_of(rgba, width))
                self.painter.drawLine(QLineF(start.real, start.imag, end.real, end.imag))
                return
        pixels = dashes(self.frame, pixels, self.theme.zoom) if dashed else pixels
        starts, ends = pixels[:-1].T.ravel(), pixels[1:].T.ravel()
        if not self.draft:
            if not self.frame.holds(pixels, _NEAR_PIXELS).all():
                starts, ends = self.frame.clipped(starts, ends)
        elif not _are_near(pixels):
            # Qt clips single segments quickly, if they end within reason.
            is_seen = self.frame.may_show(starts, ends)
            starts, ends = starts[is_seen], ends[is_seen]
            if not (_are_near(starts) and _are_near(ends)):
                starts, ends = self.frame.clipped(starts, ends)
        if len(starts):
            (stroke_apart if self.draft else stroke_joined)(self.painter, starts, ends, rgba, width)

    def around_labels(self) -> QRegion:
        """Return the region of the view, less the labels that it has so far."""
        region = QRegion(self._rect.toRect())
        for box in self.taken:
            region -= QRegion(box.toRect().adjusted(0, 1, 0, -1))
        return region

    @contextmanager
    def within(self, region: QRegion) -> Iterator[None]:
        """Clip whatever is drawn in the `with` block to the region."""
        self.painter.setClipRegion(region)
        yield
        self.painter.setClipRect(self._rect)

    def signal(self, points: Complexes, colour: Colour, width: float = 2.0, dashed: bool = False) -> None:
        """Draw a curve whose x never decreases, and keep later labels off it."""
        first, last = points.real.searchsorted([self.frame.low.real, self.frame.high.real]).tolist()
        points = points[max(first - 1, 0) : last + 1]
        if len(points) > _MOST_POINTS_PER_PIXEL * self._rect.width():
            points = thinned(points, self.frame.pixel)
        pixels = simplified(self.frame.to_pixels(points))
        self._stroke(pixels, colour, width, dashed)
        self._signals.append((pixels.real.tolist(), pixels.imag.tolist()))

    def guide_line(self, colour: Colour, x: float | None = None, y: float | None = None, dashed: bool = False) -> None:
        """Draw a crisp line across the whole view: a vertical one at `x`, a horizontal one at `y`, or both."""
        pixel, rect = self.frame.to_pixels(complex(x or 0.0, y or 0.0)), self.frame.rect
        self.painter.setPen(_rule_pen(rgba_of(colour), dashed))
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
        # Pulling far points in along their rays keeps the edges' directions where they are seen.
        pixels /= np.maximum(abs(pixels) / _FAR_PIXELS, 1)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour))
        self.painter.drawPolygon(polygon_of(pixels))

    def shade(self, corner: complex, opposite: complex, colour: Colour) -> None:
        """Fill the rectangle that has these opposite corners."""
        corners = (as_point(self.frame.to_pixels(point)) for point in (corner, opposite))
        box = QRectF(*corners).normalized().intersected(self._rect)
        self.painter.fillRect(box.toRect() if self.draft else box, colour)

    def glyphs(self, points: Complexes, glyph: Glyph, colour: Colour, radius: float, width: float = 2.0) -> None:
        if not len(points):
            return
        zoom = self.theme.zoom
        paint = stamp_glyphs if self.draft else paint_glyphs
        paint(self.painter, self._in_view(points, radius), glyph, colour, radius * zoom, width * zoom)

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
        is_backed: bool = False,
    ) -> bool:
        """Write the text at the first anchor and side that is in view and free. Return whether there was one.

        With `may_cover`, a place on top of a signal will do when there is no other. A label that `is_backed`
        hides whatever lies under it.
        """
        half = _half_size(text, self.theme.zoom)
        gap *= self.theme.zoom
        offsets = [complex(side.real * (half.real + gap), side.imag * (half.imag + gap / 2)) for side in sides]
        # A label's centre must lie within these.
        least, most = self.frame.bottom_left.real + half.real, self.frame.top_right.real - half.real
        top, bottom = self.frame.top_right.imag + half.imag, self.frame.bottom_left.imag - half.imag
        covering = None
        for centre in (pixel + offset for pixel in map(self.frame.to_pixels, anchors) for offset in offsets):
            if not (least <= centre.real <= most and top <= centre.imag <= bottom):
                continue
            box = QRectF(centre.real - half.real, centre.imag - half.imag, 2 * half.real, 2 * half.imag)
            if any(map(box.intersects, self.taken)):
                continue
            edges = centre - half, centre + half
            if not any(passes_through(xs, ys, *edges) for xs, ys in self._signals):
                self._write(text, box, colour, is_backed)
                return True
            covering = covering or box
        if may_cover and covering:
            self._write(text, covering, colour, True)
        return may_cover and covering is not None

    def label_on_top(self, text: str, anchor: complex, colour: Colour, sides: Sequence[complex], gap: float) -> None:
        """Write a reading that the user has asked for. It hides curves and other labels if it has no free place."""
        near = [anchor + pixels * self.frame.pixel.imag * 1j for pixels in (0, 16, -16)]
        if not self.label(text, near, colour, sides, gap, may_cover=True, is_backed=True):
            self.taken.clear()
            along = [anchor + pixels * self.frame.pixel.real for pixels in (0, 30, -30, 60, -60, 120, -120)]
            self.label(text, along, colour, sides, gap, may_cover=True, is_backed=True)

    def caption(self, text: str, corners: Sequence[complex]) -> None:
        """Name an axis in the first of these corners that is free."""
        low, high = self.frame.low, self.frame.high

        def place() -> bool:
            for corner in corners:
                point = complex((high if corner.real > 0 else low).real, (low if corner.imag > 0 else high).imag)
                inward = [point - 1j * corner.imag * self.frame.pixel.imag * pixels for pixels in (0, 7, 14)]
                if self.label(text, inward, self.theme.muted, [-corner], may_cover=corner == corners[-1]):
                    return True
            return False

        self.still_label(text, self.theme.muted, place)

    def still_label(self, text: str, colour: Colour, place: Callable[[], bool]) -> None:
        """Write a label by `place`. In a draft it stays where it was, for as long as the view does."""
        frame, box = self.still_labels.get(text, (None, None))
        if self.draft and box and frame is self.frame:
            self._write(text, box, colour, False)
        elif place():
            self.still_labels[text] = self.frame, self.taken[-1]

    def _in_view(self, points: Complexes, margin: float = 0.0) -> list[complex]:
        """Return the pixels of those points that lie in the view, or within `margin` pixels of it."""
        frame = self.frame
        if len(points) <= _FEW_POINTS:
            return [pixel for pixel in map(frame.to_pixels, points.tolist()) if frame.holds_point(pixel, margin)]
        pixels = frame.to_pixels(points)
        return pixels[frame.holds(pixels, margin)].tolist()

    def _write(self, text: str, box: QRectF, colour: Colour, is_backed: bool) -> None:
        if is_backed:
            self.painter.fillRect(box, faded(self.theme.surface, 0.85))
        self.taken.append(box)
        self.painter.setPen(pen_of(rgba_of(colour), 1.0))
        if self.draft:
            self.painter.drawStaticText(QPointF(box.left() + SMALL / 2, box.top()), _laid_out(text, self.theme.zoom))
        else:
            baseline = box.top() + _label_font(self.theme.zoom)[1].ascent()
            self.painter.drawText(QPointF(box.left() + SMALL / 2, baseline), text)


def _are_near(pixels: Complexes) -> bool:
    return bool(np.count_nonzero(abs(pixels) < _FAR_PIXELS) == pixels.size)


@lru_cache(maxsize=8)
def _label_font(zoom: float) -> tuple[QFont, QFontMetricsF]:
    font = scaled_font(0.88 * zoom)
    return font, QFontMetricsF(font)


@lru_cache(maxsize=256)
def _half_size(text: str, zoom: float) -> complex:
    metrics = _label_font(zoom)[1]
    return complex(metrics.horizontalAdvance(text) + SMALL, metrics.height()) / 2


@lru_cache(maxsize=64)
def _laid_out(text: str, zoom: float) -> QStaticText:
    """Return text that keeps its layout from frame to frame. The font's zoom is part of the cache's key."""
    laid_out = QStaticText(text)
    laid_out.setTextFormat(Qt.TextFormat.PlainText)
    return laid_out


@lru_cache(maxsize=32)
def _rule_pen(rgba: int, dashed: bool) -> QPen:
    pen = QPen(QColor.fromRgba(rgba), 1)
    if dashed:
        pen.setDashPattern([4, 4])
    return pen
