"""The loop gain's magnitude and phase. The horizontal coordinate is log₁₀ of the frequency in rad/s."""

import math
from collections.abc import Callable

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.margins import Margin
from zlocus.arrays import Complexes, Reals
from zlocus.design.frequency_handles import FrequencyHandle, HandleMove
from zlocus.editing.edits import frequency_handles_of
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.summary import quantity_text
from zlocus.notation.quantities import frequency_text
from zlocus.session.session import Session
from zlocus.ui.design.handle_plot import CURVE, HandlePlot
from zlocus.ui.loop_plots.bode_charts import MAGNITUDE, PHASE, BodePart
from zlocus.ui.loop_plots.bode_ranges import MOST_MARGINS, landmarks_of, shown_part, widened_to
from zlocus.ui.plotting.axes import LOG_FREQUENCY
from zlocus.ui.plotting.canvas import ABOVE, AROUND, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.theme import Appearance, faded

_HIGHEST_DB = 70
# A lesser margin that is larger than this is not worth a label.
_LARGEST_LABELLED = {"dB": 60, "°": 181}
_LABELLED_MARGINS, _MOST_CROSSOVERS = 3, 12
# The narrowest range that the view can zoom in to.
_NARROWEST_DECADES = 1e-4
# How many decades the user can pan below and above the fitted view.
_PAN_BELOW, _PAN_ABOVE = 5, 0.5
# The lines at odd multiples of 180° are left out when this many would be in view.
_TOO_MANY_TURNS = 12
# A handle that moves both ways keeps its frequency, or its height, while the pointer strays less than this from
# a drag along the other axis.
_STRAY_PIXELS = 8


def log_nyquist(analysis: Analysis) -> float:
    return math.log10(math.pi / analysis.project.sample_time)


def frequency_span(analysis: Analysis) -> tuple[float, float]:
    """Return the range of log₁₀ ω that shows the loop and every handle, with a little room beyond Nyquist."""
    lowest = min([analysis.bode.lowest, *(handle.frequency / 2 for handle in frequency_handles_of(analysis.project))])
    left, right = math.floor(2 * math.log10(lowest)) / 2, log_nyquist(analysis)
    return left, right + 0.035 * (right - left)


def shade_past_nyquist(canvas: Canvas, analysis: Analysis) -> None:
    frame, nyquist = canvas.frame, log_nyquist(analysis)
    far = complex(max(frame.high.real, nyquist), frame.high.imag)
    canvas.shade(complex(nyquist, frame.low.imag), far, faded(canvas.theme.muted, 0.12))


class _BodePlot(HandlePlot):
    """One of the two curves, with the margins that are read from it as bars from the curve to the critical level."""

    def __init__(self, session: Session, appearance: Appearance, part: BodePart) -> None:
        name = f"{part.name.capitalize()} of the loop gain"
        super().__init__(session, appearance, name, (LOG_FREQUENCY, part.scale), part.name)
        self.part = part
        self.box.setLimits(minXRange=_NARROWEST_DECADES)

    def value_range(self, analysis: Analysis, values: Reals) -> tuple[float, float]:
        """Return the vertical range that shows these values of the curve, and the margins."""
        raise NotImplementedError

    def curve(self, bode: Bode) -> Complexes:
        return bode.magnitude_curve if self.part is MAGNITUDE else bode.phase_curve

    def traces_of(self, analysis: Analysis) -> list[Trace]:
        sampled = Trace("L", self.curve(analysis.bode), "loop")
        if analysis.continuous is None:
            return [sampled]
        return [sampled, Trace("continuous", self.curve(analysis.continuous.bode), "continuous")]

    def frequency_at(self, pixel: complex, bode: Bode) -> float:
        frame = self.frame
        return 10 ** min(max(frame.to_data(pixel).real, frame.low.real), frame.high.real)

    def mover(self, handle: FrequencyHandle, start: complex, bode: Bode) -> Callable[[complex], HandleMove]:
        grip = self.frame.to_pixels(complex(math.log10(handle.frequency))).real - start.real
        level, is_lifted = self.frame.to_data(start).imag, handle.lifts == self.part.name

        def move_at(pixel: complex) -> HandleMove:
            away, frame = pixel - start, self.frame
            across, up = abs(away.real), abs(away.imag)
            stays = is_lifted and across < min(up, _STRAY_PIXELS)
            rise = frame.to_data(pixel).imag - level if is_lifted and up >= min(across, _STRAY_PIXELS) else 0.0
            frequency = None if stays else self.frequency_at(pixel + grip, bode)
            return HandleMove(frequency, math.log(10) * frame.pixel.real, rise)

        return move_at

    def pan_limits(self, low: float, high: float) -> tuple[float, float]:
        return low - _PAN_BELOW, high + _PAN_ABOVE

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex]:
        bode, (left, right) = analysis.bode, frequency_span(analysis)
        low, high = self.value_range(
            analysis, shown_part(bode, self.part.values(bode), 10**left, analysis.project.sample_time)
        )
        return complex(left, low), complex(right, high)

    def paint_curves(self, canvas: Canvas, analysis: Analysis, width: float = 2.0) -> None:
        theme = canvas.theme
        shade_past_nyquist(canvas, analysis)
        if analysis.continuous:
            canvas.signal(self.curve(analysis.continuous.bode), theme.continuous, 1.6, dashed=True)
        canvas.signal(self.curve(analysis.bode), theme.loop, width)

    def paint_margins(
        self, canvas: Canvas, analysis: Analysis, bars: list[tuple[Margin, float, float]], name: str
    ) -> None:
        """Draw the margins as bars, and label the smallest few.

        Each of `bars` is a margin, the curve's value there, and the critical level.
        """
        theme = canvas.theme
        colour = theme.text if analysis.stable else theme.bad
        bars = sorted(bars, key=lambda bar: abs(bar[0].value))
        if not bars:
            return
        ends = np.array([[complex(self.place(canvas, bar[0]), level) for level in bar[1:]] for bar in bars])
        for lesser in ends[1:MOST_MARGINS]:
            canvas.curves(lesser, faded(colour, 0.45))
        canvas.curves(ends[0], colour, 1.6)
        canvas.glyphs(ends[1:, 0], Glyph.DOT, faded(colour, 0.6), 2.5 if len(bars) <= MOST_MARGINS else 1.2)
        canvas.glyphs(ends[:1, 0], Glyph.DOT, colour, 3.2)
        for rank, ((margin, _, _), (tip, foot)) in enumerate(
            zip(bars[:_LABELLED_MARGINS], ends.tolist(), strict=False)
        ):
            text = quantity_text(margin.value, self.part.unit)
            # Beyond the critical level, on the side away from the curve, there is room.
            away = ABOVE if foot.imag >= tip.imag else BELOW
            sides = [away, LEFT + away, RIGHT + away, *AROUND]
            if rank:
                if abs(margin.value) < _LARGEST_LABELLED[self.part.unit]:
                    canvas.label(f"{name} {text}", [foot], theme.muted, sides[:3])
            elif not canvas.label(
                f"{name} {text} at {frequency_text(margin.frequency, analysis.project.frequency_unit)}",
                [foot],
                colour,
                sides[:3],
            ):
                further = [foot + 14j * canvas.frame.pixel.imag * away.imag * step for step in (1, 2)]
                canvas.label(f"{name} {text}", [foot, tip, *further], colour, sides, may_cover=True)

    def paint_crossovers(
        self, canvas: Canvas, margins: tuple[Margin, ...], reported: Margin | None, levels: list[float]
    ) -> None:
        """Mark the frequencies of the other plot's margins, where this curve crosses its critical level."""
        if reported:
            canvas.guide_line(canvas.theme.guide, x=self.place(canvas, reported), dashed=True)
        points = np.array(
            [self.place(canvas, margin) + 1j * level for margin, level in zip(margins, levels, strict=True)], complex
        )
        canvas.glyphs(points, Glyph.DOT, canvas.theme.loop, 3.2 if len(points) <= MOST_MARGINS else 1.5)

    @staticmethod
    def place(canvas: Canvas, margin: Margin) -> float:
        """Return the horizontal coordinate of a margin. Zero frequency is drawn at the left edge."""
        frame = canvas.frame
        return math.log10(margin.frequency) if margin.frequency else frame.low.real + 4 * frame.pixel.real


class PhasePlot(_BodePlot):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, PHASE)

    def value_range(self, analysis: Analysis, values: Reals) -> tuple[float, float]:
        """Return a range of phase that stops 180° below the margins, since a delay's phase falls without end."""
        margins = analysis.margins
        # The odd multiples of 180° at which the two margins are read.
        levels = [margins.critical_phase] if margins.phase else []
        if margins.gain:
            levels.append(margins.gain.phase)
        levels = levels or [-180.0]
        low = min(max(values.min(), min(levels) - 180), min(levels) - 45)
        low = min([low, *(margin.phase for margin in margins.phase_margins[:_MOST_CROSSOVERS])])
        high = max(values.max(), *levels)
        low, high = 45 * math.floor(low / 45), 45 * math.ceil(high / 45)
        return low - 0.08 * (high - low), high + 0.08 * (high - low)

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        frame, margins = canvas.frame, analysis.margins
        turns = range(math.ceil((frame.low.imag + 180) / 360), math.floor((frame.high.imag + 180) / 360) + 1)
        for turn in turns if len(turns) < _TOO_MANY_TURNS else ():
            canvas.guide_line(canvas.theme.guide, y=360 * turn - 180)
        self.paint_curves(canvas, analysis)
        self.paint_crossovers(canvas, margins.gain_margins, margins.gain, [m.phase for m in margins.gain_margins])
        places = self.handle_places()
        canvas.keep_clear(np.array(list(places.values()), complex), 6)
        self.paint_margins(canvas, analysis, [(m, m.phase, m.phase - m.value) for m in margins.phase_margins], "PM")
        canvas.caption(PHASE.caption, [LEFT + BELOW, LEFT + ABOVE, RIGHT + ABOVE])
        self.paint_handles(canvas, places)


class MagnitudePlot(_BodePlot):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, MAGNITUDE)

    def value_range(self, analysis: Analysis, values: Reals) -> tuple[float, float]:
        at_margin = -analysis.margins.gain.value if analysis.margins.gain else 0.0
        # Only a requirement on Kv needs the far end of the low-frequency asymptote.
        highest = 120 if "kv" in dict(analysis.project.requirements) else max(_HIGHEST_DB, values.min() + _HIGHEST_DB)
        high = max(min(values.max(), highest, 120), at_margin, 5)
        low = min(max(values.min(), min(high, values.max()) - 100), max(at_margin, -200), -5)
        handles = [handle.frequency for handle in frequency_handles_of(analysis.project)]
        return widened_to((low, high), analysis.bode, [*landmarks_of(analysis), *handles])

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        theme, margins = canvas.theme, analysis.margins
        canvas.guide_line(theme.guide, y=0.0)
        self.paint_curves(canvas, analysis, 3.4 if self.hovered == CURVE else 2.0)
        self.paint_crossovers(canvas, margins.phase_margins, margins.phase, [0.0] * len(margins.phase_margins))
        places = self.handle_places()
        canvas.keep_clear(np.array(list(places.values()), complex), 6)
        self.paint_margins(canvas, analysis, [(m, -m.value, 0.0) for m in margins.gain_margins], "GM")
        canvas.caption(MAGNITUDE.caption, [LEFT + BELOW, LEFT + ABOVE])
        canvas.label("Nyquist", [complex(log_nyquist(analysis), canvas.frame.high.imag)], theme.muted, [LEFT + BELOW])
        self.paint_handles(canvas, places)
