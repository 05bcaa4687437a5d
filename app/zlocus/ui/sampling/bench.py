"""The signal bench: sampling, filtering, holds and derivatives, on a test signal."""

import math
from functools import partial

from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.notation.quantities import SECONDS, format_number, frequency_text, round_significant
from zlocus.notation.typed_numbers import read_frequency
from zlocus.sampling.filters import LONGEST_AVERAGE
from zlocus.sampling.reconstruction import HOLD_TITLES
from zlocus.session.jobs import Work
from zlocus.session.session import Session
from zlocus.simulation.signal_bench import FILTER_TITLES, LARGEST_MULTIPLE, LEAST_ALPHA, Bench, BenchRun, run_bench
from zlocus.ui.sampling.bench_views import BenchViews
from zlocus.ui.sampling.knobs import Knob, SampleTimeKnob, number_reader, seconds_text
from zlocus.ui.sampling.page import Page
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Choice, check_box, label, restyle
from zlocus.ui.widgets.side_panel import Group

# The sine's frequency, in cycles per sample: its first value, and the ends of its slider.
_FIRST_CYCLES, _FEWEST_CYCLES, _MOST_CYCLES = 0.06, 0.01, 3
# The RC filter's time constant, in samples: its first value, and the ends of its slider.
_FIRST_LAG, _SHORTEST_LAG, _LONGEST_LAG = 0.5, 0.02, 10
_HERTZ_RANGE = 1e-15, 1e15


def _integer_knob(title: str, tip: str, value: int, largest: int) -> Knob:
    return Knob(title, tip, value, number_reader(1, largest, is_whole=True), (1, largest), is_whole=True)


class BenchPage(Page):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance)
        self.result: BenchRun | None = None
        self._period, self._unit = SampleTimeKnob(session), session.project.frequency_unit
        tip = "Of the sine, whose amplitude is 1. Slide it past Nyquist"
        self._frequency = Knob("Frequency", tip, 1, self._read_hertz, (0.01, 3), partial(self._text_of, digits=6))
        self._noise = Knob("Noise", "Its RMS value", 0.08, number_reader(0, 100), (0, 1))
        self._spikes = check_box("Spikes", "Glitches that each hit one sample", lambda _: self.refresh())
        self._verdict = label(role="muted", wraps=True)
        self._analog = check_box("Analog RC before the sampler", "An anti-aliasing filter", lambda _: self.refresh())
        read = number_reader(1e-15, 1e12, SECONDS)
        self._time_constant = Knob("Time constant", "Of the RC filter", 1, read, (0.02, 10), seconds_text)
        self._filter = Choice("Digital filter", FILTER_TITLES, lambda _: self.refresh())
        tip = "The weight of the newest reading. 1 filters nothing"
        self._alpha = Knob("α", tip, 0.5, number_reader(LEAST_ALPHA, 1), (LEAST_ALPHA, 1))
        self._length = _integer_knob("Length", "How many readings are averaged", 4, LONGEST_AVERAGE)
        tip = "The most that the output may move from one reading to the next"
        self._change = Knob("Largest change", tip, 0.5, number_reader(1e-3, 100), (0.02, 2))
        self._multiple = _integer_knob(
            "Readings per sample", "The filter runs at this multiple of the rate", 1, LARGEST_MULTIPLE
        )
        self._hold = Choice("Hold", HOLD_TITLES, lambda _: self.refresh())
        tip = "The share of the last slope that the fractional-order hold continues"
        self._fraction = Knob("Fraction", tip, 0.5, number_reader(0, 1), (0, 1))
        self.views = BenchViews(appearance)

        signal, filters, hold = Group("Signal"), Group("Filters"), Group("Hold")
        _fill(signal, self._period, self._frequency, self._verdict, self._noise, self._spikes)
        _fill(filters, self._analog, self._time_constant)
        filters.add_row(label("Digital", "muted"), None, self._filter)
        _fill(filters, self._alpha, self._length, self._change, self._multiple)
        hold.add_row(label("Kind", "muted"), None, self._hold)
        _fill(hold, self._fraction)
        self._scaled_for = 0.0
        session.edited.connect(self._scale_to_sample_time)
        self._scale_to_sample_time()
        self.lay_out(self.views.widget, signal, filters, hold)
        for knob in self.side.findChildren(Knob):
            knob.changed.connect(self.refresh)

    def plan(self) -> Work:
        kind, period = self._filter.key, self._period.value
        for knob, is_used in (
            (self._time_constant, self._analog.isChecked()),
            (self._alpha, kind in ("exponential", "double")),
            (self._length, kind == "average"),
            (self._change, kind == "spike"),
            (self._multiple, kind != "none"),
            (self._fraction, self._hold.key == "fractional"),
        ):
            knob.setVisible(is_used)
        self._frequency.set_span((_FEWEST_CYCLES / period, _MOST_CYCLES / period))
        self._time_constant.set_span((_SHORTEST_LAG * period, _LONGEST_LAG * period))
        bench = Bench(
            sample_time=period,
            frequency=self._frequency.value,
            noise=self._noise.value,
            has_spikes=self._spikes.isChecked(),
            time_constant=self._time_constant.value if self._analog.isChecked() else 0.0,
            filter=kind,
            alpha=self._alpha.value,
            length=int(self._length.value),
            largest_change=self._change.value,
            multiple=1 if kind == "none" else int(self._multiple.value),
            hold=self._hold.key,
            fraction=self._fraction.value,
        )
        return lambda _: run_bench(bench)

    def show_result(self, result: BenchRun) -> None:
        self.result, bench = result, result.bench
        self.views.show(result)
        nyquist = self._text_of(0.5 / bench.sample_time)
        restyle(self._verdict, "role", "caution" if bench.is_aliased else "muted")
        self._verdict.setText(
            f"Aliased: it looks like {self._text_of(abs(bench.alias))}."
            if bench.is_aliased
            else f"{format_number(1 / (bench.frequency * bench.sample_time), 3)} samples a cycle. Nyquist is {nyquist}."
        )

    def show_mistake(self, mistake: InputError | None) -> None:
        if self._frequency.is_valid:
            self._frequency.mark(mistake)

    def dim(self) -> None:
        super().dim()
        self.views.holds.setEnabled(False)
        self.views.estimators.setEnabled(False)

    def _read_hertz(self, text: str) -> float:
        hertz = round_significant(read_frequency(text, self._unit) / math.tau, 14)
        if not _HERTZ_RANGE[0] <= hertz <= _HERTZ_RANGE[1]:
            raise InputError("Give a frequency from {} to {}.".format(*map(self._text_of, _HERTZ_RANGE)))
        return hertz

    def _text_of(self, hertz: float, digits: int = 3) -> str:
        return frequency_text(math.tau * hertz, self._unit, digits)

    def _scale_to_sample_time(self) -> None:
        """Reset the sine's frequency and the RC time constant if the project's sample time has changed."""
        period, unit = self.session.project.sample_time, self.session.project.frequency_unit
        if unit != self._unit:
            self._unit = unit
            self._frequency.set_value(self._frequency.value)
        if period != self._scaled_for:
            self._scaled_for = period
            self._frequency.set_text(self._text_of(_FIRST_CYCLES / period, 2))
            self._time_constant.set_value(round_significant(_FIRST_LAG * period, 2))


def _fill(group: Group, *widgets: QWidget) -> None:
    for widget in widgets:
        group.body.addWidget(widget)
