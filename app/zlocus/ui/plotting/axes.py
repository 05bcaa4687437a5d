"""What the coordinates of a plot stand for, and the axes that label them."""

import math
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtGui import QPainter

from zlocus.errors import InputError
from zlocus.notation.quantities import (
    RADIANS_PER_SECOND,
    SECONDS,
    FrequencyUnit,
    format_number,
    frequency_text,
    with_prefix,
)
from zlocus.notation.typed_numbers import read_frequency, read_quantity
from zlocus.ui.plotting.ticks import Ticker, Ticks, decade_ticks

# As a unit, this means rad/s in the coordinates, and the project's frequency unit on the screen.
FREQUENCY = "frequency"
# A time axis that stays below each size is labelled in that unit.
_TIME_UNITS = ((2e-6, "ns"), (2e-3, "µs"), (0.1, "ms"))
_FEWEST_DIGITS, _MOST_DIGITS = 3, 9


class Scale(NamedTuple):
    """The meaning of a coordinate: a value in `unit`, less `origin`, or its log₁₀ if the scale `is_log`."""

    ticker: Ticker
    unit: str = ""
    is_log: bool = False
    origin: float = 0.0

    def value_at(self, place: float) -> float:
        return 10 ** min(place, 300) if self.is_log else place + self.origin

    def text(self, value: float, frequency_unit: FrequencyUnit, digits: int = _FEWEST_DIGITS) -> str:
        """Return a value, or a difference of two, with its unit."""
        if self.unit == FREQUENCY:
            return frequency_text(value, frequency_unit, digits)
        if self.unit == "s":
            return with_prefix(value, self.unit, digits)
        return f"{format_number(value, digits)} {self.unit}".strip().replace(" °", "°")

    def text_at(self, place: float, step: float, frequency_unit: FrequencyUnit) -> str:
        """Return the value at a coordinate, with the digits that a `step` of that coordinate changes."""
        value = self.value_at(place)
        change = abs(self.value_at(place + step) - value)
        digits = math.ceil(math.log10(abs(value) / change)) if value and change else 0
        shown = value if abs(value) > change / 100 else 0.0
        return self.text(shown, frequency_unit, min(max(digits, _FEWEST_DIGITS), _MOST_DIGITS))

    def read(self, text: str, frequency_unit: FrequencyUnit) -> float:
        """Return the coordinate of a typed value."""
        if self.unit == FREQUENCY:
            value = read_frequency(text, frequency_unit)
        else:
            value = read_quantity(text, SECONDS if self.unit == "s" else {self.unit: 1.0})[0]
        if self.is_log and value <= 0:
            raise InputError("This axis is logarithmic, so its limits must be above 0.")
        return math.log10(value) if self.is_log else value - self.origin


LOG_FREQUENCY = Scale(decade_ticks, FREQUENCY, is_log=True)


class Axis(pg.AxisItem):  # type: ignore[misc]
    """An axis that draws only labels. The plots draw the grid themselves, under their curves.

    The lower axis writes its unit on one label. The plot's caption gives that of the other.
    """

    def __init__(self, side: str, scale: Scale) -> None:
        super().__init__(side, maxTickLength=0)
        self.meaning = scale
        self.zoom = 1.0
        self.frequency_unit: FrequencyUnit = "rad/s"
        self.enableAutoSIPrefix(False)

    def ticks(self, low: float, high: float, pixels: float) -> Ticks:
        """Return the coordinate and label of each tick. They are round numbers in the unit that is shown."""
        size, ticker = self._shown_unit(low, high)[1], self.meaning.ticker
        if self.meaning.is_log:
            shift = math.log10(size)
            return [(place + shift, text) for place, text in ticker(low - shift, high - shift, pixels)]
        return [(place * size, text) for place, text in ticker(low / size, high / size, pixels)]

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        self._texts = self.labels(low, high, pixels / self.zoom)
        return [(1.0, list(self._texts))]

    def labels(self, low: float, high: float, pixels: float) -> dict[float, str]:
        """Return the label of each tick that has one and has room for it, by the tick's value."""
        texts = {value: text for value, text in self.ticks(low, high, max(pixels, 20)) if text}
        if self.orientation != "bottom":
            return texts
        # A label is centred on its tick, and the widget ends where the axis does.
        room = {value: (high - value) / (high - low) * pixels for value in texts}
        texts = {value: text for value, text in texts.items() if room[value] > 3.3 * len(text)}
        # The unit goes on one label, the last that has room for it.
        unit = self._shown_unit(low, high)[0]
        roomy = [value for value in texts if room[value] > 3.5 * len(texts[value] + unit) + 4]
        if roomy and unit:
            last = max(roomy)
            texts[last] += unit if unit == "°" else f" {unit}"
            texts[last] = texts[last].replace("k Hz", " kHz").replace("M Hz", " MHz")
            for value, text in list(texts.items()):
                if value != last and abs(room[value] - room[last]) < 3.6 * len(text + texts[last]):
                    del texts[value]
        return texts

    def drawPicture(self, painter: QPainter, line: object, ticks: object, labels: object) -> None:
        super().drawPicture(painter, line, [], labels)

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._texts[value] for value in values]

    def _shown_unit(self, low: float, high: float) -> tuple[str, float]:
        """Return the unit of the labels for this range, and its size in the scale's own unit."""
        unit = self.meaning.unit
        if unit == FREQUENCY:
            return self.frequency_unit, RADIANS_PER_SECOND[self.frequency_unit]
        if unit == "s" and not self.meaning.is_log:
            unit = next((name for below, name in _TIME_UNITS if max(abs(low), abs(high)) < below), unit)
            return unit, SECONDS[unit]
        return unit, 1.0
