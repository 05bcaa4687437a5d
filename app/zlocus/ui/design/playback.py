"""Playing the step response sample by sample."""

import math

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from zlocus.notation.quantities import format_number
from zlocus.session.session import Session
from zlocus.ui.plotting.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import faded

_WHOLE_PLAY_MS = 9000
_SLOWEST_MS, _QUICKEST_MS = 650, 30


class Playback(QObject):
    """A player that reveals the step response one sample at a time.

    What comes after `sample` is veiled. While that is None, the whole response shows.
    """

    changed = Signal()

    def __init__(self, session: Session, output: PlotView, control: PlotView) -> None:
        super().__init__(output)
        self._session, self._plots = session, (output, control)
        self.sample: int | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        output.overlays.append(lambda canvas: self._paint(canvas, "y"))
        control.overlays.append(lambda canvas: self._paint(canvas, "u"))
        session.opened.connect(self.stop)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def toggle(self) -> None:
        if self.is_playing:
            self._timer.stop()
        else:
            self._timer.start(min(max(_WHOLE_PLAY_MS // self._last_sample(), _QUICKEST_MS), _SLOWEST_MS))
        self._show(self.sample or 0)

    def step(self, samples: int) -> None:
        """Pause, and move by this many samples."""
        self._timer.stop()
        self._show(0 if self.sample is None else min(max(self.sample + samples, 0), self._last_sample()))

    def stop(self) -> None:
        self._timer.stop()
        self._show(None)

    def _last_sample(self) -> int:
        return max(math.floor(self._plots[0].frame.high.real / self._session.project.sample_time), 1)

    def _tick(self) -> None:
        sample = (self.sample or 0) + math.ceil(self._last_sample() * _QUICKEST_MS / _WHOLE_PLAY_MS)
        if sample > self._last_sample():
            self.stop()
        else:
            self._show(sample)

    def _show(self, sample: int | None) -> None:
        self.sample = sample
        for plot in self._plots:
            plot.redraw()
        self.changed.emit()

    def _paint(self, canvas: Canvas, name: str) -> None:
        analysis, theme, frame = self._session.analysis, canvas.theme, canvas.frame
        if self.sample is None or analysis is None:
            return
        period, is_output = analysis.project.sample_time, name == "y"
        now, signal = self.sample * period, analysis.step.samples if is_output else analysis.step.control
        point = complex(now, np.interp(now, signal.time, signal.value))
        # u(k) is known for the whole of the period that it is held.
        veil = complex(now if is_output else now + period, frame.low.imag)
        canvas.shade(veil, complex(max(frame.high.real, veil.real), frame.high.imag), faded(theme.surface, 0.93))
        canvas.guide_line(theme.accent, x=now)
        canvas.glyphs(np.array([point]), Glyph.DOT, theme.closed_loop if is_output else theme.controller, 5)
        canvas.taken.clear()
        sides = [RIGHT + BELOW, RIGHT + ABOVE, RIGHT, LEFT + BELOW, LEFT + ABOVE]
        canvas.label(
            f"{name}({self.sample}) = {format_number(point.imag, 3)}", [point], theme.text, sides, 8, may_cover=True
        )
