"""What all plots share: axes, pan and zoom, cursors, and a picture painted in one pass."""

from collections.abc import Callable, Hashable
from functools import partial
from itertools import permutations

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFontMetrics,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu

from zlocus.arrays import Reals
from zlocus.ui.plotting.axes import Axis, Scale
from zlocus.ui.plotting.backdrop import Backdrop
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.cursors import PIN_PIXELS, CursorReader, Cursors, Trace
from zlocus.ui.plotting.easing import Easing
from zlocus.ui.plotting.frame import Frame, as_complex
from zlocus.ui.plotting.navigation import Axes, Navigator
from zlocus.ui.theme import Appearance, Theme, faded, scaled_font

# A press within this distance of a handle grabs it.
GRAB_PIXELS = 9
# The bounds on x, unless a plot has its own `pan_limits`, and on y.
_FARTHEST_X, _FARTHEST_Y = 200.0, 1e150
# A frame spans at least this share of the size of its coordinates. The user can zoom in to the second.
_NARROWEST_RANGE, _NARROWEST_ZOOM = 1e-13, 1e-10
_SMALLEST_RANGE = 1e-100
_WHEEL_NOTCH = 120


class PlotView(pg.GraphicsView):  # type: ignore[misc]
    """The base class of plots. Each axis fits the data until the user pans or zooms it.

    A plot that `is_plane` has equal scales. The curves of one that `is_polar` run along frequency.
    """

    view_changed = Signal()
    limits_requested = Signal()
    # The card adds its entries to the context menu on this signal.
    menu_opening = Signal(QMenu)

    def __init__(
        self,
        appearance: Appearance,
        name: str,
        scales: tuple[Scale, Scale],
        is_plane: bool = False,
        is_polar: bool = False,
    ) -> None:
        super().__init__()
        self.appearance, self.is_plane = appearance, is_plane
        self.follows_data = self.follows_height = True
        # While this is true the view holds still, but for easing outward after a curve that leaves it.
        self.is_held: Callable[[], bool] = lambda: False
        self._navigator, self._reader = Navigator(self.move_view, is_plane), CursorReader(scales, self.traces, is_polar)
        self._cursors: Cursors | None = None
        self._easing = Easing(self, self)
        self._frame: Frame | None = None
        # Other objects add painters here, of what lies under the content and over it.
        self.underlays: list[Callable[[Canvas], None]] = []
        self.overlays: list[Callable[[Canvas], None]] = []
        self.stacked: tuple[PlotView, ...] = (self,)
        self.backdrop = Backdrop(self.paint_backdrop)
        self._still_labels: dict[str, tuple[Frame, QRectF]] = {}
        self._was_dimmed = False
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.box = pg.ViewBox(enableMenu=False, enableMouse=False, lockAspect=is_plane, defaultPadding=0.0)
        self.box.disableAutoRange()
        self.box.setLimits(yMin=-_FARTHEST_Y, yMax=_FARTHEST_Y)
        self.x_axis, self.y_axis = Axis("bottom", scales[0]), Axis("left", scales[1])
        layout = pg.GraphicsLayout()
        layout.setContentsMargins(0, 3, 1, 3)
        layout.setSpacing(0)
        for item, line, place in ((self.y_axis, 0, 0), (self.box, 0, 1), (self.x_axis, 1, 1)):
            layout.addItem(item, line, place)
        self.setCentralItem(layout)
        for axis in (self.x_axis, self.y_axis):
            axis.linkToView(self.box)
            axis.setCacheMode(axis.CacheMode.DeviceCoordinateCache)
        # The backdrop covers every pixel, so the card behind need not be painted first.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName(name)
        self.setAccessibleDescription(
            "The wheel zooms and a drag pans. The context menu sets limits, copies and saves."
        )
        self.setMinimumSize(160, 50)
        for change in (self.box.sigRangeChanged, self.box.geometryChanged):
            change.connect(self._reframe)
        appearance.changed.connect(self._apply_theme)
        self._apply_theme()

    def wanted_view(self) -> tuple[complex, complex] | None:
        """Return the low and high corners that show the content best, or None to leave the view as it is."""
        raise NotImplementedError

    def fitted_view(self) -> tuple[complex, complex] | None:
        """Return the corners that a fit would give now, without any effect on the view."""
        return self.wanted_view()

    def paint_content(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def columns(self) -> dict[str, Reals]:
        """Return the data that is drawn, as named columns for a CSV file."""
        raise NotImplementedError

    def traces(self) -> list[Trace]:
        """Return the curves that cursors read, the main one first."""
        return []

    def pivot(self) -> float | None:
        """Return the height that must stay where it is while the view eases outward, if there is one."""
        return None

    def click(self, pixel: complex) -> None:
        """Pin a cursor on the curve at this pixel, or free the one that is pinned there."""
        if self._cursors and (pinned := self._reader.pin_at(self.frame, pixel, self._cursors)):
            self._cursors.unpin(pinned)
        elif self._cursors and (cursor := self._reader.cursor_at(self.frame, pixel, PIN_PIXELS)):
            self._cursors.pin(cursor)

    def point_at(self, pixel: complex | None) -> None:
        """Put the pointer's cursor on the curve near this pixel, or take it away."""
        if self._cursors:
            self._cursors.point(None if pixel is None or self.is_dimmed else self._reader.cursor_at(self.frame, pixel))

    @property
    def is_dimmed(self) -> bool:
        return False

    @property
    def draft(self) -> bool:
        """Whether to paint in quicker ways, because the next picture will soon be replaced."""
        return False

    def grabs(self, pixel: complex) -> bool:
        """Return whether a press at this pixel is on something of the view's own to drag."""
        return False

    def pan_limits(self, low: float, high: float) -> tuple[float, float]:
        """Return the range of x that the user may pan and zoom over, for a fitted view from `low` to `high`."""
        return -_FARTHEST_X, _FARTHEST_X

    def backdrop_key(self) -> Hashable:
        """Return what the backdrop depends on, other than the view and the theme."""
        return None

    def paint_backdrop(self, canvas: Canvas) -> None:
        """Paint the grid. The result is cached until the view, the theme or `backdrop_key` changes."""
        frame, theme = canvas.frame, canvas.theme
        for value, text in self.x_axis.ticks(frame.low.real, frame.high.real, frame.rect.width() / theme.zoom):
            canvas.guide_line(theme.grid if text else faded(theme.grid, 0.55), x=value)
        for value, _ in self.y_axis.ticks(frame.low.imag, frame.high.imag, frame.rect.height() / theme.zoom):
            canvas.guide_line(theme.grid, y=value)

    @property
    def frame(self) -> Frame:
        if self._frame is None:
            (left, right), (bottom, top) = self.box.viewRange()
            rect = self.box.mapRectToScene(self.box.rect())
            # Zoomed past the resolution of floats, a range can collapse.
            right = max(right, left + abs(left) * _NARROWEST_RANGE)
            top = max(top, bottom + abs(bottom) * _NARROWEST_RANGE)
            high = complex(right, top)
            self._frame = Frame(complex(left, bottom), high, as_complex(rect.bottomLeft()), as_complex(rect.topRight()))
        return self._frame

    def show_view(self, low: complex, high: complex) -> None:
        self.box.setRange(xRange=(low.real, high.real), yRange=(low.imag, high.imag), padding=0)

    def show_height(self, low: float, high: float) -> None:
        self.box.setYRange(low, high, padding=0)

    def move_view(self, low: complex, high: complex, axes: Axes, is_typed: bool = False) -> None:
        """Give these axes the user's range, and stop them following the data. Typed limits may lie anywhere."""
        ranges = [
            ends if is_moved and ends[1] - ends[0] > max(_NARROWEST_ZOOM * abs(ends[0]), _SMALLEST_RANGE) else None
            for ends, is_moved in zip(((low.real, high.real), (low.imag, high.imag)), axes, strict=True)
        ]
        if not (all(ranges) if self.is_plane else any(ranges)):
            return
        self.follows_height = self.follows_height and (self.is_plane or not ranges[1])
        if ranges[0]:
            self.follows_data = False
            for plot in self.stacked if is_typed else ():
                left, right = plot.box.state["limits"]["xLimits"]
                plot.box.setLimits(xMin=min(left, low.real), xMax=max(right, high.real))
        self.box.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)
        if ranges[0]:
            self.view_changed.emit()

    def fit(self) -> None:
        self.follows_data = self.follows_height = True
        self.follow_data()

    def redraw(self) -> None:
        if self.draft and self.is_dimmed == self._was_dimmed:
            self.viewport().update(self.frame.rect.toAlignedRect())
        else:
            self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint, bypassing pyqtgraph's scene if only the area between the axes needs it. The scene has only axes."""
        if self.frame.rect.toAlignedRect().contains(event.rect()):
            with QPainter(self.viewport()) as painter:
                self.drawBackground(painter, self.frame.rect)
                self.drawForeground(painter, self.frame.rect)
        else:
            self._was_dimmed = self.is_dimmed
            super().paintEvent(event)

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        size, ratio, more = (
            self.viewport().size(),
            self.devicePixelRatioF(),
            (self.x_axis.frequency_unit, self.backdrop_key()),
        )
        painter.drawPixmap(0, 0, self.backdrop.pixmap(self.frame, self.appearance.theme, size, ratio, self.draft, more))

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.save()
        canvas = Canvas(painter, self.frame, self.appearance.theme, self.draft)
        canvas.still_labels = self._still_labels
        self._paint_layers(canvas)
        painter.restore()
        if self.is_dimmed:
            painter.fillRect(rect, faded(self.appearance.theme.surface, 0.65))

    def paint_elsewhere(self, painter: QPainter, frame: Frame, theme: Theme) -> None:
        """Paint the plot, without its axes, in a frame that is not the widget's."""
        own, self._frame, self.backdrop = (self._frame, self.backdrop), frame, Backdrop(self.paint_backdrop)
        painter.save()
        try:
            self.backdrop.paint(Canvas(painter, frame, theme))
            self._paint_layers(Canvas(painter, frame, theme))
        finally:
            painter.restore()
            self._frame, self.backdrop = own

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        pixel = as_complex(event.pos().toPointF())
        self.fill_menu(menu, pixel)
        menu.addSeparator()
        if (cursors := self._cursors) and (cursor := self._reader.cursor_at(self.frame, pixel)):
            menu.addAction("Pin a cursor here", partial(cursors.pin, cursor))
        if cursors and cursors.pinned:
            menu.addAction("Clear the cursors", cursors.clear)
        menu.addAction("Zoom to a box", self._draw_box_next)
        menu.addAction("Set the limits…", self.limits_requested.emit)
        self.menu_opening.emit(menu)
        menu.popup(event.globalPos())

    def fill_menu(self, menu: QMenu, pixel: complex) -> None:
        """Add the view's own entries to the context menu."""

    def _paint_layers(self, canvas: Canvas) -> None:
        for paint in (*self.underlays, self.paint_content, *self.overlays):
            paint(canvas)
        if self._cursors:
            self._reader.paint(canvas, self._cursors, self.appearance.frequency_unit)
        self._navigator.paint(canvas)

    def _reframe(self) -> None:
        self._frame = None
        self.viewport().update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta().y() or event.angleDelta().x()
        if not (self.is_held() or self._navigator.is_active):
            self._navigator.turn_wheel(self.frame, as_complex(event.position()), turn / _WHEEL_NOTCH, event.modifiers())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._navigator.press(self.frame, as_complex(event.position()), event.modifiers())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.frame.holds_point(as_complex(event.position())) or event.button() != Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
        else:
            self.limits_requested.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = as_complex(event.position())
        if self._navigator.is_active:
            self._navigator.move(pixel)
            self.viewport().update()
        self.point_at(None if event.buttons() else pixel)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pixel = as_complex(event.position())
        if self._navigator.is_active:
            if (
                self._navigator.release(pixel)
                and event.button() == Qt.MouseButton.LeftButton
                and self.frame.holds_point(pixel)
            ):
                self.click(pixel)
            self.viewport().unsetCursor()
            self.viewport().update()

    def leaveEvent(self, event: QEvent) -> None:
        self.point_at(None)

    @property
    def draws_box_next(self) -> bool:
        """Whether the next drag is to draw a box, wherever it begins."""
        return self._navigator.draws_box_next

    def _draw_box_next(self) -> None:
        self._navigator.draws_box_next = True
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._cursors is None:
            self._cursors = Cursors.of(self)
            self._cursors.changed.connect(self._show_cursors)
        self.follow_data()

    def _show_cursors(self, domain: tuple[str, bool]) -> None:
        if tuple(domain) == self._reader.domain:
            self.viewport().update(self.frame.rect.toAlignedRect())

    def follow_data(self) -> None:
        """Fit the axes that the user has not moved to the data, and redraw."""
        if not self.isVisible():
            return
        follows_height = self.follows_height and not self.is_plane
        if self.is_held():
            if follows_height:
                self._easing.look_soon()
        elif (self.follows_data or follows_height) and (view := self.wanted_view()):
            low, high = view
            if self.follows_data:
                left, right = self.pan_limits(low.real, high.real)
                self.box.setLimits(xMin=left, xMax=right)
            self.box.setRange(
                xRange=(low.real, high.real) if self.follows_data else None,
                yRange=(low.imag, high.imag) if self.follows_height else None,
                padding=0,
            )
        self.redraw()

    def _apply_theme(self) -> None:
        zoom = self.appearance.theme.zoom
        margins = axis_room(zoom)
        self.y_axis.setWidth(margins.real)
        self.x_axis.setHeight(margins.imag if self is self.stacked[-1] else 0.0)
        for axis in (self.x_axis, self.y_axis):
            axis.zoom, axis.frequency_unit = zoom, self.appearance.frequency_unit
            axis.setStyle(tickFont=scaled_font(0.88 * zoom), tickTextOffset=4, hideOverlappingLabels=6)
            axis.setPen(pg.mkPen(None))
            axis.setTextPen(self.appearance.theme.muted)
        self.viewport().update()


def axis_room(zoom: float) -> complex:
    """Return the width of the labels at the left, plus j times the height of those below."""
    metrics = QFontMetrics(scaled_font(zoom))
    return complex(metrics.horizontalAdvance("−0.000") + 2, metrics.height() + 2)


def stack(*plots: PlotView) -> None:
    """Give the plots one horizontal axis, labelled under the last."""
    for plot in plots:
        plot.stacked = plots
    for upper in plots[:-1]:
        upper.x_axis.setStyle(showValues=False)
        upper.x_axis.setHeight(0)
    for leader, follower in permutations(plots, 2):

        def follow(leader: PlotView = leader, follower: PlotView = follower) -> None:
            follower.follows_data = False
            follower.box.setXRange(*leader.box.viewRange()[0], padding=0)

        leader.view_changed.connect(follow)
