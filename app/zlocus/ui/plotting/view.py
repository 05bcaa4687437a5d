"""What all plots share: axes, pan and zoom from pyqtgraph, and a picture painted in one pass."""

from collections.abc import Callable, Hashable
from itertools import permutations

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QFontMetrics, QPainter, QPaintEvent, QPixmap, QRegion, QShowEvent
from PySide6.QtWidgets import QMenu

from zlocus.arrays import Reals
from zlocus.ui.plotting.axes import Axis, Ticker
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.frame import Frame, as_complex
from zlocus.ui.theme import Appearance, Theme, faded, scaled_font

# A press within this distance of a handle grabs it.
GRAB_PIXELS = 9
# The bounds on x, unless a plot has its own `pan_limits`, and on y.
_FARTHEST_X, _FARTHEST_Y = 200.0, 1e150
# A frame spans at least this share of the size of its coordinates.
_NARROWEST_RANGE = 1e-13


class PlotView(pg.GraphicsView):  # type: ignore[misc]
    """The base class of plots. The view fits the data until the user pans or zooms."""

    view_changed = Signal()
    # The card adds its entries to the context menu on this signal.
    menu_opening = Signal(QMenu)

    def __init__(self, appearance: Appearance, name: str, tickers: tuple[Ticker, Ticker], x_unit: str = "") -> None:
        super().__init__()
        self.appearance = appearance
        self.follows_data = True
        self._frame: Frame | None = None
        # Other objects add painters here, of what lies under the content and over it.
        self.underlays: list[Callable[[Canvas], None]] = []
        self.overlays: list[Callable[[Canvas], None]] = []
        self.stacked: tuple[PlotView, ...] = (self,)
        self._backdrop: tuple[Hashable, QPixmap] = (None, QPixmap())
        self.around_labels = QRegion()
        self._was_dimmed = self._has_draft_backdrop = False
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0.0)
        self.box.disableAutoRange()
        self.box.setLimits(yMin=-_FARTHEST_Y, yMax=_FARTHEST_Y)
        self.x_axis, self.y_axis = Axis("bottom", tickers[0], x_unit), Axis("left", tickers[1])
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
        self.setAccessibleDescription("The wheel zooms and a drag pans. The context menu copies and saves.")
        self.setMinimumSize(160, 50)
        self.box.sigRangeChangedManually.connect(self._stop_following)
        for change in (self.box.sigRangeChanged, self.box.geometryChanged):
            change.connect(self._reframe)
        appearance.changed.connect(self._apply_theme)
        self._apply_theme()

    def wanted_view(self) -> tuple[complex, complex] | None:
        """Return the low and high corners that show the content best, or None to leave the view as it is."""
        raise NotImplementedError

    def paint_content(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def columns(self) -> dict[str, Reals]:
        """Return the data that is drawn, as named columns for a CSV file."""
        raise NotImplementedError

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
        for value, text in self.x_axis.ticker(frame.low.real, frame.high.real, frame.rect.width() / theme.zoom):
            canvas.guide_line(theme.grid if text else faded(theme.grid, 0.55), x=value)
        for value, _ in self.y_axis.ticker(frame.low.imag, frame.high.imag, frame.rect.height() / theme.zoom):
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

    def fit(self) -> None:
        self.follows_data = True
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
        frame, theme, ratio = self.frame, self.appearance.theme, self.devicePixelRatioF()
        key = (frame, theme, ratio, self.viewport().size().toTuple(), self.backdrop_key())
        if key != self._backdrop[0] or (self._has_draft_backdrop and not self.draft):
            self._has_draft_backdrop = self.draft
            pixmap = QPixmap(self.viewport().size() * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(QColor(theme.surface))
            with QPainter(pixmap) as backdrop:
                backdrop.setPen(QColor(theme.border))
                backdrop.drawRect(frame.rect.toRect().adjusted(0, 0, -1, -1))
                if min(frame.rect.width(), frame.rect.height()) > 10:
                    canvas = Canvas(backdrop, frame, theme, self.draft)
                    self.paint_backdrop(canvas)
                    self.around_labels = canvas.around_labels()
            self._backdrop = key, pixmap
        painter.drawPixmap(0, 0, self._backdrop[1])

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.save()
        self._paint_layers(Canvas(painter, self.frame, self.appearance.theme, self.draft))
        painter.restore()
        if self.is_dimmed:
            painter.fillRect(rect, faded(self.appearance.theme.surface, 0.65))

    def paint_elsewhere(self, painter: QPainter, frame: Frame, theme: Theme) -> None:
        """Paint the plot, without its axes, in a frame that is not the widget's."""
        own, labels, self._frame = self._frame, self.around_labels, frame
        painter.save()
        try:
            backdrop = Canvas(painter, frame, theme)
            self.paint_backdrop(backdrop)
            self.around_labels = backdrop.around_labels()
            self._paint_layers(Canvas(painter, frame, theme))
        finally:
            painter.restore()
            self._frame, self.around_labels = own, labels

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fill_menu(menu, as_complex(event.pos().toPointF()))
        self.menu_opening.emit(menu)
        menu.popup(event.globalPos())

    def fill_menu(self, menu: QMenu, pixel: complex) -> None:
        """Add the view's own entries to the context menu."""

    def _paint_layers(self, canvas: Canvas) -> None:
        for paint in (*self.underlays, self.paint_content, *self.overlays):
            paint(canvas)

    def _reframe(self) -> None:
        self._frame = None
        self.viewport().update()

    def _stop_following(self) -> None:
        self.follows_data = False
        self.view_changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.follow_data()

    def follow_data(self) -> None:
        """Fit the view to the data, unless the user has moved it, and redraw."""
        if not self.isVisible():
            return
        # A vertical axis that the mouse cannot move keeps following, or a curve could leave the view for good.
        follows_height = self.follows_data or not self.box.mouseEnabled()[1]
        if follows_height and (view := self.wanted_view()):
            low, high = view
            if self.follows_data:
                left, right = self.pan_limits(low.real, high.real)
                self.box.setLimits(xMin=left, xMax=right)
                self.show_view(low, high)
            else:
                self.box.setYRange(low.imag, high.imag, padding=0)
        self.redraw()

    def _apply_theme(self) -> None:
        zoom = self.appearance.theme.zoom
        margins = axis_room(zoom)
        self.y_axis.setWidth(margins.real)
        self.x_axis.setHeight(margins.imag if self is self.stacked[-1] else 0.0)
        for axis in (self.x_axis, self.y_axis):
            axis.zoom = zoom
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
