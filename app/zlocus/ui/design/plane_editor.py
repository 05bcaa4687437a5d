"""Editing the controller in the z-plane or the s-plane, by mouse and by keys."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu

from zlocus.analysis.damping import damping_and_frequency
from zlocus.analysis.locus import log_factor_at
from zlocus.design.pointing import is_undamped_pair, rounded_root, undamped_root
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.editing.edits import added_delay_note, keeping_crossover, with_gain_scaled, with_handles
from zlocus.evaluation.analyze import Analysis
from zlocus.lti.exact import ZERO
from zlocus.lti.roots import Root, upper
from zlocus.notation.quantities import format_number, frequency_text
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.design.drags import AimDrag, GainDrag, RootDrag, Selection
from zlocus.ui.design.editable_plot import Drag
from zlocus.ui.design.plane_geometry import Geometry
from zlocus.ui.design.root_plane import RootPlane
from zlocus.ui.design.snapping import SNAP_PIXELS, Pointing
from zlocus.ui.editors.root_tools import ROOT_TOOLS, RootTool, delete_root
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.view import GRAB_PIXELS
from zlocus.ui.theme import Appearance, faded
from zlocus.ui.widgets.throttle import Throttle

POINTER, ERASER, AIM = "pointer", "eraser", "aim"
Tool = RootTool | str

# A dragged root lingers on z = 1 by itself, so it is pulled there from hardly any distance.
_PULL_IN_DRAG = 0.1
# A double real root that is dragged this far off the real axis becomes a complex pair.
_LIFT_PIXELS = 24
_NUDGE_PIXELS = 2
_GAIN_NUDGE = math.log(1.02)
# The log of the readout's gain factor is capped at this, so that its exponential cannot overflow.
_LARGEST_LOG = 700
_ARROWS = {Qt.Key.Key_Right: 1 + 0j, Qt.Key.Key_Left: -1 + 0j, Qt.Key.Key_Up: 1j, Qt.Key.Key_Down: -1j}


@dataclass(frozen=True)
class _Target:
    """The thing under the pointer: the controller's handle at `index`, or else a closed-loop pole."""

    offset: complex
    index: int | None = None


class PlaneEditor(RootPlane):
    readout_changed = Signal(str)
    tool_used = Signal()

    def __init__(self, session: Session, appearance: Appearance, geometry: Geometry) -> None:
        super().__init__(session, appearance, geometry)
        self.tool: Tool = POINTER
        self._selection: Selection | None = None
        self._hovered: _Target | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        session.evaluated.connect(Throttle(session, self, self._refresh_hover).request)
        session.opened.connect(self._deselect)

    @property
    def is_editable(self) -> bool:
        """Whether the plot can be dragged. It can after a wanted pole made the design fail, so as to move that back."""
        are_wanted = self.handles is not None and not self.handles.are_own_roots
        return super().is_editable or (are_wanted and not self.session.is_refusing())

    def begin_drag(self, pixel: complex, snaps: bool) -> Drag | None:
        handles, target, tool, analysis = self.handles, self._target_at(pixel), self.tool, self.session.analysis
        self._selection = None
        if tool == AIM:
            self.tool_used.emit()
            aiming = AimDrag(self.session, pixel, lambda at, snaps: self._pointing.root_at(at, True, snaps))
            aiming.apply(pixel, snaps)
            return aiming
        if handles and isinstance(tool, RootTool):
            self.tool_used.emit()
            adding = RootDrag(self.session, pixel, "add a root", partial(self._with_new_root, handles, analysis, tool))
            adding.apply(pixel, snaps)
            return adding
        if handles and target and target.index is not None:
            index = target.index
            if tool == ERASER:
                self._delete(index)
                return None
            self._selection = Selection.of(handles.members[index])
            grip = self._pointing.pointer_for(self._pointing.pixel_of(target.offset), snaps) - pixel
            return RootDrag(
                self.session,
                pixel,
                "move a root",
                lambda at, snaps: self._with_moved_root(handles, index, at + grip, snaps),
            )
        curves, frame = self.locus_curves, self.frame
        if target and analysis and tool == POINTER and curves.size:
            return GainDrag(
                self.session,
                pixel,
                analysis,
                lambda at: log_factor_at(analysis.loop.gain, self._pointing.offset_at(frame.nearest_on(curves, at)[0])),
            )
        return None

    def hover(self, pixel: complex | None) -> Qt.CursorShape:
        if pixel is not None and not self.is_dragging and not self.frame.holds_point(pixel):
            pixel = None
        target = None if pixel is None else self._target_at(pixel)
        if target != self._hovered:
            self._hovered = target
            self.redraw()
        self.readout_changed.emit("" if pixel is None else self._readout(pixel, target))
        if self.is_dragging:
            return Qt.CursorShape.ClosedHandCursor
        if isinstance(self.tool, RootTool) or self.tool == AIM:
            return Qt.CursorShape.CrossCursor
        if target and self.tool == ERASER:
            return Qt.CursorShape.ForbiddenCursor if target.index is None else Qt.CursorShape.PointingHandCursor
        return Qt.CursorShape.OpenHandCursor if target else Qt.CursorShape.ArrowCursor

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        theme, handles, index = canvas.theme, self.handles, self._selected_index()
        if handles and index is not None and (self.hasFocus() or self.is_dragging):
            members = np.array([root.offset for root in handles.members[index].root.with_conjugate])
            canvas.glyphs(self.to_view(members), Glyph.DOT, faded(theme.controller, 0.22), 13)
        if self._hovered and not self.is_dragging:
            colour = theme.closed_loop if self._hovered.index is None else theme.controller
            canvas.glyphs(self.to_view(np.array([self._hovered.offset])), Glyph.DOT, faded(colour, 0.2), 13)
        super().paint_analysis(canvas, analysis)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        handles, index, key = self.handles, self._selected_index(), Qt.Key(event.key())
        if self.is_dragging or not self.is_editable:
            super().keyPressEvent(event)
        elif key in _ARROWS:
            self._nudge(_ARROWS[key] * (5 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1))
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and handles and index is not None:
            self._delete(index)
        elif key == Qt.Key.Key_Space and handles:
            choices = list(dict.fromkeys(map(Selection.of, handles.members)))
            later = choices if index is None else choices[choices.index(Selection.of(handles.members[index])) + 1 :]
            self._selection = later[0] if later else None
            self.session.finish_edit()
            self.redraw()
        elif key == Qt.Key.Key_Escape:
            self._deselect()
            self.tool_used.emit()
        else:
            super().keyPressEvent(event)

    def fill_menu(self, menu: QMenu, pixel: complex) -> None:
        handles = self.handles
        if handles is None or self.session.loop_mistake or self.is_dragging:
            return
        for tool in (tool for tool in ROOT_TOOLS if handles.can_add(tool.is_pole)):
            menu.addAction(f"{tool.title} here", partial(self._add, handles, tool, pixel))
        target = self._target_at(pixel)
        if target and (index := target.index) is not None:
            menu.addSeparator()
            menu.addAction("Delete", lambda: self._delete(index))

    def _target_at(self, pixel: complex) -> _Target | None:
        """Return the handle or closed-loop pole under the pixel. A handle wins unless the pole is clearly nearer."""
        handles, analysis, frame, pointing = self.handles, self.session.analysis, self.frame, self._pointing
        candidates = [
            (abs(pointing.pixel_of(root.offset) - pixel), _Target(root.offset, index))
            for index, handle in enumerate(handles.members if handles else ())
            for root in handle.root.with_conjugate
        ]
        if analysis and self.session.project.controller.has_free_gain and len(poles := analysis.loop.poles):
            distances = abs(frame.to_pixels(self.to_view(poles)) - pixel)
            candidates.append((float(distances.min()) + 3, _Target(complex(poles[distances.argmin()]))))
        distance, target = min(candidates, key=lambda candidate: candidate[0], default=(math.inf, None))
        return target if distance <= GRAB_PIXELS + 2 else None

    @property
    def _pointing(self) -> Pointing:
        plant = self.session.analysis.plant if self.session.analysis else None
        return Pointing(
            self.plane, self.frame, self.session.project.sample_time, upper(plant.poles + plant.zeros) if plant else ()
        )

    def _with_moved_root(self, handles: RootHandles, index: int, pixel: complex, snaps: bool) -> RootHandles:
        handle = handles.members[index]
        is_lifted = (
            handles.is_double(index)
            and abs(pixel.imag - self._pointing.pixel_of(handle.root.offset).imag) > _LIFT_PIXELS
        )
        # Two wanted poles that meet make a double one, which lifts into a pair.
        siblings = tuple(
            other.root for other in handles.members if other.key == handle.key != "" and other is not handle
        )
        pixel = self._pointing.root_pixel_for(pixel, snaps)
        root = self._pointing.root_at(
            pixel, bool(handle.root.im) or is_lifted, snaps, siblings, is_undamped_pair(handle.root), _PULL_IN_DRAG
        )
        self._selection = Selection(handle.is_pole, root.offset, handle.key)
        return handles.moved(index, root)

    def _with_new_root(
        self, handles: RootHandles, before: Analysis | None, tool: RootTool, pixel: complex, snaps: bool
    ) -> RootHandles:
        handle = Handle(tool.is_pole, self._pointing.root_at(pixel, tool.is_pair, snaps))
        grown = handles.added(handle)
        self._selection = Selection.of(next(new for new in reversed(grown.members) if new[:2] == handle[:2]))
        grown = grown.added(handle) if tool.is_pair and not handle.root.im else grown
        if note := added_delay_note(handles, grown):
            self.session.notice.emit(note)
        return keeping_crossover(grown, before)

    def _nudge(self, direction: complex) -> None:
        """Move the selected root or, with none selected, change the gain."""
        handles, index = self.handles, self._selected_index()
        if handles is None or index is None:
            log_factor = _GAIN_NUDGE * (direction.real + direction.imag)
            self._edit(partial(with_gain_scaled, log_factor=log_factor), "change the gain", self)
            return
        is_pole, old, key = handles.members[index]
        size, point = self._pointing.resolution(old.offset), self.frame.to_data(self._pointing.pixel_of(old.offset))
        step = self._pointing.offset_at(point + _NUDGE_PIXELS * self.frame.pixel.real * direction) - old.offset
        if is_undamped_pair(old):
            # It goes along the circle, whichever way the key points more.
            turn = math.copysign(_NUDGE_PIXELS * size * abs(direction), (step / complex(old)).imag)
            root = undamped_root(old.offset + 1j * turn * complex(old), size)
        else:
            root = rounded_root(old.offset + step, size / 2)
            root = Root(
                root.re if abs(step.real) > size / 2 else old.re,
                root.im if old.im or handles.is_double(index) else ZERO,
            )
        self._selection = Selection(is_pole, root.offset, key)
        self._edit(partial(with_handles, handles=handles.moved(index, root)), "move a root", self)

    def _add(self, handles: RootHandles, tool: RootTool, pixel: complex) -> None:
        grown = partial(self._with_new_root, handles, self.session.analysis, tool, pixel, True)
        self._edit(lambda project: with_handles(project, grown()), "add a root")

    def _edit(self, change: Callable[[Project], Project], label: str, source: object = None) -> None:
        self.session.attempt(change, label, source)
        self.hold_view()

    def _delete(self, index: int) -> None:
        self._selection = self._hovered = None
        delete_root(self.session, index)
        self.hold_view()

    def _selected_index(self) -> int | None:
        return self._selection.index_in(self.handles) if self._selection and self.handles else None

    def _deselect(self) -> None:
        self._selection = None
        self.redraw()

    def _refresh_hover(self) -> None:
        if self.pointer is not None:
            self.hover(self.pointer)

    def _readout(self, pixel: complex, target: _Target | None) -> str:
        """Return the text that gives the place, ζ and ωn under the pointer, and the gain that makes |L| = 1 there."""
        analysis = self.session.analysis
        if self.is_dragging and self._selection:
            target = _Target(self._selection.offset, 0)
        project, frame = self.session.project, self.frame
        place, distance = frame.nearest_on(self.locus_curves, pixel)
        if target:
            point = target.offset
        elif distance > SNAP_PIXELS:
            point = self._pointing.offset_at(frame.to_data(pixel))
            rounded = rounded_root(point, self._pointing.resolution(point)).offset
            point = rounded.conjugate() if point.imag < 0 else rounded
        else:
            point = self._pointing.offset_at(complex(place.real) if abs(place.imag) < frame.pixel.real / 10 else place)
        damping, frequency = (float(values[0]) for values in damping_and_frequency(np.array([point])))
        parts = [
            self.plane.text(complex(self.to_view(np.array([point]))[0]), project.sample_time, project.frequency_unit),
            f"ζ = {format_number(damping, 3)}",
            f"ωn = {frequency_text(frequency / project.sample_time, project.frequency_unit)}",
        ]
        if analysis and analysis.loop.gain.gain and not (target and target.index is not None):
            log_factor = 0.0 if target else min(log_factor_at(analysis.loop.gain, point), _LARGEST_LOG)
            factor, law = math.exp(log_factor), analysis.law
            is_own = (
                analysis.project.controller.has_free_gain
                and law.feedback is law.design.feedback
                and not law.reads_states
                and (self.handles is None or self.handles.are_all_roots)
            )
            whose = "gain" if analysis.project.controller.has_free_gain else "plant gain"
            parts.append(
                f"gain {format_number(float(law.feedback.gain) * factor)}"
                if is_own
                else f"{whose} ×{format_number(factor, 3)}"
            )
        return "    ".join(parts)
