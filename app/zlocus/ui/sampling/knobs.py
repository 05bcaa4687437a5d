"""Fields and sliders for the numbers that belong to a page, and not to the project."""

import math
from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QLayout, QSlider

from zlocus.errors import InputError
from zlocus.notation.quantities import format_number, round_significant, shortest, with_prefix
from zlocus.notation.typed_numbers import read_frequency, read_quantity
from zlocus.sampling.timing import read_sample_time
from zlocus.session.session import Session
from zlocus.size_limits import SAMPLE_TIME_RANGE
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import describe
from zlocus.ui.widgets.input import Input

_SLIDER_STEPS = 200
_FREQUENCY_RANGE = 1e-30, 1e30
# The slider of a sample time reaches this many times below and above the value that it was set up for.
_SPAN_BELOW, _SPAN_ABOVE = 100, 10


def number_reader(
    low: float, high: float, units: Mapping[str, float] | None = None, is_whole: bool = False
) -> Callable[[str], float]:
    """Return a function that reads a number from text, and raises InputError unless it is from `low` to `high`."""

    def read(text: str) -> float:
        value = read_quantity(text, units or {})[0]
        if not low <= value <= high or (is_whole and value % 1):
            kind = "whole number" if is_whole else "number"
            raise InputError(f"Give a {kind} from {format_number(low)} to {format_number(high)}.")
        return value

    return read


def optional_input(
    title: str, tip: str, unit: str, read: Callable[[str], float], placeholder: str = "none"
) -> Input[float | None]:
    """Return a field for a number, whose value is None while it is empty."""
    field: Input[float | None] = Input(title, "", lambda text: read(text) if text.strip() else None, tip, title, unit)
    field.line.setPlaceholderText(placeholder)
    return field


def frequency_input(appearance: Appearance, title: str, tip: str) -> Input[float | None]:
    """Return a field for a frequency in the project's unit. Its value is in rad/s."""

    def read(text: str) -> float:
        if (
            not _FREQUENCY_RANGE[0]
            <= (frequency := read_frequency(text, appearance.frequency_unit))
            <= _FREQUENCY_RANGE[1]
        ):
            raise InputError("Give a number from {} to {}.".format(*map(format_number, _FREQUENCY_RANGE)))
        return frequency

    field = optional_input(title, tip, appearance.frequency_unit, read)
    appearance.changed.connect(lambda: field.show_unit(appearance.frequency_unit))
    return field


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Ignore the wheel, so that scrolling the side panel does not change a value."""
        event.ignore()


class Knob(Input[float]):
    """A field for a number, with a slider below it.

    The slider covers `span`, on a logarithmic scale unless that starts at 0 or the number is whole.
    """

    def __init__(
        self,
        title: str,
        tip: str,
        value: float,
        read: Callable[[str], float],
        span: tuple[float, float],
        write: Callable[[float], str] = shortest,
        is_whole: bool = False,
    ) -> None:
        super().__init__(title, write(value), read, tip, title)
        self._write, self._is_whole = write, is_whole
        self.slider = _Slider(Qt.Orientation.Horizontal)
        describe(self.slider, f"Slider for {title}", tip)
        self.slider.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        layout = self.layout()
        assert isinstance(layout, QLayout)
        layout.addWidget(self.slider)
        self.set_span(span)
        self.slider.valueChanged.connect(lambda step: self.set_value(self._number_at(step)))
        self.changed.connect(self._place_handle)
        self.line.editingFinished.connect(self._add_unit)

    def set_value(self, value: float) -> None:
        self.set_text(self._write(value))

    def set_span(self, span: tuple[float, float]) -> None:
        self._span = span
        self.slider.blockSignals(True)
        self.slider.setRange(0, int(span[1] - span[0]) if self._is_whole else _SLIDER_STEPS)
        self.slider.blockSignals(False)
        self._place_handle()

    def _add_unit(self) -> None:
        if self.is_valid:
            self.line.setText(self._write(self.value))

    def _number_at(self, step: int) -> float:
        (low, high), share = self._span, step / self.slider.maximum()
        is_linear = self._is_whole or not low
        return round_significant(low + (high - low) * share if is_linear else low * (high / low) ** share, 3)

    def _place_handle(self) -> None:
        if self._number_at(self.slider.value()) != self.value:
            self.slider.blockSignals(True)
            steps = range(self.slider.maximum() + 1)
            self.slider.setValue(min(steps, key=lambda step: abs(self._number_at(step) - self.value)))
            self.slider.blockSignals(False)


def seconds_text(seconds: float) -> str:
    return with_prefix(seconds, "s", 6)


class SampleTimeKnob(Knob):
    """A knob for a sample time to try, which never edits the project.

    It starts at the project's sample time times `factor`, and again when that changes, if `is_following`.
    """

    def __init__(self, session: Session, title: str = "Sample time", factor: float = 1.0) -> None:
        tip = "A period such as 0.1 or 5 ms, or a rate such as 2 kHz. Trying one here leaves the project alone"
        super().__init__(title, tip, 1.0, read_sample_time, (0.01, 10), seconds_text)
        self._session, self._factor, self._followed = session, factor, math.nan
        self.is_following = True
        self._follow()
        session.opened.connect(self._follow_afresh)
        session.edited.connect(self._follow)
        self.line.editingFinished.connect(self._keep_in_span)

    def reset(self) -> None:
        self._followed = self._session.project.sample_time
        self.value = _within_limits(self._followed * self._factor)
        self._centre()
        self.show_exactly(self.value)

    def show_exactly(self, seconds: float) -> None:
        """Set the value with every digit kept, although the text is rounded."""
        self.line.setText(seconds_text(seconds))
        self.value, self.is_valid = seconds, True
        self.mark(None)
        self._keep_in_span()
        self.changed.emit()

    def _follow(self) -> None:
        if self.is_following and self._session.project.sample_time != self._followed:
            self.reset()

    def _follow_afresh(self) -> None:
        self._followed = math.nan
        self._follow()

    def _centre(self) -> None:
        self.set_span((_within_limits(self.value / _SPAN_BELOW), _within_limits(self.value * _SPAN_ABOVE)))

    def _keep_in_span(self) -> None:
        if not self._span[0] <= self.value <= self._span[1]:
            self._centre()


def _within_limits(seconds: float) -> float:
    return min(max(seconds, SAMPLE_TIME_RANGE[0]), SAMPLE_TIME_RANGE[1])
