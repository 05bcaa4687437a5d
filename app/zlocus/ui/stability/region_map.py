"""The map of the stable region, with the design as a point that can be dragged."""

import math

import numpy as np
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent

from zlocus.analysis.stability.region import Region
from zlocus.arrays import Reals
from zlocus.ui.plotting.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.chart import Chart
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.frame import as_complex
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, LINE
from zlocus.ui.plotting.navigation import Axes
from zlocus.ui.plotting.picture import Picture, Series
from zlocus.ui.plotting.view import GRAB_PIXELS
from zlocus.ui.theme import MEDIUM, Appearance, faded
from zlocus.ui.widgets.controls import describe

_ARROWS = {Qt.Key.Key_Left: LEFT, Qt.Key.Key_Right: RIGHT, Qt.Key.Key_Up: ABOVE, Qt.Key.Key_Down: BELOW}
_PIXELS_PER_KEY = 4
# A coordinate that is dragged by fewer pixels than this keeps its value.
_DEAD_ZONE_PIXELS = 1.5
# The narrowest range to which an axis can be zoomed.
_LEAST_RANGE = 1e-90


class RegionMap(Chart):
    """A chart of the stable region of two parameters, with the design as a point to drag.

    It only asks for moves: whoever accepts one sets `point`. An arrow key makes one small drag, from grab to release.
    """

    grabbed = Signal()
    dragged = Signal(complex)
    released = Signal()
    fit_asked = Signal()

    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, "Stable region")
        describe(self, "Stable region", "Drag the point or use the arrow keys. Drag elsewhere to pan; scroll to zoom")
        self.region: Region | None = None
        self.point, self._names = 0j, ("", "")
        self.is_dragging = self._is_hovered = False
        self._start = self._grip = 0j
        # A range often ends on a tick, whose label needs room.
        self.centralWidget.setContentsMargins(0, MEDIUM, 1, 3)
        self.box.setLimits(minXRange=_LEAST_RANGE, minYRange=_LEAST_RANGE)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_region(self, region: Region, meaning: str, names: tuple[str, str]) -> None:
        self.region, self._names, nothing = region, names, np.zeros(0, complex)
        series = (
            Series(meaning, nothing, "good", AREA),
            *(Series("", outline, "good", AREA) for outline in region.outlines),
            Series("", region.edges, "good", LINE, 1.5),
            Series("Design: drag it", nothing, "controller", Glyph.DOT),
        )
        self.show_picture(Picture(series, x_range=region.spans[0], y_range=region.spans[1]))

    def columns(self) -> dict[str, Reals]:
        """Return the columns of the CSV file: the outline of each stable part, and the design."""
        parts = {f"Region {n}": outline for n, outline in enumerate(self.region.outlines if self.region else (), 1)}
        return {
            f"{title}: {name}": values
            for title, points in (parts | {"Design": np.array([self.point])}).items()
            for name, values in zip(self._names, (points.real, points.imag), strict=True)
        }

    def traces(self) -> list[Trace]:
        return []

    def move_view(self, low: complex, high: complex, axes: Axes, is_typed: bool = False) -> None:
        """Move the view. The map is worked out for both ranges together, so neither follows the data any longer."""
        super().move_view(low, high, axes, is_typed)
        self.follows_data, self.follows_height = False, True
        self.view_changed.emit()

    def fit(self) -> None:
        self.fit_asked.emit()

    def wanted_view(self) -> tuple[complex, complex] | None:
        return None if self.is_dragging or not self.follows_data else super().wanted_view()

    def paint_content(self, canvas: Canvas) -> None:
        if self.region is None:
            return
        super().paint_content(canvas)
        theme, point = canvas.theme, np.array([self.point])
        canvas.guide_line(faded(theme.controller, 0.4), self.point.real, self.point.imag, dashed=True)
        if self.is_dragging or self._is_hovered or self.hasFocus():
            canvas.glyphs(point, Glyph.DOT, faded(theme.controller, 0.25), GRAB_PIXELS + 2)
        canvas.glyphs(point, Glyph.DOT, theme.surface, 7)
        canvas.glyphs(point, Glyph.DOT, theme.controller, 5.5)
        if not self.region.outlines:
            middle = (canvas.frame.low + canvas.frame.high) / 2 + 40j * canvas.frame.pixel.imag
            canvas.label("No stable values in this range", [middle], theme.muted, [BELOW], may_cover=True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = as_complex(event.position())
        if event.button() == Qt.MouseButton.LeftButton and self._is_on_point(pixel):
            self._grip = pixel - self.frame.to_pixels(self.point)
            self._grab()
        elif not self.is_dragging:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = as_complex(event.position())
        if self.is_dragging:
            self._move_to(pixel - self._grip)
        elif event.buttons():
            super().mouseMoveEvent(event)
        else:
            self._hover(self._is_on_point(pixel))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self.is_dragging:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._release()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(False)

    def hideEvent(self, event: QHideEvent) -> None:
        if self.is_dragging:
            self._release()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = _ARROWS.get(Qt.Key(event.key()))
        if self.is_dragging and event.key() == Qt.Key.Key_Escape:
            self.dragged.emit(self._start)
            self._release()
        elif direction and self._is_movable and not self.is_dragging:
            self._grab()
            self._move_to(self.frame.to_pixels(self.point) + _PIXELS_PER_KEY * direction)
            self._release()
        else:
            event.ignore()

    @property
    def _is_movable(self) -> bool:
        return self.region is not None and not self.is_dimmed

    def _is_on_point(self, pixel: complex) -> bool:
        return self._is_movable and abs(self.frame.to_pixels(self.point) - pixel) <= GRAB_PIXELS + 2

    def _hover(self, is_hovered: bool) -> None:
        if is_hovered != self._is_hovered:
            self._is_hovered = is_hovered
            self.viewport().setCursor(Qt.CursorShape.SizeAllCursor if is_hovered else Qt.CursorShape.ArrowCursor)
            self.redraw()

    def _grab(self) -> None:
        self.is_dragging, self._start = True, self.point
        self.grabbed.emit()

    def _move_to(self, pixel: complex) -> None:
        frame, start = self.frame, self._start
        wanted, step, low, high = frame.to_data(pixel), frame.pixel, frame.low, frame.high
        x = _round_to_pixel(min(max(wanted.real, low.real), high.real), start.real, step.real)
        y = _round_to_pixel(min(max(wanted.imag, low.imag), high.imag), start.imag, -step.imag)
        self.dragged.emit(complex(x, y))

    def _release(self) -> None:
        self.is_dragging = False
        self.released.emit()
        self.redraw()


def _round_to_pixel(value: float, start: float, pixel: float) -> float:
    """Round a value to no more digits than a pixel tells apart, or return `start` if it has hardly moved.

    `pixel` is the size of one pixel, in the unit of the value.
    """
    if abs(value - start) < _DEAD_ZONE_PIXELS * pixel:
        return start
    # Adding 0.0 turns −0.0 into 0.0.
    return round(value, -math.floor(math.log10(2 * pixel))) + 0.0
