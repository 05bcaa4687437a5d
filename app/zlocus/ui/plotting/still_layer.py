"""A costly part of a plot that may stay as it is for many frames of a drag."""

from collections.abc import Callable, Hashable

from PySide6.QtGui import QPainter, QPixmap

from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.theme import blank_pixmap


class StillLayer:
    """A cache of one layer of a plot, as a pixmap."""

    def __init__(self) -> None:
        self._key: Hashable = None
        self._picture: QPixmap | None = None

    def paint(self, canvas: Canvas, key: Hashable, paint: Callable[[Canvas], None]) -> None:
        """Draw the layer with `paint`. On a draft canvas, cache what it draws for the same `key` twice running."""
        ratio = canvas.painter.device().devicePixelRatioF()
        key = key, canvas.frame, canvas.theme, ratio
        if key != self._key or not canvas.draft:
            self._key, self._picture = key, None
            paint(canvas)
            return
        area = canvas.frame.rect.toAlignedRect()
        if self._picture is None:
            self._picture = blank_pixmap(area.size(), ratio)
            with QPainter(self._picture) as painter:
                painter.translate(-area.topLeft())
                paint(Canvas(painter, canvas.frame, canvas.theme, draft=True))
        canvas.painter.drawPixmap(area.topLeft(), self._picture)
