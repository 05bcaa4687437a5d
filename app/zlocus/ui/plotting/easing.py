"""Easing a plot's vertical axis outward, when a curve leaves it during a drag."""

from collections.abc import Callable
from typing import Protocol

from PySide6.QtCore import QObject, QTimer

from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.frame import Frame

# It looks this often whether a curve has left the view, and then takes so many steps of the second length.
_LOOK_MS, _STEP_MS, _STEPS = 180, 30, 6
# An axis eases about the pointer while that is at least this share of the way from both ends.
_LEAST_PIVOT_SHARE = 0.15
# One easing adds no more than this many heights at each end.
_MOST_GROWTH = 3.0


class Eased(Protocol):
    """What easing needs of a plot."""

    is_held: Callable[[], bool]

    @property
    def frame(self) -> Frame: ...

    def wanted_view(self) -> tuple[complex, complex] | None: ...

    def traces(self) -> list[Trace]: ...

    def pivot(self) -> float | None: ...

    def show_height(self, low: float, high: float) -> None: ...


class Easing(QObject):
    def __init__(self, plot: Eased, owner: QObject) -> None:
        super().__init__(owner)
        self._plot = plot
        # The ranges that are still to be shown, the last first.
        self._heights: list[tuple[float, float]] = []
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)

    def look_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_LOOK_MS)

    def _step(self) -> None:
        plot = self._plot
        now = plot.frame.low.imag, plot.frame.high.imag
        if not plot.is_held():
            self._heights = []
        elif not self._heights and (view := plot.wanted_view()) and self._has_lost_a_curve(*view):
            low, high = _widened(now, (view[0].imag, view[1].imag), plot.pivot())
            left = [(step / _STEPS) ** 2 for step in range(_STEPS)]
            self._heights = [(low + (now[0] - low) * share, high + (now[1] - high) * share) for share in left]
        if self._heights:
            plot.show_height(*self._heights.pop())
            self._timer.start(_STEP_MS)

    def _has_lost_a_curve(self, low: complex, high: complex) -> bool:
        """Return whether a curve is out of view at a height that the fitted view, from `low` to `high`, would show."""
        frame = self._plot.frame
        for trace in self._plot.traces():
            x, y = trace.points.real, trace.points.imag
            shown = y[(x >= frame.low.real) & (x <= frame.high.real) & (y >= low.imag) & (y <= high.imag)]
            if (shown < frame.low.imag).any() or (shown > frame.high.imag).any():
                return True
        return False


def _widened(now: tuple[float, float], wanted: tuple[float, float], pivot: float | None) -> tuple[float, float]:
    """Return the range that holds both of these, within reason.

    It grows about the `pivot`, where it can, so that what is under the pointer stays under the pointer.
    """
    (low, high), height = now, now[1] - now[0]
    least = max(min(low, wanted[0]), low - _MOST_GROWTH * height)
    most = min(max(high, wanted[1]), high + _MOST_GROWTH * height)
    if pivot is None or min(pivot - low, high - pivot) < _LEAST_PIVOT_SHARE * height:
        return least, most
    factor = max((pivot - least) / (pivot - low), (most - pivot) / (high - pivot))
    return pivot - factor * (pivot - low), pivot + factor * (high - pivot)
