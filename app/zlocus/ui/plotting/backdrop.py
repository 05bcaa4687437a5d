"""The cached picture behind a plot's curves."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPixmap, QRegion

from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.theme import Theme

_LEAST_PIXELS = 10


class Backdrop:
    """The surface, border and grid of a plot. `labels` are its labels' boxes, and `around_labels` all the rest."""

    def __init__(self, paint: Callable[[Canvas], None]) -> None:
        self._paint = paint
        self._key: Hashable = None
        self._pixmap, self._is_draft = QPixmap(), False
        self.labels: list[QRectF] = []
        self.around_labels = QRegion()

    def paint(self, canvas: Canvas) -> None:
        """Paint the grid without the cache, and note where its labels are."""
        self._paint(canvas)
        self.labels, self.around_labels = canvas.taken, canvas.around_labels()

    def pixmap(self, frame: Frame, theme: Theme, size: QSize, ratio: float, draft: bool, more: Hashable) -> QPixmap:
        """Return the picture. It is painted again when an argument changes, but a careful one serves a draft too."""
        key = frame, theme, size.toTuple(), ratio, more
        if key != self._key or (self._is_draft and not draft):
            self._key, self._is_draft, self._pixmap = key, draft, QPixmap(size * ratio)
            self._pixmap.setDevicePixelRatio(ratio)
            self._pixmap.fill(QColor(theme.surface))
            with QPainter(self._pixmap) as painter:
                painter.setPen(QColor(theme.border))
                painter.drawRect(frame.rect.toRect().adjusted(0, 0, -1, -1))
                if min(frame.rect.width(), frame.rect.height()) > _LEAST_PIXELS:
                    self.paint(Canvas(painter, frame, theme, draft))
        return self._pixmap
