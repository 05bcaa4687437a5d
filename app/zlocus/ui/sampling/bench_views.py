"""The charts and tables of the signal bench."""

import math
from dataclasses import replace

import numpy as np

from zlocus.notation.quantities import format_number, with_prefix
from zlocus.sampling.reconstruction import HOLD_TITLES, holds, phase_as_lag, unwrapped_phase
from zlocus.simulation.signal_bench import ESTIMATORS, Bench, BenchRun
from zlocus.ui.loop_plots.bode_charts import PHASE
from zlocus.ui.plotting.axes import FREQUENCY
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture, points_of
from zlocus.ui.plotting.workspace import one_above_another, side_by_side
from zlocus.ui.sampling.curves import curve, fixed, style
from zlocus.ui.sampling.tables import WideTable
from zlocus.ui.theme import SERIES_COLOURS, Appearance
from zlocus.ui.widgets.table import Cell

_HOLD_COLOURS = dict(zip(HOLD_TITLES, SERIES_COLOURS, strict=False))
# The holds' responses are drawn from just above 0 to at least this multiple of the sampling rate.
_RATES_SHOWN = 2.0
_LOWEST_CYCLES = 1e-6
_POINTS = 500


class BenchViews:
    """The bench's charts of the signal, the holds and the derivative estimates.

    The tables under the lower charts are their legends.
    """

    def __init__(self, appearance: Appearance) -> None:
        self.signal = Chart(appearance, "Signal", x_unit="s")
        self.gain = Chart(appearance, "Gain of the holds", "Gain", FREQUENCY)
        self.phase = Chart(appearance, "Phase of the holds", "Phase (°)", FREQUENCY, y_scale=PHASE.scale)
        self.slope = Chart(appearance, "Derivative estimates", "Slope (1/s)", "s")
        self.holds = WideTable(appearance, "Holds at the sine's frequency", ("Hold", "Gain", "Phase", "RMS error"))
        self.estimators = WideTable(appearance, "Estimates", ("Estimate", "Delay", "Noise gain", "RMS error"))
        cards = ChartCard("Holds", self.gain, self.phase), ChartCard("Derivative estimates", self.slope)
        for card, table in zip(cards, (self.holds, self.estimators), strict=True):
            table.setFixedHeight(round(table.verticalHeader().defaultSectionSize() * (len(HOLD_TITLES) + 1.4)))
            card.body.addWidget(table)
        lower = side_by_side(*((card, 1) for card in cards))
        self.widget = one_above_another((ChartCard("Sampled and rebuilt", self.signal), 42), (lower, 58))

    def show(self, run: BenchRun) -> None:
        self.signal.show_picture(_signal_picture(run))
        self._show_holds(run)
        h = run.bench.sample_time
        lines = zip(ESTIMATORS, run.estimates, run.estimate_errors, SERIES_COLOURS, strict=False)
        series = [curve(run.slope, style("True slope of the sine", "continuous", DASHES))]
        rows: list[list[Cell | str]] = []
        for each, estimate, error, colour in lines:
            series.append(curve(estimate, style("", colour, size=1.5)))
            delay = with_prefix(abs(each.delay) * h, "s")
            if each.delay < 0:
                delay += " ahead"
            rows.append(
                [
                    Cell(each.title, colour, True),
                    delay,
                    *(f"{format_number(x, 3)} /s" for x in (each.noise_gain(h), error)),
                ]
            )
        self.slope.show_picture(Picture(tuple(series)))
        self.estimators.show_lines(rows)

    def _show_holds(self, run: BenchRun) -> None:
        bench = run.bench
        cycles = np.linspace(_LOWEST_CYCLES, max(_RATES_SHOWN, 1.1 * bench.frequency * bench.sample_time), _POINTS)
        frequency, curves = math.tau * cycles / bench.sample_time, []
        rows: list[list[Cell | str]] = []
        for key, hold in holds(bench.fraction).items():
            colour, is_chosen = _HOLD_COLOURS[key], key == bench.hold
            curves.append((hold.response(2 * math.pi * cycles), style("", colour, size=2.6 if is_chosen else 1.2)))
            at_sine = complex(hold.response(np.array([2 * math.pi * bench.frequency * bench.sample_time]))[0])
            numbers = (
                fixed(abs(at_sine), "", 3),
                fixed(phase_as_lag(at_sine), "°"),
                format_number(run.hold_errors[key], 3),
            )
            rows.append([Cell(HOLD_TITLES[key], colour, True), *numbers])
        if bench.time_constant or bench.linear_filter():
            curves.append((bench.filter_response(cycles / bench.sample_time), style("Filters", "text", DASHES, 1.4)))
        gains = tuple(replace(template, points=points_of(frequency, abs(values))) for values, template in curves)
        # A hold has a null at the sampling rate, past which its phase means little.
        below = cycles < 1
        phases = tuple(
            replace(template, points=points_of(frequency[below], unwrapped_phase(values[below])))
            for values, template in curves
        )
        x_range = (0.0, float(frequency[-1]))
        self.gain.show_picture(Picture(gains, _guide_lines(bench), x_range=x_range))
        self.phase.show_picture(
            Picture(phases, tuple(replace(guide, text="") for guide in _guide_lines(bench)), x_range=x_range)
        )
        self.holds.show_lines(rows)


def _guide_lines(bench: Bench) -> tuple[GuideLine, ...]:
    nyquist = GuideLine(x=math.pi / bench.sample_time, text="Nyquist")
    return nyquist, GuideLine(x=math.tau * bench.frequency, colour="continuous", dashed=True)


def _signal_picture(run: BenchRun) -> Picture:
    bench = run.bench
    series = [curve(run.sine, style("Sine", "continuous", size=1.0 if bench.is_aliased else 1.8))]
    if bench.noise or bench.has_spikes:
        series.insert(0, replace(curve(run.measured, style("Measured", "kept", size=1.0)), opacity=0.6))
    if run.alias:
        series.append(curve(run.alias, style("Alias", "bad", DASHES)))
    if bench.multiple > 1:
        series.append(curve(run.readings, style("Readings", "kept", Glyph.DOT, 1.6)))
    series.append(curve(run.rebuilt, style(f"{HOLD_TITLES[bench.hold]} hold", _HOLD_COLOURS[bench.hold], size=2.0)))
    series.append(
        curve(run.samples, style("Samples" if bench.filter == "none" else "Filtered samples", "text", Glyph.DOT, 3))
    )
    return Picture(tuple(series))
