"""The rows that edit the limits of u, and the operating point."""

from dataclasses import astuple, replace

from PySide6.QtWidgets import QWidget

from zlocus.editing.edits import with_limits
from zlocus.errors import InputError
from zlocus.notation.quantities import shortest
from zlocus.program.bias import OperatingPoint
from zlocus.program.saturation import NO_LIMITS
from zlocus.project.document import Project
from zlocus.session.session import Session
from zlocus.ui.editors.number_texts import typed_number
from zlocus.ui.theme import SMALL
from zlocus.ui.widgets.controls import label, row
from zlocus.ui.widgets.field import Field


class _PairRow(QWidget):
    """A row of two numbers that are edited as one. `empty` is what each empty field stands for."""

    empty: tuple[float, float]

    def __init__(self, session: Session, blame: str, names: tuple[str, str], tip: str, placeholder: str) -> None:
        super().__init__()
        self._session = session
        self.fields = [Field(session, blame, name, lambda _: self._changed(*self._typed()), tip) for name in names]
        for field in self.fields:
            field.for_number(6).setPlaceholderText(placeholder)

    def _changed(self, first: float, second: float) -> Project:
        raise NotImplementedError

    def _show(self, values: tuple[float, ...]) -> None:
        if not any(field.holds_edit for field in self.fields):
            for field, value, empty in zip(self.fields, values, self.empty, strict=True):
                field.show_text("" if value == empty else shortest(value))

    def _typed(self) -> list[float]:
        return [
            typed_number(field.text(), "", self._session.project) if field.text().strip() else empty
            for field, empty in zip(self.fields, self.empty, strict=True)
        ]


class LimitsRow(_PairRow):
    empty = NO_LIMITS

    def __init__(self, session: Session, blame: str) -> None:
        names = "Lower limit of u", "Upper limit of u"
        super().__init__(session, blame, names, "Simulation and exported code clip u here", "none")
        low, high = self.fields
        self.setLayout(row(label("Limits of u", "muted"), None, low, label("to", "muted"), high, spacing=SMALL))

    def show_project(self) -> None:
        self._show(self._session.project.limits or NO_LIMITS)

    def _changed(self, first: float, second: float) -> Project:
        if first >= second:
            raise InputError("The lower limit of u must be below the upper one.")
        return with_limits(self._session.project, None if (first, second) == NO_LIMITS else (first, second))


class OperatingPointRow(_PairRow):
    empty = 0.0, 0.0

    def __init__(self, session: Session, blame: str) -> None:
        tip = "The plant rests at this u and y. Its model holds for deviations from them, and the limits are absolute."
        super().__init__(session, blame, ("u at the operating point", "y at the operating point"), tip, "0")
        u, y = self.fields
        self.setLayout(
            row(label("Rests at", "muted"), None, label("u", "muted"), u, label("y", "muted"), y, spacing=SMALL)
        )

    def show_project(self) -> None:
        self._show(astuple(self._session.project.operating_point))

    def _changed(self, first: float, second: float) -> Project:
        return replace(self._session.project, operating_point=OperatingPoint(first, second))
