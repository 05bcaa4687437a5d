"""The Nichols chart: the loop gain over the M-contours, on which L/(1 + L) has a constant magnitude."""

import math
from collections.abc import Callable, Hashable

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.contours import m_contour, on_nichols
from zlocus.arrays import Complexes
from zlocus.design.frequency_handles import FrequencyHandle, HandleMove
from zlocus.evaluation.analyze import Analysis
from zlocus.notation.quantities import format_number
from zlocus.session.session import Session
from zlocus.ui.design.handle_plot import CURVE, INSET_PIXELS, HandlePlot
from zlocus.ui.loop_plots.bode_charts import MAGNITUDE, PHASE
from zlocus.ui.plotting.axes import Scale
from zlocus.ui.plotting.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.frequency_marks import mark_frequencies
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.ticks import degree_ticks
from zlocus.ui.theme import Appearance

_LEVELS = (-12, -6, -3, 0, 1, 3, 6)
# The least view, from the critical point, in degrees and dB. It grows to show the crossovers.
_LOW, _HIGH = complex(-135, -32), complex(180, 32)
_MOST_CROSSOVERS, _DEEPEST_MARGIN = 12, 100
# A plot lower than this, in pixels, has no room to label the contours.
_LEAST_LABELLED_HEIGHT = 200
# A handle moves along the curve's direction over this many decades to each side, at so many pixels to a decade.
_CHORD, _SLOWEST, _FASTEST = 0.1, 80.0, 500.0


class NicholsPlot(HandlePlot):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        phase = Scale(lambda low, high, pixels: degree_ticks(low, high, pixels / 2.5), PHASE.unit)
        super().__init__(session, appearance, "Nichols", (phase, MAGNITUDE.scale), "", is_polar=True)

    def curve(self, bode: Bode) -> Complexes:
        return bode.phase + 1j * bode.magnitude

    def traces_of(self, analysis: Analysis) -> list[Trace]:
        return [Trace("L", self.curve(analysis.bode), "loop", analysis.bode.log_frequency)]

    def shows(self, handle: FrequencyHandle) -> bool:
        """Leave out the edges of notches, which lie in the loops that notches make."""
        return handle.shape != "edge" or handle.key[1] == "crossover"

    def x_of_handle(self, log_frequency: float, on_curve: complex) -> float:
        frame = self.frame
        inset = INSET_PIXELS * frame.pixel.real
        return min(max(on_curve.real, frame.low.real + inset), frame.high.real - inset)

    def frequency_at(self, pixel: complex, bode: Bode) -> float:
        index = self.frame.locate(self.curve(bode), pixel)[0]
        return (
            float(np.interp(index, np.arange(len(bode.frequency)), bode.frequency))
            if len(bode.frequency)
            else bode.lowest
        )

    def mover(self, handle: FrequencyHandle, start: complex, bode: Bode) -> Callable[[complex], HandleMove]:
        """Follow the curve's direction where the drag began, since the curve may loop and moves with the handle."""
        around = math.log10(handle.frequency) + np.array([-_CHORD, _CHORD])
        before, after = self.frame.to_pixels(np.interp(around, bode.log_frequency, self.curve(bode))).tolist()
        along = after - before or 1j
        pixels_per_decade = min(max(abs(along) / (2 * _CHORD), _SLOWEST), _FASTEST)

        def move_at(pixel: complex) -> HandleMove:
            decades = ((pixel - start) * along.conjugate()).real / abs(along) / pixels_per_decade
            return HandleMove(handle.frequency * 10**decades, math.log(10) / pixels_per_decade)

        return move_at

    def pan_limits(self, low: float, high: float) -> tuple[float, float]:
        return low - 100 * (high - low), high + 100 * (high - low)

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex]:
        margins, centre = analysis.margins, analysis.margins.critical_phase
        phases = [margin.phase for margin in margins.phase_margins[:_MOST_CROSSOVERS]]
        levels = [-margins.gain.value] if margins.gain and abs(margins.gain.value) < _DEEPEST_MARGIN else []
        left, right = (
            min([centre + _LOW.real, *(p - 25 for p in phases)]),
            max([centre + _HIGH.real, *(p + 25 for p in phases)]),
        )
        low, high = (
            min([_LOW.imag, *(level - 6 for level in levels)]),
            max([_HIGH.imag, *(level + 6 for level in levels)]),
        )
        return complex(45 * math.floor(left / 45), 4 * math.floor(low / 4)), complex(
            45 * math.ceil(right / 45), 4 * math.ceil(high / 4)
        )

    def backdrop_key(self) -> Hashable:
        return round(self._centre)

    def paint_backdrop(self, canvas: Canvas) -> None:
        super().paint_backdrop(canvas)
        theme, frame, centre = canvas.theme, canvas.frame, self._centre
        canvas.guide_line(theme.guide, x=centre, y=0.0)
        for level in _LEVELS:
            contour = centre + on_nichols(m_contour(level))
            canvas.curves(contour, theme.guide)
            if frame.rect.height() > _LEAST_LABELLED_HEIGHT:
                canvas.label(
                    f"{format_number(level)} dB", [complex(contour[_label_index(contour, centre, level)])], theme.muted
                )
        turns = np.arange(math.ceil((frame.low.real + 180) / 360), math.floor((frame.high.real + 180) / 360) + 1)[:50]
        canvas.glyphs(360 * turns - 180 + 0j, Glyph.CROSS, theme.bad, 4.5, 1.8)
        canvas.caption(MAGNITUDE.caption, [LEFT + ABOVE, RIGHT + BELOW])

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        (trace,), places = self.traces_of(analysis), self.handle_places()
        canvas.taken += self.backdrop.labels
        canvas.curves(trace.points, canvas.theme.loop, 3.4 if self.hovered == CURVE else 2.0)
        canvas.keep_clear(np.array([*places.values(), self._centre], complex), 6)
        mark_frequencies(canvas, trace, analysis.project.frequency_unit)
        self.paint_handles(canvas, places)

    @property
    def _centre(self) -> float:
        return self.session.analysis.margins.critical_phase if self.session.analysis else -180.0


def _label_index(contour: Complexes, centre: float, level: float) -> int:
    """Return the index of the point to label: near the right edge for an open contour, at the top of a closed one."""
    if level < 0:
        return int(abs(contour.real - centre - 140).argmin())
    # The 0 dB contour starts near infinity, so its label goes a few points along.
    return 8 if level == 0 else 0
