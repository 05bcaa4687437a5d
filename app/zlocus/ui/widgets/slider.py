"""A slider for a number of any size."""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider

from zlocus.notation.quantities import round_significant
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.widgets.controls import describe

# The steps on each side of the centre.
_STEPS = 100
# The slider is recentred on a value that lies this share of the way to an end, or further.
_RECENTRE_AT = 0.95
_DIGITS = 3


class ScaleSlider(QSlider):
    """A logarithmic slider that spans `decades` on either side of a centre.

    The centre moves when the value nears an end. Around a centre of 0 the slider is linear.
    """

    def __init__(self, session: Session, name: str, decades: float, to_project: Callable[[float], Project]) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session, self._name, self._decades, self._to_project = session, name, decades, to_project
        self._centre, self._number = math.nan, 0.0
        describe(self, f"Slider for {name}", f"Drag to change {name}")
        self.setRange(-_STEPS, _STEPS)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(self._slide)
        self.sliderPressed.connect(session.begin_gesture)
        self.sliderReleased.connect(self._release)

    def show_number(self, number: float) -> None:
        self._number = number
        if self.isSliderDown():
            return
        if not abs(self._position(number)) < _RECENTRE_AT:
            self._centre = number
        if not self.hasFocus() or number != self._number_at(self.value()):
            self.blockSignals(True)
            self.setValue(round(self._position(number) * _STEPS))
            self.blockSignals(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Ignore the wheel, since scrolling the sidebar must not change the design."""
        event.ignore()

    def _position(self, number: float) -> float:
        """Return where a number lies on the slider, whose ends are at −1 and 1."""
        if self._centre == 0:
            return number
        ratio = number / self._centre
        return math.log10(ratio) / self._decades if ratio > 0 else math.inf

    def _number_at(self, step: int) -> float:
        if step == 0:
            return self._centre
        number = self._centre * 10 ** (self._decades * step / _STEPS) if self._centre else step / _STEPS
        return round_significant(number, _DIGITS)

    def _slide(self, step: int) -> None:
        self._session.edit(self._to_project(self._number_at(step)), f"change {self._name}", self)

    def _release(self) -> None:
        self._session.finish_edit()
        self.show_number(self._number)
