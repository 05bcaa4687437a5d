"""The adviser's charts against the sample time, and its table of rules."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Signal

from zlocus.analysis.margins import Margin, Margins
from zlocus.notation.quantities import with_prefix
from zlocus.studies.sample_time_sweep import SampleTimeSweep, SampleTimeTrial
from zlocus.studies.sampling_rules import Aliasing, SamplingRule
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture, Series
from zlocus.ui.sampling.curves import NOTHING, BodeComparison, fixed, margin_text, padded_range, style
from zlocus.ui.sampling.tables import WideTable
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.table import Cell


def _value(margin: Margin | None) -> float | None:
    return margin.value if margin else None


# By requirement: the chart's caption, how to get the metric from a trial, and the largest size that the view covers.
_METRICS: dict[str, tuple[str, Callable[[SampleTimeTrial], float | None], float]] = {
    "phase_margin": ("Phase margin (°)", lambda trial: _value((trial.margins or Margins()).phase), 180),
    "gain_margin": ("Gain margin (dB)", lambda trial: _value((trial.margins or Margins()).gain), 100),
    "overshoot": ("Overshoot (%)", lambda trial: trial.overshoot, 100),
}
# The least height of a chart's view, in the unit of its metric.
_LEAST_SPAN = 4


class SweepCard(ChartCard):
    """The charts of the margins and the overshoot against the sample time."""

    def __init__(self, appearance: Appearance) -> None:
        charts = [Chart(appearance, f"{name} against h", name, "s", is_log=True) for name, _, _ in _METRICS.values()]
        super().__init__("Against the sample time", *charts, legend_below=True)
        for chart in charts:
            chart.setToolTip("Click to try that sample time")

    def show_sweep(self, sweep: SampleTimeSweep, tried: SampleTimeTrial | None) -> None:
        times = np.array([trial.sample_time for trial in sweep.trials])
        limits = dict(sweep.project.requirements)
        for chart, (key, (_, metric_of, largest)) in zip(self.charts, _METRICS.items(), strict=True):
            values = np.array([metric_of(trial) if trial.is_stable else None for trial in sweep.trials], float)
            limit = [limits[key]] if key in limits else []
            in_view = np.concatenate([values[np.isfinite(values)], limit, [0]]).clip(-largest, largest)
            low, high = padded_range(in_view, _LEAST_SPAN)
            series = [
                Series(
                    "Requirements met",
                    np.array([a + low * 1j, b + low * 1j, b + high * 1j, a + high * 1j]),
                    "good",
                    AREA,
                )
                for a, b in sweep.met_ranges
            ]
            if key == "phase_margin" and sweep.continuous and sweep.margins.phase:
                estimate = [complex(time, sweep.margins.phase.value - sweep.hold_lag(time)) for time in times]
                series.append(Series("Continuous, less ωc·h/2", np.array(estimate), "continuous", DASHES))
            points = np.where(np.isfinite(values), times + 1j * np.nan_to_num(values), np.nan)
            series.append(Series("", points, "loop", size=2.0))
            guides = [GuideLine(y=value, colour="bad", dashed=True) for value in limit]
            if tried:
                guides.append(GuideLine(x=tried.sample_time, colour="accent"))
                if tried.is_stable and (value := metric_of(tried)) is not None:
                    series.append(Series("", np.array([complex(tried.sample_time, value)]), "accent", Glyph.DOT, 4))
            if edge := sweep.unstable_from:
                guides.append(GuideLine(x=edge, text="Unstable" if key == "gain_margin" else "", colour="bad"))
            chart.show_picture(Picture(tuple(series), tuple(guides), (), (times[0], times[-1] * 1.05), (low, high)))


class AliasingCard(BodeComparison):
    """The Bode plot of the sampled loop gain beyond the Nyquist frequency, with the continuous one if there is one."""

    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, "Loop gain past Nyquist", legend_below=True)

    def show_aliasing(self, aliasing: Aliasing) -> None:
        curves = [(aliasing.sampled, style("Sampled", "loop"))]
        if aliasing.continuous and aliasing.with_lag:
            curves.append((aliasing.continuous, style("Continuous", "continuous", DASHES, sets_view=False)))
            curves.append((aliasing.with_lag, style("With the hold's lag", "controller", size=1.3, sets_view=False)))
        nyquist = math.pi / aliasing.sample_time
        self.show_curves(
            curves, [GuideLine(y=0), GuideLine(x=nyquist, text="Nyquist"), GuideLine(x=2 * nyquist, dashed=True)]
        )


class RuleTable(WideTable):
    """The table of rules of thumb, with how the loop does at each one's sample time. `picked` gives a row's time."""

    picked = Signal(float)

    def __init__(self, appearance: Appearance) -> None:
        headings = ("Rule", "Sample time", "Rate", "Hold lag", "Phase margin", "Gain margin", "Overshoot", "Verdict")
        super().__init__(appearance, "Rules for the sample time", headings)
        self._times: list[float] = []
        self.currentCellChanged.connect(lambda line: self._pick(line))
        self.cellClicked.connect(lambda line: self._pick(line))

    def show_sweep(self, sweep: SampleTimeSweep, has_present: bool) -> None:
        lines = list(sweep.rules)
        if has_present:
            now = SamplingRule("The project now", sweep.present.sample_time, "Its present sample time.")
            lines.insert(0, (now, sweep.present))
        if longest := sweep.longest:
            lines.insert(0, (SamplingRule("Longest that will do", longest.sample_time, "Found by trial."), longest))
        self._times = [trial.sample_time for _, trial in lines]
        self.blockSignals(True)
        self.show_lines([[Cell(rule.title, is_bold=trial is longest), *_cells(sweep, trial)] for rule, trial in lines])
        self.blockSignals(False)
        for line, (rule, trial) in enumerate(lines):
            for item in filter(None, (self.item(line, place) for place in range(self.columnCount()))):
                item.setToolTip(f"{rule.meaning} {verdict(trial)}")

    def show_tried(self, sample_time: float) -> None:
        """Select the row that has this sample time, if any, without emitting `picked`."""
        if sample_time not in self._times:
            self.clearSelection()
        elif not self.selectedItems() or self._times[self.currentRow()] != sample_time:
            self.blockSignals(True)
            self.selectRow(self._times.index(sample_time))
            self.blockSignals(False)

    def _pick(self, line: int) -> None:
        if line >= 0:
            self.picked.emit(self._times[line])


def verdict(trial: SampleTimeTrial) -> str:
    """Return a sentence that says whether the trial meets the requirements, or else why not."""
    if trial.refusal or not trial.is_stable:
        return trial.refusal or "The loop is unstable."
    return f"It misses on {', '.join(trial.missed).lower()}." if trial.missed else "It meets the requirements."


def _cells(sweep: SampleTimeSweep, trial: SampleTimeTrial) -> list[Cell | str]:
    margins, time = trial.margins, trial.sample_time
    missed = trial.missed[0].lower() if len(trial.missed) == 1 else f"{len(trial.missed)} requirements"
    if trial.refusal:
        outcome = Cell("Does not apply", "muted")
    elif not trial.is_stable:
        outcome = Cell("Unstable", "bad")
    else:
        outcome = Cell("Met", "good") if trial.is_met else Cell(f"Misses {missed}", "caution")
    return [
        with_prefix(time, "s"),
        with_prefix(1 / time, "Hz"),
        fixed(sweep.hold_lag(time) or None, "°"),
        margin_text(margins.phase, "°") if margins else NOTHING,
        margin_text(margins.gain, " dB") if margins else NOTHING,
        fixed(trial.overshoot, " %"),
        outcome,
    ]
