"""The numbers that Tune can change, and the scales on which the search moves them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from zlocus.lti.exact import exact
from zlocus.lti.roots import Root
from zlocus.notation.quantities import (
    FrequencyUnit,
    format_complex,
    format_number,
    format_point,
    frequency_text,
    round_significant,
)
from zlocus.notation.typed_numbers import frequency_entry

# The bounds on a corner in the w-plane, without its 2/h. The fastest is z = −0.82, past which a root mostly rings.
_SLOWEST_CORNER, _FASTEST_CORNER = 1e-12, 10.0
_DAMPING_BOUNDS = 1e-3, 0.999
_USUAL_DAMPING = 0.7
# A number cannot move by factors from zero, so a corner or a damping of zero starts from these.
_CORNER_FOR_ZERO, _DAMPING_FOR_ZERO = 0.01, 0.1
# This stands in for a denominator of zero in the bilinear map.
_TINY = 1e-9


@dataclass(frozen=True)
class SearchAxis:
    """A number that moves by factors, keeping its sign, between sizes `low` and `high`.

    With a `scale` it moves through zero instead. In a textbook design that crosses over at ω·h = θ, it would be
    about `usual`·θ^`power`.
    """

    start: float
    usual: float | None = None
    power: int = 0
    low: float = 1e-100
    high: float = 1e100
    scale: float = 0.0

    def place_of(self, value: float) -> float:
        """Return the search's coordinate for a value: the log of its size or, with a `scale`, an asinh."""
        return math.asinh(value / self.scale) if self.scale else math.log(abs(self.within(value)))

    def value_at(self, place: float, sign: float) -> float:
        """Return the value at a coordinate of the search. Without a `scale`, it takes the sign of `sign`."""
        return self.scale * math.sinh(place) if self.scale else math.copysign(math.exp(place), sign)

    def within(self, value: float) -> float:
        """Return the value with its size clipped to the bounds. A start beyond the bounds widens them."""
        size = abs(self.start) or self.low
        bounded = min(max(abs(value), min(self.low, size)), max(self.high, size))
        return value if self.scale else math.copysign(bounded, value)


@dataclass(frozen=True)
class FreeNumber:
    """A number or a root that Tune can change. It is entry `place` of the list `key`, or the field `key` itself.

    `name` is what locks it. `setting` gives its value from the values of its axes, to so many digits. One that
    `is_gain` multiplies the whole controller. One that `is_frequency` has one axis, in rad/s.
    """

    name: str
    shown: str
    key: str
    place: int | None
    axes: tuple[SearchAxis, ...]
    setting: Callable[[Sequence[float], int], Any]
    is_gain: bool = False
    is_frequency: bool = False


def free_number(name: str, key: str, axis: SearchAxis, place: int | None = None, unit: str = "") -> FreeNumber:
    """Return a free number that is simply the value of its one axis."""
    shown = f"{format_number(axis.start)} {unit}".strip()
    return FreeNumber(name, shown, key, place, (axis,), lambda values, digits: round_significant(values[0], digits))


def free_frequency(name: str, key: str, axis: SearchAxis, unit: FrequencyUnit) -> FreeNumber:
    """Return a free frequency, whose axis is in rad/s and whose setting is written in `unit`."""

    def setting(values: Sequence[float], digits: int) -> float | str:
        return frequency_entry(values[0], unit, digits)

    return FreeNumber(name, frequency_text(axis.start, unit, 4), key, None, (axis,), setting, is_frequency=True)


def free_root(name: str, key: str, place: int, root: Root, usual: float, period: float | None = None) -> FreeNumber:
    """Return a free root, which moves by its corner in the w-plane and, if it is a pair, by its damping too.

    `period` is the sample time, for a root in s. `usual` is the corner as a multiple of the crossover.
    """
    point = complex(root) * period / 2 if period else root.offset / (2 + root.offset or _TINY)
    corner = (abs(point) if root.im else -point.real) or _CORNER_FOR_ZERO
    axes: tuple[SearchAxis, ...] = (SearchAxis(corner, usual / 2, 1, _SLOWEST_CORNER, _FASTEST_CORNER),)
    if root.im:
        axes += (SearchAxis(-point.real / abs(point) or _DAMPING_FOR_ZERO, _USUAL_DAMPING, 0, *_DAMPING_BOUNDS),)

    def setting(values: Sequence[float], digits: int) -> Root:
        damping = values[1] if root.im else 1.0
        moved = values[0] * complex(-damping, math.sqrt(1 - damping**2))
        offset = 2 * moved / (period or (1 - moved) or _TINY)
        real, imaginary = (exact(round_significant(part, digits)) for part in (offset.real, abs(offset.imag)))
        return Root(real + (0 if period else 1), imaginary)

    shown = format_complex(complex(root), pair=True) if period else format_point(root.offset, pair=True)
    return FreeNumber(name, shown, key, place, axes, setting)


def free_filter_pole(name: str, pole: float) -> FreeNumber:
    """Return a free real pole in z, from 0 up to 1, which moves by its corner in the w-plane."""

    def setting(values: Sequence[float], digits: int) -> float:
        return float(1 - exact(round_significant(2 * values[0] / (1 + values[0]), digits)))

    corner = SearchAxis((1 - pole) / (1 + pole), usual=1, power=1, low=_SLOWEST_CORNER, high=1)
    return FreeNumber(name, format_point(pole - 1), name, None, (corner,), setting)
