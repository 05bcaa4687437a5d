"""One thing that Tune can change, and the scale on which the search moves it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from zlocus.lti.exact import exact
from zlocus.lti.roots import Root
from zlocus.notation.quantities import format_complex, format_number, format_point, round_significant

# In the w-plane, without its 2/h. This is z = −0.82, past which a root does little but ring.
_FASTEST_CORNER = 10.0
_DAMPINGS = 1e-3, 0.999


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
        return math.asinh(value / self.scale) if self.scale else math.log(abs(self.within(value)))

    def value_at(self, place: float, sign: float) -> float:
        return self.scale * math.sinh(place) if self.scale else math.copysign(math.exp(place), sign)

    def within(self, value: float) -> float:
        """A start beyond the bounds widens them."""
        size = abs(self.start) or self.low
        bounded = min(max(abs(value), min(self.low, size)), max(self.high, size))
        return value if self.scale else math.copysign(bounded, value)


@dataclass(frozen=True)
class FreeNumber:
    """A number or a root that Tune can change. It is entry `place` of the list `key`, or the field `key` itself.

    `name` is what locks it. `setting` gives its value from the values of its axes, to so many digits. One that
    `is_gain` multiplies the whole controller.
    """

    name: str
    shown: str
    key: str
    place: int | None
    axes: tuple[SearchAxis, ...]
    setting: Callable[[Sequence[float], int], Any]
    is_gain: bool = False


def free_number(name: str, key: str, axis: SearchAxis, place: int | None = None, unit: str = "") -> FreeNumber:
    shown = f"{format_number(axis.start)} {unit}".strip()
    return FreeNumber(name, shown, key, place, (axis,), lambda values, digits: round_significant(values[0], digits))


def free_root(name: str, key: str, place: int, root: Root, usual: float, period: float | None = None) -> FreeNumber:
    """A root in z moves by its corner in the w-plane, and a pair by its damping too.

    `period` is the sample time, for a root in s. `usual` is the corner as a multiple of the crossover.
    """
    point = complex(root) * period / 2 if period else root.offset / (2 + root.offset or 1e-9)
    corner = SearchAxis((abs(point) if root.im else -point.real) or 0.01, usual / 2, 1, 1e-12, _FASTEST_CORNER)
    axes = (corner, SearchAxis(-point.real / abs(point) or 0.1, 0.7, 0, *_DAMPINGS)) if root.im else (corner,)

    def setting(values: Sequence[float], digits: int) -> Root:
        damping = values[1] if root.im else 1.0
        moved = values[0] * complex(-damping, math.sqrt(1 - damping**2))
        offset = 2 * moved / (period or (1 - moved) or 1e-9)
        real, imaginary = (exact(round_significant(part, digits)) for part in (offset.real, abs(offset.imag)))
        return Root(real + (0 if period else 1), imaginary)

    shown = format_complex(complex(root), pair=True) if period else format_point(root.offset, pair=True)
    return FreeNumber(name, shown, key, place, axes, setting)


def free_filter_pole(name: str, pole: float) -> FreeNumber:
    """A pole from 0 up to 1."""

    def setting(values: Sequence[float], digits: int) -> float:
        return float(1 - exact(round_significant(2 * values[0] / (1 + values[0]), digits)))

    return FreeNumber(
        name, format_point(pole - 1), name, None, (SearchAxis((1 - pole) / (1 + pole), 1, 1, 1e-12, 1),), setting
    )
