"""A plot of the loop gain on which the gain and the controller's handles are dragged."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu

from zlocus.analysis.bode import Bode
from zlocus.analysis.landmarks import levels_at
from zlocus.analysis.margins import DB_PER_NEPER
from zlocus.arrays import Complexes, Reals
from zlocus.design.frequency_handles import BodeClick, FrequencyHandle, HandleKey, HandleMove
from zlocus.editing.edits import frequency_handles_of, with_gain_scaled, with_handle_moved
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, design_inputs
from zlocus.notation.quantities import RADIANS_PER_SECOND
from zlocus.session.session import Session
from zlocus.ui.design.drags import GainDrag, HandleDrag
from zlocus.ui.design.editable_plot import Drag, EditablePlot
from zlocus.ui.plotting.axes import Scale
from zlocus.ui.plotting.canvas import ABOVE, AROUND, BELOW, Canvas
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.view import GRAB_PIXELS
from zlocus.ui.theme import Appearance, faded

CURVE = "curve"
_DB_PER_KEY, _RISE_PER_KEY, _FACTOR_PER_KEY = 0.25, 1.0, 1.01
# A handle that is out of view stays within reach, this many pixels inside the edge.
INSET_PIXELS = 8
# An edge of a notch is drawn at least this many pixels from the notch's centre.
_LEAST_EDGE_PIXELS = 13
# A right click finds a resonance within so many pixels, as long as that is between these factors on its frequency.
_REACH_PIXELS, _REACH = 12, (1.03, 1.5)
_GLYPHS = {"pole": Glyph.CROSS, "zero": Glyph.RING, "knob": Glyph.DOT, "edge": Glyph.BAR}
_ARROWS = {Qt.Key.Key_Right: 1 + 0j, Qt.Key.Key_Left: -1 + 0j, Qt.Key.Key_Up: 1j, Qt.Key.Key_Down: -1j}


class HandlePlot(EditablePlot):
    """The base of the Bode and Nichols plots. `lifts` names the handles that can also be dragged up and down in it.

    Where the vertical axis is in dB, a drag of the curve sets the gain.
    """

    def __init__(
        self,
        session: Session,
        appearance: Appearance,
        name: str,
        scales: tuple[Scale, Scale],
        lifts: str,
        is_polar: bool = False,
    ) -> None:
        super().__init__(session, appearance, name, scales, is_polar=is_polar)
        self._lifts, self._shows_gain = lifts, scales[1].unit == "dB"
        self.hovered: HandleKey | str | None = None
        self._selected: HandleKey | None = None
        self._handles: tuple[object, dict[HandleKey, FrequencyHandle]] = None, {}
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def curve(self, bode: Bode) -> Complexes:
        raise NotImplementedError

    def frequency_at(self, pixel: complex, bode: Bode) -> float:
        """Return the frequency in rad/s that a click at this pixel means."""
        raise NotImplementedError

    def mover(self, handle: FrequencyHandle, start: complex, bode: Bode) -> Callable[[complex], HandleMove]:
        """Return the function that says where a drag from the pixel `start` takes the handle."""
        raise NotImplementedError

    def columns_of(self, analysis: Analysis) -> dict[str, Reals]:
        bode, unit = analysis.bode, analysis.project.frequency_unit
        return {
            f"frequency ({unit})": bode.frequency / RADIANS_PER_SECOND[unit],
            "magnitude (dB)": bode.magnitude,
            "phase (degrees)": bode.phase,
        }

    @property
    def handles(self) -> dict[HandleKey, FrequencyHandle]:
        """The handles that this plot shows, straight from the project, so that a dragged one never lags the pointer."""
        project = self.session.project
        if self._handles[0] is not project:
            found = {handle.key: handle for handle in frequency_handles_of(project) if self.shows(handle)}
            # With another set of handles, the selected key may name another block.
            self._selected = self._selected if found.keys() == self._handles[1].keys() else None
            self._handles = project, found
        return self._handles[1]

    def shows(self, handle: FrequencyHandle) -> bool:
        return self._shows_gain or handle.lifts == self._lifts

    def handle_places(self) -> dict[HandleKey, complex]:
        """Return the point on the curve of each handle."""
        analysis, handles, frame = self.session.analysis, self.handles, self.frame
        if not handles or analysis is None or not len(analysis.bode.frequency):
            return {}
        bode, frequencies = analysis.bode, np.array(list(map(self._shown_frequency, handles.values())))
        wanted = np.log10(frequencies)
        on_curve = np.interp(wanted, bode.log_frequency, self.curve(bode))
        if self._shows_gain and analysis.loop.response and analysis.loop.response.jumps:
            # An undamped peak has no top, so its handle lies where the automatic range ends.
            on_curve.imag = levels_at(bode.frequency, bode.magnitude, frequencies.clip(*bode.frequency[[0, -1]]))
        points = on_curve.tolist()
        low, high = (
            frame.low.imag - INSET_PIXELS * frame.pixel.imag,
            frame.high.imag + INSET_PIXELS * frame.pixel.imag,
        )
        return {
            key: complex(self.x_of_handle(place, point), min(max(point.imag, low), high))
            for key, place, point in zip(handles, wanted.tolist(), points, strict=True)
        }

    def _shown_frequency(self, handle: FrequencyHandle) -> float:
        """Return where a handle is drawn. An edge of a narrow notch stands off, to be told from the centre."""
        centre = self.handles.get((handle.key[0], "")) if handle.shape == "edge" else None
        if centre is None:
            return handle.frequency
        least = 10 ** min(_LEAST_EDGE_PIXELS * self.frame.pixel.real, 1.0)
        is_above = handle.frequency > centre.frequency
        return (
            max(handle.frequency, centre.frequency * least)
            if is_above
            else min(handle.frequency, centre.frequency / least)
        )

    def x_of_handle(self, log_frequency: float, on_curve: complex) -> float:
        return log_frequency

    def paint_handles(self, canvas: Canvas, places: dict[HandleKey, complex]) -> None:
        theme, handles = canvas.theme, self.handles
        marked = self.hovered if self.hovered in places else self._selected if self.hasFocus() else None
        alike: dict[tuple[str, bool], list[complex]] = {}
        for key, place in places.items():
            alike.setdefault((handles[key].shape, key != marked and self._is_at_edge(place)), []).append(place)
        if isinstance(marked, tuple) and marked in places:
            canvas.glyphs(np.array([places[marked]]), Glyph.DOT, faded(theme.controller, 0.2), 12)
        for (shape, is_faint), points in alike.items():
            canvas.glyphs(
                np.array(points), _GLYPHS[shape], faded(theme.controller, 0.45 if is_faint else 1.0), 5.5, 2.2
            )
        for place, count in Counter(places.values()).items() if len(set(places.values())) < len(places) else ():
            if count > 1 and not self._is_at_edge(place):
                canvas.label(f"×{count}", [place], theme.controller, gap=7)
        if isinstance(marked, tuple) and marked in places:
            canvas.label_on_top(handles[marked].text(), places[marked], theme.controller, (ABOVE, BELOW, *AROUND), 26)

    def _is_at_edge(self, place: complex) -> bool:
        """Return whether a handle is drawn at the edge, in place of its true point beyond it."""
        return not self.frame.holds_point(self.frame.to_pixels(place), -INSET_PIXELS - 0.01)

    def redraw_for_edit(self) -> None:
        if self.is_dragging:
            self.redraw_soon()

    def begin_drag(self, pixel: complex, snaps: bool) -> Drag | None:
        target, analysis = self._target_at(pixel), self.session.analysis
        self.hovered, self._selected = target, target if isinstance(target, tuple) else None
        if analysis and isinstance(target, tuple):
            return HandleDrag(self.session, pixel, target, self.mover(self.handles[target], pixel, analysis.bode))
        if analysis and target:
            level = self.frame.to_data(pixel).imag
            return GainDrag(
                self.session, pixel, analysis, lambda at: (self.frame.to_data(at).imag - level) / DB_PER_NEPER
            )
        return None

    def hover(self, pixel: complex | None) -> Qt.CursorShape:
        target = self.hovered if self.is_dragging else None if pixel is None else self._target_at(pixel)
        if target != self.hovered:
            self.hovered = target
            self.redraw()
        if not isinstance(target, tuple):
            return Qt.CursorShape.SizeVerCursor if target else Qt.CursorShape.ArrowCursor
        handle = self.handles.get(target)
        is_sideways = self._lifts and handle and handle.lifts != self._lifts
        return Qt.CursorShape.SizeHorCursor if is_sideways else Qt.CursorShape.SizeAllCursor

    def point_at(self, pixel: complex | None) -> None:
        """Leave the cursor out over a handle, which shows its own value."""
        super().point_at(None if isinstance(self.hovered, tuple) else pixel)

    def click(self, pixel: complex) -> None:
        if self._selected is None:
            super().click(pixel)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, handles = Qt.Key(event.key()), self.handles
        if self.is_dragging or not self.is_editable:
            super().keyPressEvent(event)
        elif key in _ARROWS:
            steps = _ARROWS[key] * (5 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
            self._nudge(handles.get(self._selected) if self._selected else None, steps)
        elif key in (Qt.Key.Key_Space, Qt.Key.Key_Escape):
            order = [None, *handles]
            later = (
                order[order.index(self._selected) + 1 :] if key == Qt.Key.Key_Space and self._selected in order else []
            )
            self._selected = later[0] if later else None
            self.session.finish_edit()
            self.redraw()
        else:
            super().keyPressEvent(event)

    def fill_menu(self, menu: QMenu, pixel: complex) -> None:
        analysis, project = self.session.analysis, self.session.project
        if analysis is None or not self.is_editable or self.is_dragging or not self.frame.holds_point(pixel):
            return
        target = self._target_at(pixel)
        key = target if isinstance(target, tuple) else None
        frequency, *around = (
            self.frequency_at(pixel + away, analysis.bode) for away in (0, _REACH_PIXELS, -_REACH_PIXELS)
        )
        reach = min(max(*(max(other / frequency, frequency / other) for other in around), _REACH[0]), _REACH[1])
        click = BodeClick(frequency, reach, tuple(margin.frequency for margin in analysis.margins.phase_margins), key)
        with suppress(InputError):
            for title, controller in project.controller.edits_at(click, design_inputs(project)):
                label = title[0].lower() + title[1:].removesuffix(" here")
                menu.addAction(title, partial(self.session.edit, replace(project, controller=controller), label))

    def _nudge(self, handle: FrequencyHandle | None, steps: complex) -> None:
        """Move the selected handle or, if it cannot go that way, change the gain."""
        if handle and (steps.real or (self._lifts and handle.lifts == self._lifts)):
            frequency = handle.frequency * _FACTOR_PER_KEY**steps.real if steps.real else None
            move = HandleMove(frequency, (_FACTOR_PER_KEY - 1) / 2, steps.imag * _RISE_PER_KEY)
            self.session.attempt(partial(with_handle_moved, key=handle.key, move=move), "move a handle", self)
        elif steps.imag:
            log_factor = steps.imag * _DB_PER_KEY / DB_PER_NEPER
            self.session.attempt(partial(with_gain_scaled, log_factor=log_factor), "change the gain", self)

    def _target_at(self, pixel: complex) -> HandleKey | str | None:
        """Return what can be dragged at this pixel: the key of a handle, CURVE for the gain, or None."""
        if not self.frame.holds_point(pixel):
            return None
        distances = {key: abs(self.frame.to_pixels(place) - pixel) for key, place in self.handle_places().items()}
        if distances and min(distances.values()) <= GRAB_PIXELS:
            return min(distances, key=distances.__getitem__)
        analysis = self.session.analysis
        if not (self._shows_gain and analysis and analysis.project.controller.has_free_gain):
            return None
        return CURVE if self.frame.nearest_on(self.curve(analysis.bode), pixel)[1] <= GRAB_PIXELS - 2 else None
