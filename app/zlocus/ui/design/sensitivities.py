"""The magnitudes of S, T, CS and PS in one plot, which keeps up with a drag."""

import math
from functools import partial

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.closed_response import refined_peak, sensitivity_levels
from zlocus.analysis.landmarks import resonant_frequencies
from zlocus.arrays import Reals
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.summary import quantity_text
from zlocus.notation.quantities import RADIANS_PER_SECOND, frequency_text
from zlocus.session.session import Session
from zlocus.ui.design.bode import frequency_span, shade_past_nyquist
from zlocus.ui.design.editable_plot import EditablePlot
from zlocus.ui.loop_plots.bode_charts import MAGNITUDE
from zlocus.ui.loop_plots.bode_ranges import shown_part, widened_to
from zlocus.ui.plotting.axes import LOG_FREQUENCY
from zlocus.ui.plotting.canvas import ABOVE, AROUND, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.picture import points_of
from zlocus.ui.theme import Appearance

# The colour and the meaning of each curve.
CURVES = {
    "S": ("closed_loop", "Sensitivity, 1/(1 + L): from a disturbance of y to y"),
    "T": ("loop", "Complementary sensitivity, L/(1 + L): from noise to y"),
    "CS": ("controller", "Control sensitivity, C/(1 + L): from noise to u"),
    "PS": ("plant", "Load sensitivity, P/(1 + L): from a load at the plant's input to y"),
}
_NAMES = {"S": "sensitivity", "T": "complementary", "CS": "control", "PS": "load"}
# In dB: the view reaches this far below each curve's peak, and this far above the highest.
_BELOW_PEAK, _HEADROOM = 30, 5
_NARROWEST_DECADES = 1e-4
# Where along the view each curve is named, as shares of its width.
_NAME_PLACES = {"S": (0.93, 0.85), "T": (0.05, 0.15), "CS": (0.8, 0.7, 0.25), "PS": (0.3, 0.45, 0.6)}


class SensitivitiesPlot(EditablePlot):
    """The closed loop's magnitudes. `shown` names the curves that are drawn."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Sensitivities", (LOG_FREQUENCY, MAGNITUDE.scale))
        self.shown: tuple[str, ...] = ("S", "T")
        self._levels: tuple[object, tuple[Reals, dict[str, Reals]]] = None, (np.zeros(0), {})
        self.box.setLimits(minXRange=_NARROWEST_DECADES)

    def levels(self, analysis: Analysis) -> tuple[Reals, dict[str, Reals]]:
        """Return the frequencies in rad/s, and the magnitudes of the curves that are shown."""
        if self._levels[0] != (analysis.loop, self.shown):
            needs_plant = "CS" in self.shown or "PS" in self.shown
            frequency, levels = sensitivity_levels(analysis.loop, analysis.plant.delta_zpk if needs_plant else None)
            self._levels = (
                (analysis.loop, self.shown),
                (frequency, {name: levels[name] for name in self.shown if levels}),
            )
        return self._levels[1]

    def traces_of(self, analysis: Analysis) -> list[Trace]:
        frequency, levels = self.levels(analysis)
        places = np.log10(frequency)
        return [Trace(name, points_of(places, own), CURVES[name][0]) for name, own in levels.items()]

    def columns_of(self, analysis: Analysis) -> dict[str, Reals]:
        (frequency, levels), unit = self.levels(analysis), analysis.project.frequency_unit
        return {f"frequency ({unit})": frequency / RADIANS_PER_SECOND[unit]} | {
            f"{name} (dB)": own for name, own in levels.items()
        }

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex]:
        (left, right), (frequency, levels), period = (
            frequency_span(analysis),
            self.levels(analysis),
            analysis.project.sample_time,
        )
        peaks, ranges = resonant_frequencies(analysis.loop.poles, period), []
        for own in levels.values():
            bode = Bode(frequency, np.nan_to_num(own).clip(-300, 300), own, 0.0)
            top = float(shown_part(bode, bode.magnitude, 10**left, period).max())
            ranges.append(widened_to((top - _BELOW_PEAK, top + _HEADROOM), bode, peaks if len(levels) == 1 else []))
        low, high = (end(ends[index] for ends in ranges or [(-30.0, 10.0)]) for index, end in enumerate((min, max)))
        return complex(left, low), complex(right, high)

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        theme, frame, traces = canvas.theme, canvas.frame, self.traces_of(analysis)
        canvas.guide_line(theme.guide, y=0.0)
        shade_past_nyquist(canvas, analysis)
        for trace in reversed(traces):
            canvas.signal(trace.points, getattr(theme, trace.colour), 2.0 if trace is traces[0] else 1.5)
        if not analysis.stable:
            canvas.label(
                "The loop is unstable",
                [complex(frame.low.real, frame.high.imag)],
                theme.bad,
                [RIGHT + BELOW],
                may_cover=True,
            )
        elif traces and len(traces[0].points):
            first, unit = traces[0], analysis.project.frequency_unit
            frequency, levels = self.levels(analysis)
            place, level = refined_peak(
                analysis.loop, analysis.plant.delta_zpk, _NAMES[first.name], frequency, levels[first.name]
            )
            peak = complex(math.log10(place), level)
            text = f"{quantity_text(peak.imag, 'dB')} at {frequency_text(place, unit)}"
            canvas.glyphs(np.array([peak]), Glyph.DOT, getattr(theme, first.colour), 3.2)
            canvas.label(text, [peak], theme.text, [ABOVE, *AROUND], 6, may_cover=True)
        for trace in traces:
            canvas.still_label(trace.name, getattr(theme, trace.colour), partial(_name, canvas, trace))
        canvas.caption(MAGNITUDE.caption, [LEFT + ABOVE, LEFT + BELOW, RIGHT + BELOW])


def _name(canvas: Canvas, trace: Trace) -> bool:
    low, high = canvas.frame.low.real, canvas.frame.high.real
    points = (trace.point_at(low + share * (high - low)) for share in _NAME_PLACES[trace.name])
    anchors = [point for point in points if point is not None]
    return canvas.label(trace.name, anchors, getattr(canvas.theme, trace.colour), [BELOW, ABOVE], 8)
