"""What all plots share: axes, pan and zoom from pyqtgraph, and a picture painted from the session's analysis."""

from collections.abc import Hashable
from typing import Protocol

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPixmap

from zlocus.project.evaluation import Analysis
from zlocus.session.session import Session
from zlocus.ui.plots.axes import Axis, Ticker
from zlocus.ui.plots.canvas import Canvas
from zlocus.ui.plots.frame import Frame, as_complex
from zlocus.ui.theme import Appearance, faded, scaled_font

GRAB_PIXELS = 9
_FARTHEST_VIEW = 200.0


class Drag(Protocol):
    def move(self, pixel: complex, snaps: bool) -> None: ...


class Plot(pg.GraphicsView):  # type: ignore[misc]
    """The view fits the data until the user pans or zooms, and holds still during a gesture."""

    view_changed = Signal()

    def __init__(
        self, session: Session, appearance: Appearance, name: str, tickers: tuple[Ticker, Ticker], x_unit: str = ""
    ) -> None:
        super().__init__()
        self.session, self.appearance = session, appearance
        self.follows_data = True
        self.pointer: complex | None = None
        self._drag: Drag | None = None
        self._before_drag = session.project
        self._backdrop: tuple[Hashable, QPixmap] = (None, QPixmap())
        self.backdrop_labels: list[QRectF] = []
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0.0)
        self.box.disableAutoRange()
        self.box.setLimits(yMin=-1e150, yMax=1e150)
        self.x_axis, self.y_axis = Axis("bottom", tickers[0], x_unit), Axis("left", tickers[1])
        layout = pg.GraphicsLayout()
        layout.setContentsMargins(0, 3, 1, 3)
        layout.setSpacing(0)
        for item, line, place in ((self.y_axis, 0, 0), (self.box, 0, 1), (self.x_axis, 1, 1)):
            layout.addItem(item, line, place)
        self.setCentralItem(layout)
        for axis in (self.x_axis, self.y_axis):
            axis.linkToView(self.box)
            axis.setStyle(tickFont=scaled_font(0.88), tickTextOffset=4, hideOverlappingLabels=6)
        self.y_axis.setWidth(self.fontMetrics().horizontalAdvance("−0.000") + 2)
        self.x_axis.setHeight(self.fontMetrics().height() + 2)
        self.setAccessibleName(name)
        self.setMinimumSize(160, 50)
        self.box.sigRangeChangedManually.connect(self._stop_following)
        self.box.sigRangeChanged.connect(self.redraw)
        session.evaluated.connect(self._follow_analysis)
        session.gesture_ended.connect(self._follow_analysis)
        session.opened.connect(self.fit)
        session.edited.connect(self.redraw_for_edit)
        session.status_changed.connect(self.redraw)
        appearance.changed.connect(self._apply_theme)
        self._apply_theme()

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex] | None:
        """The low and high corners that show the analysis best, or None to stay."""
        raise NotImplementedError

    def reach(self, low: float, high: float) -> tuple[float, float]:
        """How far the user may pan and zoom sideways from a natural view that spans `low` to `high`."""
        return -_FARTHEST_VIEW, _FARTHEST_VIEW

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        raise NotImplementedError

    def backdrop_key(self) -> Hashable:
        """What the backdrop depends on, other than the view and the theme."""
        return None

    def paint_backdrop(self, canvas: Canvas) -> None:
        frame, theme = canvas.frame, canvas.theme
        for value, text in self.x_axis.ticker(frame.low.real, frame.high.real, frame.rect.width()):
            canvas.rule(theme.grid if text else faded(theme.grid, 0.55), x=value)
        for value, _ in self.y_axis.ticker(frame.low.imag, frame.high.imag, frame.rect.height()):
            canvas.rule(theme.grid, y=value)

    def begin_drag(self, pixel: complex, snaps: bool) -> Drag | None:
        """The drag that a press here starts. None leaves the press to pan the view."""
        return None

    def hover(self, pixel: complex | None) -> Qt.CursorShape:
        return Qt.CursorShape.ArrowCursor

    def redraw_for_edit(self) -> None:
        """For plots that draw something from the project itself, ahead of its analysis."""

    @property
    def frame(self) -> Frame:
        (left, right), (bottom, top) = self.box.viewRange()
        rect = self.box.mapRectToScene(self.box.rect())
        # Zoomed past the resolution of floats, a range can collapse.
        high = complex(max(right, left + abs(left) * 1e-13), max(top, bottom + abs(bottom) * 1e-13))
        return Frame(complex(left, bottom), high, as_complex(rect.bottomLeft()), as_complex(rect.topRight()))

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    def show_view(self, low: complex, high: complex) -> None:
        self.box.setRange(xRange=(low.real, high.real), yRange=(low.imag, high.imag), padding=0)

    def fit(self) -> None:
        self.follows_data = True
        self._follow_analysis()

    def redraw(self) -> None:
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        frame, theme, ratio = self.frame, self.appearance.theme, self.devicePixelRatioF()
        key = (frame, theme, ratio, self.viewport().size().toTuple(), self.backdrop_key())
        if key != self._backdrop[0]:
            pixmap = QPixmap(self.viewport().size() * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(QColor(theme.surface))
            with QPainter(pixmap) as backdrop:
                backdrop.setPen(QColor(theme.border))
                backdrop.drawRect(frame.rect.toRect().adjusted(0, 0, -1, -1))
                if min(frame.rect.width(), frame.rect.height()) > 10:
                    canvas = Canvas(backdrop, frame, theme)
                    self.paint_backdrop(canvas)
                    self.backdrop_labels = canvas.taken
            self._backdrop = key, pixmap
        painter.drawPixmap(0, 0, self._backdrop[1])

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.save()
        if self.session.analysis:
            self.paint_analysis(Canvas(painter, self.frame, self.appearance.theme), self.session.analysis)
        painter.restore()
        if self.session.is_stale:
            painter.fillRect(rect, faded(self.appearance.theme.surface, 0.65))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            return
        if event.button() == Qt.MouseButton.LeftButton and not self.session.mistake:
            self._before_drag = self.session.project
            self.session.begin_gesture()
            self._drag = self.begin_drag(as_complex(event.position()), _snaps(event))
            self.redraw()
            if self._drag:
                return
            self.session.finish_edit()
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer = as_complex(event.position())
        if self._drag:
            self._drag.move(self.pointer, _snaps(event))
        elif event.buttons():
            super().mouseMoveEvent(event)
        self.viewport().setCursor(self.hover(None if self.session.mistake else self.pointer))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._drag:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._end_drag()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer = None
        self.hover(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._drag:
            self.session.edit(self._before_drag, "", self._drag)
            self._end_drag()
        else:
            event.ignore()

    def _end_drag(self) -> None:
        self._drag = None
        self.session.finish_edit()
        self.redraw()

    def _stop_following(self) -> None:
        self.follows_data = False
        self.view_changed.emit()

    def _follow_analysis(self) -> None:
        analysis = self.session.analysis
        # A vertical axis that the mouse cannot move keeps following, or a curve could leave the view for good.
        follows_height = self.follows_data or not self.box.mouseEnabled()[1]
        if analysis and follows_height and not self.session.is_in_gesture and (view := self.natural_view(analysis)):
            low, high = view
            if self.follows_data:
                left, right = self.reach(low.real, high.real)
                self.box.setLimits(xMin=left, xMax=right)
                self.show_view(low, high)
            else:
                self.box.setYRange(low.imag, high.imag, padding=0)
        self.redraw()

    def _apply_theme(self) -> None:
        for axis in (self.x_axis, self.y_axis):
            axis.setPen(pg.mkPen(None))
            axis.setTextPen(self.appearance.theme.muted)
        self.redraw()


def _snaps(event: QMouseEvent) -> bool:
    return not event.modifiers() & Qt.KeyboardModifier.ShiftModifier


def stack(upper: Plot, lower: Plot) -> None:
    """Two plots with one horizontal axis, labelled under the lower."""
    upper.x_axis.setStyle(showValues=False)
    upper.x_axis.setHeight(0)
    for leader, follower in ((upper, lower), (lower, upper)):

        def follow(leader: Plot = leader, follower: Plot = follower) -> None:
            follower.follows_data = False
            follower.box.setXRange(*leader.box.viewRange()[0], padding=0)

        leader.view_changed.connect(follow)
