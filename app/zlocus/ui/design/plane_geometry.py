"""The two planes in which roots are drawn. Each maps offsets from z = 1 to its own coordinates."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from zlocus.arrays import Complexes
from zlocus.evaluation.analyze import Analysis
from zlocus.lti.delta_zpk import inside_circle, log_z
from zlocus.notation.quantities import RADIANS_PER_SECOND, FrequencyUnit, format_complex, format_point
from zlocus.ui.design.damping_grid import paint_damping_grid
from zlocus.ui.design.s_plane_grid import paint_s_plane_grid
from zlocus.ui.plotting.axes import FREQUENCY, Scale
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.ticks import linear_ticks

Corners = tuple[complex, complex]
# The least ζ and the least ζ·ωn·h that the requirements allow.
Region = tuple[float, float] | None
# Half the width of the view that shows the unit circle.
_CIRCLE_VIEW = 1.14
# The view does not grow to take in a root of this magnitude or more.
_FARTHEST_FITTED = 3.0
# The view zooms in on z = 1 by itself if the dominant roots lie within this distance of it.
_CROWDED_NEAR_ONE = 0.12
# "Zoom in on z = 1" makes room for roots up to this distance from it.
_WIDEST_NEAR_ONE = 0.3
# A root counts as dominant if its distance from z = 1 is under this multiple of the crossover, ωc·h. The s-plane is for
# telling the slow roots apart, so it takes the second.
_DOMINANT_RATIO, _DOMINANT_RATIO_IN_S = 12, 4
# A branch has passed through infinity if the dot product of two successive offsets is below this.
_THROUGH_INFINITY = -16
# The s-plane is edited only where |Re s|·h is below this.
_LARGEST_LOG_RADIUS = 30


class Geometry(ABC):
    """A plane. Its methods take the sample time, h, on which the s-plane's map depends."""

    title: ClassVar[str]
    scales: ClassVar[tuple[Scale, Scale]]
    # The icon and the name of the buttons that show `whole_view` and `slow_view`.
    view_buttons: ClassVar[tuple[tuple[str, str], tuple[str, str]]]

    @abstractmethod
    def to_view(self, offsets: Complexes, h: float) -> Complexes: ...

    @abstractmethod
    def offset_at(self, point: complex, h: float) -> complex: ...

    @abstractmethod
    def real_offset_at(self, point: complex, h: float) -> complex:
        """Return the offset of the real z that is nearest to a point of the view."""

    @abstractmethod
    def stretch(self, offset: complex, h: float) -> float:
        """Return how far z moves, at this offset, for a step of 1 in the view."""

    @abstractmethod
    def text(self, point: complex, h: float, unit: FrequencyUnit, digits: int = 4) -> str: ...

    @abstractmethod
    def paint_grid(self, canvas: Canvas, h: float, region: Region, unit: FrequencyUnit) -> None: ...

    @abstractmethod
    def whole_view(self, h: float) -> Corners: ...

    @abstractmethod
    def slow_view(self, analysis: Analysis) -> Corners:
        """Return the view of the dominant roots."""

    def best_view(self, analysis: Analysis) -> Corners:
        return self.slow_view(analysis)

    def curves(self, branches: Complexes, h: float) -> Complexes:
        """Return curves of offsets, one per column, in the view. A NaN breaks each where it jumps."""
        curves = self.to_view(branches, h).copy()
        curves[:-1][(branches[:-1] * branches[1:].conj()).real < _THROUGH_INFINITY] = np.nan
        return curves


class ZGeometry(Geometry):
    """The z-plane. Its coordinates are the offsets themselves; only the axis labels add the 1."""

    title = "z-plane"
    scales = Scale(linear_ticks(60, origin=1.0, is_horizontal=True), origin=1.0), Scale(linear_ticks(60))
    view_buttons = ("circle", "Show the unit circle"), ("near-one", "Zoom in on z = 1")

    def to_view(self, offsets: Complexes, h: float) -> Complexes:
        return offsets

    def offset_at(self, point: complex, h: float) -> complex:
        return point

    def real_offset_at(self, point: complex, h: float) -> complex:
        return complex(point.real)

    def stretch(self, offset: complex, h: float) -> float:
        return 1.0

    def text(self, point: complex, h: float, unit: FrequencyUnit, digits: int = 4) -> str:
        return f"z = {format_point(point, digits=digits)}"

    def paint_grid(self, canvas: Canvas, h: float, region: Region, unit: FrequencyUnit) -> None:
        paint_damping_grid(canvas, h, region, unit)

    def whole_view(self, h: float) -> Corners:
        return _circle_view(np.zeros(0, complex))

    def slow_view(self, analysis: Analysis) -> Corners:
        return _view_near_one(min(_dominant_radius(analysis, _DOMINANT_RATIO), _WIDEST_NEAR_ONE))

    def best_view(self, analysis: Analysis) -> Corners:
        radius = _dominant_radius(analysis, _DOMINANT_RATIO)
        unstable = analysis.loop.poles[~inside_circle(analysis.loop.poles)]
        if radius < _CROWDED_NEAR_ONE and (abs(unstable) <= radius).all():
            return _view_near_one(radius)
        zeros = analysis.law.design.feedback.delta_zpk.zeros
        return _circle_view(np.concatenate([analysis.loop.gain.poles, zeros, unstable]))


class SGeometry(Geometry):
    """The plane of s = ln z / h, in rad/s. The negative real axis of z is the two lines Im s = ±π/h."""

    title = "s-plane"
    scales = Scale(linear_ticks(60, is_horizontal=True), FREQUENCY), Scale(linear_ticks(60), FREQUENCY)
    view_buttons = ("strip", "Show all up to Nyquist"), ("near-zero", "Zoom in on s = 0")

    def to_view(self, offsets: Complexes, h: float) -> Complexes:
        places = log_z(offsets)
        # z = 0 lies at infinity. It is put far out, so that it has a direction.
        return (np.maximum(places.real, -20 * _LARGEST_LOG_RADIUS) + 1j * places.imag) / h

    def offset_at(self, point: complex, h: float) -> complex:
        if abs(point.imag) * h >= math.pi:
            return self.real_offset_at(point, h)
        half = complex(min(max(point.real * h, -_LARGEST_LOG_RADIUS), _LARGEST_LOG_RADIUS), point.imag * h) / 2
        return 2 * cmath.exp(half) * cmath.sinh(half)

    def real_offset_at(self, point: complex, h: float) -> complex:
        positive = self.offset_at(complex(point.real), h).real
        return complex(positive if abs(point.imag) * h < math.pi / 2 else -2 - positive)

    def stretch(self, offset: complex, h: float) -> float:
        return h * max(abs(1 + offset), math.exp(-_LARGEST_LOG_RADIUS))

    def text(self, point: complex, h: float, unit: FrequencyUnit, digits: int = 4) -> str:
        if point.real * h < -10 * _LARGEST_LOG_RADIUS:
            return "z = 0"
        value = format_complex(point / RADIANS_PER_SECOND[unit], digits)
        return f"s = {value} Hz" if unit == "Hz" else f"s = {value}"

    def paint_grid(self, canvas: Canvas, h: float, region: Region, unit: FrequencyUnit) -> None:
        paint_s_plane_grid(canvas, h, region, unit)

    def whole_view(self, h: float) -> Corners:
        return _view_near_one(math.pi / h)

    def slow_view(self, analysis: Analysis) -> Corners:
        radius = _dominant_radius(analysis, _DOMINANT_RATIO_IN_S, log_z)
        return _view_near_one(min(radius, math.pi) / analysis.project.sample_time)

    def curves(self, branches: Complexes, h: float) -> Complexes:
        curves = super().curves(branches, h)
        curves[:-1][abs(np.diff(curves.imag, axis=0)) * h > math.pi / 2] = np.nan
        return curves


def _dominant_radius(analysis: Analysis, ratio: float, measure: Callable[[Complexes], Complexes] = np.asarray) -> float:
    """Return how far from z = 1 the dominant roots lie, as the size of their `measure`.

    They are the closed-loop poles and controller roots up to `ratio` times the crossover. The result is at least 1.5
    times the crossover, ωc·h. Without a crossover, the slowest root that is not at z = 1 stands in for it.
    """
    distances = abs(measure(np.concatenate([analysis.loop.poles, analysis.law.design.feedback.delta_zpk.roots])))
    crossover = analysis.margins.crossover * analysis.project.sample_time
    scale = crossover or distances[distances > 0].min(initial=1.0)
    return float(distances[distances < ratio * scale].max(initial=1.5 * scale))


def _view_near_one(radius: float) -> Corners:
    return complex(-1.35 * radius, -1.1 * radius), complex(0.35 * radius, 1.1 * radius)


def _circle_view(roots: Complexes) -> Corners:
    """Return the corners of a view of the unit circle, and of any of the roots that lie a little outside it."""
    near = roots[abs(1 + roots) < _FARTHEST_FITTED]
    margin = _CIRCLE_VIEW - 1
    height = abs(near.imag).max(initial=1.0) + margin
    return complex(near.real.min(initial=-2.0) - margin, -height), complex(near.real.max(initial=0.0) + margin, height)
