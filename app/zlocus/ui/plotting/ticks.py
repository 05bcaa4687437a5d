"""Few, round ticks."""

import math
from collections.abc import Callable
from functools import partial

from zlocus.notation.quantities import format_number

Ticks = list[tuple[float, str]]
# A ticker takes an axis's low end, high end and length in pixels, and returns each tick's value and label.
Ticker = Callable[[float, float, float], Ticks]

_MOST_TICKS = 10
# A logarithmic axis that spans fewer decades than this gets evenly spaced values.
_FEWEST_DECADES = 0.8

# The leading digits that are labelled in a decade of more than so many pixels.
_LABELLED_DIGITS = ((340, (1, 2, 3, 5, 7)), (135, (1, 2, 5)), (0, (1,)))
_PREFIXES = ((1e3, "k"), (1e6, "M"), (1e9, "G"))
# A linear axis that reaches this size has no room for all the zeros.
_PREFIXED_FROM = 1e5


def round_step(least: float, steps: tuple[float, ...] = (1, 2, 5)) -> float:
    """Return the smallest of `steps`, times a power of ten, that is at least `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return min(step * decade * scale for scale in (1, 10) for step in steps if step * decade * scale >= least)


def multiples(low: float, high: float, step: float) -> list[float]:
    """Return the multiples of `step` from `low` to `high`."""
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def linear_ticks(
    gap: float, origin: float = 0.0, is_horizontal: bool = False, prefixed_from: float = _PREFIXED_FROM
) -> Ticker:
    """Return a ticker whose ticks are at least `gap` pixels apart, and more to make room for long labels.

    Values are labelled with `origin` added.
    """

    def ticks(low: float, high: float, pixels: float) -> Ticks:
        size = max(abs(low + origin), abs(high + origin))
        digits = max(1, math.ceil(math.log10(size / (high - low))) + 2)
        label_width = 10 * digits + 16 if is_horizontal else 0
        apart = max(gap, pixels / _MOST_TICKS, label_width)
        step = round_step((high - low) * apart / pixels)
        label = (
            _short_label if size >= prefixed_from and step >= size / 100 else partial(format_number, digits=digits + 1)
        )
        return [(value - origin, label(value)) for value in multiples(low + origin, high + origin, step)]

    return ticks


def degree_ticks(low: float, high: float, pixels: float) -> Ticks:
    """Return ticks for an angle in degrees. Large steps are simple fractions or multiples of a turn."""
    least = (high - low) * 22 / pixels
    step = round_step(least) if least < 10 else next((s for s in (15, 30, 45, 90, 180) if s >= least), 0)
    return [
        (value, format_number(value, 6))
        for value in multiples(low, high, step or 360 * round_step(max(least / 360, 1)))
    ]


def decade_ticks(low: float, high: float, pixels: float) -> Ticks:
    """Return ticks for an axis of log₁₀ values. A tick with no label is a minor one."""
    per_decade = pixels / (high - low)
    if high - low < _FEWEST_DECADES:
        return [
            (math.log10(value), text)
            for value, text in linear_ticks(70, is_horizontal=True, prefixed_from=1e3)(10**low, 10**high, pixels)
        ]
    labelled = next(digits for least, digits in _LABELLED_DIGITS if per_decade > least)
    return [
        (exponent + math.log10(digit), _short_label(digit * 10.0**exponent) if digit in labelled else "")
        for exponent in multiples(math.floor(low), high, math.ceil(44 / per_decade))
        for digit in range(1, 10 if per_decade > 50 else 2)
        if low <= exponent + math.log10(digit) <= high
    ]


def _short_label(value: float) -> str:
    """Write a large value with a prefix, as in 20k, since the labels of a decade stand close together."""
    size, prefix = next(((size, prefix) for size, prefix in _PREFIXES if size <= abs(value) < 1000 * size), (1.0, ""))
    return format_number(value / size) + prefix
