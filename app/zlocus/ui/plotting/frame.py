"""The mapping between data and pixels. A point of either kind is a complex number, x + jy."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from zlocus.arrays import Complexes, Flags, Reals

Points = TypeVar("Points", complex, Complexes)

# Segments are clipped this many pixels outside the view.
_CLIP_MARGIN = 4


def as_complex(point: QPointF) -> complex:
    return complex(point.x(), point.y())


def as_point(pixel: complex) -> QPointF:
    return QPointF(pixel.real, pixel.imag)


@dataclass(frozen=True)
class Frame:
    """The mapping by which the data from `low` to `high` fills the pixels from `bottom_left` to `top_right`."""

    low: complex
    high: complex
    bottom_left: complex
    top_right: complex

    @cached_property
    def rect(self) -> QRectF:
        return QRectF(as_point(self.bottom_left), as_point(self.top_right)).normalized()

    @cached_property
    def pixel(self) -> complex:
        """The data's change over one pixel to the right, and one down."""
        data, pixels = self.high - self.low, self.top_right - self.bottom_left
        return complex(data.real / (pixels.real or 1.0), data.imag / (pixels.imag or -1.0))

    def to_pixels(self, points: Points) -> Points:
        shifted = points - self.low
        if not isinstance(shifted, np.ndarray):
            return self.bottom_left + complex(shifted.real / self.pixel.real, shifted.imag / self.pixel.imag)
        shifted.real /= self.pixel.real
        shifted.imag /= self.pixel.imag
        shifted += self.bottom_left
        return shifted

    def to_data(self, pixel: complex) -> complex:
        shifted = pixel - self.bottom_left
        return self.low + complex(shifted.real * self.pixel.real, shifted.imag * self.pixel.imag)

    def holds(self, pixels: Complexes, margin: float = 0.0) -> Flags:
        """Return which pixels lie in the view, or within `margin` of it."""
        inside_x = (pixels.real >= self.bottom_left.real - margin) & (pixels.real <= self.top_right.real + margin)
        return (
            inside_x & (pixels.imag >= self.top_right.imag - margin) & (pixels.imag <= self.bottom_left.imag + margin)
        )

    def holds_point(self, pixel: complex, margin: float = 0.0) -> bool:
        return (
            self.bottom_left.real - margin <= pixel.real <= self.top_right.real + margin
            and self.top_right.imag - margin <= pixel.imag <= self.bottom_left.imag + margin
        )

    def may_show(self, starts: Complexes, ends: Complexes) -> Flags:
        """Return which pixel segments may be in view: those that begin no further from it than they are long."""
        centre, diagonal = (self.bottom_left + self.top_right) / 2, abs(self.top_right - self.bottom_left)
        with np.errstate(all="ignore"):
            return abs(starts - centre) < diagonal / 2 + abs(ends - starts)

    def clipped(self, starts: Complexes, ends: Complexes) -> tuple[Complexes, Complexes]:
        """Return the starts and ends of the parts of pixel segments that are in view, by Liang-Barsky clipping.

        Qt takes very long over a line that runs far outside.
        """
        with np.errstate(all="ignore"):
            along, enter, leave = ends - starts, np.zeros(len(starts)), np.ones(len(starts))
            for start, change, low, high in (
                (starts.real, along.real, self.bottom_left.real, self.top_right.real),
                (starts.imag, along.imag, self.top_right.imag, self.bottom_left.imag),
            ):
                first, second = (low - _CLIP_MARGIN - start) / change, (high + _CLIP_MARGIN - start) / change
                enter, leave = (
                    np.maximum(enter, np.minimum(first, second)),
                    np.minimum(leave, np.maximum(first, second)),
                )
            seen = (enter < leave) & (along != 0) & np.isfinite(along)
            return (starts + enter * along)[seen], (starts + leave * along)[seen]

    def locate(self, curve: Complexes, pixel: complex) -> tuple[float, float]:
        """Return the place on a curve that is nearest to a pixel, as a fractional index, and its pixel distance."""
        feet, shares = self._feet(curve, pixel)
        distances = np.nan_to_num(abs(feet - pixel), nan=np.inf)
        index = int(distances.argmin()) if len(feet) else 0
        return (index + float(shares[index]), float(distances[index])) if len(feet) else (0.0, float("inf"))

    def _feet(self, curves: Complexes, pixel: complex) -> tuple[Complexes, Reals]:
        """Return the pixel of each segment that is nearest to this one, and the share of the way along it."""
        pixels = self.to_pixels(curves)
        starts, along = pixels[:-1].ravel(), np.diff(pixels, axis=0).ravel()
        with np.errstate(all="ignore"):
            shares = np.clip(np.nan_to_num(((pixel - starts) * along.conj()).real / abs(along) ** 2), 0, 1)
            return starts + shares * along, shares

    def nearest_on(self, curves: Complexes, pixel: complex) -> tuple[complex, float]:
        """Return the data point of the curves, one per column, that is nearest to a pixel, and its pixel distance."""
        feet = self._feet(curves, pixel)[0]
        feet = feet[np.isfinite(feet)]
        if not len(feet):
            return self.to_data(pixel), float("inf")
        foot = complex(feet[abs(feet - pixel).argmin()])
        return self.to_data(foot), abs(foot - pixel)
