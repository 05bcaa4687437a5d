"""Cursors that read the curves, at one frequency or time in all the plots of a workspace."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from zlocus.arrays import Complexes, Reals
from zlocus.notation.quantities import FrequencyUnit, format_complex, format_number, with_prefix
from zlocus.ui.plotting.axes import LOG_FREQUENCY, Scale
from zlocus.ui.plotting.canvas import ABOVE, AROUND, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.theme import faded

# The pointer reads a curve that is within this many pixels, and a click pins or frees a cursor within the second.
READ_PIXELS, PIN_PIXELS = 28, 8
_MOST_PINS, _TIE_PIXELS = 2, 2
# In decades: a frequency on a polar plot is read to this step.
_POLAR_STEP = 0.002


class Trace(NamedTuple):
    """A curve that cursors read, in the coordinates of its plot. `colour` names a field of Theme.

    Its x never decreases, unless it runs `along` the log₁₀ of a frequency, as on a Nyquist plot. One that
    `is_only_marked` shows where the cursors are, and is not read.
    """

    name: str
    points: Complexes
    colour: str
    along: Reals | None = None
    is_only_marked: bool = False

    @property
    def places(self) -> Reals:
        return self.points.real if self.along is None else self.along

    def point_at(self, place: float) -> complex | None:
        places = self.places
        return (
            complex(np.interp(place, places, self.points)) if len(places) and places[0] <= place <= places[-1] else None
        )


class Cursor(NamedTuple):
    """A place on the axis that `domain` names, with the name of the curve and the reader of the plot it was put on."""

    domain: tuple[str, bool]
    place: float
    name: str
    reader: object


class Cursors(QObject):
    """The cursor under the pointer and the pinned ones, which the plots of one workspace share."""

    changed = Signal(tuple)

    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner)
        self.pointed: Cursor | None = None
        self.pinned: list[Cursor] = []

    @staticmethod
    def of(widget: QWidget) -> "Cursors":
        """Return the cursors of the nearest ancestor that has any, or else new ones for the whole window."""
        found, parent = (
            widget.findChild(Cursors, options=Qt.FindChildOption.FindDirectChildrenOnly),
            widget.parentWidget(),
        )
        return found or (Cursors.of(parent) if parent else Cursors(widget))

    def point(self, cursor: Cursor | None) -> None:
        before, self.pointed = self.pointed, cursor
        for domain in {each.domain for each in (before, cursor) if each} if before != cursor else ():
            self.changed.emit(domain)

    def pin(self, cursor: Cursor) -> None:
        """Pin the cursor. A third on the same axis takes the place of the second."""
        self.unpin(*self.pins_in(cursor.domain)[_MOST_PINS - 1 :])
        self.pinned.append(cursor)
        self.pointed = None
        self.changed.emit(cursor.domain)

    def unpin(self, *cursors: Cursor) -> None:
        for cursor in cursors:
            self.pinned.remove(cursor)
            self.changed.emit(cursor.domain)

    def clear(self) -> None:
        self.unpin(*self.pinned)

    def pins_in(self, domain: tuple[str, bool]) -> list[Cursor]:
        return [cursor for cursor in self.pinned if cursor.domain == domain]


class CursorReader:
    """Finds the cursor at a pixel of one plot, and draws the workspace's cursors in it.

    A plot that `is_polar` has curves that run along frequency.
    """

    def __init__(self, scales: tuple[Scale, Scale], traces: Callable[[], list[Trace]], is_polar: bool) -> None:
        (self._x, self._y), self._traces, self._is_polar = scales, traces, is_polar
        self._along = LOG_FREQUENCY if is_polar else self._x
        self.domain = self._along.unit, self._along.is_log

    def cursor_at(self, frame: Frame, pixel: complex, within: float = READ_PIXELS) -> Cursor | None:
        """Return the cursor on the curve that is nearest to the pixel, if one is within so many pixels."""
        traces = [trace for trace in self._traces() if not trace.is_only_marked] if frame.holds_point(pixel) else []
        found = [(*frame.locate(trace.points, pixel), trace) for trace in traces]
        # Where curves run together, the first is meant.
        least = min((distance for _, distance, _ in found), default=0.0)
        index, distance, trace = next((each for each in found if each[1] <= least + _TIE_PIXELS), (0.0, math.inf, None))
        if trace is None or distance > within:
            return None
        return Cursor(
            self.domain, float(np.interp(index, np.arange(len(trace.places)), trace.places)), trace.name, self
        )

    def pin_at(self, frame: Frame, pixel: complex, cursors: Cursors) -> Cursor | None:
        """Return the pinned cursor under the pixel, if there is one."""
        for cursor in cursors.pins_in(self.domain):
            points = (trace.point_at(cursor.place) for trace in self._traces())
            if any(point is not None and abs(frame.to_pixels(point) - pixel) <= PIN_PIXELS for point in points):
                return cursor
        return None

    def paint(self, canvas: Canvas, cursors: Cursors, unit: FrequencyUnit) -> None:
        pins, pointed = cursors.pins_in(self.domain), cursors.pointed
        pointed = pointed if pointed and pointed.domain == self.domain else None
        traces = self._traces() if pins or pointed else []
        points = [self._paint_one(canvas, traces, pin, unit, f"{number}: ") for number, pin in enumerate(pins, 1)]
        if len(points) == _MOST_PINS and points[0] is not None and points[1] is not None:
            self._paint_difference(canvas, pins, points[1] - points[0], unit)
        if pointed:
            self._paint_one(canvas, traces, pointed, unit, "")

    def _paint_one(
        self, canvas: Canvas, traces: list[Trace], cursor: Cursor, unit: FrequencyUnit, number: str
    ) -> complex | None:
        """Draw a cursor, with a dot on every curve, and return the point of the one curve that its label reads."""
        theme, step = canvas.theme, canvas.frame.pixel
        crossed = [(trace, point) for trace in traces if (point := trace.point_at(cursor.place)) is not None]
        if crossed and not self._is_polar:
            canvas.guide_line(theme.accent if number else faded(theme.muted, 0.8), x=cursor.place)
        for trace, point in crossed:
            canvas.glyphs(np.array([point]), Glyph.DOT, theme.surface, 5.2)
            canvas.glyphs(np.array([point]), Glyph.DOT, getattr(theme, trace.colour), 3.8)
        read = [pair for pair in crossed if not pair[0].is_only_marked]
        if not read:
            return None
        trace, point = next((pair for pair in read if pair[0].name == cursor.name), read[0])
        # The plots that only follow the cursor leave out its place, and have to find room for the value.
        is_own = cursor.reader is self
        place = (
            f"{self._along.text_at(cursor.place, _POLAR_STEP if self._is_polar else step.real, unit)}, "
            if is_own
            else ""
        )
        value = self._y.text_at(point.imag, step.imag, unit)
        if self._is_polar:
            value = (
                f"{self._x.text_at(point.real, step.real, unit)}, {value}" if self._x.unit else format_complex(point, 3)
            )
        name = f"{trace.name} " if len(read) > 1 and trace.name else ""
        _write(canvas, f"{number}{place}{name}{value}", point, AROUND, is_own or not number)
        return point

    def _paint_difference(self, canvas: Canvas, pins: list[Cursor], change: complex, unit: FrequencyUnit) -> None:
        along, frame, (first, second) = self._along, canvas.frame, (pin.place for pin in pins)
        is_own = pins[1].reader is self
        apart = along.value_at(second) - along.value_at(first)
        parts = [along.text(apart, unit)] if is_own else []
        if self._is_polar:
            parts += [self._x.text(change.real, unit), self._y.text(change.imag, unit)] if self._x.unit else []
        else:
            parts.append(self._y.text(change.imag, unit))
        if is_own and apart and along.unit == "s" and not along.is_log:
            parts.append(f"1/Δ = {with_prefix(1 / abs(apart), 'Hz')}")
        elif is_own and apart and along.is_log and self._y.unit == "dB" and not self._is_polar:
            parts.append(f"{format_number(change.imag / (second - first), 3)} dB/decade")
        middle = (frame.low.real + frame.high.real) / 2 if self._is_polar else (first + second) / 2
        if parts:
            top = complex(middle, frame.high.imag)
            _write(canvas, f"Δ {', '.join(parts)}", top, (BELOW, RIGHT + BELOW, LEFT + BELOW), is_own)


def _write(canvas: Canvas, text: str, point: complex, sides: tuple[complex, ...], insists: bool) -> None:
    """Write a reading beside its point, or at the edge nearest to that. One that `insists` may hide other labels."""
    low, high = canvas.frame.low, canvas.frame.high
    if low.real <= point.real <= high.real:
        anchor = complex(point.real, min(max(point.imag, low.imag), high.imag))
        if insists:
            canvas.label_on_top(text, anchor, canvas.theme.text, (*sides, ABOVE, BELOW), 7)
        else:
            canvas.label(text, [anchor], canvas.theme.text, (*sides, ABOVE, BELOW), 7, may_cover=True, is_backed=True)
