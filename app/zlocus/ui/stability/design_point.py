"""The present values of the parameters, as they are typed or dragged."""

from collections.abc import Mapping

from flint import fmpq
from PySide6.QtCore import QObject, Signal

from zlocus.analysis.stability.subject import Subject, TypedPolynomial
from zlocus.editing.move_parameters import move_parameters
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.studies.parametric_stability import GAIN, ProjectLoop
from zlocus.ui.stability.map_card import MapCard
from zlocus.ui.stability.sidebar import PROJECT, StabilitySidebar

# The value that a typed polynomial's parameter starts with.
_FIRST_VALUE = fmpq(1, 2)
# The least factor by which one drag can multiply the gain.
_LEAST_FACTOR = 0.01


class DesignPoint(QObject):
    """The point in the space of parameters at which stability is tested.

    Moving it edits the project, or sets a typed polynomial's values. The argument of `moved` says whether to rewrite
    a field that is in use.
    """

    moved = Signal(bool)

    def __init__(self, session: Session, sidebar: StabilitySidebar, card: MapCard) -> None:
        super().__init__(sidebar)
        self._session, self._before_drag = session, session.project
        self._sidebar, self._parameters, self._card, self._map = sidebar, sidebar.parameters, card, card.map
        self.typed_values: dict[str, fmpq] = {}
        self.is_editing = False
        self._refusal = ""
        self._parameters.value_typed.connect(self._take_value)
        self._parameters.typing_ended.connect(self._end_typing)
        self._map.grabbed.connect(self._grab)
        self._map.dragged.connect(self._drag)
        self._map.released.connect(self._release)

    @property
    def is_project(self) -> bool:
        return self._sidebar.source.key == PROJECT

    @property
    def subject(self) -> Subject:
        """The project's loop or the typed polynomial, at the present values."""
        if self.is_project:
            return ProjectLoop(self._session.project)
        typed = self._sidebar.text.value
        values = tuple((name, self.typed_values.get(name, _FIRST_VALUE)) for name in typed.values)
        return TypedPolynomial(typed.text, typed.variable, values)

    def _place(self, start: Project, values: Mapping[str, float], label: str, source: object) -> None:
        if self.is_project:
            project, self.is_editing = move_parameters(start, values), True
            self._session.edit(project, label, source)
            self.is_editing = False
        else:
            self.typed_values |= {name: exact(value) for name, value in values.items()}

    def _take_value(self, name: str, value: float) -> None:
        try:
            self._place(
                self._session.project,
                {name: value},
                f"change the {name}" if " " in name else f"change {name}",
                self._parameters,
            )
        except InputError as mistake:
            self._parameters.mark(name, mistake)
            return
        if name == GAIN:
            self._rebase(value)
        self.moved.emit(name == GAIN)

    def _end_typing(self) -> None:
        if not self._map.is_dragging:
            self._session.finish_edit()

    def _grab(self) -> None:
        self._before_drag, self._refusal = self._session.project, ""
        if self.is_project:
            self._session.begin_gesture()

    def _drag(self, point: complex) -> None:
        names = self._card.names
        values = dict(zip(names, (point.real, point.imag), strict=True))
        trials = [values]
        if GAIN in values:
            # If the controller has no free gain, the other parameter can still move.
            trials = [values | {GAIN: max(values[GAIN], _LEAST_FACTOR)}, values | {GAIN: 1.0}]
        for trial in trials:
            try:
                self._place(self._before_drag, trial, "move the design on the map", self._map)
            except InputError as refusal:
                self._refusal = str(refusal)
                continue
            self._card.show_point(trial)
            self.moved.emit(True)
            return

    def _release(self) -> None:
        self._session.finish_edit()
        names, point = self._card.names, self._map.point
        if GAIN in names:
            self._rebase((point.real, point.imag)[names.index(GAIN)])
        self.moved.emit(False)
        # Shown any sooner, the message would resize the map under the mouse.
        self._card.say(self._refusal)

    def _rebase(self, factor: float) -> None:
        """Rescale the gain's range and the map so that `factor` becomes 1.

        The gain factor is always relative to the present design.
        """
        if factor == 1:
            return
        if span := self._parameters.stated.get(GAIN):
            self._parameters.state(GAIN, (span[0] / factor, span[1] / factor))
        self._card.rescale(GAIN, factor)
