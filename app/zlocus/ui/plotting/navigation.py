"""Zooming and panning a plot with the mouse."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt

from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.theme import faded

_ZOOM_PER_NOTCH = 0.78
# A press and a release within this many pixels are a click, and a box must be larger than the second.
_CLICK_PIXELS, _LEAST_BOX = 3, 6
_STRAY_PIXELS = 6
_Modifier = Qt.KeyboardModifier


class Axes(NamedTuple):
    """Which axes a change of the view moves."""

    x: bool = True
    y: bool = True


class Navigator:
    """The wheel and the background drag of one plot. Over an axis they act on that axis alone.

    `move_view` is given the new low and high corners. In a plot that `is_plane`, both axes always move.
    """

    def __init__(self, move_view: Callable[[complex, complex, Axes], None], is_plane: bool) -> None:
        self._move_view, self._is_plane = move_view, is_plane
        self.draws_box_next = False
        self._press: tuple[complex, Frame] | None = None
        self._box: tuple[complex, complex] | None = None
        self._has_moved = False
        self._panned = Axes(False, False)

    @property
    def is_active(self) -> bool:
        return self._press is not None

    def turn_wheel(self, frame: Frame, pixel: complex, notches: float, modifiers: _Modifier) -> None:
        """Zoom about the pointer: with Shift only in x, and with Ctrl only in y."""
        keyed = {_Modifier.ShiftModifier: Axes(y=False), _Modifier.ControlModifier: Axes(x=False)}.get(modifiers)
        axes = keyed if keyed and not self._is_plane else self._axes_at(frame, pixel)
        centre, factor = frame.to_data(pixel), _ZOOM_PER_NOTCH**notches
        self._move_view(centre + (frame.low - centre) * factor, centre + (frame.high - centre) * factor, axes)

    def press(self, frame: Frame, pixel: complex, modifiers: _Modifier) -> None:
        """Begin to pan or, with Shift or Ctrl, to draw a box."""
        is_box = self.draws_box_next or modifiers & (_Modifier.ShiftModifier | _Modifier.ControlModifier)
        self._press, self._box = (pixel, frame), (pixel, pixel) if is_box else None
        self.draws_box_next = self._has_moved = False
        self._panned = Axes(False, False)

    def move(self, pixel: complex) -> None:
        if self._press is None:
            return
        start, frame = self._press
        self._has_moved = self._has_moved or abs(pixel - start) >= _CLICK_PIXELS
        if self._box:
            self._box = start, pixel
        elif self._has_moved:
            shift, away, axes = frame.to_data(start) - frame.to_data(pixel), pixel - start, self._axes_at(frame, start)
            # A pan along one axis leaves the other following the data, even if the hand strays a little.
            self._panned = Axes(
                self._panned.x or abs(away.real) > _STRAY_PIXELS, self._panned.y or abs(away.imag) > _STRAY_PIXELS
            )
            moved = axes if self._is_plane else Axes(axes.x and self._panned.x, axes.y and self._panned.y)
            self._move_view(frame.low + shift, frame.high + shift, moved)

    def release(self, pixel: complex) -> bool:
        """End the drag, and return whether it was only a click."""
        self.move(pixel)
        press, box, self._press, self._box = self._press, self._box, None, None
        if press and box:
            # A box that is only a line zooms along that line.
            size, (first, second) = box[1] - box[0], map(press[1].to_data, box)
            axes = Axes(abs(size.real) > _LEAST_BOX, abs(size.imag) > _LEAST_BOX)
            if all(axes) or (any(axes) and not self._is_plane):
                xs, ys = sorted((first.real, second.real)), sorted((first.imag, second.imag))
                self._move_view(complex(xs[0], ys[0]), complex(xs[1], ys[1]), axes)
        return press is not None and not self._has_moved

    def paint(self, canvas: Canvas) -> None:
        if self._box:
            first, second = map(canvas.frame.to_data, self._box)
            corners = [first, complex(second.real, first.imag), second, complex(first.real, second.imag), first]
            canvas.shade(first, second, faded(canvas.theme.accent, 0.12))
            canvas.curves(np.array(corners), canvas.theme.accent)

    def _axes_at(self, frame: Frame, pixel: complex) -> Axes:
        if self._is_plane or frame.holds_point(pixel):
            return Axes()
        return Axes(x=False) if pixel.real < frame.bottom_left.real else Axes(y=False)
