"""The output and the control after a unit step of the reference."""

import math

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.summary import quantity_text
from zlocus.notation.quantities import MINUS, format_number
from zlocus.session.session import Session
from zlocus.simulation.step import Signal
from zlocus.ui.design.editable_plot import EditablePlot
from zlocus.ui.plotting.axes import Scale
from zlocus.ui.plotting.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.picture import points_of, stairs
from zlocus.ui.plotting.ticks import linear_ticks, multiples, round_step
from zlocus.ui.theme import Appearance, faded

_PIXELS_BETWEEN_DOTS = 5
# In samples. A stair that a cursor reads ends just short of the next.
_STAIR_WIDTH = 1 - 1e-9
# The narrowest span of time that the user can zoom in to, in seconds.
_NARROWEST_TIME = 1e-13
# The view makes room for the reference, at 1, if the output's magnitude exceeds this.
_LEAST_OUTPUT_FOR_REFERENCE = 0.2
# An overshoot of at least this many per cent is labelled.
_LEAST_OVERSHOOT = 0.05


def _points(signal: Signal, end: float = math.inf) -> Complexes:
    """Return the signal up to its first point beyond the time `end`. Slow modes make it far longer than the view."""
    count = int(signal.time.searchsorted(end)) + 1
    return points_of(signal.time[:count], signal.value[:count])


class TimePlot(EditablePlot):
    def __init__(self, session: Session, appearance: Appearance, name: str) -> None:
        super().__init__(
            session, appearance, name, (Scale(linear_ticks(56, is_horizontal=True), "s"), Scale(linear_ticks(15)))
        )
        # Other loops' responses, which the view makes room for unless they would dwarf this one.
        self.others: list[Signal] = []
        self.box.setLimits(minXRange=_NARROWEST_TIME)

    def shown_values(self, analysis: Analysis, end: float) -> Reals:
        """Return the values that the view must make room for, up to the time `end`."""
        raise NotImplementedError

    def columns_of(self, analysis: Analysis) -> dict[str, Reals]:
        step = analysis.step
        columns: dict[str, Reals] = {}
        for name, signal in (("y(t)", step.output), ("y(k)", step.samples), ("u(k)", step.control)):
            columns |= {f"time of {name} (s)": signal.time, name: signal.value}
        return columns

    def pan_limits(self, low: float, high: float) -> tuple[float, float]:
        return 4 * low, 50 * high

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex] | None:
        if self.is_held() and not analysis.stable:
            # No axis can follow a response that grows without end.
            return None
        wanted = dict(analysis.project.requirements).get("settling_time", 0.0) if analysis.stable else 0.0
        end = max(analysis.duration, min(1.25 * wanted, 3 * analysis.duration))
        step = round_step(end / 12)
        end = multiples(0.999 * end, end + step, step)[0] if analysis.stable else end
        values = np.append(self.shown_values(analysis, end), 0.0)
        low, high = values.min(), values.max()
        span = high - low
        for other in (_values_until(signal, end) for signal in self.others):
            if len(other) and low - span < other.min() and other.max() < high + span:
                values = np.append(values, other)
        low, high = values.min(), values.max()
        margin = 0.1 * (high - low or 1.0)
        return complex(-0.015 * end, low - margin), complex(1.015 * end, high + 1.6 * margin)


def _values_until(signal: Signal, end: float) -> Reals:
    points = _points(signal, end)
    return points.imag[points.real <= end]


class OutputPlot(TimePlot):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Step response of the output")

    def shown_values(self, analysis: Analysis, end: float) -> Reals:
        values = _values_until(analysis.step.output, end)
        final, overshoot = analysis.figures.final, dict(analysis.project.requirements).get("overshoot", 0.0)
        bound = [final * (1 + min(overshoot, 100) / 100)] if final else []
        reference = [1.0] if abs(values).max() > _LEAST_OUTPUT_FOR_REFERENCE else []
        return np.concatenate([values, bound, reference])

    def traces_of(self, analysis: Analysis) -> list[Trace]:
        output, continuous = Trace("y", _points(analysis.step.output), "closed_loop"), analysis.continuous
        return (
            [output, Trace("continuous", _points(continuous.step), "continuous")]
            if continuous and continuous.step
            else [output]
        )

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        theme, frame, step = canvas.theme, canvas.frame, analysis.step
        sample_time, info = analysis.project.sample_time, analysis.figures
        canvas.guide_line(theme.guide, y=0.0)
        canvas.guide_line(theme.muted, y=1.0, dashed=True)
        if analysis.continuous and analysis.continuous.step:
            canvas.signal(_points(analysis.continuous.step), theme.continuous, 1.6, dashed=True)
        has_dots = sample_time / frame.pixel.real >= _PIXELS_BETWEEN_DOTS
        # The response is computed until it has died out, and stays there.
        rest = (
            [complex(max(frame.high.real, step.output.time[-1]), info.final)]
            if info.settling_time is not None and info.final
            else []
        )
        is_faint = has_dots and not step.has_output_between_samples
        canvas.signal(
            np.append(_points(step.output, frame.high.real), rest),
            faded(theme.closed_loop, 0.35 if is_faint else 1),
            1 if is_faint else 2,
        )
        if has_dots:
            canvas.glyphs(
                _points(step.samples, frame.high.real),
                Glyph.DOT,
                theme.closed_loop,
                min(3.2, 1.2 + sample_time / frame.pixel.real / 6),
            )
        if info.final and info.overshoot and info.peak_time is not None and info.overshoot >= _LEAST_OVERSHOOT:
            peak = complex(info.peak_time, info.final * (1 + info.overshoot / 100))
            canvas.label(quantity_text(info.overshoot, "%"), [peak], theme.text, [ABOVE, RIGHT + ABOVE, RIGHT], 6)
        if info.final and info.settling_time:
            settled = complex(info.settling_time, info.final)
            half_tick = 7j * frame.pixel.imag
            canvas.curves(np.array([settled - half_tick, settled + half_tick]), theme.text, 1.3)
            canvas.label(
                f"settles at {quantity_text(info.settling_time, 's')}",
                [settled + half_tick],
                theme.text,
                [BELOW, RIGHT + BELOW, LEFT + BELOW],
                may_cover=True,
            )
        canvas.caption(
            _caption("Output y", analysis.law.operating_point.y), [RIGHT + BELOW, RIGHT + ABOVE, LEFT + ABOVE]
        )


class ControlPlot(TimePlot):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Step response of the control")

    def shown_values(self, analysis: Analysis, end: float) -> Reals:
        values, peak = (
            _values_until(analysis.step.control, end),
            dict(analysis.project.requirements).get("control_peak"),
        )
        extreme = values[abs(values).argmax()]
        return np.append(values, [math.copysign(peak, extreme)] if peak and peak < 3 * abs(extreme) else [])

    def traces_of(self, analysis: Analysis) -> list[Trace]:
        return [
            Trace(
                "u", stairs(_points(analysis.step.control), _STAIR_WIDTH * analysis.project.sample_time), "controller"
            )
        ]

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        theme, project = canvas.theme, analysis.project
        canvas.guide_line(theme.guide, y=0.0)
        for bound in analysis.law.room or ():
            canvas.guide_line(faded(theme.bad, 0.7), y=bound, dashed=True)
        samples = _points(analysis.step.control, canvas.frame.high.real)
        # Stairs that are narrower than a pixel look like the line through them.
        has_stairs = project.sample_time >= canvas.frame.pixel.real
        canvas.signal(stairs(samples, project.sample_time) if has_stairs else samples, theme.controller, 1.8)
        canvas.caption(_caption("Control u", analysis.law.operating_point.u), [RIGHT + ABOVE, RIGHT + BELOW])


def _caption(signal: str, rest: float) -> str:
    """Return the caption of a signal that is drawn as its deviation from the operating point."""
    return f"{signal} {MINUS if rest > 0 else '+'} {format_number(abs(rest), 6)}" if rest else signal
