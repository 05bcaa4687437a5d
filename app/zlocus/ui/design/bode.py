"""The loop gain's magnitude and phase. The horizontal coordinate is log₁₀ of the frequency in rad/s."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from zlocus.analysis.bode import Bode
from zlocus.analysis.damping import corner_of
from zlocus.analysis.margins import DB_PER_NEPER, Margin
from zlocus.arrays import Complexes, Reals
from zlocus.design.pointing import root_at_corner
from zlocus.design.root_handles import RootHandles
from zlocus.editing.edits import handles_of, with_gain_scaled
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.summary import quantity_text
from zlocus.session.session import Session
from zlocus.ui.design.drags import GainDrag, RootDrag
from zlocus.ui.design.editable_plot import Drag, EditablePlot
from zlocus.ui.loop_plots.bode_charts import FREQUENCY_UNIT, MAGNITUDE, PHASE, BodePart
from zlocus.ui.plotting.axes import decade_ticks
from zlocus.ui.plotting.canvas import ABOVE, AROUND, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.view import GRAB_PIXELS
from zlocus.ui.theme import Appearance, faded

_LABELLED_MARGINS = 3
# A delay brings a phase crossover with every turn. Past the nearest few, a dot on the curve marks each.
_MOST_BARS = 4
_DB_PER_KEY = 0.25
# The narrowest ranges that the view can zoom in to.
_NARROWEST_DECADES, _NARROWEST_Y = 1e-4, 1e-6
# How many decades the user can pan below and above the fitted view.
_PAN_BELOW, _PAN_ABOVE = 5, 0.5
# The vertical range is fitted to the curve up to this share of the Nyquist frequency.
_FITTED_SHARE_OF_NYQUIST = 0.97
# A corner can be dragged up to this share of the Nyquist frequency.
_HIGHEST_CORNER = 0.995
# The lines at odd multiples of 180° are left out when this many would be in view.
_TOO_MANY_TURNS = 12


def _log_nyquist(analysis: Analysis) -> float:
    return math.log10(math.pi / analysis.project.sample_time)


class _BodePlot(EditablePlot):
    """One of the two curves, with the margins that are read from it as bars from the curve to the critical level."""

    def __init__(self, session: Session, appearance: Appearance, part: BodePart) -> None:
        name = f"{part.name.capitalize()} of the loop gain"
        super().__init__(session, appearance, name, (decade_ticks, part.ticks), FREQUENCY_UNIT)
        self.part = part
        self.box.setLimits(minXRange=_NARROWEST_DECADES, minYRange=_NARROWEST_Y)
        self.box.setMouseEnabled(y=False)

    def value_range(self, analysis: Analysis, values: Reals) -> tuple[float, float]:
        """Return the vertical range that shows these values of the curve, and the margins."""
        raise NotImplementedError

    def curve(self, bode: Bode) -> Complexes:
        return np.log10(bode.frequency) + 1j * self.part.values(bode)

    def columns_of(self, analysis: Analysis) -> dict[str, Reals]:
        bode = analysis.bode
        return {"frequency (rad/s)": bode.frequency, "magnitude (dB)": bode.magnitude, "phase (degrees)": bode.phase}

    def pan_limits(self, low: float, high: float) -> tuple[float, float]:
        return low - _PAN_BELOW, high + _PAN_ABOVE

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex]:
        bode = analysis.bode
        left, right = math.floor(2 * math.log10(bode.lowest)) / 2, _log_nyquist(analysis)
        shown = (bode.frequency >= 10**left) & (bode.frequency <= _FITTED_SHARE_OF_NYQUIST * 10**right)
        low, high = self.value_range(analysis, self.part.values(bode)[shown] if shown.any() else np.zeros(1))
        return complex(left, low), complex(right + 0.035 * (right - left), high)

    def paint_curves(self, canvas: Canvas, analysis: Analysis, width: float = 2.0) -> None:
        theme, frame = canvas.theme, canvas.frame
        canvas.shade(
            complex(_log_nyquist(analysis), frame.low.imag),
            complex(max(frame.high.real, _log_nyquist(analysis)), frame.high.imag),
            faded(theme.muted, 0.12),
        )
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
        places = np.array([[self.place(canvas, margin)] for margin, _, _ in bars])
        ends = places + 1j * np.array([bar[1:] for bar in bars])
        canvas.curves(ends[1:_MOST_BARS].T, faded(colour, 0.45))
        canvas.curves(ends[0], colour, 1.6)
        canvas.glyphs(ends[1:, 0], Glyph.DOT, faded(colour, 0.6), 2.5 if len(bars) <= _MOST_BARS else 1.2)
        canvas.glyphs(ends[:1, 0], Glyph.DOT, colour, 3.2)
        for rank, ((margin, _, _), (tip, foot)) in enumerate(zip(bars[:_LABELLED_MARGINS], ends, strict=False)):
            text = quantity_text(margin.value, self.part.unit)
            # Beyond the critical level, on the side away from the curve, there is room.
            away = ABOVE if foot.imag >= tip.imag else BELOW
            sides = [away, LEFT + away, RIGHT + away, *AROUND]
            if rank:
                canvas.label(f"{name} {text}", [foot], theme.muted, sides[:3])
            elif not canvas.label(
                f"{name} {text} at {quantity_text(margin.frequency, FREQUENCY_UNIT)}", [foot], colour, sides[:3]
            ):
                canvas.label(f"{name} {text}", [foot, tip], colour, sides, may_cover=True)

    def paint_crossovers(
        self, canvas: Canvas, margins: tuple[Margin, ...], reported: Margin | None, levels: list[float]
    ) -> None:
        """Mark the frequencies of the other plot's margins, where this curve crosses its critical level."""
        if reported:
            canvas.guide_line(canvas.theme.guide, x=self.place(canvas, reported), dashed=True)
        points = np.array(
            [self.place(canvas, margin) + 1j * level for margin, level in zip(margins, levels, strict=True)], complex
        )
        canvas.glyphs(points, Glyph.DOT, canvas.theme.loop, 3.2 if len(points) <= _MOST_BARS else 1.5)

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
        self.paint_margins(canvas, analysis, [(m, m.phase, m.phase - m.value) for m in margins.phase_margins], "PM")
        canvas.caption(PHASE.caption, [LEFT + BELOW, LEFT + ABOVE, RIGHT + ABOVE])


class MagnitudePlot(_BodePlot):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, MAGNITUDE)
        self._hovered: int | str | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def value_range(self, analysis: Analysis, values: Reals) -> tuple[float, float]:
        at_margin = -analysis.margins.gain.value if analysis.margins.gain else 0.0
        high = max(min(values.max(), 120), at_margin, 5)
        low = min(max(values.min(), min(high, values.max()) - 100), max(at_margin, -200), -5)
        return 10 * math.floor(low / 10) - 4, 10 * math.ceil(high / 10) + 4

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        theme, margins = canvas.theme, analysis.margins
        canvas.guide_line(theme.guide, y=0.0)
        self.paint_curves(canvas, analysis, 3.4 if self._hovered == "curve" else 2.0)
        self.paint_crossovers(canvas, margins.phase_margins, margins.phase, [0.0] * len(margins.phase_margins))
        handles, places = handles_of(self.session.project), self.handle_places()
        canvas.keep_clear(np.array(list(places.values()), complex), 6)
        self.paint_margins(canvas, analysis, [(m, -m.value, 0.0) for m in margins.gain_margins], "GM")
        for index, place in places.items() if handles else ():
            if index == self._hovered:
                canvas.glyphs(np.array([place]), Glyph.DOT, faded(theme.controller, 0.2), 12)
            glyph = Glyph.CROSS if handles and handles.members[index].is_pole else Glyph.RING
            canvas.glyphs(np.array([place]), glyph, theme.controller, 5.5, 2.2)
        canvas.caption(MAGNITUDE.caption, [LEFT + BELOW, LEFT + ABOVE])
        canvas.label("Nyquist", [complex(_log_nyquist(analysis), canvas.frame.high.imag)], theme.muted, [LEFT + BELOW])

    def redraw_for_edit(self) -> None:
        if self.is_dragging:
            self.redraw_soon()

    def handle_places(self) -> dict[int, complex]:
        """Return the point on the curve at each controller root's corner frequency, by the handle's index.

        A root at z = 1 has no corner, and is left out.
        """
        project, analysis = self.session.project, self.session.analysis
        handles = handles_of(project)
        if not (handles and handles.are_own_roots) or analysis is None or not len(analysis.bode.frequency):
            return {}
        curve = self.curve(analysis.bode)
        corners = {index: corner_of(handle.root.offset) for index, handle in enumerate(handles.members)}
        places = {index: math.log10(corner / project.sample_time) for index, corner in corners.items() if corner}
        # A root at the bottom of a deep notch stays within reach, at the edge of the view.
        frame = self.frame
        heights = np.clip(curve.imag, frame.low.imag - 8 * frame.pixel.imag, frame.high.imag + 8 * frame.pixel.imag)
        return {index: complex(x, np.interp(x, curve.real, heights)) for index, x in places.items()}

    def begin_drag(self, pixel: complex, snaps: bool) -> Drag | None:
        target, analysis, handles = self._target_at(pixel), self.session.analysis, handles_of(self.session.project)
        if isinstance(target, int) and handles:
            grip = self.frame.to_pixels(self.handle_places()[target]) - pixel
            return RootDrag(
                self.session, pixel, "move a root", lambda at, _: self._with_corner(handles, target, at + grip)
            )
        if target and analysis:
            per_pixel = self.frame.pixel.imag / DB_PER_NEPER
            return GainDrag(self.session, pixel, analysis, lambda at: (at - pixel).imag * per_pixel)
        return None

    def hover(self, pixel: complex | None) -> Qt.CursorShape:
        target = self._hovered if self.is_dragging else None if pixel is None else self._target_at(pixel)
        if target != self._hovered:
            self._hovered = target
            self.redraw()
        if target is None:
            return Qt.CursorShape.ArrowCursor
        return Qt.CursorShape.SizeVerCursor if target == "curve" else Qt.CursorShape.SizeHorCursor

    def keyPressEvent(self, event: QKeyEvent) -> None:
        sign = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        if sign and not self.is_dragging:
            log_factor = sign * _DB_PER_KEY / DB_PER_NEPER
            self.session.attempt(lambda project: with_gain_scaled(project, log_factor), "change the gain", self)
        else:
            super().keyPressEvent(event)

    def _target_at(self, pixel: complex) -> int | str | None:
        """Return what can be dragged at this pixel: the index of a handle, "curve" for the gain, or None."""
        distances = {index: abs(self.frame.to_pixels(place) - pixel) for index, place in self.handle_places().items()}
        if distances and min(distances.values()) <= GRAB_PIXELS:
            return min(distances, key=distances.__getitem__)
        analysis = self.session.analysis
        is_near = (
            analysis
            and analysis.project.controller.has_free_gain
            and self.frame.nearest_on(self.curve(analysis.bode), pixel)[1] <= GRAB_PIXELS - 2
        )
        return "curve" if is_near else None

    def _with_corner(self, handles: RootHandles, index: int, pixel: complex) -> RootHandles:
        """Return the handles with one root moved, so that its corner frequency lies under the pixel."""
        frame = self.frame
        frequency = 10 ** min(max(frame.to_data(pixel).real, frame.low.real), frame.high.real)
        angle = min(frequency * self.session.project.sample_time, _HIGHEST_CORNER * math.pi)
        return handles.moved(index, root_at_corner(handles.members[index].root, angle, frame.pixel.real))
